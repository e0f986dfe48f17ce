"""Merges all reports into the evidence: one name per study and species, a region, and each study once."""

from collections.abc import Sequence
from contextlib import nullcontext

import pandas as pd

from estimators.evidence.studies import superseded_by
from estimators.strings import python_strings
from inventory.derived.evidence.fits import FITS
from inventory.derived.evidence.names import StudyNames, distance, write_species, write_studies
from inventory.derived.evidence.places import placed
from inventory.derived.evidence.screening import PlausibilitySettings, screened
from inventory.derived.evidence.tables import (
    HeldFactor,
    MeasuredFactor,
    MeasuredOptic,
    Species,
    SpeciesAlias,
    Study,
)
from inventory.pipeline.plugin import Step, StepContext
from inventory.sources.factors.tables import FactorReport, OpticalReport, SpeciesDefinition, StudyCitation
from inventory.sources.geography.classify import GEOGRAPHY_TABLES, Atlas, GeographySettings
from inventory.warehouse.audit import ConfiguredSource

_SAME_CHANNEL_NM = 25  # one instrument's 401 nm is also reported as 405
_MOST_AS_PYTHON_STRINGS = 200_000  # a report then takes about 700 bytes
_IN_ORDER = "order by study, source_file, fire, line"


def _located(reports: pd.DataFrame, studies: StudyNames, atlas: Atlas) -> pd.DataFrame:
    shown = reports["study"].map(studies.shown).astype(object).where(~reports["simulated"])
    return placed(reports.assign(study=shown.fillna(reports["study"])), atlas, studies.papers)


def _merged(reports: pd.DataFrame, quantity: Sequence[str], value: str) -> pd.DataFrame:
    finer = superseded_by(reports.assign(distance=distance(reports["owner"])), quantity, value)
    return reports.assign(superseded_by=finer).drop(columns="owner")


def _run(context: StepContext) -> None:
    n_reports = context.frame("select count(*) as n from store.factor_reports")["n"].item()
    with python_strings() if n_reports < _MOST_AS_PYTHON_STRINGS else nullcontext():
        _merge_evidence(context)


def _merge_evidence(context: StepContext) -> None:
    species, studies, atlas = write_species(context), write_studies(context), Atlas(context)
    factors = context.frame(f"select * from store.factor_reports {_IN_ORDER}, species")
    defined = factors.pop("species_id").astype(object).map(species)
    factors = _located(factors.assign(species=defined.combine_first(factors["species"])), studies, atlas)
    optics = context.frame(f"select * from store.optical_reports {_IN_ORDER}, property, wavelength_nm")
    factors, optics = screened(context, factors, _located(optics, studies, atlas))
    factors = _merged(factors, ["species"], "ef_g_per_kg")
    context.write(MeasuredFactor, factors)

    optics["channel"] = (optics["wavelength_nm"] / _SAME_CHANNEL_NM).round()
    optics = _merged(optics, ["property", "channel"], "value")
    context.write(MeasuredOptic, optics.drop(columns="channel"))
    if n_superseded := int(factors["superseded_by"].notna().sum()):
        context.remark(
            f"{n_superseded} factors are not used, because another file gives the same study in more detail: "
            "see superseded_factors"
        )


EVIDENCE = Step(
    "evidence",
    _run,
    reads=(
        FactorReport,
        OpticalReport,
        SpeciesDefinition,
        StudyCitation,
        ConfiguredSource,
        *GEOGRAPHY_TABLES,
    ),
    writes=(MeasuredFactor, HeldFactor, MeasuredOptic, Species, SpeciesAlias, Study),
    settings=(GeographySettings, PlausibilitySettings),
    always=True,
)

STEPS = [EVIDENCE, FITS]
