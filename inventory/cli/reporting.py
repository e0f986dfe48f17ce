"""The command that writes the HTML report."""

from pathlib import Path
from typing import Annotated

import typer

from inventory.cli.options import HERE, ProjectOption, SetOption
from inventory.cli.querying import export


def report(
    path: Annotated[Path, typer.Argument(help="The file to write.")] = Path("report.html"),
    settings: SetOption = None,
    project: ProjectOption = HERE,
) -> None:
    """Write the report: one HTML file that works offline."""
    export("report", path, settings=settings, project=project)
