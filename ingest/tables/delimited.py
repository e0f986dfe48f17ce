"""Text tables: which delimiter they use, and their cells with true line numbers."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ingest.errors import InputError, at
from ingest.limits import MAX_LINE_BYTES, check_columns
from ingest.tables.decoding import blocks_of_lines, read_utf8
from ingest.tables.grid import CellGrid, grid_of_rows, join_grids, text_schema
from ingest.tables.layout import SAMPLE_ROWS, Layout, Row, count_expected, find_layout, usual_width
from ingest.tables.numbers import Notation, marks_shown
from ingest.tables.options import WHITESPACE, TableOptions

_DELIMITERS = ("\t", ";", "|", ",", WHITESPACE)
"""In the order of preference: the later ones also turn up inside cells."""
_SEP_LINE = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
_WORDS = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^()\[\]]*[)\]](?!\S))?(?: ± \S+)?)')
_OTHER_DELIMITER = re.compile("[,;|]")
_QUICK_ROWS = 40
_MOST_COMMENT_LINES = 10_000
_ROWS_THAT_SHOW_MARKS = 2000
_CELLS_AT_A_TIME = 500_000

Lines = Sequence[tuple[int, str]]


def read_delimited(path: Path, options: TableOptions, expect: Sequence[str], notes: list[str]) -> CellGrid:
    """The grid of a text table."""
    data = read_utf8(path, options.encoding, notes)
    delimiter, layout, rows = _sniff(data, path, options, expect)
    width = max(layout.header.extent, min(len(layout.header.cells), usual_width(rows)[0]))
    check_columns(width, at(path, layout.header.line))
    stream = io.BytesIO(data)
    start = sum(map(len, islice(stream, layout.last_line)))
    try:
        grid = join_grids(layout, width, _split_in_bulk(data, start, delimiter, layout, width))
    except _NotLineByLineError:
        grid = join_grids(layout, width, _split_by_row(data, start, delimiter, layout, width, path))

    @cache
    def shown() -> set[str]:
        head = set().union(*map(marks_shown, grid.body.slice(0, _ROWS_THAT_SHOW_MARKS).columns))
        return head or set().union(*map(marks_shown, grid.columns()))

    has_commas = data.find(b'"' if delimiter == "," else b",", start) >= 0
    grid.notation = Notation(options.decimal, None if delimiter == ";" else ".", shown, has_commas)
    if not data.endswith(b"\n"):
        grid.unfinished_line = data.count(b"\n") + 1
    return grid


def _head(data: bytes, first_line: int, count: int) -> Lines:
    """The file's lines, up to `count` that are neither blank nor comments."""
    lines = []
    for number, raw in islice(enumerate(io.BytesIO(data), 1), first_line - 1, None):
        text = raw.decode().rstrip("\n")
        if text.strip():
            lines.append((number, text))
            count -= not text.startswith("#")
        if not count or len(lines) > _MOST_COMMENT_LINES:
            break
    return lines


def _sniff(
    data: bytes, path: Path, options: TableOptions, expect: Sequence[str]
) -> tuple[str, Layout, list[Row]]:
    first = _head(data, 1, 1)
    if not first:
        raise InputError(path, "the file is empty", "Export or download it again, or take it out of `files`.")
    if re.match(r"\s*<(!doctype|html|\?xml)", first[0][1], re.IGNORECASE):
        raise InputError(path, "this is a web page or XML, not a table", "Download the table itself, as CSV.")
    declared = _SEP_LINE.fullmatch(first[0][1])
    given = options.delimiter or (declared[1] if declared and declared[1].isascii() else None)
    start = options.header_line or (first[0][0] + 1 if declared else 1)
    # Most tables begin at once. Only where that is in doubt are more lines looked at.
    for count in (_QUICK_ROWS, SAMPLE_ROWS):
        lines = _head(data, start, count)
        found = _best_split(lines, [given] if given else _DELIMITERS, path, options, expect)
        if found and usual_width(found[2])[0] > 2 and (not expect or count_expected(found[1].header, expect)):
            break
    if found is None:
        raise InputError(
            at(path, options.header_line),
            "no line of column names was found",
            "Put a header above the data, or set `header_line` and `delimiter`.",
        )
    return found


def _best_split(
    lines: Lines, delimiters: Sequence[str], path: Path, options: TableOptions, expect: Sequence[str]
) -> tuple[str, Layout, list[Row]] | None:
    """The delimiter that gives a header and the most rows of one width."""
    best, best_score = None, (False, False, 0.0)
    for delimiter in delimiters:
        if delimiter != delimiters[-1] and not any(delimiter in text for _, text in lines):
            continue
        if delimiter == WHITESPACE and best_score[1] and best_score[2] >= len(lines) / 2:
            break
        rows = _sample_rows(lines, delimiter)
        layout = find_layout(rows, expect, options.header_line)
        if layout is None:
            continue
        check_columns(layout.header.extent, at(path, layout.header.line))
        header = layout.header
        if len(delimiters) > 1 and delimiter == WHITESPACE and _OTHER_DELIMITER.search("".join(header.cells)):
            continue
        body = (row for row in rows if row.line >= header.line)
        fitting = sum(row.extent <= len(header.cells) and len(row.cells) >= header.extent for row in body)
        score = (
            header.extent > 1,
            header.extent > 1 and fitting > 1,
            fitting * (1 + count_expected(header, expect)),
        )
        if best is None or score > (*best_score[:2], best_score[2] * 1.2):
            best, best_score = (delimiter, layout, rows), score
    return best


def _sample_rows(lines: Lines, delimiter: str) -> list[Row]:
    """Rows by line, so that a stray quote in a title swallows nothing. A short quoted break is joined."""
    rows, position = [], 0
    while position < len(lines):
        number, text = lines[position]
        position += 1
        if text.count('"') % 2 and re.search(rf'(^|{re.escape(delimiter)})"[^"]*$', text):
            ahead = [more for _, more in lines[position : position + 40]]
            for count in range(1, len(ahead) + 1):
                joined = "\n".join([text, *ahead[:count]])
                if joined.count('"') % 2 == 0:
                    if _is_well_quoted(joined, delimiter):
                        number, text, position = lines[position + count - 1][0], joined, position + count
                    break
        rows.append(Row(number, _split(text, delimiter)))
    return rows


def _is_well_quoted(record: str, delimiter: str) -> bool:
    """Whether the quotes of a record of several lines enclose a cell, rather than whole rows."""
    try:
        rows = list(csv.reader(io.StringIO(record), delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return False
    delimiters = max(len(rows[0]) - 1, 1)
    return len(rows) == 1 and not all(
        line.count(delimiter) >= delimiters for line in record.strip().split("\n")
    )


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter == WHITESPACE:
        return [quoted or word for quoted, word in _WORDS.findall(text)]
    if '"' in text:
        try:
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
            return [cell.strip() for cell in cells]
        except csv.Error:
            pass
    return [cell.strip() for cell in text.split(delimiter)]


class _NotLineByLineError(Exception):
    """The lines cannot be split in bulk."""


def _split_in_bulk(data: bytes, start: int, delimiter: str, layout: Layout, width: int) -> Iterator[CellGrid]:
    """Split block by block with Arrow, where each line is one row and no quotes call for a closer look."""
    has_quotes = data.find(b'"', start) >= 0
    if delimiter == WHITESPACE:
        if has_quotes or any(data.find(mark.encode(), start) >= 0 for mark in "([±"):
            raise _NotLineByLineError
    elif has_quotes and f'{delimiter} "'.encode() in data:
        raise _NotLineByLineError
    # Rows may all end in a delimiter that the header lacks.
    first_row = data[start : start + MAX_LINE_BYTES].partition(b"\n")[0].decode(errors="ignore")
    spare = (
        delimiter != WHITESPACE
        and first_row.endswith(delimiter)
        and len(_split(first_row, delimiter)) == width + 1
    )
    next_line = layout.last_line + 1
    for text in blocks_of_lines(data, start):
        body, odd = _split_block(text, next_line, delimiter, width + spare)
        count = body.num_rows + len(odd)
        if has_quotes and not _has_closed_lines(text, count):
            raise _NotLineByLineError
        if spare and body.column(width).null_count < body.num_rows:
            raise _NotLineByLineError
        lines = np.arange(count) + next_line
        lines = np.delete(lines, [row.line - next_line for row in odd]) if odd else lines
        grid = CellGrid(layout, body.select(range(width)), lines)
        grid.add(odd)
        yield grid
        next_line += count


def _has_closed_lines(text: bytes, n_rows: int) -> bool:
    """Whether no quoted cell runs into the next line, or past the end of the text."""
    last_line = text[text.rfind(b"\n", 0, -1) + 1 :]
    return n_rows == text.count(b"\n") + (not text.endswith(b"\n")) and last_line.count(b'"') % 2 == 0


def _split_block(text: bytes, first_line: int, delimiter: str, width: int) -> tuple[pa.Table, list[Row]]:
    """The rows that have `width` cells, and the others."""
    if delimiter == WHITESPACE:
        text, delimiter = b"".join(b"\t".join(line.split()) + b"\n" for line in io.BytesIO(text)), "\t"
    odd: list[Row] = []

    def set_aside(row: pyarrow.csv.InvalidRow) -> str:
        odd.append(Row(first_line - 1 + row.number, _split(row.text, delimiter)))
        return "skip"

    schema = text_schema(width)
    try:
        body = pyarrow.csv.read_csv(
            pa.BufferReader(text),
            pyarrow.csv.ReadOptions(column_names=schema.names, use_threads=False, block_size=len(text) + 1),
            pyarrow.csv.ParseOptions(
                delimiter=delimiter, ignore_empty_lines=False, invalid_row_handler=set_aside
            ),
            pyarrow.csv.ConvertOptions(
                check_utf8=False, column_types=schema, null_values=[""], strings_can_be_null=True
            ),
        )
    except pa.ArrowInvalid:
        raise _NotLineByLineError from None
    return body, odd


def _split_by_row(
    data: bytes, start: int, delimiter: str, layout: Layout, width: int, path: Path
) -> Iterator[CellGrid]:
    stream = io.BytesIO(data)
    stream.seek(start)
    lines = enumerate((line.decode().removesuffix("\n") for line in stream), layout.last_line + 1)
    rows = _records(lines, delimiter, path)
    while some := list(islice(rows, _CELLS_AT_A_TIME // width)):
        yield grid_of_rows(layout, width, some)


def _records(lines: Iterator[tuple[int, str]], delimiter: str, path: Path) -> Iterator[Row]:
    """Rows one by one, where a quoted cell may run over several lines."""
    mark = re.escape(delimiter)
    left_open = re.compile(
        rf'(?: *+"(?:[^"]|"")*+"[^{mark}]*+{mark}|(?! *")[^{mark}]*+{mark})*+ *"(?:[^"]|"")*+'
    )
    for number, record in lines:
        if '"' in record and delimiter != WHITESPACE and record[0] != "#" and left_open.fullmatch(record):
            parts, quotes = [record], 1
            for _, more in lines:
                parts.append(more)
                quotes += more.count('"')
                if quotes % 2 == 0:
                    break
            record = "\n".join(parts)
            if not _is_well_quoted(record, delimiter):
                cause = "a quotation mark opens a cell and is not closed in its row"
                raise InputError(at(path, number), cause, "Close or remove it; the file may be cut short.")
        yield Row(number, _split(record, delimiter))
