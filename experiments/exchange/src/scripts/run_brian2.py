"""Runs a network that Espalier grew in Brian2, with its wiring fixed, and prints its rates.

The network is in network.json and synapses.npy, beside this file. To use it in a script of your
own, import `build`.

Timing follows NEST, which stamps a spike at the end of its step, where Brian2 stamps it at the
start. Add one step to a SpikeMonitor's times to compare them.
"""

import argparse
import json
from pathlib import Path
from typing import Any, NamedTuple

import brian2 as b2
import numpy as np

HERE = Path(__file__).resolve().parent
ARRIVAL = "before_thresholds"  # So that a jump in V can cause a spike in the step that it arrives.


class Model(NamedTuple):
    equations: str
    receive: str  # What a weight w does, with EX and IN for the sizes of its two signs.
    method: str = "exact"


LEAK = "dV_m/dt = (E_L - V_m) / tau_m + ({}) / C_m : volt (unless refractory)\n"
MODELS = {
    "iaf_psc_delta": Model(LEAK.format("I_e"), "V_m += (EX - IN) * mV"),
    "iaf_psc_exp": Model(
        LEAK.format("I_e + I_ex - I_in")
        + """dI_ex/dt = -I_ex / tau_syn_ex : amp
        dI_in/dt = -I_in / tau_syn_in : amp""",
        "I_ex += EX * pA; I_in += IN * pA",
    ),
    "iaf_psc_alpha": Model(
        LEAK.format("I_e + I_ex - I_in")
        + """dI_ex/dt = (rise_ex - I_ex) / tau_syn_ex : amp
        dI_in/dt = (rise_in - I_in) / tau_syn_in : amp
        drise_ex/dt = -rise_ex / tau_syn_ex : amp
        drise_in/dt = -rise_in / tau_syn_in : amp""",
        "rise_ex += EX * exp(1) * pA; rise_in += IN * exp(1) * pA",
    ),
    "iaf_cond_exp": Model(
        """dV_m/dt = (g_L * (E_L - V_m) + I_syn + I_e) / C_m : volt (unless refractory)
        I_syn = g_ex * (E_ex - V_m) + g_in * (E_in - V_m) : amp
        dg_ex/dt = -g_ex / tau_syn_ex : siemens
        dg_in/dt = -g_in / tau_syn_in : siemens""",
        "g_ex += EX * nS; g_in += IN * nS",
        "rk4",
    ),
}
# By a parameter's first letter: Brian2's unit, and the one that the values are in.
UNITS = {
    "C": ("farad", b2.pF),
    "E": ("volt", b2.mV),
    "V": ("volt", b2.mV),
    "I": ("amp", b2.pA),
    "g": ("siemens", b2.nS),
    "t": ("second", b2.ms),
}


def receiving(model: str, weight: str) -> str:
    code = MODELS[model].receive.replace("EX", f"clip({weight}, 0, inf)")
    return code.replace("IN", f"clip(-{weight}, 0, inf)")


def each(members: list[dict[str, Any]], values: list[Any]) -> Any:
    """One value for each neuron, from a number or a list for each population."""
    return (
        np.concatenate(
            [np.broadcast_to(v, p["size"]) for p, v in zip(members, values, strict=True)]
        )
        * 1.0
    )


def parameters_of(members: list[dict[str, Any]], dt_ms: float) -> dict[str, Any]:
    values = {
        name: each(members, [p["params"][name] for p in members]) for name in members[0]["params"]
    }
    values["t_ref"] = np.floor(values["t_ref"] / dt_ms + 0.5) * dt_ms
    for name in ("tau_syn_ex", "tau_syn_in"):
        if name in values and "tau_m" in values:
            # Brian2's exact solution divides by the difference of the two.
            close = np.isclose(values[name], values["tau_m"], rtol=1e-4, atol=0)
            values[name] = np.where(close, values["tau_m"] * (1 + 1e-4), values[name])
    return values


def make_group(model: str, members: list[dict[str, Any]], network: dict[str, Any]) -> Any:
    """All populations of one model are one group, which keeps the number of objects small."""
    values = parameters_of(members, network["dt_ms"])
    start = values.pop("V_m")
    constants = {n: v[0] * UNITS[n[0]][1] for n, v in values.items() if np.all(v == v[0])}
    varying = {name: values[name] * UNITS[name[0]][1] for name in values if name not in constants}
    lines = [f"{name} : {UNITS[name[0]][0]} (constant)" for name in varying]

    # Slot k holds each population's kth Poisson input.
    trains = [
        [i for i in network["inputs"] if i["type"] == "poisson" and i["to"] == p["name"]]
        for p in members
    ]
    drive = []
    for k in range(max(map(len, trains))):
        for key in ("rate_hz", "weight", "delay_ms"):
            lines.append(f"{key}_{k} : 1 (constant)")
            varying[f"{key}_{k}"] = each(members, [t[k][key] if k < len(t) else 0 for t in trains])
        begun = f"int(t + dt / 2 > delay_ms_{k} * ms)"
        drive.append(f"w_{k} = weight_{k} * poisson(rate_hz_{k} * Hz * dt) * {begun}")
        drive.append(receiving(model, f"w_{k}"))

    group = b2.NeuronGroup(
        len(start),
        "\n".join([MODELS[model].equations, *lines]),
        threshold="V_m >= V_th",
        reset="V_m = V_reset",
        refractory="t_ref + dt",
        method=MODELS[model].method,
        namespace=constants,
    )
    group.set_states({"V_m": start * b2.mV, **varying})
    if drive:
        group.run_regularly("\n".join(drive), when=ARRIVAL)
    return group


def connect(sources: Any, targets: Any, model: str, i: Any, j: Any, w: Any, delay_ms: Any) -> Any:
    synapses = b2.Synapses(sources, targets, "w : 1 (constant)", on_pre=receiving(model, "w"))
    synapses.connect(i=i, j=j)
    synapses.w = w
    synapses.pre.when = ARRIVAL
    synapses.delay = np.maximum(delay_ms * b2.ms / b2.defaultclock.dt - 1, 0) * b2.defaultclock.dt
    return synapses


def spike_input(source: dict[str, Any], neurons: Any, model: str) -> list[Any]:
    # A generator's neuron can fire only once in a step, so repeated times get neurons of their own.
    times = np.array(source["times_ms"], dtype=float)
    senders = np.arange(len(times)) - np.searchsorted(times, times)
    count = int(senders.max()) + 1
    generator = b2.SpikeGeneratorGroup(count, senders, times * b2.ms, when="start")
    i, j = np.divmod(np.arange(count * len(neurons)), len(neurons))
    weight, delay_ms = (np.broadcast_to(source[k], len(neurons))[j] for k in ("weight", "delay_ms"))
    return [generator, connect(generator, neurons, model, i, j, weight, delay_ms)]


def build() -> tuple[Any, dict[str, Any]]:
    """Returns the Network, and each population's neurons."""
    network = json.loads((HERE / "network.json").read_text(encoding="utf-8"))
    b2.defaultclock.dt = network["dt_ms"] * b2.ms
    models = list(dict.fromkeys(p["model"] for p in network["populations"]))
    total = sum(p["size"] for p in network["populations"])
    group_of, place_of = np.zeros(total, dtype=int), np.zeros(total, dtype=int)
    groups, populations = [], {}
    for index, model in enumerate(models):
        members = [p for p in network["populations"] if p["model"] == model]
        groups.append(make_group(model, members, network))
        first = 0
        for p in members:
            populations[p["name"]] = groups[-1][first : first + p["size"]]
            group_of[p["first"] : p["first"] + p["size"]] = index
            place_of[p["first"] : p["first"] + p["size"]] = first + np.arange(p["size"])
            first += p["size"]

    objects = list(groups)
    model_of = {p["name"]: p["model"] for p in network["populations"]}
    for source in network["inputs"]:
        if source["type"] == "spikes" and source["times_ms"]:
            objects += spike_input(source, populations[source["to"]], model_of[source["to"]])
    synapses = np.load(HERE / "synapses.npy")
    pair = group_of[synapses["source"]] * len(groups) + group_of[synapses["target"]]
    for code in np.unique(pair):
        some, (a, b) = synapses[pair == code], divmod(code, len(groups))
        i, j = place_of[some["source"]], place_of[some["target"]]
        delay_ms = some["delay_steps"] * network["dt_ms"]
        objects.append(connect(groups[a], groups[b], models[b], i, j, some["weight"], delay_ms))
    return b2.Network(objects), {name: populations[name] for name in model_of}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=1.0, help="the time to count spikes over")
    parser.add_argument("--skip", type=float, default=0.2, help="seconds to simulate before that")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--target", choices=["auto", "numpy", "cython"], default="auto")
    arguments = parser.parse_args()

    b2.prefs.codegen.target = arguments.target
    b2.seed(arguments.seed)
    network, populations = build()
    monitors = {name: b2.SpikeMonitor(neurons) for name, neurons in populations.items()}
    network.add(*monitors.values())
    network.run((arguments.skip + arguments.seconds) * b2.second, namespace={})
    rates = {
        name: int(np.sum(monitor.t_[:] >= arguments.skip)) / len(monitor.source) / arguments.seconds
        for name, monitor in monitors.items()
    }
    print(json.dumps({"rate_hz": rates}))


if __name__ == "__main__":
    main()
