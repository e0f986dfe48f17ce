"""Which code is running."""

import hashlib
import os
from functools import cache
from pathlib import Path

PACKAGE_DIR = Path(__file__).resolve().parent
# An installed wheel holds the SQL inside the package; a checkout holds it beside it.
SQL_DIR = PACKAGE_DIR / "_sql" if (PACKAGE_DIR / "_sql").is_dir() else PACKAGE_DIR.parent / "sql"


def package_version(distribution: str = "emberbase") -> str:
    """The installed version of a distribution."""
    from importlib import metadata

    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "not installed"


@cache
def code_hash() -> str:
    """A hash of our code, SQL and built-in data. Any change in them rebuilds everything."""
    digest = hashlib.sha256()
    rooms = [PACKAGE_DIR.parent / room for room in ("inventory", "ingest", "estimators", "reports")]
    for room in [*rooms, SQL_DIR]:
        for folder, subfolders, names in os.walk(room):
            subfolders[:] = sorted(set(subfolders) - {"__pycache__", "_sql"})
            for name in sorted(names):
                digest.update(name.encode() + Path(folder, name).read_bytes())
    return digest.hexdigest()
