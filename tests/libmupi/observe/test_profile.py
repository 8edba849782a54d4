"""--profile accounts for all time, finds a slow rank, and changes nothing that it observes."""

import contextlib
import json
import os
import pty
import re
import subprocess

import pytest

HALO = "programs/halo.c"
LEDGER = "programs/ledger.c"
ACTIVITIES = ("computing", "communicating", "waiting")


@pytest.fixture(scope="module")
def halo(build):
    return build(HALO)


@pytest.mark.parametrize("workers", [1, 3])
def test_the_slow_rank_and_the_site_where_the_others_wait_are_named(halo, mupirun, marked_line,
                                                                    workers):
    run = mupirun(halo, 5, 20, ranks=8, workers=workers, options=["--profile"])
    profile = run.report["profile"]
    site = f"MPI_Waitall at {marked_line(HALO, 'exchange')}"
    assert profile["findings"][1].startswith(f"The costliest call is {site}")
    assert profile["findings"][2] == ("Rank 5 computes longest: 1.2 ms, against a mean of 400 µs "
                                      f"for the others, which wait most in {site}.")
    assert all(f"mupi: {finding}\n" in run.stderr for finding in profile["findings"])
    assert profile["computing"]["most_rank"] == profile["waiting"]["least_rank"] == 5
    assert profile["sites"][0]["spread"]["least_rank"] == 5


def test_no_rank_is_blamed_when_none_is_slow(halo, mupirun):
    profile = mupirun(halo, -1, 20, ranks=16, options=["--profile"]).report["profile"]
    assert len(profile["findings"]) == 2
    assert profile["waiting"]["most_seconds"] == 0


@pytest.mark.parametrize("collectives", ["leader", "messages"])
def test_waiting_is_told_from_communicating(build, mupirun, marked_line, collectives):
    options = ["--profile", "--latency", "1us", "--bandwidth", "1GB/s",
               "--collectives", collectives]
    profile = mupirun(build(LEDGER), workers=2, options=options).report["profile"]
    sites = {site["site"]: site for site in profile["sites"]}

    def microseconds_of_both_ranks(mark):
        site = sites[marked_line(LEDGER, mark)]
        return tuple(round(2e6 * site[f"{name}_seconds"], 6) for name in ACTIVITIES[1:])

    assert microseconds_of_both_ranks("eager-send") == (0, 0)
    assert microseconds_of_both_ranks("late-sender") == (2, 10)
    assert sites[marked_line(LEDGER, "eager-send")]["computing_before_seconds"] == 5e-6
    if collectives == "leader":  # As messages, the barriers let the ranks go at different times.
        assert microseconds_of_both_ranks("rendezvous") == (100, 0)
        assert microseconds_of_both_ranks("late-receiver") == (101, 9)
        assert microseconds_of_both_ranks("allreduce") == (4, 10)
        assert microseconds_of_both_ranks("bcast") == (2, 10)
        assert microseconds_of_both_ranks("ibarrier") == (2, 10)
        assert microseconds_of_both_ranks("callback") == (2, 0)
    else:
        assert microseconds_of_both_ranks("allreduce")[0] == 2
        assert microseconds_of_both_ranks("allreduce")[1] >= 9


@pytest.mark.parametrize("compute", ["none", "measured"])
def test_the_parts_add_up(halo, mupirun, compute):
    report = mupirun(halo, 2, 3, ranks=7, workers=3, compute=compute, options=["--profile"]).report
    profile = report["profile"]
    means = [profile[name]["mean_seconds"] for name in ACTIVITIES]
    for listing in (profile["sites"], profile["calls"]):
        keys = ("computing_before_seconds", "communicating_seconds", "waiting_seconds")
        assert [sum(entry[key] for entry in listing) for key in keys] == pytest.approx(means)
    totals = [sum(times) for times in zip(*(profile["bins"][f"{n}_seconds"] for n in ACTIVITIES))]
    assert totals == pytest.approx([sum(means)] * 7)  # All leave MPI_Finalize together.
    assert sum(means) <= report["virtual_seconds"] * (1 + 1e-12)


def test_messages_are_counted_by_size_and_by_pair(halo, mupirun):
    profile = mupirun(halo, 0, 3, ranks=16, workers=3, options=["--profile"]).report["profile"]
    assert profile["message_sizes"] == [{"least_bytes": size, "messages": 96, "bytes": 96 * size}
                                        for size in (16, 128)]
    sent = {1: 3 * 16, 15: 3 * 16, 4: 3 * 128, 12: 3 * 128}
    assert profile["traffic"]["bytes"] == [[sent.get((to - sender) % 16, 0) for to in range(16)]
                                           for sender in range(16)]
    (sends,) = (call for call in profile["calls"] if call["call"] == "MPI_Isend")
    assert (sends["count"], sends["sent_bytes"]) == (192, 96 * (16 + 128))


@pytest.mark.parametrize("collectives", ["leader", "messages"])
def test_observing_changes_no_time_and_workers_change_no_observation(halo, mupirun, tmp_path,
                                                                     collectives):
    machine = ["--collectives", collectives, "--ranks-per-node", "4", "--eager-limit", "64"]
    plain = mupirun(halo, 30, 4, ranks=67, options=machine)
    observations = set()
    for workers in (1, 3, 7):
        options = ["--profile", "--trace", tmp_path / "trace.json", "--time-limit", "1s", *machine]
        run = mupirun(halo, 30, 4, ranks=67, workers=workers, options=options)
        assert run.stdout == plain.stdout
        assert run.report["virtual_picoseconds"] == plain.report["virtual_picoseconds"]
        observations.add((json.dumps(run.report["profile"]), (tmp_path / "trace.json").read_text()))
    assert len(observations) == 1


def test_many_ranks_are_binned_and_the_slow_one_is_still_named(halo, mupirun):
    run = mupirun(halo, 77_777, 1, ranks=100_003, workers=2, options=["--profile"])
    profile = run.report["profile"]
    assert profile["findings"][2].startswith("Rank 77777 computes longest")
    assert (profile["ranks_per_bin"], len(profile["bins"]["waiting_seconds"])) == (128, 782)
    assert profile["bins"]["computing_seconds"][-1] == pytest.approx(20e-6)
    assert len(profile["traffic"]["messages"]) == 49
    assert sum(map(sum, profile["traffic"]["messages"])) == 4 * 100_003


def test_a_terminal_shows_the_progress_of_a_long_run(halo, bin_dir):
    reader, terminal = pty.openpty()
    command = [bin_dir / "mupirun", "-np", "1000", "--workers", "2", "--timeout", "2.2",
               halo, "0", "1000000000"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=terminal, stderr=terminal,
                          env={**os.environ, "TERM": "xterm"}):
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):  # Reading fails when the last writer has gone.
            while part := os.read(reader, 4096):
                shown += part
    os.close(reader)
    assert re.search(r"mupi: at [\d.]+ \w+, 1,000 ranks started, 0 finished, [\d.]+ ?\w? events/s, "
                     r"[\d.]+ MiB\x1b\[K\r\x1b\[Kmupi: timeout", shown.decode())


def test_a_profile_is_made_after_the_last_rank_has_changed_its_environment(build, mupirun):
    run = mupirun(build("programs/own_variable.c", flags=["-s"]), ranks=1, options=["--profile"])
    assert run.report["profile"]["calls"][0]["count"] == 1
