"""Writes the typed calls of espalier.Spec from the grammar."""

import json
import keyword
import re
import textwrap
from typing import Any

from grammar import Json

# Each call: its table, and where its keys go. `*` is a name that the call takes, and `+` a list.
CALLS = {
    "settings": ("spec", ""),
    "network": ("network", "network"),
    "defaults": ("defaults", "network.defaults"),
    "model": ("equations", "network.models.*"),
    "population": ("population", "network.populations.*"),
    "element": ("element", "network.populations.*.elements.*"),
    "group": ("group", "network.groups.*"),
    "input": ("input", "network.inputs.+"),
    "connection": ("connection", "network.connections.+"),
    "regions": ("regions", "network.regions"),
    "rewiring": ("rewiring", "network.rewiring"),
    "synapse": ("synapse", "network.rewiring.synapses.*"),
    "step": ("step", "protocol.+"),
    "record": ("record", "record"),
    "limits": ("limits", "limits"),
    "examples": ("examples", "examples"),
    "search": ("searched", "search.*"),
    "tasks": ("tasks", "tasks"),
    "fitness": ("fitness", "fitness"),
    "objective": ("objective", "fitness.objectives.+"),
    "constraint": ("constraint", "fitness.constraints.+"),
    "optimizer": ("optimizer", "optimizer"),
    "function": ("function", "function"),
}
TYPES = {
    "Number": "number count formula",
    "float": "literal",
    "int": "whole",
    "bool": "flag",
    "str": "text name model measure",
    "str | bool": "type_or_flag",
    "str | float": "argument",
    "Names": "population_names group_names",
    "Numbers": "numbers two_numbers point points neurons",
    "Data": "neuron_values members matrix labels spike_trains course value_or_course path value",
    "Mapping[str, Data]": "params formulas settings",
}
HEAD = '''"""The calls of Spec. Made by `./dev generate` from the spec's grammar; do not edit."""

# ruff: noqa: E501, UP013
# fmt: off
from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal, TypedDict

from ._spec_data import Data, Names, Number, Numbers
'''


def literal(choices: Any) -> str:
    return f"Literal[{', '.join(map(json.dumps, choices))}]"


def class_name(table: str) -> str:
    return table.title().replace("_", "") + "Keys"


def annotation(row: Json, grammar: Json) -> str:
    named = {form: kind for kind, forms in TYPES.items() for form in forms.split()}
    named |= {
        "choice": literal(row["choices"]),
        "method": literal(grammar["methods"]),
        "function_name": literal(grammar["functions"]),
        "curve": literal(grammar["curves"]) + " | Mapping[str, Any]",
        **{table: class_name(table) for table in grammar["tables"]},
        "positions": "PositionsKeys | Data",
        "warm_start": "WarmStartKeys | str",
    }
    one = named.get(row["form"], "Any") + (" | Literal[False]" if row["or_false"] else "")
    return {
        "": one,
        "list": f"Sequence[{one}]",
        "named": f"Mapping[str, {one}]",
        "maybe": f"{one} | Sequence[{one}]",
    }[row["many"]]


def call_text(name: str, rows: list[Json], grammar: Json) -> str:
    place = CALLS[name][1].split(".") if CALLS[name][1] else []
    below = {".".join(where.split(".")[: len(place) + 1]) for _, where in CALLS.values()}
    rows = [
        row for row in rows if ".".join([*place, row["name"]]) not in below or name == "population"
    ]
    rows = [row for row in rows if row["name"] not in ("$schema", "format")]
    names = ["population", "name"][2 - place.count("*") :]
    words = {row["name"]: row["name"] + "_" * keyword.iskeyword(row["name"]) for row in rows}
    lines = [f"    def {name}(", "        self,", *(f"        {each}: str," for each in names)]
    lines += ["        /,"] * bool(names) + ["        *,"]
    lines += [
        f"        {words[row['name']]}: {annotation(row, grammar)} | None = None," for row in rows
    ]
    where = ".".join(place).replace(".+", "").replace("*", "NAME") or "the spec itself"
    lines += [
        "    ) -> None:",
        f'        """{"Adds to" if "+" in place else "Sets keys of"} {where}.',
        "",
    ]
    for row in rows:
        text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", row["help"]).replace("\\", "")
        lines += textwrap.wrap(
            f"{words[row['name']]}: {text}", 100, initial_indent=" " * 8, subsequent_indent=" " * 12
        )
    parts = iter(names)
    path = ", ".join(next(parts) if x == "*" else "None" if x == "+" else f'"{x}"' for x in place)
    keys = ", ".join(f'"{key}": {word}' for key, word in words.items())
    lines += ['        """', f'        self._put("{name}", [{path}], {{{keys}}})']
    return "\n".join(lines) + "\n"


def module_text(grammar: Json, rows_of: dict[str, list[Json]]) -> str:
    """`rows_of` has each table's rows, with those of all its kinds."""
    text = HEAD + "\n"
    for table, rows in rows_of.items():
        keys = {row["name"]: annotation(row, grammar) for row in rows}
        name = class_name(table)
        text += f'{name} = TypedDict("{name}", {json.dumps(keys)}, total=False)\n'
    text += """

class SpecCalls:
    def _put(self, call: str, place: list[str | None], keys: dict[str, Any]) -> None:
        raise NotImplementedError
"""
    for name, (table, _) in CALLS.items():
        text += "\n" + call_text(name, rows_of[table], grammar)
    return text
