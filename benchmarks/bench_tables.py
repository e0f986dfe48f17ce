"""The table reader against pandas, which is told the layout and checks nothing."""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.harness import Result, best_seconds, measure
from ingest.tables import read_table

_OURS = """
import sys
from ingest.tables import read_table
table = read_table(sys.argv[1])
kept = [table.times(table.columns[0]), *(table.numbers(column).value for column in table.columns[1:])]
"""
_PEER = "import sys, pandas; pandas.read_csv(sys.argv[1], parse_dates=['time'])"


def _write_series(path: Path, n_rows: int, n_channels: int) -> Path:
    random = np.random.default_rng(0)
    columns = {"time": np.datetime64("2019-07-24", "s") + np.arange(n_rows)}
    columns |= {
        f"gas{channel} (ppb)": random.lognormal(3, 2, n_rows).round(4) for channel in range(n_channels)
    }
    pyarrow.csv.write_csv(pa.table(columns), path)
    return path


def _read_all(path: Path) -> None:
    table = read_table(path)
    table.times(table.columns[0])
    for column in table.columns[1:]:
        table.numbers(column)


def run(scale: int, folder: Path) -> Iterator[Result]:
    """A long file in its own process, and a small one in this."""
    n_rows = 500_000 * scale
    long = _write_series(folder / "long.csv", n_rows, 4)
    ours, peer = (measure([sys.executable, "-c", code, long]) for code in (_OURS, _PEER))
    ratio = f"{ours.seconds / peer.seconds:.2f}x"
    yield Result(
        f"table of {n_rows:,} x 5", str(ours), f"pandas: {peer}", ratio, "under 2 GB", ours.peak_gb < 2
    )

    small = _write_series(folder / "small.csv", 1800, 29)
    ours_s = best_seconds(lambda: _read_all(small), 10)
    peer_s = best_seconds(lambda: pd.read_csv(small, parse_dates=["time"]), 10)
    yield Result(
        "table of 1,800 x 30",
        f"{ours_s * 1e3:.0f} ms",
        f"pandas: {peer_s * 1e3:.0f} ms",
        f"{ours_s / peer_s:.2f}x",
    )
