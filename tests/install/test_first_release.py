"""The two promises: the first release's programs keep working, and what it stored opens whole."""

import csv
import json
import os
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest
from installed import build_outside, run

SEARCH = (
    "SELECT generation, individual, task, seed, variables, status, fitness, costs, rates_hz "
    "FROM evaluations WHERE phase = 'search' ORDER BY 1, 2, 3"
)


@pytest.fixture(autouse=True)
def project(root, tmp_path):
    shutil.copytree(root / "tests/fixtures/release-1", tmp_path, dirs_exist_ok=True)
    return tmp_path


def searched(folder):
    with closing(sqlite3.connect(folder / "campaign.sqlite")) as store:
        return store.execute(SEARCH).fetchall()


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def table(file):
    with file.open(newline="") as text:
        return list(csv.DictReader(text))


def test_the_cpp_program(project, prefix, build):
    assert run(build_outside(project, "program", prefix, build), project) == "all hold\n"


def test_the_python_program(project, build):
    env = os.environ | {"PYTHONPATH": str(build / "python")}
    assert run(sys.executable, "program.py", cwd=project, env=env) == "all hold\n"


def test_the_finished_campaign_opens_and_is_extended(espalier, project):
    out = project / "finished"
    rows, before = searched(out), summary(out)
    exported = (out / "evaluations.csv").read_bytes()
    assert "stopped" in {row[5] for row in rows}
    espalier("run", "campaign.json", "--out", out)
    assert (summary(out), (out / "evaluations.csv").read_bytes()) == (before, exported)
    assert "all match" in espalier("verify", out, "--sample", 99).stdout
    assert "spike_rate_hz.E" in espalier("validate", out, "--seeds", 2).stdout
    espalier("replay", out)
    assert summary(out / "replay")["costs"] == summary(out / "best")["costs"]
    espalier("report", out)
    assert "is not shown" not in (out / "report.html").read_text()

    espalier("run", "campaign.json", "--out", out, "--generations", 7)
    assert searched(out)[: len(rows)] == rows and summary(out)["generations"] == 7
    assert not any("comparable" in warning for warning in summary(out)["warnings"])


def test_the_unfinished_campaign_goes_on_to_the_finished_ones_rows(espalier, project):
    out = project / "unfinished"
    assert summary(out)["status"] == "interrupted" and 8 < len(searched(out)) < 46
    espalier("report", out)
    espalier("run", "campaign.json", "--out", out)
    assert searched(out) == searched(project / "finished")
    assert summary(out)["best"]["variables"] == summary(project / "finished")["best"]["variables"]


def test_the_paused_simulation_goes_on(espalier, project):
    out = project / "simulation"
    espalier("report", out)
    earlier = (out / "trace.csv").read_bytes()
    espalier("simulate", out / "spec.json", "--out", out, "--resume", out)
    espalier("simulate", out / "spec.json", "--out", "whole")
    assert (out / "trace.csv").read_bytes().startswith(earlier)
    for name in "trace.csv", "synapses.csv", "neurons.csv":
        assert (out / name).read_bytes() == (project / "whole" / name).read_bytes()


@pytest.mark.parametrize("folder", ["finished/best", "simulation"])
def test_what_was_stored_is_exported(espalier, project, folder):
    for form in "nest", "brian2", "sonata", "csv":
        espalier("export", folder.removesuffix("/best"), "--format", form, "--out", form)
    espalier("simulate", "csv/network.json", "--out", "again")
    assert table(project / "again/synapses.csv") == table(project / folder / "synapses.csv") != []
