"""The rules for detections and sites."""

from ingest.rules import LATITUDE, LONGITUDE, Rule, Suite

MOST_PIXEL_POWER_MW = 50_000
"""Far above what a real pixel gives, to catch fill values and other units."""

_PLACE = (
    Rule("latitude", "latitude is missing", required=True),
    Rule("longitude", "longitude is missing", required=True),
    LATITUDE,
    LONGITUDE,
)

FIRES: Suite = {
    "detection_reports": (
        *_PLACE,
        Rule("time", "the date or the time of day is missing", required=True),
        Rule("satellite", "the satellite is missing; set satellite in the source", required=True),
        Rule("frp_mw", "the radiative power is missing", required=True),
        Rule(
            "frp_mw",
            f"a pixel's power must lie between 0 and {MOST_PIXEL_POWER_MW:,} MW",
            low=0,
            high=MOST_PIXEL_POWER_MW,
        ),
    )
}

SITES: Suite = {
    "site_reports": (
        *_PLACE,
        Rule("name", "the site has no name", required=True),
        Rule(
            "frp_mw",
            "power must be above 0; leave it blank if unknown",
            low=0,
            strict_low=True,
            keep_row=True,
        ),
    )
}
