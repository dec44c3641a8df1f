"""Wiring at cortical density: workloads of speed.py."""

import json
import re
import shutil
import subprocess
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from kit import ROOT, read_table
from runs import HERE, OUT, WORK, espalier, simulation, variant, written
from timing import Usage, in_turn, print_row, seconds, time_ratios

DENSE_GROWTH = ROOT / "tests/reference/dense_growth/spec.json"
MICROCIRCUIT = ROOT / "examples/microcircuit-fixed.json"
MICROCIRCUIT_NEST_HZ = {
    "L23E": 0.903, "L23I": 2.965, "L4E": 4.414, "L4I": 5.876,
    "L5E": 7.569, "L5I": 8.633, "L6E": 1.105, "L6I": 7.829,
}  # fmt: skip
DRAWN = {
    "weight": {"uniform": {"min": 0.05, "max": 0.15}},
    "delay_ms": {"uniform": {"min": 1, "max": 20}},
}
PLASTIC = {"plasticity": {"stdp": {"a_plus": 0.01, "a_minus": 0.01, "w_max": 1}}}
KINDS: dict[str, dict[str, Any]] = {
    "a constant weight and delay": {},
    "drawn ones": DRAWN,
    "drawn ones, the weakest first": DRAWN | {"deletion": "weakest"},
    "STDP": PLASTIC,
}


def silent(size: int, **network: Any) -> dict[str, Any]:
    population = {"size": size, "model": "iaf_psc_delta", "target_hz": 5}
    return {
        "format": 1,
        "network": {"dt_ms": 1, "populations": {"P": population}, **network},
        "record": {"interval_s": 0.1, "synapses": "none"},
        "duration_s": 0.1,
    }


def churn(size: int, degree: int, kind: dict[str, Any]) -> Path:
    """Synapses grow in 50 rewirings. Then axons give up half in 25, and dendrites the rest."""
    synapse = {"pre": "axon", "post": "dendrite", "weight": 0.1, **kind}
    spec = silent(size, rewiring={"interval_ms": 100, "synapses": {"any": synapse}})
    spec["network"]["populations"]["P"]["elements"] = {
        name: {"curve": "linear", "growth_rate": f"{name} * {degree / 5000}", "tau_vacant": 1}
        for name in ("axon", "dendrite")
    }
    spec["variables"] = {"axon": 1, "dendrite": 1}
    spec["protocol"] = [
        {"at_s": 5, "set": {"axon": -1, "dendrite": 0}},
        {"at_s": 7.5, "set": {"axon": 0, "dendrite": -1}},
    ]
    return written(f"churn-{degree}", spec | {"duration_s": 10})


def grown_counts() -> list[float]:
    return [0, *read_table(OUT / "trace.csv")["synapses.any"]]


def grown_memory(_: int) -> None:
    for name, kind in KINDS.items():
        empty = espalier("simulate", churn(10_000, 0, kind))
        full = espalier("simulate", churn(10_000, 1000 if "plasticity" in kind else 3000, kind))
        each = (full.peak_bytes - empty.peak_bytes) / max(grown_counts())
        target = 24 if "plasticity" in kind else 8 if kind else 6
        print_row(f"bytes a grown synapse, with {name}", [each], f"≤ {target}", "at the peak")


def changes(rounds: int) -> None:
    def fixed(indegree: int) -> Usage:
        connection = {"from": "P", "to": "P", "rule": "fixed_indegree", "indegree": indegree}
        spec = silent(10_000, connections=[connection | {"weight": 0.1}])
        return espalier("simulate", written("fixed", spec))

    def ns_a_change(size: int, degree: int, kind: dict[str, Any]) -> float:
        still = espalier("simulate", churn(size, 0, kind))
        churning = espalier("simulate", churn(size, degree, kind))
        count = sum(abs(b - a) for a, b in pairwise(grown_counts()))
        return 1e9 * (churning.wall_s - still.wall_s) / count

    fixed_ns = 100 * (fixed(1000).wall_s - fixed(0).wall_s)
    for name, kind in KINDS.items():
        for size, degree in (10_000, 100), (10_000, 1000), (2000, 10_000):
            ns = [ns_a_change(size, degree, kind) for _ in range(min(rounds, 3))]
            what = f"ns to make or delete a synapse, with {name}, up to {degree} a neuron"
            print_row(what, ns, "≤ 200", f"a fixed one takes {fixed_ns:.0f}")


def dense_growth(rounds: int) -> None:
    grown_s, snapshot = 200, WORK / "dense-growth.bin"
    at_scale = variant(DENSE_GROWTH, "dense", lambda spec: spec["record"].update(synapses="none"))
    espalier("simulate", at_scale, threads=2, flags=["--snapshot"], scale=1, seconds=grown_s)
    indegree = round(read_table(OUT / "trace.csv")["synapses.EE"][-1] / 10_000)
    shutil.move(OUT / "snapshot.bin", snapshot)

    def fix(spec: Any) -> None:
        network = spec["network"]
        del network["rewiring"], network["populations"]["E"]["elements"]
        network["connections"].append(network["connections"][0] | {"to": "E", "indegree": indegree})

    grown = simulation(at_scale, flags=["--resume", snapshot], scale=1)
    fixed = simulation(variant(DENSE_GROWTH, "dense-fixed", fix), scale=1)
    runs = in_turn(
        min(rounds, 3),
        *(partial(grown, seconds=grown_s + s) for s in (25, 5)),
        *(partial(fixed, seconds=s) for s in (25, 5)),
    )
    paces = [(a.wall_s - b.wall_s, c.wall_s - d.wall_s) for a, b, c, d in zip(*runs, strict=True)]
    note = f"{paces[0][0] / 20:.3f} s against {paces[0][1] / 20:.3f} s a simulated one"
    what = f"{indegree} grown synapses a neuron: time over the same network's, fixed"
    print_row(what, [ours / theirs for ours, theirs in paces], "≤ 1.2", note)


def busy(rounds: int) -> None:
    networks = {
        "12,500 neurons": partial(simulation, DENSE_GROWTH, scale=1, seconds=20),
        "4,000 neurons with a delay of one step": partial(simulation, HERE / "conductance.json"),
    }
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as neighbour:
        try:
            for what, on in networks.items():
                two, one = in_turn(rounds, on(threads=2), on(threads=1))
                row = f"{what} beside a busy program: time on two threads over one"
                print_row(row, time_ratios(two, one), "≤ 1.3", f"{seconds(one)} on one")
        finally:
            neighbour.kill()


def scatter_s() -> float:
    """The yardstick's time to scatter one thread's share of a simulated second's spikes."""
    program = WORK / "delivery"
    flags = ["-std=c++20", "-O3", "-march=native", "-funroll-loops"]
    if not program.exists():
        subprocess.run(["g++", *flags, HERE / "delivery.cpp", "-o", program], check=True)
    printed = subprocess.run([program], capture_output=True, text=True, check=True).stdout
    return min(map(float, re.findall(r"scatter: ([\d.]+)", printed)))


def microcircuit(rounds: int) -> None:
    paces, scatters = [], []
    for _ in range(min(rounds, 3)):
        built = espalier("simulate", MICROCIRCUIT, threads=2, seconds=0.5)
        whole = espalier("simulate", MICROCIRCUIT, threads=2, seconds=10.5)
        paces.append((whole.wall_s - built.wall_s) / 10)
        scatters.append(scatter_s())
    trace = read_table(OUT / "trace.csv")
    settled = trace["time_s"] > 0.5
    ours = {name: trace[f"spike_rate_hz.{name}"][settled].mean() for name in MICROCIRCUIT_NEST_HZ}
    miss = max(abs(ours[name] / hz - 1) for name, hz in MICROCIRCUIT_NEST_HZ.items())
    what = "the full microcircuit, two threads: seconds to build"
    print_row(what, [built.wall_s - paces[-1] / 2], "≤ 20")
    print_row("its seconds for a simulated one", paces, "≤ 1")
    ratios = [pace / scatter for pace, scatter in zip(paces, scatters, strict=True)]
    print_row("the same over the scatter loop's", ratios, "≤ 0.8", f"{scatters[-1]} s")
    print_row("its memory, in GB", [whole.peak_bytes / 1e9], "< 4")
    note = ", ".join(f"{hz:.2f}" for hz in ours.values()) + " Hz"
    print_row("the largest miss of NEST's eight rates, in %", [100 * miss], "≤ 10", note)


def cortex(rounds: int) -> None:
    usage = espalier("simulate", ROOT / "examples/cortex.json", threads=2)
    verdict = json.loads((OUT / "summary.json").read_bytes())["stability"]["verdict"]
    print_row("examples/cortex.json, two threads: minutes", [usage.wall_s / 60], "≤ 5", verdict)
    print_row("its memory, in GB", [usage.peak_bytes / 1e9], "≤ 2.5")
    predict = simulation(ROOT / "examples/cortex.json", flags=["--engine", "mean_field"])
    (predicted,) = in_turn(rounds, predict)
    ratios = [usage.wall_s / run.wall_s for run in predicted]
    print_row("its time over the mean field's", ratios, "≥ 1000", seconds(predicted))
