"""A curve per species and biome: its factor at the reference MCE, its slope, its errors and its standing.

A curve comes from the fit, else from a compilation, else from a species that it must agree with.
"""

import numpy as np
import pandas as pd

from estimators.constants import NO_PER_NO2
from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.chemistry import (
    ASSUMED_SPLIT,
    CARBON_PER_CO,
    CARBON_PER_CO2,
    NITROGEN_OXIDES,
    OXIDE_CARBON,
    implied_mce,
    oxide_carbon,
)
from estimators.synthesis.pooling import Pooled, largest_mean_shift, support

_RANKS = {"measured": 3.0, "compilation": 2.0, "borrowed": 1.0, "not_detected": 0.0}


def fitted_curves(pooled: Pooled) -> pd.DataFrame:
    """Curves of the arithmetic mean, by quantity and biome."""
    weights = pooled.weights
    curves = pooled.levels.set_index(["quantity", "biome"]).join(support(weights))
    curves["mean_factor"] = _mean_factors(weights, curves["study_variance"])
    curves["ef"] = np.exp(curves["y"]) * curves["mean_factor"]
    curves["basis"] = np.where(curves["n_studies"] > 0, "measured", "borrowed")
    curves["rank"] = curves["basis"].map(_RANKS).astype(float)
    own = weights[(weights["biome"] == weights["target"]) & (weights["reported_as"] != "")]
    through = own.groupby(["quantity", "biome"])["reported_as"].first().reindex(curves.index)
    indirect = through.notna() & ~curves["direct"]
    curves.loc[indirect, "basis"] = "derived"
    curves["note"] = ("from " + through[indirect].astype(str)).reindex(curves.index).fillna("")
    return curves.drop(columns=["y", "direct"]).reset_index()


def _mean_factors(weights: pd.DataFrame, study_variance: pd.Series) -> pd.Series:
    """The step from the fit's geometric mean to the arithmetic one, by quantity and biome.

    It is the ratio of the two among the studies themselves (Duan's smearing), so one study keeps its value.
    A study that is high in everything counts as high: its fires may be. Lab studies count only where there is
    none from the field, since they differ by the fuels that they chose.
    """
    cells = [weights["quantity"], weights["target"].rename("biome")]
    lab_only = weights["lab"].groupby(cells).transform("all")
    weight = weights["weight"].where(lab_only | ~weights["lab"], 0.0)
    smeared = (weight * np.exp(weights["departure"])).groupby(cells).sum() / weight.groupby(cells).sum()
    limit = np.exp(largest_mean_shift(study_variance))
    return smeared.reindex(study_variance.index).clip(1, limit)


def compiled_values(compiled: pd.DataFrame) -> pd.DataFrame:
    """One value per species and biome, from the compilation with the lowest `priority` that has one."""
    rows = compiled[compiled["ef_g_per_kg"] >= 0].rename(columns={"species": "quantity"})
    keys = ["quantity", "biome"]
    rows = rows[rows["priority"] == rows.groupby(keys)["priority"].transform("min")]
    # A compilation's figure for the whole biome goes before its figures for places in it.
    split = (rows[["ecoregion", "season"]] != "all").sum(axis=1)
    rows = rows[split == split.groupby([rows[key] for key in keys]).transform("min")]
    rows = rows.astype({"ef_g_per_kg": float, "sd_g_per_kg": float, "mce": float})
    return rows.groupby(keys, as_index=False).agg(
        ef=("ef_g_per_kg", "mean"),
        sd=("sd_g_per_kg", "mean"),
        mce=("mce", "mean"),
        priority=("priority", "first"),
        compilation=("study", "min"),
        source_file=("source_file", "min"),
    )


def compiled_mces(values: pd.DataFrame) -> pd.Series:
    """The MCE that a compilation's CO2 and CO imply for each biome, else the one it states."""
    gases = values.pivot(index="biome", columns="quantity", values="ef").reindex(columns=["CO2", "CO"])
    implied = pd.Series(implied_mce(gases["CO2"], gases["CO"]), gases.index)
    return implied.fillna(values.groupby("biome")["mce"].mean())


def fallback_curves(values: pd.DataFrame, undetected: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Level curves: the compilations' values, and zero for what a biome's studies sought and none found."""
    mces = compiled_mces(values)
    gases = values[values["quantity"].isin(["CO2", "CO"])]
    both = gases.pivot(index="biome", columns="quantity", values="ef").reindex(
        index=mces.index, columns=["CO2", "CO"]
    )
    carbon = pd.Series(oxide_carbon(both["CO2"], both["CO"], mces), mces.index)
    oxides = gases.drop_duplicates("biome").assign(quantity=OXIDE_CARBON, sd=np.nan)
    oxides["ef"] = oxides["biome"].map(carbon).astype(float)
    rows = pd.concat([values, oxides.dropna(subset="ef")], ignore_index=True).assign(
        basis="compilation", n_studies=0
    )
    rows["mce_min"] = rows["mce_max"] = rows["biome"].map(mces).astype(float)
    rows["note"] = (
        "from " + rows["compilation"].astype(str) + np.where(rows["sd"] > 0, "", "; errors assumed")
    )
    zeros = undetected.groupby(["quantity", "biome"], as_index=False).agg(n_studies=("study", "nunique"))
    zeros = zeros.assign(ef=0.0, basis="not_detected", note="no study found any", priority=0)
    rows = pd.concat([rows, zeros], ignore_index=True).drop_duplicates(["quantity", "biome"])

    assumed = (2 * assumptions.study_sd**2 + 3 * assumptions.shared_sd**2) * np.where(
        rows["quantity"] == OXIDE_CARBON, assumptions.carbon_spread**2, 1.0
    )
    stated = np.log1p(
        (rows["sd"].where(rows["sd"] > 0) / rows["ef"].where(rows["ef"] > 0)).astype(float) ** 2
    )
    variance = stated.fillna(pd.Series(assumed, rows.index))
    return rows.drop(columns=["sd", "mce", "priority"]).assign(
        rank=rows["basis"].map(_RANKS).astype(float) - rows["priority"] / 100,
        slope=0.0,
        mean_factor=1.0,
        error_variance=variance / 2,
        study_variance=variance / 2,
        family_variance=0.0,
        slope_variance=0.0,
        covariance=0.0,
        measured_share=(rows["basis"] == "not_detected").astype(float),
    )


def choose_curves(fitted: pd.DataFrame, fallback: pd.DataFrame, biome: str) -> pd.DataFrame:
    """A biome's curves by species. Its compilation goes before a loan, and borrows only the slope."""
    fallback = fallback[fallback["biome"] == biome].set_index("quantity")
    chosen = [fallback]
    if len(fitted):
        fitted = fitted[fitted["biome"] == biome].set_index("quantity")
        compiled = fitted.index.isin(fallback.index[fallback["basis"] == "compilation"])
        displaced = (fitted["basis"] == "borrowed") & compiled
        fallback.update(fitted.loc[displaced, ["slope", "slope_variance"]])
        fitted = fitted[~displaced]
        chosen = [fitted, fallback[~fallback.index.isin(fitted.index)]]
    curves = pd.concat([part for part in chosen if len(part)] or chosen)
    curves = curves.reindex(columns=curves.columns.union(fallback.columns)).drop(columns="biome")
    return curves.assign(follows=curves.index, mce_role="").rename_axis("species")


def with_carbon_oxides(curves: pd.DataFrame, mce: float, assumptions: Assumptions) -> pd.DataFrame:
    """Replace the oxides' carbon by CO2 and CO. With no MCE known there is no CO to give."""
    if OXIDE_CARBON not in curves.index:
        return curves
    carbon = curves.loc[OXIDE_CARBON]
    known = np.isfinite(mce)
    mce = mce if known else assumptions.typical_mce
    shares = (
        {"CO2": mce / CARBON_PER_CO2, "CO": (1 - mce) / CARBON_PER_CO}
        if known
        else {"CO2": mce / CARBON_PER_CO2}
    )
    rows = curves.loc[[OXIDE_CARBON] * len(shares)].set_axis(list(shares))
    rows = rows.assign(ef=[carbon["ef"] * share for share in shares.values()], mce_role=list(shares))
    for name in shares:
        if carbon["note"] == f"from {name}":
            rows.loc[name, ["basis", "note"]] = ["measured", ""]
    if carbon["basis"] == "compilation" and abs(mce - carbon["mce_min"]) > 1e-9:
        rows = rows.assign(basis="derived", note=f"the biome's MCE, and carbon {carbon['note']}")
    return pd.concat([curves.drop(index=[OXIDE_CARBON, *shares], errors="ignore"), rows])


def with_nitrogen_oxides(curves: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Give NOx, NO and NO2 all a curve. NOx is `summed` from the two if either is the better known."""
    rank = curves["rank"].reindex(NITROGEN_OXIDES).fillna(-1.0)
    if rank["NOx"] < 0 and rank.drop("NOx").min() < 0:
        return curves.assign(summed=False)
    curves = curves.assign(summed=False)
    per_no = {"NOx": 1.0, "NO": 1.0, "NO2": 1 / NO_PER_NO2}
    share = {"NO": 1 - assumptions.no2_share, "NO2": assumptions.no2_share}
    as_no = curves["ef"].reindex(NITROGEN_OXIDES) / pd.Series(per_no)
    better, worse = ("NO", "NO2") if rank["NO"] >= rank["NO2"] else ("NO2", "NO")

    def derive(species: str, parent: str, ef_as_no: float, note: str) -> None:
        nonlocal curves
        row = curves.loc[[parent]].rename(index={parent: species})
        row = row.assign(ef=ef_as_no * per_no[species], basis="derived", note=note)
        curves = pd.concat([curves.drop(index=species, errors="ignore"), row])

    if rank[better] > rank["NOx"]:
        if rank[worse] < 0:
            as_no[worse] = as_no[better] * share[worse] / share[better]
            derive(worse, better, as_no[worse], f"from {better} and an assumed ratio")
        derive("NOx", better, as_no[better] + as_no[worse], "NO + NO2")
        curves.loc["NOx", "summed"] = True
    elif rank[worse] < rank[better] == rank["NOx"] and as_no[better] < as_no["NOx"]:
        derive(worse, "NOx", as_no["NOx"] - as_no[better], f"NOx less {better}")
    elif rank[worse] < 0 or as_no[better] + as_no[worse] == 0:
        for species in share:
            derive(species, "NOx", as_no["NOx"] * share[species], ASSUMED_SPLIT)
    else:
        for species in share:
            if rank[species] < rank["NOx"]:
                curves.loc[species, ["basis", "note"]] = [
                    "derived",
                    "NOx split by the ratio measured elsewhere",
                ]
    return curves


def nmoc_members(curves: pd.DataFrame, reported: pd.DataFrame, assumptions: Assumptions) -> pd.Series:
    """Which curves add up to gaseous NMOC with nothing counted twice.

    Only species of one formula can overlap. Of each formula the named compounds enter, unless they fall well
    short of a lump, or of the unnamed isomers that one study lists side by side in `reported`.
    """
    gases = (
        curves.loc[curves["nmoc"], ["formula", "named", "total", "ef"]].rename_axis("quantity").reset_index()
    )
    named = gases[gases["named"]]
    unnamed = gases[~gases["named"]].merge(reported, how="left")
    unnamed["account"] = unnamed["study"].mask(unnamed["total"]).fillna(unnamed["quantity"])
    unnamed = unnamed.drop_duplicates(["quantity", "account"])
    accounts = unnamed.groupby(["formula", "account"], as_index=False)["ef"].sum()
    largest = accounts.sort_values("ef", ascending=False, kind="stable").drop_duplicates("formula")
    covered = largest["formula"].map(named.groupby("formula")["ef"].sum()).astype(float).fillna(-1.0)
    preferred = largest[covered < assumptions.isomer_cover * largest["ef"]]
    members = [
        *named.loc[~named["formula"].isin(preferred["formula"]), "quantity"],
        *unnamed.merge(preferred[["formula", "account"]])["quantity"],
    ]
    return pd.Series(curves.index.isin(members), curves.index)


def with_nmoc(curves: pd.DataFrame, assumptions: Assumptions) -> pd.DataFrame:
    """Sum NMOC from its members where they cover enough formulas, unless a measured total is larger."""
    members = curves[curves["in_nmoc"]]
    total = members["ef"].sum()
    if members.loc[members["basis"] != "not_detected", "formula"].nunique() < assumptions.nmoc_min_formulas:
        return curves
    if (
        "NMOC" in curves.index
        and curves.loc["NMOC", "basis"] == "measured"
        and curves.loc["NMOC", "ef"] > total
    ):
        return curves
    share = members["ef"] / total
    family = share @ members["family_variance"]
    study = family + share**2 @ (members["study_variance"] - members["family_variance"])
    narrowing = study / (share @ members["study_variance"])  # the members' own errors partly cancel
    row = members.loc[[share.idxmax()]].set_axis(["NMOC"])
    row = row.assign(
        **{name: share @ members[name] for name in ("slope", "mean_factor")},
        measured_share=min(share @ members["measured_share"], 1.0),
        **{
            name: share @ members[name] * narrowing
            for name in ("error_variance", "slope_variance", "covariance")
        },
        ef=total,
        study_variance=study,
        n_studies=members["n_studies"].max(),
        basis="derived",
        note=f"sum of {len(members)} organic gases",
        in_nmoc=False,
        summed=True,
        carbon_fraction=0.0,
    )
    return pd.concat([curves.drop(index="NMOC", errors="ignore"), row])
