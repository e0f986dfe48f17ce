"""What is special to the native files of a photoacoustic extinctiometer (PAX): its clock and its modes."""

import numpy as np
from numpy.typing import NDArray

from ingest.lab.instrument import DAY_S, Clock, dated_clock
from ingest.tables import Column, Table

TIME_COLUMNS = ("Year UTC", "DOY UTC", "Sec UTC")


def utc_clock(table: Table) -> tuple[Clock, list[Column]] | None:
    """The clock in the year, day-of-year and second-of-day columns; None if the table lacks one."""
    columns = [column for name in TIME_COLUMNS if (column := table.find(name))]
    if len(columns) < len(TIME_COLUMNS):
        return None
    year, day, second = (table.numbers(column).value for column in columns)
    known = (year >= 1990) & (year < 2200) & (day >= 1) & (day < 368) & (second >= 0)
    year, day, second = year[known], day[known], second[known]
    if np.any(day % 1):
        # A fractional day is rounded, so near midnight only the seconds tell which day it is.
        day = np.round(day - second % DAY_S / DAY_S)
    if np.unique(day).size > 1 or np.any(second >= 2 * DAY_S):
        second = second % DAY_S
    new_year = (year - 1970).astype(np.int64).astype("M8[Y]").astype("M8[us]")
    times = np.full(len(table), np.datetime64("NaT", "us"))
    times[known] = new_year + np.round(1e6 * ((day - 1) * DAY_S + second)).astype("m8[us]")
    return dated_clock(times), columns


def not_sampling(table: Table) -> NDArray[np.bool_] | None:
    """Rows in another mode than the file's usual one. A PAX zeroes itself on filtered air now and then."""
    column = table.find("Mode")
    if column is None or not (table.find("Babs") or table.find("Bscat")):
        return None
    modes = table.text(column)
    usual = modes.mode()[0]
    other = (modes != usual).to_numpy(bool)
    if other.any():
        table.notes.append(f"{other.sum()} rows are not in the usual Mode ({usual}) and count as gaps.")
    return other
