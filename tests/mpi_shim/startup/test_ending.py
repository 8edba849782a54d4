"""An exit concerns one rank, and a fault the whole run."""

import pytest

STARTED = [f"{rank}: started" for rank in range(4)]


@pytest.fixture
def end(build, mupirun):
    def run_mode(mode, workers):
        return mupirun(build("programs/ending.c"), mode, ranks=4, workers=workers, check=False)

    return run_mode


def test_exit_and_its_handlers_concern_one_rank(build, agrees_with_native):
    native = agrees_with_native(build("programs/ending.c"), "exit", collectives=("leader",))
    assert {"0: atexit", "2: went on", "3: on_exit 0"} <= set(native.lines)
    assert not {"0: went on", "1: atexit"} & set(native.lines)


@pytest.mark.parametrize("workers", [1, 4])
class TestOnAnyWorkers:
    def test_the_lowest_failed_rank_gives_the_exit_code(self, end, workers):
        run = end("codes", workers)
        assert run.returncode == 12
        assert {"0: went on", "3: on_exit 13"} <= set(run.lines)

    def test_abort_keeps_what_was_printed_until_then(self, end, workers):
        run = end("abort", workers)
        assert run.returncode == 42
        assert run.lines == [*STARTED, "2: last words"]
        assert "rank 2" in run.stderr and "MPI_Abort" in run.stderr

    def test_leaving_without_finalize_is_an_error(self, end, workers):
        run = end("unfinalized", workers)
        assert run.returncode == 1
        assert "rank 1" in run.stderr and "without calling MPI_Finalize" in run.stderr

    def test_a_deadlock_is_reported(self, end, workers):
        run = end("deadlock", workers)
        assert (run.returncode, run.lines) == (1, STARTED)
        assert "deadlock" in run.stderr and "MPI_Finalize" in run.stderr

    def test_exec_before_finalize_is_an_error_too(self, end, workers):
        run = end("exec", workers)
        assert run.returncode == 1
        assert "rank 1" in run.stderr and "without calling MPI_Finalize" in run.stderr


@pytest.mark.parametrize("compute, workers", [("none", 2), ("measured", 1)])
def test_abort_ends_a_rank_that_spins_on_the_same_worker(build, mupirun, compute, workers):
    run = mupirun(build("programs/ending.c"), "abort_beside_spin", ranks=4, workers=workers,
                  compute=compute, check=False)
    assert run.returncode == 42
    assert "1: last words" in run.stdout and "MPI_Abort" in run.stderr


def test_a_killed_worker_ends_the_others(end):
    run = end("killed", 4)
    assert run.returncode == 128 + 9
    assert "worker 3 was ended by signal 9" in run.stderr
    assert "0: started" in run.lines


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("way, code, lines, message", [
    ("errx", 3, ["handler"], "no input"),
    ("error", 3, ["handler"], "no input"),
    ("argp", 64, ["handler"], "unrecognized option"),
    ("syscall", 3, [], ""),
    ("exec", 3, ["replaced"], ""),
    ("pthread_exit", 0, ["cleanup", "thread", "handler"], ""),
])
def test_every_way_out_ends_only_its_rank(build, mupirun, workers, way, code, lines, message):
    run = mupirun(build("programs/ways_out.c"), way, ranks=4, workers=workers, check=False)
    assert run.returncode == code and message in run.stderr
    assert [line[2:] for line in run.lines if line[0] == "1"] == lines
    assert [line for line in run.lines if line[0] != "1"] == [
        f"{rank} {text}" for rank in (0, 2, 3) for text in ("went on", "handler")]


def test_a_rank_cannot_become_another_mpi_program(build, mupirun):
    run = mupirun(build("programs/ways_out.c"), "again", check=False)
    assert run.returncode == 1 and "which starts an MPI program" in run.stderr
