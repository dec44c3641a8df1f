"""Makes the JSON Schema, Python's Spec and the manual's tables of keys from the source's tables.

Usage: generate.py PRINT_GRAMMAR [--check]. `./dev generate` builds that program and runs this.
In a page, a table stands between `<!-- keys: TABLE... -->` and `<!-- end -->`.
"""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import spec_calls
from grammar import Json, all_rows
from key_tables import table_text
from spec_schema import schema_of, schema_text

ROOT = Path(__file__).resolve().parents[1]


def generated_files(grammar: Json) -> dict[Path, str]:
    rows_of = {table: all_rows(grammar, table) for table in grammar["tables"]}
    files = {
        ROOT / "schema/espalier.schema.json": schema_text(schema_of(grammar)) + "\n",
        ROOT / "apps/python/espalier/_spec_calls.py": spec_calls.module_text(grammar, rows_of),
    }
    for page in sorted((ROOT / "docs").glob("*.md")):

        def fill(found: re.Match[str], page: Path = page) -> str:
            table = table_text(grammar, found[2].split()).replace(f"({page.name}#", "(#")
            return f"{found[1]}\n{table}\n<!-- end -->"

        text = page.read_text(encoding="utf-8")
        files[page] = re.sub(
            r"^(<!-- keys: (.*?) -->\n).*?<!-- end -->", fill, text, flags=re.S | re.M
        )
    return files


def main(program: str, *flags: str) -> int:
    files = generated_files(json.loads(subprocess.check_output([program])))
    stale = [path for path, text in files.items() if path.read_text(encoding="utf-8") != text]
    for path in stale:
        if "--check" in flags:
            print(f"{os.path.relpath(path)} is stale; run ./dev generate", file=sys.stderr)
        else:
            path.write_text(files[path], encoding="utf-8")
    return int("--check" in flags and bool(stale))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
