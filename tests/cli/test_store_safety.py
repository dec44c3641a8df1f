"""Stores that others read, edit or move, and those of the first format."""

import json
import shutil
import signal
import sqlite3
from contextlib import closing

import pytest
from campaigns import (
    BOWL,
    ROOT,
    bowl,
    query,
    rows,
    save,
    shell,
    started,
    stored,
    summary,
    table,
    wait_until,
)

RUN = ("run", "spec.json", "--out", "out", "--threads", 2)
FIELDS = ROOT / "tests/fixtures/store-1-fields"


def released(name, folder):
    shutil.copytree(ROOT / "tests/fixtures" / name, folder, dirs_exist_ok=True)
    (folder / "out").mkdir()
    return (folder / "campaign.sqlite").rename(folder / "out/campaign.sqlite")


def lose(where):
    key = "phase, generation, individual, task"
    last = f"SELECT {key} FROM evaluations WHERE {where} ORDER BY 2 DESC, 3 DESC, 4 DESC LIMIT 1"
    return f"DELETE FROM evaluations WHERE ({key}) = ({last})"


def alter(key, value):
    return f"UPDATE campaign SET summary = json_set(summary, '$.{key}', {value})"


EDITS = [
    *(lose(f"phase = '{phase}'") for phase in ("search", "selection", "validation", "start")),
    lose("phase = 'search' AND generation = 0 AND individual = 1"),
    alter("best.fitness", 1),
    alter("best.variables.x", 0.25),
    alter("best.validated.mean", 1),
    alter("start.validated.sd", 7),
    alter("evaluations", 5),
    "UPDATE campaign SET summary = ''",
]


@pytest.mark.parametrize("fixture", [None, "store-1"])
def test_a_lost_row_or_an_altered_summary_is_named_as_damage(espalier, tmp_path, fixture):
    if fixture:
        released(fixture, tmp_path)
    else:
        save(tmp_path, bowl())
    espalier(*RUN)
    out, store = tmp_path / "out", tmp_path / "out/campaign.sqlite"
    whole, exported = store.read_bytes(), table(out)
    for edit in EDITS:
        store.write_bytes(whole)
        query(out, edit)
        edited = store.read_bytes()
        for command in (RUN, ("report", "out")):
            assert "is damaged" in espalier(*command, status=2).stderr, edit
        assert store.read_bytes() == edited and table(out) == exported


def test_a_row_lost_from_an_unfinished_released_campaign_is_named(espalier, tmp_path):
    released("store-1-fields", tmp_path)
    query(tmp_path / "out", "UPDATE campaign SET summary = ''")  # As after a kill.
    query(tmp_path / "out", lose("generation = 1 AND individual = 4 AND task = 0"))
    assert "is damaged" in espalier(*RUN, status=2).stderr


def test_a_released_store_is_upgraded_by_a_write_and_not_before(espalier, tmp_path):
    store = released("store-1", tmp_path)
    before = store.read_bytes()
    for command in (RUN, ("verify", "out"), ("validate", "out"), ("report", "out")):
        espalier(*command)
    assert store.read_bytes() == before
    search = "SELECT * FROM evaluations WHERE phase = 'search'"
    earlier = query(store.parent, search)
    espalier(*RUN, "--generations", 4)
    assert query(store.parent, "PRAGMA user_version") == [(2,)]
    assert query(store.parent, search)[: len(earlier)] == [(*r, None, None, None) for r in earlier]
    assert "all match" in espalier("verify", "out", "--sample", 99).stdout


@pytest.mark.sanitized
def test_a_released_race_with_negative_costs_resumes(espalier, tmp_path):
    out = released("store-1-fields", tmp_path).parent
    assert query(out, "SELECT 1 FROM evaluations WHERE status = 'stopped' AND course LIKE '%[-%'")
    assert "all match" in espalier("verify", "out", "--sample", 99).stdout
    assert "rates reached" in espalier(*RUN).stdout
    assert summary(out)["status"] == "ok" and rows(out)[-1]["generation"] == "3"


def test_an_empty_key_that_changes_the_model_is_refused(espalier, tmp_path):
    released("store-1-fields", tmp_path)
    spec = json.loads((tmp_path / "spec.json").read_text())
    spec["network"]["connections"][0]["plasticity"]["normalization"] = {}
    save(tmp_path, spec)
    assert "normalization" in espalier(*RUN, status=2).stderr


@pytest.mark.parametrize("stop", [False, True])
def test_a_campaign_waits_for_a_reader(espalier, binary, tmp_path, stop):
    save(tmp_path, shell(BOWL, optimizer={"generations": 3}))
    espalier("run", "spec.json", "--out", "unbroken")
    out = tmp_path / "out"
    with started(tmp_path, binary, *RUN, env={"PAUSE": "0.05"}) as process:
        wait_until(lambda: stored(out) >= 1)
        with closing(sqlite3.connect(out / "campaign.sqlite", timeout=60)) as reader:
            reader.execute("BEGIN")
            reader.execute("SELECT * FROM evaluations").fetchall()
            assert any("another program holds" in line for line in process.stderr)
            if stop:
                process.send_signal(signal.SIGINT)
                assert process.wait(timeout=60) == 130
                assert "not stored" in process.stderr.read()
        assert process.wait(timeout=120) == (130 if stop else 0)
    if stop:
        espalier(*RUN)
    assert table(out) == table(tmp_path / "unbroken")


def test_a_campaign_with_data_files_can_be_moved_alone(espalier, tmp_path):
    shutil.copytree(FIELDS, tmp_path / "project")
    spec = json.loads((FIELDS / "spec.json").read_text())
    del spec["fitness"], spec["network"]["connections"]
    spec["optimizer"] = {"method": "random", "population": 2, "generations": 1}
    spec["network"]["populations"]["right"]["positions"]["file"] = f"{tmp_path}/project/right.csv"
    save(tmp_path / "project", spec)
    espalier("run", "project/spec.json", "--out", "project/runs/a")
    out = (tmp_path / "project/runs/a").rename(tmp_path / "out")

    # The first release kept no copies in best/, and named the files by their way from there.
    own = (out / "best/spec.json").read_text()
    (out / "best/spec.json").write_text(own.replace('"inputs/', '"../../../'))
    espalier("export", "out", "--format", "csv")
    (out / "best/spec.json").write_text(own)

    shutil.rmtree(tmp_path / "project")
    espalier("export", "out", "--format", "csv")
    assert "all match" in espalier("verify", "out").stdout
    espalier("validate", "out", "--seeds", 1)
    espalier("replay", "out")
    espalier("simulate", "out/best.json", "--out", "again")
    neurons = (out / "best/neurons.csv").read_bytes()
    for folder in (out / "replay", tmp_path / "again"):
        assert (folder / "neurons.csv").read_bytes() == neurons
    espalier("report", "out")
    page = (out / "report.html").read_text()
    assert "cannot be replayed" not in page and "is not shown" not in page
