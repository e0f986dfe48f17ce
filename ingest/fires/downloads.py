"""What FIRMS delivers: tables, shapefiles or JSON, alone or several in a zip."""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ingest.errors import InputError
from ingest.fires.firms import Select, read_firms_table
from ingest.limits import unzip
from ingest.reading import Reading
from ingest.tables import TableOptions, read_text

_RECORD_SUFFIXES = (".shp", ".json")
_DATA_SUFFIXES = (".csv", ".txt", ".tsv", ".gz", ".xlsx", *_RECORD_SUFFIXES)


def read_download(path: Path, options: TableOptions, satellite: str | None, select: Select) -> Reading:
    """The detections of one file, or of every data file in a zip."""
    with tempfile.TemporaryDirectory() as scratch:
        zipped = path.suffix.lower() == ".zip"
        parts = _members(path, Path(scratch, "unzipped")) if zipped else [path]
        readings = []
        for part in parts:
            has_records = part.suffix.lower() in _RECORD_SUFFIXES
            shown = f"{path}, member {part.name}" if zipped else str(path)
            table = Path(scratch, f"{part.name}.csv") if has_records else part
            try:
                if has_records:
                    _read_records(part).to_csv(table, index=False)
                reading = read_firms_table(table, options, satellite, select)
            except InputError as error:
                place = shown + error.place.removeprefix(str(table)).removeprefix(str(part))
                raise InputError(place, error.cause, error.fix) from None
            readings.append(
                _renumbered(reading, -1 if has_records else 0, part.name if len(parts) > 1 else "")
            )
    return Reading(
        frames={
            name: pd.concat([reading.frames[name] for reading in readings], ignore_index=True)
            for name in readings[0].frames
        },
        rejects=[reject for reading in readings for reject in reading.rejects],
        columns=list(dict.fromkeys(use for reading in readings for use in reading.columns)),
        notes=[note for reading in readings for note in reading.notes],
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


def _renumbered(reading: Reading, shift: int, member: str) -> Reading:
    """Records count from 1, with no header. Where a zip holds several files, messages name theirs."""
    where = f" (in {member})" if member else ""
    return Reading(
        {name: frame.assign(line=frame["line"] + shift) for name, frame in reading.frames.items()},
        [
            replace(one, reason=one.reason + where, line=one.line and one.line + shift)
            for one in reading.rejects
        ],
        reading.columns,
        [note + where for note in reading.notes],
    )
