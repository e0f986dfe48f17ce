"""Active-fire tables: every FIRMS layout, and the monthly MCD14ML and VNP14IMGML lists."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ingest.columns import POWER_NAMES, read_places, read_power_mw, without_bad_cells
from ingest.errors import InputError, at
from ingest.reading import ColumnUse, Reading, Reject
from ingest.tables import Column, Table, TableOptions, is_missing, read_table

CONFIDENCES = ("low", "nominal", "high")
_CONFIDENCE_CUTS_PERCENT = (30, 80)
_SPELLINGS = {
    "Terra": "t terra mod",
    "Aqua": "a aqua myd",
    "Suomi NPP": "n npp snpp suominpp vnp",
    "NOAA-20": "1 n20 noaa20 j1 j01 jpss1 vj1",
    "NOAA-21": "2 n21 noaa21 j2 j02 jpss2 vj2",
}
_SATELLITES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
_MODIS_SATELLITES = ("Terra", "Aqua")
_STATIC_TYPES = {1: "an active volcano", 2: "a static land source, such as a flare or a works", 3: "offshore"}
_EXPECTED = ("latitude", "longitude", "acq_date", "acq_time", "frp", "YYYYMMDD", "HHMM", "lat", "lon")

Select = Callable[[pd.DataFrame], pd.DataFrame]


def read_firms_table(path: Path, options: TableOptions, satellite: str | None, select: Select) -> Reading:
    """The frames `detection_reports` and `static_reports` of the rows that `select` keeps.

    `daytime` is missing where the file has no such flag. `satellite` serves the rows that name none.
    """
    table, reading = read_table(path, options, _EXPECTED), Reading()

    def optional(meaning: str, *names: str) -> Column | None:
        column = table.find(*names)
        if column:
            reading.columns.append(ColumnUse(column.header, meaning))
        return column

    rows = read_places(table, reading)
    rows.insert(0, "time", _times(table, reading))
    rows["frp_mw"] = read_power_mw(table, table.require("frp", *POWER_NAMES), "MW", reading)
    if satellite is None:
        table.require("satellite", "sat")
    named = optional("satellite", "satellite", "sat")
    advice = f"not a MODIS or VIIRS satellite; use one of {', '.join(_SPELLINGS)}"
    rows["satellite"] = _decode(table, named, _satellite, advice).astype("str")
    if satellite:
        rows["satellite"] = rows["satellite"].fillna(satellite)
    kind = optional("type of source", "type")
    rows["type"] = _decode(table, kind, _source_type, "type must be 0, 1, 2 or 3").astype(float)
    usable = without_bad_cells(rows, table).index

    # The column names do not tell the sensor: a VIIRS archive has the header of a MODIS one.
    rows["sensor"] = rows["satellite"].map(
        {name: "MODIS" if name in _MODIS_SATELLITES else "VIIRS" for name in _SPELLINGS}
    )
    flag = optional("daytime", "daynight", "dn", "dnflag", "day_night")
    rows["daytime"] = _decode(
        table, flag, _is_day, "daynight must be D or N; the sun's height is used"
    ).astype("boolean")
    confidence = optional("confidence", "confidence", "conf")
    advice = "confidence must be 0 to 100, low, nominal or high; the detection is kept without it"
    rows["confidence"] = _decode(table, confidence, _confidence, advice).astype("str")
    rows["confidence_percent"] = _decode(table, confidence, _percent).astype(float)
    version = optional("version and processing", "version", "collection")
    rows["version"] = _decode(table, version, _version).astype(float)
    unversioned = "near_real_time" if not kind and "nrt" in path.name.casefold() else "archive"
    rows["processing"] = _decode(table, version, _processing).astype("str").fillna(unversioned)

    rows = rows.loc[usable]
    selected = select(rows)
    if len(selected) < len(rows):
        reading.notes.append(
            f"{len(rows) - len(selected):,} of {len(rows):,} detections lie outside the filters."
        )
    if len(selected) and not kind:
        reading.notes.append(
            "There is no type column, so volcanoes and static sources cannot be told from fires."
        )
    is_static = selected["type"] > 0
    static = selected[is_static]
    reading.rejects = table.rejects + [
        Reject(
            f"not a vegetation fire: {_STATIC_TYPES[code]}", line, kind.header if kind else None, str(code)
        )
        for line, code in zip(static["line"].tolist(), static["type"].astype(int).tolist(), strict=True)
    ]
    static = static[["time", "latitude", "longitude", "satellite", "line"]].dropna()
    reading.frames = {
        "detection_reports": selected[~is_static].drop(columns="type"),
        "static_reports": static[(static["latitude"].abs() <= 90) & (static["longitude"].abs() <= 180)],
    }
    reading.notes += table.notes
    return reading


def _times(table: Table, reading: Reading) -> pd.Series:
    """A date needs its time of day, or every overpass of the day would be summed as one."""
    day = table.find("acq_date", "YYYYMMDD", "date")
    whole = None if day else table.find("time", "acq_datetime", "datetime", "timestamp")
    if whole:
        reading.columns.append(ColumnUse(whole.header, "time", "UTC"))
        times = table.times(whole)
        if (
            len(times)
            and not (times > times.dt.normalize()).any()
            and not table.text(whole).str.contains(":").any()
        ):
            place = at(table.path, table.header_line, whole.header)
            raise InputError(
                place, "it gives no time of day", "Add the overpass time (UTC), as in 2019-08-07 20:35."
            )
        return times
    day, clock = day or table.require("acq_date", "YYYYMMDD"), table.require("acq_time", "HHMM", "time")
    reading.columns += [ColumnUse(day.header, "date", "UTC"), ColumnUse(clock.header, "time of day", "UTC")]
    return table.times(day, clock)


def _decode(table: Table, column: Column | None, parse: Callable[[str], Any], reason: str = "") -> pd.Series:
    """Each distinct text is parsed once. With a `reason`, a filled cell that parses to None is rejected."""
    if column is None:
        return pd.Series([None] * len(table), dtype=object)
    codes, texts = pd.factorize(table.text(column))
    values = [parse(text.casefold()) for text in texts]
    if reason:
        bad = [code for code, text in enumerate(texts) if values[code] is None and not is_missing(text)]
        table.rejects += [
            Reject(reason, int(table.lines[row]), column.header, texts[codes[row]][:200])
            for row in np.flatnonzero(np.isin(codes, bad))
        ]
    return pd.Series(values).take(codes).reset_index(drop=True)


def _satellite(text: str) -> str | None:
    return _SATELLITES.get(re.sub(r"[.,]0+$|[\s_-]", "", text))


def _number(text: str) -> float | None:
    return float(text.replace(",", ".")) if re.fullmatch(r"\d+([.,]\d*)?", text) else None


def _source_type(text: str) -> float | None:
    code = _number(text)
    return code if code in (0, *_STATIC_TYPES) else None


def _is_day(text: str) -> bool | None:
    return {"d": True, "day": True, "n": False, "night": False}.get(text)


def _percent(text: str) -> float | None:
    percent = _number(text.removesuffix("%").strip())
    return percent if percent is not None and percent <= 100 else None


def _confidence(text: str) -> str | None:
    if (percent := _percent(text)) is not None:
        return CONFIDENCES[sum(percent >= cut for cut in _CONFIDENCE_CUTS_PERCENT)]
    return next((name for name in CONFIDENCES if text in (name, name[0], name[:3])), None)


def _version(text: str) -> float | None:
    number = _number(re.sub(r" *[nu]?rt$", "", text))
    return number if number is not None and number < 100 else None


def _processing(text: str) -> str | None:
    if text.endswith("rt"):
        return "near_real_time" if text.endswith("nrt") else "real_time"
    return None if is_missing(text) else "archive"
