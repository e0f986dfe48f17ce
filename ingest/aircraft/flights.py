"""Which files make one flight, and which revisions are out of date."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ingest.aircraft.icartt import is_icartt, read_header
from ingest.errors import InputError

# dataID_locationID_YYYYMMDD[hh[mm[ss]]]_R#[_L#][_V#][_comments]
_NAME = re.compile(
    r"(?P<data>.+)_(?P<location>[^_]+)_(?P<date>\d{8})(?P<clock>\d{0,6})_R(?P<revision>\d+|[A-Z])(?P<rest>[_.].*|)",
    re.IGNORECASE,
)
_FIELD_REVISIONS = 26


@dataclass(frozen=True)
class Flight:
    """The files to merge, and a sentence for each that a newer revision replaces."""

    name: str
    paths: tuple[Path, ...]
    replaced: tuple[str, ...] = ()


def revision_rank(path: Path) -> int:
    """Field revisions RA, RB, ... come before the final R0, R1, ...; 0 if the name has none."""
    name = _NAME.fullmatch(path.name)
    if name is None:
        return 0
    revision = name["revision"].upper()
    return _FIELD_REVISIONS + 1 + int(revision) if revision.isdigit() else ord(revision) - ord("A") + 1


def instrument_of(path: Path) -> str:
    """What the volumes and launches of one instrument's data share."""
    name = _NAME.fullmatch(path.name)
    return name["data"].casefold() if name else path.name


def _flight_name(name: re.Match[str]) -> str:
    # A merge's location is the word itself, and its aircraft ends its data ID.
    platform = name["data"].rsplit("-", 1)[-1] if name["location"].casefold() == "merge" else name["location"]
    return f"{re.sub('[^a-z0-9]', '', platform.casefold())}_{name['date']}"


def _unnamed_flights(paths: list[Path]) -> list[Flight]:
    """ICARTT files of one day and platform are one flight's instruments, unless two have the same columns."""
    days: dict[str, dict[Path, tuple[str, ...]]] = {}
    alone = []
    for path in paths:
        try:
            header = read_header(path) if is_icartt(path) else None
        except InputError:
            header = None  # Reading the file will say what is wrong with it.
        if header is None:
            alone.append(path)
            continue
        day = f"{header.keywords.get('PLATFORM', 'flight')}_{header.date:%Y%m%d}".casefold()
        days.setdefault(day, {})[path] = tuple(variable.name for variable in header.variables)
    flights = []
    for day, layouts in days.items():
        if len(set(layouts.values())) == len(layouts) > 1:
            flights.append(Flight(day, tuple(layouts)))
        else:
            alone += layouts
    return flights + [Flight(path.stem, (path,)) for path in alone]


def group_flights(paths: Sequence[Path]) -> list[Flight]:
    """Group files by the aircraft and date in their ICARTT names. A table is always read alone."""
    versions: dict[tuple[str, ...], list[Path]] = {}
    unnamed = []
    for path in sorted(paths):
        name = _NAME.fullmatch(path.name)
        if name and _opens_as_icartt(path):
            rest = name["rest"].split(".")[0].casefold()
            versions.setdefault(
                (_flight_name(name), name["data"].casefold(), name["clock"], rest), []
            ).append(path)
        else:
            unnamed.append(path)
    flights: dict[str, Flight] = {}
    for (key, *_), found in versions.items():
        newest = max(found, key=revision_rank)
        current = tuple(path for path in found if revision_rank(path) == revision_rank(newest))
        replaced = tuple(f"{newest.name} replaces {old.name}." for old in found if old not in current)
        earlier = flights.get(key, Flight(key, ()))
        flights[key] = Flight(key, earlier.paths + current, earlier.replaced + replaced)
    return sorted([*flights.values(), *_unnamed_flights(unnamed)], key=lambda flight: flight.paths)


def _opens_as_icartt(path: Path) -> bool:
    try:
        return is_icartt(path)
    except InputError:
        # The file may be gone, and its rows kept.
        return path.suffix.casefold() not in (".csv", ".tsv", ".xlsx")
