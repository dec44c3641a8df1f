"""Reading the tables of keys that print_grammar writes."""

from typing import Any

Json = dict[str, Any]

# Descriptors add their own keys to these tables, and the form of the key that names them.
DESCRIBED = {"element": ("curve", "curves"), "objective": ("measure", "measures"),
             "optimizer": ("method", "methods")}  # fmt: skip


def kinds_of(grammar: Json, table: str) -> dict[str, list[Json]]:
    """The keys that only some of a table's objects take, by the name of their kind."""
    if table in DESCRIBED:
        return grammar[DESCRIBED[table][1]]
    return next((row["kinds"] for row in grammar["tables"][table] if "kinds" in row), {})


def whole_if_it_is(number: Any) -> Any:
    return int(number) if isinstance(number, float) and number.is_integer() else number


def all_rows(grammar: Json, table: str) -> list[Json]:
    """With those of its kinds. Where several have a key, the first one describes it."""
    rows = [
        *grammar["tables"][table],
        *(x for own in kinds_of(grammar, table).values() for x in own),
    ]
    if table == "constraint":
        rows += [row for row in all_rows(grammar, "objective") if row["name"] != "weight"]
    first: Json = {}
    for row in rows:
        known = first.setdefault(row["name"], row)
        if row["choices"] != known["choices"]:
            first[row["name"]] = known | {"choices": sorted({*known["choices"], *row["choices"]})}
    return list(first.values())
