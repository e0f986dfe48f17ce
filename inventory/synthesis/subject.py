"""Registers the recommended factors."""

from inventory.factors.tables import MeasuredFactor, MeasuredOptic, Species, SpeciesAlias, Study
from inventory.plugin import Step, StepContext, Subject
from inventory.synthesis import tables
from inventory.synthesis.settings import SynthesisSettings


def _run(context: StepContext) -> None:
    from inventory.synthesis.step import recommend  # scipy's import is spared where the step is current

    recommend(context)


SYNTHESIS = Step(
    "synthesis",
    _run,
    reads=(MeasuredFactor, MeasuredOptic, Species, SpeciesAlias, Study, tables.NoxShape),
    writes=(
        tables.EmissionFactor,
        tables.OpticalProperty,
        tables.MceSegment,
        tables.FactorCurve,
        tables.FactorExplanation,
        tables.SynthesisSetting,
    ),
    settings=(SynthesisSettings,),
)

SUBJECT = Subject(steps=(SYNTHESIS,))
