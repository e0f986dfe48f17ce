import pytest

from tests.pipeline.fires import EXPORTS, fires_csv, source


@pytest.fixture
def built(project):
    project.write("a.csv", fires_csv())
    project.configure(source("a.csv") + EXPORTS).build()
    return project
