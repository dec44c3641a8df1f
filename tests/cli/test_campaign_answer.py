"""The numbers in a campaign's answer mean what they say."""

import json
import math

import pytest
from campaigns import bowl, rows, save, summary


def closed_form_hz(current_pa):
    """Of iaf_psc_delta with its defaults, whose threshold takes 375 pA."""
    return 1000 / (2 + 10 * math.log(current_pa / (current_pa - 375)))


def driven(populations, **keys):
    return {
        "format": 1,
        "variables": {"current": 420},
        "network": {
            "populations": {
                name: {"size": 1, "model": "iaf_psc_delta", "params": {"I_e": "current"}} | more
                for name, more in populations.items()
            }
        },
        "duration_s": 4,
        "record": {"interval_s": 0.1},
        "search": {"current": {"min": 410, "max": 430}},
        "optimizer": {"method": "random", "population": 2, "generations": 1, "validation_runs": 2},
    } | keys


def line_of(printed, label):
    return next(line for line in printed.splitlines() if line.strip().startswith(label))


def test_rates_reached_are_counted_and_a_rising_trace_is_warned_of(espalier, tmp_path):
    done = espalier("run", save(tmp_path, driven({"E": {"target_hz": 40}})), "--out", "out")
    out = tmp_path / "out"
    best = summary(out)["best"]
    rate_hz = closed_form_hz(best["variables"]["current"])
    counted_hz = best["validated"]["spike_rates_hz"]["E"]
    assert counted_hz == pytest.approx(rate_hz, abs=1.2)
    assert best["validated"]["rates_hz"]["E"] == pytest.approx(rate_hz * -math.expm1(-0.4), 0.02)
    assert f"E {counted_hz:.2f} Hz (target 40.00)" in line_of(done.stdout, "rates reached")
    assert done.stderr.index("still rising") < done.stderr.index("generation 1/1")
    assert any("still rising" in warning for warning in summary(out)["warnings"])

    printed = espalier("validate", out, "--seeds", 2).stdout
    assert float(line_of(printed, "spike_rate_hz.E").split()[1]) == counted_hz
    assert {float(row["spike_rate_hz.E"]) for row in rows(out, "robustness.csv")} == {counted_hz}


@pytest.mark.parametrize(("target_hz", "verdict"), [(41, "steady"), (20, "off_target")])
def test_run_and_validate_give_the_verdict(espalier, tmp_path, target_hz, verdict):
    spec = driven({"E": {"target_hz": target_hz, "tau_rate_s": 1}}, duration_s=20)
    done = espalier("run", save(tmp_path, spec), "--out", "out", "--set", "current=420")
    out = tmp_path / "out"
    best = summary(out)["best"]
    assert best["stability"]["verdict"] == summary(out / "best")["stability"]["verdict"] == verdict
    assert best["validated"]["verdicts"] == {verdict: 2}
    assert verdict in line_of(done.stdout, "stability") and "still rising" not in done.stderr
    for _ in range(2):
        assert f"3 {verdict}" in espalier("validate", out, "--seeds", 3).stdout
    assert {row["stability"] for row in rows(out, "robustness.csv")} == {verdict}
    validated = json.loads((out / "robustness.json").read_text())["validated"]
    assert validated["verdicts"] == {verdict: 3}


def test_a_shortened_list_has_the_populations_furthest_from_their_targets(espalier, tmp_path):
    populations = {f"near{i}": {"target_hz": 41} for i in range(9)} | {"far": {"target_hz": 5}}
    done = espalier("run", save(tmp_path, driven(populations, duration_s=1)), "--out", "out")
    line = line_of(done.stdout, "rates reached")
    assert line.split()[2] == "far" and line.count(" Hz") == 8 and "2 more" in line


def test_a_network_s_measure_stands_beside_its_cost(espalier, tmp_path):
    """A constant current gives regular spikes, whose CV is 0."""
    objective = {"measure": "cv", "name": "cv", "target": 0.8}
    spec = driven({"E": {}}, fitness={"objectives": [objective]})
    done = espalier("run", save(tmp_path, spec), "--out", "out")
    validated = summary(tmp_path / "out")["best"]["validated"]
    assert validated["measures"] == pytest.approx({"cv": 0}, abs=1e-6)
    assert validated["costs"] == pytest.approx({"cv": 0.8}, abs=1e-6)
    assert "(cost 0.8)" in line_of(done.stdout, "measured")


def test_a_function_s_measure_stands_beside_its_cost(espalier, tmp_path):
    objective = {"measure": "value", "name": "sum", "target": 20}
    spec = bowl(function={"expression": "x + y"}, fitness={"objectives": [objective]})
    done = espalier("run", save(tmp_path, spec), "--out", "out")
    out = tmp_path / "out"
    assert list(rows(out)[0])[-2:] == ["costs.sum", "measures.sum"]
    for row in rows(out):
        total = float(row["variables.x"]) + float(row["variables.y"])
        assert (float(row["measures.sum"]), float(row["costs.sum"])) == (total, 20 - total)
    assert summary(out)["start"]["validated"]["measures"] == {"sum": 8}
    assert "sum 8 (cost 12)" in done.stdout
    printed = espalier("validate", out, "--seeds", 2, "--vary", "x=1:1", "--vary", "y=2:2").stdout
    assert line_of(printed, "measures.sum").split()[1] == "3"
    espalier("simulate", "spec.json", "--out", "once")
    assert summary(tmp_path / "once")["measures"] == {"sum": 8}
