"""GFED4's and GFED5's tables. Their readers count lines and take rows and columns by position."""

from collections.abc import Callable, Sequence

import pandas as pd

from ingest.errors import InputError
from ingest.model_tables import GFED_FIRE_TYPES, read_gfed_table
from inventory.exports.cells import fill_table
from inventory.exports.layouts import GFED4, GFED5, Layout
from inventory.exports.model_files import (
    ORIGINS_SUFFIX,
    ModelOptions,
    read_base,
    require_every_cell,
    title,
    write_lines,
    write_origins,
)
from inventory.plugin import Export, ExportContext

_NOTES = (
    "Unit: g per kg of dry matter (DM). NOx is the mass as NO.",
    "C, TPC and the three lumps are g of carbon. The toluene lump repeats C6H6 + C7H8 + C8H10.",
    "Readers take rows and columns by position: add, remove or reorder none.",
    f"The origin of each number is in the {ORIGINS_SUFFIX} file beside this one.",
    "",
    "SAVA savanna and grassland",
    "BORF boreal forest",
    "TEMF temperate forest",
    "DEFO tropical forest",
    "PEAT peat",
    "AGRI cropland",
)


def _comments(heading: str, extra: Sequence[str], count: int) -> list[str]:
    notes = [heading, "", *extra, *_NOTES]
    return [f"# {note}".rstrip() for note in notes] + ["#"] * (count - len(notes))


def _in_eight_characters(value: float) -> str:
    """The field is nine wide, and a space must part it from its neighbour."""
    return next(text for digits in range(7, 0, -1) if len(text := f"{value:.{digits}g}") <= 8)


def _require_layout(base: pd.DataFrame, layout: Layout, path: str) -> None:
    found, wanted = set(base["label"]), set(layout.labels)
    problems = [
        f"{what} {', '.join(sorted(labels))}"
        for what, labels in (("lacks the rows", wanted - found), ("has the foreign rows", found - wanted))
        if labels
    ]
    if problems:
        name = layout.model.upper()
        raise InputError(
            path, f"this is not {name}'s layout: it {' and '.join(problems)}", f"Give {name}'s table."
        )


def _write(
    layout: Layout,
    header: Sequence[str],
    row: Callable[[str, list[float]], str],
    options: ModelOptions,
    context: ExportContext,
) -> None:
    if (base := read_base(options, context, read_gfed_table)) is not None:
        _require_layout(base, layout, str(options.base))
    table = fill_table(context, layout, options, base)
    require_every_cell(table, options)
    write_lines(context, [*header, *(row(label, table.values(label)) for label in layout.labels)])
    write_origins(context, table, options)


def _write_gfed4(options: ModelOptions, context: ExportContext) -> None:
    def row(label: str, values: list[float]) -> str:
        return f"{label:<15}" + "".join(f"{_in_eight_characters(value):>9}" for value in values) + " "

    names = f"{'# SPECIE':<15}" + "".join(f"{name:>9}" for name in GFED_FIRE_TYPES) + " "
    header = [*_comments(title("GFED4.1s", options), [], 15), names, f"{'#':<17}{'-' * 52}"]
    _write(GFED4, header, row, options, context)


def _write_gfed5(options: ModelOptions, context: ExportContext) -> None:
    def row(label: str, values: list[float]) -> str:
        return f"{label:<20}" + " ".join(f"{value:.3E}" for value in values)

    remainder = "NMOC_g is the remainder: the organic gases that no other row holds."
    names = f"{'#':<20}" + " ".join(f"{name:<9}" for name in GFED_FIRE_TYPES).rstrip()
    _write(GFED5, [*_comments(title("GFED5", options), [remainder], 17), names, "#"], row, options, context)


GFED4_EXPORT = Export("gfed4", "GFED4.1s's table of emission factors", ModelOptions, _write_gfed4)
GFED5_EXPORT = Export("gfed5", "GFED5's table of emission factors", ModelOptions, _write_gfed5)
