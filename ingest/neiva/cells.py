"""Integrated_EF.csv, a row per compound and a column per study and fuel, as a row per value."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from ingest.errors import InputError, at
from ingest.neiva.compounds import Compound
from ingest.neiva.studies import StudyColumn
from ingest.reading import ColumnUse, Reading, Reject
from ingest.tables import Column, Table, TableOptions, read_table

_DESCRIPTION = ("id", "compound", "formula", "pollutant_category")


@dataclass(frozen=True)
class Sheet:
    """The compounds, and `cells` with id, column, line, value, sd, below_detection and limit."""

    compounds: list[Compound]
    cells: pd.DataFrame


def read_sheet(
    path: Path, options: TableOptions, described: Mapping[str, StudyColumn], reading: Reading
) -> Sheet:
    """The filled cells of the described columns. Rejects, notes and column uses go to `reading`."""
    table = read_table(path, options, expect=_DESCRIPTION)
    ids, *facts = (table.text(table.require(name)) for name in _DESCRIPTION)
    if len(unusable := table.lines[(ids == "") | ids.duplicated()]):
        place = at(path, int(unusable[0]), "id")
        raise InputError(place, "the id is empty or repeats an earlier one", "Give each row its own id.")
    compounds = [Compound(*row) for row in zip(ids, *facts, strict=True)]

    parts = []
    unseen = {name.casefold(): study for name, study in described.items()}
    for column in table.columns:
        if study := unseen.pop(column.header.casefold(), None):
            parts.append(_cells(table, column, ids).assign(column=study.column))
            meaning = f"{study.study}: {study.fuel} ({study.biome}, {study.platform})"
            reading.columns.append(ColumnUse(column.header, meaning, "g/kg", "; ".join(study.notes)))
        elif column.header.upper().startswith("EF"):
            reason = "backend_db.sql does not describe this column, or it repeats another"
            reading.rejects.append(Reject(reason, table.header_line, column.header))
    if not parts:
        cause = "backend_db.sql describes none of its columns"
        raise InputError(path, cause, "Take both files from one release of NEIVA.")
    if absent := sorted(study.column for study in unseen.values()):
        reading.notes.append(f"backend_db.sql describes {len(absent)} absent columns, such as {absent[0]}.")
    reading.rejects += table.rejects
    reading.notes += table.notes
    cells = pd.concat(parts, ignore_index=True)
    if cells.empty:
        raise InputError(path, "the file holds no factors", "Copy the file again from NEIVA.")
    return Sheet(compounds, cells)


def _cells(table: Table, column: Column, ids: pd.Series) -> pd.DataFrame:
    numbers = table.numbers(column)
    filled = np.isfinite(numbers.value) | numbers.below_detection
    fields = {name: getattr(numbers, name)[filled] for name in ("value", "sd", "below_detection", "limit")}
    return pd.DataFrame({"id": ids[filled].tolist(), "line": table.lines[filled], **fields})
