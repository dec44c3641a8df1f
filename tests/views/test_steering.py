"""The dashboard's API: steering, snapshots, playback and following a campaign."""

import csv
import json
import subprocess
import time
from collections import Counter

import pytest

E_AXON = "network.populations.E.elements.axon_ex"


def rows_of(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def wait_for(ask, holds):
    deadline = time.monotonic() + 120
    while not holds(answer := ask()):
        assert time.monotonic() < deadline, answer
        time.sleep(0.02)
    return answer


def finish(board):
    state = board.post("simulation/step", {"seconds": 1e6})
    assert state["status"] == "ok"
    return state


def replayed_trace(board, espalier, tmp_path):
    (tmp_path / "steered.json").write_bytes(board.bytes("simulation/spec"))
    espalier("simulate", "steered.json", "--out", "replay")
    return (tmp_path / "replay/trace.csv").read_bytes()


@pytest.mark.sanitized
def test_a_steered_run_replays_to_the_same_bytes(serve, saved, network, espalier, tmp_path):
    # The clock decides when the last changes land, and at some moments they ignite this network.
    # With 2 ms of refractory time no neuron reaches this limit, so the run always gets to its end.
    board = serve(saved(network | {"limits": {"max_rate_hz": 1000}}))
    board.post("simulation/change", {"set": {"nu": 0.002}})
    board.post("simulation/step", {"seconds": 5})
    board.post("simulation/change", {"set": {f"{E_AXON}.eta_hz": 0.3, "target_e": 8}})
    board.post("simulation/step", {"seconds": 2.3457})
    board.post("simulation/change", {"set": {"network.rewiring.interval_ms": 250}})
    board.post("simulation/change", {"growth": False})
    # These land wherever the playing run happens to be.
    board.post("simulation/play", {"speed": 20, "seconds": 20})
    for change in ({"growth": True}, {"rewiring": False}, {"rewiring": True, "set": {"nu": 7e-4}}):
        time.sleep(0.05)
        board.post("simulation/change", change)
    state = finish(board)

    trace = board.bytes("simulation/trace")
    assert trace == replayed_trace(board, espalier, tmp_path)
    assert state["fitness"] == json.loads((tmp_path / "replay/summary.json").read_text())["fitness"]
    espalier("simulate", "spec.json", "--out", "plain")
    assert trace != (tmp_path / "plain/trace.csv").read_bytes()


def test_a_run_steered_into_a_runaway_replays_to_the_same_end(
    serve, saved, network, espalier, tmp_path
):
    board = serve(saved(network | {"limits": {"max_rate_hz": 40}}))
    assert board.post("simulation/step", {"seconds": 5})["status"] == "paused"
    board.post("simulation/change", {"set": {"target_e": 100, "nu": 0.005}})
    state = board.post("simulation/step", {"seconds": 1e6})
    assert state["status"] == "runaway"

    (tmp_path / "steered.json").write_bytes(board.bytes("simulation/spec"))
    espalier("simulate", "steered.json", "--out", "replay", status=1)
    assert json.loads((tmp_path / "replay/summary.json").read_text())["reason"] == state["reason"]
    assert (tmp_path / "replay/trace.csv").read_bytes() == board.bytes("simulation/trace")


def test_a_change_shows_in_the_curve_and_the_protocol(serve, saved, network):
    board = serve(saved(network))
    board.post("simulation/step", {"seconds": 3})
    state = board.post("simulation/change", {"set": {f"{E_AXON}.growth_rate": 0.004}})
    assert max(state["populations"][0]["elements"][0]["growth"]) == pytest.approx(0.004, rel=1e-3)
    assert board.get("simulation/spec")["protocol"] == [
        {"at_s": 3, "set": {f"{E_AXON}.growth_rate": 0.004}}
    ]


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"set": {"nuu": 1}}, "nu"),
        ({"set": {"neurons": 90}}, "cannot change"),
        ({"set": {"seconds": 90}}, "seconds"),
        ({"set": {"target_e": -1}}, "target_hz"),
        ({"set": {"nu": "fast"}}, "give a number"),
        ({"sett": {}}, "unknown key"),
        (b"[1, 2", "JSON object"),
    ],
)
def test_a_refused_change_changes_nothing(serve, saved, network, body, words):
    board = serve(saved(network))
    before = board.post("simulation/step")
    assert words in board.post("simulation/change", body, status=400)["error"]
    assert board.get("simulation") == before


def test_restart_takes_what_cannot_change_in_a_run(serve, saved, network):
    board = serve(saved(network))
    board.post("simulation/step")
    state = board.post("simulation/restart", {"set": {"neurons": 90}})
    assert (state["time_s"], state["populations"][0]["size"]) == (0, 90)


@pytest.mark.sanitized
def test_a_snapshot_goes_on_in_another_server(serve, saved, network, espalier, tmp_path):
    first, second = serve(saved(network)), serve("spec.json")
    first.post("simulation/step", {"seconds": 4})
    first.post("simulation/change", {"set": {"nu": 0.002}})
    first.post("simulation/step", {"seconds": 6.5})
    first.post("simulation/change", {"set": {"target_e": 6}})
    snapshot = first.bytes("simulation/snapshot")

    second.post("simulation/step", {"seconds": 2})
    for damaged in (snapshot[:-50], b"not a snapshot"):
        assert "snapshot" in second.post("simulation/snapshot", damaged, status=400)["error"]
    assert second.get("simulation")["time_s"] == 2
    assert second.post("simulation/snapshot", snapshot)["time_s"] == 10.5

    assert finish(first)["fitness"] == finish(second)["fitness"]
    whole = first.bytes("simulation/trace")
    assert second.bytes("simulation/trace") == whole
    assert replayed_trace(second, espalier, tmp_path) == whole


def test_playback_has_the_synapses_of_a_run_that_ends_then(
    serve, saved, network, espalier, tmp_path
):
    board = serve(saved(network))
    finish(board)
    espalier("simulate", "spec.json", "--set", "seconds=30", "--out", "half")
    synapses = rows_of(tmp_path / "half/synapses.csv")

    wiring, before = (board.get(f"simulation/wiring?time_s={time_s}") for time_s in (30, 29))
    assert wiring["all"]["standing"] == len(synapses) > 0
    kept, made, deleted = (wiring[key]["total"] for key in ("kept", "made", "deleted"))
    assert before["all"]["standing"] + made - deleted == len(synapses)
    # A synapse can be both made and deleted between two moments.
    assert len(synapses) - made <= kept <= before["all"]["standing"]

    row = synapses[0]
    population = "EI".index(row["target_population"])
    neuron = board.get(
        f"simulation/neuron?time_s=30&population={population}&neuron={row['target']}"
    )
    found = Counter()
    for partner in neuron["partners"]:
        if partner["direction"] == "in":
            found["EI"[partner["population"]], str(partner["neuron"])] += partner["synapses"]
    assert found == Counter(
        (one["source_population"], one["source"])
        for one in synapses
        if (one["target_population"], one["target"]) == (row["target_population"], row["target"])
    )


def test_it_follows_another_process_and_replays_an_individual(
    serve, saved, search, binary, tmp_path
):
    board = serve(saved(search))
    assert board.get("campaign")["campaign"] is None
    with subprocess.Popen([binary, "run", "spec.json", "--threads", "1"], cwd=tmp_path) as runner:
        reply = wait_for(
            lambda: board.get("campaign"), lambda one: (one["campaign"] or {}).get("status") == "ok"
        )
    assert runner.returncode == 0
    rows = rows_of(tmp_path / "runs/small/evaluations.csv")
    assert reply["campaign"]["evaluations"] == len(rows)

    row = [one for one in rows if one["status"] == "ok"][-1]
    board.post("campaign/replay", {key: int(row[key]) for key in ("generation", "individual")})
    assert finish(board)["fitness"] == float(row["fitness"])
    board.post("campaign/replay", {"generation": 99, "individual": 0}, status=404)


def test_it_runs_the_campaign_itself_on_request(serve, saved, search, tmp_path):
    board = serve(saved(search), "--run", "--out", "here")
    wait_for((tmp_path / "here/report.html").exists, bool)
    wait_for(lambda: board.get("campaign")["campaign"]["status"], lambda status: status == "ok")


def test_a_steered_mean_field_replays_to_the_same_bytes(serve, espalier, root, tmp_path):
    dashboard = serve(root / "tests/reference/dense_growth/spec.json", "--engine", "mean_field")
    dashboard.post("simulation/step", {"seconds": 7.3})
    dashboard.post("simulation/change", {"set": {"nu": 0.03}})
    assert dashboard.send("GET", "/api/simulation/snapshot")[0] == 400
    state = dashboard.post("simulation/step", {"seconds": 100})
    assert state["engine"] == "mean_field" and state["mean_field"]["stable"]
    (tmp_path / "replay.json").write_bytes(dashboard.bytes("simulation/spec"))
    espalier("simulate", "replay.json", "--out", "out")
    assert (tmp_path / "out/trace.csv").read_bytes() == dashboard.bytes("simulation/trace")


def test_a_dense_network_plays_back_from_a_sample_with_whole_counts(serve, saved):
    dendrite = {"curve": "linear", "growth_rate": 0.001, "z": 900}
    cells = {"size": 2500, "model": "iaf_psc_delta", "target_hz": 5, "elements": {"d": dendrite}}
    synapse = {"post": "d", "weight": 0.01, "pairs": [{"from": "E", "to": "E"}]}
    network = {"populations": {"E": cells}, "rewiring": {"synapses": {"s": synapse}}}
    server = serve(saved({"network": network, "duration_s": 2}))
    server.post("simulation/step", {"seconds": 0.5})
    wiring = server.get("simulation/wiring")
    assert wiring["all"] == {"standing": 2500 * 900, "made": 2500 * 900, "deleted": 0}
    assert len(wiring["made"]["sample"]) == 200 and min(wiring["populations"][0]["synapses"]) > 900
