"""What libc and the kernel keep for a process is each rank's own."""

import pytest

LEADER = ("leader",)


def test_hidden_state_of_libc(build, agrees_with_native, mupirun, tmp_path):
    program = build("programs/hidden_state.c", flags=["-lm", "-frounding-math"])
    arguments = ["-ab", "operand", "--long", "value", "-c7"]
    # Open MPI's own calls change errno.
    native = agrees_with_native(program, *arguments, collectives=LEADER, cwd=tmp_path,
                                env={"GIVEN": "1"}, keep=lambda line: "errno" not in line)
    assert "3: operand operand of /hidden_state" in native.lines
    simulated = mupirun(program, *arguments, ranks=4, workers=2, cwd=tmp_path)
    assert simulated.lines[:4] == [f"{rank}: errno {100 + rank}" for rank in range(4)]


def test_every_clock_is_virtual_and_repeats(build, mupirun):
    program = build("programs/clocks.cpp", flags=["-std=c++20", "-fopenmp"])
    first, second = (
        mupirun(program, ranks=3, workers=workers, options=["--ranks-per-node", "2"]).lines
        for workers in (1, 3)
    )
    assert first == second
    assert first[:3] == [
        f"process {5_000_000 + rank} on {node} {node} {node}, status 1, date 1577836800"
        for rank, node in enumerate(["node0", "node0", "node1"])
    ]
    assert len(first[3:]) == 3 * 11
    for line in first[3:]:
        assert line.endswith(" 5.000" if line.startswith("wall") else " 2.000"), line


def test_the_clocks_of_fortran_are_virtual(build, mupirun):
    run = mupirun(build("programs/fortran_clocks.f90"), env={"TZ": "UTC"})
    assert run.lines == ["2.0 0.0 2020 2"] * 2


def test_children_are_ordinary_processes(build, agrees_with_native, tmp_path):
    native = agrees_with_native(build("programs/children.c"), collectives=LEADER, cwd=tmp_path)
    assert {"2: system, preloading nothing", "1: popen 11", "3: child gave 23"} <= set(native.lines)
    assert [(tmp_path / str(rank)).read_text() for rank in range(4)] == ["once"] * 4


def test_a_rank_knows_itself_and_keeps_its_settings(build, agrees_with_native, tmp_path):
    program = build("programs/own_self.cpp", flags=["-std=c++20"])
    native = agrees_with_native(program, collectives=LEADER, cwd=tmp_path)
    assert len(native.lines) == 4 * 19 and all(line.endswith(" 1") for line in native.lines)


def test_the_stack_is_executable_only_on_request(build, agrees_with_native, mupirun):
    program = build("programs/nested.c", flags=["-Wl,-z,execstack"])
    assert agrees_with_native(program, collectives=LEADER).lines == ["42"] * 4
    assert mupirun(build("programs/nested.c"), check=False).returncode == 139


@pytest.mark.parametrize("workers, compute, arguments",
                         [(1, "none", []), (3, "measured", []), (1, "none", ["deadlock"])])
def test_ranks_hold_more_files_than_a_process_may(build, run, bin_dir, tmp_path, workers, compute,
                                                  arguments):
    result = run(["prlimit", "--nofile=64", bin_dir / "mupirun", "-np", 200, "--workers", workers,
                  "--compute", compute, build("programs/held_files.c"), *arguments], cwd=tmp_path,
                 check=not arguments)
    assert ("deadlock" in result.stderr) == bool(arguments)
    for rank in range(200):
        for kind in ("stream", "descriptor", "output"):
            assert (tmp_path / f"{rank}.{kind}").read_text() == f"{rank} {rank + 1} {rank + 2} "


def test_a_ranks_floating_point_modes_are_not_the_simulators(build, mupirun):
    program = build("programs/float_traps.c", flags=["-lm"])
    options = ["--machine", "archer2"]
    plain, trapping = (mupirun(program, *words, ranks=5, options=options) for words in ([], ["x"]))
    assert (plain.lines, trapping.lines) == (["0"] * 5, ["1"] * 5)
    assert plain.report["virtual_picoseconds"] == trapping.report["virtual_picoseconds"]
    assert mupirun(program, ranks=5, compute="measured").lines == ["0"] * 5
    assert mupirun(program, "x", ranks=5, compute="measured").lines == ["1"] * 5
