"""Timers and signals belong to a rank, and run in virtual time."""

import signal
import subprocess
import time

import pytest

each_count = pytest.mark.parametrize("workers", [1, 3])


@pytest.fixture
def program(build):
    return build("programs/timers.c")


@each_count
def test_each_kind_of_timer_rings_on_time(program, mupirun, workers):
    lines = mupirun(program, "all", workers=workers).lines
    for rank, (first, masked) in enumerate([(1, 4), (2, 5)]):
        assert [line[2:] for line in lines if line.startswith(f"{rank} ")] == [
            "left 100 at 0.00", f"slept {10 - first} at {first}.00", "pause 1 at 3.00",
            "ticks 4 at 4.00", f"masked {masked} at 6.00", "unmasked 5 at 6.00",
            "early -1 at 7.00", "value 7 at 8.00", "asleep 5 at 10.00", "awake 15 at 11.00",
            "jumped 1 at 12.00"]


@each_count
def test_a_watchdog_counts_only_its_own_ranks_time(program, mupirun, workers):
    assert len(mupirun(program, "early", ranks=256, workers=workers).lines) == 256
    late = mupirun(program, "late", ranks=4, workers=workers, check=False)
    assert late.returncode == 128 + signal.SIGALRM
    assert "rank 1 at 3 s was ended by signal 14" in late.stderr


def test_a_rank_that_only_computes_is_interrupted(program, mupirun):
    lines = mupirun(program, "spin", compute="measured").lines
    assert [float(line.split()[-1]) >= 0.02 for line in lines] == [True, True]


@each_count
def test_a_signal_to_the_launcher_reaches_every_rank(program, bin_dir, tmp_path, workers):
    command = ["timeout", "--foreground", "-s", "KILL", "60", "sh", "-c", 'echo $$; exec "$@"', "-",
               bin_dir / "mupirun", "-np", "5", "--workers", str(workers), program, "outside"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as job:
        launcher = job.stdout.readline().strip()
        while not (tmp_path / "ready").exists() and job.poll() is None:
            time.sleep(0.01)
        subprocess.run(["sh", "-c", f"kill -USR1 {launcher}"], check=True)
        assert job.stdout.read().split() == ["1"] * 5
    assert job.returncode == 0
