"""The mean field, against NEST, our own spiking neurons and known wiring."""

import json
import math
import re
from itertools import pairwise

import pytest
from small_networks import dense, growing, save, summary, table, tables

MEAN_FIELD = ("--engine", "mean_field")


@pytest.fixture
def run(espalier, tmp_path):
    def simulate(spec, engine="mean_field", *flags, status=0):
        path = save(tmp_path, spec) if isinstance(spec, dict) else spec
        espalier("simulate", path, "--engine", engine, "--out", engine, *flags, status=status)
        return tmp_path / engine

    return simulate


def rates_hz(folder):
    return {name: x["spike_rate_hz"] for name, x in summary(folder)["populations"].items()}


def final_pairs(folder):
    rows = table(folder / "pairs.csv")
    return {
        (row["source_population"], row["target_population"]): int(row["synapses"])
        for row in rows
        if row["time_s"] == rows[-1]["time_s"]
    }


def report_data(path):
    return json.loads(re.search(r'id="data"[^>]*>(.*?)</script>', path.read_text(), re.DOTALL)[1])


def noisy_neurons(model, source):
    """A population for each mean potential, 15 mV being the threshold, with a sigma of 4 mV."""
    populations, inputs = {}, []
    for name, mean_mv in {"far_below": 6, "below": 11, "at": 15, "far_above": 40}.items():
        params = {"I_e": 25 * mean_mv}
        if model != "iaf_psc_delta":
            params |= {"tau_syn_ex": 0.5, "tau_syn_in": 0.5}
        if model == "iaf_cond_exp":
            params |= {"g_L": 25, "V_reset": -70}
        populations[name] = {"size": 800, "model": model, "params": params}
        if source == "noise":
            inputs.append({"type": "noise", "to": name, "sd_pA": 1000 / 5**0.5, "interval_ms": 0.5})
            continue
        weights = {  # Each for a jump of 0.25 mV.
            "iaf_psc_delta": (0.25, -0.25),
            "iaf_psc_exp": (125, -125),
            "iaf_psc_alpha": (125 / math.e, -125 / math.e),
            "iaf_cond_exp": (125 / 58, -125 / 27),
        }
        for weight in weights[model]:
            inputs.append({"type": "poisson", "to": name, "rate_hz": 12800, "weight": weight})
    return {"network": {"populations": populations, "inputs": inputs}, "duration_s": 8}


@pytest.mark.parametrize(
    ("model", "source"),
    [
        (model, "poisson")
        for model in ("iaf_psc_delta", "iaf_psc_exp", "iaf_psc_alpha", "iaf_cond_exp")
    ]
    + [("iaf_psc_exp", "noise")],
)
def test_siegerts_formula_holds_for_our_neurons_far_below_and_far_above(run, model, source):
    spec = noisy_neurons(model, source)
    fired, predicted = rates_hz(run(spec, "spiking")), rates_hz(run(spec))
    assert fired["far_below"] < 1 and fired["far_above"] > 100
    # Far below, a tenth of a millivolt is already a tenth of the rate.
    for name, tolerance in {"far_below": 0.25, "below": 0.1, "at": 0.1, "far_above": 0.03}.items():
        assert predicted[name] == pytest.approx(fired[name], rel=tolerance), name


def test_the_fixed_microcircuit_fires_as_in_nest(run, root):
    out = run(root / "examples/microcircuit-fixed.json")
    nest_hz = [0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829]
    assert list(rates_hz(out).values()) == pytest.approx(nest_hz, rel=0.2)
    assert summary(out)["warnings"] == []


def test_dense_growth_takes_nests_course(run, root):
    folder = root / "tests/reference/dense_growth"
    out = run(folder / "spec.json")
    ours, nest = table(out / "trace.csv"), table(folder / "nest/trace_seed1.csv")
    assert list(ours[0]) == list(nest[0])
    for column in ("synapses.EE", "elements.E.axon"):
        course = [float(row[column]) for row in nest]
        assert [float(row[column]) for row in ours] == pytest.approx(course, rel=0.07)
    said = summary(out)
    assert said["engine"] == "mean_field" and said["warnings"] == []
    assert said["mean_field"]["reliable"] and said["mean_field"]["stable"]
    assert {path.name for path in out.glob("[!.]*")} == {
        "trace.csv", "pairs.csv", "summary.json", "spec.json", "settled.json", "report.html"
    }  # fmt: skip


def test_the_cortex_grows_its_known_inhibition_back(run, root):
    out = run(root / "examples/cortex.json")
    pairs, populations = final_pairs(out), summary(out)["populations"]
    indegrees = [
        sum(count for (_, target), count in pairs.items() if target == name) / one["size"]
        for name, one in populations.items()
    ]
    assert indegrees == pytest.approx([1547, 1150, 829, 970, 902, 575, 904, 477], rel=0.07)
    assert summary(out)["stability"]["verdict"] == "steady"


def test_too_fast_inhibition_onto_inhibition_is_said_to_be_unstable(run, root):
    said = summary(run(root / "examples/cortex.json", "mean_field", "--set", "nu_i=0.12"))
    assert not said["mean_field"]["stable"]
    assert said["mean_field"]["period_s"] > 0 and said["mean_field"]["populations"]
    assert any("unstable" in warning for warning in said["warnings"])


def test_the_predicted_period_is_that_of_the_spiking_network(run):
    spec = dense(seconds=60)
    spec["network"]["defaults"]["population"]["tau_rate_s"] = 3
    spec["variables"] |= {"nu_e": 0.25, "nu_i": 0.4}
    lead = summary(run(spec))["mean_field"]["eigenvalues"]
    period_s = 2 * math.pi / max(mode["imaginary_per_s"] for mode in lead)
    rows = table(run(spec, "spiking") / "trace.csv")
    above = [
        (float(row["time_s"]), float(row["rate_hz.I"]) > float(rows[-1]["rate_hz.I"]))
        for row in rows
    ]
    crossings_s = [b[0] for a, b in pairwise(above) if a[1] != b[1]]
    assert crossings_s[3] - crossings_s[1] == pytest.approx(period_s, rel=0.25)


def with_regions_and_a_protocol():
    spec = dense(scale=0.25, seconds=24)
    network = spec["network"]
    network["defaults"]["connection"] = {"rule": "fixed_indegree", "each": {"k": [100, 100]}}
    network["connections"] = [
        {"from": "E", "to": ["E", "I"], "indegree": "k", "prunable": "excitatory",
         "weight": {"normal": {"mean": 0.15, "sd": 0.03, "min": 0}}},
        {"from": "I", "to": ["E", "I"], "indegree": "k", "weight": "-0.1 * g"},
    ]  # fmt: skip
    coupling = {"from": "E", "to": ["E", "I"], "indegree": "entry", "weight": 0.1}
    network["regions"] = {"matrix": [[0, 60], [10, 0]], "connections": [coupling]}
    spec["protocol"] = [
        {"at_s": 4, "set": {"drive_hz": 14500, "network.connections[1].weight": -1}},
        {"at_s": 6, "lesion": {"population": "R0.I", "fraction": 0.1}},
        {"at_s": 8, "current": {"population": "R1.E", "amplitude_pA": 0.02}},
    ]
    return spec


def test_regions_protocols_and_prunable_starts_end_as_with_spikes(run):
    spec = with_regions_and_a_protocol()
    predicted, fired = run(spec), run(spec, "spiking")
    assert rates_hz(predicted) == pytest.approx(rates_hz(fired), rel=0.05)
    assert final_pairs(predicted) == pytest.approx(final_pairs(fired), rel=0.1)


def test_settled_json_starts_where_the_mean_field_ended(run, espalier, tmp_path):
    predicted = run(with_regions_and_a_protocol())
    settled = predicted / "settled.json"
    espalier("simulate", settled, *MEAN_FIELD, "--set", "seconds=3.5", "--out", "again")
    assert rates_hz(tmp_path / "again") == pytest.approx(rates_hz(predicted), rel=0.01)
    assert final_pairs(tmp_path / "again") == pytest.approx(final_pairs(predicted), rel=0.01)

    grown = run(with_regions_and_a_protocol(), "spiking")
    espalier("simulate", settled, "--set", "seconds=8", "--out", predicted)
    assert settled.exists(), "running it into its own folder must not remove it"
    assert summary(predicted)["engine"] == "spiking"
    assert rates_hz(predicted) == pytest.approx(rates_hz(grown), rel=0.1)
    assert final_pairs(predicted) == pytest.approx(final_pairs(grown), rel=0.1)


@pytest.mark.parametrize("rewiring", [True, False])
def test_settled_json_keeps_the_wiring_that_made_up_for_a_lesion(run, rewiring):
    spec = dense(scale=0.5, seconds=30)
    spec["network"]["populations"]["E"]["elements"]["axon"] = {"growth_rate": 0, "z": 900}
    spec["network"]["defaults"]["element"]["tau_vacant"] = 0
    spec["network"]["rewiring"]["synapses"]["excitatory"]["pre"] = "axon"
    spec["protocol"] = [
        {"at_s": 1, "lesion": {"population": "E", "fraction": 0.5}},
        {"at_s": 29, "rewiring": rewiring},
    ]
    predicted = run(spec)
    started = run(predicted / "settled.json", "spiking", "--set", "seconds=3.5")
    assert final_pairs(started) == pytest.approx(final_pairs(predicted), rel=0.05)


def test_it_warns_of_sources_that_fire_like_clocks(run):
    spec = dense()
    spec["network"]["populations"]["I"]["params"] = {"I_e": 1.01}
    spec["network"]["populations"]["I"]["elements"] = {}
    spec["network"]["inputs"][0]["to"] = "E"
    spec["network"]["connections"][0]["to"] = "E"
    spec["network"]["rewiring"]["synapses"]["excitatory"]["pairs"][0]["to"] = "E"
    assert any("inputs are regular" in warning for warning in summary(run(spec))["warnings"])


@pytest.mark.parametrize(
    "curve", [{"curve": "gaussian", "eta_hz": -6}, {"curve": "sigmoid", "psi_hz": 4}]
)
def test_bounded_curves_and_vacant_decay_grow_as_with_spikes(run, curve):
    spec = dense(seconds=10)
    spec["variables"] |= {"nu_e": 0.05, "nu_i": 0.05, "g": 11, "drive_hz": 14000}
    spec["network"]["defaults"]["population"]["tau_rate_s"] = 4
    spec["network"]["defaults"]["element"] = curve
    spec["network"]["populations"]["E"]["elements"]["axon"] = {"growth_rate": 0.03}
    spec["network"]["rewiring"]["synapses"]["excitatory"]["pre"] = "axon"
    predicted, fired = (table(run(spec, e) / "trace.csv")[-1] for e in ("mean_field", "spiking"))
    for column in ("synapses.excitatory", "elements.E.dendrite", "elements.I.dendrite"):
        assert float(predicted[column]) == pytest.approx(float(fired[column]), rel=0.1)


def test_all_measures_of_rows_work_and_two_say_what_they_lack(run):
    measures = "rate_error overshoot settling_time synapse_count turnover rate_spread"
    said = summary(run(dense(fitness={"objectives": [{"measure": m} for m in measures.split()]})))
    assert (
        all(cost >= 0 for cost in said["costs"].values()) and said["costs"]["synapse_count"] > 100
    )
    assert [warning.split()[4] for warning in said["warnings"]] == ["turnover", "rate_spread"]


def test_turnover_and_spread_are_those_of_spiking_neurons(run):
    spec = dense(seconds=20)
    spec["fitness"] = {"objectives": [{"measure": "turnover"}, {"measure": "rate_spread"}]}
    fired = summary(run(spec, "spiking"))["costs"]
    assert summary(run(spec))["costs"] == pytest.approx(fired, rel=0.25)


def changed(spec, path, value):
    *above, last = path
    place = spec
    for key in above:
        place = place[key]
    place[last] = value
    return spec


TYPE = ("network", "rewiring", "synapses", "excitatory")
STDP = {"stdp": {"a_plus": 0.01, "a_minus": 0.01, "w_max": 1}}


@pytest.mark.sanitized
@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ((*TYPE, "plasticity"), STDP, "excitatory.plasticity: the mean field cannot represent"),
        (
            ("network", "populations", "X"),
            {"size": 1, "model": "izhikevich", "params": {"V_m": -65}},
            None,
        ),
        (("network", "inputs", 0), {"type": "spikes", "to": "E", "times_ms": [1]}, "type spikes"),
        (("fitness", "objectives", 0), {"measure": "cv"}, "cannot measure cv"),
        (
            ("network", "connections", 0, "kernel"),
            {"shape": "gaussian", "scale_mm": 0.3},
            "a distance kernel",
        ),
    ],
)
@pytest.mark.parametrize("screened", [False, True])
def test_what_it_cannot_represent_is_refused_by_name(
    espalier, tmp_path, path, value, words, screened
):
    spec = dense(search={"g": {"min": 5, "max": 9}}, optimizer={"screening": screened})
    shared = spec["network"]["defaults"].pop("population")
    shared["positions"] = {"min_mm": [0, 0], "max_mm": [1, 1]}
    for population in spec["network"]["populations"].values():
        population |= shared
    flags = () if screened else MEAN_FIELD
    done = espalier("run", save(tmp_path, changed(spec, path, value)), *flags, status=2)
    assert (words or "the model izhikevich") in done.stderr
    assert not (tmp_path / "runs").exists()


@pytest.mark.sanitized
@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        ((*TYPE, "weight"), 3, "synapses are strong"),
        (
            ("network", "inputs", 0, "weight"),
            {"uniform": {"min": 0.03, "max": 0.17}},
            "weights and in-degrees",
        ),
        (("network", "rewiring", "interval_ms"), 3000, "overcorrect"),
        (("network", "connections", 0, "indegree"), 2000, "likely to synchronize"),
        (
            ("network", "populations", "E", "params"),
            {"V_th": {"normal": {"mean": 20, "sd": 3}}},
            "V_th",
        ),
        (
            ("protocol",),
            [{"at_s": 1, "current": {"population": "E", "fraction": 0.5, "amplitude_pA": 0.1}}],
            "another current",
        ),
        (("network", "defaults", "element"), {"curve": "sigmoid", "psi_hz": 5000}, "grown only"),
    ],
)
def test_it_warns_where_an_assumption_fails(espalier, tmp_path, path, value, words):
    spec = changed(dense(), path, value)
    done = espalier("simulate", save(tmp_path, spec), *MEAN_FIELD, "--out", "out", status=None)
    assert words in done.stderr and "It is unreliable" in done.stdout
    assert not summary(tmp_path / "out")["mean_field"]["reliable"]


@pytest.mark.sanitized
def test_the_key_and_the_flag_choose_the_engine(espalier, tmp_path):
    espalier("simulate", save(tmp_path, growing(engine="mean_field")), "--out", "key")
    done = espalier("simulate", save(tmp_path, growing()), *MEAN_FIELD)
    assert "record.spikes: the mean field has no single neurons" in done.stderr
    flagged = tmp_path / "runs/growing-mean-field"
    espalier("simulate", flagged / "spec.json", "--out", "again")
    assert tables(tmp_path / "key") == tables(flagged) == tables(tmp_path / "again")
    espalier("simulate", flagged / "spec.json", "--engine", "spiking", "--out", "spikes")
    assert (tmp_path / "spikes/spikes.csv").exists()

    for words, message in {
        ("simulate", "network.json", "--engine", "meanfield"): '"mean_field"',
        ("simulate", "network.json", *MEAN_FIELD, "--until", 1): "no snapshots",
        ("export", "key", "--format", "csv"): "settled.json",
    }.items():
        assert message in espalier(*words, status=2).stderr


@pytest.mark.sanitized
def test_the_report_maps_where_growth_is_stable(run, espalier):
    out = run(dense(seconds=20))
    espalier("report", out, "--map", "nu_e=0.03:3", "--map", "nu_i")
    (stability,) = report_data(out / "report.html")["simulation"]["maps"]
    cells = {}
    for cell in stability["cells"]:
        cells.setdefault(cell["state"], cell)
    assert {"stable", "unstable", "not steady"} <= set(cells)
    for state in ("stable", "unstable"):
        point = ("--set", f"nu_e={cells[state]['x']}", "--set", f"nu_i={cells[state]['y']}")
        said = summary(run(dense(seconds=20), "mean_field", *point))
        assert said["mean_field"]["stable"] == (state == "stable")
    assert "give the flag twice" in espalier("report", out, "--map", "g", status=2).stderr
    assert '"nu_i"' in espalier("report", out, "--map", "g", "--map", "nu_j", status=2).stderr


def test_the_fast_growth_of_dense_wiring_is_not_taken_for_a_slip_of_units(espalier, tmp_path):
    assert "elements a second" not in espalier("check", save(tmp_path, dense())).stderr
    assert "elements a second" in espalier("check", "network.json", "--set", "nu_e=200").stderr
