"""Smoke, plumes and the clean air beside them (Chatfield and Andreae 2020, section 6.3, steps 1 and 2)."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.aircraft.optics import green_channel
from estimators.aircraft.parameters import SmokeParameters

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
MAD_TO_SD = 1.4826
_NO_CLEAN_AIR = "thinnest smoke"


@dataclass(frozen=True)
class Smoke:
    """The smoke samples, under the index that they had in the track."""

    samples: pd.DataFrame
    """plume (from 0), seconds, marker, background (where it came from) and carbon_ppm (CO2 + CO)."""
    excess: pd.DataFrame
    """Each quantity less its plume's background."""
    clean_sd: pd.DataFrame
    """The scatter of each quantity in the clean air beside each plume, by plume."""
    urban: pd.Index
    """Samples that looked like smoke and were dropped as urban."""


def find_smoke(track: pd.DataFrame, values: pd.DataFrame, p: SmokeParameters | None = None) -> Smoke:
    """Select smoke, drop urban air, number the plumes and subtract their backgrounds.

    `track` has `flight`, `time` and optionally `altitude_m`, sorted by flight and time. `values` has the
    same index and a column per quantity: CO2 in ppm, CO and other gases in ppb, `scattering_550` in 1/Mm.
    Misprint: step 1 gives the CH3CN threshold as 0.125 ppt; the text's 0.225 ppb is meant.
    """
    p = p or SmokeParameters()
    values = values.reindex(columns=values.columns.union(["CO", "CO2"], sort=False))
    seconds = (track["time"] - pd.Timestamp(0)).dt.total_seconds().to_numpy()
    flight = pd.factorize(track["flight"])[0]
    # Setting the flights far apart on one clock keeps every window inside its flight.
    span_s = (np.ptp(seconds) if len(seconds) else 0) + 120 * (p.plume_gap_min + p.background_window_min)
    clock = seconds + 2 * span_s * flight
    marker = _markers(values, clock, p)
    marked = marker != ""
    clean = ~marked & values["CO"].notna().to_numpy()
    if "O3" in values:
        clean &= ~(values["O3"] > p.stratospheric_o3_per_co * values["CO"]).to_numpy()

    rows = np.flatnonzero(marked)
    encounter = _number_plumes(clock[rows], p)
    altitude = track.reindex(columns=["altitude_m"])["altitude_m"].to_numpy(float)
    level, scatter, origin = _backgrounds(values, clock, flight, altitude, clean, rows, encounter, p)
    excess = values.iloc[rows] - level[encounter]
    strong = (excess["CO"] > p.min_co_excess_ppb).to_numpy()
    strong = strong & _stands_out(values.iloc[rows], excess, marker[rows], origin[encounter], encounter, p)
    urban = strong & (excess["CO"] < p.urban_ppb_per_ppm * excess["CO2"]).to_numpy()
    keep = strong & ~urban

    plume = _number_plumes(clock[rows[keep]], p)
    kept = values.iloc[rows[keep]]
    samples = pd.DataFrame(
        {
            "plume": plume,
            "seconds": seconds[rows[keep]],
            "marker": marker[rows[keep]],
            "background": origin[encounter[keep]],
            "carbon_ppm": kept["CO2"] + kept["CO"] / 1000,
        },
        index=kept.index,
    )
    first = np.unique(plume, return_index=True)[1]
    clean_sd = pd.DataFrame(scatter[encounter[keep][first]], columns=values.columns)
    return Smoke(samples, excess[keep], clean_sd, excess.index[urban])


def _markers(values: pd.DataFrame, clock: Floats, p: SmokeParameters) -> NDArray[np.object_]:
    """What marks each sample as smoke; '' if nothing does. The best marker that was measured decides."""
    marker = np.full(len(values), "", dtype=object)
    undecided = values["CO"].notna().to_numpy().copy()
    decided = np.zeros(len(values), bool)
    for species, threshold in (("CH3CN", p.ch3cn_ppb), ("HCN", p.hcn_ppb), ("CO", p.co_ppb)):
        if species not in values:
            continue
        value = values[species].to_numpy()
        judged = undecided & np.isfinite(value)
        # In a short gap of a better marker, a lesser one may only extend smoke that the better one saw.
        vetoed = _near(clock, decided, p) & ~_near(clock, marker != "", p)
        marker[judged & (value > threshold) & ~vetoed] = species
        if species == "CH3CN" and (green := green_channel(values.columns, "scattering")):
            hazy = (values[green].to_numpy() > p.hazy_scattering_per_megametre) & (value > p.hazy_ch3cn_ppb)
            marker[judged & hazy & (marker == "")] = "scattering"
        undecided &= ~judged
        decided |= judged
    return marker


def _stands_out(
    values: pd.DataFrame,
    excess: pd.DataFrame,
    marker: NDArray[np.object_],
    origin: NDArray[np.object_],
    encounter: NDArray[np.int64],
    p: SmokeParameters,
) -> Mask:
    """Where a marker's background is near its threshold, noise crosses it, and any pollution would pass."""
    clear = np.ones(len(values), bool)
    doubted = np.zeros(len(values), bool)
    for species in ("CH3CN", "HCN", "CO"):
        own = marker == species
        if own.any():
            background = (values[species] - excess[species]).where(origin != _NO_CLEAN_AIR, 0).to_numpy()
            value = values[species].to_numpy()
            peaked = np.isin(encounter, encounter[own & ~(value < p.peak_contrast * background)])
            clear[own] = (peaked & ~(value < p.marker_contrast * background) & ~doubted)[own]
            doubted |= np.isin(encounter, encounter[own]) & ~peaked
    # CO alone is no sign of fire unless the urban filter can judge it.
    unjudged = (marker == "CO") & values["CO2"].isna().to_numpy() & values["CO2"].notna().any()
    return clear & ~unjudged


def _near(clock: Floats, among: Mask, p: SmokeParameters) -> Mask:
    times, reach_s = clock[among], 60 * p.plume_gap_min
    return np.searchsorted(times, clock + reach_s, "right") > np.searchsorted(times, clock - reach_s)


def _number_plumes(clock: Floats, p: SmokeParameters) -> NDArray[np.int64]:
    return np.cumsum(np.diff(clock, prepend=clock[:1]) > 60 * p.plume_gap_min)


def _median(values: Floats) -> Floats:
    """Column medians that ignore NaN; several times faster than `nanmedian` on small blocks."""
    if not len(values):
        return np.full(values.shape[1], np.nan)
    ordered, count = np.sort(values, axis=0), np.isfinite(values).sum(axis=0)
    columns = np.arange(values.shape[1])
    return (ordered[(count - 1) // 2, columns] + ordered[count // 2, columns]) / 2


def _clean_air(values: Floats, co: Floats, rows: NDArray[np.intp]) -> Floats:
    """Level and scatter. The level is that of the half with less CO, since thin smoke passes as clean."""
    air = values[rows]
    middle = _median(air)
    level = _median(air[co[rows] <= np.median(co[rows])]) if len(rows) else middle
    return np.array([np.where(np.isnan(level), middle, level), MAD_TO_SD * _median(np.abs(air - middle))])


def _first_known(estimates: Iterable[Floats]) -> Floats:
    known, *others = estimates
    for other in others:
        known = np.where(np.isnan(known), other, known)
    return known


def _backgrounds(
    frame: pd.DataFrame,
    clock: Floats,
    flight: NDArray[np.intp],
    altitude: Floats,
    clean: Mask,
    rows: NDArray[np.intp],
    encounter: NDArray[np.int64],
    p: SmokeParameters,
) -> tuple[Floats, Floats, NDArray[np.object_]]:
    """For each encounter: each quantity's level and scatter in the nearest clean air, and where that was."""
    values, co = frame.to_numpy(float), frame["CO"].to_numpy(float)
    clean_rows = np.flatnonzero(clean)
    clean_clock = clock[clean_rows]
    encounters = np.split(rows, np.flatnonzero(np.diff(encounter)) + 1) if len(rows) else []
    found = np.empty((len(encounters), 2, values.shape[1]))
    origin = np.empty(len(encounters), dtype=object)
    study_air = _clean_air(values, co, clean_rows)
    flight_air: dict[int, tuple[str, Floats]] = {}
    for number, own in enumerate(encounters):
        key = int(flight[own[0]])
        if key not in flight_air:
            aboard = clean_rows[flight[clean_rows] == key]
            if len(aboard) >= p.min_background_samples:
                flight_air[key] = "flight", _first_known([_clean_air(values, co, aboard), study_air])
            elif len(clean_rows):
                flight_air[key] = "study", study_air
            else:
                flight_air[key] = _NO_CLEAN_AIR, _thinnest_smoke(values, co, np.flatnonzero(flight == key))
        origin[number], found[number] = flight_air[key]
        reach_s = 60 * p.background_window_min
        start, stop = np.searchsorted(clean_clock, [clock[own[0]] - reach_s, clock[own[-1]] + reach_s])
        nearby = clean_rows[start:stop]
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            low, high = np.nanmin(altitude[own]), np.nanmax(altitude[own])
        level = nearby[np.abs(altitude[nearby] - (low + high) / 2) <= (high - low) / 2 + p.background_depth_m]
        for air in (level, nearby):
            if len(air) >= p.min_background_samples:
                origin[number] = "nearby"
                found[number] = _first_known([_clean_air(values, co, air), found[number]])
                break
    return found[:, 0], found[:, 1], origin


def _thinnest_smoke(values: Floats, co: Floats, rows: NDArray[np.intp]) -> Floats:
    """With no clean air at all, the twentieth of the flight with the least CO stands in for it."""
    return _clean_air(values, co, rows[co[rows] <= np.nanquantile(co[rows], 0.05)])
