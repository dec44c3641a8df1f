"""The JSON Schema of a spec, for editors."""

import json
import re
from typing import Any

from grammar import Json, kinds_of, whole_if_it_is


def ref(name: str) -> Json:
    return {"$ref": f"#/$defs/{name}"}


def needs(*alternatives: str) -> list[Json]:
    return [{"required": keys.split()} for keys in alternatives]


def if_object(name: str) -> Json:
    return {"if": {"type": "object"}, "then": ref(name)}


def with_any(keys: str) -> Json:
    return {"type": "object", "anyOf": needs(*keys.split())}


# The forms of values that no table describes.
FORMS: dict[str, Json] = {
    "any": {"not": {"type": "null"}},
    "text": {"type": "string"},
    "name": {"type": "string", "minLength": 1, "maxLength": 200},
    "path": {"type": "string", "minLength": 1},
    "argument": {"type": ["string", "number"]},
    "format": {"enum": [1, "1"]},
    "flag": {"enum": [True, False, "true", "false"]},
    "type_or_flag": {"type": ["string", "boolean"]},
    "population_names": {"type": ["string", "array"], "items": {"type": "string"}},
    "literal": {
        "type": ["number", "string"],
        "pattern": r"^\s*[-+−]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?\s*$",
        "patternErrorMessage": "No expression works here.",
    },
    "whole": {**ref("literal"), "type": ["integer", "string"], "minimum": 0},
    "settings": {"type": "object", "additionalProperties": ref("literal")},
    "formula": {"type": ["number", "string"], "minLength": 1},
    "formulas": {"type": "object", "additionalProperties": ref("formula")},
    "group_names": ref("population_names"),
    "number": {"type": ["number", "string", "object"], "minLength": 1, **if_object("column")},
    "numbers": {"type": "array", "items": ref("number")},
    "two_numbers": {**ref("numbers"), "minItems": 2, "maxItems": 2},
    "point": {**ref("numbers"), "minItems": 2, "maxItems": 3},
    "points": {"type": "array", "minItems": 1, "items": ref("point")},
    "neurons": {"type": ["number", "string", "array"], "minimum": 0, "items": ref("number")},
    "curve_expression": {
        "type": "object",
        "required": ["expression"],
        "additionalProperties": False,
        "properties": {
            "expression": {"type": "string", "minLength": 1},
            "params": {"type": "object", "additionalProperties": ref("number")},
        },
    },
    "matrix": {
        "type": ["string", "array", "object"],
        "minItems": 1,
        "items": ref("numbers"),
        "required": ["file"],
        "additionalProperties": False,
        "properties": {
            "file": ref("path"),
            "variable": ref("text"),
            "column": ref("text"),
            "edges": {"enum": ["directed", "undirected"]},
            "repeats": {"enum": ["sum", "mean"]},
        },
    },
    "labels": {
        "type": ["string", "array", "object"],
        "items": ref("text"),
        "required": ["file"],
        "additionalProperties": False,
        "properties": {"file": ref("path"), "variable": ref("text")},
    },
    "draw": {
        "type": "object",
        "minProperties": 1,
        "maxProperties": 1,
        "additionalProperties": False,
        "properties": {name: ref(name) for name in ("normal", "lognormal", "uniform")},
    },
    "value": {
        "if": with_any("normal lognormal uniform"),
        "then": ref("draw"),
        "else": ref("number"),
    },
    "neuron_values": {"if": {"type": "array"}, "then": ref("numbers"), "else": ref("value")},
    "members": {"if": {"type": "object"}, "then": ref("column"), "else": ref("neurons")},
    "course": {"if": with_any("times_s between"), "then": ref("time_table"), "else": ref("number")},
    "value_or_course": {
        "if": with_any("times_s between"),
        "then": ref("course"),
        "else": ref("value"),
    },
    "spike_trains": {
        "type": ["array", "object"],
        "items": ref("numbers"),
        **if_object("spike_file"),
    },
}

# What holds between the keys of a table.
BETWEEN_KEYS: dict[str, Json] = {
    "spec": {"oneOf": [{"required": ["network"], "anyOf": needs("duration_s", "examples")},
                       *needs("function", "command")]},
    "positions": {"oneOf": needs("max_mm", "file")},
    "lognormal": {"oneOf": needs("mean sd", "mu sigma")},
    "time_table": {"oneOf": needs("times_s values", "file column")},
    "step": {"dependentRequired": {"repeat": ["every_s"], "every_s": ["repeat"]}},
    "searched": {"anyOf": needs("min max", "step", "choices")},
    "constraint": {"anyOf": needs("min", "max"), "oneOf": needs("cost", "measure")},
    "examples": {"anyOf": needs("train", "test")},
    "example_input": {"oneOf": needs("rate_hz", "latency_ms")},
    "warm_start": {"type": ["string", "object"]},
    "function": {"oneOf": needs("name", "expression")},
}  # fmt: skip


def property_of(row: Json, names: Json) -> Json:
    form = row["form"]
    if form in ("number", "count"):
        form = {"number": "literal", "count": "whole"}[form] if row["literal"] else "number"
    one = {"enum": row["choices"]} if form == "choice" else dict(names.get(form, ref(form)))
    for bound in ("minimum", "exclusiveMinimum", "maximum"):
        if bound in row:
            one[bound] = whole_if_it_is(row[bound])
    if row["form"] == "count" and not row["literal"]:  # It is rounded before it is checked.
        one.update(minimum=max(0, one["minimum"] - 0.5), maximum=one["maximum"] + 0.5)
    schema = {
        "": one,
        "list": {"type": "array", "items": one},
        "named": {"type": "object", "additionalProperties": one},
        "maybe": {"if": {"type": "array"}, "then": {"items": one}, "else": one},
    }[row["many"]]
    if row.get("default") is not None and not row["required"]:
        schema = {**schema, "default": whole_if_it_is(row["default"])}
    return {**schema, "description": re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", row["help"])}


def inheriting(tables: Json, table: str = "defaults") -> set[str]:
    """The tables whose keys can come from `defaults`, so that no object needs to have them."""
    below = {row["form"] for row in tables[table] if row["many"] != "list"} & set(tables)
    return below.union(*(inheriting(tables, name) for name in below))


def schema_of(grammar: Json) -> Json:
    tables, units = grammar["tables"], {}
    for parameters in grammar["models"].values():
        units.update({row["name"]: row for row in parameters})
    value_or_flag = {"if": {"type": "boolean"}, "then": {}, "else": ref("value")}
    names = {
        "model": {"type": "string", "examples": list(grammar["models"])},
        "curve": {"anyOf": [{"enum": list(grammar["curves"])}, ref("curve_expression")]},
        "method": {"enum": list(grammar["methods"])},
        "measure": {"type": "string", "examples": list(grammar["measures"])},
        "function_name": {"enum": grammar["functions"]},
    }
    definitions: Json = {
        **FORMS,
        "params": {
            "type": "object",
            "additionalProperties": ref("value"),  # Those of the spec's own models.
            "properties": {
                name: value_or_flag
                if row["is_switch"]
                else {
                    **ref("neuron_values"),
                    "description": f"In {row['unit']}." if row["unit"] else "A pure number.",
                }
                for name, row in units.items()
            },
        },
    }
    may_be_false = {row["form"] for rows in tables.values() for row in rows if row["or_false"]}
    for name, rows in tables.items():
        properties = {row["name"]: property_of(row, names) for row in rows}
        for own_rows in kinds_of(grammar, name).values():
            for row in own_rows:
                properties.setdefault(row["name"], {**property_of(row, names), "default": None})
                properties[row["name"]].pop("default", None)  # It may differ between kinds.
        required = [row["name"] for row in rows if row["required"]]
        form: Json = {"type": "object"}
        if name in may_be_false:
            form = {"anyOf": [form, {"const": False}]}
        definitions[name] = {
            **form,
            **({"required": required} if required and name not in inheriting(tables) else {}),
            **BETWEEN_KEYS.get(name, {}),
            "additionalProperties": False,
            "properties": properties,
        }
    measured = definitions["objective"]["properties"]
    definitions["constraint"]["properties"] |= {k: v for k, v in measured.items() if k != "weight"}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Espalier spec",
        "description": "Keys, types and choices. `espalier check` also tests names and formulas.",
        "$comment": "Made by `./dev generate`.",
        **definitions.pop("spec"),
        "$defs": definitions,
    }


def schema_text(value: Any, indent: str = "") -> str:
    """JSON with a line for each key of a spec."""
    nested = isinstance(value, dict) and (
        "properties" in value
        or (len(value) > 0 and all(isinstance(x, dict) for x in value.values()))
    )
    if not nested:
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    lines = (f'{inner}"{key}": {schema_text(each, inner)}' for key, each in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
