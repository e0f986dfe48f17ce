"""Leaves each field study out of a published warehouse's evidence."""

from collections.abc import Callable

import pandas as pd

from estimators.errors import EstimateError
from estimators.strings import python_strings
from estimators.synthesis.evidence import factor_rows
from estimators.synthesis.skill import left_out_predictions
from estimators.threads import one_blas_thread
from ingest.errors import InputError
from ingest.vocabulary.keys import BIOMES
from inventory.derived.synthesis.inputs import poolable, read_inputs
from inventory.derived.synthesis.settings import SynthesisSettings
from inventory.pipeline.plugin import Queries


@python_strings()
def left_out_studies(warehouse: Queries, min_studies: int, announce: Callable[[str], None]) -> pd.DataFrame:
    """Each left-out value of the seven biomes beside its predictions, under the build's settings."""
    stored = warehouse.frame("select settings_json from store.synthesis_settings")["settings_json"]
    inputs = read_inputs(warehouse, SynthesisSettings.model_validate_json(next(iter(stored), "{}")))
    inputs = inputs.of(list(BIOMES))
    rows = factor_rows(poolable(inputs.factors, inputs.excluded), inputs.assumptions)
    try:
        with one_blas_thread():
            return left_out_predictions(
                rows,
                inputs.evidence(),
                inputs.traits,
                list(BIOMES),
                inputs.assumptions,
                min_studies,
                announce,
            )
    except EstimateError as error:
        raise InputError("skill", error.cause, error.fix) from None
