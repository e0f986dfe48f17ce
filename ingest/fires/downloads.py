"""What FIRMS delivers: tables, shapefiles or JSON, alone or several in a zip."""

import json
import tempfile
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path, PurePosixPath

import pandas as pd

from ingest.errors import InputError
from ingest.fires.blocks import head_lines
from ingest.fires.bulk import read_in_bulk, table_of_lines
from ingest.fires.firms import DETECTIONS, EXPECTED, FirmsOptions, read_detections
from ingest.fires.labels import CONFIDENCES, STATIC_TYPES
from ingest.limits import member_names, open_zip, unzip
from ingest.reading import Reading, Reject
from ingest.tables import Table, TableOptions, read_table, read_text

STATIC = "static_reports"
ROWS_PER_PART = 400_000
_RECORD_SUFFIXES = (".shp", ".json")
_DATA_SUFFIXES = (".csv", ".txt", ".tsv", ".gz", ".xlsx", *_RECORD_SUFFIXES)

Select = Callable[[pd.DataFrame], pd.DataFrame]


def read_download(path: Path, options: FirmsOptions, select: Select, min_confidence: str = "low") -> Reading:
    """The detections of one file, or of every data file in a zip. A large download continues in `more`.

    The frame `detection_reports` holds the vegetation fires that `select` keeps. Volcanoes and other static
    sources are rejected, and listed in the frame `static_reports`.
    """
    parts = _gathered(_selected(_parts(path, options), select, min_confidence))
    first = next(parts)
    if first.share_read == 1:
        return first
    ahead = _read_ahead(first, parts)
    return replace(next(ahead), more=ahead)


def each_part(reading: Reading, change: Callable[[Reading], Reading]) -> Reading:
    """The reading with a change applied to it, and to each further part when that is read."""
    more = reading.more and map(change, reading.more)
    return replace(change(replace(reading, more=())), more=more)


def only_firms_delivers(path: Path) -> bool:
    """Whether the file is a shapefile, JSON, or a zip of those or of several tables."""
    if path.suffix.lower() != ".zip":
        return path.suffix.lower() in _RECORD_SUFFIXES
    with open_zip(path) as archive:
        suffixes = [PurePosixPath(name).suffix.lower() for name in member_names(archive)]
    return (
        ".shp" in suffixes or suffixes.count(".csv") > 1 or (".json" in suffixes and ".csv" not in suffixes)
    )


def first_rows(path: Path, options: TableOptions, expect: Sequence[str]) -> tuple[Table, bool]:
    """A table, or only the head of a large one, and whether it is whole."""
    with tempfile.TemporaryDirectory() as scratch:
        text = path
        if path.suffix.lower() == ".zip":
            with open_zip(path) as archive:
                tables = [name for name in member_names(archive) if name.lower().endswith(".csv")]
                if len(tables) == 1:
                    text = Path(scratch, "start.csv")
                    with archive.open(tables[0]) as stream:
                        text.write_bytes(stream.read(2 << 20))
        head = head_lines(text)
    if head is None:
        return read_table(path, options, expect), True
    return table_of_lines(path, head, options, expect), False


def _parts(path: Path, options: FirmsOptions) -> Iterator[tuple[Reading, str]]:
    """Each part, and the words that name its file in messages if a zip holds several."""
    with tempfile.TemporaryDirectory() as scratch:
        zipped = path.suffix.lower() == ".zip"
        members = _members(path, Path(scratch, "unzipped")) if zipped else [path]
        for n_done, member in enumerate(members):
            where = f" (in {member.name})" if len(members) > 1 else ""
            has_records = member.suffix.lower() in _RECORD_SUFFIXES
            table = Path(scratch, f"{member.name}.csv") if has_records else member
            try:
                if has_records:
                    _read_records(member).to_csv(table, index=False)
                for part in read_in_bulk(table, options) or [
                    read_detections(read_table(table, options.table, EXPECTED), options)
                ]:
                    part.share_read = (n_done + part.share_read) / len(members)
                    yield _renumbered(part, -1 if has_records else 0, where), where
            except InputError as error:
                shown = f"{path}, member {member.name}" if zipped else str(path)
                place = shown + error.place.removeprefix(str(table)).removeprefix(str(member))
                raise InputError(place, error.cause, error.fix) from None


def _selected(parts: Iterator[tuple[Reading, str]], select: Select, min_confidence: str) -> Iterator[Reading]:
    """The parts with the filters applied and static sources set apart. A last part holds the notes."""
    too_low = CONFIDENCES[: CONFIDENCES.index(min_confidence)]
    n_read = n_selected = n_unrated = n_typed = 0
    notes: list[str] = []
    for part, where in parts:
        rows = part.frames[DETECTIONS]
        n_read += len(rows)
        rows = select(rows[~rows["confidence"].isin(too_low)] if too_low else rows)
        is_static = (rows["type"] > 0).to_numpy()
        static, fires = rows[is_static], rows[~is_static] if is_static.any() else rows
        n_selected += len(rows)
        n_typed += int(rows["type"].count())
        n_unrated += int(fires["confidence"].isna().sum())
        notes += part.notes
        reasons = {code: f"not a vegetation fire: {what}{where}" for code, what in STATIC_TYPES.items()}
        rejects = part.rejects + [
            Reject(reasons[code], line, "type", str(code))
            for line, code in zip(static["line"].tolist(), static["type"].astype(int).tolist(), strict=True)
        ]
        static = static[["time", "latitude", "longitude", "satellite", "line"]].dropna()
        frames = {
            DETECTIONS: fires.drop(columns="type"),
            STATIC: static[(static["latitude"].abs() <= 90) & (static["longitude"].abs() <= 180)],
        }
        yield Reading(frames, rejects, part.columns, share_read=part.share_read)
    if n_selected < n_read:
        notes.append(f"{n_read - n_selected:,} of {n_read:,} detections lie outside the filters.")
    if n_selected > n_typed:
        some = f" for {n_selected - n_typed:,} detections" if n_typed else ""
        notes.append(
            f"There is no type column{some}, so volcanoes and static sources cannot be told from fires."
        )
    if too_low and n_unrated:
        notes.append(f"{n_unrated:,} detections state no confidence, and are kept despite min_confidence.")
    yield Reading({name: frame[:0] for name, frame in frames.items()}, notes=list(dict.fromkeys(notes)))


def _gathered(parts: Iterator[Reading]) -> Iterator[Reading]:
    """Small parts joined, since each costs a round of checks and writes. Only the last has `share_read` 1."""
    held: list[Reading] = []
    for part in parts:
        held.append(part)
        if part.share_read < 1 and sum(len(one.frames[DETECTIONS]) for one in held) >= ROWS_PER_PART:
            yield _joined(held)
            held = []
    yield _joined(held)


def _read_ahead(first: Reading, rest: Iterator[Reading]) -> Iterator[Reading]:
    """Reads each part in a second thread while the caller stores the one before."""
    part: Reading | None = first
    with ThreadPoolExecutor(1) as reader:
        while part is not None:
            coming = reader.submit(lambda: next(rest, None))
            yield part
            part = coming.result()


def _joined(parts: list[Reading]) -> Reading:
    return Reading(
        {
            name: pd.concat([part.frames[name] for part in parts], ignore_index=True)
            for name in parts[0].frames
        },
        [reject for part in parts for reject in part.rejects],
        list(dict.fromkeys(use for part in parts for use in part.columns)),
        [note for part in parts for note in part.notes],
        share_read=parts[-1].share_read,
    )


def _members(path: Path, folder: Path) -> list[Path]:
    files = unzip(path, folder)
    data = [
        file for file in files if file.suffix.lower() in _DATA_SUFFIXES and "readme" not in file.name.lower()
    ]
    if not data:
        names = ", ".join(file.name for file in files[:8]) or "nothing"
        raise InputError(
            path, f"the archive holds no table or shapefile, only: {names}", "Give a FIRMS download."
        )
    return data


def _read_records(path: Path) -> pd.DataFrame:
    """The attributes of a shapefile, or FIRMS's JSON list of records."""
    try:
        if path.suffix.lower() == ".json":
            records = json.loads(read_text(path))
            if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
                raise ValueError("it is not a list of records")
            no_fires = pd.DataFrame(
                columns=["latitude", "longitude", "acq_date", "acq_time", "satellite", "frp"]
            )
            return pd.DataFrame(records) if records else no_fires
        import geopandas

        attributes = geopandas.read_file(path, ignore_geometry=True)
        if attributes.columns.empty:
            raise ValueError("its .dbf file is missing")
        return attributes
    except (RuntimeError, ValueError) as error:
        cause = f"it cannot be read as detections ({str(error).split(';')[0].replace(str(path.parent), '.')})"
        raise InputError(path, cause, "Download it again; a shapefile needs its .dbf and .shx.") from error


def _renumbered(reading: Reading, shift: int, where: str) -> Reading:
    """The records of a shapefile or JSON count from 1, since they have no header line."""
    return Reading(
        {name: frame.assign(line=frame["line"] + shift) for name, frame in reading.frames.items()},
        [
            replace(one, reason=one.reason + where, line=one.line and one.line + shift)
            for one in reading.rejects
        ],
        reading.columns,
        [note + where for note in reading.notes],
        share_read=reading.share_read,
    )
