"""The build of the real files, and the commands that should feel instant."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import EMBERBASE, ROOT, SHARED_DATA, Cost, Result, measure, medians

_IMPORTS = (sys.executable, "-c", "import duckdb, pandas, great_expectations")
_FIVE_ROWS = """fire,mce,CO,CH4
a,0.95,55,1.6
b,0.94,66,2.1
c,0.93,77,2.4
d,0.92,88,3.2
e,0.91,99,3.5
"""
_OWN_SOURCE = '[[source]]\nkind = "factors"\nfiles = ["mine.csv"]\nplatform = "ground"\nbiome = "savanna"\n'
_EXPORTS = "".join(
    f'[[export]]\nformat = "{name}"\npath = "out/{name}.txt"\n'
    for name in ("gfed4", "finn", "finn_speciation")
)


def _write_config(folder: Path, scale: int) -> None:
    """The real files. Beyond the usual size, each study's fires come again under other names."""
    example = (ROOT / "benchmarks/real/inventory.toml").read_text(encoding="utf-8")
    config = example.replace("../../../shared/data", SHARED_DATA.resolve().as_posix())
    fires = config[config.index('[[source]]\nkind = "factors"') : config.index("# The first pattern")]
    config += "".join(fires.replace('study = "', f'study = "copy_{"x" * i}_') for i in range(1, scale))
    (folder / "inventory.toml").write_text(config, encoding="utf-8")


def _in_units(name: str, cost: Cost, unit: Cost, target: float) -> Result:
    ratio = cost.seconds / unit.seconds
    peer = f"importing DuckDB, pandas and Great Expectations: {unit}"
    return Result(name, str(cost), peer, f"{ratio:.2f}x its time", f"{target:g}x", ratio <= target)


def _edit_and_rebuild(folder: Path) -> tuple[Cost, Cost, Cost, Cost]:
    """What a person repeats many times an hour: the unit, a check, a first build and a second."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    (folder / "mine.csv").write_text(_FIVE_ROWS, encoding="utf-8")
    check = measure([*EMBERBASE, "check", "factors", "mine.csv", "--set", "biome=savanna"], folder)
    neiva = (SHARED_DATA / "neiva/data").resolve().as_posix()
    config = f'[[source]]\nkind = "neiva"\nfiles = ["{neiva}"]\n{_EXPORTS}'
    (folder / "inventory.toml").write_text(config, encoding="utf-8")
    first, unit = measure([*EMBERBASE, "build"], folder), measure(_IMPORTS)
    (folder / "inventory.toml").write_text(config + _OWN_SOURCE, encoding="utf-8")
    return unit, check, first, measure([*EMBERBASE, "build"], folder)


def _everyday(folder: Path) -> Iterator[Result]:
    unit, check, first, second = medians(lambda: _edit_and_rebuild(folder))
    yield _in_units("`check` on five rows", check, unit, 0.4)
    yield _in_units("First build of NEIVA, with exports", first, unit, 3)
    yield _in_units("Five more rows on top of that", second, unit, 2)
    every = measure([*EMBERBASE, "export", "csv", "all.csv"], folder)
    size = f"{(folder / 'all.csv').stat().st_size / 1e6:.0f} MB"
    yield Result(
        f"Export every factor as CSV, {size}",
        str(every),
        f"the same imports: {unit}",
        f"{every.seconds / unit.seconds:.2f}x its time",
        "",
        None,
    )


def run(scale: int, folder: Path) -> Iterator[Result]:
    _write_config(folder, scale)
    if scale == 1:
        yield from _everyday(folder / "edited")
    (imports,) = medians(lambda: [measure(_IMPORTS)])
    build = measure([*EMBERBASE, "build"], folder)
    yield Result(
        f"Build NEIVA and {4 * scale} files of single fires, with exports",
        str(build),
        f"importing DuckDB, pandas and Great Expectations: {imports}",
        f"{build.seconds / imports.seconds:.1f}x its time",
        "under 30 s and 1.5 GB" if scale == 1 else "",
        build.seconds < 30 and build.peak_gb < 1.5 if scale == 1 else None,
    )
    (nowhere := folder / "nowhere").mkdir()
    commands = {
        "Idle build": (["build"], folder, 5),
        "`emberbase sql`": (["sql", "select ef_at('CO', 'savanna', 0.93)"], folder, 5),
        "`emberbase ef`, from the shipped fit": (["ef", "NH3", "boreal", "--mce", "0.88"], nowhere, 4),
    }
    for name, (arguments, where, target) in commands.items():
        ours = min(measure([*EMBERBASE, *arguments], where).seconds for _ in range(5))
        peer = min(measure([sys.executable, "-c", "import duckdb"]).seconds for _ in range(5))
        ratio = f"{ours / peer:.1f}x its time"
        yield Result(
            name,
            f"{ours:.2f} s",
            f"`import duckdb`: {peer:.2f} s",
            ratio,
            f"under {target}x",
            ours < target * peer,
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
