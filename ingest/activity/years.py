"""The year of a file that holds only days of the year or months."""

import re
from pathlib import Path

from ingest.errors import InputError

# 2016, 2016215 or 20160802. A `c` before it marks the day that FINN's file was created.
_DATED = re.compile(r"(?<![\dc.])((?:19|20)\d\d)(?:\d{3,4})?(?!\d)")


def year_of(path: Path, stated: int | None, notes: list[str]) -> int:
    """The source's `year`, else the one year in the file's name."""
    named = {int(year) for year in _DATED.findall(path.name)}
    if stated is not None:
        if named and stated not in named:
            notes.append(f"It is read as {stated} by the source's `year`, though its name says {min(named)}.")
        return stated
    if len(named) != 1:
        cause = f"the file does not hold its year, and its name gives {'several' if named else 'none'}"
        raise InputError(path, cause, "Add the year to the source, as in `year = 2016`.")
    notes.append(f"The year {min(named)} comes from the file's name; set `year` if that is wrong.")
    return min(named)
