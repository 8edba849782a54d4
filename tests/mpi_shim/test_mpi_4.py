"""The calls of MPI 4 that Open MPI 5 has give the same results under mupi."""

import pytest

pytestmark = pytest.mark.open_mpi(5)

MACHINES = {
    "eager": [],
    "rendezvous": ["--eager-limit", "0"],
    "routed": ["--topology", "torus", "--ranks-per-node", "2"],
}


@pytest.mark.parametrize("machine", MACHINES)
@pytest.mark.parametrize("source", ["partitioned.c", "mpi_4_calls.c"])
def test_a_program_agrees_with_open_mpi(build, agrees_with_native, source, machine):
    agrees_with_native(build(f"programs/{source}"), options=MACHINES[machine],
                       keep=lambda line: not line.startswith("hint"))


def test_a_nonblocking_duplicate_keeps_its_hints(build, mupirun):
    """Open MPI 5.0 does not give them back."""
    assert mupirun(build("programs/mpi_4_calls.c")).lines.count("hint true") == 2


@pytest.mark.parametrize("flags", [[], ["-DF08"]], ids=["mpi", "mpi_f08"])
def test_fortran_agrees_with_open_mpi(build, agrees_with_native, flags):
    agrees_with_native(build("programs/mpi_4_calls.F90", flags=flags))


@pytest.mark.parametrize("arguments", [[], ["world"]], ids=["alone", "around MPI_Init"])
def test_sessions_agree_with_open_mpi(build, agrees_with_native, arguments):
    """Open MPI orders the ranks of a node in a way of its own."""
    agrees_with_native(build("programs/sessions.c"), *arguments, ranks=5, options=["-N", "5"],
                       keep=lambda line: "in mpix://SHARED" not in line)


def test_the_shared_process_set_is_the_simulated_node(build, mupirun):
    run = mupirun(build("programs/sessions.c"), ranks=6, workers=2, options=["-N", "4"])
    places = [line.split()[2] for line in sorted(run.lines) if "in mpix://SHARED" in line]
    assert places == list("012301")


@pytest.mark.parametrize(
    ("mistake", "exit_code", "message"),
    [
        ("set", 13, 'there is no process set "x" (MPI_ERR_ARG)'),
        ("leader", 13, "local_leader is 9, which is not in its group"),
        ("finalize", 16, "MPI_Finalize: only a session is open"),
        ("null", 78, "is MPI_SESSION_NULL, which this call does not take (MPI_ERR_SESSION)"),
        ("late", 1, "MPI_Group_size was called before MPI_Init"),
    ],
)
def test_a_mistake_with_a_session_is_named(build, mupirun, mistake, exit_code, message):
    run = mupirun(build("programs/session_mistakes.c"), mistake, check=False)
    assert message in run.stderr
    assert run.returncode == exit_code


@pytest.mark.parametrize("machine", MACHINES)
def test_partitions_follow_the_standard_in_harder_cases(build, mupirun, machine):
    program = build("programs/partitioned.c")
    one, three = (mupirun(program, "more", ranks=4, workers=workers, options=MACHINES[machine])
                  for workers in (1, 3))
    assert len(one.lines) == 4 * 6
    assert one.report["virtual_picoseconds"] == three.report["virtual_picoseconds"]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_partition_leaves_when_it_is_ready(build, mupirun, workers):
    run = mupirun(build("programs/partition_times.c"), workers=workers,
                  options=["--latency", "5us", "--bandwidth", "100MB/s"])
    assert run.lines == ["1015", "2015", "3015"]


def test_a_partition_that_is_never_ready_is_a_deadlock(build, mupirun):
    run = mupirun(build("programs/partition_times.c"), "never", check=False)
    assert run.returncode != 0
    assert "deadlock" in run.stderr and "in MPI_Wait from 0, tag 9" in run.stderr
