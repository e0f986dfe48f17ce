"""Tables from the text that mysqldump writes, read without MySQL."""

import re
from collections.abc import Iterator
from pathlib import Path

from ingest.errors import InputError, at

Value = str | float | None
Record = dict[str, Value]

_VALUE = re.compile(
    r"\s*(?:'((?:[^'\\]|\\.|'')*+)'|(NULL)|([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?))\s*([,)])", re.DOTALL
)
_ROW_START = re.compile(r"\s*\(")
_ROW_END = re.compile(r"\s*([,;])")
_ESCAPES = {"0": "\0", "b": "\b", "n": "\n", "r": "\r", "t": "\t", "Z": "\x1a"}
_FIX = "Copy the file again from NEIVA."


class Dump:
    """One dump file. Only the tables that are asked for are parsed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._text = path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError as error:
            raise InputError(path, "the file is not UTF-8 text, as a MySQL dump is.", _FIX) from error

    def has(self, table: str) -> bool:
        """Whether the dump holds rows of a table."""
        return f"INSERT INTO `{table}` " in self._text

    def records(self, table: str, required: tuple[str, ...] = ()) -> list[Record]:
        """The rows of a table, which must have the `required` columns."""
        name = re.escape(table)
        definition = re.search(
            rf"CREATE TABLE (?:IF NOT EXISTS )?`{name}` \((.*?)\n\)", self._text, re.DOTALL
        )
        if definition is None:
            raise InputError(self.path, f"the dump has no table {table}.", _FIX)
        columns = re.findall(r"^\s*`([^`]+)`", definition[1], re.MULTILINE)
        if missing := [column for column in required if column not in columns]:
            raise InputError(self.path, f"table {table} has no column {', '.join(missing)}.", _FIX)
        records = []
        for insert in re.finditer(rf"INSERT INTO `{name}` (?:\(([^)]*)\) )?VALUES", self._text):
            names = re.findall(r"`([^`]+)`", insert[1]) if insert[1] else columns
            for values in self._rows(table, insert.end(), len(names)):
                records.append(dict.fromkeys(columns) | dict(zip(names, values, strict=True)))
        if not records:
            raise InputError(self.path, f"table {table} has no rows.", _FIX)
        return records

    def _rows(self, table: str, position: int, width: int) -> Iterator[list[Value]]:
        def take(pattern: re.Pattern[str]) -> re.Match[str]:
            nonlocal position
            match = pattern.match(self._text, position)
            if match is None:
                raise self._damaged(table, position)
            position = match.end()
            return match

        while True:
            take(_ROW_START)
            values: list[Value] = []
            separator = ","
            while separator == ",":
                text, null, number, separator = take(_VALUE).groups()
                values.append(None if null else float(number) if number else _unescape(text))
            if len(values) != width:
                raise self._damaged(table, position)
            yield values
            if take(_ROW_END)[1] == ";":
                return

    def _damaged(self, table: str, position: int) -> InputError:
        line = self._text.count("\n", 0, position) + 1
        return InputError(at(self.path, line), f"the rows of table {table} are cut short or damaged.", _FIX)


def _unescape(text: str) -> str:
    return re.sub(r"\\(.)|''", lambda m: _ESCAPES.get(m[1], m[1]) if m[1] else "'", text, flags=re.DOTALL)
