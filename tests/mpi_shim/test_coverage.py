"""The shim defines all of Open MPI's functions, and says which it refuses."""

import re
import sys
from pathlib import Path

import pytest

# These hold no handles, so Open MPI's own serve: default callbacks and address arithmetic.
NEEDS_NO_SHIM = re.compile(r"(?i).*(_fn(_null)?|_f90|sizeof.*|aint_(add|diff).*|f_sync_reg.*)")


@pytest.fixture(scope="module")
def functions_of(run):
    def read(library):
        rows = (line.split() for line in run(["nm", "-D", "--defined-only", library]).lines)
        return {name for _, kind, name in rows if kind in "TW"}

    return read


@pytest.fixture(scope="module")
def open_mpi_library(run):
    folders = run(["mpicc", "--showme:libdirs"]).stdout.split()
    return lambda name: next(path for folder in folders for path in Path(folder).glob(name))


@pytest.mark.parametrize(
    ("library", "names", "least"),
    [("libmpi.so", r"P?MPIX?_.*", 2 * 417), ("libmpi_mpifh.so", r"(?i)[po]?mpix?_.*", 4000)],
)
def test_no_call_falls_through(functions_of, open_mpi_library, lib_dir, library, names, least):
    wanted = {
        name
        for name in functions_of(open_mpi_library(library))
        if re.fullmatch(names, name) and not NEEDS_NO_SHIM.fullmatch(name)
    }
    assert len(wanted) >= least
    assert wanted - functions_of(lib_dir / "libmupi.so") == set()


def test_the_shim_exports_none_of_its_own_cxx(functions_of, lib_dir):
    exported = functions_of(lib_dir / "libmupi.so")
    assert [name for name in exported if re.match(r"_Z.*(4mupi|4absl|3fmt|6vector)", name)] == []


def test_the_coverage_page_is_current(run, root, tmp_path):
    page = tmp_path / "coverage.md"
    run([sys.executable, "-B", "-m", "generator", "coverage", page], cwd=root / "mpi_shim")
    assert (root / "docs/coverage.md").read_text() == page.read_text()


def test_check_passes_a_program_whose_bindings_refer_to_every_call(run, bin_dir, build):
    result = run([bin_dir / "mupi", "check", build("programs/fortran_2008.f90")])
    assert re.search(r"refer to \d\d MPI calls; mupi refuses none", result.stdout)


def test_check_finds_refused_calls_in_libraries_and_in_fortran(run, bin_dir, tmp_path):
    (tmp_path / "ports.f90").write_text("subroutine ports\ncall MPI_Close_port('p', i)\nend\n")
    (tmp_path / "main.c").write_text(
        "#include <mpi.h>\nvoid ports_(void);\n"
        "int main(void) { ports_(); return MPI_Comm_join(0, 0) + MPI_Finalize(); }\n"
    )
    run(["mpifort", "-shared", "-fPIC", "ports.f90", "-o", "libports.so"], cwd=tmp_path)
    run(["mpicc", "main.c", "-L.", "-lports", f"-Wl,-rpath,{tmp_path}", "-o", "app"], cwd=tmp_path)
    result = run([bin_dir / "mupi", "check", "./app"], cwd=tmp_path, check=False)
    assert result.returncode == 1
    assert result.lines[0].endswith("refer to 3 MPI calls; mupi refuses 2.")
    assert [line.split() for line in result.lines[1:3]] == [
        ["MPI_Close_port", str(tmp_path / "libports.so")],
        ["MPI_Comm_join", "./app"],
    ]


@pytest.mark.parametrize("flags", [["-O0"], ["-O2", "-s"], ["-O2", "-fno-plt"]], ids=" ".join)
def test_check_passes_the_cxx_bindings_but_not_a_call_beside_them(run, bin_dir, tmp_path, flags):
    for body, refused in (("MPI_Finalize()", "none"), ("MPI_Comm_accept(0, 0, 0, 0, 0)", "1")):
        (tmp_path / "main.cpp").write_text(f"#include <mpi.h>\nint main() {{ return {body}; }}\n")
        run(["mpicxx", *flags, "main.cpp", "-o", "app"], cwd=tmp_path)
        result = run([bin_dir / "mupi", "check", "./app"], cwd=tmp_path, check=refused == "none")
        assert f"mupi refuses {refused}." in result.stdout


def test_check_refuses_a_script(run, bin_dir, tmp_path):
    script = tmp_path / "start.sh"
    script.write_text("#!/bin/sh\n")
    script.chmod(0o755)
    result = run([bin_dir / "mupi", "check", script], check=False)
    assert result.returncode == 2
    assert "is not a compiled program" in result.stderr
