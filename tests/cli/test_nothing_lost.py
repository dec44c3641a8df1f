"""A simulation's folder stands on its own, and unfinished work in it is never erased."""

import resource
import shutil
import subprocess

import pytest
from small_networks import growing, save, summary, table, tables


def recording():
    record = {"interval_s": 0.25, "spikes": ["E"], "neurons": {"I": [0]}, "synapse_log": True}
    return growing(record=record)


def with_data_files(folder, absolute=False):
    """Two files of the same name, in different folders."""
    spec = growing()
    for name, population in spec["network"]["populations"].items():
        file = folder / name / "places.csv"
        file.parent.mkdir(parents=True)
        file.write_text("x_mm,y_mm\n" + "".join(f"{n},1\n" for n in range(population["size"])))
        population["positions"] = {"file": str(file) if absolute else f"{name}/places.csv"}
    return save(folder, spec)


@pytest.mark.parametrize("absolute", [False, True])
def test_a_moved_folder_simulates_resumes_and_exports(espalier, tmp_path, absolute):
    spec = with_data_files(tmp_path / "project", absolute)
    espalier("simulate", spec, "--out", "whole")
    espalier("simulate", spec, "--out", "project/out", "--until", 2)
    shutil.move(tmp_path / "project/out", tmp_path / "moved")
    shutil.rmtree(tmp_path / "project")

    espalier("simulate", "moved/spec.json", "--out", "again")
    espalier("simulate", "moved/spec.json", "--out", "moved", "--resume", "moved")
    assert tables(tmp_path / "moved") == tables(tmp_path / "again") == tables(tmp_path / "whole")
    assert not (tmp_path / "moved/spec-as-run.json").exists()
    espalier("export", "moved", "--format", "csv", "--out", "exported")
    espalier("report", "moved")


def test_copies_follow_the_spec_and_spare_the_users_files(espalier, tmp_path):
    spec = with_data_files(tmp_path / "project")
    (tmp_path / "out/inputs").mkdir(parents=True)
    (tmp_path / "out/inputs/places.csv").write_text("mine")
    espalier("simulate", spec, "--out", "out")
    (tmp_path / "project/I/places.csv").write_text("x_mm,y_mm\n" + "7,7\n" * 10)
    espalier("simulate", spec, "--out", "out")
    espalier("simulate", "out/spec.json", "--out", "again")
    assert table(tmp_path / "again/neurons.csv")[-1]["x_mm"] == "7"
    espalier("simulate", save(tmp_path, growing()), "--out", "out")
    assert tables(tmp_path / "out/inputs") == {"places.csv": b"mine"}


def test_a_folder_keeps_the_snapshot_that_its_spec_starts_from(espalier, tmp_path):
    espalier("simulate", save(tmp_path, growing()), "--out", "warm", "--until", 2)
    espalier("simulate", save(tmp_path, growing(snapshot="warm/snapshot.bin")), "--out", "out")
    shutil.rmtree(tmp_path / "warm")
    before = tables(tmp_path / "out")
    espalier("simulate", "out/spec.json", "--out", "out")
    assert tables(tmp_path / "out") == before


def test_a_paused_runs_snapshot_is_kept_under_another_name(espalier, tmp_path):
    spec, out = save(tmp_path, growing()), tmp_path / "out"
    espalier("simulate", spec, "--out", "out", "--until", 1)
    first = (out / "snapshot.bin").read_bytes()
    assert "snapshot-kept-1.bin" in espalier("simulate", spec, "--out", "out", "--until", 2).stderr
    assert "snapshot-kept-2.bin" in espalier("simulate", spec, "--out", "out").stderr
    assert (out / "snapshot-kept-1.bin").read_bytes() == first
    whole = tables(out)
    espalier("simulate", spec, "--out", "out", "--resume", out / "snapshot-kept-2.bin")
    assert tables(out) == whole


@pytest.mark.parametrize("name", ["spikes", "trace", "pairs", "neuron_trace", "synapse_log"])
def test_a_recording_that_was_cut_is_kept_and_named(espalier, tmp_path, name):
    spec, file = save(tmp_path, recording()), tmp_path / f"out/{name}.csv"
    espalier("simulate", spec, "--out", "whole")
    espalier("simulate", spec, "--out", "out", "--until", 2)
    half = file.read_bytes()[: file.stat().st_size // 2]
    file.write_bytes(half)
    assert file.name in espalier("simulate", spec, "--out", "other", "--resume", "out").stderr
    done = espalier("simulate", spec, "--out", "out", "--resume", "out")
    assert f"{name}-kept-1.csv" in done.stderr
    found, whole = tables(tmp_path / "out"), tables(tmp_path / "whole")
    assert found.pop(f"{name}-kept-1.csv") == half
    assert {key for key in whole if found[key] != whole[key]} == {file.name}


def test_a_recording_that_the_spec_drops_on_resuming_is_kept(espalier, tmp_path):
    espalier("simulate", save(tmp_path, recording()), "--out", "out", "--until", 2)
    log = (tmp_path / "out/synapse_log.csv").read_bytes()
    espalier("simulate", save(tmp_path, growing()), "--out", "out", "--resume", "out")
    assert (tmp_path / "out/synapse_log-kept-1.csv").read_bytes() == log


def test_a_copy_of_the_snapshot_carries_on_the_folders_recordings(espalier, tmp_path):
    spec = save(tmp_path, recording())
    espalier("simulate", spec, "--out", "whole")
    espalier("simulate", spec, "--out", "out", "--until", 2)
    shutil.move(tmp_path / "out/snapshot.bin", tmp_path / "saved.bin")
    espalier("simulate", spec, "--out", "out", "--resume", "saved.bin")
    assert tables(tmp_path / "out") == tables(tmp_path / "whole")


def test_a_run_that_fills_the_disk_at_its_end_writes_its_files_on_resuming(
    espalier, binary, tmp_path
):
    element = {"growth_rate": 0.04, "curve": "linear"}
    population = {"size": 100, "model": "iaf_psc_alpha", "target_hz": 1e6}
    network = {
        "dt_ms": 1,
        "populations": {"x" * 60: population | {"elements": {"a": element, "d": element}}},
        "rewiring": {"synapses": {"s": {"pre": "a", "post": "d", "weight": 0.001}}},
    }
    spec = save(tmp_path, {"format": 1, "network": network, "duration_s": 2})
    espalier("simulate", spec, "--out", "whole")
    limit = (tmp_path / "whole/synapses.csv").stat().st_size - 1
    done = subprocess.run(
        [binary, "simulate", spec, "--out", tmp_path / "out", "--snapshot-every", "1"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert "synapses.csv" in done.stderr
    espalier("simulate", spec, "--out", "out", "--snapshot-every", 1, "--resume", "out")
    assert tables(tmp_path / "out") == tables(tmp_path / "whole")
    for key in ("status", "costs", "populations"):
        assert summary(tmp_path / "out")[key] == summary(tmp_path / "whole")[key]
    again = espalier("simulate", spec, "--out", "out", "--resume", "out", status=2)
    assert "duration_s" in again.stderr


def test_a_finished_runs_snapshot_is_only_replaced_by_another(espalier, tmp_path):
    spec, out = save(tmp_path, growing()), tmp_path / "out"
    for _ in range(2):
        assert "kept" not in espalier("simulate", spec, "--out", "out", "--snapshot").stderr
    grown = (out / "snapshot.bin").read_bytes()
    assert "snapshot-kept-1.bin" in espalier("simulate", spec, "--out", "out").stderr
    assert (out / "snapshot-kept-1.bin").read_bytes() == grown
