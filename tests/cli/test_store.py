"""No lost work: kills, signals, damage, and what must not be overwritten."""

import random
import resource
import shutil
import signal
import subprocess
import time

import pytest
from campaigns import (
    BOWL,
    answer,
    bowl,
    network,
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


def calls(folder):
    log = folder / "calls.log"
    return len(log.read_text().splitlines()) if log.exists() else 0


@pytest.fixture
def unbroken(espalier, tmp_path):
    def run(spec):
        espalier("run", save(tmp_path, spec), "--out", "unbroken", "--threads", 1)
        return tmp_path / "unbroken"

    return run


@pytest.mark.parametrize("method", ["cross_entropy", "nlopt"])
def test_after_kills_only_what_was_in_flight_is_redone(
    espalier, binary, tmp_path, unbroken, method
):
    whole = unbroken(shell(BOWL, optimizer={"method": method, "generations": 5}))
    needed = calls(tmp_path)
    (tmp_path / "calls.log").unlink()
    moments = sorted(random.Random(method).sample(range(needed), 6))
    for moment in moments:
        with started(tmp_path, binary, *RUN):
            wait_until(lambda moment=moment: calls(tmp_path) >= moment)
    espalier(*RUN)
    assert table(tmp_path / "out") == table(whole) and answer(tmp_path / "out") == answer(whole)
    assert calls(tmp_path) <= needed + 2 * len(moments)


@pytest.mark.parametrize(
    "spec",
    [
        network(racing=True, population=6, generations=3),
        bowl(function={"name": "rastrigin", "noise": 1}, optimizer={"generations": 400}),
    ],
    ids=["network", "function"],
)
def test_kills_at_any_moment_leave_the_same_files(espalier, binary, tmp_path, unbroken, spec):
    whole, out = unbroken(spec), tmp_path / "out"
    stream = random.Random(1)
    for _ in range(12):
        with started(tmp_path, binary, *RUN):
            time.sleep(stream.uniform(0, summary(whole)["wall_s"] / 4))
    espalier(*RUN)
    assert table(out) == table(whole) and answer(out) == answer(whole)
    assert {p.relative_to(out) for p in out.rglob("*")} == {
        p.relative_to(whole) for p in whole.rglob("*")
    }


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_and_says_how_to_go_on(espalier, binary, tmp_path, unbroken, stop):
    whole, out = unbroken(shell(BOWL, optimizer={"generations": 3})), tmp_path / "out"
    with started(tmp_path, binary, *RUN, env={"PAUSE": "0.05"}) as process:
        wait_until(lambda: stored(out) >= 4)
        process.send_signal(stop)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "espalier run spec.json --out out" in said
    assert summary(out)["status"] == "interrupted" and len(rows(out)) >= 4
    assert (out / "report.html").exists()
    espalier(*RUN)
    assert table(out) == table(whole) and answer(out) == answer(whole)


def test_a_signal_does_not_wait_for_a_large_report(binary, tmp_path):
    save(tmp_path, bowl(optimizer={"method": "random", "population": 2000, "generations": 500}))
    out = tmp_path / "out"
    with started(tmp_path, binary, *RUN) as process:
        wait_until(lambda: stored(out) >= 20_000)
        process.send_signal(signal.SIGINT)
        said = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and "espalier report out" in said
    assert len(rows(out)) == stored(out) and not (out / "report.html").exists()


def test_a_signal_stops_simulations_that_would_take_days(binary, tmp_path):
    save(tmp_path, network())
    with started(tmp_path, binary, *RUN, "--set", "seconds=1e6", "--set", "scale=5") as process:
        wait_until((tmp_path / "out/campaign.sqlite").exists)
        time.sleep(0.1)
        process.send_signal(signal.SIGINT)
        assert process.wait(timeout=60) == 130
    assert stored(tmp_path / "out") == 0


def test_a_finished_campaign_runs_nothing_again_and_can_be_extended(espalier, tmp_path):
    save(tmp_path, shell(BOWL, optimizer={"generations": 2}))
    out = tmp_path / "out"
    espalier(*RUN)
    before, result, needed = table(out), summary(out), calls(tmp_path)
    for export in ("evaluations.csv", "summary.json", "best.json"):
        (out / export).unlink()
    assert "already finished" in espalier(*RUN).stderr
    assert (table(out), summary(out), calls(tmp_path)) == (before, result, needed)
    assert (out / "best.json").exists()

    espalier(*RUN, "--generations", 3)
    longer = table(out)
    assert longer.startswith(before) and len(rows(out)) == 30
    assert calls(tmp_path) == needed + 10 + summary(out)["final_evaluations"]
    espalier(*RUN)
    espalier(*RUN, "--generations", 1)
    assert table(out) == longer


def test_a_changed_spec_is_refused_but_not_a_reformatted_one(espalier, tmp_path):
    save(tmp_path, bowl())
    espalier(*RUN)
    before = (tmp_path / "out/campaign.sqlite").read_bytes()
    assert "seed" in espalier(*RUN, "--seed", 2, status=2).stderr
    assert "variables.x" in espalier(*RUN, "--set", "x=3", status=2).stderr
    save(tmp_path, bowl(optimizer={"population": 11}))
    assert "optimizer.population" in espalier(*RUN, status=2).stderr
    assert (tmp_path / "out/campaign.sqlite").read_bytes() == before
    save(tmp_path, bowl())
    spec = tmp_path / "spec.json"
    spec.write_text("// A comment\n" + spec.read_text().replace("\n", "\r\n"))
    espalier(*RUN)


def test_a_changed_file_is_refused(espalier, tmp_path):
    (tmp_path / "model.sh").write_text(BOWL)
    save(tmp_path, bowl(command=["sh", "model.sh"], optimizer={"generations": 1}))
    espalier(*RUN)
    (tmp_path / "model.sh").write_text("echo 1")
    assert "model.sh" in espalier(*RUN, "--generations", 2, status=2).stderr
    assert "model.sh" in espalier("verify", "out", status=2).stderr


def test_a_project_can_be_moved_with_its_results(espalier, tmp_path):
    (tmp_path / "cluster/specs").mkdir(parents=True)
    (tmp_path / "cluster/specs/model.sh").write_text(BOWL)
    spec = bowl(command=["sh", "model.sh"], optimizer={"generations": 1, "validation_runs": 1})
    save(tmp_path / "cluster/specs", spec)
    espalier("run", "cluster/specs/spec.json", "--out", "cluster/runs/a")
    (tmp_path / "cluster").rename(tmp_path / "laptop")
    assert "all match" in espalier("verify", "laptop/runs/a", "--sample", 2).stdout
    espalier("run", "laptop/specs/spec.json", "--out", "laptop/runs/a", "--generations", 2)
    espalier("simulate", "laptop/runs/a/best.json")
    (tmp_path / "laptop/runs/a").rename(tmp_path / "laptop/alone")
    assert "cluster/specs, which is gone" in espalier("verify", "laptop/alone", status=2).stderr


def test_a_second_process_may_read_but_not_run(espalier, binary, tmp_path):
    save(tmp_path, shell(BOWL, optimizer={"generations": 1000}))
    with started(tmp_path, binary, *RUN, env={"PAUSE": "0.02"}) as first:
        wait_until(lambda: stored(tmp_path / "out") >= 2)
        assert "another process" in espalier(*RUN, status=1).stderr
        assert "all match" in espalier("verify", "out", "--sample", 2).stdout
        assert first.poll() is None


def overwrite(store, at, junk):
    whole = store.read_bytes()
    store.write_bytes(whole[:at] + junk + whole[at + len(junk) :])


DAMAGE = {
    "empty": lambda store: store.write_bytes(b""),
    "text": lambda store: store.write_text("not a store\n" * 99),
    "cut": lambda store: store.write_bytes(store.read_bytes()[:-6000]),
    "page": lambda store: overwrite(store, store.stat().st_size - 4096, b"\xff" * 4096),
    "number": lambda store: query(store.parent, "UPDATE evaluations SET fitness = fitness + 1e-9"),
    "newer": lambda store: query(store.parent, "PRAGMA user_version = 99"),
}


@pytest.mark.sanitized
@pytest.mark.parametrize("kind", DAMAGE)
def test_a_damaged_or_newer_store_is_named_and_left_alone(espalier, tmp_path, kind):
    save(tmp_path, bowl())
    espalier(*RUN)
    store, exported = tmp_path / "out/campaign.sqlite", table(tmp_path / "out")
    DAMAGE[kind](store)
    before = store.read_bytes()
    said = espalier(*RUN, "--generations", 9, status=2).stderr
    assert "campaign.sqlite" in said and ("newer" if kind == "newer" else "damaged") in said
    assert store.read_bytes() == before and table(tmp_path / "out") == exported


@pytest.mark.parametrize("room_bytes", [1000, 40_000])
def test_a_full_disk_loses_nothing(espalier, binary, tmp_path, unbroken, room_bytes):
    whole = unbroken(shell(BOWL.replace("calls.log", "/dev/null"), optimizer={"generations": 15}))
    done = subprocess.run(
        [binary, *map(str, RUN)],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes)),
    )
    assert done.returncode == 1 and "full" in done.stderr
    assert (stored(tmp_path / "out") > 0) == (room_bytes > 1000)
    espalier(*RUN)
    assert table(tmp_path / "out") == table(whole)


def test_results_of_others_are_not_overwritten(espalier, tmp_path):
    save(tmp_path, bowl())
    espalier("simulate", "spec.json", "--out", "out")
    before = {path: path.read_bytes() for path in (tmp_path / "out").iterdir()}
    assert "summary.json" in espalier(*RUN, status=2).stderr
    assert {path: path.read_bytes() for path in (tmp_path / "out").iterdir()} == before
    espalier("run", "spec.json", "--out", "campaign")
    espalier("simulate", "spec.json", "--out", "campaign", status=2)
    assert "best" in summary(tmp_path / "campaign")


def test_verify_finds_a_model_that_does_not_repeat(espalier, tmp_path):
    save(tmp_path, shell("echo $$", optimizer={"generations": 1}))
    espalier(*RUN)
    assert "3 differ" in espalier("verify", "out", "--sample", 3, status=1).stdout


def copy_store_and_spec(fixture, folder):
    """To where RUN looks for them. The other files stay behind, so they must be written anew."""
    out = folder / "out"
    out.mkdir()
    shutil.copy(fixture / "campaign.sqlite", out)
    shutil.copy(fixture / "spec.json", folder)
    return out


@pytest.mark.sanitized
def test_a_store_of_the_first_format_still_serves(espalier, root, tmp_path):
    """Never remake this fixture: add one beside it for each new format."""
    fixture = root / "tests/fixtures/store-1"
    out = copy_store_and_spec(fixture, tmp_path)
    espalier(*RUN)
    assert table(out) == table(fixture) and summary(out) == summary(fixture)
    espalier("verify", "out", "--sample", 99)
    espalier("run", "spec.json", "--out", "next", "--warm-start", "out")
    espalier(*RUN, "--generations", 4)
    assert table(out).startswith(table(fixture)) and summary(out)["generations"] == 4


@pytest.mark.sanitized
def test_an_explored_store_of_the_third_format_still_serves(espalier, root, tmp_path):
    """Never remake this fixture. It has all of the second format too."""
    fixture = root / "tests/fixtures/store-3"
    out = copy_store_and_spec(fixture, tmp_path)
    explored = "SELECT * FROM evaluations WHERE phase = 'exploration'"
    earlier = query(out, explored)
    assert query(out, "PRAGMA user_version") == [(3,)] and earlier
    espalier(*RUN)
    assert table(out) == table(fixture)
    espalier("explore", "out", "--fitness", -2, "--evaluations", 30)
    assert query(out, explored) == earlier
    assert rows(out, "solutions.csv") == rows(fixture, "solutions.csv")
    assert "all match" in espalier("verify", "out", "--sample", 99).stdout
    espalier(*RUN, "--generations", 4)
    assert table(out).startswith(table(fixture)) and summary(out)["generations"] == 4
