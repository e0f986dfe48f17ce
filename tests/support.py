"""A project folder for tests that go through the build."""

import contextlib
import io
import textwrap
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from unittest import mock

import inventory
from inventory.warehouse.connection import open_published

ROOT = Path(__file__).resolve().parents[1]
SHARED_DATA = ROOT.parent / "shared" / "data"


@dataclass
class Outcome:
    status: int
    stdout: str
    stderr: str


def run_cli(*arguments, cwd="."):
    """Run the command in this process, which spares each test the imports."""
    from inventory.cli import run

    stdout, stderr = io.StringIO(), io.StringIO()
    with contextlib.chdir(cwd), contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        status = run([str(argument) for argument in arguments])
    return Outcome(status, stdout.getvalue(), stderr.getvalue())


@contextlib.contextmanager
def without_synthesis():
    """Builds in this block stop at `measured_factors`: they skip the fits, and the steps that need them."""
    from inventory.pipeline import registry

    def needs_fits(step):
        return step.run.__module__.startswith(("inventory.derived.synthesis", "inventory.exports"))

    steps = [
        step
        for step in registry.steps()
        if not needs_fits(step) and step.name not in ("mce_fits", "emissions")
    ]
    with mock.patch.object(registry, "steps", lambda: steps):
        yield


class Project:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.config = self.folder / "inventory.toml"
        self.warehouse = self.folder / "warehouse.duckdb"

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    def configure(self, toml="", published=False):
        self.write(self.config.name, f"published = {str(published).lower()}\n{textwrap.dedent(toml)}")
        return self

    def build(self, **options):
        return inventory.build(self.config, **options)

    def run(self, *arguments):
        return run_cli(*arguments, cwd=self.folder)

    def frame(self, sql, parameters=()):
        return self._connection().execute(sql, parameters).df()

    def value(self, sql, parameters=()):
        return self._connection().execute(sql, parameters).fetchone()[0]

    def _connection(self):
        stamp = self.warehouse.stat()
        return _opened(self.warehouse, stamp.st_ino, stamp.st_mtime_ns)


@lru_cache(1)
def _opened(warehouse, *_stamp):
    """Opening a warehouse takes longer than most queries, so it stays open until its file changes."""
    return open_published(warehouse)
