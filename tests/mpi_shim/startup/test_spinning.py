"""A rank that spins on a shared window gives way, and goes on when the store has been made."""

import pytest

WAITS = ["bare", "pause", "yield", "sync"]


@pytest.fixture
def times(build, mupirun):
    """The time that each of four ranks prints."""

    def simulate(*arguments, flags=(), options=(), **keywords):
        run = mupirun(build("programs/spinning.c", flags=flags), *arguments, ranks=4,
                      options=["--ranks-per-node", "4", *options], **keywords)
        return [float(line.split()[1]) for line in sorted(run.lines)]

    return simulate


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("wait", WAITS)
def test_a_token_takes_a_poll_or_two_to_pass(times, wait, workers):
    assert max(times(wait, "ring", 50, workers=workers)) < 200 * 2e-6


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("writer", [0, 3])
@pytest.mark.parametrize("delay", ["sleep", "charge"])
@pytest.mark.parametrize("wait", WAITS)
def test_a_spinner_goes_on_just_after_the_store(times, wait, delay, writer, workers):
    ends = times(wait, delay, writer, workers=workers)
    assert ends[writer] == pytest.approx(5e-3, abs=1e-4)
    assert all(0 <= end - ends[writer] + 1e-6 < 2e-4 for end in ends), ends


# Measured times vary, so these ask only that the wait is nearer to the store than to the start or
# the end of the writer's work.
@pytest.mark.parametrize("workers, writer, size", [(1, 0, 1024), (1, 3, 1 << 20), (2, 0, 1024)])
@pytest.mark.parametrize("delay", ["sleep", "compute"])
@pytest.mark.parametrize("wait", WAITS)
def test_the_same_with_measured_time(times, wait, delay, workers, writer, size):
    ends = times(wait, delay, writer, size, workers=workers, compute="measured")
    assert ends == pytest.approx([ends[writer]] * 4, rel=0.4)


def test_code_that_is_not_optimised_is_seen_to_spin(times):
    assert times("bare", "sleep", 0, flags=["-O0"]) == pytest.approx([5.1e-3] * 4, abs=1.5e-4)


@pytest.mark.parametrize("flags", [["-O0"], ["-O2"]])
def test_computing_on_the_window_is_not_taken_for_a_spin(times, flags):
    steps = 20_000_000
    assert times("bare", "count", steps, flags=flags) == times("bare", "count", 0, flags=flags)
    # No processor stores and loads again in a tenth of a nanosecond.
    assert min(times("bare", "count", steps, flags=flags, compute="measured")) > steps * 1e-10


@pytest.mark.parametrize("wait", ["bare", "yield"])
def test_a_wait_for_a_thread_lasts_until_its_store(times, wait):
    assert times(wait, "thread") == pytest.approx([0.01] * 4, rel=0.02)


@pytest.mark.parametrize("collectives", ["leader", "messages"])
def test_the_timer_leaves_a_reduction_whole(times, collectives):
    options = ["--collectives", collectives]
    assert times("bare", "reduce", compute="measured", options=options) == [6] * 4


def test_the_timer_cuts_no_wait_short(times):
    assert times("bare", "poll", compute="measured") == [0] * 4


def test_a_spin_for_nothing_meets_the_time_limit(build, mupirun):
    run = mupirun(build("programs/spinning.c"), "bare", "sleep", -1, check=False,
                  options=["--ranks-per-node", "2", "--time-limit", "10ms"])
    assert run.report["outcome"] == "time limit"
