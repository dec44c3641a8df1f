#!/usr/bin/env python3
"""Simulates the reference cases, and prints how close each comes to NEST.

The tests run them on one seed. The exit status is 1 if any figure disagrees.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests/reference"))

from comparison import CASES, REFERENCE, Figure, compare  # noqa: E402


def share_of_tolerance(figure: Figure) -> float:
    if figure.tolerance == 0:
        return 0 if figure.agrees else float("inf")
    return abs(figure.ours - figure.nest) / figure.tolerance


def simulate(binary: Path, case: str, seed: int) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        spec = REFERENCE / case / "spec.json"
        command = [str(binary), "simulate", str(spec), "--out", folder, "--seed", str(seed)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return compare(case, Path(folder))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)} (all)")
    parser.add_argument("--seeds", type=int, default=1, help="run the seeds from 1 to this")
    parser.add_argument("--binary", type=Path, default=ROOT / "build/release/bin/espalier")
    arguments = parser.parse_args()
    if set(arguments.cases) - set(CASES) or arguments.seeds < 1:
        parser.error(f"give cases from {', '.join(CASES)}, and at least one seed")

    print("| case | figures that agree | nearest to its tolerance | ours | NEST | tolerance |")
    print("|---|---|---|---|---|---|")
    disagreements = 0
    for case in arguments.cases or CASES:
        seeds = range(1, arguments.seeds + 1)
        figures = [figure for seed in seeds for figure in simulate(arguments.binary, case, seed)]
        agreeing = sum(figure.agrees for figure in figures)
        disagreements += len(figures) - agreeing
        worst = max(figures, key=share_of_tolerance)
        print(
            f"| `{case}` | {agreeing} of {len(figures)} | {worst.what} | {worst.ours:.6g} "
            f"| {worst.nest:.6g} | {worst.tolerance:.3g} |",
            flush=True,
        )
    return 1 if disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
