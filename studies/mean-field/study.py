"""The mean field beside spiking runs of the same specs."""

import json
from typing import Any

import numpy as np
from kit import ROOT, Result, Study
from numpy.typing import NDArray

SPECS = {"dense growth": "tests/reference/dense_growth/spec.json", "cortex": "examples/cortex.json"}
NEST_RATES_HZ = np.array([0.903, 2.965, 4.414, 5.876, 7.569, 8.633, 1.105, 7.829])
Array = NDArray[np.float64]


def indegrees(run: Result) -> dict[str, tuple[Array, Array]]:
    """The times and the grown synapses onto one neuron, for each population that has any."""
    pairs, courses = run.table("pairs"), {}
    for name, population in run.summary["populations"].items():
        own = pairs["target_population"] == name
        if own.any():
            times_s, rows = np.unique(pairs["time_s"][own], return_inverse=True)
            courses[name] = times_s, np.bincount(rows, pairs["synapses"][own]) / population["size"]
    return courses


def draw(axes: Any, title: str, spiking: Result, predicted: Result) -> None:
    rates, synapses = axes
    names = list(spiking.summary["populations"])
    for run, style in ((spiking, {"alpha": 0.45, "lw": 2.5}), (predicted, {"ls": "--", "lw": 1})):
        trace = run.table("trace")
        for k, name in enumerate(names):
            label = name if run is spiking else None
            rates.plot(
                trace["time_s"], trace[f"spike_rate_hz.{name}"], f"C{k}", label=label, **style
            )
        for name, course in indegrees(run).items():
            synapses.plot(*course, f"C{names.index(name)}", **style)
    rates.set(xlabel="time (s)", ylabel="rate (Hz)", ylim=(0, None))
    synapses.set(xlabel="time (s)", ylabel="grown synapses onto a neuron", ylim=(0, None))
    rates.set_title(f"{title}: spikes, and the mean field (dashed)", fontsize="medium")
    rates.legend(ncol=4, frameon=False, fontsize="x-small")


def main() -> None:
    study = Study(__file__, __doc__)
    fixed = study.simulate(ROOT / "examples/microcircuit-fixed.json", "fixed", engine="mean_field")
    rates_hz = np.array([one["spike_rate_hz"] for one in fixed.summary["populations"].values()])
    miss = np.max(abs(rates_hz / NEST_RATES_HZ - 1))
    study.claim(
        "The fixed microcircuit's rates are within 20% of NEST's",
        ", ".join(f"{hz:.2f}" for hz in NEST_RATES_HZ),
        ", ".join(f"{hz:.2f}" for hz in rates_hz) + f"; at worst {miss:.0%}",
        miss < 0.2,
    )
    cases = dict(list(SPECS.items())[:1]) if study.short else SPECS
    figure, axes = study.figure(len(cases), 2)
    for row, (title, path) in zip(axes, cases.items(), strict=True):
        spec = json.loads((ROOT / path).read_bytes())
        spec["record"]["synapses"] = "none"
        if study.short:
            spec["variables"]["seconds"] = 10
        name = title.replace(" ", "-")
        spiking, predicted = (
            study.simulate(study.write_spec(name, spec), f"{name}-{engine}", engine=engine)
            for engine in ("spiking", "mean_field")
        )
        grown, foreseen = (
            np.array([course[-1] for _, course in indegrees(run).values()])
            for run in (spiking, predicted)
        )
        miss = np.max(abs(foreseen / grown - 1))
        study.claim(
            f"In {title}, each final in-degree is within 7% of the spiking run's",
            "spiking: " + ", ".join(f"{count:.0f}" for count in grown),
            ", ".join(f"{count:.0f}" for count in foreseen) + f"; at worst {miss:.1%}",
            miss < 0.07,
        )
        draw(row, title, spiking, predicted)
    study.finish(figure)


if __name__ == "__main__":
    main()
