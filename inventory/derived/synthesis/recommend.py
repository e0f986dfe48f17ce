"""The step that turns the evidence into the parameters of the recommended factors."""

import pandas as pd

from estimators.strings import python_strings
from estimators.synthesis.chemistry import OXIDE_CARBON
from estimators.synthesis.explanation import explain, set_aside
from estimators.synthesis.factors import Evidence, synthesise
from estimators.synthesis.parameters import parameters
from ingest.vocabulary.keys import ALL, BIOMES
from inventory.derived.synthesis import tables
from inventory.derived.synthesis.inputs import Inputs, pools, read_inputs
from inventory.derived.synthesis.settings import SynthesisSettings
from inventory.pipeline.plugin import StepContext

_USUAL_CARBON_G_PER_KG = (350, 650)


@python_strings()
def recommend(context: StepContext) -> None:
    """Fit each pool of biomes whose evidence has changed."""
    settings = context.settings(SynthesisSettings)
    inputs = read_inputs(context, settings)
    used = {"settings_json": settings.model_dump_json(), "mce_tolerance": settings.mce_tolerance}
    context.write(tables.SynthesisSetting, pd.DataFrame([used]))
    context.write(tables.MceClass, pd.DataFrame(settings.class_mces.items(), columns=["mce_class", "mce"]))
    _note_unused(context, inputs)
    for biomes in pools():
        own = inputs.of(biomes)
        if len(own.factors):
            context.part(biomes[0] if len(biomes) == 1 else "biomes", _recommend_pool, own, biomes)


def _recommend_pool(context: StepContext, inputs: Inputs, biomes: list[str]) -> None:
    """Write one pool's parameters and explanations."""
    factors, assumptions = inputs.factors, inputs.assumptions
    excluded = factors["study"].isin(inputs.excluded)
    evidence = inputs.evidence()
    synthesis = synthesise(evidence, inputs.traits, biomes, assumptions)
    fitted = [parameters(biome, assumptions) for biome in synthesis.biomes.values()]
    if fitted := [own for own in fitted if len(own.fits)]:
        context.write(tables.FactorPlace, pd.concat([own.places for own in fitted]))
        context.write(tables.MceSegment, pd.concat([own.segments for own in fitted]))
        context.write(tables.FactorFit, pd.concat([own.fits for own in fitted]))
        context.write(tables.FactorCurve, pd.concat([own.curves for own in fitted]))
        context.write(tables.FactorExplanation, explain(synthesis, evidence, assumptions))
    for unused, reason in (
        (excluded, "excluded in the config"),
        (~excluded & (factors["platform"] == "satellite"), "satellites do not set the level"),
    ):
        if unused.any():
            context.write(tables.FactorExplanation, set_aside(factors[unused], reason))
    _note_odd_carbon(context, evidence)
    if count := evidence.n_undetected:
        where = "" if len(biomes) > 1 else f" of {biomes[0]}"
        context.remark(
            f"{count} study means{where} hold undetected values or are not above zero: see `explain`"
        )


def _note_odd_carbon(context: StepContext, evidence: Evidence) -> None:
    """Without CO2, a study's CO and MCE fix how much carbon burned, and a slip in either moves both gases."""
    values = evidence.values
    implied = values[(values["quantity"] == OXIDE_CARBON) & (values["reported_as"] == "CO")]
    odd = implied[implied["biome"].isin(BIOMES) & ~implied["value"].between(*_USUAL_CARBON_G_PER_KG)]
    for row in odd.itertuples():
        context.note(
            f"{row.study}: its CO and MCE in {row.biome} amount to {row.value:.0f} g of carbon a kg, "
            "where fuels hold 400 to 550. That biome's CO2 and CO are suspect: check the two, or give CO2"
        )


def _note_unused(context: StepContext, inputs: Inputs) -> None:
    rows = pd.concat([frame[["study", "platform", "biome"]] for frame in (inputs.factors, inputs.optics)])
    rows = rows[~rows["study"].isin(inputs.excluded) & (rows["platform"] != "satellite")]
    if len(homeless := rows[rows["biome"] == ALL]):
        context.note(
            f"{len(homeless)} values of {', '.join(sorted(set(homeless['study'])))} have no biome, "
            "and are left out of the recommended factors. Give the source a `biome`, or map its fuels"
        )
    if count := len(inputs.ratios) - int((inputs.usable_ratios["biome"] != ALL).sum()):
        context.note(f"{count} satellite ratios have no biome or are not above zero, and are unused")
    if inputs.excluded:
        context.note(f"Left out of the recommended factors: {', '.join(inputs.excluded)}")
