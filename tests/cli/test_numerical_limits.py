"""A network that cannot do what its spec says does not pass for one that did."""

import json
import os
import resource
import shutil
import subprocess

import pytest
from campaigns import rows
from small_networks import growing, save, summary, table


@pytest.fixture
def faults(root):
    return root / "tests/fixtures/faults"


def test_a_refractory_time_between_steps_gives_nests_count(espalier, faults, tmp_path):
    espalier("simulate", faults / "refractory.json", "--out", "out")
    assert len(table(tmp_path / "out/spikes.csv")) == 250


@pytest.mark.parametrize(
    ("name", "words", "foreseen"),
    [
        ("short-indegree", "of its 150 synapses: the indegree of 5 is not reached in", True),
        ("slow-membrane", "in E, tau_m is 1000 ms, or 100000 steps", True),
        ("izhikevich-inhibited", "the step of 1 ms is too large for E", False),
    ],
)
def test_what_the_step_or_the_kernel_spoils_is_named(
    espalier, faults, tmp_path, name, words, foreseen
):
    assert words in espalier("simulate", faults / f"{name}.json", "--out", "out").stderr
    assert any(words in warning for warning in summary(tmp_path / "out")["warnings"])
    assert (words in espalier("check", faults / f"{name}.json").stderr) == foreseen


@pytest.mark.parametrize("duration_s", [1, 0.09])
def test_a_diverging_network_fails(espalier, faults, tmp_path, duration_s):
    spec = json.loads((faults / "izhikevich-diverges.json").read_text())
    espalier("simulate", save(tmp_path, spec | {"duration_s": duration_s}), "--out", "o", status=1)
    found = summary(tmp_path / "o")
    assert found["status"] == "failed"
    assert f"E had diverged by {min(duration_s, 0.1)} s" in found["reason"]


def test_a_diverging_individual_fails_alone(espalier, faults, tmp_path):
    spec = json.loads((faults / "izhikevich-diverges.json").read_text())
    spec["network"]["populations"]["E"] |= {"params": {"a": "a", "I_e": 10}, "target_hz": 20}
    spec |= {
        "variables": {"a": 0.02},
        "search": {"a": {"min": 0.02, "max": 3}},
        "optimizer": {"method": "grid", "points": 2},
    }
    espalier("run", save(tmp_path, spec), "--out", "out")
    found = {float(row["variables.a"]): row["status"] for row in rows(tmp_path / "out")}
    assert found == {0.02: "ok", 3: "failed"}


def test_a_rule_added_without_keys_is_a_changed_model(espalier, faults, tmp_path):
    spec = json.loads((faults / "changed-rule.json").read_text())
    espalier("run", save(tmp_path, spec), "--out", "out")
    spec["network"]["connections"][0]["plasticity"]["normalization"] = {}
    done = espalier("run", save(tmp_path, spec), "--out", "out", "--generations", 3, status=2)
    assert "plasticity.normalization was absent" in done.stderr


def test_only_as_many_evaluations_run_as_the_memory_holds(espalier, binary, tmp_path):
    """With a protocol, nothing but max_synapses bounds the growth: over 1 GB for each."""
    spec = growing(
        duration_s=1,
        protocol=[{"at_s": 0.5, "set": {"drive": 9000}}],
        limits={"max_synapses": 340_000_000},
        search={"nu": {"min": 0.001, "max": 0.01}},
        optimizer={"method": "random", "population": 4, "generations": 1, "validation_runs": 1},
    )
    free = espalier("run", save(tmp_path, spec), "--out", "free", "--threads", 2)
    held = subprocess.run(
        [binary, "run", "network.json", "--out", "held", "--threads", "2"],
        cwd=tmp_path,
        env=os.environ | {"MALLOC_ARENA_MAX": "2"},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2),
        capture_output=True,
        text=True,
        check=True,
    )
    assert "1 at a time instead of 2" in held.stderr and "at a time" not in free.stderr
    assert rows(tmp_path / "held") == rows(tmp_path / "free")


def test_check_gives_the_disk_space_within_a_factor_of_three(espalier, tmp_path):
    cells = {"size": 100, "model": "iaf_psc_delta", "params": {"I_e": 420}, "target_hz": 41}
    spec = {"network": {"populations": {"E": cells}}, "duration_s": 0.2}
    spec["record"] = {"voltage": ["E"], "spikes": ["E"], "interval_s": 0.1}
    said = espalier("check", save(tmp_path, spec)).stdout
    espalier("simulate", "network.json", "--out", "out")
    written_mb = sum(file.stat().st_size for file in (tmp_path / "out").iterdir()) / 1e6
    estimate_mb = float(said.partition(" MB of disk")[0].split()[-1])
    assert 1 / 3 < estimate_mb / written_mb < 3


def test_check_counts_the_memory_of_a_delay_that_a_protocol_sets(espalier, tmp_path):
    def memory_mb(**keys):
        link = {"from": "E", "to": "E", "rule": "one_to_one", "delay_ms": "d"}
        network = {"populations": {"E": {"size": 20000, "model": "iaf_psc_delta"}}}
        spec = {"network": network | {"connections": [link]}, "duration_s": 1} | keys
        said = espalier("check", save(tmp_path, spec)).stdout
        return float(said.partition(" MB of memory")[0].split()[-1])

    later = memory_mb(variables={"d": 1}, protocol=[{"at_s": 0.5, "set": {"d": 200}}])
    assert later == memory_mb(variables={"d": 200}) > 5 * memory_mb(variables={"d": 1})


def test_a_released_campaign_whose_model_was_corrected_says_so(espalier, root, tmp_path):
    """Its t_ref lies between two steps, and its positions are in micrometres."""
    shutil.copytree(root / "tests/fixtures/store-1-corrected", tmp_path, dirs_exist_ok=True)
    assert "positions differ" in espalier("export", "out", "--format", "csv").stderr
    done = espalier("run", "spec.json", "--out", "out", "--generations", 2)
    assert "may not be comparable" in done.stderr
    assert any("may not be comparable" in line for line in summary(tmp_path / "out")["warnings"])
