"""Column names and their units, from the header, a units row and the config."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from ingest.errors import InputError, at, did_you_mean
from ingest.tables.cells import ascii_forms
from ingest.tables.options import ColumnSpec
from ingest.vocabulary.units import find_unit

UNITS_LABEL = re.compile(r"[#(\[ ]*units?[:)\] ]*", re.IGNORECASE)
_BRACKETED = re.compile(r"(.*?\S)( *)(?:\(((?:[^()]|\([^()]*\))*)\)|\[([^\[\]]*)\])")
_LONGEST_HEADER = 300


@dataclass(frozen=True)
class Column:
    """A column: its header as written, its name without the unit, and its position from 0."""

    header: str
    name: str
    unit: str | None
    index: int


@lru_cache(maxsize=1 << 15)
def name_key(name: str) -> str:
    """A name without its letter case, and with any run of spaces, underscores and hyphens as one."""
    return re.sub(r"[\s_\-]+", "_", ascii_forms(name).casefold()).strip("_")


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, str | None]:
    """`CO (ppb)`, `CO [ppb]`, `CO_ppb` or `CO, ppb` as name and unit.

    Whatever stands apart in closing brackets counts, known or not, so that a reader can refuse it.
    """
    text = " ".join(ascii_forms(header).split())
    if len(text) > _LONGEST_HEADER:
        return text, None
    if parts := _BRACKETED.fullmatch(text):
        unit = (parts[3] or parts[4] or "").strip()
        if parts[2] or parts[4] or find_unit(unit) or re.search("/|^UTC", unit):
            return parts[1].rstrip("_,"), unit or None
    for gap in list(re.finditer(r"(?<=[^_, ])(?:_|, ?| / | )", text))[-6:]:
        suffix = text[gap.end() :]
        if re.search(r"[^\W\d]|%", suffix) and find_unit(suffix):
            return text[: gap.start()], suffix
    return text, None


def name_columns(headers: Sequence[str], units: Sequence[str], place: str) -> list[Column]:
    """The columns that a header and the units row under it describe."""
    columns = []
    for index, header in enumerate(headers):
        name, unit = split_unit(header)
        below = units[index] if index < len(units) else ""
        if re.fullmatch(r"\([^()]*\)|\[.*\]", below):
            below = below[1:-1].strip()
        if below.strip("-–") and not UNITS_LABEL.fullmatch(below):
            ours, theirs = find_unit(unit or ""), find_unit(below)
            if unit and ours and theirs and ours.dimension == theirs.dimension:
                if ours.factor != theirs.factor:
                    cause = f"the header {header!r} and the units row's {below!r} disagree"
                    raise InputError(place, cause, "Correct one of them.")
            elif unit and not ours:
                name = header
            unit = below
        columns.append(Column(header, name, unit, index))
    return columns


def matching(columns: Iterable[Column], name: str) -> list[Column]:
    """The columns that answer best to a name. Letter case counts only where it tells them apart."""
    key = name_key(name)
    found = [column for column in columns if key in (name_key(column.name), name_key(column.header))]
    named = [column for column in found if name_key(column.name) == key] or found
    named = [column for column in named if name_key(column.header) == key] or named
    return [column for column in named if name in (column.name, column.header)] or named


def apply_specs(
    columns: list[Column], specs: Mapping[str, ColumnSpec], path: Path, notes: list[str]
) -> list[Column]:
    """Name columns as the config says. A column whose name the config gives away steps aside."""
    chosen: dict[int, Column] = {}
    for name, spec in specs.items():
        wanted = spec.column or name
        found = [column for column in columns if column.header == wanted] or matching(columns, wanted)
        if not found:
            advice = did_you_mean(wanted, [column.header for column in columns])
            cause = f"[source.columns] {name} names the column {wanted!r}, which the file lacks"
            raise InputError(path, cause, f"{advice}{list_headers(columns)}")
        column = found[0]
        if len(found) > 1 or column.index in chosen:
            cause = f"[source.columns] {name} does not pick out a column of its own"
            raise InputError(at(path, column=wanted), cause, "Give each column one header and one entry.")
        if (
            spec.unit
            and column.unit
            and (find_unit(spec.unit) or spec.unit) != (find_unit(column.unit) or column.unit)
        ):
            notes.append(f"Column {column.header!r} is in {spec.unit} by the config, not {column.unit}.")
        chosen[column.index] = replace(column, name=name, unit=spec.unit or column.unit)
    taken = {name_key(name) for name in specs}
    return [
        chosen.get(column.index)
        or (replace(column, name=f"{column.name} (replaced)") if name_key(column.name) in taken else column)
        for column in columns
    ]


def list_headers(columns: Sequence[Column], most: int = 20) -> str:
    """A sentence that lists a table's columns."""
    headers = ", ".join(column.header[:40] for column in columns[:most])
    return f"The columns are: {headers}{', ...' if len(columns) > most else '.'}"
