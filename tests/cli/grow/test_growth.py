"""A grown job takes the time of a direct run at its size, or is refused with the call at fault."""

import pytest

MACHINE = ["--machine", "archer2", "--ranks-per-node", 8]


@pytest.fixture(scope="module")
def shapes(build):
    return build("programs/shapes.c")


@pytest.fixture
def recordings(mupirun, tmp_path):
    def record_each(job, sizes):
        for ranks in sizes:
            mupirun(*job, ranks=ranks, options=["--record", tmp_path / f"{ranks}.rec", *MACHINE])
        return [tmp_path / f"{ranks}.rec" for ranks in sizes]

    return record_each


@pytest.mark.parametrize("shape, sizes, ranks, grid", [
    ("ring", (5, 8), 301, [301]),
    ("odd_and_even", (6, 10), 64, [64]),
    ("wide_halo", (25, 36), 120, [12, 10]),
    ("four_axes", (81, 256), 900, [6, 6, 5, 5]),
    ("rows_and_columns", (16, 36), 192, [16, 12]),
    ("windows", (4, 6), 50, [50]),
    ("growing_loops", (5, 9, 20), 70, [70]),
    ("fixed_problem", (8, 16), 128, [128])])
def test_a_shape_takes_the_time_of_its_direct_run(
        shapes, recordings, mupirun, replay, shape, sizes, ranks, grid):
    grown = replay(*recordings([shapes, shape], sizes), "-np", ranks, *MACHINE, workers=2)
    direct = mupirun(shapes, shape, ranks=ranks, options=MACHINE)
    assert grown.report["virtual_picoseconds"] == direct.report["virtual_picoseconds"]
    assert grown.report["replay"]["grid"] == grid and grown.report["replay"]["extrapolated"]
    assert "mupi: extrapolated from" in grown.stderr


@pytest.mark.parametrize("size, grid", [(["-np", 512], [8, 8, 8]), (["-np", 360], [10, 6, 6]),
                                        (["--grid", "8x8x4"], [8, 8, 4])])
def test_the_stencil_is_found_from_its_own_arithmetic(
        bin_dir, recordings, mupirun, replay, size, grid):
    job = [bin_dir / "stencil", "--weak", 4]
    report = replay(*recordings(job, (64, 27)), *size, *MACHINE).report
    direct = mupirun(*job, ranks=report["ranks"], options=MACHINE)
    assert report["virtual_picoseconds"] == direct.report["virtual_picoseconds"]
    assert report["replay"]["grid"] == grid and report["replay"]["check"]["error_fraction"] == 0


def test_the_check_shows_what_the_smaller_recordings_miss(shapes, recordings, replay):
    paths = recordings([shapes, "fixed_problem"], (8, 16, 32))
    from_one = replay(*paths[:2], "-np", 128)
    assert from_one.report["replay"]["check"]["error_fraction"] == pytest.approx(1, abs=0.05)
    assert "as a check" in from_one.stderr and "by its trend" in from_one.stderr
    assert replay(*paths, "-np", 128).report["replay"]["check"]["error_fraction"] == 0


@pytest.mark.parametrize("shape, sizes, mark, reason", [
    ("manager", (16, 36), "collect", "as a manager does with its workers"),
    ("random_graph", (16, 36), "shift", "irregular graph"),
    ("erratic_iterations", (16, 36), "sum", "(17, 90) follows no plain trend"),
    ("erratic_iterations", (16, 36, 64), "sum", "(17, 90, 95) follows no trend"),
    ("one_odd_rank", (16, 36), "sum", "ranks that lie alike in the grid make different calls")])
def test_what_cannot_be_extended_is_refused_with_its_call_site(
        shapes, recordings, replay, marked_line, shape, sizes, mark, reason):
    run = replay(*recordings([shapes, shape], sizes), "-np", 1024, check=False)
    assert run.returncode == 1 and run.report is None
    assert f" at {marked_line('programs/shapes.c', mark)}: " in run.stderr and reason in run.stderr


@pytest.mark.parametrize("sizes, ranks, reason", [
    ((8, 64), 512, "a grid of 2 x 2 x 2: it needs 3 ranks along its axis 1"),
    ((27, 64), 1009, "a grid of 1009 x 1 x 1: it needs 3 ranks along its axis 2")])
def test_a_grid_without_an_inside_is_refused(bin_dir, recordings, replay, sizes, ranks, reason):
    run = replay(*recordings([bin_dir / "stencil", "--weak", 2], sizes), "-np", ranks, check=False)
    assert run.returncode == 1 and reason in run.stderr


def test_recordings_of_different_programs_are_refused(shapes, recordings, replay):
    paths = recordings([shapes, "ring"], [6]) + recordings([shapes, "fixed_problem"], [8])
    run = replay(*paths, "-np", 100, check=False)
    assert run.returncode == 1 and "makes other calls" in run.stderr
