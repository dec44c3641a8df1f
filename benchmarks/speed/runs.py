"""Running the command for the workloads, always into one folder."""

import json
import shutil
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from kit import BINARY, ROOT
from timing import Usage, measure

HERE = Path(__file__).resolve().parent
WORK = ROOT / "build/benchmarks/speed"
OUT = WORK / "out"


def espalier(
    command: str,
    spec: Path,
    threads: int = 1,
    simd: str = "",
    flags: Sequence[object] = (),
    **values: float,
) -> Usage:
    shutil.rmtree(OUT, ignore_errors=True)
    words = [BINARY, command, spec, "--out", OUT, "--threads", threads, *flags]
    for name, value in values.items():
        words += ["--set", f"{name}={value}"]
    return measure(words, env={"ESPALIER_SIMD": simd} if simd else None)


def simulation(spec: Path, **options: Any) -> Callable[..., Usage]:
    return partial(espalier, "simulate", spec, **options)


def variant(spec: Path, name: str, change: Callable[[Any], object]) -> Path:
    content = json.loads(spec.read_text(encoding="utf-8"))
    change(content)
    return written(name, content)


def written(name: str, spec: object) -> Path:
    path = WORK / f"{name}.json"
    path.write_text(json.dumps(spec), encoding="utf-8")
    return path
