"""The column over an event's place on days without fire."""

import numpy as np
import pandas as pd

from estimators.omi.events import pixel_faults
from estimators.omi.footprints import east_north_km
from estimators.omi.parameters import ClearTimeParameters
from estimators.sphere import position_km, to_minutes


def backgrounds(
    events: pd.DataFrame, fire_free: pd.DataFrame, within_days: int, parameters: ClearTimeParameters
) -> pd.DataFrame:
    """The mean and scatter of each event's daily columns, and the number of days, on the events' index.

    A day's column is the mean of the usable pixels whose centres lie in the event's `region`. The day of
    the fire is left out.
    """
    import shapely
    from scipy.spatial import KDTree

    pixels = fire_free[~np.any(list(pixel_faults(fire_free, parameters).values()), axis=0)]
    regions = events["region"].to_numpy()
    places, centres = (rows[["latitude", "longitude"]].to_numpy(float) for rows in (pixels, events))
    reach_km = np.hypot(*np.abs(shapely.bounds(regions)).reshape(-1, 2, 2).max(axis=1).T)
    near = KDTree(position_km(*places.T)).query_ball_point(position_km(*centres.T), reach_km)
    event = np.repeat(np.arange(len(events)), [len(found) for found in near])
    pixel = np.concatenate(near).astype(np.intp)

    day = np.round((to_minutes(pixels["time"])[pixel] - to_minutes(events["time"])[event]) / 1440)
    counts = (day != 0) & (np.abs(day) <= within_days)
    counts &= shapely.contains_xy(regions[event], east_north_km(*places[pixel].T, *centres[event].T))
    columns = pd.Series(pixels["column_molec_per_cm2"].to_numpy(float)[pixel[counts]])
    daily = columns.groupby([event[counts], day[counts]]).mean().groupby(level=0)
    found = {
        "background_molec_per_cm2": daily.mean(),
        "background_sd_molec_per_cm2": daily.std(),
        "n_background_days": daily.size().reindex(range(len(events)), fill_value=0),
    }
    return pd.DataFrame(found, index=range(len(events))).set_index(events.index)
