"""Each study's value, adjustments and weight behind a biome's factor."""

import numpy as np
import pandas as pd

from estimators.synthesis.cells import stacked
from estimators.synthesis.chemistry import CARBON_PER_CO, CARBON_PER_CO2, OXIDE_CARBON
from estimators.synthesis.factors import Evidence, Synthesis

_HIGHEST_MCE = 0.999  # at 1 there is no CO, and no factor leads from none to some
_ADJUSTMENTS = {f"{name}_shift": f"{name}_adjustment" for name in ("mce", "lab", "study", "biome")}


def explain(synthesis: Synthesis, evidence: Evidence) -> pd.DataFrame:
    """A row per species, biome and study value that the biome's curve rests on.

    The value times the four adjustments is `adjusted_g_per_kg`. The weighted geometric mean of those, times
    `mean_factor`, is the factor before it is reconciled with other species. A species that is derived from
    another has that one's studies, with the conversion among the adjustments.
    """
    if not synthesis.cells:
        return pd.DataFrame()
    curves = stacked(
        [
            {
                **cell.curves,
                **cell.keys(len(cell.curves["ef"])),
                "reference_mce": np.full_like(cell.curves["ef"], cell.mce),
            }
            for cell in synthesis.cells.values()
        ]
    ).rename(columns={"biome": "target"})
    curves = curves[~(curves["summed"] & (curves["species"] == "NMOC"))]
    parts = [_compilations(curves[curves["compilation"].notna()])]
    if synthesis.pooled is not None:
        used = curves.loc[
            curves["compilation"].isna(),
            ["species", "follows", "target", "ef", "mean_factor", "reference_mce"],
        ]
        parts.append(_studies(used, synthesis.pooled.weights, evidence))
    return pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)


def set_aside(measured: pd.DataFrame, reason: str) -> pd.DataFrame:
    """Rows of no weight for studies that were measured and not used."""
    rows = measured.groupby(["species", "biome", "study", "platform"], as_index=False).agg(
        mce=("mce", "mean"), ef_g_per_kg=("ef_g_per_kg", "mean"), source_file=("source_file", "min")
    )
    return rows.assign(study_biome=rows["biome"], weight=0.0, note=reason)


def _studies(curves: pd.DataFrame, weights: pd.DataFrame, evidence: Evidence) -> pd.DataFrame:
    rows = curves.merge(weights, left_on=["follows", "target"], right_on=["quantity", "target"])
    adjusted = rows["y"] + rows[list(_ADJUSTMENTS)].sum(axis=1)
    level = (adjusted * rows["weight"]).groupby([rows["species"], rows["target"]]).transform("sum")
    adjusted = np.exp(adjusted - level) * rows["ef"] / rows["mean_factor"]
    rows = rows.assign(**{name: np.exp(rows[shift]) for shift, name in _ADJUSTMENTS.items()})
    rows["value"] = np.exp(rows["y"])

    # CO2 and CO show what each study reported, or else what its carbon and MCE imply.
    oxides = rows["quantity"] == OXIDE_CARBON
    mce = rows["mce"].fillna(rows["reference_mce"]).clip(upper=_HIGHEST_MCE)
    implied = rows["value"] * np.where(
        rows["species"] == "CO", (1 - mce) / CARBON_PER_CO, mce / CARBON_PER_CO2
    )
    keys = ["species", "biome", "study", "lab"]
    reported = evidence.values.rename(columns={"quantity": "species"})[[*keys, "value"]]
    reported = rows[keys].merge(reported[reported["value"] > 0], how="left")["value"]
    rows.loc[oxides, "value"] = reported.fillna(implied)[oxides]
    rows.loc[oxides & (rows["reported_as"] == rows["species"]), "reported_as"] = ""
    others = rows[["lab_adjustment", "study_adjustment", "biome_adjustment"]].prod(axis=1)
    rows.loc[oxides, "mce_adjustment"] = (adjusted / rows["value"] / others)[oxides]

    converted = ~oxides & (rows["quantity"] != rows["species"])
    rows.loc[converted, "value"] = (adjusted / others / rows["mce_adjustment"])[converted]
    rows.loc[converted, "reported_as"] = rows.loc[converted, "quantity"]
    note = ("from " + rows["reported_as"]).where(rows["reported_as"] != "", "")
    note += np.where(rows["undetected"] > 0, "; values put in for those not detected", "")
    note += np.where(rows["mce"].isna(), "; no MCE, so taken at its biome's", "")
    rows = rows.assign(adjusted_g_per_kg=adjusted, note=note.str.removeprefix("; ").replace("", None))
    rows = rows.rename(columns={"biome": "study_biome", "target": "biome", "value": "ef_g_per_kg"})
    shown = ["species", "biome", "study", "study_biome", "platform", "n", "mce", "ef_g_per_kg"]
    return rows[[*shown, *_ADJUSTMENTS.values(), "adjusted_g_per_kg", "weight", "note", "source_file"]]


def _compilations(curves: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "species": curves["species"],
            "biome": curves["target"],
            "study": curves["compilation"],
            "study_biome": curves["target"],
            "platform": "compilation",
            "mce": curves["reference_mce"],
            "ef_g_per_kg": curves["ef"],
            **dict.fromkeys(_ADJUSTMENTS.values(), 1.0),
            "adjusted_g_per_kg": curves["ef"],
            "weight": 1.0,
            "note": curves["note"],
            "source_file": curves["source_file"],
        }
    )
