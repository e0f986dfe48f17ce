"""Recommended emission factors: from the evidence of one pool of biomes to the parameters of each biome."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimators.synthesis import curves as curving
from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.chemistry import INCOMPLETENESS, OXIDE_CARBON
from estimators.synthesis.combustion import biome_mces, place_mces
from estimators.synthesis.consistency import reconcile
from estimators.synthesis.departures import Departure, departures
from estimators.synthesis.evidence import (
    STUDY_KEYS,
    Floats,
    positive,
    sampled_places,
    site_values,
    smoldering,
    study_values,
)
from estimators.synthesis.places import WHOLE, Places, lay_out
from estimators.synthesis.regression import Fit, fit_means
from estimators.synthesis.wholes import Curves, with_room_for_wholes, with_wholes

_NOT_FITTED = ("CO2", "CO", INCOMPLETENESS)


@dataclass(frozen=True)
class Evidence:
    """What one pool of biomes is fitted to. Each study's part is worked out from that study alone."""

    values: pd.DataFrame
    """By quantity, study and biome."""
    sites: pd.DataFrame
    """The same by area and season too."""
    sampled: pd.DataFrame
    """Where each study was."""
    compiled: pd.DataFrame
    """From `curves.compiled_values`."""
    ratios: pd.DataFrame
    """Satellites' ratios of NOx: `study`, `biome`, `area`, `season`, `ratio` and `ratio_se`."""
    masses: pd.DataFrame
    """The view `burned_mass`, and whether each row is `built_in`."""

    @classmethod
    def of(
        cls,
        rows: pd.DataFrame,
        optics: pd.DataFrame,
        compiled: pd.DataFrame,
        ratios: pd.DataFrame,
        masses: pd.DataFrame,
        assumptions: Assumptions,
    ) -> "Evidence":
        """From `evidence.factor_rows`, and the optical rows after `evidence.tidy`, which may add places."""
        values = study_values(rows, STUDY_KEYS, assumptions)
        return cls(
            values, site_values(rows, assumptions), sampled_places(rows, optics), compiled, ratios, masses
        )

    @property
    def n_undetected(self) -> int:
        """How many study means hold values below detection, or are not above zero."""
        values = self.values[~self.values["quantity"].isin([INCOMPLETENESS, OXIDE_CARBON])]
        return int(((values["undetected"] > 0) | (values["value"] <= 0)).sum())

    def without(self, study: str) -> "Evidence":
        """As if the study had never been, for any species."""
        values, sites, sampled = (
            rows[rows["study"] != study] for rows in (self.values, self.sites, self.sampled)
        )
        return replace(self, values=values, sites=sites, sampled=sampled)


@dataclass(frozen=True)
class Biome:
    """A biome's factors in each of its cells."""

    name: str
    places: Places
    cells: pd.DataFrame
    """From `combustion.place_mces`."""
    curves: Curves
    departures: dict[str, Departure]
    """By fitted quantity."""
    raw: Floats
    """Species by cells, in g/kg at each cell's MCE."""
    values: Floats
    """The same after `consistency.reconcile`."""

    def over_mce(self, cell: int, mces: Floats, assumptions: Assumptions) -> tuple[Floats, Floats]:
        """Species by `mces` in a cell: its values moved along their slopes, and those reconciled again."""
        x = smoldering(np.append(mces, self.cells["mce"].to_numpy()[cell]), assumptions)
        step = np.nan_to_num(x) - np.nan_to_num(x[-1])
        moved = self.values[:, cell, None] * np.exp(np.nan_to_num(self.curves["slope"])[:, None] * step)
        return moved[:, :-1], reconcile(moved, self.curves, self.name, assumptions, carbon_of=-1)[:, :-1]


@dataclass(frozen=True)
class Synthesis:
    """The biomes of one pool, and the fit behind them."""

    biomes: dict[str, Biome]
    fit: Fit


def synthesise(
    evidence: Evidence,
    traits: pd.DataFrame,
    names: list[str],
    assumptions: Assumptions,
    wanted: Collection[str] | None = None,
) -> Synthesis:
    """Fit the biomes `names`, which may borrow from each other, and give all of them or those `wanted`.

    The steps are those of docs/synthesis.md: each place's MCE, the regression on MCE, each place's departure
    from it, the sums, and the mean over places by burned mass. `traits` is from `chemistry.describe`.
    """
    priors = biome_mces(evidence.values, names, curving.compiled_mces(evidence.compiled), assumptions)
    layouts, cells = {}, {}
    for name in names:
        sites, sampled, ratios, masses = (
            rows[rows["biome"] == name]
            for rows in (evidence.sites, evidence.sampled, evidence.ratios, evidence.masses)
        )
        layouts[name] = lay_out(sampled, ratios, masses, assumptions)
        cells[name] = place_mces(layouts[name], sites, masses, priors.loc[name], assumptions)
    mces = pd.Series({name: cells[name].at[WHOLE, "mce"] for name in names})

    values = positive(evidence.values[~evidence.values["quantity"].isin(_NOT_FITTED)], assumptions)
    fit = fit_means(values.dropna(subset="y"), traits, mces, assumptions)
    fitted = curving.fitted_curves(fit)
    fallback = curving.fallback_curves(evidence.compiled, values[values["y"].isna()], traits, assumptions)
    sites, studies = fitted_sites(evidence.sites, fit), values["study"].to_numpy(object)
    studies_of = {name: set(studies[rows]) for name, rows in values.groupby("quantity").indices.items()}
    pm10_ratio = _pm10_ratio(evidence.values, assumptions)

    biomes = {}
    for name in names if wanted is None else wanted:
        own_fit, own_fallback, own_sites, ratios = (
            rows[rows["biome"] == name] for rows in (fitted, fallback, sites, evidence.ratios)
        )
        frame = with_room_for_wholes(
            curving.biome_curves(own_fit, own_fallback, mces[name], assumptions), traits
        )
        x = float(np.nan_to_num(smoldering(mces[name], assumptions)))
        curves = with_wholes(frame, studies_of, x, pm10_ratio, assumptions)
        moved = departures(layouts[name], own_sites, cells[name]["mce"].to_numpy(), ratios, assumptions)
        biomes[name] = _averaged(name, layouts[name], cells[name], curves, moved, assumptions)
    return Synthesis(biomes, fit)


def fitted_sites(sites: pd.DataFrame, fit: Fit) -> pd.DataFrame:
    """The sites of the fitted quantities, with what `departures` needs to know of the fit."""
    keys = ["quantity", "biome"]
    studies = fit.values[[*keys, "study", "lab", "spread", "weight"]].assign(
        adjustment=fit.values["lab_adjustment"] * fit.values["study_adjustment"],
        study_n=fit.values["n"],
        study_x=fit.values["x"],
        known_variance=fit.values["known_variance"],
        total_weight=fit.values.groupby(keys)["weight"].transform("sum"),
    )
    sites = sites.merge(studies).merge(fit.levels[[*keys, "scale", "slope", "dispersion", "own_share"]])
    in_study = sites["n"] / sites["study_n"]
    return sites.assign(in_mean=sites["own_share"] * sites["weight"] / sites["total_weight"] * in_study)


def _pm10_ratio(values: pd.DataFrame, assumptions: Assumptions) -> tuple[float, str]:
    """PM10 over PM2.5 in the studies that measured both, or else the cited ratio."""
    sizes = values[values["quantity"].isin(["PM2.5", "PM10"]) & (values["reported_as"] == "")]
    both = sizes.pivot(index=["study", "biome", "lab"], columns="quantity", values="value")
    both = both.reindex(columns=["PM2.5", "PM10"]).astype(float)
    both = both[(both["PM10"] > both["PM2.5"]) & (both["PM2.5"] > 0)]
    if both.empty:
        return assumptions.pm10_per_pm25, "the setting pm10_per_pm25"
    studies = ", ".join(sorted(set(both.index.get_level_values("study"))))
    return float(both["PM10"].sum() / both["PM2.5"].sum()), f"as in {studies}"


def _averaged(
    name: str,
    places: Places,
    cells: pd.DataFrame,
    curves: Curves,
    moved: dict[str, Departure],
    assumptions: Assumptions,
) -> Biome:
    """Evaluate each leaf at its MCE, reconcile it, and average the leaves to the other cells."""
    raw = np.nan_to_num(curves.at(np.nan_to_num(smoldering(cells["mce"], assumptions))[places.leaves]))
    for row, quantity in enumerate(curves["varies_as"]):
        if quantity in moved:
            raw[row] *= moved[quantity].factor[places.leaves]
    # A compilation's figure is that of the whole biome, so its places must average to it.
    compiled = np.flatnonzero(pd.notna(curves["compilation"]) & (curves["scale"] > 0))
    stated = curves.masses(compiled, np.ones(len(compiled)))
    raw[compiled] *= (stated / (raw[compiled] @ places.mean[WHOLE]))[:, None]
    values = reconcile(raw, curves, name, assumptions)
    return Biome(name, places, cells, curves, moved, raw @ places.mean.T, values @ places.mean.T)
