"""A program's mistakes are reported with their rank, time, call and argument."""

import pytest


@pytest.fixture(scope="module")
def mistakes(build):
    return build("programs/mistakes.c", flags=["-pthread"])


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("mistake", "exit_code", "message"),
    [
        (
            "bad_rank",
            6,
            "rank 1 at 2 ms: MPI_Send: dest is 7, but the ranks go from 0 to 1 (MPI_ERR_RANK)",
        ),
        (
            "truncation",
            15,
            "MPI_Sendrecv: the message from rank 1 with tag 5 is truncated: it has 8 bytes, "
            "and the buffer holds 4 (MPI_ERR_TRUNCATE)",
        ),
        ("bad_query", 3, "MPI_Type_size: type is MPI_DATATYPE_NULL"),
        ("spawn", 52, "mupi does not support MPI_Comm_spawn (MPI_ERR_UNSUPPORTED_OPERATION)"),
        ("abort", 42, "rank 1 at 2 ms called MPI_Abort with code 42"),
        ("early", 1, "MPI_Barrier was called before MPI_Init"),
        ("late", 1, "MPI_Barrier was called after MPI_Finalize"),
    ],
)
def test_a_fatal_mistake_ends_the_run(mupirun, mistakes, workers, mistake, exit_code, message):
    run = mupirun(mistakes, mistake, workers=workers, check=False)
    assert message in run.stderr
    assert run.returncode == exit_code


def test_stale_and_foreign_handles_get_their_error_class(mupirun, mistakes):
    assert mupirun(mistakes, "bad_handles").lines == ["passed"]


def test_the_tool_interface_has_no_variables(mupirun, mistakes):
    assert mupirun(mistakes, "tools").lines == ["passed"]


def test_any_thread_may_ask_about_threads_and_time(mupirun, mistakes):
    run = mupirun(mistakes, "asking_thread")
    assert run.lines == ["main 0, initialised 1, level 3, time 0.002"]
