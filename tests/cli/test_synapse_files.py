"""record.synapses, and what reads the final synapses in each of its forms."""

import json
import shutil
import struct
import zlib

import numpy as np
import pytest
from small_networks import growing, save, summary, table, tables


def recording(form):
    spec = growing()
    spec["record"] = spec.get("record", {}) | {"synapses": form}
    first = next(iter(spec["network"]["rewiring"]["synapses"].values()))
    first |= {
        "weight": {"uniform": {"min": 30, "max": 50}},
        "delay_ms": {"uniform": {"min": 1, "max": 30}},
    }
    return spec


def decoded(path):
    """The rows of synapses.csv, by the format that docs/outputs.md gives."""
    magic, head, rest = path.read_bytes().split(b"\n", 2)
    assert magic == b"espalier synapses"
    head = json.loads(head)
    names = [population["name"] for population in head["populations"]]

    def number():
        value = shift = 0
        while (byte := piece.pop(0)) >= 128:
            value, shift = value | (byte - 128) << shift, shift + 7
        return value | byte << shift

    while rest:
        kind, size, checksum = struct.unpack("<III", rest[:12])
        piece, rest = bytearray(rest[12 : 12 + size]), rest[12 + size :]
        assert zlib.crc32(piece) == checksum
        while piece:
            source, neuron, target, counted = (number() for _ in range(4))
            index = 0
            for k in range(counted // 4):
                index += number()
                if k == 0 or counted & 1:
                    (weight,) = struct.unpack("<f", bytes(piece.pop(0) for _ in range(4)))
                if k == 0 or counted & 2:
                    delay_ms = round(number() * head["dt_ms"], 9)
                ends = names[source], str(neuron), names[target], str(index)
                yield head["types"][kind]["name"], *ends, weight, delay_ms


@pytest.mark.sanitized
def test_the_binary_file_holds_what_the_csv_does(espalier, tmp_path):
    for form in "csv", "binary":
        espalier("simulate", save(tmp_path, recording(form)), "--out", form)
        espalier("export", form, "--format", "csv")
    rows = [
        (*list(row.values())[:5], float(np.float32(row["weight"])), float(row["delay_ms"]))
        for row in table(tmp_path / "csv/synapses.csv")
    ]
    assert list(decoded(tmp_path / "binary/synapses.bin")) == rows != []
    assert not (tmp_path / "binary/synapses.csv").exists()
    assert tables(tmp_path / "binary/export-csv") == tables(tmp_path / "csv/export-csv")

    def degrees_in_report(form):
        page = (tmp_path / form / "report.html").read_text()
        return page[page.index('"in_degrees":') : page.rindex('"out_degrees":')]

    assert degrees_in_report("binary") == degrees_in_report("csv")


@pytest.mark.sanitized
def test_a_damaged_binary_file_is_refused(espalier, tmp_path):
    espalier("simulate", save(tmp_path, recording("binary")), "--out", "run")
    file = tmp_path / "run/synapses.bin"
    whole = file.read_bytes()
    head = whole.index(b"}]}\n") + 4
    flipped = whole[: head + 20] + bytes([whole[head + 20] ^ 1]) + whole[head + 21 :]
    for damaged in b"", whole[:head], whole[:-1], flipped, whole.replace(b'"size":40', b'"size":2'):
        file.write_bytes(damaged)
        assert "synapses.bin" in espalier("export", "run", "--format", "nest", status=2).stderr


def test_without_synapses_on_file_an_export_says_what_to_set(espalier, tmp_path):
    espalier("simulate", save(tmp_path, recording("csv")), "--out", "run")
    espalier("simulate", save(tmp_path, recording("none")), "--out", "run")
    assert not list((tmp_path / "run").glob("synapses.*"))
    assert "record.synapses" in espalier("export", "run", "--format", "csv", status=2).stderr


def test_a_type_without_pre_grows_what_its_dendrites_ask_for(espalier, tmp_path):
    synapse = {"post": "dendrite", "weight": -1}
    spec = {
        "format": 1,
        "network": {
            "defaults": {"population": {"model": "iaf_psc_exp", "size": 10}},
            "populations": {
                "I": {},
                "E": {"target_hz": 1, "elements": {"dendrite": {"growth_rate": 0, "z": 7}}},
            },
            "rewiring": {"synapses": {"spare": synapse}},
        },
        "duration_s": 0.1,
    }
    assert '"pairs"' in espalier("check", save(tmp_path, spec), status=2).stderr
    synapse["pairs"] = [{"from": "I", "to": "E"}]
    assert "nan" not in espalier("check", save(tmp_path, spec)).stdout
    espalier("simulate", save(tmp_path, spec), "--out", "run")
    rows = table(tmp_path / "run/synapses.csv")
    assert [row["source_population"] for row in rows] == ["I"] * 70
    espalier("export", "run", "--format", "csv")
    espalier("simulate", "run/export-csv/network.json", "--out", "again")
    assert table(tmp_path / "again/synapses.csv") == rows


def test_a_spec_that_names_the_binary_file_is_told_to_export_it(espalier, tmp_path):
    spec = recording("binary")
    espalier("simulate", save(tmp_path, spec), "--out", "run")
    spec["network"]["connections"] = [{"file": "run/synapses.bin"}]
    assert "--format csv" in espalier("check", save(tmp_path, spec), status=2).stderr


def test_a_first_releases_campaign_with_a_narrow_kernel_keeps_its_synapses(
    espalier, root, tmp_path
):
    shutil.copytree(root / "tests/fixtures/store-1-kernel", tmp_path, dirs_exist_ok=True)
    assert "all match" in espalier("verify", "out").stdout
    espalier("run", "spec.json", "--out", "out", "--generations", 2)
    espalier("replay", "out")
    assert summary(tmp_path / "out/replay")["costs"] == summary(tmp_path / "out/best")["costs"]
    assert summary(tmp_path / "out/best")["first_release_draws"]


def test_a_first_releases_run_with_a_narrow_kernel_keeps_its_synapses(espalier, root, tmp_path):
    first_releases_export = 0xAC911AE7
    spec = json.loads((root / "tests/fixtures/faults/narrow-kernel.json").read_text())
    spec["network"]["populations"]["E"]["size"] = 300
    spec["network"]["connections"][0].update(indegree=40, kernel={"scale_mm": 0.05})
    espalier("simulate", save(tmp_path, spec), "--out", "run")

    def exported():
        espalier("export", "run", "--format", "csv")
        return zlib.crc32((tmp_path / "run/export-csv/fixed_synapses.csv").read_bytes())

    assert exported() != first_releases_export
    released = summary(tmp_path / "run")
    del released["first_release_draws"]
    (tmp_path / "run/summary.json").write_text(json.dumps(released))
    assert exported() == first_releases_export
