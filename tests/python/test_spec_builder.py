"""espalier.Spec, and what else goes with arrays in and figures out."""

import json
import os
import subprocess
import sys

import espalier
import numpy as np
import pandas as pd
import pytest
import quantities
from matplotlib.figure import Figure
from scipy import sparse

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def resting(size=3, **keys):
    spec = espalier.Spec("resting")
    spec.settings(duration_s=0.1)
    spec.population("N", size=size, model="iaf_psc_delta", **keys)
    return spec


def test_calls_give_the_run_of_the_same_json(growing):
    spec = espalier.Spec("growing")
    spec.settings(variables={"nu": 5e-4, "target": 10, "seconds": 10}, duration_s="seconds")
    for name, size, target, axon in ("E", 80, "target", "axon_ex"), ("=I", 20, 20, "axon_in"):
        spec.population(name, size=size, model="iaf_psc_alpha", target_hz=target)
        for element in axon, "dendrite_ex", "dendrite_in":
            spec.element(name, element, curve="linear", growth_rate="nu")
    spec.input(type="poisson", to=["E", "=I"], rate_hz=10000, weight=6.4, delay_ms=1)
    spec.rewiring(interval_ms=100)
    for kind, weight in ("ex", 100), ("in", -100):
        spec.synapse(kind, pre=f"axon_{kind}", post=f"dendrite_{kind}", weight=weight, delay_ms=1)
    np.testing.assert_equal(espalier.simulate(spec).trace, espalier.simulate(growing).trace)
    assert "100 neurons in 2 populations" in espalier.check(spec)


def test_arrays_and_tables_arrive_exactly_and_are_saved(tmp_path):
    starts_mv, targets_hz = np.array([-70.0, -66.5, -61.25]), pd.Series([1 / 3, 2e-5, 7])
    points = np.array([[0, 0.1], [1e-3, 2], [3, 4]])
    spec = resting(params={"V_m": starts_mv}, target_hz=targets_hz, positions=points)
    starts_mv[0] = 0  # The spec has a copy.
    for source in spec, spec.save(tmp_path / "deep/circuit.json"):
        neurons = espalier.Simulation(source).neurons("N")
        assert neurons["V_m"].tolist() == [-70, -66.5, -61.25]
        assert neurons["target_hz"].tolist() == targets_hz.tolist()
        assert espalier.simulate(source).table("neurons")["y_mm"].tolist() == [0.1, 2, 4]
    (tmp_path / "deep").rename(tmp_path / "moved")
    assert "3 neurons" in espalier.check(tmp_path / "moved/circuit.json")


@pytest.mark.parametrize("form", [np.array, sparse.csr_matrix, pd.DataFrame])
@pytest.mark.parametrize("as_table", [False, True])
def test_spike_trains_reach_their_targets_through_a_matrix(form, as_table):
    spec = resting()
    trains = [np.array([10.0, 50]), np.array([30.0])]
    table = pd.DataFrame({"time_s": [0.01, 0.03, 0.05], "unit": [0, 1, 0]})
    spec.population("S", size=2, model="spike_source", spikes=table if as_table else trains)
    weights, delays_ms = form([[0, 0, 20.0], [20, 0, 0]]), form([[0, 0, 2.0], [5, 0, 0]])
    spec.connection(from_="S", to="N", weight=weights, delay_ms=delays_ms)
    spec.record(spikes="N")
    spikes = espalier.simulate(spec).table("spikes")
    assert list(zip(spikes["time_ms"], spikes["neuron"], strict=True)) == [
        (12, 2),
        (35, 0),
        (52, 2),
    ]


def test_a_labelled_matrix_names_the_regions():
    spec = resting()
    matrix = pd.DataFrame([[0, 1], [2, 0]], index=["V1", "MT"], columns=["V1", "MT"])
    spec.regions(matrix=matrix, connections=[{"from": "N", "to": "N", "weight": "entry"}])
    assert list(espalier.simulate(spec).summary["populations"]) == ["V1.N", "MT.N"]


def test_a_campaign_on_arrays_resumes_from_a_spec_that_is_built_again(tmp_path):
    def searched():
        spec = resting(params={"I_e": "current"}, target_hz=np.array([20.0, 30, 40]))
        spec.settings(variables={"current": 400})
        spec.search("current", min=300, max=600)
        spec.optimizer(method="cross_entropy", population=4)
        return spec

    espalier.run(searched(), out=tmp_path, generations=1, progress=False)
    result = espalier.run(searched(), out=tmp_path, generations=2, progress=False)
    assert result.summary["evaluations"] == 8
    assert espalier.validate(tmp_path, seeds=3)["validated"]["runs"] == 3
    for vary in {"curent": (1, 2)}, {"current": (2, 1)}, {"current": 3}, {"current": (0, np.nan)}:
        with pytest.raises(ValueError, match=r"^vary.*cur+ent"):
            espalier.validate(tmp_path, vary=vary)
    with pytest.raises(espalier.SpecError, match=r"^format: .*methods"):
        espalier.export(tmp_path, "method")


@pytest.mark.parametrize(
    ("mistake", "said"),
    [
        (lambda spec: spec.population("N", size=-3), r"population\('N'\), size: .*-3"),
        (lambda spec: spec.population("N", params={"tau": 1}), r"population\('N'\), params.*tau_m"),
        (lambda spec: spec.population("N", target_hz=np.ones(2)), r"\('N'\), target_hz.* 2 "),
        (lambda spec: spec.population("N", target_hz=np.array([1, np.nan])), r"nan at \[1\]"),
        (lambda spec: spec.connection(from_="M", to="N"), r"connection\(\), from_: .*\"M\""),
        (lambda spec: spec.input(type="poisson", to="N"), r"input\(\).*rate_hz"),
        (
            lambda spec: spec.connection(from_="N", to="N", weight=np.eye(4), delay_ms=1),
            r"connection\(\)",
        ),
    ],
)
def test_errors_name_the_call_and_its_argument(mistake, said):
    spec = resting()
    with pytest.raises(espalier.SpecError, match=r"^test_spec_builder.py:\d+: .*" + said) as error:
        mistake(spec)
        espalier.check(spec)
    assert "spec:" not in str(error.value) and ".csv" not in str(error.value)


def test_later_calls_add_to_earlier_ones_and_names_are_free(tmp_path):
    spec = resting(params={"I_e": 400, "V_m": {"uniform": {"min": -70, "max": -60}}})
    spec.population("N", params={"V_m": {"normal": {"mean": -70, "sd": 1}}})
    spec.settings(variables={"spikes": 1})
    spec.settings(variables={"positions": 2})
    spec.input(type="spikes", to="N", weight=1, times_ms=np.array([0.01, 0.05]) * quantities.s)
    written = json.loads(spec.save(tmp_path / "spec.json").read_text())
    assert written["variables"] == {"spikes": 1, "positions": 2}
    params = written["network"]["populations"]["N"]["params"]
    assert params == {"I_e": 400, "V_m": {"normal": {"mean": -70, "sd": 1}}}
    assert written["network"]["inputs"][0]["times_ms"] == [10, 50]


@pytest.mark.parametrize("size", [3, "1 + 2"])
def test_data_that_does_not_fit_its_neurons_is_refused(size):
    shuffled = pd.DataFrame(np.eye(3), index=[2, 0, 1])
    for said, mistake in {
        "shape": lambda spec: spec.connection(from_="N", to="N", weight=np.eye(2), delay_ms=1),
        "labels": lambda spec: spec.connection(from_="N", to="N", weight=shuffled, delay_ms=1),
        "out of order": lambda spec: spec.population("N", params={"I_e": shuffled[0]}),
        "plain numbers": lambda spec: spec.population(
            "N", params={"I_e": np.ones(3) * quantities.nA}
        ),
        "a train for each": lambda spec: spec.population(
            "N", model="spike_source", spikes=np.ones((2, 1))
        ),
    }.items():
        spec = resting(size)
        with pytest.raises(espalier.SpecError, match=said):
            mistake(spec)
            espalier.check(spec)


def test_a_type_checker_knows_the_keys(package_env, tmp_path):
    pytest.importorskip("mypy")
    script = tmp_path / "script.py"
    script.write_text(
        "import espalier\nspec = espalier.Spec()\n"
        'spec.connection(from_="E", to="E", kernel={"scale_mm": 1})\n'
        'spec.connection(from_="E", to="E", rule="fixed_degree")\n'
        'spec.population("E", sise=3)\n'
    )
    flags = ["--ignore-missing-imports", "--follow-imports=silent", f"--cache-dir={os.devnull}"]
    env = {"MYPYPATH": package_env["PYTHONPATH"]}
    done = subprocess.run(
        [sys.executable, "-m", "mypy", *flags, script], env=env, capture_output=True, text=True
    )
    assert [x.split(":")[1] for x in done.stdout.splitlines() if "error:" in x] == ["4", "5"]


def test_a_measure_sees_the_spikes_and_the_wiring(growing, tmp_path):
    growing["network"]["groups"] = {"some": {"population": "E", "neurons": [5, 2, 70]}}
    measures = {
        "spikes": lambda trace, variables, spikes: np.sum(spikes["population"] == "E"),
        "onto": lambda trace, variables, wiring: wiring(["=I", "E"], "some", count=True).sum(),
        "default": lambda trace, variables, spikes=7: spikes,
    }
    result = espalier.simulate(growing, measures=measures)
    costs, synapses = result.summary["costs"], result.table("synapses")
    onto = (synapses["target_population"] == "E") & np.isin(synapses["target"], [2, 5, 70])
    assert (costs["spikes"], costs["onto"]) == (len(result.table("spikes")["neuron"]), onto.sum())
    assert costs["onto"] > 0 and costs["default"] == 7

    order = [*range(80, 100), *range(80)]
    expected = result.wiring().toarray()[np.ix_(order, [2, 5, 70])]
    assert (result.wiring(["=I", "E"], "some").toarray() == expected).all()

    rows = espalier.run(growing, measures=measures, generations=1, progress=False).evaluations
    again = espalier.simulate(
        growing, seed=rows["seed"][1], variables={"nu": rows["variables.nu"][1]}, measures=measures
    )
    for name in measures:
        assert rows[f"costs.{name}"][1] == again.summary["costs"][name]


def test_a_change_does_what_a_protocol_step_does(growing):
    lesion = {"population": "E", "neurons": np.arange(10)}
    current = {"population": "=I", "amplitude_pA": 100, "duration_s": 1}
    simulation = espalier.Simulation(growing)
    simulation.advance(3)
    with pytest.raises(espalier.SpecError, match=r'^lesion.*"X"'):
        simulation.change(lesion={"population": "X"})
    at_s = simulation.change(
        {"nu": "nu * 2", "target": 12}, lesion=lesion, current=current, interval_ms=50
    )
    simulation.advance(7)
    assert simulation.neurons("E")["alive"].sum() == 70
    step = {"at_s": at_s, "set": {"nu": 1e-3, "target": 12}, "interval_ms": 50}
    growing["protocol"] = [step | {"lesion": lesion, "current": current}]
    for spec in growing, simulation.replay_spec():
        np.testing.assert_equal(simulation.trace, espalier.simulate(spec).trace)


def test_figures_show_the_numbers_of_the_files(growing):
    growing["variables"]["target"] = 12
    growing["search"]["target"] = {"min": 8, "max": 14}
    result = espalier.run(growing, progress=False)
    rates, counts, raster, wiring, fitness, search = Figure().subplots(6)
    assert result.plot_rates(rates) is rates
    assert (rates.lines[0].get_ydata() == result.trace["spike_rate_hz.E"]).all()
    assert (result.plot_synapses(counts).lines[1].get_ydata() == result.trace["synapses.in"]).all()
    assert len(result.plot_raster(raster).lines[0].get_xdata()) == len(
        result.table("spikes")["neuron"]
    )
    shown = result.plot_wiring(wiring).images[0].get_array()
    assert shown[1, 0] == pytest.approx(result.wiring("E", "=I", count=True).sum() / 20)
    assert (
        result.plot_fitness(fitness).lines[0].get_ydata() == result.evaluations["fitness"]
    ).all()
    points = result.plot_search("nu", "target", search).collections[0].get_offsets()
    assert (points[:, 1] == result.evaluations["variables.target"]).all()
    rates.figure.savefig(os.devnull, format="png")
    assert json.loads(espalier.export(result, "csv").read_text())["network"]["populations"]
