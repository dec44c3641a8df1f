"""A spec that is built by calls."""

import hashlib
import json
import os
import re
import shutil
import tempfile
import traceback
import weakref
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ._core import SpecError
from ._spec_calls import SpecCalls
from ._spec_data import BY_NAME, DataFile, is_table, stored, synapse_file


def _merge(part: dict[str, Any], keys: dict[str, Any], all_are_parts: bool) -> None:
    """Names add to those that are there. Any other value, such as a distribution, is replaced."""
    for key, value in keys.items():
        both = isinstance(value, dict) and isinstance(part.get(key), dict)
        if both and (all_are_parts or key in ("elements", "params")):
            _merge(part[key], value, key == "elements")
        elif both and key in BY_NAME:
            part[key].update(value)
        else:
            part[key] = value


class Spec(SpecCalls):
    """Builds a spec. Each call takes the keys of one of its parts, under the same names.

    A call for a part that is there already changes its keys. `input`, `connection`, `step`,
    `objective` and `constraint` add one more each time. `check`, `simulate`, `run` and
    `Simulation` take a Spec, and report what is wrong with it by the call that said so.
    """

    def __init__(self, name: str = "spec") -> None:
        self._keys: dict[str, Any] = {"format": 1, "name": name}
        self._origins: dict[str, str] = {}  # By key path, as the reader's messages write it.
        self._scratch: Path | None = None
        # By argument: the populations that it must fit, and its shape.
        self._shapes: dict[object, tuple[str, tuple[str, ...], tuple[int, ...]]] = {}

    def _put(self, call: str, place: list[str | None], keys: dict[str, Any]) -> None:
        caller = traceback.extract_stack(limit=3)[0]
        template = place[2::2] if call in ("population", "element", "model", "group") else []
        names = ", ".join(map(repr, place[-1:] if call in ("synapse", "search") else template))
        what = f"{Path(caller.filename).name}:{caller.lineno}: {call}({names})"
        keys = {key: value for key, value in keys.items() if value is not None}
        if call == "connection" and np.ndim(keys.get("weight", 0)) > 0:
            ends, shape = (keys.get("from", ""), keys.get("to", "")), np.shape(keys["weight"])
            keys = synapse_file(keys, what)
            self._shapes[object()] = f"{what}, weight", ends, shape
        if call == "population" and "spikes" in keys:
            name = str(place[-1])
            self._shapes.pop(name, None)
            if not (isinstance(keys["spikes"], Mapping) or is_table(keys["spikes"])):
                keys["spikes"] = list(keys["spikes"])
                self._shapes[name] = f"{what}, spikes", (name,), (len(keys["spikes"]),)
        keys = {
            key: value if isinstance(value, DataFile) else stored(value, key, f"{what}, {key}")
            for key, value in keys.items()
        }
        part: Any = self._keys
        path = ""
        for step, following in zip(place, [*place[1:], ""], strict=False):
            if step is None:
                path += f"[{len(part)}]"
                part.append({})
                part = part[-1]
            else:
                path += f".{step}"
                part = part.setdefault(step, [] if following is None else {})
        _merge(part, keys, call == "defaults")
        self._origins.setdefault(path.lstrip("."), what)
        for key in keys:
            word = "from_" if key == "from" else key
            self._origins[f"{path}.{key}".lstrip(".")] = f"{what}, {word}"

    def _check_shapes(self, sizes: Mapping[str, Any] | None = None) -> None:
        """Without `sizes`, against those that are plain numbers."""
        populations = self._keys.get("network", {}).get("populations", {})
        sizes = sizes or {name: own.get("size") for name, own in populations.items()}
        for what, names, shape in self._shapes.values():
            wanted = tuple(sizes.get(name) for name in names)
            if all(isinstance(size, int) for size in wanted) and wanted != shape:
                fix = "a row for each source" if len(names) > 1 else "a train for each neuron"
                raise SpecError(f"{what}: has the shape {shape}; give {wanted}, with {fix}")

    def _text(self, folder: Path, data: str, relative: bool) -> str:
        self._check_shapes()

        def place_of(value: Path | DataFile) -> str:
            if isinstance(value, Path):
                return os.path.relpath(value, folder) if relative else str(value)
            # Named for its content, a file never replaces one that another spec still reads.
            name = f"{data}/{hashlib.sha1(value.content).hexdigest()[:12]}.csv"
            (folder / data).mkdir(exist_ok=True)
            (folder / name).write_bytes(value.content)
            return name

        return json.dumps(self._keys, indent=1, ensure_ascii=False, default=place_of) + "\n"

    def save(self, path: str | os.PathLike[str]) -> Path:
        """Writes the JSON, and its arrays and tables into the folder NAME-data beside it."""
        file = Path(path).expanduser().absolute()
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(self._text(file.parent, f"{file.stem}-data", True), encoding="utf-8")
        return file

    def _written(self) -> tuple[Path, str]:
        """The folder of its data files, and its text."""
        if self._scratch is None:
            self._scratch = Path(tempfile.mkdtemp(prefix="espalier-"))
            weakref.finalize(self, shutil.rmtree, self._scratch, ignore_errors=True)
        return self._scratch, self._text(self._scratch, "data", False)

    @property
    def _has_temporary_files(self) -> bool:
        return self._scratch is not None and (self._scratch / "data").exists()

    def _in_terms_of_calls(self, message: str) -> str:
        """Puts the call and its argument in place of a line and a key path."""

        def origin(found: re.Match[str]) -> str:
            rest = found[1]
            known = [x for x in self._origins if x and re.match(re.escape(x) + r"[.\[:]", rest)]
            longest = max(known, key=len, default="")
            return self._origins[longest] + rest[len(longest) :] if longest else rest

        message = re.sub(r"^spec:\d+:\d+: (.*)", origin, message, flags=re.M)
        folder = re.escape(f"{self._scratch}/")
        return re.sub(
            rf"(?:{folder})?data/[0-9a-f]{{12}}\.csv(?::(\d+)(?::\d+)?)?",
            lambda found: f"its row {int(found[1]) - 2}" if found[1] else "the data",
            message,
        )

    def __repr__(self) -> str:
        return f"<espalier spec {self._keys['name']!r}>"
