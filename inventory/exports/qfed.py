"""QFED's emission_factors.yaml: a mean and a variation for each species and biome."""

import yaml

from ingest.model_tables import read_qfed_table, species_of_label
from inventory.exports.cells import fill_table, with_labels
from inventory.exports.layouts import QFED
from inventory.exports.model_files import (
    ModelOptions,
    read_base,
    require_every_cell,
    title,
    write_lines,
    write_origins,
)
from inventory.plugin import Export, ExportContext


def _write(options: ModelOptions, context: ExportContext) -> None:
    base = read_base(options, context, read_qfed_table)
    table = fill_table(context, with_labels(QFED, [] if base is None else list(base["label"])), options, base)
    require_every_cell(table, options)
    species = {}
    for label in table.layout.labels:
        name = species_of_label(label) or label
        entry: dict[str, object] = {"name": "NOx as NO" if name == "NOx" else name}
        for biome in QFED.biomes:
            cell = table.cell(label, biome)
            entry[biome] = [float(f"{cell.value:.5g}"), float(f"{cell.spread or 0:.3g}")]
        species[label] = entry
    document = {
        "sources": title("QFED", options),
        "units": "g per kg of dry matter",
        "column": ["mean", "half the 68 % range of studies (0 where it is not known)"],
        "species": species,
    }
    text = yaml.safe_dump({"emission_factors": document}, sort_keys=False, default_flow_style=None, indent=4)
    write_lines(context, text.splitlines())
    write_origins(context, table, options)


QFED_EXPORT = Export("qfed", "QFED's emission_factors.yaml", ModelOptions, _write)
