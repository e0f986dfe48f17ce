"""Turns a source's patterns into files, and files into the names that the warehouse shows."""

import os
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from pathlib import Path

from ingest.errors import InputError, did_you_mean
from inventory.config.paths import resolve
from inventory.pipeline.manifest import Manifest, expand
from inventory.version import PACKAGE_DIR


def _raise(_: str, error: InputError) -> None:
    raise error


@dataclass
class FileFinder:
    """The `Finder` of one source."""

    root: Path
    manifest: Manifest = field(default_factory=Manifest)
    remembered: Collection[Path] = ()
    """Files that an earlier build loaded, for a source with `keep`. They are found even if they are gone."""
    on_missing: Callable[[str, InputError], None] = _raise
    absolute: bool = False
    """Whether the user writes absolute paths, which are then shown as such."""
    found: list[Path] = field(default_factory=list)

    def find(self, patterns: Sequence[str], base: Path | None = None) -> list[Path]:
        base = base or self.root
        paths: set[Path] = set()
        for pattern in patterns:
            self.absolute |= Path(pattern).expanduser().is_absolute()
            matches = expand(base, pattern)
            self.manifest.patterns.append((str(base), pattern, matches))
            wanted = resolve(base, pattern)
            gone = [path for path in self.remembered if not path.exists() and _fits(path, wanted)]
            if not matches and not gone:
                self.on_missing(self.display(wanted), _missing(wanted))
            paths.update(map(Path, matches), gone)
        self.found.extend(sorted(paths))
        return sorted(paths)

    def display(self, path: Path) -> str:
        """A file as `source_file` names it."""
        if path.is_relative_to(PACKAGE_DIR):
            return f"built-in/{path.name}"
        outside = not path.is_relative_to(self.root)
        return (path if outside and self.absolute else Path(os.path.relpath(path, self.root))).as_posix()


def _fits(path: Path, pattern: Path) -> bool:
    same_depth = len(path.parts) == len(pattern.parts) or "**" in pattern.parts
    return path == pattern or (
        same_depth and fnmatchcase(str(path), str(pattern).replace(f"**{os.sep}", "*"))
    )


def _missing(wanted: Path) -> InputError:
    beside = [path.name for path in wanted.parent.iterdir()] if wanted.parent.is_dir() else []
    fix = (
        f"{did_you_mean(wanted.name, beside)}Correct the path or remove it from the config. "
        "If a file that was loaded has been archived, set `keep = true` on its source."
    )
    return InputError(wanted, "no such file", fix)
