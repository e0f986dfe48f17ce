"""The step that turns the evidence into recommended factors and optical properties."""

import numpy as np
import pandas as pd
import pyarrow as pa

from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.cells import Cell
from estimators.synthesis.chemistry import CARBON_PER_CO, CARBON_PER_CO2, INCOMPLETENESS, OXIDE_CARBON
from estimators.synthesis.curves import compiled_mces, compiled_values
from estimators.synthesis.evidence import factor_rows, references
from estimators.synthesis.explanation import explain, set_aside
from estimators.synthesis.factors import Evidence, place_cells, synthesise
from estimators.synthesis.optics import optical_rows, recommend_optics
from estimators.synthesis.shapes import satellite_shifts
from ingest.vocabulary.keys import ALL
from inventory.plugin import StepContext
from inventory.synthesis.inputs import Inputs, poolable, pools, read_inputs, read_optics
from inventory.synthesis.settings import SynthesisSettings
from inventory.synthesis.tables import (
    EmissionFactor,
    FactorCurve,
    FactorExplanation,
    MceSegment,
    OpticalProperty,
    SynthesisSetting,
)

_PLACE = ["biome", "ecoregion", "season"]


def recommend(context: StepContext) -> None:
    """Fit each pool of biomes, and write its rows, curves and explanations."""
    settings = context.settings(SynthesisSettings)
    inputs, optics = read_inputs(context, settings), read_optics(context)
    satellite = _satellite_shifts(context, inputs)
    used = {"settings_json": settings.model_dump_json(), "mce_tolerance": settings.mce_tolerance}
    context.write(SynthesisSetting, pd.DataFrame([used]))
    _note_unused(context, inputs, optics)
    for biomes in pools():
        factors = inputs.factors[inputs.factors["biome"].isin(biomes)]
        own_optics = poolable(optics, biomes, inputs.excluded)
        if len(factors) or len(own_optics):
            _recommend_pool(context, inputs, biomes, factors, own_optics, satellite)


def _recommend_pool(
    context: StepContext,
    inputs: Inputs,
    biomes: list[str],
    factors: pd.DataFrame,
    optics: pd.DataFrame,
    satellite: pd.DataFrame,
) -> None:
    assumptions, excluded = inputs.assumptions, factors["study"].isin(inputs.excluded)
    rows = factor_rows(poolable(factors, biomes, inputs.excluded), assumptions)
    compiled = compiled_values(factors[(factors["platform"] == "compilation") & ~excluded])
    evidence = Evidence.of(rows, assumptions)
    synthesis = synthesise(evidence, compiled, inputs.traits, biomes, assumptions)
    cells = [*synthesis.cells.values(), *place_cells(synthesis, rows, satellite, inputs.traits, assumptions)]
    if cells:
        context.write(EmissionFactor, pd.concat([_factor_rows(cell, assumptions) for cell in cells]))
    for cell in cells:
        if np.isfinite(cell.mce):
            _write_curves(context, cell, assumptions)
    context.write(FactorExplanation, explain(synthesis, evidence))
    context.write(FactorExplanation, set_aside(factors[excluded], "excluded in the config"))
    from_orbit = factors[(factors["platform"] == "satellite") & ~excluded]
    context.write(FactorExplanation, set_aside(from_orbit, "satellites do not set the level"))
    _note_undetected(context, evidence)

    if len(optics):
        optical = optical_rows(optics)
        # Fires with optics alone give an MCE only to biomes that the factors leave without one.
        mces = evidence.values[evidence.values["quantity"] == INCOMPLETENESS]
        others = Evidence.of(optical[optical["quantity"] == INCOMPLETENESS], assumptions).values
        mces = pd.concat([mces, others[~others["biome"].isin(mces["biome"])]], ignore_index=True)
        reference = references(mces, biomes, compiled_mces(compiled), assumptions)
        reference = reference.reset_index().assign(ecoregion=ALL, season=ALL)
        known = pd.DataFrame(
            [{name: getattr(cell, name) for name in reference} for cell in cells], columns=reference.columns
        )
        reference = (
            pd.concat([known.dropna(subset="mce"), reference]).drop_duplicates(_PLACE).set_index(_PLACE)
        )
        context.write(OpticalProperty, recommend_optics(optical, reference, assumptions))


def _factor_rows(cell: Cell, assumptions: Assumptions) -> pd.DataFrame:
    classes = {ALL: None, **(assumptions.class_mces if np.isfinite(cell.mce) else {})}
    rows = pd.concat([cell.rows(mce, assumptions).assign(mce_class=name) for name, mce in classes.items()])
    return rows.reset_index().assign(**{key: getattr(cell, key) for key in _PLACE})


def _write_curves(context: StepContext, cell: Cell, assumptions: Assumptions) -> None:
    place, knots = {key: getattr(cell, key) for key in _PLACE}, cell.knots(assumptions)
    ends = {"position": np.arange(1, len(knots)), "mce_from": knots[:-1], "mce_to": knots[1:]}
    context.write(MceSegment, pd.DataFrame(ends | place))
    values = cell.factors(knots, assumptions)[1]
    co2, co = (cell.curves["mce_role"].to_numpy(str) == name for name in ("CO2", "CO"))
    if co.any():
        carbon = values[co2] * CARBON_PER_CO2 + values[co] * CARBON_PER_CO
        values[co2], values[co] = carbon / CARBON_PER_CO2, carbon / CARBON_PER_CO
    shares = {"share_at_zero": 1.0 - co2, "share_per_mce": 1.0 * co2 - co}
    curves = pa.Table.from_pandas(pd.DataFrame({"species": cell.curves.index, **shares, **place}))
    lists = pa.ListArray.from_arrays(np.arange(len(values) + 1, dtype=np.int32) * len(knots), values.ravel())
    context.write(FactorCurve, curves.append_column("knots_g_per_kg", lists))


def _satellite_shifts(context: StepContext, inputs: Inputs) -> pd.DataFrame:
    shapes = context.frame(
        """select study, biome, ecoregion, season, ratio, ratio_se from store.nox_shapes
        where not simulated and (ecoregion <> 'all' or season <> 'all') order by all"""
    )
    shapes = shapes[~shapes["study"].isin(inputs.excluded)]
    usable = np.isfinite(shapes["ratio"]) & (shapes["ratio"] > 0) & (shapes["biome"] != ALL)
    if not usable.all():
        context.note(
            f"{(~usable).sum()} satellite ratios have no biome or are not above zero, and are unused"
        )
    return satellite_shifts(shapes[usable], inputs.assumptions)


def _note_unused(context: StepContext, inputs: Inputs, optics: pd.DataFrame) -> None:
    rows = pd.concat([frame[["study", "platform", "biome"]] for frame in (inputs.factors, optics)])
    rows = rows[~rows["study"].isin(inputs.excluded) & (rows["platform"] != "satellite")]
    if len(homeless := rows[rows["biome"] == ALL]):
        context.note(
            f"{len(homeless)} values of {', '.join(sorted(set(homeless['study'])))} have no biome, "
            "and are left out of the recommended factors. Give the source a `biome`, or map its fuels"
        )
    if inputs.excluded:
        context.note(f"Left out of the recommended factors: {', '.join(inputs.excluded)}")


def _note_undetected(context: StepContext, evidence: Evidence) -> None:
    values = evidence.values[~evidence.values["quantity"].isin([INCOMPLETENESS, OXIDE_CARBON])]
    if count := int(((values["undetected"] > 0) | (values["value"] <= 0)).sum()):
        context.note(
            f"{count} study means hold undetected values or are not above zero: see factor_explanations"
        )
