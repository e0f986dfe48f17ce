"""Columns of text cells, held as Arrow arrays in which an empty cell is null."""

from collections.abc import Callable, Iterable
from typing import TypeAlias, TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

T = TypeVar("T")
Cells: TypeAlias = pa.Array | pa.ChunkedArray
Problems = dict[int, str]
"""Why a cell could not be read, by its position."""

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_TO_ASCII = _FULL_WIDTH | dict.fromkeys(map(ord, "−‐‑‒–—"), ord("-")) | dict.fromkeys((0xA0, 0x202F), 32)


def ascii_forms(text: str) -> str:
    """Full-width characters and typographic dashes as ASCII. Unlike NFKC, it never turns 10² into 102."""
    return text if text.isascii() else text.translate(_TO_ASCII)


def as_cells(values: Iterable[object]) -> Cells:
    """Any values as text cells."""
    if isinstance(values, Cells):
        return values
    return pa.array([None if pd.isna(value) else str(value) or None for value in values], pa.string())


def trimmed(cells: Cells) -> Cells:
    """The cells without surrounding space, and empty ones as ''."""
    return pc.utf8_trim_whitespace(cells).fill_null("")


def matches(cells: Cells, pattern: str) -> NDArray[np.bool_]:
    """Which cells hold an RE2 pattern."""
    return np.array(pc.match_substring_regex(cells, pattern).fill_null(False), dtype=bool)


def distinct_cells(cells: Cells) -> tuple[Cells, NDArray[np.intp]]:
    """Each distinct text once, and which of them each cell holds."""
    cells = cells.fill_null("")
    distinct = pc.unique(cells)
    return distinct, np.asarray(pc.index_in(cells, distinct), dtype=np.intp)


def each_distinct(cells: Cells, parse: Callable[[str], T]) -> tuple[list[T], NDArray[np.intp]]:
    """Parse each distinct text once: the results, and which of them each cell has."""
    distinct, codes = distinct_cells(cells)
    return [parse(text) for text in distinct.to_pylist()], codes


def problems_of(reasons: list[str], codes: NDArray[np.intp]) -> Problems:
    """The cells whose distinct text has a reason against it."""
    bad = np.array([bool(reason) for reason in reasons], dtype=bool)[codes]
    return {int(position): reasons[codes[position]] for position in np.flatnonzero(bad)}


class AmbiguousCellError(Exception):
    """A cell with two readings. Whoever knows the cell's place turns this into an `InputError`."""

    def __init__(self, text: str, cause: str, fix: str) -> None:
        super().__init__(text, cause, fix)
        self.text, self.cause, self.fix = text, cause, fix
