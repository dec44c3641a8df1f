"""What a command inherits from a launcher and from OpenMP's settings."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from campaigns import bowl, network, rows, save, shell, started, stored, wait_until

CORES = os.sched_getaffinity(0)
BINDINGS = [{"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads"}, {"OMP_PROC_BIND": "spread"}]
OWN = {
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_pml": "ob1",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMP_NUM_THREADS": "3",
    "SLURM_JOB_ID": "7",
    "MY_OMPI_NOTE": "a=b",
}
several_cores = pytest.mark.skipif(len(CORES) < 2, reason="one core cannot show a binding")


def inherited(espalier, folder, env):
    espalier("simulate", save(folder, shell("env -0 > env; echo 0")), "--out", "out", env=env)
    seen = dict(entry.split("=", 1) for entry in (folder / "env").read_text().split("\0")[:-1])
    return {name: value for name, value in seen.items() if name in env}


@pytest.mark.parametrize(
    "launcher",
    [
        {"OMPI_COMM_WORLD_RANK": "0", "OMPI_MCA_ess": "^singleton", "PMIX_ID": "5.0"},
        {"PMI_RANK": "0", "PMI_JOBID": "5"},
        {"PMIX_RANK": "0", "SLURM_PMIX_MAPPING_SERV": "(vector,(0,1,2))", "SLURM_STEPID": "0"},
        {"SLURM_STEP_ID": "0", "SLURM_STEP_NUM_TASKS": "1"},
    ],
)
def test_a_command_is_no_rank_of_the_job(espalier, tmp_path, launcher):
    assert inherited(espalier, tmp_path, launcher | OWN) == OWN


def test_without_a_launcher_every_mpi_setting_is_the_users(espalier, tmp_path):
    own = OWN | {"OMPI_MCA_rmaps_base_oversubscribe": "1", "PMIX_MCA_ptl": "tcp"}
    assert inherited(espalier, tmp_path, own) == own


def test_commands_side_by_side_are_not_told_to_bind_themselves(espalier, tmp_path):
    assert inherited(espalier, tmp_path, {"OMP_PROC_BIND": "true", "OMP_PLACES": "cores"}) == {}


@several_cores
@pytest.mark.parametrize("binding", BINDINGS)
@pytest.mark.parametrize("allowed", [CORES, {max(CORES)}], ids=["all", "taskset"])
def test_commands_get_the_cores_that_the_process_was_given(binary, tmp_path, binding, allowed):
    mask = "import os; print(sum(1 / (core + 1) for core in os.sched_getaffinity(0)))"
    few = {"method": "random", "population": 4, "generations": 1, "validation_runs": 1}
    spec = save(tmp_path, bowl(command=[sys.executable, "-S", "-c", mask], optimizer=few))

    taskset = "taskset", "-c", ",".join(map(str, allowed))
    with started(tmp_path, *taskset, binary, "run", spec, "--out", "bound", env=binding) as job:
        assert job.wait(timeout=600) == 0
    expected = -sum(1 / (core + 1) for core in allowed)
    assert [float(row["fitness"]) for row in rows(tmp_path / "bound")] == pytest.approx(
        [expected] * 4
    )


@several_cores
@pytest.mark.parametrize("population", [2, 4], ids=["teams", "single threads"])
def test_no_thread_of_a_campaign_stays_bound(binary, tmp_path, population):
    spec = network(method="random", population=population, generations=1000)
    spec["variables"] |= {"scale": 0.04, "seconds": 2}
    words = binary, "run", save(tmp_path, spec), "--out", "out", "--threads", 4
    with started(tmp_path, *words, env={"OMP_PROC_BIND": "true"}) as job:

        def all_free():
            assert job.poll() is None
            try:
                threads = [int(task.name) for task in Path(f"/proc/{job.pid}/task").iterdir()]
                return len(threads) > 1 and all(os.sched_getaffinity(t) == CORES for t in threads)
            except ProcessLookupError:
                return False

        wait_until(lambda: stored(tmp_path / "out") >= 2 * population)
        wait_until(all_free, patience_s=30)


@several_cores
@pytest.mark.parametrize("binding", BINDINGS[:2])
def test_python_keeps_its_cores(binary, binding):
    package = binary.parents[1] / "python"
    if not list(package.glob("espalier/_core*")):
        pytest.skip("built without the Python package")
    script = "import espalier, os; print(sorted(os.sched_getaffinity(0)))"
    env = os.environ | binding | {"PYTHONPATH": str(package)}
    assert subprocess.check_output([sys.executable, "-c", script], env=env, text=True) == (
        f"{sorted(CORES)}\n"
    )


@several_cores
@pytest.mark.parametrize("binding", BINDINGS)
def test_a_campaign_counts_the_same_cores_with_a_binding(espalier, tmp_path, binding):
    spec = save(tmp_path, network())
    assert espalier("check", spec, env=binding).stdout == espalier("check", spec).stdout
