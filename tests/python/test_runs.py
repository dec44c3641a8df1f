"""simulate, run and load, held against the command line."""

import gc
import json
import math
import os
import signal
import subprocess
import sys
import threading

import espalier as esp
import numpy as np
import pandas as pd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
BOWL = {
    "format": 1,
    "variables": {"x": 3, "y": 3},
    "search": {"x": {"min": -5, "max": 5}, "y": {"min": -5, "max": 5}},
    "optimizer": {"method": "cma_es", "population": 10, "generations": 25},
}


def saved(spec, folder):
    (folder / "spec.json").write_text(json.dumps(spec))
    return folder / "spec.json"


def test_a_simulation_has_the_command_lines_numbers(growing, espalier, tmp_path):
    espalier("simulate", saved(growing, tmp_path), "--out", "cli", "--seed", 7, "--set", "nu=3e-4")
    result = esp.simulate(growing, seed=np.int64(7), variables={"nu": np.float64(3e-4)})
    expected = pd.read_csv(tmp_path / "cli/trace.csv", float_precision="round_trip")
    pd.testing.assert_frame_equal(pd.DataFrame(result.trace), expected, check_dtype=False)
    assert result.summary["fitness"] == esp.load(tmp_path / "cli").summary["fitness"]


def test_binary_synapses_read_as_the_csv_does(growing):
    for synapse in growing["network"]["rewiring"]["synapses"].values():
        synapse["weight"] = {"normal": {"mean": synapse["weight"], "sd": 0.1}}
    csv, binary = (esp.simulate(growing | {"record": {"synapses": x}}) for x in ("csv", "binary"))
    frames = [pd.DataFrame(result.table("synapses")) for result in (csv, binary)]
    pd.testing.assert_frame_equal(*frames, check_exact=True)
    for ends in (), ("E", "=I"), (None, "E"):
        assert csv.wiring(*ends).nnz > 0
        assert (csv.wiring(*ends) != binary.wiring(*ends)).nnz == 0


def test_a_campaign_has_the_command_lines_bytes_and_its_rows_replay(growing, espalier, tmp_path):
    espalier("run", saved(growing, tmp_path), "--out", "cli")
    result = esp.run(tmp_path / "spec.json", out=tmp_path / "py")
    tables = [(tmp_path / name / "evaluations.csv").read_bytes() for name in ("cli", "py")]
    assert tables[0] == tables[1]
    row = {name: column[3] for name, column in result.evaluations.items()}
    again = esp.simulate(growing, seed=row["seed"], variables={"nu": row["variables.nu"]})
    assert again.summary["fitness"] == row["fitness"]
    assert result.wiring().shape == (100, 100)
    assert "&lt;html" in result._repr_html_()


def test_a_bad_spec_raises_the_command_lines_message(growing, espalier, tmp_path):
    growing["network"]["populations"]["E"]["sise"] = 3
    path = saved(growing, tmp_path)
    with pytest.raises(esp.SpecError, match='did you mean "size"') as raised:
        esp.simulate(path)
    assert str(raised.value) == espalier("simulate", path, status=2).stderr.strip()


@pytest.mark.parametrize("call", [esp.check, esp.simulate, esp.run, esp.Simulation])
@pytest.mark.parametrize(
    ("arguments", "beginnings"),
    [
        ({"variables": {"nuu": 1e-4}}, ['variables["nuu"]: unknown variable "nuu"; did you mean']),
        ({"engine": "meanfield"}, ["engine: unknown engine"]),
        (
            {"seed": -1, "variables": {"nu": math.nan, "target": "fast"}},
            ["seed: expected", 'variables["nu"]: expected', 'variables["target"]: expected'],
        ),
    ],
)
def test_an_error_names_the_faulty_argument(growing, call, arguments, beginnings):
    with pytest.raises(esp.SpecError) as raised:
        call(growing, **arguments)
    for line, beginning in zip(str(raised.value).splitlines(), beginnings, strict=True):
        assert line.startswith(beginning)


def test_wiring_and_spikes_agree_with_the_trace(growing):
    result = esp.simulate(growing)
    ex, inh = (result.trace[f"synapses.{name}"][-1] for name in ("ex", "in"))
    assert ex > 0 and inh > 0
    assert result.wiring(count=True).sum() == ex + inh
    assert result.wiring("=I").sum() == -100 * inh
    assert (result.wiring()[80:, :80] != result.wiring("=I", "E")).nnz == 0
    trains = result.spike_trains("E")
    assert len(trains) == 80
    assert sum(map(len, trains)) == round(result.trace["spike_rate_hz.E"].sum() * 80)
    with pytest.raises(ValueError, match="not recorded"):
        result.spike_trains("=I")


def test_a_temporary_folder_lasts_as_long_as_its_result(growing):
    result = esp.simulate(growing)
    folder = result.folder
    gc.collect()
    assert folder.exists()
    del result
    assert not folder.exists()


@pytest.mark.parametrize("threads", [None, 2])
def test_a_function_is_minimized_and_its_exceptions_fail_single_points(threads):
    def bowl(variables, seed):
        if variables["x"] > 3.5:
            raise ArithmeticError("too far")
        return (variables["x"] - 1) ** 2 + (variables["y"] + 2) ** 2

    result = esp.run(BOWL, function=bowl, threads=threads)
    assert result.summary["best"]["variables"] == pytest.approx({"x": 1, "y": -2}, abs=0.05)
    failed = result.evaluations["status"] == "failed"
    assert failed.any()
    assert (failed == (result.evaluations["variables.x"] > 3.5)).all()


def test_a_function_that_always_fails_shows_why():
    with pytest.raises(RuntimeError, match="KeyError"):
        esp.run(BOWL, function=lambda variables, seed: variables["z"])


def test_a_measure_adds_its_weighted_cost(growing):
    measures = {"peak": (2, lambda trace, variables: trace["rate_hz.E"].max())}
    plain, measured = esp.simulate(growing), esp.simulate(growing, measures=measures)
    peak = plain.trace["rate_hz.E"].max()
    assert measured.summary["costs"]["peak"] == peak
    assert measured.summary["fitness"] == pytest.approx(plain.summary["fitness"] - 2 * peak)
    assert (esp.run(growing, measures=measures).evaluations["costs.peak"] > 0).all()


@pytest.mark.parametrize("work", [esp.simulate, esp.run, lambda s: esp.Simulation(s).advance(1e6)])
def test_ctrl_c_from_another_python_thread_stops_endless_work(growing, work):
    """The timer can only fire if the work has released the GIL."""
    growing["variables"]["seconds"] = 1e6
    growing["record"] = {"interval_s": 100}
    # A shell starts background jobs with Ctrl-C ignored, and the work would then never end.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        work(growing)


def test_steps_and_changes_replay_exactly(growing):
    simulation = esp.Simulation(growing, seed=3)
    simulation.advance(4)
    simulation.change({"target": 30})
    with pytest.raises(esp.SpecError, match="target"):
        simulation.change({"targte": 1})
    simulation.advance(math.inf)
    assert (simulation.status, simulation.time_s) == ("ok", 10)
    replayed, unchanged = esp.simulate(simulation.replay_spec()), esp.simulate(growing, seed=3)
    np.testing.assert_equal(simulation.trace, replayed.trace)
    np.testing.assert_equal(simulation.synapses, replayed.table("synapses"))
    assert simulation.trace["synapses.ex"][3] == unchanged.trace["synapses.ex"][3]
    assert simulation.trace["synapses.ex"][-1] > unchanged.trace["synapses.ex"][-1]
    assert simulation.neurons("E")["bound.axon_ex"].sum() == simulation.trace["synapses.ex"][-1]


@pytest.mark.parametrize("method", esp.METHODS)
def test_every_method_asks_in_bounds_and_improves(method):
    optimizer = esp.Optimizer(BOWL["search"], method, start=BOWL["variables"], population=8)
    for _ in range(8):
        points = optimizer.ask()
        assert points == optimizer.ask()
        assert all(-5 <= value <= 5 for point in points for value in point.values())
        if points:
            optimizer.tell(None if p["x"] > 4.5 else p["x"] ** 2 + p["y"] ** 2 for p in points)
    assert optimizer.best[1] < 18
    with pytest.raises(ValueError, match="1 costs were told for 0"):
        optimizer.tell([1])


def test_the_module_is_the_command(package_env):
    done = subprocess.run(
        [sys.executable, "-m", "espalier", "--version"], env=package_env, capture_output=True
    )
    assert esp.__version__ in done.stdout.decode()


def test_the_mean_field_gives_the_same_numbers_whole_and_stepped(root):
    spec = root / "tests/reference/dense_growth/spec.json"
    result = esp.simulate(spec, engine="mean_field")
    stepped = esp.Simulation(spec, engine="mean_field")
    for seconds in (0.37, 100):
        stepped.advance(seconds)
    assert result.engine == stepped.engine == "mean_field" and "mean-field" in repr(result)
    assert list(stepped.trace["synapses.EE"]) == list(result.trace["synapses.EE"])
    with pytest.raises(FileNotFoundError, match="no single neurons"):
        result.wiring()
    with pytest.raises(esp.SpecError, match="no single neurons"):
        stepped.neurons("E")
    with pytest.warns(UserWarning, match="unreliable"):
        esp.Simulation(root / "examples/demo.json", engine="mean_field").advance(50)
