"""FINN v2.5's table. Its reader knows no quoting and no empty cell."""

import re
from functools import partial

import pandas as pd
from pydantic import Field

from ingest.errors import InputError
from ingest.model_tables import FINN_MOLAR_MASS_ROW, read_finn_table, species_of_label
from inventory.exports.cells import fill_table, with_labels
from inventory.exports.layouts import FINN, FINN_G_PER_MOL
from inventory.exports.model_files import (
    ModelOptions,
    read_base,
    require_every_cell,
    title,
    write_lines,
    write_origins,
)
from inventory.exports.selection import Names, species_keys
from inventory.plugin import Export, ExportContext


class FinnOptions(ModelOptions):
    """The keys of FINN's table."""

    species: Names = Field(default=[], description="More columns, which FINN then writes in kg/day")


def _label(name: str) -> str:
    # A comma would shift every later species, and a leading sign would start a spreadsheet formula.
    return re.sub(r"[^A-Za-z0-9._-]+", "_", name).strip("_-") or "species"


def _write(options: FinnOptions, context: ExportContext) -> None:
    base = read_base(options, context, partial(read_finn_table, molar_masses=True))
    masses: dict[str, float] = dict(FINN_G_PER_MOL)
    meanings: dict[str, str | None] = {label: species_of_label(label) for label in FINN.labels}
    if base is not None:
        base["label"] = base["label"].map(_label)
        stated = base[base["fire_type"] == FINN_MOLAR_MASS_ROW]
        masses |= {
            label: mass for label, mass in zip(stated["label"], stated["value"], strict=True) if mass > 0
        }
        meanings |= {row.label: None if pd.isna(row.species) else row.species for row in stated.itertuples()}
    for species in species_keys(context, options.species):
        if species not in meanings.values() and meanings.setdefault(_label(species), species) != species:
            raise InputError(
                options.path, f"two species would be labelled {_label(species)}", "Leave one out."
            )
    table = fill_table(context, with_labels(FINN, list(meanings)), options, base, meanings.get)
    require_every_cell(table, options)
    labels = table.layout.labels
    rows = [
        [f"{title('FINN v2.5', options)}; g per kg of dry matter; molar mass 1 gives output in kg"],
        ["GenVegType", "GenVegDescript", *labels],
        [FINN_MOLAR_MASS_ROW, "MolecularWeight", *(f"{masses.get(label, 1):g}" for label in labels)],
    ]
    for code, description in FINN.names.items():
        rows.append([code, description, *(f"{table.cell(label, code).value:.7g}" for label in labels)])
    write_lines(context, map(",".join, rows))
    write_origins(context, table, options)


FINN_EXPORT = Export("finn", "FINN v2.5's EFs_byGenVeg table", FinnOptions, _write)
