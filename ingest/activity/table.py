"""A plain table of dry matter burned, or of fire radiative power."""

from typing import Literal

from ingest.measures import Measures
from ingest.reading import Reading
from ingest.tables import Table, split_unit

Period = Literal["day", "month", "year"]
MASS_NAMES = ("dry_matter_kg", "dry_matter", "dm", "dry_matter_burned", "biomass_burned", "fuel_consumed")
POWER_NAMES = ("frp_mw", "frp", "fire_radiative_power")


def holds_power(table: Table) -> bool:
    """Whether the table gives radiative power and no dry matter."""
    return bool(table.find(*POWER_NAMES)) and not table.find(*MASS_NAMES)


def read_activity_table(table: Table, period: Period) -> Reading:
    """The frame `activity_reports`, with `dry_matter_kg` or else `frp_mw`. A row covers one `period`."""
    measures = Measures(table)
    frame = measures.frame
    times = table.times(measures.required("date", "time", "datetime", "day", "acq_date"))
    if period == "day":
        frame["date"] = times.dt.floor("D")
    else:
        spans = times.dt.to_period({"month": "M", "year": "Y"}[period]).dt
        frame["date"] = spans.start_time
        frame["n_days"] = (spans.end_time - spans.start_time).dt.days.fillna(0).astype(int) + 1
    measures.place(required=True)
    measures.keys()
    measures.quantity(*(POWER_NAMES if holds_power(table) else MASS_NAMES), required=True)
    area = table.find("area_m2", "area", "burned_area")
    if area and (area.unit or split_unit(area.name)[1]):
        measures.quantity("area_m2", "burned_area")
    frame["method"] = "reported"
    return measures.reading("activity_reports")
