"""What many tables share: the columns of place and power, and the numbers that stand for no value."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ingest.errors import InputError, at
from ingest.reading import ColumnUse, Reading
from ingest.tables import Column, Table
from ingest.vocabulary.units import convert, find_unit

LATITUDE_NAMES = ("latitude", "lat")
LONGITUDE_NAMES = ("longitude", "lon", "long", "lng")
POWER_NAMES = ("frp_mw", "frp", "fire_radiative_power")
FILL_VALUES = [-float(digit * width) for digit in "987" for width in range(4, 11)]
FILL_VALUES += [-999, -999.9, -999.99, -9999.9, -9999.99, -99999.9]
_SOUTH_OR_WEST = re.compile(r"(?i)(?:deg(?:ree)?s?|°|º)?[ _+]*(?:s|w|south|west)")


def read_places(table: Table, reading: Reading) -> pd.DataFrame:
    """`latitude`, `longitude` and `line`. Longitudes wrap only if the whole column runs from 0 to 360."""
    north, east = table.require(*LATITUDE_NAMES), table.require(*LONGITUDE_NAMES)
    for column in (north, east):
        stated, known = column.unit or "", find_unit(column.unit or "")
        if _SOUTH_OR_WEST.fullmatch(stated) or "rad" in stated or (known and known.dimension != "angle"):
            raise InputError(
                at(table.path, table.header_line, column.header),
                f"the {'latitude' if column is north else 'longitude'} is in {stated!r}",
                "Give degrees north and east, negative to the south and west, and say so in the header.",
            )
    reading.columns += [
        ColumnUse(north.header, "latitude", "deg"),
        ColumnUse(east.header, "longitude", "deg"),
    ]
    longitude = table.numbers(east).value
    beyond = (longitude > 180) & (longitude <= 360)
    if beyond.any() and not ((longitude < 0) & (longitude >= -180)).any():
        longitude = np.where(beyond, (longitude - 360).round(9), longitude)
        reading.notes.append("Longitudes run from 0 to 360, and were turned to -180 to 180.")
    return pd.DataFrame({"latitude": table.numbers(north).value, "longitude": longitude, "line": table.lines})


def read_power_mw(
    table: Table, column: Column, bare_unit: str | None, reading: Reading
) -> NDArray[np.float64]:
    """Radiative power in MW. `bare_unit` is what the format prescribes for a column that names no unit."""
    unit = column.unit or ("MW" if column.name.casefold().endswith("mw") else bare_unit)
    unit = "MW" if unit == "mw" else unit or ""
    try:
        power = convert(table.numbers(column).value, unit, "MW")
    except ValueError:
        raise InputError(
            at(table.path, table.header_line, column.header),
            f"{unit!r} is not a unit of power" if unit else "the power has no unit",
            f'Add under [source.columns]: frp_mw = {{ column = "{column.header}", unit = "MW" }}',
        ) from None
    reading.columns.append(ColumnUse(column.header, "frp_mw", unit))
    return power


def without_bad_cells(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """The rows that none of the table's rejects so far lie in."""
    return frame[~frame["line"].isin([reject.line for reject in table.rejects])]
