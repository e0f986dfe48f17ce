"""Takes quantities, places and biomes out of a table with one record a row."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray

from ingest.columns import FILL_VALUES, LATITUDE_NAMES, LONGITUDE_NAMES, read_places
from ingest.errors import InputError, at
from ingest.reading import ColumnUse, Reading, Reject
from ingest.tables import Column, Table, is_missing, split_unit
from ingest.tables.headers import name_key
from ingest.tables.spilling import SpilledTable
from ingest.vocabulary.keys import biome_advice, find_biome
from ingest.vocabulary.units import convert, find_unit

TIME_NAMES = ("time", "datetime", "date_time", "time_utc", "timestamp")
ROWS_PER_PIECE = 500_000
_NO_UNIT = ("1", "-", "none", "unitless", "dimensionless", "fraction", "ratio")


class Measures:
    """Builds a tidy frame column by column. A row with an unreadable cell is left out whole."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.frame = pd.DataFrame({"line": table.lines})
        self.rejects: list[Reject] = []
        self._uses: dict[int, ColumnUse] = {}
        self._set_aside: list[SpilledTable] = []

    def use(self, column: Column, meaning: str, unit: str = "") -> Column:
        """List a column as used."""
        self._uses[column.index] = ColumnUse(column.header, meaning, column.unit or unit)
        return column

    def required(self, *names: str, unit: str = "") -> Column:
        """The column with the first of these names that the table has. The first is its meaning."""
        return self.use(self.table.require(*names), names[0], unit)

    def optional(self, *names: str, unit: str = "") -> Column | None:
        """As `required`, for a column that may be absent."""
        return self.required(*names, unit=unit) if self.table.find(*names) else None

    def quantity(self, name: str, *aliases: str, required: bool = False, implied_unit: str = "") -> None:
        """Add a column such as `wind_m_per_s`, converted to the unit that ends its name, if any.

        The file must state its unit, unless its layout gives an `implied_unit`.
        """
        stem, wanted = split_unit(name)
        column = (self.required if required else self.optional)(
            *dict.fromkeys([name, stem, *aliases]), unit=implied_unit
        )
        if column is None:
            return
        # A lone M is no unit, but MIXING_DEPTH_M is our own name in capitals.
        spelled = name if name_key(column.name) == name else column.name
        stated = column.unit or split_unit(spelled)[1] or implied_unit
        values = self.numbers(column)
        if wanted is None and stated in ("%", "percent"):
            self.frame[name] = values / 100
        elif wanted is None and (not stated or stated.casefold() in _NO_UNIT):
            self.frame[name] = values
        else:
            self.frame[name] = self._converted(values, column, stated, stem, wanted)

    def numbers(self, column: Column) -> NDArray[np.float64]:
        """A column's numbers. A mere limit, such as `<5`, is rejected, and so is a fill value."""
        numbers = self.table.numbers(column)
        self.reject(numbers.below_detection, column, "a limit is not a value")
        self.reject(np.isin(numbers.value, FILL_VALUES), column, "a fill value; leave the cell empty")
        return numbers.value

    def names(self, column: Column) -> pd.Series:
        """A column's text, missing where it is blank."""
        cells = self.table.text(column)
        return cells.where(cells != "")

    def time(self) -> None:
        """Add `time`, from one column or from a date and a time of day."""
        table = self.table
        date, time = table.find("date"), table.find(*TIME_NAMES)
        if date and time and not table.text(time).str.contains(r"\d[-/.]\w+[-/.]\d|\d{8}").any():
            self.frame["time"] = table.times(self.use(date, "date"), self.use(time, "time", "UTC"))
        else:
            self.frame["time"] = table.times(self.required(*TIME_NAMES, "date", unit="UTC"))

    def place(self, required: bool) -> None:
        """Add `latitude` and `longitude`, in degrees north and east."""
        if not (required or self.table.find(*LATITUDE_NAMES, *LONGITUDE_NAMES)):
            return
        for names in (LATITUDE_NAMES, LONGITUDE_NAMES):
            self.required(*names, unit="deg")
        places = read_places(self.table, Reading(notes=self.table.notes))
        self.frame[["latitude", "longitude"]] = places[["latitude", "longitude"]]

    def keys(self) -> None:
        """Add `biome` and `ecoregion`, where the file has them. A blank stays missing."""
        if column := self.optional("biome"):
            codes, texts = pd.factorize(self.table.text(column))
            biomes = [None if is_missing(text) else find_biome(text) for text in texts]
            for code, (text, biome) in enumerate(zip(texts, biomes, strict=True)):
                if biome is None and not is_missing(text):
                    self.reject(codes == code, column, f"this is not a biome. {biome_advice(text)}")
            self.frame["biome"] = pd.array(biomes, "str").take(codes)
        if column := self.optional("ecoregion"):
            self.frame["ecoregion"] = self.names(column)

    def reject(self, rows: Any, column: Column, reason: str) -> None:
        """Leave out the rows of a mask."""
        if (mask := np.asarray(rows, bool)).any():
            cells = zip(self.table.lines[mask], self.table.text(column)[mask], strict=True)
            self.rejects += [Reject(reason, int(line), column.header, text) for line, text in cells]

    def set_aside(self) -> None:
        """Move a long table's columns so far out of `frame`, to disk. `reading` then continues in `more`."""
        if len(self.frame) > ROWS_PER_PIECE and not self.frame.empty:
            columns = pa.Table.from_pandas(self.frame, preserve_index=False)
            self._set_aside.append(SpilledTable(columns.schema, columns.to_batches(ROWS_PER_PIECE)))
            self.frame = self.frame[[]]

    def reading(self, name: str) -> Reading:
        """The rows without a rejected cell, as the frame `name`."""
        rejects = [*self.table.rejects, *self.rejects]
        spoiled = pd.Index([reject.line for reject in rejects])
        uses = [self._uses.get(each.index, ColumnUse(each.header, "not used")) for each in self.table.columns]
        if not self._set_aside:
            return Reading({name: _without(self.frame, spoiled)}, rejects, uses, list(self.table.notes))
        self.set_aside()
        pieces = _pieces(name, self._set_aside, len(self.table), spoiled)
        return replace(next(pieces), rejects=rejects, columns=uses, notes=list(self.table.notes), more=pieces)

    def _converted(
        self, values: NDArray[np.float64], column: Column, stated: str, stem: str, wanted: str | None
    ) -> NDArray[np.float64]:
        try:
            return convert(values, stated, wanted or "")
        except ValueError:
            target = find_unit(wanted or "")
            cause = f"{stated!r} is not a unit of {stem}" if stated else "the column has no unit"
            entry = f'{stem} = {{ column = "{column.header}", unit = "{target.name if target else 1}" }}'
            fix = f"State the true unit in the header, or under [source.columns]: {entry}"
            raise InputError(at(self.table.path, self.table.header_line, column.header), cause, fix) from None


def _without(frame: pd.DataFrame, lines: pd.Index) -> pd.DataFrame:
    spoiled = frame["line"].isin(lines)
    return frame[~spoiled].reset_index(drop=True) if spoiled.any() else frame


def _pieces(name: str, columns: Sequence[SpilledTable], n_rows: int, spoiled: pd.Index) -> Iterator[Reading]:
    for start in range(0, n_rows, ROWS_PER_PIECE):
        frame = pd.concat([some.slice(start, ROWS_PER_PIECE).to_pandas() for some in columns], axis=1)
        yield Reading({name: _without(frame, spoiled)}, share_read=(start + len(frame)) / n_rows)
