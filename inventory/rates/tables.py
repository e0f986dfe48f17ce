"""The one table that every estimator and source of per-fire rates writes."""

import datetime as dt

from inventory.warehouse.row import Row, column


class FireEmissionRate(Row, table=True):
    """Every attempt at the NOx emission rate of one fire at one overpass, failed ones included."""

    __tablename__ = "fire_emission_rates"

    study: str = column("The study of the granule or table that gave the rate")
    fire: str = column("The fire or named site")
    time: dt.datetime = column("Time of the overpass, UTC")
    latitude: float = column("Degrees north of the fire's centre")
    longitude: float = column("Degrees east of the fire's centre, -180 to 180")
    method: str = column("emg or flux (TROPOMI), clear_time (OMI), or what a table of rates names")
    frp_mw: float | None = column("Fire radiative power; NULL for a named site")
    no2_g_per_s: float | None = column("Emission rate of NO2; NULL unless the status is ok")
    nox_g_per_s: float | None = column("Emission rate of NOx, as NO; NULL unless the status is ok")
    nox_sd_g_per_s: float | None = column("Standard uncertainty of the NOx rate")
    status: str = column("ok, or the reason that there is no rate, such as calm or too_few_pixels")
    detail: str | None = column("The status in words, or anything that was assumed")
    biome: str = column("Biome of the fire; 'all' if not known")
    ecoregion: str = column("Ecoregion of the fire; 'all' if not known")
    season: str = column("Local season; 'all' if not known")
    land_cover: str = column("IGBP land cover of the fire; 'all' if not known")
    wind_m_per_s: float | None = column("Speed of the wind that carried the plume")
    column_used: str | None = column(
        "The NO2 column behind the rate: product, or smoke_aware where the air mass factor was recomputed"
    )
    source_file: str = column("The granule or table that the rate came from")
    line: int | None = column("Line of the source file, for a rate from a table")
    simulated: bool = column("True if any input was simulated")
