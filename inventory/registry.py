"""Finds the subjects: every package of `inventory` with a `subject.py` or a `tables.py`."""

import importlib
from collections.abc import Mapping
from functools import cache
from types import ModuleType
from typing import TypeVar

from ingest.errors import InputError, did_you_mean
from inventory.plugin import Export, Kind, Settings, Step, Subject
from inventory.version import PACKAGE_DIR
from inventory.warehouse.row import Row, table_name, tables_in

T = TypeVar("T")


def _modules(name: str) -> dict[str, ModuleType]:
    packages = sorted(path.parent.name for path in PACKAGE_DIR.glob(f"*/{name}.py"))
    return {package: importlib.import_module(f"inventory.{package}.{name}") for package in packages}


@cache
def subjects() -> dict[str, Subject]:
    """Subjects by the name of their package."""
    return {package: module.SUBJECT for package, module in _modules("subject").items()}


@cache
def tables() -> dict[str, type[Row]]:
    """Tables by name."""
    return {table_name(table): table for module in _modules("tables").values() for table in tables_in(module)}


def kinds() -> dict[str, Kind]:
    """Kinds of source by name."""
    return {kind.name: kind for subject in subjects().values() for kind in subject.kinds}


def steps() -> list[Step]:
    """Every step, in no particular order."""
    return [step for subject in subjects().values() for step in subject.steps]


def exports() -> dict[str, Export]:
    """Export formats by name."""
    return {export.name: export for subject in subjects().values() for export in subject.exports}


def settings_models() -> dict[str, type[Settings]]:
    """The estimators' config tables by name."""
    users: list[Kind | Step] = [*kinds().values(), *steps()]
    return {model.section: model for user in users for model in user.settings}


def named(known: Mapping[str, T], name: object, what: str, place: str) -> T:
    """The kind or format that a user named."""
    if isinstance(name, str) and name in known:
        return known[name]
    cause = f"it names no {what}" if name is None else f"{name!r} is not a {what}"
    raise InputError(place, cause, f"{did_you_mean(str(name), known)}Use one of: {', '.join(sorted(known))}.")
