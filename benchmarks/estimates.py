"""Compares the estimates of `espalier check` with what `espalier simulate` then takes.

Each case stresses one term of experiments/run/src/run_estimate.cpp. The neurons fire at their
`target_hz`, so that the estimate's assumption holds. Where synapses grow, they grow as fast as
they can, and the figures are those of check's `growth` line, whose disk space is for
the most synapses at any time. Time is user plus system time.
"""

import argparse
import json
import re
import subprocess
import tempfile
from pathlib import Path
from typing import Any

Json = dict[str, Any]
UNITS = {"s": 1, "min": 60, "h": 3600, "bytes": 1, "kB": 1e3, "MB": 1e6, "GB": 1e9}
STDP = {"stdp": {"a_plus": 1e-4, "a_minus": 1e-4, "w_max": 0.01}}
DRAWN = {"uniform": {"min": 0.001, "max": 0.002}}


def cells(size: int, model: str = "iaf_psc_alpha", **keys: Any) -> Json:
    """At about 20 Hz."""
    current = {"iaf_cond_exp": 252, "izhikevich": 9, "terub_stn": 15}.get(model, 378.1)
    params = {"I_e": current, "V_m": {"uniform": {"min": -70, "max": -55.1}}}
    return {"size": size, "model": model, "params": params, "target_hz": 20, **keys}


def wired(size: int, degree: int, **keys: Any) -> Json:
    link = {"from": "E", "to": "E", "rule": "fixed_indegree", "indegree": degree, "weight": 0.001}
    if "p" in keys:
        link = {"from": "E", "to": "E", "rule": "pairwise_bernoulli", "weight": 0.001}
    placed: Json = {"positions": {"max_mm": [1, 1]}} if "kernel" in keys else {}
    return {"populations": {"E": cells(size, **placed)}, "connections": [link | keys]}


def growing(size: int, rate: float | str, interval_ms: float = 1000, **keys: Any) -> Json:
    element = {"curve": "linear", "growth_rate": rate, "target_hz": 1e6}
    population = cells(size, elements={"axon": element, "dendrite": element})
    if "kernel" in keys:
        population["positions"] = {"max_mm": [1, 1]}
    types = {"EE": {"pre": "axon", "post": "dendrite", "weight": DRAWN, **keys}}
    rewiring = {"interval_ms": interval_ms, "synapses": types}
    return {"dt_ms": 1, "populations": {"E": population}, "rewiring": rewiring}


def regions(count: int) -> Json:
    link = {"from": "E", "to": "E", "rule": "fixed_indegree", "indegree": 1, "weight": 0.001}
    return wired(50, 5) | {"regions": {"matrix": [[1] * count] * count, "connections": [link]}}


def gaussian(scale_mm: float) -> Json:
    return {"shape": "gaussian", "scale_mm": scale_mm}


def cases() -> dict[str, Json]:
    def run(network: Json, duration_s: float, **keys: Any) -> Json:
        return {"format": 1, "network": network, "duration_s": duration_s, **keys}

    def alone(size: int, model: str = "iaf_psc_alpha", **keys: Any) -> Json:
        return {"populations": {"E": cells(size, model)}, **keys}

    def plastic(duration_s: float, **rules: Any) -> Json:
        return run(wired(2000, 100, weight=DRAWN, plasticity=rules), duration_s)

    def changing(network: Json, steps: int) -> Json:
        step = {"at_s": 0, "repeat": steps, "every_s": 1 / steps, "set": {"w": "w * 1.00001"}}
        return run(network, 1, variables={"w": 0.001}, protocol=[step])

    def turning(**keys: Any) -> Json:
        protocol = [{"at_s": 2, "set": {"nu": -0.5}}]
        return run(growing(300, "nu", **keys), 5, variables={"nu": 0.5}, protocol=protocol)

    poisson = {"type": "poisson", "to": "E", "rate_hz": 10000, "weight": 1e-4}
    noise = {"type": "noise", "to": "E", "sd_pA": 1}
    delays = {"uniform": {"min": 1, "max": 5}}
    replacement = {"threshold": 0.0011, "weight": 0.001, "interval_ms": 20}
    current = {"population": "E", "fraction": 0.5, "amplitude_pA": 0.1, "duration_s": 0.001}
    from_file = alone(1000, connections=[{"file": "synapses.csv"}])
    return {
        "neurons": run(alone(10000), 10),
        "one neuron": run(alone(1), 1000),
        "many neurons": run(alone(500000), 0.01),
        "conductances": run(alone(10000, "iaf_cond_exp"), 5),
        "Izhikevich": run(alone(10000, "izhikevich"), 5),
        "Terman-Rubin": run(alone(1000, "terub_stn"), 4),
        "Poisson input": run(alone(10000, inputs=[poisson] * 4), 3),
        "noise": run(alone(10000, inputs=[noise]), 3),
        "one-step delays": run(wired(100, 10, delay_ms=0.1), 200),
        "building": run(wired(10000, 2000), 0.01),
        "delivery": run(wired(5000, 500), 10),
        "drawn synapses": run(wired(5000, 500, weight=DRAWN, delay_ms=delays), 4),
        "wide kernel": run(wired(5000, 100, kernel=gaussian(0.3)), 0.01),
        "narrow kernel": run(wired(5000, 20, kernel=gaussian(0.01)), 0.01),
        "kernel, no multapses": run(wired(2000, 50, kernel=gaussian(0.1), multapses=False), 0.01),
        "narrow, no multapses": run(wired(500, 50, kernel=gaussian(0.01), multapses=False), 0.01),
        "narrow, high degree": run(wired(250, 120, kernel=gaussian(0.03), multapses=False), 0.01),
        "kernel, by chance": run(wired(20000, 0, p=0.5, kernel=gaussian(0.05)), 0.01),
        "regions, building": run(regions(200), 0.01),
        "regions, running": run(regions(60), 5),
        "file": run(from_file, 0.01),
        "STDP": plastic(10, **STDP),
        "STDP, building": run(wired(5000, 200, plasticity=STDP), 0.01),
        "STDP, small": run(wired(100, 10, plasticity=STDP), 200),
        "STDP, powers": plastic(4, stdp=STDP["stdp"] | {"mu_plus": 0.4, "delay": "dendritic"}),
        "normalization": plastic(1, normalization={"interval_ms": 1}),
        "replacement": plastic(0.5, replacement=replacement),
        "spikes": run(alone(10000), 10, record={"spikes": ["E"]}),
        "voltages": run(alone(200), 1, record={"voltage": ["E"]}),
        "trace rows": run(alone(100), 100, record={"interval_s": 0.001}),
        "trace rows, large": run(alone(50000), 0.3, record={"interval_s": 0.0001}),
        "chosen neurons": run(
            alone(500), 2, record={"interval_s": 0.001, "neurons": {"E": list(range(500))}}
        ),
        "protocol": changing(wired(10, 2, weight="w"), 10000),
        "protocol, redrawing": changing(wired(1000, 200, weight="w"), 100),
        "protocol, currents": run(
            alone(2000),
            1,
            protocol=[{"at_s": 0, "repeat": 200, "every_s": 0.005, "current": current}],
        ),
        "growth": run(growing(10000, 0.02), 4),
        "growth, long": run(growing(1000, 0.001), 200),
        "growth, often": run(growing(10000, 0.0001, 1), 10),
        "growth, kernel": run(growing(5000, 0.02, kernel=gaussian(0.05)), 2),
        "growth, plastic": run(growing(2000, 0.05, 100, plasticity=STDP), 3),
        "growth, logged": run(growing(5000, 0.02), 4, record={"synapse_log": True}),
        "random deletion": turning(),
        "weakest first": turning(deletion="weakest"),
    }


def measure(binary: Path, folder: Path) -> list[float]:
    """Seconds, bytes of memory and bytes of disk."""
    command = ["/usr/bin/time", "--format=%U %S %M", str(binary), "simulate", "spec.json"]
    command += ["--threads", "1", "--out", "out"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    user_s, system_s, peak_kb = map(float, done.stderr.split()[-3:])
    disk_bytes = sum(file.stat().st_size for file in (folder / "out").iterdir())
    return [user_s + system_s, 1024 * peak_kb, disk_bytes]


def estimate(binary: Path, folder: Path) -> list[float]:
    command = [str(binary), "check", "spec.json", "--threads", "1"]
    said = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout
    line = re.findall(r"^  (?:simulate|growth) .*\n(?:   .*\n)*", said, re.MULTILINE)[-1]
    patterns = [r"(?:about|under) ([\d.]+) (s|min|h)\b"]
    patterns += [rf"([\d.]+) (\w+) of {what}" for what in ("memory", "disk")]
    found = [re.findall(pattern, line)[0] for pattern in patterns]
    return [float(number) * UNITS[unit] for number, unit in found]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="the cases to run; all by default")
    parser.add_argument("--binary", type=Path, default=Path("build/release/bin/espalier"))
    parser.add_argument("--measured", type=Path, help="keeps measurements, to try new estimates")
    arguments = parser.parse_args()
    binary, kept = arguments.binary.resolve(), arguments.measured
    measured = json.loads(kept.read_text()) if kept and kept.exists() else {}
    print("| case | time | memory | disk | estimate over each |\n|---|---|---|---|---|")
    for name, spec in cases().items():
        if arguments.names and name not in arguments.names:
            continue
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            (folder / "spec.json").write_text(json.dumps(spec))
            if name == "file":
                rows = (f"E,{n % 1000},E,{n // 1000},0.00125,1.5\n" for n in range(1000000))
                header = "source_population,source,target_population,target,weight,delay_ms\n"
                (folder / "synapses.csv").write_text(header + "".join(rows))
            if name not in measured:
                measured[name] = measure(binary, folder)
            if kept:
                kept.write_text(json.dumps(measured))
            ratios = [a / b for a, b in zip(estimate(binary, folder), measured[name], strict=True)]
        seconds, memory, disk = measured[name]
        shown = ", ".join(f"{x:.2f}" if 1 / 3 <= x <= 3 else f"**{x:.2f}**" for x in ratios)
        print(
            f"| {name} | {seconds:.2f} s | {memory / 1e6:.0f} MB | {disk / 1e6:.2f} MB | {shown} |"
        )


if __name__ == "__main__":
    main()
