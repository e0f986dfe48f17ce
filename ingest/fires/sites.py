"""A table of named sources."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from ingest.columns import (
    LATITUDE_NAMES,
    LONGITUDE_NAMES,
    POWER_NAMES,
    read_places,
    read_power_mw,
    without_bad_cells,
)
from ingest.geography.legends import find_land_cover
from ingest.reading import ColumnUse, Reading, Reject
from ingest.tables import TableOptions, is_missing, read_table
from ingest.vocabulary.keys import ALL, biome_advice, find_biome

_NAMES = ("name", "site", "site_name", "fire", "fire_name", "source")
_KEYS: dict[str, tuple[Callable[[str], str | None], Callable[[str], str]]] = {
    "biome": (find_biome, lambda text: f"not a biome. {biome_advice(text)}"),
    "land_cover": (find_land_cover, lambda text: "not an IGBP class, such as woody_savanna"),
    "ecoregion": (str, str),
}


def read_sites(path: Path, options: TableOptions) -> Reading:
    """The frame `site_reports`: name and place, and optionally power, biome, land cover and ecoregion."""
    table, reading = read_table(path, options, (*_NAMES, *LATITUDE_NAMES, *LONGITUDE_NAMES)), Reading()
    name = table.require(*_NAMES)
    reading.columns.append(ColumnUse(name.header, "name"))
    sites = read_places(table, reading)
    sites.insert(0, "name", table.text(name).replace("", None))
    placed = without_bad_cells(sites, table).index
    power = table.find(*POWER_NAMES)
    sites["frp_mw"] = read_power_mw(table, power, None, reading) if power else np.nan
    for key, (find, reason) in _KEYS.items():
        values: list[str | None] = [None] * len(table)
        if column := table.find(key):
            reading.columns.append(ColumnUse(column.header, key))
            for row, text in enumerate(table.text(column)):
                if not is_missing(text) and text != ALL:
                    values[row] = find(text)
                    if values[row] is None:
                        table.rejects.append(Reject(reason(text), int(table.lines[row]), column.header, text))
        sites[key] = values
    reading.frames["site_reports"] = sites.fillna({"land_cover": ALL}).loc[placed]
    reading.rejects = table.rejects
    reading.notes += table.notes
    return reading
