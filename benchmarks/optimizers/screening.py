"""What screening saves on dense wiring, and what it costs on sparse wiring.

Each case is searched with and without it, on the same seeds. On the dense circuit, the screened
campaign gets a fifth of the generations. Prints a Markdown table.
"""

import argparse
import json
import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "studies"))
from kit import ROOT, espalier

# The spec, its variables, the individuals in a generation, and the generations without and with.
CASES = {
    "dense": ("circuit-search.json", {"scale": 2, "seconds": 15}, 6, (15, 3)),
    "sparse": ("demo.json", {}, 10, (6, 6)),
}


def search(case: str, screening: bool, seed: int, out: Path) -> list[float]:
    """The validated fitness, the spiking seconds of the search and of all, and the clock's."""
    name, variables, population, generations = CASES[case]
    lines = (ROOT / "examples" / name).read_text(encoding="utf-8").splitlines()
    spec = json.loads("".join(line for line in lines if not line.lstrip().startswith("//")))
    spec["variables"] |= variables
    spec["optimizer"] = {
        "screening": screening,
        "population": population,
        "generations": generations[screening],
        "validation_runs": 3,
    }
    path = out / f"{case}.json"
    path.write_text(json.dumps(spec), encoding="utf-8")
    said = espalier("run", path, out / f"{case}-{screening}-{seed}", seed=seed).summary
    fitness, searched_s = said["best"]["validated"]["mean"], said["simulated_s"]
    return [fitness, searched_s, searched_s + said["final_simulated_s"], said["wall_s"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--case", choices=CASES, action="append")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--out", type=Path, default=ROOT / "build/benchmarks/screening")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    print(
        "| case | screening | validated fitness | spiking s, search | with validation | clock s |"
    )
    print("|---|---|---|---|---|---|")
    for case in options.case or CASES:
        seeds = range(1, options.seeds + 1)
        runs = np.array(
            [[search(case, on, seed, options.out) for on in (False, True)] for seed in seeds]
        )
        for index, word in enumerate(("without", "with")):
            fitness, *costs = runs[:, index].T
            cells = [f"{np.median(fitness):.3f} ({fitness.min():.3f} to {fitness.max():.3f})"]
            cells += [f"{np.median(cost):.0f}" for cost in costs]
            print(f"| {case} | {word} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
