"""From reported rows to one value per study, quantity and biome, so that a study counts once."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from estimators.constants import NO_PER_NO2
from estimators.geography.regions import REGIONS
from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions, StandIn
from estimators.synthesis.chemistry import (
    CARBON_PER_CO,
    INCOMPLETENESS,
    OXIDE_CARBON,
    implied_mce,
    oxide_carbon,
)

Floats = NDArray[Any]  # numpy's stubs type a weighted `bincount` as integers
Integers = NDArray[np.intp]

ALL = "all"
UNPLACED = ""
"""The area of evidence that names no region or ecoregion."""
STUDY_KEYS = ["quantity", "biome", "study", "campaign", "lab"]
FIRES_IN_A_MEAN = 4
"""What a mean counts for if it does not say how many fires it covers."""
_LAB_SAY = 0.01  # where fuel was gathered says little of where the biome burns
_FIRE_KEYS = [
    "study",
    "source_file",
    "platform",
    "method",
    "biome",
    "region",
    "area",
    "season",
    "fuel",
    "fire",
]


def smoldering(mce: ArrayLike, assumptions: Assumptions) -> Floats:
    """The covariate x = ln[(1 - MCE) / (1 - typical MCE)], held constant beyond the trends' limits."""
    held = np.clip(np.asarray(mce, float), assumptions.lowest_trend_mce, assumptions.highest_trend_mce)
    return np.log((1 - held) / (1 - assumptions.typical_mce))


def codes(frame: pd.DataFrame, keys: list[str]) -> Integers:
    """The number of each row's group, from 0, in the sorted order of `keys`."""
    combined = np.zeros(len(frame), np.intp)
    for key in keys:
        numbers, distinct = pd.factorize(np.asarray(frame[key]), sort=True, use_na_sentinel=False)
        combined = np.unique(combined * len(distinct) + numbers, return_inverse=True)[1]
    return combined


def group_mean(group: Integers, values: ArrayLike, weights: ArrayLike = 1.0) -> Floats:
    """The weighted mean of each group's finite values, or NaN where it has none."""
    numbers = np.asarray(values, float)
    weight = np.asarray(weights, float) * np.isfinite(numbers)
    total = np.bincount(group, weight).astype(float)
    return np.bincount(group, weight * np.nan_to_num(numbers)) / np.where(total > 0, total, np.nan)


def areas(ecoregion: pd.Series, region: pd.Series | str = ALL) -> pd.Series:
    """Each row's most specific area: its ecoregion, else its region, else `UNPLACED`."""
    code = ecoregion.astype(str).str.upper()
    area = ecoregion.mask(code.isin(REGIONS), code).where(ecoregion != ALL, region)
    return area.where(area != ALL, UNPLACED)


def tidy(rows: pd.DataFrame) -> pd.DataFrame:
    """Number the fires, and fill in what the rows leave out. Expects `quantity` and `value`."""
    n, mce, lab = rows["n"].astype(float), rows["mce"].astype(float), rows["platform"] == "lab"
    stated = n.where(n >= 1, np.where(rows["grain"] == "fire", 1, np.nan))
    rows = rows.assign(
        method=rows["method"].fillna(""),
        fuel=rows["fuel"].fillna(""),
        value=rows["value"].astype(float),
        lab=lab,
        area=areas(rows["ecoregion"], rows["region"]),
        season=rows["season"].mask(lab, ALL),  # the day of a lab burn says nothing of the fire season
        stated_n=stated,
        n=stated.fillna(FIRES_IN_A_MEAN),
        mce=mce.where(mce.between(0, 1, inclusive="right")),
        shared_variance=rows["scale_se_fraction"].astype(float).fillna(0.0) ** 2,
        reported_as="",
        undetected=0.0,
    )
    rows["fire_number"] = fire = codes(rows, _FIRE_KEYS)
    rows["mce"] = np.where(rows["mce"].isna(), group_mean(fire, rows["mce"])[fire], rows["mce"])
    return rows.sort_values(["fire_number", "quantity", "value", "mce", "n"], ignore_index=True)


def factor_rows(measured: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """The rows of `measured_factors`, and the quantities that follow from each fire's.

    Those are the carbon in CO2 + CO, NOx = NO + NO2 · 30.006/46.006, 1 - MCE, and the stand-ins, such as
    PM1 for PM2.5 in a study that lacks it. `reported` marks the rows that were given.
    """
    rows = _fill_undetected(tidy(measured.rename(columns={"species": "quantity", "ef_g_per_kg": "value"})))
    _, first, fire = np.unique(rows["fire_number"], return_index=True, return_inverse=True)
    co2, co, no, no2, nox = (
        group_mean(fire, rows["value"].where(rows["quantity"] == gas))
        for gas in ("CO2", "CO", "NO", "NO2", "NOx")
    )
    co2, co = np.where(co2 > 0, co2, np.nan), np.where(co >= 0, co, np.nan)
    from_co = 1 - co * CARBON_PER_CO / assumptions.typical_oxide_carbon_g_per_kg
    mce = group_mean(fire, rows["mce"])
    for fallback in (implied_mce(co2, co), np.where(from_co >= LOWEST_MCE, from_co, np.nan)):
        mce = np.where(np.isnan(mce), fallback, mce)
    rows["mce"] = np.where(rows["mce"].isna(), mce[fire], rows["mce"])
    scale_variance = rows.groupby("fire_number")["shared_variance"].max().to_numpy()
    fires = rows.iloc[first].assign(mce=mce, shared_variance=scale_variance, undetected=0.0)

    conversion = assumptions.conversion_sd**2
    carbon = oxide_carbon(co2, co, np.nan_to_num(mce, nan=assumptions.typical_mce))
    parts = [
        fires.assign(
            quantity=OXIDE_CARBON,
            value=np.where(carbon > 0, carbon, np.nan),
            reported_as=np.where(np.isnan(co2), "CO", np.where(np.isnan(co), "CO2", "")),
            # A carbon balance fixes this sum whatever an aircraft's scale. CO / (1 - MCE) is only a guide.
            shared_variance=np.where(np.isnan(co2), conversion, 0.0),
        ),
        fires.assign(
            quantity="NOx",
            value=np.where(np.isnan(nox), no + no2 * NO_PER_NO2, np.nan),
            reported_as="NO + NO2",
        ),
        fires.assign(quantity=INCOMPLETENESS, value=1 - mce),
    ]
    study = codes(rows, ["study", "biome"])
    stand_ins = {
        **assumptions.stand_ins,
        "PM10": StandIn(species="PM2.5", factor=1 / assumptions.pm10_per_pm25),
    }
    having: dict[str, np.ndarray] = {}
    for name, stand_in in stand_ins.items():
        known = having.get(stand_in.species, study[rows["quantity"] == stand_in.species])
        chosen = (rows["quantity"] == name).to_numpy() & ~np.isin(study, known)
        having[stand_in.species] = np.append(known, study[chosen])
        if chosen.any():
            parts.append(converted(rows[chosen], stand_in.species, stand_in.factor, conversion))
    every = pd.concat([rows, *parts], ignore_index=True)
    return every.assign(reported=every.index < len(rows)).dropna(subset="value")


def converted(rows: pd.DataFrame, quantity: str, factor: float, variance: float) -> pd.DataFrame:
    """The rows as values of another quantity: times `factor`, with `variance` added to that of their ln."""
    return rows.assign(
        quantity=quantity,
        value=rows["value"] * factor,
        reported_as=rows["quantity"],
        shared_variance=rows["shared_variance"] + variance,
    )


def _fill_undetected(rows: pd.DataFrame) -> pd.DataFrame:
    """Use half the detection limit; with none stated, half the study's least detected value; else zero."""
    below = rows["below_detection"].astype(bool)
    if below.any():
        detected = rows["value"].where(~below & (rows["value"] > 0))
        least = detected.groupby([rows["study"], rows["quantity"]]).transform("min")
        limit = rows["detection_limit_g_per_kg"].astype(float).fillna(least).fillna(0.0)
        rows = rows.assign(value=rows["value"].mask(below, limit / 2), undetected=below.astype(float))
    return rows[np.isfinite(rows["value"])].reset_index(drop=True)


def study_values(rows: pd.DataFrame, keys: list[str], assumptions: Assumptions) -> pd.DataFrame:
    """The arithmetic mean of each group's fires, at their mean MCE. Zeros and negatives count as they are.

    `stated_n` is NaN if any of the rows is a mean that does not say how many fires it covers. `xx` and `xy`
    are sums of squares of x and ln value about the group's means: its own evidence on the slope.
    """
    group = codes(rows, keys)
    first = np.unique(group, return_index=True)[1]
    weight = rows["n"] / (assumptions.fire_sd**2 + rows["shared_variance"])
    columns: dict[str, object] = {
        **{name: np.bincount(group, rows[name].to_numpy(float)) for name in ("n", "stated_n")},
        **{
            name: group_mean(group, rows[name], weight)
            for name in ("value", "mce", "shared_variance", "undetected")
        },
        **{
            name: _listed(group, rows[name], len(first))
            for name in ("platform", "source_file", "reported_as")
        },
    }
    for name, extreme in (("mce_min", np.fmin), ("mce_max", np.fmax)):
        columns[name] = found = np.full(len(first), np.nan)
        extreme.at(found, group, rows["mce"].to_numpy(float))

    usable = (rows["value"] > 0) & (rows["undetected"] == 0) & rows["mce"].notna()
    x, y = smoldering(rows["mce"].where(usable), assumptions), np.log(rows["value"].where(usable).to_numpy())
    x, y = (np.nan_to_num(z - group_mean(group, z)[group]) for z in (x, y))
    columns |= {"xx": np.bincount(group, x * x), "xy": np.bincount(group, x * y)}
    return pd.concat([rows[keys].iloc[first].reset_index(drop=True), pd.DataFrame(columns)], axis=1)


def site_values(rows: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """The study values by area and season, with each one's `say`, a share of its campaign's.

    `occasions` counts the months, or else the seasons, in which the study sampled the biome.
    """
    keys = [*STUDY_KEYS, "area", "season"]
    group = codes(rows, keys)
    first = np.unique(group, return_index=True)[1]
    weight = rows["n"] / (assumptions.fire_sd**2 + rows["shared_variance"])
    dated = rows.assign(
        month=rows["month"].mask(rows["lab"]), season=rows["season"].mask(rows["season"] == ALL)
    )
    occasions = (
        dated.groupby(["study", "biome", "lab"])[["month", "season"]].nunique().max(axis=1).clip(lower=1)
    )
    sites = (
        rows[keys]
        .iloc[first]
        .reset_index(drop=True)
        .assign(
            n=np.bincount(group, rows["n"].to_numpy(float)),
            **{name: group_mean(group, rows[name], weight) for name in ("value", "mce", "shared_variance")},
        )
    )
    campaign = codes(sites, ["quantity", "biome", "campaign", "lab"])
    sites = sites.assign(say=sites["n"] / np.bincount(campaign, sites["n"])[campaign])
    return sites.join(occasions.rename("occasions"), on=["study", "biome", "lab"])


def sampled_places(*rows: pd.DataFrame) -> pd.DataFrame:
    """The areas and seasons of each study's fires. `say` is their share of their campaign."""
    keys = ["biome", "study", "campaign", "lab", "region", "area", "season"]
    fires = pd.concat([own.drop_duplicates("fire_number")[[*keys, "n"]] for own in rows])
    places = fires.groupby(keys, as_index=False)["n"].sum().astype({"n": float, "lab": bool})
    say = places["n"] / places.groupby(["biome", "campaign", "lab"])["n"].transform("sum")
    return places.assign(say=say * np.where(places["lab"], _LAB_SAY, 1.0))


def _listed(group: Integers, texts: pd.Series, n_groups: int) -> pd.Series:
    """Each group's distinct texts, joined."""
    found: list[list[str]] = [[] for _ in range(n_groups)]
    for number, text in set(zip(group.tolist(), texts.tolist(), strict=True)):
        if text:
            found[number].append(text)
    return pd.Series(["; ".join(sorted(own)) for own in found], dtype=str)


def positive(values: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Add `y`, the value to fit, and `known_variance`, the variance of its ln that the study itself states.

    To drop a study whose mean is not above zero would bias the factor up. It enters, with a wide error, at
    half the least that any study found. `y` is NaN where no study found any.
    """
    found = values["value"].where(values["value"] > 0)
    least = found.groupby(values["quantity"]).transform("min")
    undetected = values["undetected"].where(found.notna(), 1.0)
    return values.assign(
        y=found.fillna(least / 2),
        undetected=undetected,
        known_variance=values["shared_variance"] + (undetected * assumptions.undetected_sd) ** 2,
    )


def campaign_shares(values: pd.DataFrame) -> Floats:
    """The weight of each study value: papers on the same fires share 1, and a lab study has half of that."""
    campaign = codes(values, ["quantity", "biome", "campaign", "lab"])
    return np.where(values["lab"], 0.5, 1.0) / np.bincount(campaign)[campaign]
