"""Brings one granule's stored pixels together with the detections under them."""

from typing import Any

import numpy as np
import pandas as pd

from estimators.fires.grouping import dominant_class
from estimators.omi.events import Events, find_events
from estimators.omi.footprints import pixels_holding
from ingest.satellite.tropomi_no2 import CORNER_LATITUDES, CORNER_LONGITUDES
from ingest.vocabulary.keys import ALL
from inventory.fires.settings import FireSettings
from inventory.omi.granules import AQUA_BY_DAY
from inventory.omi.settings import ClearTimeSettings, OmiSettings
from inventory.omi.tables import BurningPixel
from inventory.plugin import StepContext

_PIXELS = """
    select * exclude (owner) from store.omi_pixels
    where time between ? and ? and owner = ?
    order by scanline, cross_track
"""
_DETECTIONS = f"""
    select detection, time, latitude, longitude, frp_mw, biome, ecoregion, land_cover, {AQUA_BY_DAY} as counts
    from store.fire_detections
    where time between ? and ? and (? or not simulated)
    order by frp_mw desc, detection
"""
_PLACE = ["latitude", "longitude"]


def survey(context: StepContext, granule: Any) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """Record the granule's burning pixels. Returns its events, and their power by biome, if it has any."""
    settings = context.settings(ClearTimeSettings)
    offset = pd.Timedelta(minutes=settings.max_fire_offset_min)
    span = [granule.first_time - offset, granule.last_time + offset]
    detections = context.frame(_DETECTIONS, [*span, granule.simulated])
    if detections.empty:
        return None
    pixels = context.frame(_PIXELS, [*span, granule.owner]).dropna(
        subset=CORNER_LATITUDES + CORNER_LONGITUDES, ignore_index=True
    )
    corners = np.stack([pixels[names].to_numpy(float) for names in (CORNER_LATITUDES, CORNER_LONGITUDES)], -1)
    detection, pixel = pixels_holding(detections[_PLACE].to_numpy(), pixels[_PLACE].to_numpy(), corners)
    timely = np.abs(detections["time"].to_numpy()[detection] - pixels["time"].to_numpy()[pixel]) <= offset
    detection, pixel = detection[timely], pixel[timely]
    burning = pixels.iloc[np.unique(pixel)][["scanline", "cross_track"]]
    context.write(BurningPixel, burning.assign(granule=granule.owner))

    placed = detections.iloc[detection].assign(pixel=pixel).drop_duplicates("detection").query("counts")
    events = find_events(pixels, corners, placed, context.settings(OmiSettings).min_pixel_frp_mw, settings)
    return _described(events, granule, context.settings(FireSettings).dominant_share) if events else None


def _described(events: Events, granule: Any, share: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    table, detections = events.table, events.detections
    event = detections["event"].to_numpy()
    table["fire"] = "omi-" + detections["detection"].to_numpy()[detections["frp_mw"].groupby(event).idxmax()]
    for key, otherwise in (("biome", "mixed"), ("ecoregion", ALL), ("land_cover", ALL)):
        detections[key] = detections[key].where(detections[key] != ALL, getattr(granule, key, ALL))
        table[key] = dominant_class(event, detections["frp_mw"], detections[key], share, otherwise)
    fuels = detections.groupby([table["fire"].take(event).to_numpy(), "biome"])["frp_mw"].sum()
    origin = {name: getattr(granule, name) for name in ("study", "source_file", "simulated")}
    return (
        table.assign(granule=granule.owner, **origin),
        fuels.rename_axis(["fire", "biome"]).reset_index().assign(granule=granule.owner),
    )
