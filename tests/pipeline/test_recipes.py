"""The cron and systemd recipes in docs/examples, run as those would run them."""

import configparser
import json
import shlex
import shutil
import subprocess
import sys

import pytest

from tests.pipeline.fires import fires_csv, source
from tests.support import ROOT


@pytest.fixture
def recipe(project):
    project.write("a.csv", fires_csv())
    project.configure(source("a.csv") + source("late.csv"))
    command = project.write(
        "emberbase", f'#!/bin/sh\nPYTHONPATH={ROOT} exec {sys.executable} -m inventory "$@"\n'
    )
    command.chmod(0o755)

    def installed(name):
        text = (ROOT / "docs/examples" / name).read_text()
        return text.replace("/srv/emberbase/.venv/bin/emberbase", str(command)).replace(
            "/srv/fires", str(project.folder)
        )

    return installed


def run_bare(command):
    return subprocess.run(command, cwd="/", env={"PATH": "/usr/bin:/bin"}, capture_output=True, text=True)


def test_cron_speaks_only_of_a_failure(project, recipe):
    *_, command = recipe("emberbase.cron").splitlines()[-1].split(maxsplit=6)
    assert "%" not in command  # cron reads it as a line break
    assert "ended with status 3" in run_bare(["sh", "-c", command]).stdout
    project.write("late.csv", fires_csv(1))
    quiet = run_bare(["sh", "-c", command])
    assert quiet.stdout + quiet.stderr == ""
    events = [json.loads(line)["event"] for line in (project.folder / "build.log").read_text().splitlines()]
    assert events.count("done") == 2 and events.count("skipped") == 1


def test_the_service_builds(project, recipe):
    unit = configparser.ConfigParser()
    unit.read_string(recipe("emberbase.service"))
    assert run_bare(shlex.split(unit["Service"]["ExecStart"])).returncode == 3
    assert project.value("select status from builds") == "partial"


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_accepts_the_units(project, recipe):
    units = [project.write(name, recipe(name)) for name in ("emberbase.service", "emberbase.timer")]
    verified = run_bare(["systemd-analyze", "verify", *units])
    assert verified.returncode == 0 and "emberbase" not in verified.stderr, verified.stderr
