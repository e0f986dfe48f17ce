"""What a build is asked to do, and how it ended."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class BuildOptions:
    """The flags of `emberbase build`."""

    skip_bad: bool = False
    dry_run: bool = False
    full: bool = False
    accept_changes: bool = False
    report: Path | None = None


@dataclass(frozen=True)
class BuildResult:
    """How a build ended."""

    warehouse: Path
    published: bool = False
    """False if there was nothing to do, or in a dry run."""
    exports: tuple[Path, ...] = ()
    """The files written, sidecars included."""
    skipped: tuple[str, ...] = ()
    """What `skip_bad` left out."""
    n_rejected: int = 0
    """Rejected values and rows in the files that this build read."""


class BuildLockedError(Exception):
    """Another build of the same warehouse is running."""
