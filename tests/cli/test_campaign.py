"""What `run` finds and writes."""

import json
import math
import os
import statistics
from itertools import groupby, pairwise

import pytest
from campaigns import (
    answer,
    bowl,
    network,
    query,
    rows,
    save,
    settings,
    started,
    summary,
    table,
    wait_until,
)

METHODS = [
    "gradient_descent",
    "simulated_annealing",
    "cross_entropy",
    "evolution_strategies",
    "cma_es",
    "natural_es",
    "face",
    "genetic",
    "parallel_tempering",
    "particle_swarm",
    "ant_colony",
    "nsga2",
    "bayesian",
    "nlopt",
    "grid",
    "random",
    "auto",
]
NOISY = {"expression": "(x - 1)^2 + (y + 2)^2", "noise": 0.5}


@pytest.fixture
def run(espalier, tmp_path):
    def run(spec, *flags, out="out", **options):
        run.done = espalier("run", save(tmp_path, spec), "--out", out, *flags, **options)
        return tmp_path / out

    return run


def draws_by_generation(folder):
    return [
        {(row["task"], row["seed"], row["variables.goal"]) for row in generation}
        for _, generation in groupby(rows(folder), lambda row: row["generation"])
    ]


def with_tasks(**keys):
    return bowl(
        variables={"x": 4, "y": 4, "goal": 1},
        function={"expression": "(x - goal)^2 + (y + 2)^2"},
        tasks={"vary": {"goal": {"min": 0, "max": 2}}, "per_individual": 3, "test": [{"goal": 4}]},
        **keys,
    )


def test_rows_hold_the_function_in_a_fixed_order(espalier, tmp_path):
    done = espalier("run", save(tmp_path, bowl(optimizer={"population": 20, "generations": 15})))
    out = tmp_path / "runs/bowl"
    assert table(out).startswith(
        b"generation,individual,task,seed,status,fitness,variables.x,variables.y,costs.value\n"
    )
    found = rows(out)
    places = [(int(row["generation"]), int(row["individual"])) for row in found]
    assert places == [(g, i) for g in range(15) for i in range(20)]
    for row in found:
        cost = (float(row["variables.x"]) - 1) ** 2 + (float(row["variables.y"]) + 2) ** 2
        assert float(row["costs.value"]) == pytest.approx(cost) == -float(row["fitness"])
    result = summary(out)
    assert (result["status"], result["evaluations"]) == ("ok", 300)
    assert result["best"]["variables"] == pytest.approx({"x": 1, "y": -2}, abs=0.2)
    assert result["best"]["fitness"] >= max(float(row["fitness"]) for row in found)
    assert result["start"]["validated"]["mean"] == -45
    assert "generation 15/15" in done.stderr and "left" in done.stderr
    assert "Best variables" in done.stdout and "runs/bowl" in done.stdout
    espalier("simulate", out / "best.json", "--out", "again")
    assert summary(tmp_path / "again")["fitness"] == result["best"]["validated"]["mean"]


def test_a_generation_shares_its_tasks_and_the_next_has_others(run):
    out = run(with_tasks())
    draws = draws_by_generation(out)
    assert all(len(shared) == 3 for shared in draws)
    goals = {float(goal) for shared in draws for _, _, goal in shared}
    assert len(goals) == 18 and 0 <= min(goals) < 0.7 and 1.3 < max(goals) <= 2
    best = summary(out)["best"]
    x, y = best["variables"].values()
    assert best["test"][0]["fitness"] == pytest.approx(-((x - 4) ** 2) - (y + 2) ** 2)


def test_a_method_that_compares_across_generations_keeps_its_tasks(run):
    draws = draws_by_generation(run(with_tasks(optimizer={"method": "simulated_annealing"})))
    assert len(draws) == 6 and all(shared == draws[0] for shared in draws)


def test_a_lucky_draw_does_not_win(run):
    """Noise decides which row scores best; fresh seeds must pick a truly better point."""
    winners, luckiest = [], []
    for seed in range(1, 7):
        spec = bowl(function=NOISY | {"noise": 8}, seed=seed, optimizer={"method": "random"})
        out = run(spec, out=f"seed{seed}")
        best = summary(out)["best"]
        top = max(rows(out), key=lambda row: float(row["fitness"]))
        luckiest.append(math.dist((float(top["variables.x"]), float(top["variables.y"])), (1, -2)))
        winners.append(math.dist(best["variables"].values(), (1, -2)))
        error = best["validated"]["sd"] / math.sqrt(best["validated"]["runs"])
        assert best["validated"]["mean"] == pytest.approx(-(winners[-1] ** 2), abs=4 * error)
    assert statistics.mean(winners) < statistics.mean(luckiest)


@pytest.mark.parametrize("method", METHODS)
def test_threads_and_an_extension_do_not_change_a_method_s_past(run, method):
    spec = bowl(function=NOISY, optimizer={"method": method, "population": 6, "generations": 3})
    one, three = run(spec, "--threads", 1, out="one"), run(spec, "--threads", 3, out="three")
    assert table(one) == table(three) and answer(one) == answer(three)
    run(spec, "--generations", 5, out="one")
    assert table(one).startswith(table(three))
    assert len(table(one)) > len(table(three)) or summary(one)["stop_reason"] == "exhausted"


def test_a_network_campaign_repeats_exactly(run, espalier, tmp_path):
    out = run(network(), "--threads", 1)
    assert "rates reached" in run.done.stdout and "best fitness" in run.done.stderr
    other = run(network(), "--threads", 7, out="other", env={"ESPALIER_SIMD": "avx2"})
    assert table(out) == table(other) and answer(out) == answer(other)
    result = summary(out)
    assert result["simulated_s"] == 10 * result["evaluations"] == 100

    row = rows(out)[7]
    espalier("simulate", "spec.json", "--out", "row", *settings(row))
    assert summary(tmp_path / "row")["fitness"] == float(row["fitness"])
    espalier("replay", out, "--generation", 1, "--individual", 2)
    assert summary(out / "replay")["fitness"] == float(row["fitness"])

    espalier("simulate", out / "best.json", "--out", "best")
    espalier("replay", out)
    trace = (tmp_path / "best/trace.csv").read_bytes()
    assert (out / "best/trace.csv").read_bytes() == trace == (out / "replay/trace.csv").read_bytes()
    assert {spike["population"] for spike in rows(out / "replay", "spikes.csv")} == {"E", "I"}
    test = result["best"]["test"][0]
    assert test["targets_hz"] == {"E": 5, "I": 10}
    assert summary(out / test["folder"])["fitness"] == test["fitness"]

    seeds = {
        phase: query(out, f"SELECT DISTINCT seed FROM evaluations WHERE phase = '{phase}'")
        for phase in ("search", "selection", "validation", "start")
    }
    assert seeds["start"] == seeds["validation"]
    assert not set(seeds["validation"]) & set(seeds["search"] + seeds["selection"])
    assert "all match" in espalier("verify", out).stdout


def test_each_individual_can_start_from_one_snapshot(run, espalier, tmp_path):
    spec = network(population=3)
    espalier("simulate", save(tmp_path, spec), "--out", "grown", "--until", 6)
    spec["snapshot"] = "grown/snapshot.bin"
    out = run(spec)
    assert {row["status"] for row in rows(out)} == {"ok"} and summary(out)["simulated_s"] == 6 * 4
    assert len({row["fitness"] for row in rows(out)}) > 2
    row = rows(out)[4]
    espalier("simulate", "spec.json", "--out", "row", *settings(row))
    assert summary(tmp_path / "row")["fitness"] == float(row["fitness"])
    espalier("simulate", out / "best.json", "--out", "best")
    assert summary(tmp_path / "best")["simulated_s"] == 4
    espalier("simulate", "spec.json", "--out", "other", "--until", 8)
    (tmp_path / "other/snapshot.bin").replace(tmp_path / "grown/snapshot.bin")
    run(spec, "--generations", 3, status=2)
    assert "snapshot.bin" in run.done.stderr


def test_a_lone_individual_s_network_takes_the_other_cores(binary, tmp_path):
    save(tmp_path, network(method="random", population=1))
    flags = ("--threads", 5, "--set", "scale=20", "--set", "seconds=1e5")
    with started(tmp_path, binary, "run", "spec.json", *flags) as process:
        wait_until(lambda: len(os.listdir(f"/proc/{process.pid}/task")) >= 5, 30)


@pytest.mark.sanitized
def test_a_point_that_is_invalid_or_runs_away_fails_alone(run):
    spec = network(method="grid", population=9, generations=1)
    spec["variables"] |= {"delay": 1, "drive": 6.2}
    spec["network"]["inputs"][0] |= {"delay_ms": "delay", "weight": "drive"}
    spec["search"] = {"delay": {"min": 0.01, "max": 2}, "drive": {"min": 6, "max": 30}}
    spec["limits"] = {"max_rate_hz": 100}
    out = run(spec)
    assert {row["status"] for row in rows(out)} == {"ok", "failed", "runaway"}
    assert all((row["fitness"] == "") == (row["status"] != "ok") for row in rows(out))
    reasons = dict(query(out, "SELECT status, reason FROM evaluations WHERE phase = 'search'"))
    assert "delay_ms" in reasons["failed"] and "max_rate_hz" in reasons["runaway"]
    assert summary(out)["best"]["validated"]["failed"] == 0


def test_nan_never_wins(run):
    out = run(bowl(function={"expression": "sqrt(x) + y^2"}))
    assert all((row["status"] == "failed") == (float(row["variables.x"]) < 0) for row in rows(out))
    assert summary(out)["statuses"]["failed"] > 0
    assert summary(out)["best"]["variables"]["x"] >= 0


def test_a_search_without_a_valid_point_warns_early_fails_and_blocks_no_repair(run):
    out = run(bowl(function={"expression": "sqrt(x + y - 99)"}), status=1)
    assert "first generation" in run.done.stderr and "NaN" in run.done.stderr
    assert (summary(out)["status"], summary(out)["best"], len(rows(out))) == ("failed", None, 60)
    assert summary(run(bowl()))["status"] == "ok"


def test_a_winner_on_a_bound_is_warned_of(run):
    run(bowl(function={"expression": "x + y^2"}, optimizer={"method": "cma_es", "generations": 30}))
    assert "bound search.x.min" in run.done.stderr and "search.y" not in run.done.stderr


def test_stops(run):
    def stopped(reason, value, **keys):
        out = run(bowl(optimizer={"generations": 99, "stop": {reason: value}}, **keys), out=reason)
        return summary(out), rows(out)

    result, found = stopped("fitness", -0.1)
    reached = {row["generation"] for row in found if float(row["fitness"]) >= -0.1}
    assert result["stop_reason"] == "fitness" and reached == {found[-1]["generation"]}
    result, found = stopped("evaluations", 25)
    assert result["stop_reason"] == "evaluations" and len(found) == 25
    result, _ = stopped("stall_generations", 3, function={"expression": "0 * x * y"})
    assert (result["stop_reason"], result["generations"]) == ("stall", 4)
    result = summary(run(network(generations=9, stop={"simulated_s": 75})))
    assert (result["stop_reason"], result["simulated_s"]) == ("simulated_s", 70)


@pytest.mark.sanitized
def test_the_front_and_its_hypervolume(run, root):
    spec = json.loads((root / "examples/zdt1.json").read_text())
    out = run(spec, "--generations", 8)

    def costs(name):
        return {(float(row["costs.f1"]), float(row["costs.f2"])) for row in rows(out, name)}

    every = costs("evaluations.csv")
    front = sorted(
        a for a in every if not any(b != a and max(b[0] - a[0], b[1] - a[1]) <= 0 for b in every)
    )
    assert sorted(costs("pareto.csv")) == front
    pareto = summary(out)["pareto"]
    right, top = pareto["reference"].values()
    area = sum((b[0] - a[0]) * (top - a[1]) for a, b in pairwise([*front, (right, top)]))
    assert pareto["hypervolume"] == pytest.approx(area)


def test_a_warm_start_begins_at_the_other_s_best_and_resumes_without_it(run, tmp_path):
    best = summary(run(bowl(), out="first"))["best"]["variables"]
    out = run(bowl(seed=2), "--warm-start", "first")
    points = [(float(row["variables.x"]), float(row["variables.y"])) for row in rows(out)[:10]]
    assert any(point == pytest.approx(tuple(best.values())) for point in points)
    by_key = run(bowl(seed=2, optimizer={"warm_start": {"from": "first"}}), out="by-key")
    before = table(out)
    assert table(by_key) == before
    (tmp_path / "first/campaign.sqlite").unlink()
    assert table(run(bowl(seed=2), "--warm-start", "first", "--generations", 7)).startswith(before)
    assert not run(bowl(), "--warm-start", "first", out="none", status=2).exists()


@pytest.mark.parametrize("runs", [1, 2])
def test_a_spread_is_shown_only_for_several_fresh_runs(run, runs):
    run(with_tasks(optimizer={"population": 4, "generations": 1, "validation_runs": runs}))
    assert f" {runs} fresh run" in run.done.stdout
    assert ("(sd " in run.done.stdout) == (runs > 1)


@pytest.mark.parametrize(("generations", "words"), [(1, "1 generation"), (2, "2 generations")])
def test_the_summary_counts_one_in_the_singular(run, generations, words):
    run(bowl(optimizer={"method": "random", "generations": generations}))
    assert f"evaluations in {words} of random" in run.done.stdout


def test_check_groups_the_thousands_of_a_function_s_variables(espalier, tmp_path):
    variables = {"x": 4, "y": 4} | {f"v{index}": 0 for index in range(998)}
    spec = bowl(variables=variables, function={"name": "rastrigin"})
    assert "rastrigin of 1,000 variables" in espalier("check", save(tmp_path, spec)).stdout


def test_validate_overwrites_only_its_own_file(run, espalier):
    out = run(with_tasks())
    for seeds in (2, 3):
        espalier("validate", out, "--seeds", seeds)
        assert len(rows(out, "robustness.csv")) == seeds
    (out / "robustness.csv").write_text("mine")
    assert "is in the way" in espalier("validate", out, status=2).stderr
    assert (out / "robustness.csv").read_text() == "mine"


def test_validate_gives_the_spread_and_the_share_that_fails(run, espalier):
    spec = with_tasks()
    spec["function"]["expression"] = "(x - 1)^2 + y^2 + sqrt(goal)"
    out = run(spec)
    printed = espalier("validate", out, "--seeds", 40, "--vary", "goal=-1:1").stdout
    found = rows(out, "robustness.csv")
    failed = sum(float(row["variables.goal"]) < 0 for row in found)
    assert len({row["seed"] for row in found}) == 40 and 8 < failed < 32
    assert f"{failed} of 40 runs failed" in printed
    costs = [float(row["costs.value"]) for row in found if row["status"] == "ok"]
    line = next(line for line in printed.splitlines() if line.startswith("costs.value"))
    measures = (statistics.mean, statistics.stdev, min, statistics.median, max)
    assert list(map(float, line.split()[1:])) == pytest.approx([f(costs) for f in measures], 1e-3)
    for wrong in ("goal", "goal=1", "goal=2:1", "goal=nan:1", "gaol=0:1"):
        assert "--vary" in espalier("validate", out, "--vary", wrong, status=2).stderr


def test_names_stay_text_and_inside_the_folder(espalier, tmp_path):
    spec = bowl(name="../x", fitness={"objectives": [{"measure": "value", "name": '=a,"b"'}]})
    espalier("run", save(tmp_path, spec))
    (out,) = (tmp_path / "runs").iterdir()
    assert {path.name for path in tmp_path.iterdir()} == {"runs", "spec.json"}
    assert list(rows(out)[0])[-1] == 'costs.=a,"b"'
