"""Writes simulated detections in the layout of a FIRMS archive download."""

from pathlib import Path

import numpy as np
import pandas as pd


def write_firms_csv(path: Path, detections: pd.DataFrame) -> Path:
    """Write `time` (UTC), `latitude`, `longitude` and `frp_mw`, rounded as FIRMS rounds them.

    Optional columns: `satellite` (Aqua by default; Terra, N, N20 or N21), `daytime` (true by default) and
    `type` (0, a vegetation fire, by default).
    """
    defaults = {"satellite": "Aqua", "daytime": True, "type": 0}
    rows = detections.assign(**{name: value for name, value in defaults.items() if name not in detections})
    minutes = np.datetime_as_string(pd.to_datetime(rows["time"]).to_numpy(), unit="m")
    stamp = pd.Series(minutes, index=rows.index, dtype="str")
    modis = rows["satellite"].isin(["Aqua", "Terra"])
    table = {
        "latitude": rows["latitude"].round(4),
        "longitude": ((rows["longitude"] + 180) % 360 - 180).round(4),
        "brightness": 330.0,
        "scan": np.where(modis, 1.0, 0.39),
        "track": np.where(modis, 1.0, 0.36),
        "acq_date": stamp.str[:10],
        "acq_time": stamp.str[11:13] + stamp.str[14:16],
        "satellite": rows["satellite"],
        "instrument": np.where(modis, "MODIS", "VIIRS"),
        "confidence": np.where(modis, "90", "h"),
        "version": np.where(modis, "61.03", "2"),
        "bright_t31": 300.0,
        "frp": rows["frp_mw"].round(1),
        "daynight": np.where(rows["daytime"], "D", "N"),
        "type": rows["type"],
    }
    path.parent.mkdir(parents=True, exist_ok=True)
    pd.DataFrame(table).to_csv(path, index=False)
    return path
