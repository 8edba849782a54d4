import pytest


@pytest.fixture(scope="module")
def waits(build):
    return build("programs/waits.cpp", flags=["-std=c++20", "-pthread"])


@pytest.fixture(scope="module")
def callers(build):
    return build("programs/callers.c", flags=["-pthread"])


def outcomes(run):
    return [(int(line.split()[0]), float(line.split()[1])) for line in run.lines]


SCENES = [
    ("joins", 0, 30),
    ("mutex", 321, 31),
    ("readers", 0, 20),
    ("condition", 2, 25),
    ("future", 7, 50),
    ("barriers", 1, 60),
    ("semaphore", 0, 20),
    ("once", 2, 19),
    ("c11", 4, 20),
    ("spins", 1, 15),
    ("yields", 1, 15),
    ("polls_a_lock", 1, 15),
    ("cancels", 224, 10),
    ("background_write", 1024, 0),
]


@pytest.mark.parametrize("scene, result, milliseconds", SCENES)
def test_waits_carry_time_between_threads(waits, mupirun, scene, result, milliseconds):
    run = mupirun(waits, scene, ranks=3, options=["--threads-per-rank", "4"])
    assert outcomes(run) == [(result, pytest.approx(milliseconds, abs=0.01))] * 3


@pytest.mark.parametrize("scene, result", [each[:2] for each in SCENES])
def test_they_give_the_same_results_with_measured_time(waits, mupirun, scene, result):
    run = mupirun(waits, scene, compute="measured", options=["--threads-per-rank", "4"])
    assert [each[0] for each in outcomes(run)] == [result] * 2


@pytest.mark.parametrize("scene, result", [("pipes", 256), ("background_read", ord("A"))])
def test_a_wait_in_the_kernel_holds_up_no_other_thread(waits, mupirun, scene, result):
    assert outcomes(mupirun(waits, scene)) == [(result, pytest.approx(10, rel=0.1))] * 2


def test_threads_share_one_core_by_default(waits, mupirun):
    assert outcomes(mupirun(waits, "joins")) == [(0, 60)] * 2


def test_any_thread_may_end_its_rank(waits, mupirun):
    run = mupirun(waits, "exits", ranks=3, check=False)
    assert (run.returncode, run.report["finished_ranks"]) == (3, 3)


def test_threads_that_wait_for_each_other_are_a_deadlock(waits, mupirun):
    run = mupirun(waits, "deadlocks", check=False)
    assert run.report["outcome"] == "deadlock"
    assert "pthread_join" in run.stderr


def test_an_overflow_of_a_threads_stack_is_named(waits, mupirun):
    run = mupirun(waits, "overflows", check=False)
    assert "stack overflow in a thread of rank 0" in run.stderr and "OMP_STACKSIZE" in run.stderr


@pytest.mark.parametrize("scene", ["plain", "ticking"])
@pytest.mark.parametrize("options", [[], ["--threads-per-rank", "3", "--topology", "torus"]])
def test_threads_call_mpi_at_once_in_one_order(callers, agrees_with_native, scene, options):
    agrees_with_native(callers, scene, ranks=5, options=options,
                       keep=lambda line: not line.startswith("order"))


def test_a_thread_that_waits_in_mpi_holds_up_no_other(callers, mupirun):
    run = mupirun(callers, "overlap", workers=2, options=["--latency", "50us"])
    assert run.lines == ["received at 1050 us"] * 2 + ["worked until 2000 us"] * 2


def test_a_rank_is_in_mpi_while_any_of_its_threads_is(callers, mupirun, tmp_path):
    options = ["--latency", "50us", "--profile", "--trace", tmp_path / "trace.json"]
    sites = mupirun(callers, "overlap", options=options).report["profile"]["sites"]
    assert sites[0]["call"] == "MPI_Recv"
