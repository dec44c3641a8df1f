"""The mean field's own speed. Its time for examples/cortex.json is beside that run, in dense.py."""

import json
from typing import Any

import numpy as np
from kit import ROOT
from runs import OUT, espalier, variant
from timing import print_row


def populations(rounds: int) -> None:
    def in_regions(spec: Any) -> None:
        matrix = np.random.default_rng(1).exponential(0.5, (125, 125)).round(2)
        coupling = {"from": "E", "to": ["E", "I"], "weight": 0.1}
        coupling |= {"rule": "fixed_total_number", "N": "entry * size_to"}
        spec["network"]["regions"] = {"matrix": matrix.tolist(), "connections": [coupling]}
        spec["variables"] |= {"nu_e": 0.1, "nu_i": 0.1, "g": 10, "drive_hz": 15000, "seconds": 100}

    spec = variant(ROOT / "examples/circuit-search.json", "regions", in_regions)
    runs = [espalier("simulate", spec, flags=["--engine", "mean_field"]) for _ in range(rounds)]
    verdict = json.loads((OUT / "summary.json").read_bytes())["stability"]["verdict"]
    what = "the mean field of 250 populations in 125 coupled regions, for 100 s: seconds"
    print_row(what, [run.wall_s for run in runs], "< 10", verdict)
