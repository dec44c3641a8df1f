"""Whole simulations and campaigns."""

import json
import math
import numbers
import shutil
import sys
import tempfile
import warnings
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from . import _core
from ._arguments import (
    Place,
    SpecSource,
    flags_as_arguments,
    read_spec,
    thread_count,
    varied_ranges,
)
from ._measures import Measures, Model, listed, with_named_costs
from ._results import Result, load


class _Folder:
    """The folder that the user names, or a temporary one that lasts as long as this object."""

    def __init__(self, out: Place | None) -> None:
        if out is None:
            out = tempfile.mkdtemp(prefix="espalier-")
            weakref.finalize(self, shutil.rmtree, out, ignore_errors=True)
        self.path = Path(out).expanduser().resolve()


def _threads_for(function: Model | None, threads: int | None) -> int:
    return 1 if function is not None and threads is None else thread_count(threads)


def _opened(result: Result | Place) -> Result:
    return result if isinstance(result, Result) else load(result)


def _finished(folder: _Folder, kept: bool) -> Result:
    result = Result(folder.path, folder)
    for warning in result.summary.get("warnings", []):
        warnings.warn(warning, stacklevel=3)
    if result.summary["status"] != "ok":
        warnings.warn(f"{result.summary['status']}: {result.summary['reason']}", stacklevel=3)
    if kept and ("populations" in result.summary or "evaluations" in result.summary):
        _core.write_report(folder.path)
    return result


def check(
    spec: SpecSource,
    seed: int | None = None,
    variables: Mapping[str, float] | None = None,
    threads: int | None = None,
    *,
    engine: str | None = None,
) -> str:
    """What `espalier check` prints: sizes, and estimates of time and memory. Raises SpecError."""
    read = read_spec(spec, seed, variables, engine=engine)
    for warning in read.run_warnings():
        warnings.warn(warning, stacklevel=2)
    return read.describe(thread_count(threads))


def simulate(
    spec: SpecSource,
    out: Place | None = None,
    seed: int | None = None,
    variables: Mapping[str, float] | None = None,
    threads: int | None = None,
    *,
    measures: Measures | None = None,
    engine: str | None = None,
) -> Result:
    """Runs a spec once, as `espalier simulate` does.

    Without `out`, the files go to a temporary folder that lasts as long as the result. A run that
    does not end `ok` is returned too, with a warning. Each of `measures` maps (trace, variables)
    to one more cost. `engine` is "spiking" or "mean_field". Raises SpecError.
    """
    read = read_spec(spec, seed, variables, engine=engine, own_costs=bool(measures))
    folder = _Folder(out)
    score = _core.simulate(read, folder.path, thread_count(threads), listed(measures))
    if score is not None:
        status, reason, costs, fitness = score
        summary = Result(folder.path).summary
        summary.update(status=status, costs=dict(costs), fitness=fitness)
        summary.update({"reason": reason} if reason else {})
        written = folder.path / ".summary.json.new"
        written.write_text(json.dumps(summary, indent=2) + "\n", encoding="utf-8")
        written.replace(folder.path / "summary.json")
    return _finished(folder, kept=out is not None)


def run(
    spec: SpecSource,
    out: Place | None = None,
    seed: int | None = None,
    variables: Mapping[str, float] | None = None,
    threads: int | None = None,
    generations: int | None = None,
    *,
    function: Model | None = None,
    measures: Measures | None = None,
    progress: bool = True,
    engine: str | None = None,
) -> Result:
    """Runs a campaign, as `espalier run` does. With the same `out`, it resumes.

    `function` takes the place of the spec's model: it maps (variables, seed) to a cost, or to a
    dict of named costs. It is called on one thread, unless `threads` says otherwise. An exception
    from it, or from one of `measures`, fails that evaluation alone. Raises SpecError, or
    RuntimeError if no evaluation ends ok.
    """
    if function is not None and measures:
        raise ValueError("measures score a network; let `function` return a dict of costs instead")
    read = read_spec(
        spec,
        seed,
        variables,
        generations,
        own_model=function is not None,
        engine=engine,
        own_costs=bool(measures),
    )
    folder = _Folder(out)
    _core.run(
        read,
        folder.path,
        _threads_for(function, threads),
        with_named_costs(function),
        listed(measures),
        lambda line: print(line, file=sys.stderr) if progress else None,
    )
    return _finished(folder, kept=out is not None)


def explore(
    campaign: Result | Place,
    fitness: float | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    *,
    function: Model | None = None,
    measures: Measures | None = None,
    progress: bool = True,
) -> Result:
    """Maps the points that are good enough, as `espalier explore` does. Again, it resumes.

    Give the `function` or the `measures` that the campaign ran with. The result has the answer in
    `solutions`, `ranges`, `importance` and `table("solutions")`.
    """
    if fitness is not None and not math.isfinite(fitness):
        raise ValueError(f"fitness is {fitness!r}; give a finite number")
    if evaluations is not None and not (
        isinstance(evaluations, numbers.Integral) and 1 <= evaluations <= 1_000_000
    ):
        raise ValueError(f"evaluations is {evaluations!r}; give a whole number, 1 to 1000000")
    result = _opened(campaign)
    _core.explore(
        result.folder,
        fitness,
        evaluations,
        _threads_for(function, threads),
        with_named_costs(function),
        listed(measures),
        lambda line: print(line, file=sys.stderr) if progress else None,
    )
    for warning in result.solutions["warnings"]:
        warnings.warn(warning, stacklevel=2)
    if (result.folder / "report.html").exists():
        _core.write_report(result.folder)
    return result


def validate(
    campaign: Result | Place,
    seeds: int = 20,
    vary: Mapping[str, tuple[float, float]] | None = None,
    threads: int | None = None,
    *,
    function: Model | None = None,
    measures: Measures | None = None,
) -> dict[str, Any]:
    """Runs a campaign's winner on fresh seeds, as `espalier validate` does.

    Each variable of `vary` is drawn anew between its two bounds. Give the `function` or the
    `measures` that the campaign ran with. It returns robustness.json, and the campaign's
    `table("robustness")` then has each run.
    """
    if not (isinstance(seeds, numbers.Integral) and 1 <= seeds <= 1_000_000):
        raise ValueError(f"seeds is {seeds!r}; give a whole number, 1 to 1000000")
    folder = _opened(campaign).folder
    with flags_as_arguments():
        _core.validate(
            folder,
            seeds,
            varied_ranges(vary or {}),
            _threads_for(function, threads),
            with_named_costs(function),
            listed(measures),
        )
    return dict(json.loads((folder / "robustness.json").read_bytes()))


def export(
    result: Result | Place,
    format: str,
    out: Place | None = None,
    threads: int | None = None,
    *,
    seconds: float | None = None,
) -> Path:
    """As `espalier export`. It returns the file to run or open.

    Without `out`, the files lie in the result's folder, and go with it if that is temporary.
    """
    place = None if out is None else Path(out).expanduser().resolve()
    with flags_as_arguments():
        file, found = _core.export(
            _opened(result).folder, format, place, thread_count(threads), seconds
        )
    for warning in found:
        warnings.warn(warning, stacklevel=2)
    return file
