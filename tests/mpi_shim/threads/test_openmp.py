import csv

import pytest


@pytest.fixture(scope="module")
def regions(build):
    return build("programs/regions.c", flags=["-fopenmp"])


@pytest.fixture(scope="module")
def play(regions, mupirun):
    def play_scene(scene, threads, schedule="static", options=(), **keywords):
        return mupirun(regions, scene, options=["--threads-per-rank", threads, *options],
                       env={"OMP_SCHEDULE": schedule}, **keywords)

    return play_scene


def milliseconds(run):
    return next(float(line.split()[1]) for line in run.lines if line.startswith("time"))


@pytest.mark.parametrize("schedule", ["static", "dynamic"])
@pytest.mark.parametrize("threads", [1, 2, 8, 32, 128])
def test_a_serial_part_follows_amdahls_law_on_any_workers(play, threads, schedule):
    one, three = (play("amdahl", threads, schedule, ranks=5, workers=count) for count in (1, 3))
    assert milliseconds(one) == pytest.approx(4 * (10 + 128 / threads), rel=0.01)
    assert one.stdout == three.stdout


@pytest.mark.parametrize("scene, schedule, expected", [
    ("uneven", "static", 21),
    ("uneven", "dynamic", 13),
    ("tasks", "static", 12),
    ("chained", "static", 5),
    ("critical", "static", 14),
    ("locked", "static", 12),
    ("phases", "static", 12),
    ("crowded", "static", 15),
])
def test_a_region_of_four_cores_takes_its_longest_path(play, scene, schedule, expected):
    assert milliseconds(play(scene, 4, schedule)) == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("threads, doublings", [(1, 0), (2, 1), (5, 3)])
def test_a_region_costs_the_machines_fork_and_barrier(play, tmp_path, threads, doublings):
    machine = tmp_path / "machine.toml"
    machine.write_text('format_version = 1\n[network]\nlatency = "1us"\nbandwidth = "10GB/s"\n'
                       '[threads]\nfork_time = "2us"\nbarrier_time = "1us"\n')
    assert milliseconds(play("empty", threads, options=["--machine", machine])) == 3 * doublings


@pytest.mark.parametrize("compute", ["none", "measured"])
def test_the_constructs_give_the_native_results(build, mpirun, mupirun, compute):
    program = build("programs/constructs.c", flags=["-fopenmp"])
    env = {"OMP_NUM_THREADS": 3, "OMP_WAIT_POLICY": "passive"}
    expected = sorted(mpirun(program, ranks=3, env=env).lines)
    assert sorted(mupirun(program, ranks=3, workers=2, compute=compute, env=env).lines) == expected


@pytest.mark.parametrize("options, env, threads, cores", [
    ([], {}, 1, 1),
    (["--threads-per-rank", "32"], {}, 32, 32),
    (["-x", "OMP_NUM_THREADS=32"], {"OMP_NUM_THREADS": 2}, 32, 32),
    ([], {"OMP_NUM_THREADS": 32}, 32, 32),
    (["--map-by", "slot:PE=32"], {}, 32, 32),
    (["--threads-per-rank", "32"], {"OMP_NUM_THREADS": 64}, 64, 32),
])
def test_every_way_to_count_cores_agrees(regions, mupirun, options, env, threads, cores):
    run = mupirun(regions, "cores", ranks=8, options=["--machine", "archer2", *options], env=env)
    nodes = [rank * cores // 128 for rank in range(8)]
    assert sorted(line for line in run.lines if line.startswith("node")) == [
        f"node{node}: {threads} threads, {cores} {cores} {cores} cores" for node in nodes]
    assert run.report["threads_per_rank"] == cores
    assert "warning" not in run.stderr


def test_a_wrapper_may_set_the_threads(regions, mupirun):
    run = mupirun("env", "OMP_NUM_THREADS=4", regions, "phases")
    assert milliseconds(run) == pytest.approx(12, abs=0.01)


@pytest.mark.parametrize("count", ["0", "1025", "many"])
def test_a_bad_count_of_threads_is_refused(play, count):
    run = play("cores", count, check=False)
    assert run.returncode != 0 and "--threads-per-rank" in run.stderr


def test_the_report_shows_the_serial_part_and_the_idle_cores(play):
    run = play("amdahl", 8, options=["--profile"])
    figures = run.report["threads"]
    assert figures["started"] == 2 * 7
    assert figures["serial_seconds"] == pytest.approx(2 * 0.040, rel=0.01)
    assert figures["parallel_seconds"] == pytest.approx(2 * 0.064, rel=0.01)
    assert figures["idle_seconds"] == pytest.approx(2 * 7 * 0.040, rel=0.01)
    assert "of the computing is serial, which takes 38% of the time" in run.stderr


def test_the_summary_tells_of_threads_that_share_cores(play):
    assert "more busy threads than its 4 cores" in play("crowded", 4).stderr


def test_threads_take_no_process_ids(play):
    run = play("kernel_threads", 16, ranks=64)
    assert run.report["threads"]["started"] == 64 * 15
    assert run.lines.count("Threads:\t1") == 64


def test_a_sweep_can_hold_ranks_times_threads(regions, run, bin_dir, tmp_path):
    result = run([bin_dir / "mupi", "sweep", "--cores", "8", "--threads-per-rank", "1,4",
                  "--compute", "none", "-o", tmp_path, "--", regions, "amdahl", "{threads}"])
    with open(tmp_path / "sweep.csv") as table:
        rows = list(csv.DictReader(table))
    assert [(row["ranks"], row["threads_per_rank"]) for row in rows] == [("8", "1"), ("2", "4")]
    assert rows[1]["command"].endswith("amdahl 4")
    assert "On 8 cores, the program is fastest as 2 ranks of 4 threads" in result.stdout


def test_a_sweep_refuses_cores_that_its_threads_do_not_divide(regions, run, bin_dir, tmp_path):
    result = run([bin_dir / "mupi", "sweep", "--cores", "8", "--threads-per-rank", "3",
                  "-o", tmp_path, "--", regions], check=False)
    assert "8 cores cannot be divided into ranks of 3 threads" in result.stderr
