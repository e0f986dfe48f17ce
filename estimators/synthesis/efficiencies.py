"""Each biome's absorption and scattering per mass of BC, OC and PM2.5, and its scattering exponent."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.evidence import Floats, campaign_shares
from estimators.synthesis.optical_evidence import BLUE_NM, GREEN_NM, INFRARED_NM, Sample

CARRIERS = {"black": "BC", "brown": "OC", "scattering": "PM2.5"}
"""The mass to which each quantity is proportional."""
FactorAt = Callable[[str, str, float], float]
"""The recommended g/kg of a species in a biome at an MCE (NaN for the biome's own). NaN if there is none."""


@dataclass(frozen=True)
class Estimate:
    """A quantity per g of its carrier, or per kg of fuel where the biome has no factor for that."""

    value: float = np.nan
    variance: float = 0.0
    """Of the error of its ln; for the exponent, of its error."""
    studies: frozenset[str] = frozenset()
    own_share: float = 0.0


def efficiencies(
    samples: Sequence[Sample], biomes: list[str], factor_at: FactorAt, assumptions: Assumptions
) -> dict[str, dict[str, Estimate]]:
    """By biome: `black` (absorption at 870 nm), `brown` (at 401 nm), `scattering` (at 550 nm) and `sae`.

    A study that measured only SSA or AAE counts through the absorption that our BC implies. That reads high,
    since fires of high AAE have little BC. So it counts only in a biome that has nothing else.
    Where a biome has no BC either, `black` is 1 with no studies: only ratios can then be given.
    """
    tolerance = assumptions.wavelength_tolerance_nm
    mass = {
        name: np.array([factor_at(species, sample.biome, sample.mce) for sample in samples])
        for name, species in CARRIERS.items()
    }

    def pooled(
        name: str, values: Sequence[float], assumed: Sequence[bool], prior: float
    ) -> dict[str, Estimate]:
        carried = {biome: name == "sae" or factor_at(CARRIERS[name], biome, np.nan) > 0 for biome in biomes}
        per = np.array(values) / (1.0 if name == "sae" else np.where(mass[name] > 0, mass[name], 1.0))
        return _pooled(samples, per, np.array(assumed, bool), carried, prior, name == "sae", assumptions)

    def modelled(name: str, estimates: dict[str, Estimate]) -> np.ndarray:
        return np.array([estimates[sample.biome].value for sample in samples]) * np.where(
            mass[name] > 0, mass[name], 1.0
        )

    never = [False] * len(samples)
    measured = np.array([sample.black(tolerance) for sample in samples])
    black = pooled("black", measured.tolist(), never, np.nan)
    for biome in biomes:
        if factor_at("BC", biome, np.nan) > 0:
            black[biome] = Estimate(assumptions.bc_absorption_m2_per_g)
        elif np.isnan(black[biome].value):
            black[biome] = Estimate(1.0)
    blacks = np.where(np.isnan(measured), modelled("black", black), measured)
    browns = [sample.brown(own, tolerance) for sample, own in zip(samples, blacks, strict=True)]
    brown = pooled("brown", browns, [not sample.absorption for sample in samples], np.nan)

    exponents = np.array([sample.scattering_exponent(tolerance) for sample in samples])
    sae = pooled("sae", exponents.tolist(), never, assumptions.scattering_exponent)
    exponents = np.where(np.isnan(exponents), [sae[sample.biome].value for sample in samples], exponents)
    greens = []
    for sample, own, extra, exponent in zip(
        samples, blacks, np.where(np.isnan(browns), modelled("brown", brown), browns), exponents, strict=True
    ):
        spectrum = sample.scattering or {
            nm: odds * float(absorption(own, np.maximum(extra, 0), nm))
            for nm, odds in sample.albedo_odds.items()
        }
        moved = [value * (nm / GREEN_NM) ** exponent for nm, value in spectrum.items() if np.isfinite(value)]
        greens.append(float(np.mean(moved)) if moved else np.nan)
    assumed = [not sample.scattering for sample in samples]
    scattering = pooled("scattering", greens, assumed, assumptions.scattering_m2_per_g)
    return {
        biome: {
            "black": black[biome],
            "brown": brown[biome],
            "scattering": scattering[biome],
            "sae": sae[biome],
        }
        for biome in biomes
    }


def absorption(black: Floats, brown: Floats, nm: float) -> Floats:
    """A power law from 401 to 870 nm. Beyond that only black carbon absorbs, as 1 / wavelength."""
    if nm >= INFRARED_NM:
        return black * (INFRARED_NM / nm)
    at_blue = black * (INFRARED_NM / BLUE_NM) + brown
    share = float(np.log(INFRARED_NM / nm) / np.log(INFRARED_NM / BLUE_NM))
    return black ** (1 - share) * at_blue**share


def _pooled(
    samples: Sequence[Sample],
    values: np.ndarray,
    assumed: np.ndarray,
    carried: dict[str, bool],
    prior: float,
    is_exponent: bool,
    assumptions: Assumptions,
) -> dict[str, Estimate]:
    """Each biome's weighted mean, drawn toward that of the other biomes and the cited `prior`.

    Nothing passes between a distinct biome and the others, nor to or from one that lacks the carrier.
    """
    keys = ["study", "campaign", "biome", "lab"]
    facts = {name: [getattr(sample, name) for sample in samples] for name in (*keys, "n", "shared_variance")}
    rows = pd.DataFrame({**facts, "value": values, "assumed": assumed})[np.isfinite(values)]
    rows = rows[rows["assumed"] == rows.groupby("biome")["assumed"].transform("min")]
    rows = rows.assign(value=rows["value"] * rows["n"]).groupby([*keys, "assumed"], as_index=False)
    studies = rows.sum().assign(shared_variance=rows["shared_variance"].mean()["shared_variance"])
    between = assumptions.study_sd**2
    variance = between * (1 + 2 * studies["assumed"]) + assumptions.fire_sd**2 / studies["n"]
    weight = campaign_shares(studies.assign(quantity="")) / (variance + studies["shared_variance"])
    studies = studies.assign(weight=weight, total=weight * studies["value"] / studies["n"])
    sums = studies.groupby("biome")[["weight", "total"]].sum().reindex(list(carried), fill_value=0.0)
    lends = np.array([has and biome not in assumptions.distinct_biomes for biome, has in carried.items()])
    say = (lends & ~sums.index.isin(studies["biome"][studies["assumed"]])) / (
        1 + sums["weight"] * assumptions.biome_sd**2
    )

    found, offered = {}, sums.to_numpy(float) * say.to_numpy(float)[:, None]
    for number, (biome, has_carrier) in enumerate(carried.items()):
        borrows = lends[number]
        lent_weight, lent = np.delete(offered, number, axis=0).sum(axis=0) * borrows
        if has_carrier and np.isfinite(prior):
            lent_weight, lent = lent_weight + 1 / between, lent + prior / between
        widening = 1.0 if borrows else assumptions.distinct_biome_widening
        kept = 1 / (1 + lent_weight * (assumptions.biome_sd * widening) ** 2)
        own_weight, own = sums["weight"][biome], sums["total"][biome]
        if not (precision := own_weight + kept * lent_weight):
            found[biome] = Estimate()
            continue
        mean, names = (own + kept * lent) / precision, frozenset(studies["study"][studies["biome"] == biome])
        found[biome] = Estimate(
            mean if is_exponent else max(mean, 0.0), 1 / precision, names, own_weight / precision
        )
    return found
