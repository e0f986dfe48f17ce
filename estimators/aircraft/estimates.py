"""Summarises MERET's samples and NEMR's plumes, by plume and by key."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from estimators.aircraft.age import Ageing
from estimators.aircraft.meret import Meret
from estimators.aircraft.parameters import MeretParameters
from estimators.aircraft.ratios import Codes, Floats, group_quantiles, plume_squares, ratio_sd, summarise
from estimators.aircraft.smoke import Smoke

PPB_PER_PPM = 1000
_SUMMARY = [
    "quantity",
    "enr",
    "enr_se",
    "p16",
    "p84",
    "n",
    "n_effective",
    "scale_se_fraction",
    "emitted_enr",
    "mce",
]
_LEAST_ERROR = 0.01
_POINTS_AT_A_TIME = 200_000


@dataclass(frozen=True)
class Estimates:
    """Ratios per ppm of CO2 + CO at a set of points, which are MERET's samples or NEMR's plumes."""

    points: pd.DataFrame
    """plume, mce, c_burn_ppm, summarised (False in thin smoke), and plume_se_fraction, which is the error
    of scale that the points of one plume share."""
    quantities: list[str]
    ratios: Callable[[str, Codes], tuple[Floats, Floats]]
    """A quantity's ratios at the given positions of `points`, and their own errors without the scale's.
    They are computed when asked for, since all of a large campaign's would fill the memory."""
    scale_se_fraction: float


def meret_estimates(smoke: Smoke, result: Meret, p: MeretParameters) -> Estimates:
    """EnR = excess / C_burn (Eq. 20 of Chatfield and Andreae 2020), for each sample with a possible MCE.

    Gases are in ppb per ppm. CO2's ratio is the rest of the burned carbon: 1000 less that of CO.
    """
    points = result.samples.loc[result.samples["mce"].notna(), ["mce", "c_burn_ppm", "plume_se_fraction"]]
    plume, c_burn = smoke.samples["plume"][points.index].to_numpy(), points["c_burn_ppm"].to_numpy()
    rows = smoke.excess.index.get_indexer(points.index)

    def ratios(name: str, at: Codes) -> tuple[Floats, Floats]:
        column = "CO" if name == "CO2" else name
        excess = smoke.excess[column].to_numpy()[rows[at]]
        noise = np.nan_to_num(smoke.clean_sd[column].to_numpy())[plume[at]]
        sd = ratio_sd(excess, np.hypot(p.measurement_error * excess, noise), c_burn[at], p.c_burn_error_ppm)
        return (PPB_PER_PPM - excess / c_burn[at] if name == "CO2" else excess / c_burn[at]), sd

    points = points.assign(plume=plume, summarised=c_burn >= p.min_c_burn_ppm)
    return Estimates(points, list(smoke.excess), ratios, result.scale_se_fraction)


def nemr_estimates(ratios: pd.DataFrame, scale_se_fraction: float) -> Estimates:
    """The plumes of `nemr` whose CO and CO2 correlate, with the relative error that all of them share."""
    passed = ratios[ratios["enr"].notna()]
    co = passed[passed["quantity"] == "CO"].set_index("plume").rename_axis(None)
    wide = passed.assign(sd=passed["ratio_to_co_se"] * passed["plume"].map(co["enr"]))
    enr, sd = (
        wide.pivot(index="plume", columns="quantity", values=name).reindex(
            index=co.index, columns=ratios["quantity"].unique() if len(ratios) else ["CO"]
        )
        for name in ("enr", "sd")
    )
    points = pd.DataFrame({"mce": 1 - co["enr"] / PPB_PER_PPM, "plume_se_fraction": co["carbon_se_fraction"]})
    points = points.assign(plume=co.index, c_burn_ppm=1.0, summarised=True)
    enr, sd = enr.assign(CO2=PPB_PER_PPM - enr["CO"]), sd.assign(CO2=sd["CO"])

    def at_plumes(name: str, at: Codes) -> tuple[Floats, Floats]:
        return enr[name].to_numpy(float)[at], sd[name].to_numpy(float)[at]

    return Estimates(points, list(enr), at_plumes, scale_se_fraction)


def summaries(
    estimates: Estimates, groups: Sequence[Codes], ageing: Ageing, by_carbon: bool = False
) -> pd.DataFrame:
    """The ratio of each quantity in each group of points.

    Args:
        estimates: The points.
        groups: For each group, the positions of its points, in order.
        ageing: Gives `emitted_enr`, the ratio at the fire, which for a lasting species equals `enr`.
        by_carbon: Take the total excess over the total burned carbon, where dense smoke counts most and
            errors of timing cancel. Otherwise take the median, as Chatfield and Andreae (2020) do.

    Returns:
        A row per group and quantity, with the columns of `summarise`. `enr_se` includes the scale's error.
    """
    tables: list[dict[str, Any]] = []
    blocks = pd.Series(np.cumsum([len(members) for members in groups]) // _POINTS_AT_A_TIME)
    for numbers in blocks.groupby(blocks).indices.values():
        found = _summarise_block(estimates, [groups[n] for n in numbers], ageing, by_carbon)
        tables += [{"group": numbers, **table} for table in found]
    names = ["group", *_SUMMARY]
    every = pd.DataFrame({name: np.concatenate([t[name] for t in tables] or [np.empty(0)]) for name in names})
    return every[every["n"] > 0].astype({"n": int, "quantity": object}).reset_index(drop=True)


def _summarise_block(
    estimates: Estimates, groups: list[Codes], ageing: Ageing, by_carbon: bool
) -> Iterator[dict[str, Any]]:
    rows, n_groups = np.concatenate(groups), len(groups)
    group = np.repeat(np.arange(n_groups), [len(members) for members in groups])
    plume, mce, c_burn, plume_se = (
        estimates.points[name].to_numpy()[rows]
        for name in ("plume", "mce", "c_burn_ppm", "plume_se_fraction")
    )

    def centre(values: Floats) -> Floats:
        if not by_carbon:
            return group_quantiles(values, group, n_groups, [0.5])[0]
        carbon = np.bincount(group, np.isfinite(values) * c_burn, n_groups)
        return np.bincount(group, np.nan_to_num(values) * c_burn, n_groups) / np.where(carbon, carbon, np.nan)

    group_mce = centre(mce)
    for name in estimates.quantities:
        values, sd = estimates.ratios(name, rows)
        if not (known := np.isfinite(values)).any():
            continue
        table = summarise(values[known], sd[known], group[known], plume[known], n_groups)
        table["emitted_enr"] = table["enr"] = centre(values) if by_carbon else table["enr"]
        if name in ageing.notes:
            emitted = ageing.emitted(lambda other: estimates.ratios(other, rows)[0], plume.astype(int), name)
            table["emitted_enr"] = centre(emitted)
        # A plume's own error of scale counts by its share of the points.
        by_plumes = np.sqrt(plume_squares(plume_se[known], group[known], plume[known], n_groups))
        table["scale_se_fraction"] = np.hypot(
            estimates.scale_se_fraction, by_plumes / np.maximum(table["n"], 1)
        )
        # Only the small CO share of the CO2 ratio depends on the scale.
        scaled = PPB_PER_PPM - table["enr"] if name == "CO2" else table["enr"]
        table["enr_se"] = np.hypot(table["enr_se"], table["scale_se_fraction"] * scaled)
        yield {"quantity": np.full(n_groups, name, object), "mce": group_mce, **table}


def by_plume(estimates: Estimates) -> pd.DataFrame:
    """The `summaries` of each plume, without the spread: its total excess over its total burned carbon."""
    rows = np.flatnonzero(estimates.points["summarised"])
    groups = pd.Series(rows).groupby(estimates.points["plume"].to_numpy()[rows]).indices
    table = summaries(
        estimates, [rows[own] for own in groups.values()], Ageing(pd.DataFrame()), by_carbon=True
    )
    plume = np.array(list(groups), int)[table["group"].to_numpy(int)]
    return table.drop(columns=["group", "p16", "p84", "n_effective"]).assign(plume=plume)


def with_slopes(by_meret: pd.DataFrame, slopes: pd.DataFrame, background_error: pd.Series) -> pd.DataFrame:
    """MERET's plumes, with each species' ratio to CO averaged with its slope on CO inside the plume.

    An excess depends on the background, and a slope does not, but needs many samples. The two are weighted
    by the inverse squares of their relative errors. CO per burned carbon stays MERET's.

    Args:
        by_meret: From `by_plume`.
        slopes: From `nemr`.
        background_error: For each row of `by_meret`, the relative error that its background gives it.

    Returns:
        The rows with new `enr` and `enr_se`, and `own_error`, their relative error without the scale's.
    """
    keys = by_meret[["plume", "quantity"]]
    rising = slopes.loc[slopes["ratio_to_co"] > 0, ["plume", "quantity", "ratio_to_co", "ratio_to_co_se"]]
    own = keys.merge(rising, "left").set_axis(keys.index)
    co = by_meret[by_meret["quantity"] == "CO"].set_index("plume")["enr"]
    oxide = keys["quantity"].isin(["CO", "CO2"])
    slope_error = (own["ratio_to_co_se"] / own["ratio_to_co"]).clip(lower=_LEAST_ERROR).mask(oxide)
    excess_error = background_error.clip(_LEAST_ERROR, 1 / _LEAST_ERROR).fillna(_LEAST_ERROR)
    share = (excess_error**2 / (excess_error**2 + slope_error**2)).fillna(0)
    by_slope = (own["ratio_to_co"] * keys["plume"].map(co)).fillna(0)
    enr, error = (
        share * by_slope + (1 - share) * by_meret["enr"],
        (excess_error * np.sqrt(1 - share)).mask(oxide, 0),
    )
    return by_meret.assign(enr=enr, enr_se=np.hypot(by_meret["enr_se"], error * enr), own_error=error)


def disagreements(by_meret: pd.DataFrame, slopes: pd.DataFrame, factor: float = 1.5) -> pd.Series:
    """ln of MERET's ratio to CO over NEMR's, where the median plume differs by over `factor` times.

    MERET subtracts a background from outside the plume, and a slope within the plume needs none. So a gap
    between them points to a wrong background. `by_meret` is from `by_plume`, and `slopes` from `nemr`.
    """
    co = by_meret[by_meret["quantity"] == "CO"].set_index("plume")["enr"]
    both = by_meret[~by_meret["quantity"].isin(["CO", "CO2"])].astype({"plume": int})
    both = both.assign(ours=both["enr"] / both["plume"].map(co)).merge(
        slopes[["plume", "quantity", "ratio_to_co"]]
    )
    medians = both.groupby("quantity")[["ours", "ratio_to_co"]].median().astype(float)
    medians = medians[(medians > 0).all(axis=1)]
    gaps = np.log(medians["ours"] / medians["ratio_to_co"])
    return gaps[gaps.abs() > np.log(factor)]


def splits(keys: pd.DataFrame, unsplit: str) -> Iterator[tuple[dict[str, str], Codes]]:
    """The labels and row positions of each combination of keys. A key that is not used is `unsplit`."""
    whole = dict.fromkeys(keys.columns, unsplit)
    if len(keys):
        yield whole, np.arange(len(keys))
    for size in range(1, keys.shape[1] + 1):
        for names in combinations(keys.columns, size):
            for found, rows in keys.groupby(list(names)).indices.items():
                labels = found if isinstance(found, tuple) else (found,)
                if unsplit not in labels:
                    yield whole | dict(zip(names, labels, strict=True)), rows
