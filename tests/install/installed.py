"""Ways to use an installed copy."""

import re
import subprocess


def run(*words, cwd=None, env=None):
    done = subprocess.run(list(map(str, words)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def cached(build, key):
    return re.search(rf"^{key}:\w+=(.*)$", (build / "CMakeCache.txt").read_text(), re.M)[1]


def build_outside(source, target, prefix, build):
    """With the compiler that built the libraries. Returns the program."""
    same = [f"-D{key}={cached(build, key)}" for key in ("CMAKE_CXX_COMPILER", "CMAKE_CXX_FLAGS")]
    run("cmake", "-GNinja", "-S.", "-Bb", f"-DCMAKE_PREFIX_PATH={prefix}", *same, cwd=source)
    run("cmake", "--build", "b", "--target", target, cwd=source)
    return source / "b" / target
