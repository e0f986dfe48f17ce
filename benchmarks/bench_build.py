"""The build of the real files, and the commands that should feel instant."""

import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import EMBERBASE, ROOT, SHARED_DATA, Result, measure


def _write_config(folder: Path, scale: int) -> None:
    """The documented config. Beyond the usual size, each study's fires come again under other names."""
    example = (ROOT / "docs/examples/inventory.toml").read_text(encoding="utf-8")
    config = example.replace("../../../shared/data", SHARED_DATA.resolve().as_posix())
    fires = config[config.index('[[source]]\nkind = "factors"') : config.index("# The first pattern")]
    config += "".join(fires.replace('study = "', f'study = "copy_{"x" * i}_') for i in range(1, scale))
    (folder / "inventory.toml").write_text(config, encoding="utf-8")


def run(scale: int, folder: Path) -> Iterator[Result]:
    _write_config(folder, scale)
    imports = measure([sys.executable, "-c", "import duckdb, pandas, great_expectations"])
    build = measure([*EMBERBASE, "build"], folder)
    yield Result(
        f"Build NEIVA and {4 * scale} files of single fires, with exports",
        str(build),
        f"importing DuckDB, pandas and Great Expectations: {imports}",
        f"{build.seconds / imports.seconds:.1f}x its time",
        "under 30 s and 1.5 GB" if scale == 1 else "",
        build.seconds < 30 and build.peak_gb < 1.5 if scale == 1 else None,
    )
    commands = {"Idle build": ["build"], "`emberbase sql`": ["sql", "select ef_at('CO', 'savanna', 0.93)"]}
    for name, arguments in commands.items():
        ours = min(measure([*EMBERBASE, *arguments], folder).seconds for _ in range(5))
        peer = min(measure([sys.executable, "-c", "import duckdb"]).seconds for _ in range(5))
        ratio = f"{ours / peer:.1f}x its time"
        yield Result(
            name, f"{ours:.2f} s", f"`import duckdb`: {peer:.2f} s", ratio, "under 5x", ours < 5 * peer
        )
    if scale == 1:
        demo = measure([*EMBERBASE, "demo", folder / "demo"])
        ratio = f"{demo.seconds / imports.seconds:.1f}x its time"
        yield Result(
            "`emberbase demo`",
            str(demo),
            f"the same imports: {imports}",
            ratio,
            "under 90 s",
            demo.seconds < 90,
        )
