"""A replay takes the time of a direct run, without the program or its files."""

import json
from pathlib import Path

import pytest

TESTS = Path(__file__).parents[2]
UNEVEN = (TESTS / "stress/machine.toml").read_text() + """
[file_system]
open_time = "20us"
latency = "3us"
read_bandwidth = "100MB/s"
write_bandwidth = "50MB/s"
total_bandwidth = "120MB/s"
"""


def time_of(run):
    return run.report["virtual_picoseconds"]


@pytest.mark.parametrize("command", [
    "barriertest", "allreducetest --doubles 20000 --iterations 2", "ring_blocking",
    "ring_nonblocking", "deadlock_fix --ints 100000", "picalc --intervals 1000",
    "matmul --order 12 --rows 25", "stencil --weak 30 --steps 3", "cg --weak 5",
    "pingtest --largest 131072 --rounds 1"])
def test_an_app_takes_the_time_of_its_direct_run(record, mupirun, replay, bin_dir, command):
    name, *arguments = command.split()
    path, _ = record(bin_dir / name, *arguments, ranks=12, workers=2)
    machine = ["--machine", "archer2", "--ranks-per-node", 5]
    direct = mupirun(bin_dir / name, *arguments, ranks=12, options=machine)
    for workers in (1, 3):
        assert time_of(replay(path, *machine, workers=workers)) == time_of(direct)


@pytest.mark.parametrize("source, ranks", [
    ("libmupi/collectives/programs/movement.c", 9),
    ("libmupi/collectives/programs/reductions.c", 9),
    ("libmupi/collectives/programs/neighbors.c", 9),
    ("libmupi/comm/programs/attributes.c", 3),
    ("libmupi/comm/programs/topologies.c", 7),
    ("libmupi/datatype/programs/operations.c", 3),
    ("libmupi/io/programs/file_calls.c", 3),
    ("libmupi/io/programs/columns.f90", 3),
    ("cli/replay/programs/windows.c", 5)])
def test_each_chapter_of_mpi_takes_the_time_of_its_direct_run(
        build, record, mupirun, replay, tmp_path, source, ranks):
    (tmp_path / "uneven.toml").write_text(UNEVEN)
    machine = ["--machine", tmp_path / "uneven.toml"]
    folders = [tmp_path / name for name in ("recorded", "direct", "replayed")]
    for folder in folders:
        folder.mkdir()
    program = build(TESTS / source)
    path, _ = record(program, ranks=ranks, workers=2, cwd=folders[0])
    direct = mupirun(program, ranks=ranks, options=machine, cwd=folders[1])
    (folders[2] / "native").write_text("a file of the user's")
    for workers in (1, 2):
        assert time_of(replay(path, *machine, workers=workers, cwd=folders[2])) == time_of(direct)
    assert [file.read_text() for file in folders[2].iterdir()] == ["a file of the user's"]


@pytest.mark.parametrize("source, ranks", [
    ("libmupi/comm/programs/communicators.c", 7),
    ("libmupi/rma/programs/active.c", 5),
    ("libmupi/rma/programs/timing.c", 2),
    ("libmupi/rma/programs/passive.c", 5),
    ("mpi_shim/programs/point_to_point.c", 4),
    ("mpi_shim/programs/requests.c", 4),
    ("mpi_shim/programs/fortran_2008.f90", 4)])
def test_a_program_that_polls_takes_nearly_its_recorded_time(
        build, record, replay, tmp_path, source, ranks):
    nodes = ["--ranks-per-node", ranks]
    path, recorded = record(build(TESTS / source), ranks=ranks, options=nodes, cwd=tmp_path)
    for options in ([], ["--sensitivity"]):
        replayed = replay(path, *nodes, *options)
        assert time_of(replayed) == pytest.approx(time_of(recorded), rel=0.05)


def test_recording_changes_neither_output_nor_time(record, mupirun, bin_dir):
    plain = mupirun(bin_dir / "cg", ranks=8)
    _, recorded = record(bin_dir / "cg", ranks=8)
    assert (recorded.stdout, time_of(recorded)) == (plain.stdout, time_of(plain))


def test_measured_bursts_are_charged_again_at_the_new_speed(record, replay, bin_dir):
    path, recorded = record(bin_dir / "stencil", ranks=8, compute="measured")
    assert time_of(replay(path)) == time_of(recorded)

    def computing(speed):
        report = replay(path, "--profile", "--cpu-speed", speed).report
        assert report["compute"] == "measured"
        return report["profile"]["computing"]["mean_seconds"]

    assert computing(1) == pytest.approx(4 * computing(4), rel=1e-4)


def test_bursts_are_stored_without_the_speed_of_their_machine(record, replay, bin_dir):
    options = ["--cpu-speed", 0.5]
    path, recorded = record(bin_dir / "stencil", ranks=8, compute="measured", options=options)
    assert time_of(replay(path, *options)) == pytest.approx(time_of(recorded), rel=1e-4)


def test_bursts_are_stored_without_the_noise_of_their_machine(record, replay, bin_dir, tmp_path):
    (tmp_path / "noisy.toml").write_text(UNEVEN.replace('"10%"', '"100%"'))
    options = ["--machine", tmp_path / "noisy.toml", "--profile"]
    path, recorded = record(bin_dir / "stencil", ranks=64, compute="measured", options=options)
    noisy, quiet = (run.report["profile"]["computing"]["mean_seconds"]
                    for run in (recorded, replay(path, "--profile")))
    assert quiet < 0.999 * noisy


def test_the_profile_and_the_trace_name_the_programs_own_lines(
        record, mupirun, replay, scenes, tmp_path):
    def observe(start):
        run = start(["--profile", "--trace", tmp_path / "trace.json"])
        return run.report["profile"]["sites"], json.loads((tmp_path / "trace.json").read_text())

    path, _ = record(scenes, "relay")
    direct = observe(lambda options: mupirun(scenes, "relay", options=options))
    assert observe(lambda options: replay(path, *options)) == direct


def test_polling_becomes_a_wait(record, replay, scenes, marked_line):
    path, recorded = record(scenes, "poll")
    replayed = replay(path)
    assert time_of(replayed) == 1_002_000_000 < time_of(recorded)
    assert f"MPI_Test at {marked_line('programs/scenes.c', 'test')} polls" in replayed.stderr


def test_a_wildcard_takes_the_source_that_it_was_recorded_with(
        record, mupirun, replay, scenes, marked_line):
    path, recorded = record(scenes, "serve", ranks=5)
    assert time_of(replay(path)) == time_of(recorded)
    slow = ["--bandwidth", "1MB/s"]
    replayed = replay(path, *slow)
    assert time_of(replayed) >= time_of(mupirun(scenes, "serve", ranks=5, options=slow))
    (warning,) = replayed.report["replay"]["warnings"]
    assert f"MPI_Recv at {marked_line('programs/scenes.c', 'any')} takes any source" in warning


def test_the_threads_of_a_rank_are_one_burst_and_shrink_the_node(build, record, mupirun, replay):
    program = build("programs/hybrid.c", flags=["-fopenmp"])
    threads, machine = ["--threads-per-rank", 32], ["--machine", "archer2"]
    path, _ = record(program, ranks=8, options=threads)
    replayed = replay(path, *machine)
    assert replayed.report["machine"]["ranks_per_node"] == 4
    assert time_of(replayed) == time_of(mupirun(program, ranks=8, options=[*threads, *machine]))


def test_a_replay_runs_under_a_launcher(record, replay, mpirun, native_environment, bin_dir):
    small, _ = record(bin_dir / "stencil", ranks=27, name="27.rec")
    large, _ = record(bin_dir / "stencil", ranks=64, name="64.rec")
    job = [small, large, "-np", 125]
    expected = replay(*job).stderr.splitlines()[0].split(",")[0]
    assert expected in mpirun(bin_dir / "mupi", "replay", *job, ranks=2).stderr
    assert expected in replay(*job, "--transport", "mpi", workers=2, env=native_environment).stderr
