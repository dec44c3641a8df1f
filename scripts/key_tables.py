"""The manual's tables of keys."""

import json

from grammar import Json, kinds_of, whole_if_it_is


def cells_of(row: Json) -> list[str]:
    default = whole_if_it_is(row.get("default"))
    if row["required"]:
        default = "required"
    elif row["default_words"] or default is None:
        default = row["default_words"] or "none"
    elif isinstance(default, bool | str):
        default = f"`{json.dumps(default).strip(chr(34))}`"
    choices = [f"`{choice}`" for choice in row["choices"]]
    listed = f"{', '.join(choices[:-1])} or {choices[-1]}. " if choices else ""
    return [f"`{row['name']}`", str(default), listed + row["help"]]


def table_text(grammar: Json, names: list[str]) -> str:
    """`TABLE` gives its keys, `TABLE/KIND` those of one kind, and `TABLE/*` those of each."""
    lines = []
    for name in names:
        table, _, wanted = name.partition("/")
        kinds = kinds_of(grammar, table) if wanted else {"": grammar["tables"][table]}
        for kind, rows in kinds.items():
            for row in rows if wanted in ("*", kind) else []:
                lines.append([f"`{kind}`"] * bool(wanted) + cells_of(row))
    heading = ["with", "key", "default", "meaning"][-len(lines[0]) :]
    return "".join(f"| {' | '.join(x)} |\n" for x in [heading, ["---"] * len(heading), *lines])
