"""A time as a log or the config gives it: seconds, a time of day, or a date and time."""

import datetime as dt
from typing import Annotated

import pandas as pd
from pydantic import BeforeValidator

from ingest.errors import InputError
from ingest.lab.table_file import CLOCK_TEXT, NUMBER_TEXT
from ingest.tables import parse_clocks, parse_times

Moment = float | dt.time | dt.datetime


def time_of_day(text: str) -> dt.time:
    """Raises ValueError if the text is none."""
    clocks, problems = parse_clocks([text])
    if problems:
        raise ValueError(problems[0])
    return (dt.datetime.min + clocks[0].to_pytimedelta()).time()


def _from_config(value: object) -> object:
    if isinstance(value, str) and NUMBER_TEXT.fullmatch(value):
        return float(value)
    if isinstance(value, str) and CLOCK_TEXT.fullmatch(value):
        return time_of_day(value)
    if isinstance(value, str) and ":" in value:
        try:
            times, problems = parse_times([value])
        except InputError as error:
            raise ValueError(f"{error.cause}. Write it like 2016-10-04 13:05:00.") from None
        if not problems and pd.notna(times[0]):
            return times[0].to_pydatetime()
    if isinstance(value, dt.datetime):
        return value.astimezone(dt.UTC).replace(tzinfo=None) if value.tzinfo else value
    if isinstance(value, int | float | dt.time) and not isinstance(value, bool):
        return value
    raise ValueError(f"{value} is not a time. Give seconds, 13:05:00 or 2016-10-04 13:05:00.")


ConfigMoment = Annotated[Moment, BeforeValidator(_from_config)]
