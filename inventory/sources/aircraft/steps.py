"""Finds each study's smoke, and estimates its ratios and factors."""

from typing import TYPE_CHECKING

from estimators.aircraft.parameters import StudyParameters
from ingest.errors import InputError
from inventory.pipeline.plugin import Step, StepContext
from inventory.sources.aircraft.settings import SETTINGS
from inventory.sources.aircraft.tables import (
    AircraftValue,
    EnhancementRatio,
    MeretFit,
    PlumeRatio,
    PlumeSample,
    SampleRatio,
)
from inventory.sources.factors.tables import FactorReport, OpticalReport
from inventory.sources.geography.classify import GEOGRAPHY_TABLES, Atlas, GeographySettings

if TYPE_CHECKING:
    from inventory.sources.aircraft.campaign import Campaign

# Samples that two studies share count under the smaller study, which therefore comes first.
_STUDIES = """
select study, bool_or(simulated) as simulated
from store.aircraft_values
group by study
having bool_or(species = 'CO')
order by count(distinct time) filter (species = 'CO'), study
"""


def estimate_flights(context: StepContext) -> None:
    """Each study is estimated from all its flights together, and apart from every other study."""
    from inventory.sources.aircraft.campaign import read_campaign
    from inventory.sources.aircraft.study import Counted, StudyRun

    p, atlas = _parameters(context), Atlas(context)
    counted: dict[bool, Counted] = {False: [], True: []}
    for study, simulated in context.frame(_STUDIES).itertuples(index=False):
        campaign = read_campaign(context, study, bool(simulated), p.smoke)
        for text in _findings(campaign):
            context.note(f"{study}: {text}")
        if len(campaign.track):
            with context.small_cache():
                StudyRun(context, campaign, atlas, p).run(counted[campaign.simulated])
    atlas.report()


def _parameters(context: StepContext) -> StudyParameters:
    """The config's settings, with each species under its key."""
    settings = {name: context.settings(model).model_dump() for name, model in SETTINGS.items()}
    for name in settings["meret"]["tracers"]:
        if not context.species.find(name) and name.split("_")[0] not in ("scattering", "absorption"):
            raise InputError("[meret] tracers", f"{name!r} is not a species", context.species.advice(name))
    for table, key in (("meret", "tracers"), ("factors", "conserved"), ("factors", "secondary")):
        names = settings[table][key]
        settings[table][key] = [entry.species if (entry := context.species.find(n)) else n for n in names]
    return StudyParameters(**settings)


def _findings(campaign: "Campaign") -> list[str]:
    notes, smoke, samples = [], campaign.smoke, campaign.smoke.samples
    if campaign.n_repeated:
        notes.append(f"{campaign.n_repeated:,} samples stand in two files, and count once.")
    if len(smoke.urban):
        notes.append(f"{len(smoke.urban):,} samples were dropped as urban air ([smoke] urban_ppb_per_ppm).")
    if smokeless := sorted(set(campaign.peaks.index) - set(campaign.track["name"].unique())):
        own = campaign.peaks.loc[smokeless].max().dropna()
        peaks = ", ".join(f"{name} {value:.3g} ppb" for name, value in own.items()) or "no CO"
        notes.append(f"no smoke in {', '.join(smokeless)} (at most {peaks}).")
    if len(smoke.lags):
        lags = smoke.lags.groupby("quantity")["lag_s"].median()
        listed = ", ".join(f"{name} {lag_s:+.2g} s" for name, lag_s in lags.items())
        notes.append(f"corrected for lags behind CO in one or more flights: {listed} ([smoke] max_lag_s).")
    if by_co := (samples["marker"] == "CO").sum():
        notes.append(f"{by_co:,} samples have neither CH3CN nor HCN, and count as smoke by their CO alone.")
    if (samples["background"] == "thinnest smoke").any():
        notes.append("there is no clean air, so the thinnest smoke stands in for it, and C_burn reads low.")
    return notes


STEPS = [
    Step(
        "enhancement_ratios",
        estimate_flights,
        reads=[AircraftValue, *GEOGRAPHY_TABLES],
        writes=[
            PlumeSample,
            SampleRatio,
            PlumeRatio,
            EnhancementRatio,
            MeretFit,
            FactorReport,
            OpticalReport,
        ],
        settings=[*SETTINGS.values(), GeographySettings],
    )
]
