"""Runs a network that Espalier grew in NEST 3, with its wiring fixed, and prints its rates.

The network is in network.json and synapses.npy, beside this file. To use it in a script of your
own, import `build`.
"""

import argparse
import json
from pathlib import Path
from typing import Any

import nest
import numpy as np

HERE = Path(__file__).resolve().parent
SYNAPSES_AT_ONCE = 1_000_000


def connect_input(source: dict[str, Any], neurons: Any) -> None:
    if source["type"] == "poisson":
        generator = nest.Create("poisson_generator", 1, {"rate": source["rate_hz"]})
    else:
        # NEST cannot send a spike at time 0; it goes one step later.
        times = {"spike_times": source["times_ms"], "shift_now_spikes": True}
        generator = nest.Create("spike_generator")
        generator.set(times)
    synapse = {"weight": source["weight"], "delay": source["delay_ms"]}
    for key, value in synapse.items():
        if isinstance(value, list):
            synapse[key] = np.reshape(value, (len(neurons), 1))
    nest.Connect(generator, neurons, "all_to_all", synapse)


def build(seed: int = 1, threads: int = 1) -> dict[str, Any]:
    """Resets the kernel and builds the network. Returns each population's NodeCollection."""
    network = json.loads((HERE / "network.json").read_text(encoding="utf-8"))
    nest.ResetKernel()
    nest.SetKernelStatus(
        {"resolution": network["dt_ms"], "local_num_threads": threads, "rng_seed": seed}
    )
    populations = {
        population["name"]: nest.Create(
            population["model"], population["size"], population["params"]
        )
        for population in network["populations"]
    }
    for source in network["inputs"]:
        connect_input(source, populations[source["to"]])

    node_ids = np.concatenate([neurons.tolist() for neurons in populations.values()])
    synapses = np.load(HERE / "synapses.npy")
    for first in range(0, len(synapses), SYNAPSES_AT_ONCE):
        some = synapses[first : first + SYNAPSES_AT_ONCE]
        nest.Connect(
            node_ids[some["source"]],
            node_ids[some["target"]],
            "one_to_one",
            {
                "synapse_model": "static_synapse",
                "weight": some["weight"].astype(float),
                "delay": some["delay_steps"] * network["dt_ms"],
            },
        )
    return populations


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.0, help="the time to count spikes over")
    parser.add_argument("--skip", type=float, default=0.2, help="seconds to simulate before that")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()

    populations = build(arguments.seed, arguments.threads)
    recorders = {}
    for name, neurons in populations.items():
        recorders[name] = nest.Create("spike_recorder", 1, {"start": 1000 * arguments.skip})
        nest.Connect(neurons, recorders[name])
    nest.Simulate(1000 * (arguments.skip + arguments.seconds))
    rates = {
        name: recorders[name].get("n_events") / len(neurons) / arguments.seconds
        for name, neurons in populations.items()
    }
    print(json.dumps({"rate_hz": rates}))


if __name__ == "__main__":
    main()
