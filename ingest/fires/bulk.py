"""Reads a large file of detections block by block, with Arrow's CSV reader.

The table reader finds the layout from the head of the file. Arrow then parses the ordinary lines, which is
nearly all of them. Every other line goes to the table reader, as part of a small file under the same head, so
it is understood or rejected exactly as in a small download, and keeps its line number.
"""

import datetime as dt
import re
import string
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ingest.columns import LATITUDE_NAMES, LONGITUDE_NAMES, POWER_NAMES
from ingest.errors import InputError
from ingest.fires.blocks import Block, blocks, head_lines
from ingest.fires.firms import (
    CLOCK_NAMES,
    DATE_NAMES,
    DETECTIONS,
    EXPECTED,
    FirmsOptions,
    default_satellite,
    label_columns,
    read_detections,
)
from ingest.fires.labels import LABELS, decode_labels, unreadable
from ingest.reading import ColumnUse, Reading
from ingest.tables import Table, TableOptions, read_table

MOST_LINES_SET_ASIDE = 200_000

_CELL_BYTES = (string.ascii_letters + string.digits + " .:+-").encode()
_NUMBERS = ("latitude", "longitude", "frp_mw")
_PLAIN_NUMBER = r"^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$"
_LABEL = pa.dictionary(pa.int32(), pa.string())


def table_of_lines(
    path: Path, lines: Sequence[bytes], options: TableOptions, expect: Sequence[str] = EXPECTED
) -> Table:
    """Some lines of a file, read as if they were all of it. Messages name the file itself."""
    with tempfile.TemporaryDirectory() as scratch:
        excerpt = Path(scratch, "lines.txt")
        excerpt.write_bytes(b"\n".join([*lines, b""]))
        try:
            table = read_table(excerpt, options, expect)
        except InputError as error:
            raise InputError(error.place.replace(str(excerpt), str(path)), error.cause, error.fix) from None
    table.path = path
    return table


def read_in_bulk(path: Path, options: FirmsOptions) -> Iterator[Reading] | None:
    """The parts of what `read_detections` would give; None if the file is small or not laid out by NASA."""
    head = head_lines(path)
    layout = head and _layout(path, head, options)
    return _parts(path, head, layout, options) if head and layout else None


@dataclass(frozen=True)
class _Layout:
    """What an ordinary line of one file looks like."""

    delimiter: str
    width: int
    punctuation: bytes
    """All that is left of such a line without its letters, digits and signs: delimiters and quotes."""
    positions: dict[str, int]
    file_name: str
    satellite: str | None
    uses: list[ColumnUse]


def _layout(path: Path, head: list[bytes], options: FirmsOptions) -> _Layout | None:
    stated = options.table
    if stated.decimal == "," or stated.date_order not in (None, "ymd") or stated.encoding:
        return None
    try:
        table = table_of_lines(path, head, stated)
        reading = read_detections(table, options)
    except InputError:
        return None  # The whole file may settle what its head leaves open, such as the order of a date.
    expected = reading.frames[DETECTIONS].set_index("line")
    names = {
        "latitude": LATITUDE_NAMES,
        "longitude": LONGITUDE_NAMES,
        "frp_mw": ("frp", *POWER_NAMES),
        "date": DATE_NAMES,
        "clock": CLOCK_NAMES,
    }
    columns = {key: column for key, headers in names.items() if (column := table.find(*headers))}
    has_units = any(column.unit not in (None, "MW", "deg", "UTC") for column in columns.values())
    punctuation = Counter(line.translate(None, _CELL_BYTES) for line in head).most_common(1)[0][0]
    delimiters = punctuation.replace(b'""', b"").decode(errors="replace")
    if len(columns) < len(names) or has_units or "mce" in expected or set(delimiters) not in ({","}, {"\t"}):
        return None
    positions = {key: column.index for key, column in (columns | label_columns(table)).items()}
    satellite = default_satellite(table, options)
    layout = _Layout(
        delimiters[0], len(delimiters) + 1, punctuation, positions, path.name, satellite, reading.columns
    )
    if max(positions.values()) >= layout.width:
        return None
    parsed = _ordinary_rows(Block(b"\n".join([*head, b""])), layout).set_index("line")
    agrees = parsed.equals(expected.reindex(parsed.index))
    return layout if agrees and 2 * len(parsed) > len(head) else None


def _parts(path: Path, head: list[bytes], layout: _Layout, options: FirmsOptions) -> Iterator[Reading]:
    # The table reader judges a line by its company. It refuses a table of mostly ragged rows, takes text
    # after the last row for a footnote, and turns longitudes of 0 to 360 only if none is negative. So some
    # ordinary lines go with those that are set aside.
    always = dict(enumerate(head, 1))
    company: dict[int, bytes] = {}
    set_aside: dict[int, bytes] = {}
    is_west_shown = False
    for block, share_read in blocks(path):
        rows = _ordinary_rows(block, layout)
        ordinary = rows["line"].to_numpy() - block.first_line
        others = np.delete(np.arange(len(block)), ordinary)
        set_aside |= block.numbered(others)
        company |= block.numbered(np.append(ordinary[: len(others)], ordinary[-1:]))
        if not is_west_shown and (west := ordinary[rows["longitude"] < 0]).size:
            always, is_west_shown = always | block.numbered(west[:1]), True
        yield Reading({DETECTIONS: rows}, columns=layout.uses, share_read=share_read)
        if len(set_aside) > MOST_LINES_SET_ASIDE:
            yield replace(_read_carefully(path, set_aside, always | company, options), share_read=share_read)
            set_aside, company = {}, {}
    yield _read_carefully(path, set_aside, always | company, options)


def _read_carefully(
    path: Path, wanted: dict[int, bytes], context: dict[int, bytes], options: FirmsOptions
) -> Reading:
    """The wanted lines by their numbers in the file. The lines of `context` are read too, and left out."""
    lines = context | wanted
    numbers = np.array([0, *sorted(lines)])

    def renumbered(text: str) -> str:
        return re.sub(
            r"(?<=\bline )\d+", lambda found: str(numbers[min(int(found[0]), len(numbers) - 1)]), text
        )

    try:
        table = table_of_lines(path, [lines[number] for number in numbers[1:].tolist()], options.table)
        reading = read_detections(table, options)
    except InputError as error:
        place = str(path) + renumbered(error.place.removeprefix(str(path)))
        raise InputError(place, renumbered(error.cause), error.fix) from None
    rows = reading.frames[DETECTIONS].assign(line=lambda rows: numbers[rows["line"]])
    rejects = [replace(one, line=one.line and int(numbers[one.line])) for one in reading.rejects]
    return Reading(
        {DETECTIONS: rows[rows["line"].isin(list(wanted))]},
        [one for one in rejects if one.line in wanted],
        reading.columns,
        [renumbered(note) for note in reading.notes],
    )


def _ordinary_rows(block: Block, layout: _Layout) -> pd.DataFrame:
    """The lines whose every cell is beyond doubt, as `read_detections` would give them."""
    index = _well_formed(block, layout)
    cells = _cells(block.text if len(index) == len(block) else block.text_of(index), layout)
    if len(cells) != len(index):
        cells, index = cells[:0], index[:0]
    numbers = {key: _numbers(cells[key]) for key in _NUMBERS}
    texts = {key: _categorical(cells[key]) for key in cells.column_names if key not in _NUMBERS}
    time = _each(texts.pop("date"), _day, "M8[us]") + _each(texts.pop("clock"), _time_of_day, "m8[us]")
    ordinary = (np.abs(numbers["latitude"]) <= 90) & (np.abs(numbers["longitude"]) <= 180)
    ordinary &= (numbers["frp_mw"] >= 0) & (numbers["frp_mw"] < 1e6) & ~np.isnat(time)
    for key, column in texts.items():
        ordinary &= ~unreadable(LABELS[key], column)
    rows = {
        "time": time,
        "latitude": numbers["latitude"],
        "longitude": numbers["longitude"],
        "line": index + block.first_line,
        "frp_mw": numbers["frp_mw"],
        **decode_labels(texts, len(index), layout.file_name, layout.satellite),
    }
    frame = pd.DataFrame(rows, copy=False)
    return frame if ordinary.all() else frame[ordinary]


def _well_formed(block: Block, layout: _Layout) -> np.ndarray:
    """The positions of the lines that have the usual punctuation, with quotes only around whole cells."""
    punctuation, usual = block.text.translate(None, _CELL_BYTES), layout.punctuation + b"\n"
    is_usual = np.ones(len(block), bool)
    if punctuation != usual * len(block):
        is_usual &= np.asarray(pc.equal(Block(punctuation).lines(), usual))
    if b'"' in usual:  # Arrow would read "1"2 as 12.
        cell = f'(("[^"]*")+|[^"{layout.delimiter}]*)'
        is_usual &= np.asarray(
            pc.match_substring_regex(block.lines(), f"^{cell}({layout.delimiter}{cell})*\n$")
        )
    return np.flatnonzero(is_usual)


def _cells(text: bytes | memoryview, layout: _Layout) -> pa.Table:
    """The columns that we use, as text. There are no rows if Arrow cannot split it."""
    keys = {position: key for key, position in layout.positions.items()}
    names = [keys.get(position, str(position)) for position in range(layout.width)]
    types = pa.schema({key: pa.string() if key in _NUMBERS else _LABEL for key in layout.positions})
    try:
        return pyarrow.csv.read_csv(
            pa.py_buffer(text),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=layout.delimiter),
            pyarrow.csv.ConvertOptions(column_types=types, include_columns=types.names, check_utf8=False),
        )
    except pa.ArrowInvalid:  # No text at all, or a line of megabytes.
        return types.empty_table()


def _numbers(cells: pa.ChunkedArray) -> np.ndarray:
    """NaN where a cell is not a plain number."""
    try:
        return cells.cast(pa.float64()).to_numpy()
    except pa.ArrowInvalid:
        cells = pc.ascii_trim_whitespace(cells)
        return (
            pc.if_else(pc.match_substring_regex(cells, _PLAIN_NUMBER), cells, None)
            .cast(pa.float64())
            .to_numpy()
        )


def _categorical(cells: pa.ChunkedArray) -> pd.Categorical:
    coded = cells.combine_chunks()
    numbers, texts = pd.factorize(pd.Index(coded.dictionary.to_pylist(), dtype="str").str.strip())
    codes = numbers.astype(np.min_scalar_type(-len(texts) - 1)).take(coded.indices.to_numpy())
    return pd.Categorical.from_codes(codes, texts, validate=False)


def _each(texts: pd.Categorical, parse: Callable[[str], object], dtype: str) -> np.ndarray:
    return np.array([parse(text) for text in texts.categories.tolist()], dtype).take(texts.codes)


def _day(text: str) -> dt.date | None:
    try:
        return dt.date.fromisoformat(text) if re.fullmatch(r"20\d\d(-?)\d\d\1\d\d", text) else None
    except ValueError:
        return None


def _time_of_day(text: str) -> dt.timedelta | None:
    if not re.fullmatch(r"\d{1,4}|\d\d:\d\d", text):
        return None
    hours, minutes = divmod(int(text.replace(":", "")), 100)
    return dt.timedelta(hours=hours, minutes=minutes) if hours < 24 and minutes < 60 else None
