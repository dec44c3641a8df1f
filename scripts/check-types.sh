#!/usr/bin/env bash
# mypy over all Python but the tests. Scripts in different folders may share a name, so each folder
# is checked on its own.
set -euo pipefail
cd "$(dirname "$0")/.."
status=0
while read -r folder; do
  MYPYPATH=studies:apps/python:benchmarks/speed mypy --no-error-summary "$folder"/*.py || status=1
done < <(git ls-files '*.py' ':!tests' | xargs dirname | sort -u)
exit $status
