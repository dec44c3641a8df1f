"""What a simulation shows as reached is what its neurons did."""

import json
import re

import pytest
from small_networks import growing, save, summary, table


def clock(current=420, **more):
    return {"size": 1, "model": "iaf_psc_delta", "params": {"I_e": current}} | more


def network(populations, **more):
    return {"format": 1, "network": {"populations": populations}, "duration_s": 2} | more


def counted_hz(folder, population, neurons, from_s, to_s):
    times = [
        float(spike["time_ms"])
        for spike in table(folder / "spikes.csv")
        if spike["population"] == population
    ]
    return sum(1000 * from_s < time <= 1000 * to_s for time in times) / neurons / (to_s - from_s)


def report_data(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    return json.JSONDecoder().raw_decode(page, page.index('{"simulation":'))[0]["simulation"]


def test_a_short_run_shows_the_rate_and_not_the_rising_trace(espalier, tmp_path):
    done = espalier("simulate", save(tmp_path, network({"E": clock()})), "--out", "out")
    reached = summary(tmp_path / "out")["populations"]["E"]
    # It fires 82 times in 2 s, so half a second holds 20 or 21 spikes.
    assert reached["spike_rate_hz"] in (40, 42)
    assert reached["rate_hz"] == pytest.approx(7.44, abs=0.01)
    assert f"{reached['spike_rate_hz']:.2f} Hz" in done.stdout
    assert "7.44" not in done.stdout
    shown = report_data(tmp_path / "out")["populations"][0]
    assert shown["spike_rate_hz"] == reached["spike_rate_hz"]


@pytest.mark.parametrize(("seconds", "interval_s"), [(4, 4), (3.3332, 0.7), (0.004, 0.001)])
def test_the_count_covers_the_last_quarter_whatever_the_rows(
    espalier, tmp_path, seconds, interval_s
):
    spec = growing(duration_s=seconds, record={"interval_s": interval_s, "spikes": ["E"]})
    espalier("simulate", save(tmp_path, spec), "--out", "out")
    found = summary(tmp_path / "out")
    assert found["spike_rate_from_s"] == pytest.approx(0.75 * seconds)
    assert found["populations"]["E"]["spike_rate_hz"] == pytest.approx(
        counted_hz(tmp_path / "out", "E", 40, 0.75 * seconds, seconds)
    )


@pytest.mark.parametrize("until_s", [2, 1.0493, 3.5])
def test_a_pause_counts_its_own_quarter_and_leaves_the_end_alone(espalier, tmp_path, until_s):
    spec = save(tmp_path, growing())
    espalier("simulate", spec, "--out", "whole")
    espalier("simulate", spec, "--out", "out", "--until", until_s)
    paused = summary(tmp_path / "out")
    assert paused["spike_rate_from_s"] == pytest.approx(0.75 * until_s, rel=0.05)
    assert paused["populations"]["E"]["spike_rate_hz"] == pytest.approx(
        counted_hz(tmp_path / "out", "E", 40, paused["spike_rate_from_s"], until_s)
    )
    espalier("simulate", spec, "--out", "out", "--resume", "out")
    assert summary(tmp_path / "out")["populations"] == summary(tmp_path / "whole")["populations"]


def test_a_run_that_is_extended_a_little_counts_as_one_run(espalier, tmp_path):
    spec = save(tmp_path, growing())
    espalier("simulate", spec, "--out", "whole")
    espalier("simulate", spec, "--out", "out", "--set", "seconds=3.7", "--snapshot")
    espalier("simulate", spec, "--out", "out", "--resume", "out")
    assert summary(tmp_path / "out")["populations"] == summary(tmp_path / "whole")["populations"]


def test_a_released_snapshot_gives_a_count_over_a_stated_time(espalier, root, tmp_path):
    fixture, out = root / "tests/fixtures/snapshot-1", tmp_path / "out"
    espalier("simulate", fixture / "spec.json", "--out", out, "--resume", fixture / "snapshot.bin")
    found = summary(out)
    alpha, from_s = found["populations"]["alpha"], found["spike_rate_from_s"]
    assert 0.35 < from_s < 0.55
    alive = sum(
        n["population"] == "alpha" and n["alive"] == "1" for n in table(out / "neurons.csv")
    )
    assert alpha["spike_rate_hz"] == pytest.approx(counted_hz(out, "alpha", alive, from_s, 0.6))


def test_lesioned_neurons_do_not_lower_the_rate(espalier, tmp_path):
    lesion = {"at_s": 17, "lesion": {"population": "E", "fraction": 0.5}}
    spec = network({"E": clock(size=10)}, duration_s=20, protocol=[lesion])
    espalier("simulate", save(tmp_path, spec), "--out", "out")
    rate_hz = summary(tmp_path / "out")["populations"]["E"]["spike_rate_hz"]
    assert rate_hz == pytest.approx(41, abs=0.4)


def test_a_runaway_shows_the_rate_that_ended_it(espalier, tmp_path):
    spec = network({"E": clock()}, duration_s=100, limits={"max_rate_hz": 30})
    espalier("simulate", save(tmp_path, spec), "--out", "out", status=1)
    found = summary(tmp_path / "out")
    assert (found["spike_rate_from_s"], found["time_s"]) == (0.75, 1)
    assert found["populations"]["E"]["spike_rate_hz"] in (40, 44)


def test_the_verdict_holds_the_counted_rate_against_the_target(espalier, tmp_path):
    # 41 Hz is within a tenth of 45 Hz. The trace, 3% lower in the last quarter, is not.
    spec = network({"E": clock(target_hz=45)}, duration_s=40)
    espalier("simulate", save(tmp_path, spec), "--out", "out")
    assert summary(tmp_path / "out")["stability"]["verdict"] == "steady"


@pytest.mark.parametrize(
    ("objective", "tau_rate_s", "warned"),
    [
        ({"measure": "rate_error"}, 10, True),
        ({"measure": "rate_error"}, 0.5, False),
        ({"measure": "oscillation", "from_s": 1}, 0.5, True),
        ({"measure": "rate_spread"}, 10, True),
        ({"measure": "overshoot"}, 10, True),
        ({"measure": "settling_time"}, 0.5, False),
        ({"measure": "cv"}, 10, False),
    ],
)
def test_an_objective_on_the_rising_trace_is_warned_of(
    espalier, tmp_path, objective, tau_rate_s, warned
):
    population = clock(target_hz=41, tau_rate_s=tau_rate_s)
    spec = network({"E": population}, fitness={"objectives": [objective]})
    done = espalier("simulate", save(tmp_path, spec), "--out", "out")
    assert ("rising from 0" in done.stderr) == warned
    assert bool(summary(tmp_path / "out")["warnings"]) == warned


def test_a_measure_with_a_target_stands_beside_its_cost(espalier, tmp_path):
    objectives = [{"measure": "cv", "target": 0.75}, {"measure": "lv"}]
    spec = network({"E": clock()}, fitness={"objectives": objectives})
    done = espalier("simulate", save(tmp_path, spec), "--out", "out")
    found = summary(tmp_path / "out")
    assert (found["measures"], found["costs"]) == ({"cv": 0}, {"cv": 0.75, "lv": 0})
    assert re.search(r"cv is 0;.* 0\.75", done.stdout)
    assert [cost.get("measure") for cost in report_data(tmp_path / "out")["costs"]] == [0, None]


def test_shortened_lists_show_the_worst_populations(espalier, tmp_path):
    populations = {f"P{i}": clock(target_hz=50, tau_rate_s=0.5) for i in range(20)}
    populations["P19"]["target_hz"] = 5
    spec = network(populations, duration_s=16)
    lines = espalier("simulate", save(tmp_path, spec), "--out", "out").stdout.splitlines()
    assert lines[2].split()[0] == "P19"
    assert "  and 4 more in summary.json" in lines
    assert summary(tmp_path / "out")["stability"]["reasons"][0].startswith("P19")
