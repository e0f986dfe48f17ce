"""What OMI pixels and reported rates must satisfy."""

from ingest.omi.fire_rates import POWER_BY_BIOME
from ingest.rules import LATITUDE, LONGITUDE, Rule, Suite

PIXELS: Suite = {
    "omi_pixels": [
        Rule(name, f"{fact}; check the field's fill value and ScaleFactor", low, high, keep_row=True)
        for name, fact, low, high in (
            ("column_molec_per_cm2", "no NO2 column lies beyond ±1e18 molecules/cm²", -1e18, 1e18),
            ("cloud_fraction", "a cloud fraction lies between 0 and 1", -0.001, 1.001),
            ("surface_pressure_hpa", "surface pressure must be 250 to 1150 hPa", 250, 1150),
        )
    ]
}

_OK = "status == 'ok'"
RATES: Suite = {
    "rate_reports": [
        *(
            Rule(name, f"a rate needs its {name}", required=True)
            for name in ("time", "latitude", "longitude")
        ),
        LATITUDE,
        LONGITUDE,
        Rule("frp_mw", "the fire radiative power is missing", required=True, where=_OK),
        Rule("frp_mw", "the fire radiative power must be above zero", low=0, strict_low=True, where=_OK),
        Rule("frp_mw", "no fire radiates over 1e7 MW; check the unit", high=1e7),
        Rule("nox_g_per_s", "the NOx rate is missing", required=True, where=_OK),
        Rule("nox_g_per_s", "no fire emits over 1e7 g/s of NOx; check the unit", low=-1e7, high=1e7),
        Rule("nox_sd_g_per_s", "an uncertainty cannot be negative", low=0, keep_row=True),
        Rule("wind_m_per_s", "a wind speed lies between 0 and 100 m/s", low=0, high=100, keep_row=True),
        *(Rule(name, "a power cannot be negative", low=0, keep_row=True) for name in POWER_BY_BIOME.values()),
    ]
}
