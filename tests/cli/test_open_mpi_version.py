"""mupirun refuses a program that needs another version of Open MPI, and CMake an unknown one."""

import pytest

# By the major version that mupi is built for: the other one, and a call that only it has.
OTHER = {4: ("5.0", "MPI_Session_init"), 5: ("4.1", "MPIX_Barrier_init")}


@pytest.fixture
def other(open_mpi_major):
    return OTHER[open_mpi_major]


@pytest.fixture
def link(run, tmp_path, other):
    """link(name, text, *flags) builds C code against a stand-in for the other version's libmpi."""

    def build(name, text, *flags):
        (tmp_path / "source.c").write_text(f"int {other[1]}(void);\n{text}\n")
        run(["cc", "source.c", "-o", name, "-Wl,--no-as-needed", *flags], cwd=tmp_path)
        return tmp_path / name

    (tmp_path / "other").mkdir()
    build("other/libmpi.so.40", f"int {other[1]}(void) {{ return 0; }}", "-shared", "-fPIC",
          "-Wl,-soname,libmpi.so.40")
    return build


@pytest.fixture
def refusal(mupirun, other, open_mpi_major):
    def complaint(program):
        result = mupirun(program, check=False)
        assert result.returncode == 126
        assert f"{program} needs Open MPI {other[0]} (" in result.stderr
        assert f"this mupi is built for Open MPI {open_mpi_major}." in result.stderr
        return result.stderr

    return complaint


def test_a_program_that_calls_the_other_version_is_refused(link, refusal, other):
    program = link("app", f"int main(void) {{ return {other[1]}(); }}", "other/libmpi.so.40")
    assert f"(it uses {other[1]})" in refusal(program)


def test_the_library_that_calls_it_is_named(link, refusal, other):
    library = link("libuser.so", f"int use(void) {{ return {other[1]}(); }}", "-shared", "-fPIC",
                   "other/libmpi.so.40")
    program = link("app", "int use(void);\nint main(void) { return use(); }", library,
                   "-Wl,-rpath-link,other")
    assert f"({library} uses {other[1]})" in refusal(program)


def test_a_run_path_that_leads_to_the_other_version_is_refused(link, refusal, tmp_path):
    program = link("app", "int main(void) { return 0; }", "other/libmpi.so.40",
                   f"-Wl,-rpath,{tmp_path}/other")
    assert f"(it loads {tmp_path}/other/libmpi.so.40)" in refusal(program)


@pytest.mark.open_mpi(5)
def test_a_program_with_the_cxx_bindings_is_refused(link, refusal):
    bindings = link("other/cxx.so", "", "-shared", "-Wl,-soname,libmpi_cxx.so.40")
    program = link("app", "int main(void) { return 0; }", bindings)
    assert "(it uses libmpi_cxx.so.40)" in refusal(program)


def test_a_program_that_can_do_without_the_call_runs(run, mupirun, other, tmp_path):
    (tmp_path / "app.c").write_text(
        f"#include <mpi.h>\n#include <stdio.h>\n__attribute__((weak)) int {other[1]}(void);\n"
        f'int main(void) {{ MPI_Init(0, 0); printf("%d\\n", !{other[1]}); MPI_Finalize(); }}\n')
    run(["mpicc", "app.c", "-o", "app"], cwd=tmp_path)
    assert mupirun(tmp_path / "app").lines == ["1", "1"]


def open_mpi_header(*numbers):
    return "".join(f"#define OMPI_{part}_VERSION {number}\n"
                   for part, number in zip(("MAJOR", "MINOR", "RELEASE"), numbers))


@pytest.mark.parametrize(
    ("header", "complaint"),
    [
        (open_mpi_header(4, 0, 7), "belongs to Open MPI 4.0.7."),
        (open_mpi_header(6, 0, 0), "belongs to Open MPI 6.0.0."),
        ('#define MPICH_VERSION "4.2.1"\n', "belongs to MPICH 4.2.1."),
        ("#define MPI_VERSION 3\n", "is not Open MPI's."),
    ],
    ids=["older", "newer", "MPICH", "another"],
)
def test_cmake_names_the_mpi_that_it_refuses(run, root, tmp_path, header, complaint):
    (tmp_path / "mpi.h").write_text(header)
    (tmp_path / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.25)\nproject(p NONE)\n"
        f"include({root}/cmake/open_mpi.cmake)\n")
    result = run(["cmake", "-G", "Ninja", "-S", tmp_path, "-B", tmp_path / "build",
                  f"-DMPI_C_HEADER_DIR={tmp_path}"], check=False)
    assert result.returncode != 0
    assert f"{complaint} mupi needs Open MPI 4.1 or 5.0." in " ".join(result.stderr.split())
