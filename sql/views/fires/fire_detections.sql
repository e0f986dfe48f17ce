-- Satellite detections of vegetation fires, each once, with the fire, biome and ecoregion they belong to.
-- Several satellites see the same fire, so sum power within one satellite only.
create view fire_detections as
select
    time, latitude, longitude, frp_mw, sensor, satellite, daytime, confidence, confidence_percent,
    land_cover, biome, ecoregion, season, detection, fire, processing, study, source_file, line, simulated
from store.fire_detections
