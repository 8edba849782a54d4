"""mupirun --repeat: the least times, and what becomes of input, output, failures and signals."""

import contextlib
import json
import os
import pty
import signal
import subprocess
import time

import pytest


@pytest.fixture(scope="module")
def program(build):
    return build("programs/repeated.c")


@pytest.fixture
def scratch(tmp_path):
    """The command's $TMPDIR, in which it must leave nothing."""
    folder = tmp_path / "scratch files"
    folder.mkdir()
    yield folder
    wait_until(lambda: not list(folder.glob("mupi-*")))


@pytest.fixture
def repeat(mupirun, program, tmp_path, scratch):
    def run_three_times(*arguments, options=(), env=None, compute="raw", **keywords):
        return mupirun(program, *arguments, compute=compute, options=["--repeat", 3, *options],
                       cwd=tmp_path, env={"TMPDIR": scratch, **(env or {})}, **keywords)

    return run_three_times


@pytest.fixture
def start(bin_dir, program, tmp_path, scratch):
    """start(*arguments, through=(), ...) gives the Popen of three runs."""
    processes = []

    def start_series(*arguments, through=(), stdin=subprocess.DEVNULL):
        processes.append(subprocess.Popen(
            [*through, bin_dir / "mupirun", "-np", "2", "--repeat", "3", program, *arguments],
            cwd=tmp_path, env={**os.environ, "TMPDIR": str(scratch)}, text=True, stdin=stdin,
            stdout=subprocess.PIPE, stderr=subprocess.PIPE))
        return processes[-1]

    yield start_series
    for process in processes:
        with process:
            process.kill()


def wait_until(is_so):
    deadline = time.monotonic() + 30
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def runs_in(folder):
    return (folder / "runs").read_text().splitlines()


def line_for(data):
    digest = 0
    for byte in data:
        digest = (digest * 31 + byte) % 2**32
    return f"{len(data)} {digest}"


def finishes(process):
    return process.communicate(timeout=60)[0] == "run 3\n" and process.returncode == 0


@pytest.mark.parametrize("workers, transport", [(1, "shm"), (2, "shm"), (2, "mpi")])
def test_long_work_in_the_last_run_alone_is_not_charged(repeat, native_environment, workers,
                                                        transport):
    run = repeat("work", 3, workers=workers, options=["--transport", transport],
                 env=native_environment)
    figures = run.report["repeat"]
    assert (run.stdout, figures["runs"], figures["run"]) == ("run 3\n", 3, 3)
    assert figures["charged_seconds"] < figures["measured_seconds"] / 5
    assert run.report["virtual_seconds"] < figures["measured_seconds"] / 5
    assert figures["unmatched_bursts"] >= 2 * 20  # Each rank polls 10, 20 and 30 times.
    assert "mupi: the least of 3 runs took" in run.stderr
    assert "warning: the runs differ widely" in run.stderr


def test_the_least_times_also_hold_for_estimated_bursts(repeat):
    run = repeat("work", 3, compute="measured")
    assert run.report["virtual_seconds"] < run.report["repeat"]["measured_seconds"] / 5


def test_a_run_that_takes_another_path_draws_a_warning(repeat):
    run = repeat("detour", 2)
    figures = run.report["repeat"]
    assert figures["unmatched_seconds"] > figures["charged_seconds"] / 2
    assert "the runs took different paths" in run.stderr


@pytest.mark.parametrize("odd_run, unmatched", [(0, 0), (3, 1)])
def test_a_burst_goes_by_the_message_before_it_whenever_that_came(repeat, odd_run, unmatched):
    run = repeat("message", odd_run, workers=2, env={"SILENT": 1})
    assert run.report["repeat"]["unmatched_bursts"] == unmatched


def test_only_the_last_run_shows(repeat, tmp_path):
    run = repeat("plain", options=["--output-filename", "out", "--trace", "trace.json"])
    assert len(runs_in(tmp_path)) == 3
    assert run.stdout == (tmp_path / "out/1/rank.0/stdout").read_text() == "run 3\n"
    assert run.stderr.count("errors of run") == run.stderr.count("virtual time") == 1
    assert json.loads((tmp_path / "trace.json").read_text())


def test_each_simulation_of_a_script_has_its_own_bursts(mupirun, program, tmp_path):
    run = mupirun("sh", "-c", '"$0" work; "$0" plain', program, compute="raw", cwd=tmp_path,
                  options=["--repeat", 2], env={"SILENT": 1})
    assert len(runs_in(tmp_path)) == 4
    assert run.stderr.count("the least of 2 runs") == 2
    assert run.report["repeat"]["unmatched_bursts"] == 0


@pytest.mark.parametrize("transport", ["shm", "mpi"])
def test_a_run_that_fails_ends_the_series_and_shows(repeat, native_environment, tmp_path,
                                                    transport):
    run = repeat("fail", 2, workers=2, options=["--transport", transport], env=native_environment,
                 check=False)
    assert (run.returncode, run.stdout, len(runs_in(tmp_path))) == (7, "run 2\n", 2)
    assert "errors of run 2" in run.stderr and "stops at run 2 of 3" in run.stderr
    assert (run.report["exit_code"], run.report["repeat"]["run"]) == (7, 2)


def test_a_timeout_ends_the_series(repeat):
    run = repeat("hang", 1, options=["--timeout", "0.3"], check=False)
    assert (run.returncode, run.report["outcome"]) == (124, "timeout")
    assert "stops at run 1 of 3" in run.stderr


def test_the_time_limit_stops_a_burst_that_was_short_before(repeat):
    run = repeat("hang", 2, options=["--time-limit", "200ms"], check=False)
    assert (run.report["outcome"], run.report["repeat"]["run"]) == ("time limit", 2)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ends_the_series_and_shows_its_run(start, tmp_path, number):
    process = start("hang", "2", through=["env", "--default-signal"])
    wait_until((tmp_path / "hanging").exists)
    process.send_signal(number)
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (128 + number, "run 2\n")
    assert "stops at run 2 of 3" in errors


def test_a_killed_series_leaves_no_run_and_no_folder(start, tmp_path, scratch):
    process = start("hang", "3")
    wait_until((tmp_path / "hanging").exists)
    (folder,) = scratch.iterdir()
    assert folder.stat().st_mode & 0o777 == 0o700
    process.kill()
    process.communicate(timeout=60)  # The pipes close once every worker has gone.
    wait_until(lambda: not folder.exists())


@pytest.mark.parametrize("transport", ["shm", "mpi"])
def test_each_run_gets_all_of_a_pipe(repeat, native_environment, tmp_path, transport):
    text = "".join(f"{number}\n" for number in range(60_000))
    repeat("read", workers=2, options=["--transport", transport], env=native_environment,
           input=text)
    assert runs_in(tmp_path) == [line_for(text.encode())] * 3


def test_each_run_reads_a_file_from_the_same_place(start, tmp_path):
    (tmp_path / "input").write_text("head\nrest\n")
    with open(tmp_path / "input", "rb", buffering=0) as file:
        file.seek(5)
        assert finishes(start("read", stdin=file))
    assert runs_in(tmp_path) == [line_for(b"rest\n")] * 3


@contextlib.contextmanager
def closing_both(ends):
    yield ends
    for end in ends:
        os.close(end)


def test_what_is_typed_once_goes_to_each_run(start, tmp_path):
    with closing_both(pty.openpty()) as (keyboard, terminal):
        os.write(keyboard, b"typed\n\x04")
        assert finishes(start("read", through=["setsid", "--ctty"], stdin=terminal))
    assert runs_in(tmp_path) == [line_for(b"typed\n")] * 3


def test_ctrl_c_ends_the_series(start, tmp_path):
    with closing_both(pty.openpty()) as (keyboard, terminal):
        process = start("hang", "1", through=["env", "--default-signal", "setsid", "--ctty"],
                        stdin=terminal)
        wait_until((tmp_path / "hanging").exists)
        os.write(keyboard, b"\x03")
        output, _ = process.communicate(timeout=60)
    assert (process.returncode, output, len(runs_in(tmp_path))) == (130, "run 1\n", 1)


def test_a_closed_input_is_empty_in_each_run(start, tmp_path):
    assert finishes(start("read", through=["sh", "-c", 'exec "$@" <&-', "sh"]))
    assert runs_in(tmp_path) == [line_for(b"")] * 3


def test_an_input_without_end_that_nobody_reads_is_no_hindrance(start):
    assert finishes(start("plain", through=["sh", "-c", 'yes | "$@"', "sh"]))


def test_a_silent_pipe_is_no_hindrance(start):
    with closing_both(os.pipe()) as (reading, _):
        assert finishes(start("plain", stdin=reading))


@pytest.mark.parametrize("options, env, words", [
    (["--repeat", 0], {}, "from 1 to 100"),
    (["--repeat", 101], {}, "from 1 to 100"),
    (["--compute", "none"], {}, "--compute none"),
    (["--gdb", 0], {}, "--gdb"),
    ([], {"SLURM_STEP_NUM_TASKS": 2}, "give --transport mpi --workers 2"),
])
def test_what_cannot_be_repeated_is_refused(repeat, tmp_path, options, env, words):
    run = repeat("plain", workers=None, options=options, env=env, check=False)
    assert run.returncode == 2 and "--repeat" in run.stderr and words in run.stderr
    assert not (tmp_path / "runs").exists()


def test_a_missing_temporary_folder_is_named(repeat, tmp_path):
    run = repeat("plain", env={"TMPDIR": tmp_path / "missing"}, check=False)
    assert run.returncode == 1 and str(tmp_path / "missing") in run.stderr
