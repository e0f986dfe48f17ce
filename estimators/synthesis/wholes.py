"""Sums and lumps of species: which are computed from their parts, and which only must not be less."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from math import fsum

import numpy as np
import pandas as pd

from estimators.constants import NO_PER_NO2
from estimators.synthesis.assumptions import Assumptions
from estimators.synthesis.chemistry import ASSUMED_SPLIT
from estimators.synthesis.curves import RANKS
from estimators.synthesis.evidence import Floats, Integers

# Parts come before the wholes that hold them.
_ISOMER_LUMPS = {
    "m,p-xylene": ("m-Xylene", "p-Xylene"),
    "xylenes": ("o-xylene", "m,p-xylene"),
    "C8 aromatics": ("xylenes", "ethylbenzene"),
    "cresols": ("Phenol, 2-methyl", "Phenol, 3+4-methyl"),
    "acetone+propanal": ("acetone", "propanal"),
    "MVK+MACR": ("MVK", "methacrolein", "Crotonaldehyde"),
    "2+3-methylpentane": ("2-methylpentane", "3-methylpentane"),
}
# GFED's lumps, in g of carbon, by the recipes of NEIVA v1.1 (Binte Shahid et al. 2024).
_CARBON_LUMPS = {
    "Toluene_lump": ("benzene", "toluene", "xylenes"),
    "Higher_Alkenes": (
        "1-butene", "i-butene", "trans-2-butene", "cis-2-butene",
        "1-pentene", "trans-2-pentene", "cis-2-pentene", "1-hexene", "1-octene",
    ),
    "Higher_Alkanes": (
        "n-butane", "i-butane", "n-pentane", "i-pentane", "n-hexane", "2-methylpentane", "n-heptane",
    ),
}  # fmt: skip
_DERIVABLE = ("NOx", "NO", "NO2", "PM10", "TPC", "xylenes", *_CARBON_LUMPS, "NMHC", "NMOC")
_VARIANCES = ("level_variance", "covariance", "slope_variance", "dispersion")
_NUMBERS = ("scale", "slope", *_VARIANCES, "own_share", "rank", "n_studies", "mce_min", "mce_max")
_PART_CORRELATION = 1 / 3  # of two parts' errors: a study that is high in one tends to be high in the other


@dataclass(frozen=True)
class Whole:
    """A row that is at least, or if `summed` exactly, weights · parts."""

    row: int
    parts: Integers
    weights: Floats
    summed: bool


@dataclass
class Curves:
    """A biome's curves as arrays with an entry per species, and the relations among them."""

    columns: dict[str, np.ndarray]
    x: float
    """ln[(1 - MCE) / (1 - typical MCE)] of the biome."""
    wholes: list[Whole] = field(default_factory=list)
    splits_nox: bool = False
    """Whether NO and NO2 are scaled to add up to NOx."""

    def __post_init__(self) -> None:
        present = np.flatnonzero(np.isfinite(self["scale"]))
        self.rows: dict[str, int] = dict(zip(self["species"][present], present.tolist(), strict=True))

    def __getitem__(self, name: str) -> np.ndarray:
        return self.columns[name]

    def at(self, x: Floats) -> Floats:
        """Species by values of x, before the species are made to agree."""
        return self["scale"][:, None] * np.exp(self["slope"][:, None] * x)

    def rank(self, species: str) -> float:
        """How well a species is known; -1 if it has no curve."""
        return float(self["rank"][self.rows[species]]) if species in self.rows else -1.0

    def relate(self, species: str, parts: dict[str, float], note: str = "") -> None:
        """Keep a species at or above its weighted parts. With a `note` it becomes their sum."""
        rows = np.array([self.rows[part] for part in parts if part in self.rows], np.intp)
        weights = np.array([weight for part, weight in parts.items() if part in self.rows])
        if len(rows) and note:
            self.rows[species] = int(np.flatnonzero(self["species"] == species)[0])
            self._derive(self.rows[species], rows, weights, note)
        if len(rows) and species in self.rows:
            self.wholes.append(Whole(self.rows[species], rows, weights, bool(note)))

    def masses(self, rows: Integers, weights: Floats) -> Floats:
        """The weighted factors of some rows at the biome's MCE."""
        return weights * self["scale"][rows] * np.exp(self["slope"][rows] * self.x)

    def _derive(self, row: int, parts: Integers, weights: Floats, note: str) -> None:
        mass = self.masses(parts, weights)
        share = (mass + np.finfo(float).tiny) / (mass + np.finfo(float).tiny).sum()
        lead, cancelled = parts[share.argmax()], _PART_CORRELATION + (1 - _PART_CORRELATION) * share @ share
        for name in ("rank", "varies_as", "mce_min", "mce_max"):
            self[name][row] = self[name][lead]
        for name in ("slope", "own_share", *_VARIANCES):
            self[name][row] = share @ self[name][parts] * (cancelled if name in _VARIANCES else 1.0)
        self["scale"][row] = mass.sum() * np.exp(-self["slope"][row] * self.x)
        self["n_studies"][row] = self["n_studies"][parts].max()
        compiled = (self["basis"][parts] == "compilation").all()
        self["basis"][row], self["note"][row] = "compilation" if compiled else "derived", note
        self["follows"][row] = self["compilation"][row] = None
        self["in_nmoc"][row] &= self["species"][row] not in ("NMHC", "NMOC")


def with_wholes(
    frame: pd.DataFrame,
    studies_of: Mapping[str, Collection[str]],
    x: float,
    pm10_ratio: tuple[float, str],
    assumptions: Assumptions,
) -> Curves:
    """A biome's curves with their sums and lumps. A species that cannot be derived has NaN for its `scale`.

    `frame` is from `curves.biome_curves`, joined to the traits. `studies_of` has each quantity's studies.
    `pm10_ratio` is PM10 over PM2.5, and where that comes from.
    """
    columns = {name: frame[name].to_numpy(object, copy=True) for name in frame}
    columns |= {name: frame[name].to_numpy(float, copy=True) for name in _NUMBERS}
    columns |= {
        name: frame[name].to_numpy(float) for name in ("carbon_fraction", "share_at_zero", "share_per_mce")
    }
    columns |= {name: frame[name].to_numpy(bool) for name in frame.select_dtypes(bool)}
    columns |= {"species": frame.index.to_numpy(object), "varies_as": columns["follows"].copy()}
    curves = Curves(columns | {"in_nmoc": np.zeros(len(frame), bool)}, x)
    _relate_nitrogen(curves, assumptions)
    _relate_particles(curves, *pm10_ratio)
    terpenes = curves["species"][curves["named"] & (curves["formula"] == "C10H16")]
    for species, parts in {**_ISOMER_LUMPS, "monoterpenes": tuple(terpenes), **_CARBON_LUMPS}.items():
        _relate_lump(curves, species, parts)
    curves["in_nmoc"][_nmoc_members(curves, studies_of, assumptions)] = True
    _relate_organic_totals(curves, assumptions)
    return curves


def with_room_for_wholes(curves: pd.DataFrame, traits: pd.DataFrame) -> pd.DataFrame:
    """The curves and their traits, with an empty row for each whole that may be derived."""
    species = curves.index.union(traits.index.intersection(_DERIVABLE))
    return curves.reindex(species).fillna({"share_at_zero": 1.0, "share_per_mce": 0.0}).join(traits)


def _relate_nitrogen(curves: Curves, assumptions: Assumptions) -> None:
    """Downwind, sunlight sets the ratio of NO to NO2. So their sum is estimated, and then split."""
    ranks = [curves.rank(species) for species in ("NO", "NO2")]
    if min(ranks) > max(curves.rank("NOx"), RANKS["not_detected"]):
        curves.relate("NOx", {"NO": 1.0, "NO2": NO_PER_NO2}, "NO + NO2")
    elif "NOx" in curves.rows and (min(ranks) < 0 or max(ranks) == RANKS["not_detected"]):
        curves.relate("NO", {"NOx": 1 - assumptions.no2_share}, ASSUMED_SPLIT)
        curves.relate("NO2", {"NOx": assumptions.no2_share / NO_PER_NO2}, ASSUMED_SPLIT)
    elif "NOx" in curves.rows:
        curves.splits_nox = True
        for row in (curves.rows["NO"], curves.rows["NO2"]):
            curves["varies_as"][row] = "NOx"
            if curves["basis"][row] == "borrowed":
                curves["basis"][row], curves["note"][row] = (
                    "derived",
                    "NOx split by the ratio measured elsewhere",
                )


def _relate_particles(curves: Curves, pm10_ratio: float, source: str) -> None:
    carbon = {"OC": 1.0, "BC": 1.0}
    curves.relate("TPC", carbon, "OC + BC" if carbon.keys() <= curves.rows.keys() else "")
    if "PM2.5" in curves.rows:
        curves.relate("PM10", {"PM2.5": pm10_ratio}, f"PM2.5 x {pm10_ratio:.3g}, {source}")
    curves.relate("PM10", carbon)
    curves.relate("TPM", {"PM10": 1.0} if "PM10" in curves.rows else carbon)


def _relate_lump(curves: Curves, species: str, parts: tuple[str, ...]) -> None:
    """A lump is the sum of its parts if all are there and better known. Else borrowed parts must fit it."""
    rows = np.array([curves.rows[part] for part in parts if part in curves.rows], np.intp)
    if not len(rows) or species not in curves["species"]:
        return
    weights = curves["carbon_fraction"][rows] if species in _CARBON_LUMPS else np.ones(len(rows))
    weighted, mass = dict(zip(curves["species"][rows], weights, strict=True)), curves.masses(rows, weights)
    is_better = curves["rank"][rows[mass.argmax()]] > curves.rank(species) or species == "Toluene_lump"
    if len(rows) == len(parts) and is_better and species in _DERIVABLE:
        in_words = " + ".join(parts) if len(parts) < 4 else f"{len(parts)} compounds"
        curves.relate(species, weighted, "carbon in " * (species in _CARBON_LUMPS) + in_words)
    elif species in curves.rows:
        whole = curves.masses(np.array([curves.rows[species]]), np.ones(1))[0]
        borrowed = rows[(curves["basis"][rows] == "borrowed")]
        if 0 < whole < mass.sum() and species not in _CARBON_LUMPS:
            curves["scale"][borrowed] *= whole / mass.sum()
            curves["note"][borrowed] = f"scaled by {whole / mass.sum():.3g} to fit in {species}"
        curves.relate(species, weighted)


def _relate_organic_totals(curves: Curves, assumptions: Assumptions) -> None:
    """NMOC and NMHC are summed where their members cover enough formulas, unless the total was measured."""
    members = curves["in_nmoc"].copy()
    covered = len(set(curves["formula"][members & (curves["scale"] > 0)])) >= assumptions.nmoc_min_formulas
    hydrocarbons = members & (curves["kin"] == "hydrocarbon")
    for species, chosen, what in (("NMHC", hydrocarbons, "hydrocarbons"), ("NMOC", members, "organic gases")):
        note = f"sum of {chosen.sum()} {what}" if covered else ""
        if curves.rank(species) == RANKS["measured"]:
            note = ""
        curves.relate(species, dict.fromkeys(curves["species"][chosen], 1.0), note)
    curves.relate("NMOC", {"NMHC": 1.0})


def _nmoc_members(
    curves: Curves, studies_of: Mapping[str, Collection[str]], assumptions: Assumptions
) -> list[int]:
    """The rows that add up to gaseous NMOC with nothing counted twice.

    Only species of one formula can overlap. Of each formula the named compounds enter, unless they fall well
    short of a lump, or of the unnamed isomers that one study lists side by side.
    """
    ef = curves.at(np.array([curves.x]))[:, 0]
    by_formula: dict[str, list[int]] = defaultdict(list)
    for row in np.flatnonzero(curves["nmoc"] & ~np.isnan(ef)).tolist():
        by_formula[curves["formula"][row]].append(row)

    def mass(rows: list[int]) -> float:
        return fsum(ef[row] for row in rows)

    members = []
    for rows in by_formula.values():
        named = [row for row in rows if curves["named"][row]]
        accounts: dict[str, list[int]] = defaultdict(list)
        for row in set(rows).difference(named):
            species = curves["species"][row]
            for account in [species] if curves["total"][row] else studies_of.get(species, [species]):
                accounts[account].append(row)
        largest = max((accounts[name] for name in sorted(accounts)), key=mass, default=[])
        members += named if named and mass(named) >= assumptions.isomer_cover * mass(largest) else largest
    return members
