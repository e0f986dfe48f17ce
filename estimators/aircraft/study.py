"""Runs NEMR and MERET on one study's smoke, and chooses between them."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators.aircraft.age import Ageing, fit_ageing, photochemical_age_h
from estimators.aircraft.estimates import (
    Estimates,
    by_plume,
    disagreements,
    meret_estimates,
    nemr_estimates,
    with_slopes,
)
from estimators.aircraft.factors import matching
from estimators.aircraft.frames import DataWarning
from estimators.aircraft.meret import NOT_MEASURED, Meret, meret
from estimators.aircraft.nemr import nemr
from estimators.aircraft.parameters import StudyParameters
from estimators.aircraft.scale import lofted_air_se_fraction
from estimators.aircraft.smoke import Smoke
from estimators.errors import EstimateError

_POOR_SCALE = 0.15
_FAR_APART = 1.5
_SCALE_ERROR_CAUSES = {
    "fit": "the few samples",
    "tracers": "the choice of tracers",
    "timing": "the timing of CO2",
    "background": "a CO2 background that varies as much as the smoke",
    "lofted_air": "smoke that adds little CO2, or lifts air that is poor in it",
}


@dataclass
class StudyEstimates:
    """What the two methods make of a study's smoke."""

    samples: pd.DataFrame
    """The smoke samples with their ages, and MERET's columns if it ran."""
    estimates: dict[str, Estimates]
    """By method."""
    plumes: pd.DataFrame
    """A row per method, plume and quantity. `candidate` marks those that may enter the evidence."""
    ageing: Ageing
    meret: Meret | None
    notes: list[str]


def fill_undetected(values: pd.DataFrame, below: pd.DataFrame, limits: pd.DataFrame) -> None:
    """In place: set the values that `below` marks to half their detection limit, and add NOx = NO + NO2.

    Where `limits` has none, the quantity's least positive value stands for the limit.
    """
    for name in below.columns[below.any()]:
        least = values[name][values[name] > 0].min()
        values[name] = values[name].mask(below[name], limits[name].fillna(least) / 2)
    if "NO" in values and "NO2" in values and "NOx" not in values:
        values["NOx"], below["NOx"] = values["NO"] + values["NO2"], below["NO"] & below["NO2"]


def estimate_study(smoke: Smoke, below: pd.DataFrame, p: StudyParameters) -> StudyEstimates:
    """Enhancement ratios by NEMR and by MERET (Chatfield and Andreae 2020, doi:10.5194/amt-13-7069-2020).

    Args:
        smoke: From `find_smoke`, with at least one sample, and each species under its key.
        below: True where a value was below detection. Such values are never tracers, and a species that is
            mostly below detection gets no ratio. Absent rows and columns count as False.
        p: The settings.

    Returns:
        The ratios, which `with_factors` turns into emission factors, and notes for the user.
    """
    notes, below = [], below.reindex(smoke.excess.index, columns=smoke.excess.columns, fill_value=False)
    if len(undetected := below.columns[below.sum() > smoke.excess.count() / 2]):
        notes.append(f"mostly below detection in the smoke, so without a ratio: {', '.join(undetected)}.")
        smoke = replace(smoke, excess=smoke.excess.drop(columns=undetected))
    names = list(smoke.excess.columns)
    lasting = matching(names, (*p.factors.conserved, *p.factors.secondary, "CO", "CO2"))
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # The notes say the same.
        samples = smoke.samples.assign(
            age_h=photochemical_age_h(smoke, p.age), co_excess_ppb=smoke.excess["CO"]
        )
        ageing = fit_ageing(smoke, [name for name in names if name not in lasting], p.age)
        result = _try_meret(smoke, below, p, notes)
    if p.age.correction == "extrapolate" and (
        withheld := sorted({*ageing.notes} - {*ageing.se_fraction, "NO", "NO2"})
    ):
        notes.append(f"no factor for {', '.join(withheld)}: reactive, and not known at age zero.")

    slopes = nemr(smoke, p.nemr)
    estimates = {"nemr": nemr_estimates(slopes, _nemr_scale_se(smoke, slopes, result, p))}
    tables = [_nemr_plumes(estimates["nemr"], slopes, ageing, p)]
    method = "nemr"
    if result:
        estimates["meret"] = meret_estimates(smoke, result, p.meret)
        samples = samples.join(_meret_samples(result, estimates["meret"], p))
        tables.append(_meret_plumes(smoke, estimates["meret"], slopes, ageing, p, notes))
        method = p.factors.method if tables[-1]["trusted"].any() else method
    rows = pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)
    del tables, slopes  # in a large campaign they are as large as the smoke
    # The urban filter again, now with a ratio that needs no outside background.
    urban = 1000 * (1 - rows["mce"]) < p.smoke.urban_ppb_per_ppm * rows["mce"]
    rows["candidate"] = (rows["method"] == method) & rows.pop("trusted") & ~urban
    rows["group"] = rows.groupby(["method", "plume"]).ngroup()
    return StudyEstimates(samples, estimates, rows, ageing, result, notes)


def _try_meret(smoke: Smoke, below: pd.DataFrame, p: StudyParameters, notes: list[str]) -> Meret | None:
    masked = {name: smoke.excess[name].mask(below[name]) for name in smoke.excess if below[name].any()}
    try:
        result = meret(replace(smoke, excess=smoke.excess.assign(**masked)), p.meret)
    except EstimateError as error:
        notes.append(f"MERET did not run, and NEMR stands alone: {error}")
        return None
    for name, why in result.unused_tracers.items():
        if why != NOT_MEASURED or p.meret.tracers != StudyParameters().meret.tracers:
            notes.append(f"{name} is not used as a tracer: {why}.")
    if result.scale_se_fraction > _POOR_SCALE:
        cause = _SCALE_ERROR_CAUSES[max(result.scale_errors, key=result.scale_errors.__getitem__)]
        notes.append(
            f"burned carbon is uncertain by {result.scale_se_fraction:.0%}, and so are all ratios, mostly "
            f"because of {cause}. The view meret_fits shows the alternatives."
        )
    return result


def _nemr_scale_se(smoke: Smoke, slopes: pd.DataFrame, result: Meret | None, p: StudyParameters) -> float:
    """NEMR measures burned carbon against the same CO2, so it shares the errors that come from CO2."""
    if result:
        return math.hypot(*(result.scale_errors[name] for name in ("timing", "background", "lofted_air")))
    c_burn_ppm = smoke.excess["CO"].to_numpy() / slopes["enr"][slopes["quantity"] == "CO"].median()
    lofted = lofted_air_se_fraction(c_burn_ppm, smoke.samples["plume"].to_numpy(), p.meret.lofted_air_ppm)
    return math.hypot(smoke.timing_se_fraction, lofted)


def _at_age_zero(rows: pd.DataFrame, ageing: Ageing) -> pd.DataFrame:
    """The plumes' rows with `emitted_enr`."""
    enr = rows.pivot(index="plume", columns="quantity", values="enr").reindex(
        columns=[*{*ageing.notes, "NOy"}]
    )
    at, emitted = enr.index.get_indexer(rows["plume"]), rows["enr"].to_numpy(float).copy()
    for name, own in rows.groupby("quantity").indices.items():
        if name in ageing.notes:
            emitted[own] = ageing.emitted(enr.__getitem__, enr.index.to_numpy(int), str(name))[at[own]]
    return rows.assign(emitted_enr=emitted)


def _of_measured(rows: pd.DataFrame, column: str, ageing: Ageing) -> pd.Series:
    """A column of the plumes' rows, with NOy's values for the species that are taken from NOy."""
    noy = rows[rows["quantity"] == "NOy"].set_index("plume")[column]
    return rows[column].mask(rows["quantity"].isin(ageing.noy_shares), rows["plume"].map(noy))


def _nemr_plumes(
    estimates: Estimates, slopes: pd.DataFrame, ageing: Ageing, p: StudyParameters
) -> pd.DataFrame:
    own = slopes[["plume", "quantity", "n", "ratio_to_co", "r2", "carbon_r2"]]
    rows = (
        _at_age_zero(by_plume(estimates), ageing).drop(columns="n").merge(own, "outer", ["plume", "quantity"])
    )
    return rows.assign(
        method="nemr",
        n=rows["n"].fillna(rows.groupby("plume")["n"].transform("max")),
        shared_se=rows["scale_se_fraction"],
        trusted=~(_of_measured(rows, "r2", ageing) < p.nemr.min_r2),
    )


def _meret_samples(result: Meret, estimates: Estimates, p: StudyParameters) -> pd.DataFrame:
    samples, points = result.samples, estimates.points
    co_sd = pd.Series(estimates.ratios("CO", np.arange(len(points)))[1], points.index)
    scale_se = np.hypot(result.scale_se_fraction, samples["plume_se_fraction"])
    return samples.assign(
        c_burn_se_ppm=np.hypot(p.meret.c_burn_error_ppm, scale_se * samples["c_burn_ppm"]),
        mce_se=np.hypot(co_sd.reindex(samples.index) / 1000, scale_se * (1 - samples["mce"])),
    )


def _meret_plumes(
    smoke: Smoke,
    estimates: Estimates,
    slopes: pd.DataFrame,
    ageing: Ageing,
    p: StudyParameters,
    notes: list[str],
) -> pd.DataFrame:
    rows, dense = by_plume(estimates), estimates.points[estimates.points["summarised"]]
    if not len(dense):
        least_ppm = p.meret.min_c_burn_ppm
        notes.append(f"no sample reaches {least_ppm:g} ppm of burned carbon, so MERET has no summary.")
    # A plume is judged by the excess that the study's ratio predicts. Its own would select high values.
    typical = rows.groupby("quantity")["enr"].transform("median").abs()
    expected = typical * rows["plume"].map(dense.groupby("plume")["c_burn_ppm"].mean())
    scatter = smoke.clean_sd.to_numpy()[rows["plume"], smoke.clean_sd.columns.get_indexer(rows["quantity"])]
    enough, slopes = rows["n"] >= p.factors.min_plume_samples, slopes[slopes["r2"] >= p.nemr.min_r2]
    # A gap to the slopes that the study's plumes share is an error of the background that its scatter hides.
    gaps = disagreements(rows.loc[enough, ["plume", "quantity", "enr"]], slopes, factor=1)
    background_error = np.hypot(scatter / expected, rows["quantity"].map(gaps).astype(float).fillna(0))
    rows = with_slopes(rows, slopes if p.factors.use_slopes else slopes[:0], background_error)
    trusted = enough & (_of_measured(rows, "own_error", ageing) <= p.factors.max_plume_error)
    hidden = {*rows["quantity"][enough]} - {*rows["quantity"][trusted]}
    if listed := ", ".join(sorted(hidden - {*matching(hidden, p.factors.secondary)})):
        notes.append(f"no factor for {listed}: the background is too uncertain beside what the smoke adds.")
    ignored = ["NO", "NO2", *ageing.noy_shares, *matching(smoke.excess, p.factors.secondary)]
    if len(gaps := gaps[gaps.abs() > np.log(_FAR_APART)].drop(ignored, errors="ignore")):
        listed = ", ".join(f"{name} {np.exp(gap):.2g} times" for name, gap in gaps.items())
        notes.append(
            f"MERET's ratio to CO is far from NEMR's: {listed}. The background may be wrong, so these "
            "weigh less in the recommended factors."
        )
    shared_se = np.hypot(estimates.scale_se_fraction, rows["quantity"].map(gaps).astype(float).fillna(0))
    rows = rows.drop(columns="own_error")
    return _at_age_zero(rows, ageing).assign(method="meret", shared_se=shared_se, trusted=trusted)
