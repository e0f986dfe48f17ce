"""The trained emulator and its record, which ship beside this file as plain arrays and tables."""

from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np

from estimators.aerosol.emulator import Emulator

DATA = Path(__file__).parent / "data"
ARRAYS, SKILL, SENSITIVITY = "emulator.npz", "emulator_skill.csv", "emulator_sensitivity.csv"


@cache
def load_emulator(folder: Path = DATA) -> Emulator:
    """The emulator that builds use."""
    with np.load(folder / ARRAYS, allow_pickle=False) as arrays:
        return Emulator(**arrays)


def save_emulator(emulator: Emulator, folder: Path) -> None:
    """Write what `load_emulator` reads."""
    np.savez(folder / ARRAYS, **asdict(emulator))
