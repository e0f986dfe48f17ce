"""A table's body as columns of text, less the rows that are not data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ingest.errors import InputError, at
from ingest.reading import Reject
from ingest.tables.cells import Cells, matches, trimmed
from ingest.tables.headers import name_key
from ingest.tables.layout import Layout, Row, data_share
from ingest.tables.numbers import Notation
from ingest.tables.spilling import Body, gathered
from ingest.tables.times import SPREADSHEET_EPOCH

_FOOTNOTE_MARK = re.compile(
    r"[*†‡§¶¹²³⁴-⁹ᵃ-ᶻʰʲ^]|\[\w+\] |(notes?|sources?|references?)\b|\(?[a-z\d]\) |[^\d]*[:=] ", re.I
)
_TOTAL = re.compile(r"((grand )?totals?|sum):?", re.IGNORECASE)
_MOST_FOOTNOTES = 200
_MOST_HEADERS = 50


@dataclass
class CellGrid:
    """What the text and the workbook readers both return."""

    layout: Layout
    body: Body
    lines: NDArray[np.int64]
    notation: Notation = field(default_factory=Notation)
    ragged: list[Row] = field(default_factory=list)
    """Rows with too few or too many cells, which are not in the body."""
    epoch: np.datetime64 = SPREADSHEET_EPOCH
    unfinished_line: int | None = None
    """The file's last line, if it lacks a newline."""
    footnotes: str = ""

    def columns(self, start: int = 0) -> Iterator[Cells]:
        """One at a time, since a large body is on disk."""
        return map(self.body.column, range(start, self.body.num_columns))

    def row(self, position: int) -> Row:
        cells = [(column[0].as_py() or "").strip() for column in self.body.slice(position, 1).columns]
        return Row(int(self.lines[position]), cells)

    def keep(self, wanted: NDArray[np.bool_]) -> None:
        if not wanted.all():
            self.body, self.lines = self.body.filter(wanted), self.lines[wanted]

    def keep_first(self, count: int) -> None:
        self.keep(np.arange(len(self.lines)) < count)

    def add(self, rows: Sequence[Row]) -> None:
        """Add the rows that fit the header, give or take empty cells at the end; the rest are ragged."""
        width, named = self.body.num_columns, self.layout.header.extent
        fitting = []
        for row in rows:
            if len(row.cells) >= named and row.extent <= width:
                fitting.append(row)
            elif row.filled:
                self.ragged.append(row)
        if fitting:
            columns = zip(*((row.cells + [""] * width)[:width] for row in fitting), strict=True)
            arrays = [pa.array([cell or None for cell in column], pa.string()) for column in columns]
            body = pa.concat_tables([self.body, pa.table(arrays, schema=self.body.schema)])
            lines = np.concatenate([self.lines, [row.line for row in fitting]])
            order = np.argsort(lines, kind="stable")
            self.body, self.lines = body.take(order), lines[order]


def text_schema(width: int) -> pa.Schema:
    """Columns of text, named by position."""
    return pa.schema([(str(index), pa.string()) for index in range(width)])


def grid_of_rows(layout: Layout, width: int, rows: Sequence[Row]) -> CellGrid:
    """The grid of rows that were split one by one."""
    grid = CellGrid(layout, text_schema(width).empty_table(), np.empty(0, np.int64))
    grid.add([row for row in rows if row.line > layout.last_line])
    return grid


def join_grids(layout: Layout, width: int, parts: Iterable[CellGrid]) -> CellGrid:
    """The grids of successive blocks of a file as one. They are not all held at once."""
    lines, ragged = [np.empty(0, np.int64)], list[Row]()

    def blocks() -> Iterator[pa.RecordBatch]:
        for part in parts:
            lines.append(part.lines)
            ragged.extend(part.ragged)
            yield from part.body.to_batches()

    body = gathered(text_schema(width), blocks())
    return CellGrid(layout, body, np.concatenate(lines), ragged=ragged)


def drop_non_data(grid: CellGrid, path: Path, notes: list[str]) -> list[Reject]:
    """Take out blank rows, comments, repeated headers and footnotes; reject totals and ragged rows."""
    first = trimmed(grid.body.column(0))
    blank = np.array(pc.equal(first, ""), dtype=bool)
    for column in grid.columns(1):
        if not blank.any():
            break
        blank[blank] = ~matches(column.filter(blank), r"\S")
    comments, repeats = matches(first, r"^(#(\s|#|$)|```)"), np.zeros(len(first), bool)
    for repeated in filter(None, (grid.layout.header.cells, grid.layout.units)):
        same = np.ones(len(first), bool)
        for column, name in zip(grid.columns(), repeated, strict=False):
            if not same.any():
                break
            cells = first if same.all() and name == repeated[0] else trimmed(column.filter(same))
            same[same] = np.array(pc.equal(cells, name), dtype=bool)
        repeats |= same & ~blank
    commented = [*grid.lines[comments], *(row.line for row in grid.ragged if row.is_comment)]
    for lines, what in ((commented, "are comments"), (grid.lines[repeats], "repeat the header")):
        if len(lines):
            notes.append(f"Skipped {len(lines):,} line(s) that {what}, the first on line {min(lines)}.")
    grid.keep(~(blank | comments | repeats))
    grid.ragged = [row for row in grid.ragged if not row.is_comment]
    _drop_footnotes(grid, notes)
    return _reject_ragged(grid, path) + _reject_total(grid)


def later_header(grid: CellGrid) -> Row | None:
    """The header of a further table below the data: a row of other names under the same first name."""
    header = grid.layout.header
    if not header.cells[0] or not len(grid.lines):
        return None
    alike = np.flatnonzero(np.array(pc.equal(trimmed(grid.body.column(0)), header.cells[0]), dtype=bool))
    rows = [*map(grid.row, alike[:_MOST_HEADERS]), *grid.ragged[:_MOST_HEADERS]]
    for row in sorted(rows):
        is_names = (
            row.cells[0] == header.cells[0] and row.filled > 1 and data_share(row) <= data_share(header)
        )
        is_other = [*map(name_key, filter(None, row.cells))] != [*map(name_key, filter(None, header.cells))]
        if is_names and is_other and row.line > grid.lines[0]:
            return row
    return None


def _drop_footnotes(grid: CellGrid, notes: list[str]) -> None:
    end = len(grid.lines)
    footnotes: list[Row] = []
    while len(footnotes) < _MOST_FOOTNOTES and (end or grid.ragged):
        is_ragged = bool(grid.ragged) and (not end or grid.ragged[-1].line > grid.lines[end - 1])
        row = grid.ragged[-1] if is_ragged else grid.row(end - 1)
        if not (is_ragged or row.extent == 1 < grid.body.num_columns) or not _is_prose(row):
            break
        footnotes.append(row)
        if is_ragged:
            grid.ragged.pop()
        else:
            end -= 1
    if footnotes:
        grid.keep_first(end)
        grid.footnotes = "\n".join(" ".join(filter(None, row.cells)) for row in reversed(footnotes))
        text = grid.footnotes.partition("\n")[0][:80]
        notes.append(
            f"{len(footnotes)} line(s) from line {footnotes[-1].line} were read as footnotes: {text}"
        )


def _is_prose(row: Row) -> bool:
    """A footnote, as against a row of data that was cut short."""
    n_words = len(" ".join(row.cells).split())
    is_sentence = data_share(row) == 0 and n_words >= (4 if row.extent == 1 else 8)
    return is_sentence or bool(_FOOTNOTE_MARK.match(row.cells[0][:200]))


def _reject_ragged(grid: CellGrid, path: Path) -> list[Reject]:
    header = grid.layout.header

    def cause(row: Row) -> str:
        return (
            f"the row has {len(row.cells)} cell(s), but the header on line {header.line} has {header.extent}"
        )

    if len(grid.ragged) > len(grid.lines):
        raise InputError(
            at(path, grid.ragged[0].line),
            f"{cause(grid.ragged[0])}; {len(grid.ragged):,} row(s) do not fit it",
            "Give every row a cell for each column and quote cells that hold the delimiter, "
            "or set `delimiter` or `header_line`.",
        )
    advice = "it is cut short, or a delimiter is missing or extra"
    return [
        Reject(f"{cause(row)}: {advice}", row.line, None, ",".join(row.cells)[:200]) for row in grid.ragged
    ]


def _reject_total(grid: CellGrid) -> list[Reject]:
    if len(grid.lines) < 2:
        return []
    last = grid.row(len(grid.lines) - 1)
    label = next(filter(None, last.cells), "")
    if not _TOTAL.fullmatch(label):
        return []
    grid.keep_first(len(grid.lines) - 1)
    return [Reject("a row of totals is not data", last.line, None, label)]
