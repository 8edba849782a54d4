"""The same bytes come out whatever carries the events: rings, Open MPI, or both, on two hosts."""

import pytest

FLOOD = "../../libmupi/p2p/programs/flood.c"


@pytest.fixture(scope="module")
def two_hosts(hosts, run, open_mpi_major):
    """launch(workers_on_each, *command) runs under mpirun on both hosts."""
    # If it may oversubscribe, the later launcher puts all ranks on the first host.
    remote_shell = {4: {"OMPI_MCA_plm": "rsh", "OMPI_MCA_plm_rsh_agent": hosts.agent},
                    5: {"PRTE_MCA_plm": "ssh", "PRTE_MCA_plm_ssh_agent": hosts.agent,
                        "PRTE_MCA_rmaps_default_mapping_policy": "slot"}}

    def launch(workers, *command):
        slots = ",".join(f"{host}:{count}" for host, count in zip(hosts.names, workers))
        words = ["mpirun", "--host", slots, "-np", sum(workers), *command]
        return run(hosts.command(hosts.names[0], words, **remote_shell[open_mpi_major]))

    assert sorted(launch((1, 1), "hostname").lines) == sorted(hosts.names)
    return launch


@pytest.mark.parametrize("workers", [2, 3])
def test_open_mpi_as_the_transport_changes_no_byte(races, mupirun, native_environment, reference,
                                                   workers):
    run = mupirun(races, ranks=13, workers=workers, options=["--transport", "mpi"],
                  env=native_environment)
    assert (run.stdout, run.report["workers"]) == (reference, workers)


def test_each_process_of_a_launcher_is_one_worker(mpirun, simulation, reference):
    run = mpirun(*simulation(), ranks=3)
    assert run.stdout == reference
    assert "13 ranks on 3 workers" in run.stderr


@pytest.mark.parametrize("workers, transport", [((1, 1), "shm"), ((2, 2), "shm"), ((1, 2), "mpi")])
def test_two_hosts_change_no_byte(two_hosts, simulation, reference, workers, transport):
    run = two_hosts(workers, *simulation("--transport", transport))
    assert run.stdout == reference
    assert f"on {sum(workers)} workers" in run.stderr


@pytest.mark.parametrize("case, ranks", [("named", 2), ("all-to-all", 16)])
def test_floods_over_open_mpi_stay_bounded(build, mupirun, native_environment, case, ranks):
    run = mupirun(build(FLOOD), case, ranks=ranks, workers=2, options=["--transport", "mpi"],
                  env=native_environment)
    assert run.lines == ["32768 messages in order"]
    assert run.report["peak_memory_bytes"] < 256 << 20


@pytest.mark.parametrize("options, message", [
    (["-np", 1], "started 2 workers for only 1 rank"),
    (["-np", 8, "--workers", 4], "leave out --workers"),
])
def test_options_that_contradict_the_launcher_are_refused(run, bin_dir, options, message):
    refusal = run([bin_dir / "mupirun", *options, bin_dir / "picalc"], check=False,
                  env={"SLURM_STEP_NUM_TASKS": 2})
    assert refusal.returncode != 0
    assert message in refusal.stderr


def test_phold_is_the_same_on_any_workers_and_transport(run, mpirun, bin_dir):
    phold = bin_dir.parent / "bench/phold"
    model = [4099, 4, 0.5, 1, 0.1, 5]
    outputs = [run([phold, workers, *model]) for workers in (1, 3)] + [mpirun(phold, "mpi", *model)]
    assert len({output.stdout.split(", ", 1)[1] for output in outputs}) == 1
