"""FINN's NMOCfrac tables. Despite their name, they hold moles of each species per kg of NMOC."""

from dataclasses import replace
from typing import Annotated, Literal

import pandas as pd
from pydantic import BeforeValidator, Field

from estimators.evidence.speciation import assign_columns, speciate
from ingest.errors import InputError
from inventory.exports.cells import fill_table
from inventory.exports.layouts import FINN
from inventory.exports.mechanisms import MECHANISMS
from inventory.exports.model_files import require_every_cell, title, write_lines, write_sidecar
from inventory.exports.selection import Selection, selected_factors
from inventory.plugin import Export, ExportContext, ExportOptions

_FUEL_TYPES = ("Savanna", "Shrub", "TropFor", "TempFor", "Boreal", "TempFor", "Crop")
_SPELLINGS = {"moz": "mozart", "mozartt1": "mozart", "saprc99": "saprc", "geoschem": "geos-chem"}


def _mechanism_name(text: object) -> str:
    letters = "".join(filter(str.isalnum, str(text).lower()))
    return _SPELLINGS.get(letters, letters)


class SpeciationOptions(ExportOptions, Selection):
    """The keys of FINN's speciation table."""

    mechanism: Annotated[Literal["mozart", "saprc", "geos-chem"], BeforeValidator(_mechanism_name)] = Field(
        default="mozart", description="The chemical mechanism"
    )


def _write(options: SpeciationOptions, context: ExportContext) -> None:
    mechanism = MECHANISMS[options.mechanism]
    surrogates = context.frame(
        "select species_id, mechanism, surrogate from store.species_surrogates order by all"
    )
    if surrogates.empty:
        fix = "Add a source of kind `neiva` whose folder holds neiva_output_db.sql."
        raise InputError(options.path, "the warehouse has no table of mechanism species", fix)
    species = context.frame(
        "select species, species_id, formula, molar_mass_g_per_mol from species order by all"
    )
    columns = assign_columns(species, surrogates, mechanism)
    factors = selected_factors(context, options).merge(species, on="species")
    # Dividing by the NMOC of our own FINN table makes the product of the two tables our factor.
    totals = fill_table(context, replace(FINN, labels=("NMOC",)), options)
    require_every_cell(totals, options)

    lines, shares = [",".join(["GenVegIndex", "EF_fuel_type", *mechanism.columns])], []
    for (code, (biome,)), fuel in zip(FINN.biomes.items(), _FUEL_TYPES, strict=True):
        nmoc_g_per_kg, of_biome = totals.cell("NMOC", code).value, factors[factors["biome"] == biome]
        moles, unmapped = speciate(of_biome, columns, nmoc_g_per_kg)
        lines.append(",".join([code, fuel, *(f"{moles.get(name, 0):.5g}" for name in mechanism.columns)]))
        borrowed = of_biome.loc[of_biome["in_nmoc"] & (of_biome["n_studies"] == 0), "ef_g_per_kg"].sum()
        shares.append(
            {
                "fire_type": code,
                "biome": biome,
                "nmoc_g_per_kg": nmoc_g_per_kg,
                "unmapped_share": round(unmapped, 4),
                "borrowed_share": round(borrowed / nmoc_g_per_kg, 4),
                "columns_with_no_compound": " ".join(name for name in mechanism.columns if name not in moles),
            }
        )
    summary = pd.DataFrame(shares)
    span = (
        f"{100 * summary['unmapped_share'].min():.0f} to {100 * summary['unmapped_share'].max():.0f} percent"
    )
    heading = (
        f"{title(f'FINN v2.5 ({mechanism.title})', options)}; mol per kg of NMOC; {span} of NMOC unmapped"
    )
    write_lines(context, [heading, *lines])
    write_sidecar(context, ".unmapped.csv", summary)
    context.note(f"{span} of NMOC's mass is unmapped: {mechanism.title} in FINN has no species for it")


SPECIATION_EXPORT = Export(
    "finn_speciation", "FINN's split of NMOC for a mechanism", SpeciationOptions, _write
)
