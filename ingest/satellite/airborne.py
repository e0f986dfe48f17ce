"""Tables of aircraft results to compare with overpasses: emission rates from transects, and NO2 profiles."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.errors import InputError, at
from ingest.fires.columns import LATITUDE_NAMES, LONGITUDE_NAMES, read_places, without_bad_cells
from ingest.reading import ColumnUse, Reading
from ingest.tables import Column, Table, TableOptions, read_table
from ingest.vocabulary.units import convert

_TIME_NAMES = ("time", "datetime", "date_time", "timestamp", "time_utc")


def read_airborne_rates(path: Path, options: TableOptions) -> Reading:
    """The frame `airborne_rates`: a transect's time, its fire's place, NOx as NO, and the plume's age."""
    table, reading, rows = _placed_rows(path, options, ("nox", "age"))
    name, sd = table.find("fire", "name"), table.find("nox_sd")
    rate = table.require("nox", "nox_rate")
    rows["name"] = table.text(name).replace("", None) if name else None
    rows["nox_g_per_s"] = _quantity(table, rate, "nox", "g/s", reading)
    rows["age_min"] = _quantity(table, table.require("age", "plume_age"), "age", "min", reading)
    usable = without_bad_cells(rows, table).index
    rows["nox_sd_g_per_s"] = _quantity(table, sd, "nox_sd", "g/s", reading) if sd else np.nan
    return _finished(reading, table, "airborne_rates", rows.loc[usable])


def read_airborne_profiles(path: Path, options: TableOptions) -> Reading:
    """The frame `airborne_samples`. Without a column `profile`, the file is one profile."""
    table, reading, rows = _placed_rows(path, options, ("pressure", "NO2"))
    name = table.find("profile")
    rows["profile"] = table.text(name).replace("", None) if name else "1"
    pressure = table.require("pressure", "static_pressure")
    rows["pressure_hpa"] = _quantity(table, pressure, "pressure", "hPa", reading)
    rows["no2_ppb"] = _quantity(table, table.require("NO2"), "NO2", "ppb", reading)
    return _finished(reading, table, "airborne_samples", without_bad_cells(rows, table))


def _placed_rows(
    path: Path, options: TableOptions, expect: Sequence[str]
) -> tuple[Table, Reading, pd.DataFrame]:
    table = read_table(path, options, (*_TIME_NAMES, *LATITUDE_NAMES, *LONGITUDE_NAMES, *expect))
    time, date = table.require(*_TIME_NAMES), table.find("date")
    reading = Reading(columns=[ColumnUse(time.header, "time", "UTC")])
    rows = read_places(table, reading)
    clock_only = date and not table.text(time).str.contains(r"\d[-/.]\d+[-/.]\d").any()
    rows.insert(0, "time", table.times(date, time) if date and clock_only else table.times(time))
    return table, reading, rows


def _quantity(table: Table, column: Column, key: str, unit: str, reading: Reading) -> NDArray[np.float64]:
    values = table.numbers(column).value
    try:
        converted = convert(values, column.unit or "", unit)
    except ValueError:
        cause = f"{column.unit!r} cannot be converted to {unit}" if column.unit else "the column has no unit"
        entry = f'{key} = {{ column = "{column.header}", unit = "{unit}" }}'
        fix = f"State it under [source.columns], such as {entry}"
        raise InputError(at(table.path, table.header_line, column.header), cause, fix) from None
    reading.columns.append(ColumnUse(column.header, key, column.unit or ""))
    return converted


def _finished(reading: Reading, table: Table, name: str, rows: pd.DataFrame) -> Reading:
    reading.frames[name] = rows
    reading.rejects = table.rejects
    reading.notes += table.notes
    return reading
