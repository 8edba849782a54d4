"""Whom a collective holds back, what it sends between workers, and how a mismatch ends the run."""

import re

import pytest

FLAT = ["--latency", "1us", "--bandwidth", "8GB/s"]
each_mode = pytest.mark.parametrize("mode", ["leader", "messages"])


@pytest.fixture(scope="module")
def scenario(build, mupirun):
    program = build("programs/scenarios.c")

    def run(*arguments, mode="leader", options=FLAT, **keywords):
        return mupirun(program, *arguments, options=["--collectives", mode, *options], **keywords)

    return run


def microseconds_by_rank(run):
    return [time for _, time in sorted((int(line.split()[1]), float(line.split()[2]))
                                       for line in run.lines)]


def test_only_the_butterfly_sends_more_between_workers_as_lambda_grows(scenario):
    def events(mode, ranks_a_worker):
        run = scenario("barriers", 3, mode=mode, ranks=4 * ranks_a_worker, workers=4)
        return run.report["remote_events"]

    # Each of 4 workers sends in 2 steps, in 3 barriers and in MPI_Finalize. In MPI_Init, 3 tell the
    # first and get an answer.
    assert [events("leader", each) for each in (1, 128, 1024)] == [4 * 2 * 4 + 3 * 2] * 3
    few, more, most = (events("messages", each) for each in (1, 128, 1024))
    assert (more - few, most - few) == (127 * 4 * 2 * 3, 1023 * 4 * 2 * 3)


def test_the_summary_says_which_method_carried_the_calls(scenario):
    run = scenario("overlap", ranks=7, workers=3)
    assert run.report["collective_calls"] == {"leader": 2, "messages": 1}
    assert "collectives 2 by leaders and 1 as messages" in run.stderr


@each_mode
def test_a_collective_of_one_rank_costs_nothing(scenario, mode):
    assert scenario("barriers", 3, mode=mode, ranks=1).report["virtual_picoseconds"] == 0


@each_mode
@pytest.mark.parametrize("call", ["bcast", "scatter", "reduce", "gather"])
def test_a_rooted_collective_does_not_wait_for_a_late_receiver(scenario, mode, call):
    *others, late = microseconds_by_rank(scenario("late", call, mode=mode, ranks=8, workers=3))
    assert others[1 if call in ("reduce", "gather") else 0] == 0
    assert max(others) < 2.01
    assert late == 1000


@each_mode
def test_a_barrier_waits_for_a_late_rank(scenario, mode):
    times = microseconds_by_rank(scenario("late", "barrier", mode=mode, ranks=8, workers=3))
    assert min(times[:-1]) >= 1001
    assert max(times) == 1003


@each_mode
def test_a_machine_can_fix_the_time_of_a_barrier(scenario, mode, tmp_path):
    machine = tmp_path / "machine.toml"
    machine.write_text('format_version = 1\nbarrier_time = "1.5us"\n'
                       '[network]\nlatency = "1us"\nbandwidth = "1GB/s"\n')
    run = scenario("late", "barrier", mode=mode, ranks=8, workers=3, options=["--machine", machine])
    assert microseconds_by_rank(run) == [1001.5] * 8


@each_mode
def test_nonblocking_collectives_progress_while_ranks_compute(scenario, mode):
    run = scenario("overlap", mode=mode, ranks=7, workers=3)
    assert run.lines == [f"right {rank} 1000.000" for rank in range(7)]


@each_mode
@pytest.mark.parametrize("call", ["bcast", "reduce", "scatterv"])
def test_a_stream_of_rooted_collectives_runs_in_bounded_memory(scenario, mode, call):
    report = scenario("stream", call, mode=mode, ranks=3, workers=2).report
    assert report["peak_memory_bytes"] < 100 << 20, "each rank's data comes to 312 MiB"
    assert report["virtual_seconds"] == pytest.approx(40_000 * 8192 / 8e9, rel=0.001)


@each_mode
def test_polling_for_a_nonblocking_barrier_is_alike_on_any_workers(scenario, mode):
    runs = [scenario("consensus", mode=mode, ranks=23, workers=workers) for workers in (1, 2, 7)]
    assert len({run.stdout for run in runs}) == 1
    assert sum(line.startswith("from") for line in runs[0].lines) == 23


@each_mode
def test_a_user_operation_runs_with_the_globals_of_a_live_rank(scenario, mode):
    assert scenario("user", mode=mode, ranks=100, workers=5).lines == ["100"] * 100


MISMATCHES = {
    "kind": r"rank [0-4] called MPI_Barrier, but rank 5 called MPI_Reduce \(collective number 2 on",
    "root": r"rank [0-4] called MPI_Bcast with root 5, but rank 5 called MPI_Bcast with root 1",
    "operation": r"rank [0-4] called MPI_Allreduce with MPI_SUM, but rank 5 .* with MPI_MAX",
    "size": r"rank [0-4] called MPI_Allreduce with a size of 4 bytes, but rank 5 .* of 8 bytes",
    "block": r"in MPI_Gatherv, rank 0 expected a size of 4 bytes from rank 5, which sent 8 bytes",
}


@each_mode
@pytest.mark.parametrize("workers", [1, 3, 6])
@pytest.mark.parametrize("what", MISMATCHES)
def test_a_mismatch_ends_the_run_and_names_both_ranks(scenario, mode, workers, what):
    run = scenario("mismatch", what, mode=mode, ranks=6, workers=workers, check=False)
    assert run.returncode == 1
    assert re.search(rf"mismatched collectives at [\d.]+ .s: {MISMATCHES[what]}", run.stderr)
    assert "rank 5 is ready" in run.lines


@each_mode
@pytest.mark.parametrize("call", ["reduce", "gather"])
def test_a_rank_waits_for_its_children_in_the_tree(scenario, mode, call):
    # Rank 7 is the root and comes late. Ranks 0, 2 and 4 pass on the data of others.
    times = microseconds_by_rank(scenario("late", call, mode=mode, ranks=8, workers=3))
    assert [round(time) for time in times[:7]] == [2, 0, 1, 0, 1, 0, 0]


@each_mode
@pytest.mark.parametrize("algorithm", ["pipeline", "binary"])
def test_the_depth_of_any_tree_is_not_profiled_as_waiting(scenario, mode, algorithm):
    options = [*FLAT, "--profile", "--algorithm", f"bcast={algorithm}"]
    run = scenario("late", "bcast", mode=mode, ranks=12, options=options)
    site, = (site for site in run.report["profile"]["sites"] if site["call"] == "MPI_Bcast")
    assert site["communicating_seconds"] > 0
    assert site["waiting_seconds"] == 0
