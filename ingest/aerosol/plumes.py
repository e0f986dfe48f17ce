"""A table of plumes, with a row for each fire, and the rules that a row must meet."""

from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ingest.errors import did_you_mean
from ingest.measures import Measures
from ingest.reading import Reading
from ingest.rules import LATITUDE, LONGITUDE, Rule, Suite
from ingest.tables import TableOptions, read_table

REQUIRED = {
    "mass_flux_kg_per_m2_s": ("flux",),
    "fire_area_km2": ("area",),
    "wind_m_per_s": ("wind_speed",),
    "age_min": ("plume_age",),
}
OPTIONAL = {
    "mixing_depth_m": ("mixing_height",),
    "dpm0_nm": (),
    "sigma0": (),
    "oa_ratio": (),
    "bc_fraction": (),
}
PLUMES: Suite = {
    "plume_fires": [
        *(Rule(name, f"a plume needs `{name}`", required=True) for name in ("plume", *REQUIRED)),
        Rule("mass_flux_kg_per_m2_s", "the mass flux cannot be negative", low=0),
        Rule("fire_area_km2", "the fire's area must be above 0", low=0, strict_low=True),
        Rule("wind_m_per_s", "the wind must be above 0: the loading divides by it", low=0, strict_low=True),
        Rule("age_min", "the age cannot be negative", low=0),
        Rule("mixing_depth_m", "the mixing depth must be above 0, or blank", low=0, strict_low=True),
        Rule("dpm0_nm", "the fresh diameter must be above 0", low=0, strict_low=True),
        Rule("sigma0", "sigma0 is a geometric standard deviation, from 1 to 10", low=1, high=10),
        Rule("oa_ratio", "aged over fresh organic mass must be above 0", low=0, strict_low=True),
        Rule("bc_fraction", "the black-carbon fraction must lie between 0 and 1", low=0, high=1),
        LATITUDE,
        LONGITUDE,
    ]
}


def read_plumes(path: Path, options: TableOptions) -> Reading:
    """The frame `plume_fires`. Rows that share a `plume` are the fires that feed it.

    A long table continues in `more`.
    """
    table = read_table(path, options, expect=["plume", *REQUIRED])
    measures = Measures(table)
    measures.frame["plume"] = measures.names(measures.required("plume", "plume_id", "name"))
    n_fires_listed, shared = _count_fires(measures.frame["plume"])
    for name, aliases in (REQUIRED | OPTIONAL).items():
        measures.quantity(name, *aliases, required=name in REQUIRED)
        measures.set_aside()
    if when := measures.optional("date", "time", "datetime"):
        measures.frame["time"] = table.times(when)
    measures.place(required=False)
    measures.keys()
    measures.frame["n_fires_listed"] = n_fires_listed

    reading = measures.reading("plume_fires")
    if shared:
        reading.notes.append(f"Plumes with several rows, which are averaged as their fires: {shared:,}.")
    absent = [name for name in OPTIONAL if name not in reading.frames["plume_fires"]]
    for use in reading.columns:
        if use.meaning == "not used" and (advice := did_you_mean(use.column, absent)):
            reading.notes.append(f"The column {use.column!r} is not used. {advice.strip()}")
    return reading


def _count_fires(names: pd.Series) -> tuple[NDArray[np.int64], int]:
    """How many rows have each row's name, and how many names stand in several rows."""
    # Sorting takes a fraction of the memory of a hash table, where most names occur once.
    codes = pc.rank(pa.array(names), tiebreaker="dense").to_numpy().view(np.int64)
    counts = np.bincount(codes)
    return counts[codes], int((np.bincount(codes[names.notna()]) > 1).sum())
