"""The schema and the manual's tables of keys are those that the source gives."""

import subprocess
import sys


def test_no_generated_file_is_stale(binary, root):
    words = (
        sys.executable,
        root / "scripts/generate.py",
        binary.with_name("print_grammar"),
        "--check",
    )
    done = subprocess.run(words, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
