"""Campaigns that search the mean field first."""

import signal

import pytest
from campaigns import (
    answer,
    network,
    query,
    rows,
    save,
    started,
    stored,
    summary,
    table,
    wait_until,
)
from small_networks import dense


def screened(**optimizer):
    spec = dense(scale=0.15, seconds=6)
    spec["network"]["connections"][0]["indegree"] = 60
    spec["variables"] |= {"nu_e": 0.004, "nu_i": 0.004, "g": 12, "drive_hz": 13000}
    spec["search"] = {name: {"min": 0.003, "max": 1, "scale": "log"} for name in ("nu_e", "nu_i")}
    spec["fitness"] = {"objectives": [{"measure": "rate_error", "from_s": 3}]}
    spec["optimizer"] = {"screening": True, "population": 3, "validation_runs": 1} | optimizer
    return spec


def test_spiking_runs_go_to_the_leaders_and_only_they_can_win(espalier, tmp_path):
    done = espalier("run", save(tmp_path, screened()), "--out", "out")
    out = tmp_path / "out"
    said = summary(out)
    assert said["engine"] == "spiking" and said["stop_reason"] == "screened"
    assert not said["screening"]["misled"] and "Screening" in done.stdout
    assert said["screening"]["evaluations"] == len(rows(out, "screening.csv")) > 500
    assert said["simulated_s"] == 6 * said["evaluations"] <= 6 * 12
    assert said["screening"]["compared"] == said["evaluations"]

    predicted = sorted(float(row["fitness"] or "-inf") for row in rows(out, "screening.csv")[:100])
    assert min(float(row["fitness"]) for row in rows(out)[:3]) > predicted[50]
    winner = said["best"]["variables"]["nu_e"]
    assert winner in [float(row["variables.nu_e"]) for row in rows(out)]
    espalier("verify", "out")

    twins = {
        (row["variables.nu_e"], row["variables.nu_i"]): row for row in rows(out, "screening.csv")
    }
    gaps = [
        float(row["fitness"])
        - float(twins[row["variables.nu_e"], row["variables.nu_i"]]["fitness"])
        for row in rows(out)
    ]
    assert said["screening"]["differences"]["fitness"] == pytest.approx(sum(gaps) / len(gaps))

    before = table(out)
    espalier("run", "spec.json", "--out", "out", "--generations", 16)  # The default budget.
    assert table(out).startswith(before) and summary(out)["generations"] == 16


@pytest.mark.parametrize("kill_after", [100, 560])
def test_threads_and_a_kill_change_no_byte(espalier, binary, tmp_path, kill_after):
    spec = screened(generations=6, racing=True)
    spec["tasks"] = {"vary": {"drive_hz": {"min": 12500, "max": 13500}}}
    espalier("run", save(tmp_path, spec), "--out", "one", "--threads", 1)
    with started(tmp_path, binary, "run", "spec.json", "--out", "two", "--threads", 2) as process:
        wait_until(lambda: stored(tmp_path / "two") > 3 * kill_after)
        process.send_signal(signal.SIGKILL)
    espalier("run", "spec.json", "--out", "two", "--threads", 3)
    one, two = tmp_path / "one", tmp_path / "two"
    assert table(one) == table(two) and answer(one) == answer(two)
    assert (one / "screening.csv").read_bytes() == (two / "screening.csv").read_bytes()
    assert summary(one)["generations"] == 6 > summary(one)["screening"]["generations"] > 0


def test_sparse_wiring_is_searched_as_without_screening(espalier, tmp_path):
    spec = network()
    spec["variables"]["seconds"] = 60
    espalier("run", save(tmp_path, spec), "--out", "plain")
    spec["optimizer"]["screening"] = True
    done = espalier("run", save(tmp_path, spec), "--out", "screened")
    assert "the mean field misleads here" in done.stderr
    assert summary(tmp_path / "screened")["screening"]["misled"]
    assert table(tmp_path / "screened") == table(tmp_path / "plain")


def test_it_notices_a_failure_that_only_spikes_show(espalier, tmp_path):
    # Slow inhibition makes the network burst, and the mean field knows no delays.
    spec = screened(generations=3)
    spec["network"]["connections"][0]["delay_ms"] = 40
    done = espalier("run", save(tmp_path, spec), "--out", "out")
    said = summary(tmp_path / "out")
    assert said["screening"]["misled"] and said["screening"]["generations"] == 1
    assert "misleads" in done.stderr and said["generations"] == 3


@pytest.mark.sanitized
def test_a_campaign_can_run_on_the_mean_field_alone(espalier, tmp_path):
    spec = screened(generations=3, population=6)
    done = espalier("run", save(tmp_path, spec), "--engine", "mean_field", "--out", "out")
    out = tmp_path / "out"
    assert "no spike was simulated" in done.stdout and summary(out)["engine"] == "mean_field"
    assert query(out, "SELECT count(*) FROM evaluations WHERE phase = 'screening'") == [(0,)]
    assert (out / "best/settled.json").exists()
    espalier("verify", "out")
    espalier("replay", "out")
    assert summary(out / "replay")["engine"] == "mean_field"
    assert "engine was" in espalier("run", "spec.json", "--out", "out", status=2).stderr


def test_a_pareto_search_begins_from_the_predicted_front(espalier, tmp_path):
    spec = screened(generations=2, population=4)
    spec["fitness"]["objectives"].append({"measure": "synapse_count"})
    spec["fitness"]["combine"] = "pareto"
    espalier("run", save(tmp_path, spec), "--out", "out")
    assert summary(tmp_path / "out")["screening"]["generations"] == 1
    assert len(rows(tmp_path / "out", "pareto.csv")) > 1


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"optimizer": {"screening": True, "method": "grid"}}, "nothing to screen"),
        ({"engine": "mean_field"}, "the engine is the mean field already"),
    ],
)
def test_screening_that_could_have_no_effect_is_refused(espalier, tmp_path, keys, words):
    assert words in espalier("check", save(tmp_path, screened() | keys), status=2).stderr
