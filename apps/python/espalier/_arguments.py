"""Turns Python's arguments into what the command line reads, so that both find the same faults."""

import contextlib
import json
import math
import numbers
import os
import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._spec import Spec

Place = str | os.PathLike[str]
SpecSource = Place | Mapping[str, Any] | Spec


def plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    raise _core.SpecError(f"spec: {value!r} has no JSON form; use numbers, text, lists and dicts")


def _as_flag(value: object) -> str:
    # str() of a float32 would round it once more.
    inexact = isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral)
    return repr(float(value)) if inexact else str(value)  # type: ignore[arg-type]


def _naming_arguments(message: str) -> str:
    """Each line that begins with a flag names the argument for that flag instead."""
    message = re.sub(r"^--set (.*?)=.*?: ", r'variables["\1"]: ', message, flags=re.M)
    return re.sub(r"^--", "", message, flags=re.M)


def read_spec(
    spec: SpecSource,
    seed: int | None = None,
    variables: Mapping[str, float] | None = None,
    generations: int | None = None,
    own_model: bool = False,
    engine: str | None = None,
    own_costs: bool = False,
) -> _core.Spec:
    """Paths in a dict count from the working folder, and its line numbers are those of indent=1."""
    text: str | None
    if isinstance(spec, Spec):
        place, text = spec._written()
    elif isinstance(spec, Mapping):
        place, text = Path.cwd(), json.dumps(spec, indent=1, default=plain)
    elif isinstance(spec, str | os.PathLike):
        place, text = Path(spec).expanduser(), None
    else:
        raise TypeError(f"spec is a {type(spec).__name__}; give a path, a dict or a Spec")

    def reworded(message: str) -> str:
        return spec._in_terms_of_calls(message) if isinstance(spec, Spec) else message

    try:
        read = _core.Spec(
            place,
            text,
            None if seed is None else str(seed),
            [f"{name}={_as_flag(value)}" for name, value in (variables or {}).items()],
            None if generations is None else str(generations),
            own_model,
            engine,
            own_costs,
        )
    except _core.SpecError as error:
        raise _core.SpecError(reworded(_naming_arguments(str(error)))) from None
    if isinstance(spec, Spec) and spec._shapes and not own_model:
        spec._check_shapes(read.sizes())
    for warning in read.warnings:
        warnings.warn(reworded(warning), stacklevel=3)
    return read


@contextlib.contextmanager
def flags_as_arguments() -> Iterator[None]:
    try:
        yield
    except _core.SpecError as error:
        raise _core.SpecError(_naming_arguments(str(error))) from None


def varied_ranges(vary: Mapping[str, tuple[float, float]]) -> list[tuple[str, float, float]]:
    for name, bounds in vary.items():
        if np.shape(bounds) != (2,) or not all(
            isinstance(bound, numbers.Real) and math.isfinite(bound) for bound in bounds
        ):
            raise ValueError(f"vary[{name!r}] is {bounds!r}; give two finite numbers, (min, max)")
    return [(name, low, high) for name, (low, high) in vary.items()]


def thread_count(threads: int | None) -> int:
    if threads is None:
        return _core.usable_cores()
    if not isinstance(threads, numbers.Integral) or not 1 <= threads <= _core.most_threads:
        raise ValueError(f"threads is {threads!r}; give a whole number, 1 to {_core.most_threads}")
    return int(threads)
