"""The methods as tables, and a campaign in one archive."""

import shutil
import zipfile

import pytest
from campaigns import bowl, network, save, shell, summary
from small_networks import growing


def sections(path):
    """Each table's rows, by its title."""
    parts = (part.strip().splitlines() for part in path.read_text().split("\n## ")[1:])
    return {
        lines[0][3:]: [line.replace("\\_", "_")[2:-2].split(" | ") for line in lines[4:]]
        for lines in parts
    }


def test_methods_hold_the_model_with_its_defaults(espalier, tmp_path):
    spec = growing(duration_s=0.5, protocol=[{"at_s": 0.2, "set": {"drive": 9000}}])
    spec["name"] = "50% of <b>|$x$ \\input{y} --γ−Δ"
    espalier("simulate", save(tmp_path, spec), "--out", "run", "--set", "nu=0.003")
    espalier("export", "run", "--format", "methods")
    tables = sections(tmp_path / "run/export-methods/methods.md")
    assert list(tables) == [
        "Model summary", "Populations", "Connectivity", "Neuron and synapse models", "Plasticity",
        "Input", "Protocol", "Measurements", "Parameters",
    ]  # fmt: skip
    assert tables["Populations"][1][:4] == ["I", "iaf_psc_alpha", "10", "12"]
    assert tables["Connectivity"][0][:4] == [
        "E",
        "I",
        "normal(mean = 50, sd = 5)",
        "uniform(min = 1, max = 4)",
    ]
    assert "growth_rate = 0.003" in dict(tables["Plasticity"])["E, axon_ex"]
    assert "C_m = 250 pF" in dict(tables["Parameters"])["E"]
    assert tables["Protocol"] == [["0.2", "set(drive = 9000)"]]
    latex = (tmp_path / "run/export-methods/methods.tex").read_text()
    assert not set("%$|") & set(latex) and "\\input" not in latex
    assert latex.isascii() and "-{}-{}\\ensuremath{\\gamma}" in latex
    assert latex.count("\\begin{longtable}") == len(tables)


def test_methods_hold_the_search_and_its_winner(espalier, tmp_path):
    espalier("run", save(tmp_path, bowl()), "--out", "run")
    espalier("export", "run", "--format", "methods")
    tables = sections(tmp_path / "run/export-methods/methods.md")
    assert "6 generations of 10 individuals" in dict(tables["Search"])["budget"]
    name, winner, bounds = tables["Searched variables"][0]
    assert (name, bounds) == ("x", "min = -5, max = 5")
    assert float(winner) == pytest.approx(summary(tmp_path / "run")["best"]["variables"]["x"], 1e-5)


@pytest.mark.sanitized
def test_a_bundle_verifies_without_anything_else(espalier, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    spec = network(generations=1, validation_runs=2)
    spec["variables"]["seconds"] = 1
    (home / "züge.csv").write_text("population,I_e\nE,25\n")
    spec["network"]["populations"]["E"]["params"] = {"I_e": {"file": "züge.csv", "column": "I_e"}}
    espalier("run", home / save(home, spec), "--out", home / "run")
    espalier("export", home / "run", "--format", "methods")
    espalier("export", home / "run", "--format", "bundle", "--out", "sent")
    shutil.rmtree(home)
    assert "all match exactly" in espalier("verify", "sent/bundle.zip").stdout
    zipfile.ZipFile(tmp_path / "sent/bundle.zip").extractall(tmp_path / "unpacked")
    espalier("check", "unpacked/spec.json")

    whole = (tmp_path / "sent/bundle.zip").read_bytes()
    (tmp_path / "cut.zip").write_bytes(whole[: len(whole) // 2])
    assert "is damaged" in espalier("verify", "cut.zip", status=2).stderr


def test_a_bundle_starts_no_program(espalier, tmp_path):
    spec = shell("touch ran; echo 1", optimizer={"generations": 1})
    espalier("run", save(tmp_path, spec), "--out", "run")
    assert "a program of yours" in espalier("export", "run", "--format", "bundle", status=2).stderr
    (tmp_path / "ran").unlink()
    with zipfile.ZipFile(tmp_path / "own.zip", "w") as archive:
        archive.write(tmp_path / "run/campaign.sqlite", "campaign.sqlite")
    assert "would start a program" in espalier("verify", "own.zip", status=2).stderr
    assert not (tmp_path / "ran").exists()
