"""MERET's samples and NEMR's plumes in one shape, and their summaries by plume and by key."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimators.aircraft.meret import Meret
from estimators.aircraft.parameters import MeretParameters
from estimators.aircraft.ratios import group_quantiles, plume_squares, ratio_sd, summarise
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
    "young_enr",
    "mce",
]


@dataclass(frozen=True)
class Estimates:
    """Ratios per ppm of carbon: a row per point (a sample or a plume) and a column per quantity."""

    points: pd.DataFrame
    """plume, mce, young, and plume_se_fraction, the error of scale that the plume's points share."""
    enr: pd.DataFrame
    sd: pd.DataFrame
    """Each ratio's own error, without that of the scale."""
    scale_se_fraction: float

    def where(self, rows: pd.Series) -> "Estimates":
        """Some of the points."""
        return Estimates(self.points[rows], self.enr[rows], self.sd[rows], self.scale_se_fraction)


def _with_co2(points: pd.DataFrame, enr: pd.DataFrame, sd: pd.DataFrame, scale_se: float) -> Estimates:
    """CO2 is the rest of the burned carbon."""
    return Estimates(points, enr.assign(CO2=PPB_PER_PPM - enr["CO"]), sd.assign(CO2=sd["CO"]), scale_se)


def meret_estimates(smoke: Smoke, result: Meret, young: pd.Series, p: MeretParameters) -> Estimates:
    """Every quantity's excess over C_burn (Eq. 20), for each sample that has a possible MCE."""
    samples = result.samples[result.samples["mce"].notna()]
    plume, c_burn = smoke.samples["plume"][samples.index], samples["c_burn_ppm"]
    excess = smoke.excess.loc[samples.index].drop(columns="CO2")
    noise = smoke.clean_sd.loc[plume, excess.columns].fillna(0).to_numpy()
    excess_sd = np.hypot(p.measurement_error * excess.to_numpy(), noise)
    sd = ratio_sd(excess, excess_sd, c_burn.to_numpy()[:, None], p.c_burn_error_ppm)
    points = samples[["mce", "plume_se_fraction"]].assign(plume=plume, young=young[samples.index])
    return _with_co2(
        points,
        excess.div(c_burn, axis=0),
        pd.DataFrame(sd, excess.index, excess.columns),
        result.scale_se_fraction,
    )


def nemr_estimates(ratios: pd.DataFrame, young: pd.Series) -> Estimates:
    """The plumes of `nemr` that passed the carbon step. `young` is by plume."""
    passed = ratios[ratios["enr"].notna()]
    co = passed[passed["quantity"] == "CO"].set_index("plume")
    wide = passed.assign(sd=passed["ratio_to_co_se"] * passed["plume"].map(co["enr"]))
    enr, sd = (
        wide.pivot(index="plume", columns="quantity", values=name).reindex(
            index=co.index, columns=ratios["quantity"].unique() if len(ratios) else ["CO"]
        )
        for name in ("enr", "sd")
    )
    points = pd.DataFrame(
        {
            "plume": co.index,
            "mce": 1 - co["enr"] / PPB_PER_PPM,
            "young": young[co.index],
            "plume_se_fraction": co["carbon_se_fraction"],
        }
    )
    return _with_co2(points.rename_axis(None), enr.rename_axis(None), sd.rename_axis(None), 0.0)


def summaries(estimates: Estimates, groups: Sequence[NDArray[np.intp]]) -> pd.DataFrame:
    """A row per group (positions of points, in order) and quantity. `enr_se` includes the scale's error."""
    if not len(groups):
        return pd.DataFrame(columns=["group", *_SUMMARY], dtype=float).astype({"quantity": object})
    rows, n_groups = np.concatenate(groups), len(groups)
    group = np.repeat(np.arange(n_groups), [len(members) for members in groups])
    plume, mce, young, plume_se = (
        estimates.points[name].to_numpy()[rows] for name in ("plume", "mce", "young", "plume_se_fraction")
    )
    shared = {"group": np.arange(n_groups), "mce": group_quantiles(mce, group, n_groups, [0.5])[0]}
    tables = []
    for quantity in estimates.enr:
        values, sd = (frame[quantity].to_numpy(float)[rows] for frame in (estimates.enr, estimates.sd))
        if not (known := np.isfinite(values)).any():
            continue
        table = summarise(values[known], sd[known], group[known], plume[known], n_groups)
        # A plume's own error of scale counts by its share of the points.
        by_plumes = np.sqrt(plume_squares(plume_se[known], group[known], plume[known], n_groups))
        table["scale_se_fraction"] = np.hypot(
            estimates.scale_se_fraction, by_plumes / np.maximum(table["n"], 1)
        )
        # Only the small CO share of the CO2 ratio depends on the scale.
        scaled = PPB_PER_PPM - table["enr"] if quantity == "CO2" else table["enr"]
        table["enr_se"] = np.hypot(table["enr_se"], table["scale_se_fraction"] * scaled)
        table["young_enr"] = group_quantiles(values[young], group[young], n_groups, [0.5])[0]
        tables.append(pd.DataFrame({**shared, "quantity": quantity, **table}))
    every = pd.concat(tables, ignore_index=True)
    return every.loc[every["n"] > 0, ["group", *_SUMMARY]].astype({"n": int})


def by_plume(estimates: Estimates) -> pd.DataFrame:
    """The summary of each plume."""
    groups = estimates.points.groupby("plume").indices
    table = summaries(estimates, list(groups.values()))
    return table.assign(plume=np.array(list(groups), int)[table["group"].to_numpy(int)]).drop(columns="group")


def disagreements(by_meret: pd.DataFrame, slopes: pd.DataFrame, factor: float = 1.5) -> pd.Series:
    """ln of MERET's ratio to CO over NEMR's, for the quantities whose median plume differs by over `factor`.

    MERET subtracts a background from outside the plume, and a slope within the plume needs none. So this
    finds species such as CH4, whose background can differ by as much as thin smoke adds.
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


def splits(keys: pd.DataFrame, unsplit: str) -> Iterator[tuple[dict[str, str], NDArray[np.intp]]]:
    """The points under every combination of keys. A key that is not split or not known is `unsplit`."""
    whole = dict.fromkeys(keys.columns, unsplit)
    if len(keys):
        yield whole, np.arange(len(keys))
    for size in range(1, keys.shape[1] + 1):
        for names in combinations(keys.columns, size):
            for found, rows in keys.groupby(list(names)).indices.items():
                labels = found if isinstance(found, tuple) else (found,)
                if unsplit not in labels:
                    yield whole | dict(zip(names, labels, strict=True)), rows
