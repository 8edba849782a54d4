"""mupirun's options, its summary and report, and the one line that each mistake gets."""

import json
import os
import shlex
import shutil

import pytest


@pytest.fixture(scope="module")
def greeting(build):
    return build("programs/greeting.c")


@pytest.fixture
def refusal(run, bin_dir, tmp_path):
    def refuse(*arguments, code=2):
        result = run([bin_dir / "mupirun", *arguments], check=False, cwd=tmp_path)
        assert (result.returncode, result.stdout) == (code, "")
        assert result.stderr.startswith("mupirun: ") and result.stderr.count("\n") == 1
        return result.stderr

    return refuse


@pytest.mark.parametrize("line, message", [
    ("", "no program given"),
    ("true", "give the number of ranks with -np"),
    ("-np", "-np needs a value"),
    ("-np 0 true", "-np: '0' is not a whole number from 1 to 2147483647"),
    ("-np 2147483648 true", "is not a whole number from 1 to 2147483647"),
    ("-np 1e3 true", "'1e3' is not a whole number"),
    ("-np 2 --latncy 1us true", "unknown option '--latncy'; the nearest is --latency"),
    ("-np 2 --latency 1 true", "--latency: '1' has no unit of time"),
    ("-np 2 --latency 0 true", "--latency: '0' must be more than zero"),
    ("-np 2 --latency=-1us true", "--latency: '-1us' is negative"),
    ("-np 2 --latency 'a\nb' true", r"'a\x0ab' does not start with a number"),
    ("-np 2 --bandwidth 10GB true", "'10GB' has an unknown unit of bandwidth"),
    ("-np 2 --bandwidth 10gb/s true", "may mean bits or bytes"),
    ("-np 2 --eager-limit 64K true", "--eager-limit: '64K' has an unknown unit of size"),
    ("-np 2 --compute fast true", "--compute: 'fast' is not measured, none or raw"),
    ("-np 2 --tag-output=yes true", "--tag-output takes no value"),
    ("-np 2 --workers 257 true", "from 1 to 256"),
    ("-np 2 --workers 2 --lambda 1 true", "give only one"),
    ("-np 1000 --lambda 2 true", "needs 500 workers, and a host runs at most 256; use --lambda 4"),
    ("-np 2 --stack-size 1KiB true", "is not from 64KiB to 64GiB"),
    ("-np 2 --report nowhere/r.json true", "cannot write nowhere/r.json: No such file"),
    ("-np 2 --report . true", "it is a directory"),
    ("-np 2 --machine cray true", "'cray' is neither a file nor a preset"),
    ("-np 2 --machine my.toml true", "cannot read my.toml: No such file"),
    ("-np 2 -wdir nowhere true", "cannot enter nowhere"),
])
def test_a_bad_option_gets_one_line(refusal, line, message):
    assert message in refusal(*shlex.split(line))


def test_what_is_no_program_gets_one_line(refusal, tmp_path, lib_dir):
    assert "cannot find the program 'nothing'" in refusal("-np", 2, "nothing", code=127)
    assert "No such file" in refusal("-np", 2, "./nothing", code=127)
    assert "is a directory" in refusal("-np", 2, tmp_path, code=126)
    (tmp_path / "app.c").touch()
    assert "is not an executable file" in refusal("-np", 2, "app.c", code=126)
    assert "is a library" in refusal("-np", 2, lib_dir / "libmupi.so", code=126)


@pytest.fixture
def gcc(run, tmp_path):
    def compile_text(output, source, *flags):
        run(["gcc", "-x", "c", "-", "-x", "none", "-o", output, *flags], input=source, cwd=tmp_path)
        return tmp_path / output

    return compile_text


@pytest.mark.parametrize("flag", ["-static", "-static-pie"])
def test_a_static_program_is_refused(refusal, gcc, flag):
    program = gcc("app", "int main(void) { return 0; }", flag)
    assert "is statically linked" in refusal("-np", 2, program, code=126)


@pytest.mark.parametrize("library, owner", [("libmpich.so.12", "MPICH"), ("libmpi.so.20", "older")])
def test_a_program_for_another_mpi_is_refused(refusal, gcc, tmp_path, library, owner):
    mpi = gcc(library, "void MPI_Init(void) {}", "-shared", f"-Wl,-soname,{library}")
    direct = gcc("direct", "void MPI_Init(void); int main(void) { MPI_Init(); }", mpi)
    solver = gcc("libsolver.so", "void MPI_Init(void); void solve(void) { MPI_Init(); }",
                 "-shared", "-fPIC", mpi, f"-Wl,-rpath,{tmp_path}")
    indirect = gcc("indirect", "void solve(void); int main(void) { solve(); }", solver)
    for program in (direct, indirect):
        message = refusal("-np", 2, program, code=126)
        assert owner in message and library in message


def test_a_program_with_mpi_linked_in_is_refused(refusal, gcc):
    program = gcc("app", "void PMPI_Init(void) {} int main(void) { PMPI_Init(); }")
    assert "has an MPI library linked into it" in refusal("-np", 2, program, code=126)


def test_a_program_for_another_processor_is_refused(refusal, greeting, tmp_path):
    image = bytearray(greeting.read_bytes())
    image[18:20] = (21).to_bytes(2, "little")  # e_machine: 64-bit PowerPC.
    (tmp_path / "app").write_bytes(image)
    (tmp_path / "app").chmod(0o755)
    assert "another processor" in refusal("-np", 2, "app", code=126)


def test_everything_after_the_program_is_its_own(mupirun, greeting):
    arguments = ["-np", "9", "--help", "--", "", "two words", "$HOME", "é\udcff"]
    run = mupirun(greeting, *arguments, ranks=3)
    assert run.lines[0] == "3 ranks"
    assert run.lines[3:] == [f"[{word}]" for word in [*arguments[:-1], "é\\xff"]]
    assert run.report["command"] == [str(greeting), *arguments[:-1], "é\ufffd"]


def test_the_flags_of_mpirun_are_honoured_or_ignored(run, bin_dir, greeting, tmp_path):
    (tmp_path / "work").mkdir()
    flags = ("-n 8 -N 4 --oversubscribe --allow-run-as-root --bind-to core --mca btl ^tcp "
             "-mca x -1 -x HOME -x GREETING=a=b -wdir work --report=report.json")
    result = run([bin_dir / "mupirun", *flags.split(), greeting], cwd=tmp_path)
    assert result.lines == ["8 ranks", str(tmp_path / "work"), "a=b"]
    assert json.loads((tmp_path / "report.json").read_text())["machine"]["ranks_per_node"] == 4


def test_the_summary_goes_to_standard_error_and_the_exit_code_is_the_programs(mupirun, greeting):
    run = mupirun(greeting, ranks=1000, workers=3, env={"EXIT_CODE": 7}, check=False)
    assert run.returncode == run.report["exit_code"] == 7
    assert len(run.lines) == 3
    for part in ("virtual time", "wall time", "1,000 ranks on 3 workers (λ = 334)", "peak memory",
                 f"{run.report['remote_events']:,} remote", "context switches"):
        assert part in run.stderr
    assert mupirun(greeting, options=["--quiet"]).stderr == ""


def test_the_report_sums_its_workers(mupirun, bin_dir):
    report = mupirun(bin_dir / "ring_blocking", "--laps", 5, ranks=10, workers=None,
                     options=["--lambda", 4]).report
    assert (report["format_version"], report["workers"], report["lambda"]) == (1, 3, 4)
    assert [worker["finished_ranks"] for worker in report["per_worker"]] == [4, 4, 2]
    assert report["remote_events_by_kind"]["message"] == 5 * 3
    assert report["remote_events"] == sum(each["remote_events"] for each in report["per_worker"])
    assert report["virtual_seconds"] == report["virtual_picoseconds"] / 1e12 > 50e-6


def test_workers_default_to_the_cores_that_may_be_used(run, bin_dir, greeting):
    core = min(os.sched_getaffinity(0))
    result = run(["taskset", "-c", core, bin_dir / "mupirun", "-np", 8, greeting])
    assert "8 ranks on 1 worker " in result.stderr


def test_a_report_that_cannot_be_written_fails_the_run(run, bin_dir, greeting):
    result = run([bin_dir / "mupirun", "-np", 2, "--report", "/dev/full", greeting], check=False)
    assert result.returncode == 1 and result.lines[0] == "2 ranks"
    assert "cannot write /dev/full: No space left" in result.stderr


def test_a_moved_prefix_with_a_space_compiles_and_runs(run, root, bin_dir, lib_dir, tmp_path):
    prefix = tmp_path / "my mupi"
    (prefix / "bin").mkdir(parents=True)
    (prefix / "lib").mkdir()
    for name in ("mupirun", "mupicc"):
        shutil.copy(bin_dir / name, prefix / "bin")
    assert "the installation is incomplete" in run(
        [prefix / "bin/mupirun", "-np", 2, "true"], check=False).stderr
    for library in lib_dir.glob("libmupi.so*"):
        shutil.copy(library, prefix / "lib")
    shutil.copytree(root / "include", prefix / "include")

    source = root / "tests/cli/programs/greeting.c"
    run([prefix / "bin/mupicc", source, "-o", tmp_path / "app"])
    assert f"{prefix}/lib/libmupi.so" in run(["ldd", tmp_path / "app"]).stdout
    assert run([prefix / "bin/mupirun", "-np", 5, tmp_path / "app"]).lines[0] == "5 ranks"
    stock = run([prefix / "bin/mupirun", "-np", 5, bin_dir / "ring_blocking"])
    assert "of 5 ranks" in stock.stdout
    assert f"-L{prefix}/lib" in shlex.split(run([prefix / "bin/mupicc", "--showme:link"]).stdout)


@pytest.mark.parametrize("command", [
    "mupirun", "mupicc", "mupicxx", "mupifort", "mupi", "mupi machines", "mupi calibrate",
    "mupi validate", "mupi check", "mupi report", "mupi sweep",
])
def test_every_command_has_help_with_examples_and_a_version(run, bin_dir, command):
    name, *words = command.split()
    assert "Examples:" in run([bin_dir / name, *words, "--help"]).stdout
    assert "mupi" in run([bin_dir / name, *words, "--version"]).lines[-1]


def test_an_unknown_subcommand_gets_the_nearest(run, bin_dir):
    result = run([bin_dir / "mupi", "calibrte"], check=False)
    assert result.returncode == 2 and "the nearest is calibrate" in result.stderr
