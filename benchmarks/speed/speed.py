"""Times the simulator beside its baselines, and prints the figures of docs/performance.md."""

import argparse
import json
import sqlite3
import subprocess
from contextlib import closing
from functools import partial
from itertools import pairwise
from typing import Any

from denoising_workload import beside_brian2
from dense import busy, changes, cortex, dense_growth, grown_memory, microcircuit
from equations import adaptive, equations, hodgkin_huxley, recorded_spikes
from kit import ROOT, read_table
from mean_field import populations
from ranks import cortex_ranks, microcircuit_ranks
from runs import HERE, OUT, WORK, against_brian2, espalier, simulation, variant
from timing import Usage, cpu_name, in_turn, measure, print_row, seconds, time_ratios

TWO_POPULATIONS = ROOT / "tests/reference/two_populations/spec.json"
BALANCED = ROOT / "tests/reference/balanced_network/spec.json"


def yardstick(rounds: int) -> None:
    for label, march, simd in (("best", "native", ""), ("AVX2", "x86-64-v3", "avx2")):
        program = WORK / f"yardstick-{march}"
        flags = ["-std=c++20", "-O3", "-ffp-contract=off", f"-march={march}"]
        subprocess.run(["g++", *flags, HERE / "yardstick.cpp", "-o", program], check=True)
        ours, theirs = in_turn(
            rounds, simulation(TWO_POPULATIONS, simd=simd), partial(measure, [program, 400, 1])
        )
        used = json.loads((OUT / "summary.json").read_text(encoding="utf-8"))["simd"]
        note = f"{seconds(ours)} against {seconds(theirs)}; {used}"
        what = f"two populations, {label}: time over the yardstick's"
        print_row(what, time_ratios(ours, theirs), "≤ 0.6", note)


def rewiring(rounds: int) -> None:
    often = variant(
        TWO_POPULATIONS, "often", lambda spec: spec["network"]["rewiring"].update(interval_ms=10)
    )
    fast, slow = in_turn(rounds, simulation(often), simulation(TWO_POPULATIONS))
    print_row("rewiring every 10 ms: time over that at 1 s", time_ratios(fast, slow), "≤ 2")

    def seconds_a_change(size: int) -> float:
        still = espalier("simulate", HERE / "churn.json", size=size, nu=0)
        churning = espalier("simulate", HERE / "churn.json", size=size)
        counts = [0, *read_table(OUT / "trace.csv")["synapses.any"]]
        return (churning.wall_s - still.wall_s) / sum(abs(b - a) for a, b in pairwise(counts))

    costs = [(seconds_a_change(100_000), seconds_a_change(10_000)) for _ in range(rounds)]
    what = "a synapse made or deleted: time at 100,000 neurons over that at 10,000"
    note = f"{1e9 * costs[0][0]:.0f} ns each; quadratic would be 10"
    print_row(what, [large / small for large, small in costs], "linear", note)


def balanced(rounds: int) -> None:
    against_brian2("balanced", BALANCED, "balanced network", "≥ 10", min(rounds, 2))


def conductance(rounds: int) -> None:
    for method in ("exponential_euler", "euler"):
        what = f"4,000 conductance neurons, Brian2 with `{method}`"
        against_brian2(f"conductance-{method}", HERE / "conductance.json", what, "≥ 5", rounds)


def stdp(rounds: int) -> None:
    against_brian2("stdp", HERE / "stdp.json", "1,000 Izhikevich neurons with STDP", "≥ 3", rounds)


def denoising(rounds: int) -> None:
    beside_brian2(simulation, OUT, min(rounds, 3))


def scale(rounds: int) -> None:
    # The same simulated time at each scale, as a network gets busier while it grows.
    runs = in_turn(
        min(rounds, 3), *(simulation(TWO_POPULATIONS, scale=n, seconds=100) for n in (1, 10, 100))
    )
    for factor, large in ((10, runs[1]), (100, runs[2])):
        what = f"scale {factor}: time for a neuron-step over that at scale 1"
        note = f"{large[0].wall_s / factor:.2f} ns"
        print_row(what, time_ratios(large, runs[0], 1 / factor), "≤ 2", note)
    note = "the whole process, at its peak"
    print_row("scale 100: bytes a neuron", [runs[2][0].peak_bytes / 1e5], "≤ 1000", note)


def threads(rounds: int) -> None:
    one, two = in_turn(
        rounds, *(simulation(TWO_POPULATIONS, threads=n, scale=100, seconds=15) for n in (1, 2))
    )
    print_row("100,000 neurons: speed on two threads over one", time_ratios(one, two), "≥ 1.7")


def campaign(rounds: int) -> None:
    def shorten(spec: Any) -> None:
        spec["optimizer"].update(generations=2)
        spec["variables"].update(seconds=100)

    spec = variant(ROOT / "examples/two-populations-search.json", "campaign", shorten)
    outside = []

    def on_one_thread() -> Usage:
        usage = espalier("run", spec)
        with closing(sqlite3.connect(OUT / "campaign.sqlite")) as store:
            (inside_s,) = store.execute("SELECT sum(wall_s) FROM evaluations").fetchone()
        outside.append(100 * (1 - inside_s / usage.wall_s))
        return usage

    one, two = in_turn(min(rounds, 2), on_one_thread, partial(espalier, "run", spec, threads=2))
    note = f"{seconds(one)} against {seconds(two)}"
    print_row("a campaign: speed on two threads over one", time_ratios(one, two), "≥ 1.85", note)
    print_row("a campaign: % of its time outside simulation", outside, "< 2", "on one thread")


def memory(_: int) -> None:
    def bytes_a_synapse(**drawn: object) -> float:
        def resize(spec: Any, factor: int) -> None:
            spec.update(duration_s=0.01, record={"interval_s": 0.01})
            for connection in spec["network"]["connections"]:
                connection.update(drawn, indegree=factor * connection["indegree"])

        small, large = (
            espalier("simulate", variant(BALANCED, "sized", partial(resize, factor=n)))
            for n in (1, 3)
        )
        return (large.peak_bytes - small.peak_bytes) / (2 * 12_500 * 1250)

    note = "the rise in peak memory"
    print_row("bytes a fixed synapse", [bytes_a_synapse()], "≤ 4", note)
    drawn = bytes_a_synapse(
        weight={"uniform": {"min": 0.05, "max": 0.15}}, delay_ms={"uniform": {"min": 1, "max": 3}}
    )
    print_row("the same with drawn weights and delays", [drawn], "≤ 8", note)

    spikes = variant(TWO_POPULATIONS, "spikes", lambda s: s["record"].update(spikes=["E", "I"]))
    long, short = (espalier("simulate", spikes, seconds=s).peak_bytes for s in (2000, 200))
    what = "a run ten times as long, with all spikes recorded: memory over the short one's"
    print_row(what, [long / short], "1", f"{long / 1e6:.1f} MB")


def silence(rounds: int) -> None:
    def stop_the_drive(spec: Any) -> None:
        # After one kick, currents and voltages decay toward 0 through the denormal numbers.
        kick = {"type": "spikes", "times_ms": [1], "to": ["E", "I"], "weight": 50, "delay_ms": 1}
        spec["network"]["inputs"][0].update(weight=0)
        spec["network"]["inputs"].append(kick)

    silent = variant(TWO_POPULATIONS, "silent", stop_the_drive)
    quiet, active = in_turn(rounds, simulation(silent), simulation(TWO_POPULATIONS))
    print_row("a silent network: time over an active one's", time_ratios(quiet, active), "≤ 1")


def main() -> None:
    every = (
        yardstick,
        rewiring,
        balanced,
        conductance,
        stdp,
        denoising,
        equations,
        adaptive,
        hodgkin_huxley,
        recorded_spikes,
        scale,
        threads,
        campaign,
        memory,
        silence,
        grown_memory,
        changes,
        dense_growth,
        busy,
        microcircuit,
        cortex,
        microcircuit_ranks,
        cortex_ranks,
        populations,
    )
    workloads = {workload.__name__: workload for workload in every}
    parser = argparse.ArgumentParser("./dev bench", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="WORKLOAD", help=", ".join(workloads))
    parser.add_argument("--rounds", type=int, default=5, help="at most this many runs of each")
    options = parser.parse_args()
    for name in options.names:
        if name not in workloads:
            parser.error(f"there is no workload '{name}'; choose from {', '.join(workloads)}")
    WORK.mkdir(parents=True, exist_ok=True)
    print(f"{cpu_name()}\n\n| workload | median (range) | target | |\n|---|---|---|---|")
    for name in options.names or workloads:
        workloads[name](options.rounds)


if __name__ == "__main__":
    main()
