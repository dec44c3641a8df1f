"""Fixtures for the tests that drive the built command."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def binary():
    return Path(os.environ.get("ESPALIER_BINARY", ROOT / "build/release/bin/espalier")).resolve()


@pytest.fixture
def espalier(binary, tmp_path):
    """Runs the command in a fresh folder, and checks its exit status unless that is None."""

    def run(*arguments, status=0, env=None):
        done = subprocess.run(
            [binary, *map(str, arguments)],
            cwd=tmp_path,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert status in (None, done.returncode), done.stdout + done.stderr
        return done

    return run
