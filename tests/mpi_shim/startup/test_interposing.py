"""Tools, wrappers of malloc and instrumentation keep their place beside the simulator."""

import pytest

SOURCE = "programs/interposing.c"
LIBRARY = ["-shared", "-fPIC"]
RANKS = [f"rank {rank}" for rank in range(4)]
each_count = pytest.mark.parametrize("workers", [1, 3])


@each_count
@pytest.mark.parametrize("way", ["-x", "-x and a shell", "env", "env -i", "inherited", "linked"])
def test_a_pmpi_tool_is_called(build, mupirun, way, workers):
    tool = build(SOURCE, flags=["-DTOOL", *LIBRARY, "-Wl,--no-as-needed"])
    program = build(SOURCE, flags=[tool] if way == "linked" else [])
    preload = f"LD_PRELOAD={tool}"
    words = {"-x": ["-x", preload], "-x and a shell": ["-x", preload, "sh", "-c"],
             "env": ["env", preload], "env -i": ["env", "-i", preload]}.get(way, [])
    run = mupirun(*words, program, ranks=4, workers=workers,
                  env={"LD_PRELOAD": tool} if way == "inherited" else {})
    assert sorted(run.lines) == RANKS + ["tool 1"] * 4


def test_a_library_keeps_its_own_names_and_globals(build, agrees_with_native):
    library = build(SOURCE, flags=["-DOWN_NAMES", *LIBRARY])
    native = agrees_with_native(build(SOURCE, flags=["-DUSES_OWN_NAMES", library]))
    assert sorted(native.lines) == [f"rank {10 + rank}" for rank in range(4)]


@each_count
def test_dlsym_on_open_mpis_handle_finds_the_simulator(build, mupirun, workers):
    program = build(SOURCE, flags=["-DBY_HANDLE", "-Wl,--as-needed"])
    assert mupirun(program, ranks=4, workers=workers).lines == ["size 4"] * 4


@pytest.mark.parametrize("words", [[], ["env"]])
def test_a_sanitizer_gets_one_line(build, mupirun, words):
    run = mupirun(*words, build(SOURCE, flags=["-fsanitize=address"]), check=False)
    assert run.returncode == 126
    assert len(run.stderr.splitlines()) == 1 and "valgrind" in run.stderr


@each_count
def test_gprof_counts_the_calls_and_time_of_all_ranks(build, mupirun, run, tmp_path, workers):
    program = build(SOURCE, flags=["-pg", "-DSTEPS=200000000"])
    simulated = mupirun(program, ranks=4, workers=workers, cwd=tmp_path,
                        env={"GMON_OUT_PREFIX": "profile"})
    assert simulated.lines == RANKS
    table = run(["gprof", "-b", "-p", program, *tmp_path.glob("profile.*")]).lines
    (row,) = (line.split() for line in table if line.endswith("be_busy"))
    assert row[3] == "4" and float(row[0]) > 50


def test_nothing_of_ours_loads_libraries_from_the_working_directory(run, bin_dir, lib_dir):
    for file in [lib_dir / "libmupi.so", *bin_dir.iterdir()]:
        for line in run(["readelf", "-d", file]).lines:
            if "PATH" in line:
                assert all(each.startswith("/") for each in line.split("[")[1].split(":")), file
