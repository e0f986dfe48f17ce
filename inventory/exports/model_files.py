"""What the writers of the models' tables share."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd
from pydantic import Field

from ingest.errors import InputError
from inventory.exports.cells import ModelTable
from inventory.exports.selection import Selection
from inventory.plugin import ExportContext, ExportOptions
from inventory.spreadsheet import write_csv

ORIGINS_SUFFIX = ".origins.csv"


class ModelOptions(ExportOptions, Selection):
    """The keys of a model's table."""

    base: str | None = Field(
        default=None, description="The model's own table, for cells we have no evidence for"
    )


def read_base(
    options: ModelOptions, context: ExportContext, reader: Callable[[Path], pd.DataFrame]
) -> pd.DataFrame | None:
    """The export's `base`, if it has one."""
    if not options.base:
        return None
    path = context.input(options.base)
    return reader(path).assign(file=path.name)


def plain(text: str) -> str:
    """Users' text as every model's parser can take it: one line of ASCII, with no comma, quote or comment."""
    return re.sub(r"[^A-Za-z0-9 .;:()_/+-]", "_", text)


def title(model: str, selection: Selection) -> str:
    """One line that says what a file is."""
    return plain("; ".join(filter(None, [f"Emberbase emission factors for {model}", selection.in_words()])))


def require_every_cell(table: ModelTable, options: ExportOptions) -> None:
    """The models have no fill value, so an empty cell stops the export."""
    empty = defaultdict(list)
    for (label, fire_type), cell in table.cells.items():
        if cell is None:
            empty[label].append(fire_type)
    if empty:
        cells = "; ".join(f"{label} ({', '.join(fire_types)})" for label, fire_types in empty.items())
        fix = "Give the model's own table as `base`, set `published = true`, or add evidence."
        raise InputError(options.path, f"there is no number anywhere for {cells}", fix)


def write_lines(context: ExportContext, lines: Iterable[str]) -> None:
    """The export itself: ASCII with LF line ends."""
    context.stage().write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))


def write_sidecar(context: ExportContext, suffix: str, rows: pd.DataFrame) -> None:
    """A CSV beside the export, since the models' parsers leave no room for provenance."""
    with context.stage(suffix).open("w", encoding="utf-8", newline="") as file:
        write_csv(
            file, list(rows.columns), rows.astype(object).where(rows.notna(), None).itertuples(index=False)
        )


def write_origins(context: ExportContext, table: ModelTable, selection: Selection) -> None:
    """Say where each cell came from, in the sidecar and in a line on screen."""
    cells = table.frame().drop(columns=["position", "fire_type_name"])
    write_sidecar(context, ORIGINS_SUFFIX, cells)
    counts = Counter(cells["origin"])
    note = ", ".join(f"{count} {origin}" for origin, count in counts.most_common())
    if selection.in_words() and (counts["base"] or counts["built-in"]):
        note += (
            f". Those from base are not adjusted to {selection.in_words()}, and built-in means only to an MCE"
        )
    context.note(f"cells: {note}")
