"""What a study's optical measurements, whichever they are, say of the four quantities that fix the rest."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.synthesis.evidence import codes, group_mean, tidy

BLUE_NM, GREEN_NM, INFRARED_NM = 401.0, 550.0, 870.0
_ONLY_BLACK_ABSORBS_NM = 800.0
_HIGHEST_SSA = 0.999
_PART_OF_ABSORPTION = ("black_carbon_absorption", "brown_carbon_absorption")


def optical_rows(measured: pd.DataFrame) -> pd.DataFrame:
    """The rows of `measured_optics` after `evidence.tidy`. A property of a pair has the wavelength 0."""
    wavelength = measured["wavelength_nm"].astype(float).fillna(0.0)
    quantity = measured["property"].astype(str) + " " + wavelength.astype(str)
    rows = tidy(measured.assign(quantity=quantity, wavelength_nm=wavelength))
    return rows[np.isfinite(rows["value"])]


@dataclass(frozen=True)
class Sample:
    """The mean smoke of the fires of one study and biome in which the same things were measured."""

    study: str
    campaign: str
    biome: str
    lab: bool
    n: float
    mce: float
    shared_variance: float
    means: dict[str, dict[float, float]]
    """By property, then wavelength."""

    def of(self, name: str) -> dict[float, float]:
        """A property's means by wavelength."""
        return self.means.get(name, {})

    @property
    def albedo_odds(self) -> dict[float, float]:
        """Scattering over absorption."""
        ssa = {nm: min(value, _HIGHEST_SSA) for nm, value in self.of("ssa").items() if nm and value > 0}
        return {nm: value / (1 - value) for nm, value in ssa.items()}

    @property
    def absorption(self) -> dict[float, float]:
        """In m2/kg: as measured, as the sum of its parts, or from scattering and SSA."""
        black, brown = (self.of(name) for name in _PART_OF_ABSORPTION)
        odds, scattering = self.albedo_odds, self.of("scattering")
        found = {nm: scattering[nm] / odds[nm] for nm in odds.keys() & scattering.keys()}
        if at_infrared := [value * nm / INFRARED_NM for nm, value in black.items() if nm]:
            found[INFRARED_NM] = at_infrared[-1]
        found |= {nm: black[nm] + brown[nm] for nm in black.keys() & brown.keys()} | self.of("absorption")
        return {nm: value for nm, value in found.items() if nm and value > 0}

    @property
    def scattering(self) -> dict[float, float]:
        """In m2/kg: as measured, or from absorption and SSA."""
        odds, absorption = self.albedo_odds, self.absorption
        found = {nm: absorption[nm] * odds[nm] for nm in odds.keys() & absorption.keys()}
        return {nm: value for nm, value in (found | self.of("scattering")).items() if nm and value > 0}

    def absorption_exponent(self, tolerance_nm: float) -> float:
        """AAE from two wavelengths, or as reported; NaN if neither."""
        ratio = self.of("absorption_ratio").get(0.0, 0.0)
        from_ratio = np.log(ratio) / np.log(INFRARED_NM / BLUE_NM) if ratio > 0 else np.nan
        return _exponent(self.absorption, tolerance_nm, next(iter(self.of("aae").values()), from_ratio))

    def scattering_exponent(self, tolerance_nm: float) -> float:
        """SAE from two wavelengths, or as reported; NaN if neither."""
        return _exponent(self.scattering, tolerance_nm, next(iter(self.of("sae").values()), np.nan))

    def black(self, tolerance_nm: float) -> float:
        """Absorption at 870 nm, all of which is taken to be black carbon's; NaN if it cannot be told."""
        if not (absorption := self.absorption):
            return np.nan
        nm = min(absorption, key=lambda nm: abs(nm - INFRARED_NM))
        exponent = 1.0 if nm >= _ONLY_BLACK_ABSORBS_NM else self.absorption_exponent(tolerance_nm)
        return float(absorption[nm] * (nm / INFRARED_NM) ** exponent)

    def brown(self, black: float, tolerance_nm: float) -> float:
        """Absorption at 401 nm beyond black carbon's, given `black` at 870 nm; NaN if it cannot be told."""
        exponent = self.absorption_exponent(tolerance_nm)
        if np.isnan(exponent) and black > 0:
            given = {
                nm: value + black * INFRARED_NM / nm
                for nm, value in self.of(_PART_OF_ABSORPTION[1]).items()
                if nm
            }
            visible = {
                nm: value
                for nm, value in (given | self.absorption).items()
                if nm < _ONLY_BLACK_ABSORBS_NM and value > 0
            }
            exponent = _exponent({**visible, INFRARED_NM: black}, tolerance_nm, np.nan)
        return float(black * ((INFRARED_NM / BLUE_NM) ** exponent - INFRARED_NM / BLUE_NM))


def _exponent(spectrum: dict[float, float], tolerance_nm: float, otherwise: float) -> float:
    """The Ångström exponent between the ends of a spectrum."""
    short, long = min(spectrum, default=0.0), max(spectrum, default=0.0)
    if long - short <= tolerance_nm:
        return otherwise
    return float(np.log(spectrum[short] / spectrum[long]) / np.log(long / short))


def samples(rows: pd.DataFrame) -> Iterator[Sample]:
    """From `optical_rows`. Fires are averaged first: near an SSA of 1, a single fire's odds are noise."""
    fire, n = rows["fire_number"].to_numpy(), rows["n"].to_numpy(float)
    measured = rows.groupby("fire_number")["quantity"].agg(lambda names: "; ".join(sorted(set(names))))
    keys = ["study", "campaign", "biome", "lab"]
    sample = codes(rows.assign(measured=rows["fire_number"].map(measured)), [*keys, "measured"])
    entry = codes(rows.assign(sample=sample), ["sample", "property", "wavelength_nm"])
    first = np.unique(entry, return_index=True)[1]
    means: dict[int, dict[str, dict[float, float]]] = defaultdict(lambda: defaultdict(dict))
    names, wavelengths = (rows[name].iloc[first].tolist() for name in ("property", "wavelength_nm"))
    for number, name, nm, mean in zip(
        sample[first], names, wavelengths, group_mean(entry, rows["value"], n), strict=True
    ):
        means[number][name][nm] = mean
    once = np.unique(fire, return_index=True)[1]
    fires = rows.iloc[once].groupby([sample[once], *keys])
    facts = fires[["mce", "shared_variance"]].mean().assign(n=fires["n"].sum())
    for (number, study, campaign, biome, lab), mce, variance, count in facts.itertuples():
        yield Sample(study, campaign, biome, bool(lab), count, mce, variance, dict(means[number]))
