import shutil

import duckdb
import pytest

from inventory.warehouse.connection import literal
from inventory.warehouse.queries import Reader
from reports.drawing import house_style
from tests.report.browser import Browser


@pytest.fixture(scope="session")
def browser(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not program:
        pytest.skip("Chromium is not installed")
    running = Browser(program, tmp_path_factory.mktemp("chromium"))
    yield running
    running.close()


@pytest.fixture(scope="session")
def demo_report(demo_project):
    return demo_project.folder / "out/report.html"


class EditableViews(Reader):
    """The demo's public views, of which a test may replace some."""

    def replace(self, view, query, parameters=()):
        self.connection.execute(f"create or replace table {view} as {query}", list(parameters))


@pytest.fixture
def views(demo_project, tmp_path):
    copy = shutil.copy(demo_project.warehouse, tmp_path / "demo.duckdb")
    with duckdb.connect() as connection, house_style():
        connection.execute(f"attach {literal(copy)} as demo (read_only)")
        connection.execute("set search_path = 'memory.main,demo.main'")
        yield EditableViews(connection)
