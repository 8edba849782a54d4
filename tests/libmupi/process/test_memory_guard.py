"""A run that cannot fit stops early and says why."""

import re

import pytest


@pytest.mark.parametrize("workers", [1, 2])
def test_the_first_ranks_give_an_estimate_for_all(build, mupirun, workers):
    run = mupirun(build("programs/hungry.c"), "early", ranks=102_400, workers=workers, check=False,
                  options=["--memory-limit", "2GiB"])
    assert (run.returncode, run.report["outcome"]) == (1, "out of memory")
    estimate = re.search(r"needs about ([\d.]+) GiB.*at most about ([\d,]+) ranks", run.stderr)
    assert float(estimate[1]) == pytest.approx(100, rel=0.1)
    assert run.report["peak_memory_bytes"] < 1 << 30


def test_growth_in_the_middle_of_a_run_stops_at_the_limit(build, mupirun):
    run = mupirun(build("programs/hungry.c"), "late", ranks=4000, check=False,
                  options=["--memory-limit", "100MiB"])
    assert run.returncode == 1
    assert "out of memory: the run needs more than" in run.stderr
    assert run.report["peak_memory_bytes"] < 400 << 20


def test_too_many_ranks_are_refused_before_any_starts(build, mupirun):
    run = mupirun(build("programs/hungry.c"), "one", ranks=2_000_000_000, workers=2, check=False,
                  options=["--memory-limit", "1GiB"])
    assert "needs more than 119 GiB" in run.stderr
    assert (run.returncode, run.report["context_switches"]) == (1, 0)


def test_one_large_rank_is_no_reason_to_stop(build, mupirun):
    run = mupirun(build("programs/hungry.c"), "one", ranks=200_000,
                  options=["--memory-limit", "1GiB"])
    assert run.lines == ["done"]


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("way", ["loop", "memset", "malloc"])
def test_a_rank_that_fills_the_memory_in_one_stretch_is_stopped(build, mupirun, way, workers):
    run = mupirun(build("programs/glutton.c"), way, ranks=4, workers=workers, check=False,
                  options=["--memory-limit", "100MiB"])
    assert (run.returncode, run.report["outcome"], run.lines) == (1, "out of memory", ["before"])
    assert "(rank 3 was taking more), and may use 100 MiB" in run.stderr


def test_an_mpi_call_that_fills_the_memory_is_stopped(build, mupirun):
    run = mupirun(build("programs/glutton.c"), "pack", ranks=4, check=False,
                  options=["--memory-limit", "50MiB"])
    assert (run.returncode, run.lines) == (1, ["before"])
    assert "(rank 3 was taking more), and may use 50 MiB" in run.stderr


def test_the_limit_is_for_all_workers_together(build, mupirun):
    run = mupirun(build("programs/hungry.c"), "one", ranks=4000, workers=4,
                  options=["--memory-limit", "400MiB"])
    assert run.lines == ["done"]
