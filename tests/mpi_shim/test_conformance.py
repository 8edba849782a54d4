"""Programs in C, C++ and Fortran give the same results under mupi as under Open MPI."""

import pytest

CXX_BINDINGS = pytest.param("cxx_bindings.cpp", marks=pytest.mark.open_mpi(4))


@pytest.mark.parametrize(
    "source",
    [
        "point_to_point.c",
        "requests.c",
        "errors.c",
        "environment.c",
        CXX_BINDINGS,
        "fortran_header.f90",
        "fortran_module.f90",
        "fortran_2008.f90",
    ],
)
def test_a_program_agrees_with_open_mpi(build, agrees_with_native, source, tmp_path):
    agrees_with_native(build(f"programs/{source}"), ranks=4, cwd=tmp_path)


@pytest.mark.parametrize(
    ("seed", "ranks", "options"),
    [(1, 2, []), (2, 5, ["--ranks-per-node", "2"]), (3, 7, ["--eager-limit", "0"])],
)
def test_random_messages_match_in_order(build, agrees_with_native, seed, ranks, options):
    """Which wildcard takes which message is Open MPI's own affair, but not the workers'."""
    agrees_with_native(
        build("programs/random_messages.c"),
        seed,
        ranks=ranks,
        options=options,
        keep=lambda line: not line.startswith("order"),
    )


@pytest.mark.open_mpi(4)
def test_cxx_registers_a_data_representation(build, mupirun, tmp_path):
    assert mupirun(build("programs/cxx_representation.cpp"), cwd=tmp_path).lines == ["7", "7"]


@pytest.mark.parametrize("source", ["fortran_module.f90", CXX_BINDINGS])
def test_a_program_with_the_shim_still_runs_under_mpirun(build, mpirun, mupirun, lib_dir, source):
    program = build(f"programs/{source}")
    native = mpirun(program, ranks=4, options=["-x", f"LD_PRELOAD={lib_dir / 'libmupi.so'}"])
    assert sorted(native.lines) == sorted(mupirun(program, ranks=4).lines)
