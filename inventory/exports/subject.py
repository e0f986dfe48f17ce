"""Registers the exports of factors, and the step behind the views of the models' tables."""

from inventory.exports.cells import fill_table
from inventory.exports.finn import FINN_EXPORT
from inventory.exports.finn_speciation import SPECIATION_EXPORT
from inventory.exports.gfed import GFED4_EXPORT, GFED5_EXPORT
from inventory.exports.layouts import FINN, GFED4, GFED5, QFED
from inventory.exports.netcdf import NETCDF_EXPORT
from inventory.exports.qfed import QFED_EXPORT
from inventory.exports.tables import ModelCell
from inventory.exports.views import CSV_EXPORT, PARQUET_EXPORT
from inventory.factors.tables import MeasuredFactor
from inventory.plugin import Step, StepContext, Subject
from inventory.synthesis.tables import EmissionFactor, FactorCurve, MceSegment, SynthesisSetting

_READS = (EmissionFactor, FactorCurve, MceSegment, SynthesisSetting, MeasuredFactor)


def _fill_model_tables(context: StepContext) -> None:
    for layout in (GFED4, GFED5, FINN, QFED):
        context.write(ModelCell, fill_table(context, layout).frame().assign(model=layout.model))


SUBJECT = Subject(
    steps=(Step("model_tables", _fill_model_tables, _READS, (ModelCell,), always=True),),
    exports=(
        GFED4_EXPORT,
        GFED5_EXPORT,
        FINN_EXPORT,
        SPECIATION_EXPORT,
        QFED_EXPORT,
        CSV_EXPORT,
        PARQUET_EXPORT,
        NETCDF_EXPORT,
    ),
)
