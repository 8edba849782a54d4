"""Runs under a real Slurm, whose two nodes are network namespaces."""

import contextlib
import csv
import re
import subprocess
import time
import warnings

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


# About one start in a hundred on two nodes fails, with any MPI program: Slurm's PMIx lets one node
# out of MPI_Init early, and its first message crashes a task on the other. The handlers that print
# these are Open MPI's and UCX's, which a worker replaces before it simulates. A step can also stay
# for ever.
CRASHED_IN_MPI_INIT = re.compile(r"\*\*\* Process received signal \*\*\*|\(ompi_mpi_init\+")
PATIENCE_SECONDS = 60
TIMED_OUT = 124


class Slurm:
    def __init__(self, hosts, run):
        self.hosts = hosts
        self.run = run
        self.daemons = contextlib.ExitStack()
        # PMIx's default store has a lock in shared memory, which a killed task may leave locked.
        self.environment = {"SLURM_CONF": hosts.folder / "slurm.conf", "PMIX_MCA_gds": "hash"}
        first = hosts.names[0]
        self.environment["SLURM_CONF"].write_text(CONFIGURATION.format(
            controller=first, address=hosts.addresses[first], folder=hosts.folder,
            nodes="\n".join(f"NodeName={name} NodeAddr={address} CPUs=2"
                            for name, address in hosts.addresses.items())))
        # Slurm insists on a plugin, and this one starts where no control groups are mounted.
        (hosts.folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")

    def call(self, *command, **environment):
        """Runs a command on the first node."""
        words = ["timeout", "--kill-after=5", PATIENCE_SECONDS, *command]
        return self.run(
            self.hosts.command(self.hosts.names[0], words, **self.environment, **environment),
            check=False, timeout=2 * PATIENCE_SECONDS)

    def start_daemon(self, host, daemon):
        # All in a PID namespace end with its first process, which ends with its input.
        words = ["unshare", "--pid", "--fork", "--mount-proc", "sh", "-c", f"{daemon} -Dc & cat"]
        with open(self.hosts.folder / f"{host}-{daemon}.log", "a") as log:
            self.daemons.enter_context(subprocess.Popen(
                self.hosts.command(host, words, **self.environment),
                stdin=subprocess.PIPE, stdout=log, stderr=log))

    def start_afresh(self):
        self.daemons.close()
        self.start_daemon(self.hosts.names[0], "slurmctld")
        for host in self.hosts.names:
            self.start_daemon(host, "slurmd")
        deadline = time.monotonic() + 180
        while self.call("sinfo", "-h", "--format=%D %t").lines != ["2 idle"]:
            assert time.monotonic() < deadline, f"Slurm did not start; see {self.hosts.folder}"
            time.sleep(0.2)

    def launch(self, *command, **environment):
        """Runs a job, and again after one of the two failures above. A third is returned."""
        for _ in range(2):
            run = self.call(*command, **environment)
            if not (CRASHED_IN_MPI_INIT.search(run.stderr) or run.returncode in (TIMED_OUT, 137)):
                return run
            warnings.warn(f"Slurm is restarted after exit code {run.returncode}:\n{run.stderr}")
            self.start_afresh()
        return self.call(*command, **environment)


@pytest.fixture(scope="module")
def slurm(hosts, run):
    """slurm(*command, **environment) runs a job from the first node."""
    cluster = Slurm(hosts, run)
    with cluster.daemons:
        cluster.start_afresh()
        yield cluster.launch


@pytest.mark.parametrize("tasks, layout, transport", [
    (2, "block", "shm"), (4, "block", "shm"), (4, "cyclic", "shm"), (3, "block", "mpi")])
def test_srun_changes_no_byte(slurm, simulation, reference, tasks, layout, transport):
    run = slurm("srun", "--mpi=pmix", "-N", 2, "-n", tasks, "--distribution", layout,
                *simulation("--transport", transport))
    assert (run.returncode, run.stdout) == (0, reference), run.stderr
    assert f"13 ranks on {tasks} workers" in run.stderr


def test_srun_without_pmix_is_told_to_use_it(slurm, simulation):
    run = slurm("srun", "--mpi=none", "-N", 2, *simulation())
    assert run.returncode != 0
    assert "--mpi=pmix" in run.stderr


@pytest.mark.parametrize("transport", ["shm", "mpi"])
def test_the_workers_of_a_node_share_its_memory_limit(slurm, build, bin_dir, transport):
    hungry = build("../../libmupi/process/programs/hungry.c")
    run = slurm("srun", "--mpi=pmix", "-N", 2, "-n", 4, bin_dir / "mupirun", "-np", 600,
                "--transport", transport, "--memory-limit", "200MiB", hungry, "late")
    assert run.returncode == 1
    assert "and may use 200 MiB" in run.stderr


def test_the_slurm_script_sweeps_on_all_tasks_of_its_job(slurm, root, bin_dir, tmp_path):
    (tmp_path / "jobs").symlink_to(root / "jobs")
    # sbatch --wait would look only after 2, 10 and 42 seconds.
    run = slurm("env", "--chdir", tmp_path, "sh", "-ec", """
        sbatch --nodes=2 --ntasks-per-node=2 --output=sweep.csv --error=log jobs/paper_sweep.slurm
        while [ -n "$(squeue -h)" ]; do sleep 0.2; done
        cat log >&2""", MUPI_BIN=bin_dir)
    assert run.returncode == 0, run.stderr
    rows = list(csv.DictReader((tmp_path / "sweep.csv").read_text().splitlines()))
    assert [int(row["ranks"]) for row in rows] == [128, 128, 512, 512, 1024, 1024, 4096, 4096]
