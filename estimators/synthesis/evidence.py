"""From reported rows to one value per study, quantity and biome, so that a study counts once."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from estimators.constants import NO_PER_NO2
from estimators.synthesis.assumptions import LOWEST_MCE, Assumptions
from estimators.synthesis.chemistry import (
    CARBON_PER_CO,
    INCOMPLETENESS,
    OXIDE_CARBON,
    implied_mce,
    oxide_carbon,
)

ALL = "all"
STUDY_KEYS = ["quantity", "biome", "study", "lab"]
CELL_KEYS = [*STUDY_KEYS, "ecoregion", "season"]
_FIRE_KEYS = ["study", "source_file", "platform", "method", "biome", "ecoregion", "season", "fuel", "fire"]
_FIRES_IN_A_MEAN = 4  # where a mean does not say how many it covers


def smoldering(mce: ArrayLike, assumptions: Assumptions) -> NDArray[np.float64]:
    """The model's covariate: ln(1 - MCE), zero at the typical MCE and level beyond the trends' limits."""
    held = np.clip(np.asarray(mce, float), assumptions.lowest_trend_mce, assumptions.highest_trend_mce)
    return np.log((1 - held) / (1 - assumptions.typical_mce))


def tidy(rows: pd.DataFrame) -> pd.DataFrame:
    """Number the fires, and fill in what the rows leave out. Expects `quantity` and `value`."""
    rows = rows.assign(method=rows["method"].fillna(""), fuel=rows["fuel"].fillna(""))
    rows = rows.astype({"mce": float, "n": float, "value": float, "scale_se_fraction": float})
    rows["lab"] = rows["platform"] == "lab"
    rows.loc[rows["lab"], "season"] = ALL  # the day of a lab burn says nothing of the fire season
    rows["fire_number"] = rows.groupby(_FIRE_KEYS).ngroup()
    rows["n"] = rows["n"].where(rows["n"] >= 1, np.where(rows["grain"] == "fire", 1, _FIRES_IN_A_MEAN))
    rows["mce"] = rows["mce"].where(rows["mce"].between(0, 1, inclusive="right"))
    rows["mce"] = rows["mce"].fillna(rows.groupby("fire_number")["mce"].transform("mean"))
    rows["shared_variance"] = rows["scale_se_fraction"].fillna(0.0) ** 2
    rows = rows.assign(reported_as="", undetected=0.0)
    return rows.sort_values(["fire_number", "quantity", "value", "mce", "n"], ignore_index=True)


def factor_rows(measured: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """The rows of measured factors, and those that follow from them: oxide carbon, NOx and stand-ins."""
    rows = tidy(measured.rename(columns={"species": "quantity", "ef_g_per_kg": "value"}))
    rows = _fill_undetected(rows)
    fires = rows.drop_duplicates("fire_number").set_index("fire_number")
    by_fire = rows.groupby("fire_number")
    fires = fires.assign(mce=by_fire["mce"].mean(), shared_variance=by_fire["shared_variance"].max())
    gases = ["CO2", "CO", "NO", "NO2", "NOx"]
    wide = rows[rows["quantity"].isin(gases)].groupby(["fire_number", "quantity"])["value"].mean().unstack()
    wide = wide.reindex(index=fires.index, columns=gases).astype(float)

    co2, co = wide["CO2"].where(wide["CO2"] > 0), wide["CO"].where(wide["CO"] >= 0)
    from_co = 1 - co * CARBON_PER_CO / assumptions.typical_oxide_carbon_g_per_kg
    fires["mce"] = fires["mce"].fillna(pd.Series(implied_mce(co2, co), fires.index))
    fires["mce"] = fires["mce"].fillna(from_co.where(from_co >= LOWEST_MCE))
    rows["mce"] = rows["mce"].fillna(rows["fire_number"].map(fires["mce"]))
    fires["undetected"] = 0.0

    conversion = assumptions.conversion_sd**2
    carbon = fires.assign(
        quantity=OXIDE_CARBON,
        value=oxide_carbon(co2, co, fires["mce"].fillna(assumptions.typical_mce)),
        reported_as=np.where(co2.isna(), "CO", np.where(co.isna(), "CO2", "")),
        # The balance fixes the sum whatever an aircraft's scale; CO over 1 - MCE is a rough guide to it.
        shared_variance=np.where(co2.isna(), conversion, 0.0),
    )
    nox = wide["NO"] + wide["NO2"] * NO_PER_NO2
    derived = [
        carbon[carbon["value"] > 0],
        fires.assign(quantity="NOx", value=nox.where(wide["NOx"].isna()), reported_as="NO + NO2"),
        fires.assign(quantity=INCOMPLETENESS, value=1 - fires["mce"]),
    ]
    parts = [rows, *(part.dropna(subset="value").reset_index() for part in derived)]
    for name, stand_in in assumptions.stand_ins.items():
        covered = rows.loc[rows["quantity"] == stand_in.species, ["study", "biome"]]
        own = rows[rows["quantity"] == name]
        own = own[
            ~pd.MultiIndex.from_frame(own[["study", "biome"]]).isin(list(covered.itertuples(index=False)))
        ]
        parts.append(
            own.assign(
                quantity=stand_in.species,
                value=own["value"] * stand_in.factor,
                reported_as=name,
                shared_variance=own["shared_variance"] + conversion,
            )
        )
    every = pd.concat(parts, ignore_index=True)
    return every.assign(reported=every.index < len(rows))


def _fill_undetected(rows: pd.DataFrame) -> pd.DataFrame:
    """Half the limit; with none stated, half the least that the study did detect, or else zero."""
    below = rows["below_detection"].astype(bool)
    detected = rows["value"].where(~below & (rows["value"] > 0))
    least = detected.groupby([rows["study"], rows["quantity"]]).transform("min")
    limit = rows["detection_limit_g_per_kg"].astype(float).fillna(least).fillna(0.0)
    rows = rows.assign(value=rows["value"].mask(below, limit / 2), undetected=below.astype(float))
    return rows[np.isfinite(rows["value"])]


def study_values(rows: pd.DataFrame, keys: list[str], assumptions: Assumptions) -> pd.DataFrame:
    """The arithmetic mean of each group's fires at their mean MCE. Zeros and negatives count as they are."""
    group = rows.groupby(keys).ngroup().to_numpy(np.intp)
    values = rows[keys].iloc[np.unique(group, return_index=True)[1]].reset_index(drop=True)
    weight = (rows["n"] / (assumptions.fire_sd**2 + rows["shared_variance"])).to_numpy(float)
    columns: dict[str, object] = {"n": np.bincount(group, rows["n"].to_numpy(float))}
    for name in ("value", "mce", "shared_variance", "undetected"):
        numbers = rows[name].to_numpy(float)
        total = np.bincount(group, weight * np.isfinite(numbers))
        columns[name] = np.bincount(group, weight * np.nan_to_num(numbers)) / np.where(
            total > 0, total, np.nan
        )
    for name, extreme in (("mce_min", np.fmin), ("mce_max", np.fmax)):
        columns[name] = found = np.full(len(values), np.nan)
        extreme.at(found, group, rows["mce"].to_numpy(float))
    for name in ("platform", "source_file", "reported_as"):
        columns[name] = _listed(group, rows[name], len(values))
    return values.assign(**columns)


def _listed(group: NDArray[np.intp], texts: pd.Series, n_groups: int) -> pd.Series:
    """Each group's distinct texts, joined."""
    found: list[list[str]] = [[] for _ in range(n_groups)]
    for number, text in sorted(set(zip(group.tolist(), texts.tolist(), strict=True))):
        if text:
            found[number].append(text)
    return pd.Series(["; ".join(own) for own in found], dtype=str)


def within_slopes(rows: pd.DataFrame, scaled: ArrayLike, assumptions: Assumptions) -> pd.DataFrame:
    """Sums of squares about each study's own means: its evidence on the slope of `scaled`."""
    points = (
        rows[STUDY_KEYS].assign(x=smoldering(rows["mce"], assumptions), y=np.asarray(scaled, float)).dropna()
    )
    centred = points[["x", "y"]] - points.groupby(STUDY_KEYS)[["x", "y"]].transform("mean")
    x, y = centred["x"], centred["y"]
    sums = points[STUDY_KEYS].assign(xx=x * x, xy=x * y, yy=y * y, points=1).groupby(STUDY_KEYS).sum()
    return sums[sums["xx"] > 1e-6].reset_index()


def take_logs(values: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Add `y`, the logarithm, and `known_variance`.

    To leave out a study whose mean is not above zero would bias the factor up. It enters, with a wide
    error, at half the least that any study found. `y` is NaN where none found any.
    """
    found = values["value"].where(values["value"] > 0)
    least = found.groupby(values["quantity"]).transform("min")
    undetected = values["undetected"].where(found.notna(), 1.0)
    return values.assign(
        y=np.log(found.fillna(least / 2)),
        undetected=undetected,
        known_variance=values["shared_variance"] + (undetected * assumptions.undetected_sd) ** 2,
    )


def references(
    values: pd.DataFrame, biomes: list[str], compiled_mce: pd.Series, assumptions: Assumptions
) -> pd.DataFrame:
    """Each biome's reference MCE, where it comes from, and how ln(1 - MCE) varies among new studies.

    In order: the config; its field studies, each once; the compilation; its lab studies; other biomes.
    """
    studies = values[(values["quantity"] == INCOMPLETENESS) & (values["value"] <= 1 - LOWEST_MCE)]
    studies = studies.assign(weight=1 / (assumptions.mce_sd**2 + studies["shared_variance"]))

    def mean_mce(chosen: pd.DataFrame) -> pd.Series:
        total = (chosen["value"] * chosen["weight"]).groupby(chosen["biome"]).sum()
        return 1 - total / chosen.groupby("biome")["weight"].sum()

    field = studies[~studies["lab"]]
    table = pd.DataFrame({"mce": np.nan, "mce_basis": None}, index=pd.Index(biomes, name="biome"))

    def offer(basis: str, mce: pd.Series) -> None:
        offered = mce.reindex(table.index).astype(float)
        taken = table["mce"].isna() & offered.between(LOWEST_MCE, 1, inclusive="left")
        table.loc[taken, "mce"], table.loc[taken, "mce_basis"] = offered[taken], basis

    offer("config", pd.Series(assumptions.reference_mce))
    offer("field", mean_mce(field))
    offer("compilation", compiled_mce)
    offer("lab", mean_mce(studies[studies["lab"]]))
    if table["mce"].notna().any():
        distinct = table.index.isin(assumptions.distinct_biomes)
        offer("borrowed", pd.Series(table["mce"][~distinct].mean(), table.index[~distinct]))
        offer(
            "assumed",
            pd.Series(assumptions.typical_mce, table.index).mask(distinct, assumptions.smoldering_mce),
        )

    x = pd.Series(smoldering(1 - field["value"], assumptions), field.index)
    squares = ((x - x.groupby(field["biome"]).transform("mean")) ** 2).sum()
    dof = len(field) - field["biome"].nunique()
    variance = (assumptions.pooling_dof * assumptions.mce_sd**2 + squares) / (assumptions.pooling_dof + dof)
    precision = (1 / (variance + field["shared_variance"])).groupby(field["biome"]).sum()
    table["x_variance"] = variance
    table["x_error_variance"] = (1 / precision).reindex(table.index).fillna(variance)
    table.loc[table["mce_basis"] == "config", "x_error_variance"] = 0.0
    return table
