"""The public functions. Each imports what it needs, so that `import inventory` stays cheap."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from inventory.config.paths import CONFIG_NAME, find_warehouse
from inventory.pipeline.outcome import BuildOptions, BuildResult

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

StrPath = str | PathLike[str]


def build(
    config: StrPath = CONFIG_NAME,
    *,
    skip_bad: bool = False,
    dry_run: bool = False,
    full: bool = False,
    accept_changes: bool = False,
    report: StrPath | None = None,
) -> BuildResult:
    """Ingest, validate, estimate, publish and export, as `emberbase build` does.

    Raises InputError for bad input and BuildLockedError beside another build. Neither changes anything.
    """
    from inventory.pipeline.start import start_build

    options = BuildOptions(
        skip_bad, dry_run, full, accept_changes, Path(report).absolute() if report else None
    )
    return start_build(Path(config), options)


def connect(path: StrPath | None = None) -> "DuckDBPyConnection":
    """A read-only connection. `path` is a warehouse, its config or its folder; by default, this folder."""
    from inventory.warehouse.connection import open_for_analyst

    return open_for_analyst(find_warehouse(Path(path or ".")))


def export(format: str, path: StrPath, *, warehouse: StrPath | None = None, **options: Any) -> list[Path]:
    """Write one export from the published warehouse, and return the files written.

    `options` are the keys of an `[[export]]` table, such as `base`. Paths are relative to this folder.
    """
    from inventory.pipeline.exporting import export_published

    keys = {key: str(value) if isinstance(value, PathLike) else value for key, value in options.items()}
    table = {"format": format, "path": str(path), **{k: v for k, v in keys.items() if v is not None}}
    return export_published(find_warehouse(Path(warehouse or ".")), table)
