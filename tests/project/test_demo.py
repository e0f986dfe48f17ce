import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from inventory.warehouse.objects import sql_objects
from tests.support import run_cli

VIEWS = [name for name, one in sql_objects().items() if one.is_view]
OLD_CLIENT = Path(sys.prefix, "duckdb1")


@pytest.mark.parametrize("view", VIEWS)
def test_the_demo_fills_the_view(demo_project, view):
    assert demo_project.value(f"select count(*) from {view}") > 0


def test_simulated_data_move_no_recommended_number(demo_project, project):
    project.configure(published=True).build()
    for view in ("emission_factors", "optical_properties", "gfed4_factors", "finn_factors"):
        assert demo_project.frame(f"from {view}").equals(project.frame(f"from {view}"))


def test_the_demo_leaves_other_folders_alone(project):
    project.write("inventory.toml", "# mine\n")
    assert run_cli("demo", project.folder).status == 2 and project.config.read_text() == "# mine\n"


@pytest.mark.skipif(not OLD_CLIENT.is_dir(), reason="`make test` installs the old DuckDB client")
def test_a_duckdb_1_client_reads_every_view_and_macro(demo_project):
    queries = [f"select count(*) from (select distinct * from {view})" for view in VIEWS]
    queries += [
        "select ef_at('methane', 'temperate_forest', 0.9)",
        "select ef_for('CO', 'peat', 'x', 'summer')",
    ]
    script = """
import duckdb, json, sys
connection = duckdb.connect(sys.argv[1], read_only=True)
print(json.dumps([duckdb.__version__, *(connection.execute(query).fetchone()[0] for query in sys.argv[2:])]))
"""
    command = [sys.executable, "-c", script, demo_project.warehouse, *queries]
    done = subprocess.run(
        command, env={**os.environ, "PYTHONPATH": str(OLD_CLIENT)}, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    version, *answers = json.loads(done.stdout)
    assert version.startswith("1.") and answers == pytest.approx(
        [demo_project.value(query) for query in queries]
    )
