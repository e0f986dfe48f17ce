"""A simulated dry season in northern Australia, whose east emits twice the NOx of its west."""

from pathlib import Path

import numpy as np
import pandas as pd

from inventory.geography.simulated_files import write_ecoregions, write_land_cover
from inventory.omi.simulated_season import FILES, write_season

_WEST, _EAST = (129.0, -22.5, 133.4, -14.0), (133.4, -22.5, 137.8, -14.0)


def write_demo(folder: Path) -> str:
    """Eight days of fire in two months, and the quiet days between them that give the background."""
    here = folder / "omi"
    write_season(
        here,
        (*_WEST[:2], *_EAST[2:]),
        fire_days=[*pd.date_range("2008-08-22", periods=4), *pd.date_range("2008-09-07", periods=4)],
        quiet_days=list(pd.date_range("2008-08-26", "2008-09-06")),
        ec_g_per_mj=lambda _, east, day: np.where(east > _EAST[0], 0.6, 0.3) * (1 if day.month == 8 else 0.8),
        random=np.random.default_rng(2008),
    )
    write_land_cover(here / "land_cover_2008.tif", [(_WEST, "savanna"), (_EAST, "woody_savanna")])
    write_ecoregions(here / "ecoregions.geojson", {"Simulated plains": _WEST, "Simulated tableland": _EAST})
    patterns = FILES | {"land_cover": "land_cover_2008.tif", "ecoregions": "ecoregions.geojson"}
    return "\n".join(
        f'[[source]]\nkind = "{kind}"\nfiles = ["omi/{files}"]\nstudy = "simulated_omi"\nsimulated = true\n'
        for kind, files in patterns.items()
    )
