import gc
import os

import pytest
from filelock import FileLock

from tests.support import ROOT, SHARED_DATA, Project, run_cli, without_synthesis

# The suite runs in several processes; more threads only fight for the cores.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# Two processes start on the two slow shared builds, so that neither waits for the other's. Then come the
# longest files, so that both finish together.
_FIRST = ("project/test_demo", "factors/test_plausibility", "pipeline/", "promises/", "project/", "report/")


def pytest_collection_modifyitems(items):
    def turn(item):
        return next((n for n, start in enumerate(_FIRST) if f"tests/{start}" in item.nodeid), len(_FIRST))

    items.sort(key=turn)


def pytest_collection_finish():
    """As in the command: the collector would keep rescanning the imported libraries."""
    gc.freeze()
    gc.set_threshold(10_000)


@pytest.fixture(scope="session")
def shared_data():
    if not SHARED_DATA.is_dir():
        pytest.skip("the real files in ../shared/data are absent")
    return SHARED_DATA


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


@pytest.fixture
def evidence_only():
    """Quicker builds, for a test that looks at no recommended factor."""
    with without_synthesis():
        yield


@pytest.fixture(scope="session")
def real_project(shared_data, tmp_path_factory):
    """The config for NEIVA and the four studies' fires, built."""

    def build(project):
        example = (ROOT / "benchmarks/real/inventory.toml").read_text(encoding="utf-8")
        project.write(
            "inventory.toml", example.replace("../../../shared/data", shared_data.resolve().as_posix())
        )
        project.build()

    return _built_once(tmp_path_factory, "real", build)


@pytest.fixture(scope="session")
def neiva_project(shared_data, tmp_path_factory):
    """NEIVA and the built-in tables, from which the shipped fit is made."""

    def build(project):
        folder = (shared_data / "neiva" / "data").resolve().as_posix()
        project.configure(f'[[source]]\nkind = "neiva"\nfiles = ["{folder}"]', published=True).build()

    return _built_once(tmp_path_factory, "neiva", build)


@pytest.fixture(scope="session")
def demo_project(tmp_path_factory):
    def build(project):
        outcome = run_cli("demo", project.folder)
        assert outcome.status == 0, outcome.stderr

    return _built_once(tmp_path_factory, "demo", build)


def _built_once(tmp_path_factory, name, build):
    """A project that all the test processes share, and so must not change."""
    base = tmp_path_factory.getbasetemp()
    project = Project((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / f"shared-{name}")
    with FileLock(f"{project.folder}.lock"):
        if not project.warehouse.exists():
            build(project)
    return project
