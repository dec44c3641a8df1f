"""The SONATA export has what BMTK's PointNet, NEST's SonataNetwork and libsonata ask of it."""

import csv
import json
import os
from pathlib import Path

import numpy as np
import pytest
from small_networks import growing, save

h5py = pytest.importorskip("h5py")


def read(path):
    return json.loads(path.read_text(encoding="utf-8"))


def types_in(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter=" "))


def trains(out):
    with h5py.File(out / "input_spikes.h5") as file:
        return file["spikes/inputs/node_ids"][:], file["spikes/inputs/timestamps"][:]


def unconnected(*inputs, **sizes):
    populations = {name: {"size": n, "model": "iaf_psc_delta"} for name, n in sizes.items()}
    network = {"populations": populations, "inputs": list(inputs)}
    return {"format": 1, "network": network, "duration_s": 0.01}


def poisson(to, rate_hz):
    return {"type": "poisson", "to": to, "rate_hz": rate_hz, "weight": 0.01}


@pytest.fixture
def export(espalier, tmp_path):
    def run(spec, *flags, seed=1):
        espalier("simulate", save(tmp_path, spec), "--out", "run", "--seed", seed)
        run.said = espalier("export", "run", "--format", "sonata", *flags).stderr
        return tmp_path / "run/export-sonata"

    return run


@pytest.fixture
def lesioned(export):
    lesion = {"population": "E", "neurons": [0, 7, 8]}
    return export(growing(duration_s=2, protocol=[{"at_s": 1.5, "lesion": lesion}]))


def as_bmtk_finds(path, manifest, folder):
    """Variables are replaced by their values, and a relative path starts at the working folder."""
    for name, value in reversed(manifest.items()):
        path = path.replace(name, value)
    return Path(path.replace("${configdir}", str(folder))).absolute()


def as_nest_finds(path, manifest, folder):
    """A variable is a path from the file's folder, for which $BASE_DIR stands in the manifest."""
    name, _, rest = path.partition("/")
    return folder / manifest[name].replace("$BASE_DIR", ".") / rest


def as_libsonata_finds(path, manifest, folder):
    """It knows no variables but the manifest's, and a relative path starts at the file's folder."""
    for name, value in reversed(manifest.items()):
        path = path.replace(name, value)
    return folder / path


def test_each_reader_finds_the_files(lesioned):
    for name, find in [
        ("config.json", as_bmtk_finds),
        ("config.json", as_nest_finds),
        ("circuit_config.json", as_libsonata_finds),
    ]:
        config = read(lesioned / name)

        def at(path, find=find, config=config):
            return find(path, config["manifest"], lesioned)

        assert at(config["node_sets_file"]).is_file()
        assert all(at(each["input_file"]).is_file() for each in config.get("inputs", {}).values())
        for kind, models in ("node", "point_neuron_models_dir"), ("edge", "synaptic_models_dir"):
            assert len(config["networks"][f"{kind}s"]) == 2
            for entry in config["networks"][f"{kind}s"]:
                (population,) = entry["populations"]
                types = types_in(at(entry[f"{kind}_types_file"]))
                with h5py.File(at(entry[f"{kind}s_file"])) as file:
                    used = set(file[f"{kind}s/{population}/{kind}_type_id"])
                assert used <= {int(row[f"{kind}_type_id"]) for row in types}
                assert {row["population"] for row in types} == {population}
                for row in types:
                    if row.get("model_type") != "virtual":
                        parameters = at(config["components"][models]) / row["dynamics_params"]
                        assert isinstance(read(parameters), dict)
        kinds = [entry["populations"] for entry in config["networks"]["nodes"]]
        assert kinds == [{"neurons": {"type": "point_neuron"}}, {"inputs": {"type": "virtual"}}]


def test_the_folder_that_bmtk_clears_holds_nothing_of_ours(lesioned):
    config = read(lesioned / "config.json")
    output = as_bmtk_finds(config["output"]["output_dir"], config["manifest"], lesioned)
    assert output.parent == lesioned and not os.path.lexists(output)


def test_a_lesion_shows_in_the_node_types_alone(lesioned):
    types = {int(row["node_type_id"]): row for row in types_in(lesioned / "node_types.csv")}
    with h5py.File(lesioned / "nodes.h5") as file:
        own = [types[number] for number in file["nodes/neurons/node_type_id"]]
    silent = [read(lesioned / row["dynamics_params"])["V_th"] > 1e6 for row in own]
    assert list(np.flatnonzero(silent)) == [0, 7, 8]
    assert [row["lesioned"] == "1" for row in own] == silent
    assert [row["pop_name"] for row in own] == ["E"] * 40 + ["I"] * 10


def test_the_indices_find_each_nodes_edges(lesioned):
    for name, population in ("edges.h5", "neurons"), ("input_edges.h5", "inputs"):
        with h5py.File(lesioned / name) as file:
            edges = file[f"edges/{population}_to_neurons"]
            assert len(edges["edge_type_id"]) >= 50
            for index, end in ("source_to_target", "source"), ("target_to_source", "target"):
                of_nodes = edges[f"indices/{index}/node_id_to_ranges"][:]
                ranges = edges[f"indices/{index}/range_to_edge_id"][:]
                assert of_nodes.shape == (50, 2)
                assert np.array_equal(edges[f"indices/{index}/node_id_to_range"], of_nodes)
                for node, (first, last) in enumerate(of_nodes):
                    found = [edge for pair in ranges[first:last] for edge in range(*pair)]
                    assert found == list(np.flatnonzero(edges[f"{end}_node_id"][:] == node))


def test_more_edges_than_are_written_at_once(export):
    spec = unconnected(A=300)
    spec["network"]["connections"] = [{"from": "A", "to": "A", "weight": 0.5}]
    with h5py.File(export(spec) / "edges.h5") as file:
        edges = file["edges/neurons_to_neurons"]
        sources, targets = edges["source_node_id"][:], edges["target_node_id"][:]
        assert sorted(300 * sources + targets) == list(range(300 * 300))
        assert set(edges["0/syn_weight"][:]) == {0.5}
        starts = edges["indices/target_to_source/range_to_edge_id"][:, 0]
        assert np.array_equal(targets[starts], np.repeat(range(300), 300))


def test_node_sets_list_their_nodes_and_no_name_hides_the_inputs(export):
    out = export(unconnected(poisson("inputs", 10), inputs=2, inputs_=1, **{"my cells": 2}))
    (stimulus,) = read(out / "config.json")["inputs"].values()
    assert stimulus["node_set"] == "inputs"
    assert read(out / "node_sets.json") == {
        "inputs": {"population": "inputs"},
        "inputs__": {"population": "neurons", "node_id": [0, 1]},
        "inputs_": {"population": "neurons", "node_id": [2]},
        "my cells": {"population": "neurons", "node_id": [3, 4]},
    }


def test_no_empty_edge_file_is_listed_and_no_spike_is_at_zero(export):
    out = export(unconnected({"type": "spikes", "to": "A", "times_ms": [5, 0, 0.04]}, A=2))
    for name in "config.json", "circuit_config.json":
        listed = read(out / name)["networks"]["edges"]
        assert [Path(entry["edges_file"]).name for entry in listed] == ["input_edges.h5"]
    assert list(trains(out)[1]) == [0.1, 0.1, 5]
    assert "time 0" in export.said


def test_parameters_that_readers_ignore_are_named(export):
    spec = unconnected(A=5)
    export(spec)
    assert export.said == ""
    spec["network"]["populations"]["A"]["params"] = {"I_e": {"uniform": {"min": 0, "max": 9}}}
    export(spec)
    assert "I_e" in export.said and "mean" in export.said


def test_the_trains_are_independent_poisson_trains(export):
    """Each bound is five standard errors."""
    inputs = poisson("slow", 40), poisson("slow", 0), poisson("fast", 15000), poisson("fast", 15000)
    out = export(unconnected(*inputs, slow=400, fast=2), "--seconds", 2.5)
    nodes, times_ms = trains(out)
    assert read(out / "config.json")["run"]["tstop"] == 2500
    assert times_ms.min() == 0.1 and times_ms.max() <= 2500
    assert np.abs(times_ms * 10 - np.round(times_ms * 10)).max() < 1e-9
    assert np.array_equal(np.lexsort((times_ms, nodes)), np.arange(len(nodes)))

    counts = np.bincount(nodes.astype(int))
    assert counts[:400].mean() == pytest.approx(100, abs=5 * (100 / 400) ** 0.5)
    assert counts[:400].var() == pytest.approx(100, rel=5 * (2 / 400) ** 0.5)
    assert not counts[400:800].any()
    # At 1.5 spikes a step, many steps have several.
    steps = np.round(times_ms * 10).astype(int)
    per_step = np.array(
        [np.bincount(steps[nodes == n], minlength=25001)[1:] for n in range(800, 804)]
    )
    for spikes, chance in enumerate(np.exp(-1.5) * np.array([1, 1.5, 1.125, 0.5625])):
        assert np.mean(per_step == spikes) == pytest.approx(chance, abs=5 * (chance / 1e5) ** 0.5)
    assert np.abs(np.corrcoef(per_step) - np.eye(4)).max() < 5 / 25000**0.5


def test_the_trains_follow_from_the_seed_and_last_a_second(export):
    spec = unconnected(poisson("A", 500), A=10)
    out = export(spec)
    nodes, times_ms = trains(out)
    assert read(out / "config.json")["run"]["tstop"] == 1000
    assert 990 < times_ms.max() <= 1000
    longer = np.array(trains(export(spec, "--seconds", 2, "--threads", 2)))
    assert np.array_equal(longer[:, longer[1] <= 1000], [nodes, times_ms])
    assert list(trains(export(spec, seed=2))[1][:50]) != list(times_ms[:50])


def test_a_time_that_cannot_be_written_is_refused_and_the_last_export_stays(espalier, export):
    out = export(unconnected(poisson("A", 1e6), A=10), "--seconds", 0.001)
    before = {path: path.read_bytes() for path in out.iterdir()}
    for seconds in "0", "-1", "1e-9", "nan", "1e10", "1e300":
        done = espalier("export", "run", "--format", "sonata", f"--seconds={seconds}", status=2)
        assert "--seconds" in done.stderr
    assert {path: path.read_bytes() for path in out.iterdir()} == before
    done = espalier("export", "run", "--format", "nest", "--seconds", 2, status=2)
    assert "only sonata" in done.stderr
