"""What aircraft values must satisfy. The bounds are physical: noise around zero is data."""

from dataclasses import replace

from ingest.aircraft.samples import TABLE
from ingest.rules import LATITUDE, LONGITUDE, Rule, Suite

SUITE: Suite = {
    TABLE: (
        replace(LATITUDE, keep_row=True),
        replace(LONGITUDE, keep_row=True),
        Rule("altitude_m", "altitude must lie between -500 and 50,000 m", -500, 50_000, keep_row=True),
        Rule(
            "value",
            "CO2 must lie between 250 and 50,000 ppm; check the unit, and that it is not an excess",
            250,
            50_000,
            where="species == 'CO2'",
        ),
        Rule(
            "value",
            "CO must lie between 5 ppb and 5,000 ppm; check the unit, and that it is not an excess",
            5,
            5e6,
            where="species == 'CO'",
        ),
        Rule(
            "value",
            "this is further below zero than noise goes; declare it as the missing value",
            low=-90,
            where="species not in ['CO2', 'CO']",
        ),
    )
}
