"""Runs under a real Slurm, whose two nodes are network namespaces."""

import contextlib
import csv
import subprocess
import time

import pytest

# Nothing outside the two namespaces can reach the daemons, so they go without authentication.
CONFIGURATION = """
ClusterName=mupi
SlurmctldHost={controller}({address})
SlurmUser=root
AuthType=auth/none
CredType=cred/none
StateSaveLocation={folder}/state
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/%n/slurmd.pid
SlurmdSpoolDir={folder}/%n
TmpFS={folder}/%n
MailProg=/bin/true
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
{nodes}
PartitionName=all Nodes=ALL Default=YES
"""


def wait_until(is_so, failure):
    deadline = time.monotonic() + 180
    while not is_so():
        assert time.monotonic() < deadline, failure
        time.sleep(0.2)


@pytest.fixture(scope="module")
def slurm(hosts, run):
    """slurm(*command, **environment) runs one of Slurm's commands on the first node."""
    first = hosts.names[0]
    configuration = hosts.folder / "slurm.conf"
    configuration.write_text(CONFIGURATION.format(
        controller=first, address=hosts.addresses[first], folder=hosts.folder,
        nodes="\n".join(f"NodeName={name} NodeAddr={address} CPUs=2"
                        for name, address in hosts.addresses.items())))
    # Slurm insists on a plugin, and this one starts where no control groups are mounted.
    (hosts.folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")

    def call(*command, check=True, **environment):
        return run(hosts.command(first, command, SLURM_CONF=configuration, **environment),
                   check=check)

    def start(host, daemon):
        # All in a PID namespace end with its first process, which ends with its input.
        words = ["unshare", "--pid", "--fork", "--mount-proc", "sh", "-c", f"{daemon} -D & cat"]
        with open(hosts.folder / f"{host}-{daemon}.log", "w") as log:
            return subprocess.Popen(hosts.command(host, words, SLURM_CONF=configuration),
                                    stdin=subprocess.PIPE, stdout=log, stderr=log)

    with contextlib.ExitStack() as daemons:
        daemons.enter_context(start(first, "slurmctld"))
        for host in hosts.names:
            daemons.enter_context(start(host, "slurmd"))
        wait_until(lambda: call("sinfo", "-h", "--format=%D %t", check=False).lines == ["2 idle"],
                   f"Slurm did not start; see {hosts.folder}")
        yield call


@pytest.mark.parametrize("tasks, layout, transport", [
    (2, "block", "shm"), (4, "block", "shm"), (4, "cyclic", "shm"), (3, "block", "mpi")])
def test_srun_changes_no_byte(slurm, simulation, reference, tasks, layout, transport):
    run = slurm("srun", "--mpi=pmix", "-N", 2, "-n", tasks, "--distribution", layout,
                *simulation("--transport", transport))
    assert run.stdout == reference
    assert f"13 ranks on {tasks} workers" in run.stderr


def test_srun_without_pmix_is_told_to_use_it(slurm, simulation):
    run = slurm("srun", "--mpi=none", "-N", 2, *simulation(), check=False)
    assert run.returncode != 0
    assert "--mpi=pmix" in run.stderr


@pytest.mark.parametrize("transport", ["shm", "mpi"])
def test_the_workers_of_a_node_share_its_memory_limit(slurm, build, bin_dir, transport):
    hungry = build("../../libmupi/process/programs/hungry.c")
    run = slurm("srun", "--mpi=pmix", "-N", 2, "-n", 4, bin_dir / "mupirun", "-np", 600,
                "--transport", transport, "--memory-limit", "200MiB", hungry, "late", check=False)
    assert run.returncode == 1
    assert "and may use 200 MiB" in run.stderr


def test_the_slurm_script_sweeps_on_all_tasks_of_its_job(slurm, root, bin_dir, tmp_path):
    (tmp_path / "jobs").symlink_to(root / "jobs")
    slurm("env", "--chdir", tmp_path, "sbatch", "--nodes=2", "--ntasks-per-node=2",
          "--output=sweep.csv", "--error=/dev/null", "jobs/paper_sweep.slurm", MUPI_BIN=bin_dir)
    # sbatch --wait would look only after 2, 10 and 42 seconds.
    wait_until(lambda: not slurm("squeue", "-h").lines, "the job did not end")
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert [int(row["ranks"]) for row in rows] == [128, 128, 512, 512, 1024, 1024, 4096, 4096]
