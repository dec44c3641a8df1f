"""The installed copy of the existing build, used with no checkout at hand."""

import json
import shutil

import pytest
from installed import build_outside, cached, run


def check_main_job(prefix, folder):
    spec = prefix / "share/espalier/examples/two-populations-search.json"
    small = ("--set", "scale=0.02", "--set", "seconds=4", "--generations", 1)
    run(prefix / "bin/espalier", "run", spec, "--out", "out", *small, cwd=folder)
    assert json.loads((folder / "out/summary.json").read_text())["status"] == "ok"


def test_the_installed_command_runs_an_installed_example(prefix, build, root, tmp_path):
    check_main_job(prefix, tmp_path)
    for schema in root.glob("schema/*.json"):
        assert (prefix / "share/espalier/schema" / schema.name).read_text() == schema.read_text()
    module = "lib/espalier/espalier-mpi.so"
    assert (prefix / module).exists() == (build / module).exists()


def test_an_outside_project_builds_against_it(prefix, build, root, tmp_path):
    for file in prefix.rglob("*.cmake"):
        assert f"{root}/" not in file.read_text().replace(f"{root}/.", "")
    shutil.copytree(prefix / "share/espalier/examples/extending", tmp_path / "mine")
    run(build_outside(tmp_path / "mine", "own_optimizee", prefix, build), tmp_path / "out")
    best = json.loads((tmp_path / "out/summary.json").read_text())["best"]["variables"]
    assert best == pytest.approx({"gain": 2, "tau_s": 0.5}, abs=0.05)


def test_the_deb_holds_a_working_command_and_names_its_libraries(build, tmp_path):
    system_compiler = cached(build, "CMAKE_CXX_COMPILER").startswith(("/usr/bin/", "/bin/"))
    if not shutil.which("dpkg-shlibdeps") or not system_compiler:
        pytest.skip("not a Debian build")
    if cached(build, "CMAKE_BUILD_TYPE") != "Release":
        pytest.skip("only a release is packaged")
    run("cpack", "--config", build / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (deb,) = tmp_path.glob("espalier_*.deb")
    assert "libtbb" in run("dpkg-deb", "--field", deb, "Depends")
    run("dpkg-deb", "--extract", deb, tmp_path / "root")
    check_main_job(tmp_path / "root/usr", tmp_path)
    assert list((tmp_path / "root/usr").rglob("EspalierConfig.cmake"))
