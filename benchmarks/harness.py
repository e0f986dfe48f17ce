"""What benchmarks share. Each `bench_*.py` has `run(scale: int, folder: Path) -> Iterator[Result]`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"
EMBERBASE = (sys.executable, "-m", "inventory")


@dataclass(frozen=True)
class Result:
    """One line of the table. `met` is None where the figure has no target at this size."""

    name: str
    ours: str
    peer: str
    ratio: str
    target: str = ""
    met: bool | None = None


@dataclass(frozen=True)
class Cost:
    """Wall time and peak resident memory of a command."""

    seconds: float
    peak_gb: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.peak_gb:.2f} GB"


# A child's peak starts from its parent's size, so a small launcher stands between us and the command.
_LAUNCHER = """
import os, subprocess, sys, time
started = time.perf_counter()
child = subprocess.Popen(sys.argv[1:], stdout=subprocess.DEVNULL)
_, status, usage = os.wait4(child.pid, 0)
print(time.perf_counter() - started, usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def measure(command: Sequence[object], cwd: Path | None = None) -> Cost:
    """Run a command to its end. The memory is that of its largest process."""
    with tempfile.TemporaryFile("w+") as errors:
        done = subprocess.run(
            [sys.executable, "-c", _LAUNCHER, *map(str, command)],
            cwd=cwd,
            env={**os.environ, "PYTHONPATH": str(ROOT)},
            stdout=subprocess.PIPE,
            stderr=errors,
            text=True,
        )
        if done.returncode:
            errors.seek(0)
            raise RuntimeError(f"{command} failed:\n{errors.read()}")
    seconds, peak = done.stdout.split()
    return Cost(float(seconds), float(peak) / (1e9 if sys.platform == "darwin" else 1e9 / 1024))


def medians(one_round: Callable[[], Sequence[Cost]], n_rounds: int = 5) -> list[Cost]:
    """The median cost of each command. They take turns, so a slow spell of the machine falls on all alike."""
    by_command = zip(*(one_round() for _ in range(n_rounds)), strict=True)
    return [sorted(costs, key=lambda cost: cost.seconds)[n_rounds // 2] for costs in by_command]


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several timings in this process."""
    timings = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        timings.append(time.perf_counter() - started)
    return min(timings)
