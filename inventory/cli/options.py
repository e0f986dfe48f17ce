"""Arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer


class Format(StrEnum):
    """How rows are printed."""

    TABLE = "table"
    CSV = "csv"
    JSON = "json"
    PARQUET = "parquet"


FormatOption = Annotated[Format, typer.Option("--format", help="How to print the rows.")]
ProjectOption = Annotated[
    Path,
    typer.Option("--config", "--warehouse", "-c", help="The config, its folder, or the warehouse itself."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="A key of the config's table, as biome=savanna. Repeatable."
    ),
]
HERE = Path()
