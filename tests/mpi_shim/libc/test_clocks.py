"""Raw system calls, rare functions and the cycle counter show virtual time too."""

import pytest

THOUSAND_SECONDS_AT_3_GHZ = "3000000000000 1 0"


@pytest.fixture
def host_traps(build, run):
    """Some virtual machines accept the request and then do not."""
    return run([build("programs/host_traps.c", compiler="cc")], check=False).returncode == 0


@pytest.fixture
def trap(host_traps):
    if not host_traps:
        pytest.skip("this host cannot trap rdtsc")


def test_a_host_that_cannot_trap_is_named_and_no_other(build, mupirun, host_traps):
    program = build("programs/cycles.c")
    assert ("cannot trap rdtsc" in mupirun(program).stderr) != host_traps
    asked = mupirun(program, options=["--trap-rdtsc"], check=False)
    assert (asked.returncode == 0) == host_traps


def test_the_less_usual_clocks_and_sleeps_are_virtual(build, mupirun):
    program = build("programs/rare_clocks.c", flags=["-Wno-deprecated-declarations"])
    *clocks, refusal = mupirun(program, ranks=1).lines
    assert len(clocks) == 12
    for line in clocks:
        assert line.endswith(" 10.000" if line.startswith("wall") else " 2.000"), line
    assert refusal == "bad pointer -1"


@pytest.mark.parametrize("flags", [["-O0"], ["-O2"], ["-DWITH_CORE"], ["-DWITH_CORE", "-O0"]])
def test_the_cycle_counter_of_an_executable_is_virtual_and_repeats(build, mupirun, flags, trap):
    program = build("programs/cycles.c", flags=flags)
    first, second = (mupirun(program, workers=workers) for workers in (1, 2))
    assert first.lines == second.lines == [THOUSAND_SECONDS_AT_3_GHZ] * 2
    assert first.report["virtual_picoseconds"] == second.report["virtual_picoseconds"]


def test_with_measured_time_it_has_the_rate_of_the_host(build, mupirun, run, trap):
    rate = int(run([build("programs/host_cycles.c", compiler="cc")]).stdout)
    for line in mupirun(build("programs/cycles.c"), workers=2, compute="measured").lines:
        assert int(line.split()[0]) == pytest.approx(1000 * rate, rel=0.005)


def test_that_of_a_library_is_virtual_on_request(build, mupirun, trap):
    library = build("programs/cycles.c", flags=["-DCOUNTER_ONLY", "-shared", "-fPIC"])
    program = build("programs/cycles.c", flags=["-DIN_LIBRARY", library])
    assert mupirun(program, ranks=1).lines != [THOUSAND_SECONDS_AT_3_GHZ]
    assert mupirun(program, ranks=1, options=["--trap-rdtsc"]).lines == [THOUSAND_SECONDS_AT_3_GHZ]


def test_a_crash_is_not_taken_for_a_reading(build, mupirun):
    run = mupirun(build("programs/cycles.c"), "crash", check=False)
    assert run.returncode == 139
    assert "segmentation fault in rank 0" in run.stderr
