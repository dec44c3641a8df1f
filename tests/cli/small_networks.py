"""Small specs for the tests of `simulate` and `export`, and ways to read what comes out."""

import csv
import json
from pathlib import Path


def elements(axon, rate):
    return {
        name: {"curve": "linear", "growth_rate": rate}
        for name in (axon, "dendrite_ex", "dendrite_in")
    }


def growing(size=40, **changes):
    """Grows and prunes within a few seconds, and has drawn values of each kind."""
    params = {"V_m": {"uniform": {"min": -70, "max": -56}}}
    common = {"model": "iaf_psc_alpha", "params": params, "tau_rate_s": 0.5}
    delay = {"uniform": {"min": 1, "max": 4}}
    spec = {
        "format": 1,
        "name": "growing",
        "variables": {"nu": 0.004, "drive": 10000, "seconds": 4},
        "network": {
            "populations": {
                "E": {"size": size, "target_hz": 8, "elements": elements("axon_ex", "nu")} | common,
                "I": {"size": size // 4, "target_hz": 12, "elements": elements("axon_in", "nu")}
                | common,
            },
            "inputs": [
                {
                    "type": "poisson",
                    "to": ["E", "I"],
                    "rate_hz": "drive",
                    "weight": 6.2,
                    "delay_ms": 1,
                }
            ],
            "connections": [
                {
                    "from": "E",
                    "to": "I",
                    "rule": "fixed_indegree",
                    "indegree": 3,
                    "weight": {"normal": {"mean": 50, "sd": 5}},
                    "delay_ms": delay,
                }
            ],
            "rewiring": {
                "interval_ms": 100,
                "synapses": {
                    "ex": {
                        "pre": "axon_ex",
                        "post": "dendrite_ex",
                        "weight": 200,
                        "delay_ms": delay,
                    },
                    "in": {"pre": "axon_in", "post": "dendrite_in", "weight": -200, "delay_ms": 1},
                },
            },
        },
        "duration_s": "seconds",
        "record": {"interval_s": 0.25, "spikes": ["E", "I"]},
    }
    return json.loads(json.dumps(spec | changes))


def save(folder, spec, name="network.json"):
    (folder / name).write_text(json.dumps(spec), encoding="utf-8")
    return folder / name


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))


def tables(folder):
    """The bytes of each CSV file."""
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def dense(scale=0.3, seconds=12, **keys):
    """examples/circuit-search.json at a small size, with rules that settle, and no search."""
    path = Path(__file__).resolve().parents[2] / "examples/circuit-search.json"
    spec = json.loads(path.read_text())
    rules = {"nu_e": 0.2, "nu_i": 0.2, "g": 9, "drive_hz": 15000}
    spec["variables"] |= rules | {"scale": scale, "seconds": seconds}
    del spec["search"], spec["optimizer"]
    return spec | keys
