"""Numbers as people write them: either decimal mark, detection limits and errors."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ingest.errors import InputError
from ingest.tables.cells import (
    AmbiguousCellError,
    Cells,
    Problems,
    as_cells,
    ascii_forms,
    each_distinct,
    matches,
    problems_of,
    trimmed,
)

_MISSING = {"", "-", "--", "---", "na", "n/a", "nan", "nat", "nm", "n/m", "null", "none", "missing", "\\n"}
_MISSING |= {"notmeasured", "nodata", "notavailable", "<na>"}
_BELOW = re.compile(r"bdl|bld|bql|nd|n/d|notdetected|(<|b|below)(lod|loq|m?dl|detection(limit)?)")

_DIGITS = r"(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d+)?|\d+(?:[.,]\d+)*[.,]?|[.,]\d+)"
_NUMBER = rf"[+-]?{_DIGITS}(?:[ed][+-]?\d+| ?[x×*·] ?10\^[+-]?\d+)?"
_PLUS_MINUS = r"(?:±|\+/?-)"
_CELL = re.compile(
    rf"(?P<below>(?:<=?|≤) *)?(?P<value>{_NUMBER})"
    rf"(?: *{_PLUS_MINUS} *(?P<sd>{_NUMBER})(?P<percent> ?%)?"
    rf"|(?P<gap> *)\( *(?P<sign>{_PLUS_MINUS})? *(?P<bracketed>{_NUMBER}) *\))?",
    re.ASCII,
)
_POWER = re.compile(r"[ed]| ?[x×*·] ?10\^")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_FORTRAN_WIDE_EXPONENT = re.compile(r"^([+-]?\d\.\d{3,})([+-][123]\d\d)$")
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"
_OTHER_MARK = {".": ",", ",": "."}
_LONGEST_CELL = 400


@dataclass(frozen=True)
class Numbers:
    """A column of numbers. `value` is NaN where a cell is blank, bad or below detection."""

    value: NDArray[np.float64]
    sd: NDArray[np.float64]
    below_detection: NDArray[np.bool_]
    limit: NDArray[np.float64]


@dataclass(frozen=True)
class Notation:
    """What is known of a table's decimal mark."""

    decimal: str | None = None
    """The mark that the user set."""
    usual: str | None = "."
    """The mark of such files, for when no cell shows one."""
    shown: Callable[[], set[str]] | None = None
    """The marks that the table's cells show; None if the column is all there is to go by."""
    has_commas: bool = True


class _Cell(NamedTuple):
    value: float = math.nan
    sd: float = math.nan
    below_detection: bool = False
    limit: float = math.nan
    reason: str = ""


def _word(text: str) -> str:
    return ascii_forms(text).casefold().replace(".", "").replace(" ", "")


def is_missing(text: str) -> bool:
    """Whether a cell is blank or says that nothing was measured, as `nm`, `NA` and a dash do."""
    return _word(text) in _MISSING


def is_measurement(text: str) -> bool:
    """Whether a cell looks like a number or a result below detection."""
    if len(text) > _LONGEST_CELL:
        return False
    return bool(_CELL.fullmatch(ascii_forms(text).lower()) or _BELOW.fullmatch(_word(text)))


def marks_shown(cells: Cells) -> set[str]:
    """The decimal marks that cells prove: 0,93 and 1.234.567 prove the comma; 1,234 proves nothing."""
    shown = set()
    for mark, other in _OTHER_MARK.items():
        point, group = re.escape(mark), re.escape(other)
        proof = (
            rf"^[\s<+−-]*((0?|\d{{4,}}){point}\d+|\d+{point}(\d\d?|\d{{4,}}|\d+[eEdD][+-]?\d+)"
            rf"|\d{{1,3}}([{group} ]\d{{3}})+{point}\d+|\d{{1,3}}({group}\d{{3}}){{2,}})"
            r"([eEdD][+-]?\d+)?\s*($|[(±+])"
        )
        if matches(cells, proof).any():
            shown.add(mark)
    return shown


def parse_numbers(
    values: Iterable[object], place: object = "table", decimal: str | None = None
) -> tuple[Numbers, Problems]:
    """Text cells as numbers, and the reason for each bad cell by position. `place` is for errors."""
    try:
        return read_numbers(as_cells(values), Notation(decimal))
    except AmbiguousCellError as error:
        raise InputError(place, error.cause, error.fix) from None


def read_numbers(cells: Cells, notation: Notation) -> tuple[Numbers, Problems]:
    """Plain cells are converted in bulk; only the rest are looked at, once per distinct text."""
    count = len(cells)
    value = _all_plain(cells, notation)
    if value is None:
        cells = trimmed(cells)
        value = _plain_ones(cells, notation)
        rest = np.flatnonzero(~np.isfinite(value))
    else:
        rest = np.flatnonzero(np.isinf(value))
    numbers = Numbers(value, np.full(count, np.nan), np.zeros(count, bool), np.full(count, np.nan))
    if not len(rest):
        return numbers, {}

    decimal_for = cache(lambda mark: _decimal_mark(mark, cells, notation))
    parsed, codes = each_distinct(cells.take(rest), lambda text: _parse(text, notation.decimal, decimal_for))
    for field in ("value", "sd", "below_detection", "limit"):
        getattr(numbers, field)[rest] = np.array([getattr(cell, field) for cell in parsed])[codes]
    problems = problems_of([cell.reason for cell in parsed], codes)
    return numbers, {int(rest[position]): reason for position, reason in problems.items()}


def _floats(cells: Cells) -> NDArray[np.float64]:
    return np.array(pc.cast(cells, pa.float64()).to_numpy(zero_copy_only=False))


def _all_plain(cells: Cells, notation: Notation) -> NDArray[np.float64] | None:
    if notation.decimal == ",":
        return None
    try:
        value = _floats(cells)
    except pa.ArrowInvalid:
        return None
    if notation.decimal or (notation.usual and not notation.has_commas):
        return value
    return value if not matches(cells, _EITHER_WAY).any() else None


def _plain_ones(cells: Cells, notation: Notation) -> NDArray[np.float64]:
    mark = f"[{notation.decimal or '.,'}]"
    plain = matches(cells, rf"^-?\d+({mark}\d+)?([eE][+-]?\d+)?$")
    if not notation.decimal:
        either_way = matches(cells, _EITHER_WAY)
        for mark in ".,":
            doubtful = either_way & matches(cells, f"[{mark}]") if either_way.any() else either_way
            if doubtful.any() and _decimal_mark(mark, cells, notation) != mark:
                plain &= ~doubtful
    value = np.full(len(cells), np.nan)
    value[plain] = _floats(pc.replace_substring(cells.filter(plain), ",", "."))
    return value


def _decimal_mark(mark: str, cells: Cells, notation: Notation) -> str | None:
    """The decimal mark to assume for a cell like 1,234 that holds `mark`; None if nothing settles it."""
    if mark == notation.usual and not notation.has_commas:
        return mark
    shown = notation.shown() if notation.shown else marks_shown(cells)
    if len(shown) == 2:
        shown = marks_shown(cells)
    if len(shown) == 1:
        return next(iter(shown))
    return mark if mark == notation.usual else None


def _parse(text: str, decimal: str | None, decimal_for: Callable[[str], str | None]) -> _Cell:
    word = _word(text)
    if word in _MISSING:
        return _Cell()
    if _BELOW.fullmatch(word):
        return _Cell(below_detection=True)
    spelled = re.sub(
        "(?<=10)[⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0]}", ascii_forms(text).lower().strip()
    )
    if "^" in spelled:
        spelled = spelled.translate(_SUPERSCRIPTS)
    parts = len(text) <= _LONGEST_CELL and _CELL.fullmatch(_FORTRAN_WIDE_EXPONENT.sub(r"\1e\2", spelled))
    if not parts:
        return _Cell(reason=_why_not(text, word))

    def number(digits: str) -> float:
        if re.match(_EITHER_WAY, digits) and not decimal:
            return _to_float(digits, decimal_for(digits[-4]) or _refuse(text, digits))
        return _to_float(digits, decimal)

    error = parts["sd"] or parts["bracketed"]
    try:
        value, sd = number(parts["value"]), number(error) if error else math.nan
    except ValueError:
        return _Cell(reason="its points and commas fit no way of writing a number; check it and `decimal`")
    if math.isinf(value) or math.isinf(sd):
        return _Cell(reason=_why_not(text, "inf"))
    if parts["below"]:
        return _Cell(below_detection=True, limit=value)
    if (
        parts["gap"] == ""
        and not parts["sign"]
        and error.isdigit()
        and not parts["value"].lstrip("+-").isdigit()
    ):
        return _Cell(value, reason="the value is kept without its error, which may count last digits; use ±")
    return _Cell(value, abs(value) * sd / 100 if parts["percent"] else sd)


def _refuse(text: str, digits: str) -> str:
    mark = digits[-4]
    fraction, whole = digits.replace(mark, "."), digits.replace(mark, "")
    raise AmbiguousCellError(
        text,
        f"{digits!r} may be {fraction} or {whole}, and no other number settles the decimal mark",
        f'Set decimal = "{mark}" for {fraction}, or decimal = "{_OTHER_MARK[mark]}" for {whole}.',
    )


def _to_float(text: str, decimal: str | None) -> float:
    digits, *power = _POWER.split(text)
    digits = re.sub("[ '’]", "", digits)
    if decimal is None:
        last = max(".,", key=digits.rfind)
        decimal = last if digits.count(last) <= 1 else _OTHER_MARK[last]
    whole, _, fraction = digits.partition(decimal)
    group = _OTHER_MARK[decimal]
    if group in whole and not re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}([{group}]\d{{3}})+", whole):
        raise ValueError(text)
    return float(f"{whole.replace(group, '')}.{fraction}e{power[0] if power else 0}")


def _why_not(text: str, word: str) -> str:
    if word.lstrip("+-") in ("inf", "infinity", "∞"):
        return "not a finite number; correct it or leave the cell empty"
    if text.startswith("="):
        return "a formula with no saved result; open the workbook in a spreadsheet and save it"
    if text.startswith("#"):
        return "a spreadsheet error, not a number; mend the formula or leave the cell empty"
    return "not a number; write it like 1.2, 1.2 ± 0.3, <0.01 or bdl, or leave the cell empty"
