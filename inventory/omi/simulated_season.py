"""Writes a simulated fire season as OMI, MODIS and ERA5 would record it."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from estimators.omi.simulation import Track, smoke_columns
from inventory.fires.simulated_files import write_firms_csv
from inventory.geography.simulated_files import Box
from inventory.omi.simulated_files import write_omno2
from inventory.winds.simulated_files import write_era5

FILES = {"fires": "fires.csv", "winds": "era5.nc", "omi": "OMI-Aura_*.he5"}
_SPACING_DEG = 1.1
_BACKGROUND, _NOISE = 8e14, 4e14
_ANOMALOUS_ROW = 44


def write_season(
    folder: Path,
    box: Box,
    fire_days: Sequence[pd.Timestamp],
    quiet_days: Sequence[pd.Timestamp],
    ec_g_per_mj: Callable[[Any, Any, pd.Timestamp], Any],
    random: np.random.Generator,
) -> pd.DataFrame:
    """Write `FILES`, and return the fires with their true rates.

    `ec_g_per_mj` takes latitudes, longitudes and the day. Each fire's own coefficient scatters around it.
    """
    west, south, east, north = box
    overpass = pd.Timedelta(hours=(13.7 - (west + east) / 30) % 24).round("min")
    winds, seasons_fires = {}, []
    for day in sorted([*fire_days, *quiet_days]):
        middle = (south + north) / 2 + random.uniform(-0.1, 0.1), (west + east) / 2 + random.uniform(-1, 1)
        track = Track(*middle, n_scanlines=round((north - south + 4) * 111 / 13))
        column = random.normal(_BACKGROUND, _NOISE, (track.n_scanlines, 60))
        if day in fire_days:
            fires = _fires(box, random).assign(time=day + overpass - pd.Timedelta(minutes=10))
            own_ec = ec_g_per_mj(fires["latitude"], fires["longitude"], day) * random.gamma(
                16, 1 / 16, len(fires)
            )
            seasons_fires.append(fires.assign(nox_g_per_s=own_ec * fires["frp_mw"]))
            heading, speed = random.uniform(0, 2 * np.pi), random.uniform(2.5, 5)
            winds[(day + overpass).round("h")] = wind = (speed * np.cos(heading), speed * np.sin(heading))
            column += smoke_columns(track, seasons_fires[-1], wind, random)
        cloudy, anomalous = random.random(column.shape) < 0.06, np.arange(60) == _ANOMALOUS_ROW
        column = np.where(cloudy, 0.3, 1) * column + 2e16 * anomalous
        write_omno2(folder, track, day + overpass, column, np.where(cloudy, 0.6, 0.05), anomalous)

    u, v = np.array(list(winds.values())).T[..., None, None, None]
    grid = np.arange(south - 1, north + 2), np.arange(west - 1, east + 2)
    write_era5(folder / FILES["winds"], list(winds), *grid, lambda *_: (u, v), levels_hpa=(900, 850, 800))
    fires = pd.concat(seasons_fires, ignore_index=True)
    halves = [
        fires.assign(latitude=fires["latitude"] + step, frp_mw=fires["frp_mw"] / 2) for step in (-4e-3, 4e-3)
    ]
    write_firms_csv(folder / FILES["fires"], pd.concat(halves, ignore_index=True))
    return fires


def _fires(box: Box, random: np.random.Generator) -> pd.DataFrame:
    """One fire near each point of a lattice, so that few lie in another's smoke."""
    west, south, east, north = box
    lattice = np.meshgrid(
        np.arange(south + 0.5, north, _SPACING_DEG), np.arange(west + 0.5, east, _SPACING_DEG)
    )
    latitude, longitude = (axis.ravel() + random.uniform(-0.2, 0.2, axis.size) for axis in lattice)
    power = 260 + random.lognormal(6.6, 0.7, len(latitude))
    return pd.DataFrame({"latitude": latitude, "longitude": longitude, "frp_mw": power})
