"""Measured compute from end to end. How near its times are is for validation/compute_times.py."""

import pytest


@pytest.fixture(scope="module")
def equal_steps(build, root):
    return build(root / "validation/equal_steps.c")


def test_the_report_and_summary_say_what_was_put_down_to_the_host(equal_steps, mupirun):
    run = mupirun(equal_steps, "scatter", 32768, 10, ranks=16, workers=2, compute="measured",
                  options=["--profile"])
    figures = run.report["measured_compute"]
    parts = [figures[f"{part}_seconds"]
             for part in ("without_core", "interruption", "core_speed", "cache")]
    assert figures["host_seconds"] == pytest.approx(sum(parts))
    profiled = 16 * run.report["profile"]["computing"]["mean_seconds"]
    assert figures["charged_seconds"] >= 0.99 * profiled > 0
    assert "was put down to the host (interruptions" in run.stderr


@pytest.mark.parametrize("compute", ["raw", "none"])
def test_the_other_modes_put_nothing_down_to_the_host(equal_steps, mupirun, compute):
    run = mupirun(equal_steps, "chain", 100_000, 10, ranks=4, compute=compute)
    assert run.report["compute"] == compute and "measured_compute" not in run.report
    assert "host" not in run.stderr
    # No core does 100,000 dependent operations in 20 us.
    assert (float(run.stdout.split()[0]) > 20e-6) == (compute == "raw")


def test_one_long_burst_is_not_taken_for_an_interruption(equal_steps, mupirun):
    run = mupirun(equal_steps, "chain", 1000, 10, "long", 77, 100_000, ranks=128,
                  compute="measured", options=["--profile"])
    assert run.report["virtual_seconds"] > 0.02
    assert run.report["profile"]["findings"][-1].startswith("Rank 77 computes longest")


def test_memory_is_warmed_without_harm_however_a_rank_got_it(build, mupirun):
    run = mupirun(build("programs/allocating.c"), ranks=4, compute="measured")
    assert run.lines == ["right, 0 requests seen"]


def test_an_allocator_in_a_library_still_gets_the_requests(build, mupirun):
    allocator = build("programs/counting_allocator.c", flags=["-shared", "-fPIC"], compiler="cc")
    run = mupirun(build("programs/allocating.c"), ranks=4, compute="measured",
                  options=["-x", f"LD_PRELOAD={allocator}"])
    assert run.lines == ["right, 50 requests seen"]  # Each rank has its own count.


def test_a_walk_over_the_workers_heap_is_not_charged(build, mpirun, mupirun):
    program = build("programs/heap_walk.c")
    _, native = mpirun(program, ranks=1).stdout.split()
    holes, charged = mupirun(program, ranks=1, compute="measured").stdout.split()
    assert int(holes) > 90_000 and float(charged) < float(native) / 4
