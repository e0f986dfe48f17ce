"""A linear mixed model of many quantities at once, whose variances are estimated from all of them together.

Each quantity has its own free level and its own effects. Shared effects tie the quantities together. The
quantities' covariance blocks are inverted one by one, and the shared effects solved for in one small system.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

_FREE_SD = 300.0  # in units of `spread`; a wider prior would let rounding into the errors
_SMALLEST_SD_FRACTION = 0.03  # of a term's prior: identical values must not make a term certain


@dataclass(frozen=True)
class Term:
    """Random effects: one per combination of `keys`, times the column `times`.

    A term whose keys lack `quantity` is shared between quantities.
    """

    name: str
    keys: tuple[str, ...]
    times: str
    prior_sd: float
    scaled_by: tuple[tuple[str, float], ...] = ()
    """Keys whose every value has a variance of its own, each with the degrees of freedom that pool them."""
    tail_dof: float = np.inf
    """Degrees of freedom of the effects' Student distribution."""
    prior_dof: float = 3.0
    """How many effects the prior is worth. Infinity fixes the variance."""

    @property
    def shared(self) -> bool:
        """Whether all quantities have the effects in common."""
        return "quantity" not in self.keys


class _Effects:
    """One term's effects: where they act, how large they may be, and after the fit their values."""

    def __init__(self, term: Term, rows: pd.DataFrame) -> None:
        self.term = term
        self.codes = _codes(rows, term.keys)
        self.times = rows[term.times].to_numpy(float)
        first = np.unique(self.codes, return_index=True)[1]
        self.groups = {key: _codes(rows, (key,))[first] for key, _ in term.scaled_by}
        self.scales = {key: np.ones(group.max() + 1) for key, group in self.groups.items()}
        self.tail = np.ones(len(first))
        self.base = term.prior_sd**2
        self.values = np.zeros(len(first))

    def design(self, rows: slice) -> sparse.csr_array:
        codes = self.codes[rows]
        return sparse.csr_array(
            (self.times[rows], codes, np.arange(len(codes) + 1)), (len(codes), len(self.tail))
        )

    def variances(self) -> Floats:
        variances = self.base * self.tail
        for key, group in self.groups.items():
            variances = variances * self.scales[key][group]
        return variances

    def update(self, information: Floats) -> None:
        """One fixed-point step of restricted likelihood (MacKay 1992), each variance pulled to its prior."""
        term, variances = self.term, self.variances()
        squares, dof = self.values**2 / variances, np.clip(information, 0.0, 1.0)
        if np.isfinite(term.prior_dof) and dof.sum() > 1e-3:
            prior = term.prior_sd**2
            seen = max(self.base * squares.sum() / dof.sum(), prior * _SMALLEST_SD_FRACTION**2)
            base = prior * (seen / prior) ** (dof.sum() / (dof.sum() + term.prior_dof))
            squares, self.base = squares * self.base / base, base
        for key, pooling in term.scaled_by:
            group, old = self.groups[key], self.scales[key]
            new = (pooling + old * np.bincount(group, squares)) / (pooling + np.bincount(group, dof))
            squares, self.scales[key] = squares * (old / new)[group], new
        if np.isfinite(term.tail_dof):
            self.tail = (term.tail_dof + self.tail * squares) / (term.tail_dof + dof)


def _codes(rows: pd.DataFrame, keys: Sequence[str]) -> Integers:
    codes = np.zeros(len(rows), np.intp)
    for key in keys:
        column = rows[key].to_numpy()
        codes = np.unique(codes * (column.max() + 1) + column, return_inverse=True)[1]
    return codes


class _Blocks:
    """The layout of a block-diagonal matrix with a block per quantity."""

    def __init__(self, quantity: Integers) -> None:
        order = np.argsort(quantity, kind="stable")
        _, starts, sizes = np.unique(quantity[order], return_index=True, return_counts=True)
        members = [order[starts[sizes == size, None] + np.arange(size)] for size in np.unique(sizes)]
        self.shapes = [(*rows.shape, rows.shape[1]) for rows in members]
        self.i = np.concatenate([np.repeat(rows, rows.shape[1], axis=1).ravel() for rows in members])
        self.j = np.concatenate([np.tile(rows, rows.shape[1]).ravel() for rows in members])
        self.size = len(quantity)

    def inverse(self, entries: Floats) -> sparse.csr_array:
        pieces = np.split(entries, np.cumsum([np.prod(shape) for shape in self.shapes])[:-1])
        inverted = [
            np.linalg.inv(p.reshape(shape)).ravel() for p, shape in zip(pieces, self.shapes, strict=True)
        ]
        return sparse.csr_array((np.concatenate(inverted), (self.i, self.j)), (self.size, self.size))


class MixedModel:
    """Fit y = level(quantity) + Σ terms + an error of known variance, and predict the `targets`.

    `observed` has the terms' keys and multipliers, `y`, `known_variance` and `level` (1 where the row sees
    the level, 0 where it observes a slope alone). `targets` has the keys and multipliers. Keys are small
    non-negative integers. `spread` is the order of size of the effects. With normal tails and no prior the
    variances are those of REML.
    """

    def __init__(
        self,
        observed: pd.DataFrame,
        targets: pd.DataFrame,
        terms: Sequence[Term],
        iterations: int,
        spread: float = 1.0,
    ) -> None:
        rows = pd.concat([observed, targets], ignore_index=True)
        self._observed, self._targets = slice(len(observed)), slice(len(observed), None)
        level = Term("level", ("quantity",), "level", _FREE_SD * spread, prior_dof=np.inf)
        self._effects = {term.name: _Effects(term, rows) for term in (level, *terms)}
        self._own = [effects for effects in self._effects.values() if not effects.term.shared]
        self._shared = [effects for effects in self._effects.values() if effects.term.shared]
        self._own_design = _stack(self._own, self._observed)
        self._shared_design = _stack(self._shared, self._observed)
        self._blocks = _Blocks(observed["quantity"].to_numpy())
        i, j = self._blocks.i, self._blocks.j
        self._overlaps = [(e.codes[i] == e.codes[j]) * e.times[i] * e.times[j] for e in self._own]
        self._known = np.where(i == j, observed["known_variance"].to_numpy(float)[i], 0.0)

        levels = self._effects["level"]
        codes, sees, y = (
            levels.codes[self._observed],
            levels.times[self._observed],
            observed["y"].to_numpy(float),
        )
        centres = np.bincount(codes, y * sees) / np.bincount(codes, sees)
        self._y = y - centres[codes] * sees
        for _ in range(iterations):
            self._solve()
            self._update()
        self._solve()
        levels.values += centres

    def _solve(self) -> None:
        entries = self._known.copy()
        for effects, overlap in zip(self._own, self._overlaps, strict=True):
            entries += overlap * effects.variances()[effects.codes[self._blocks.i]]
        self._precision = self._blocks.inverse(entries)
        self._weighted = self._precision @ self._shared_design
        information = (self._shared_design.T @ self._weighted).toarray()
        self._covariance = np.linalg.inv(information + np.diag(1 / _variances(self._shared)))
        shared = self._covariance @ (self._weighted.T @ self._y)
        self.scores: Floats = self._precision @ self._y - self._weighted @ shared
        """The residuals times their inverse covariance."""
        own = _variances(self._own) * (self._own_design.T @ self.scores)
        for group, values in ((self._own, own), (self._shared, shared)):
            for effects, part in zip(group, _split(group, values), strict=True):
                effects.values = part

    def _update(self) -> None:
        # Shared effects rest on many quantities, so their error is left out of the others' information.
        own = (self._own_design * (self._precision @ self._own_design)).sum(axis=0) * _variances(self._own)
        shared = 1 - np.diag(self._covariance) / _variances(self._shared)
        for group, information in ((self._own, own), (self._shared, shared)):
            for effects, part in zip(group, _split(group, information), strict=True):
                effects.update(part)

    def effect(self, names: Sequence[str], targets: bool = False) -> Floats:
        """The sum of the named terms, at each observed row or each target."""
        rows = self._targets if targets else self._observed
        chosen = [self._effects[name] for name in names if name in self._effects]
        zero = np.zeros(len(self._effects["level"].codes[rows]))
        return sum((e.values[e.codes[rows]] * e.times[rows] for e in chosen), zero)

    def variance(self, names: Sequence[str], targets: bool = False) -> Floats:
        """The prior variance of the named terms together, at each observed row or each target."""
        rows = self._targets if targets else self._observed
        chosen = [self._effects[name] for name in names if name in self._effects]
        zero = np.zeros(len(self._effects["level"].codes[rows]))
        return sum((e.variances()[e.codes[rows]] * e.times[rows] ** 2 for e in chosen), zero)

    def error_variance(self, names: Sequence[str]) -> Floats:
        """The variance of the error in `effect(names, targets=True)`."""
        own, shared = (_stack(group, self._targets, names) for group in (self._own, self._shared))
        scaled = own * _variances(self._own)
        reach = sparse.csr_array(scaled @ self._own_design.T)
        variance = (scaled * own).sum(axis=1) - ((reach @ self._precision) * reach).sum(axis=1)
        left = sparse.csr_array(shared - reach @ self._weighted)
        return np.maximum(variance + (left * (left @ self._covariance)).sum(axis=1), 0.0)


def _stack(group: Sequence[_Effects], rows: slice, names: Sequence[str] | None = None) -> sparse.csr_array:
    """The terms' designs side by side, those not in `names` as zeros."""
    designs = [e.design(rows) * float(names is None or e.term.name in names) for e in group]
    stacked = sparse.csr_array(sparse.hstack(designs, format="csr"))
    stacked.eliminate_zeros()
    return stacked


def _variances(group: Sequence[_Effects]) -> Floats:
    return np.concatenate([effects.variances() for effects in group])


def _split(group: Sequence[_Effects], values: Floats) -> list[Floats]:
    return np.split(values, np.cumsum([len(effects.tail) for effects in group])[:-1])
