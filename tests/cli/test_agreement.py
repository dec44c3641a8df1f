"""The reference cases against NEST, on each instruction set."""

import json

import pytest
from comparison import CASES, REFERENCE, compare

# The longest cases run once. The others cover each kernel that they use, on each instruction set.
RUNS = [
    (case, simd)
    for case in CASES
    for simd in (
        ["avx2"] if case in ("microcircuit", "dense_growth") else ["avx512", "avx2", "portable"]
    )
]


@pytest.mark.parametrize(("case", "simd"), RUNS)
def test_agrees_with_nest(espalier, tmp_path, case, simd):
    def simulate(name, out):
        spec = REFERENCE / name / "spec.json"
        espalier("simulate", spec, "--out", out, "--threads", 1, env={"ESPALIER_SIMD": simd})
        return json.loads((tmp_path / out / "summary.json").read_text())

    if simulate("single_neurons", "probe")["simd"] != simd:
        pytest.skip(f"this machine has no {simd}")
    simulate(case, "out")
    figures = compare(case, tmp_path / "out")
    assert figures
    assert [figure for figure in figures if not figure.agrees] == []
