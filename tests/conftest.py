"""Fixtures for the end-to-end tests: compile a program, run it natively, run it simulated.

    def test_sums_agree(build, agrees_with_native):
        agrees_with_native(build("programs/sums.c"), ranks=4)

    def test_a_message_takes_the_latency(build, mupirun):
        run = mupirun(build("programs/ping.c"), ranks=2, options=["--latency", "2us"])
        assert run.report["virtual_picoseconds"] == 2_000_000
"""

import contextlib
import dataclasses
import fcntl
import functools
import hashlib
import itertools
import json
import os
import re
import shlex
import signal
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("MUPI_BUILD_DIR", ROOT / "build")).resolve()
TIMEOUT_SECONDS = 60

COMPILERS = {".c": "mpicc", ".cpp": "mpicxx", ".f": "mpifort", ".f90": "mpifort"}

# Naming the components keeps Open MPI on shared memory, and from probing for network hardware.
NATIVE_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_osc": "^ucx",
    "HWLOC_COMPONENTS": "-gl,-opencl,-pci,-linuxio",
}
# By Open MPI's major version, each of which has a launcher of its own.
LAUNCHER_ENVIRONMENT = {
    4: {
        "OMPI_MCA_rmaps_base_oversubscribe": "1",
        "OMPI_MCA_hwloc_base_binding_policy": "none",
        "OMPI_MCA_plm": "isolated",
        "OMPI_MCA_btl_vader_single_copy_mechanism": "none",
        "OMPI_MCA_oob_tcp_if_include": "lo",
        "OMPI_MCA_odls_base_sigkill_timeout": "0",
    },
    5: {
        "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
        "PRTE_MCA_hwloc_default_binding_policy": "none",
        "OMPI_MCA_smsc": "^cma",
    },
}


@dataclasses.dataclass
class Run:
    """A finished command. `report` is the JSON report of a simulation that wrote one."""

    returncode: int
    stdout: str
    stderr: str
    report: dict | None = None

    @property
    def lines(self):
        return self.stdout.splitlines()


def run_command(command, *, check=True, timeout=TIMEOUT_SECONDS, env=None, cwd=None, input=""):
    """Runs a command in a process group of its own, which a timeout ends as a whole.

    `env` adds to the environment. With `check`, an exit code other than 0 fails the test.
    """
    words = [str(word) for word in command]
    with subprocess.Popen(
        words,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        errors="backslashreplace",
        encoding="utf-8",
        env={**os.environ, **{name: str(value) for name, value in (env or {}).items()}},
        cwd=cwd,
        start_new_session=True,
    ) as process:
        try:
            stdout, stderr = process.communicate(input, timeout)
        except subprocess.TimeoutExpired:
            end_process_group(process)
            pytest.fail(f"no end after {timeout} s: {shlex.join(words)}", pytrace=False)
        except KeyboardInterrupt:
            end_process_group(process)
            raise
    if check and process.returncode != 0:
        pytest.fail(
            f"exit code {process.returncode}: {shlex.join(words)}\n"
            f"{stdout[-4000:]}{stderr[-4000:]}",
            pytrace=False,
        )
    return Run(process.returncode, stdout, stderr)


def end_process_group(process):
    """mpirun puts its ranks in other groups, so it first gets the chance to end them."""
    for signal_number in (signal.SIGTERM, signal.SIGKILL):
        with contextlib.suppress(ProcessLookupError, subprocess.TimeoutExpired):
            os.killpg(process.pid, signal_number)
            process.wait(3)


def compile_program(sources, flags, compiler):
    """Compiles once for each content of the sources and of the headers that they may include."""
    command = [str(word) for word in (compiler, "-O1", "-g", f"-I{ROOT}/include", *sources, *flags)]
    folders = {ROOT / "include", *(source.parent for source in sources)}
    headers = sorted(header for folder in folders for header in folder.glob("*.h*"))
    digest = hashlib.sha256(repr(command).encode())
    for path in (*sources, *headers):
        digest.update(path.read_bytes())

    folder = BUILD / "test-programs" / digest.hexdigest()[:16]
    folder.mkdir(parents=True, exist_ok=True)
    program = folder / sources[0].stem
    with open(folder / ".lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not program.exists():
            run_command([*command, "-o", folder / ".draft"], cwd=folder, timeout=300)
            (folder / ".draft").rename(program)
    return program


@functools.cache
def installed_open_mpi_major():
    answer = run_command(["mpicc", "--showme:version"])
    return int(re.search(r"Open MPI (\d+)\.", answer.stdout + answer.stderr)[1])


def pytest_runtest_setup(item):
    for mark in item.iter_markers("open_mpi"):
        if installed_open_mpi_major() not in mark.args:
            pytest.skip(f"only Open MPI {mark.args[0]} has this")


@pytest.fixture(scope="session")
def open_mpi_major():
    """The first number of the installed Open MPI's version."""
    return installed_open_mpi_major()


@pytest.fixture(scope="session")
def root():
    """The top of the source tree."""
    return ROOT


@pytest.fixture(scope="session")
def bin_dir():
    """Where the commands and the apps are built."""
    return BUILD / "bin"


@pytest.fixture(scope="session")
def lib_dir():
    """Where libmupi.so is built."""
    return BUILD / "lib"


@pytest.fixture(scope="session")
def run():
    """run(command, check=True, timeout=60, env=None, cwd=None, input="") gives a Run."""
    return run_command


@pytest.fixture(scope="session")
def native_environment():
    """The variables under which mpirun starts quickly, as any user and on any number of cores."""
    return NATIVE_ENVIRONMENT | LAUNCHER_ENVIRONMENT[installed_open_mpi_major()]


@pytest.fixture(scope="module")
def build(request):
    """build(*sources, flags=(), compiler=None) gives the path of a program built for Open MPI.

    Paths are relative to the test's file. The first source's suffix picks the compiler.
    """

    def build_program(*sources, flags=(), compiler=None):
        paths = [request.path.parent / source for source in sources]
        return compile_program(paths, flags, compiler or COMPILERS[paths[0].suffix.lower()])

    return build_program


@pytest.fixture(scope="session")
def mpirun(tmp_path_factory, native_environment):
    """mpirun(program, *arguments, ranks=2, options=(), ...) runs on real Open MPI.

    Further keywords are those of `run`.
    """

    def run_natively(program, *arguments, ranks=2, options=(), env=None, **keywords):
        # Launches that share a session directory race to make and to remove it.
        session = {"OMPI_MCA_orte_tmpdir_base": tmp_path_factory.mktemp("ompi")}
        return run_command(
            ["mpirun", "-np", ranks, *options, program, *arguments],
            env={**native_environment, **session, **(env or {})},
            **keywords,
        )

    return run_natively


@pytest.fixture(scope="session")
def mupirun(tmp_path_factory):
    """mupirun(program, *arguments, ranks=2, workers=1, compute="none", options=(), ...) simulates.

    `workers=None` leaves them to the options. Further keywords are those of `run`.
    """
    folder = tmp_path_factory.mktemp("reports")
    numbers = itertools.count()

    def simulate(program, *arguments, ranks=2, workers=1, compute="none", options=(), **keywords):
        report = folder / f"{next(numbers)}.json"
        command = [BUILD / "bin" / "mupirun", "-np", ranks, "--compute", compute]
        command += ["--report", report, *(["--workers", workers] if workers else [])]
        result = run_command([*command, *options, program, *arguments], **keywords)
        if report.exists():
            result.report = json.loads(report.read_text())
        return result

    return simulate


@pytest.fixture(scope="session")
def replay(tmp_path_factory):
    """replay(*words, workers=1, ...) runs `mupi replay`. Further keywords are those of `run`."""
    folder = tmp_path_factory.mktemp("replays")
    numbers = itertools.count()

    def run_replay(*words, workers=1, **keywords):
        report = folder / f"{next(numbers)}.json"
        command = [BUILD / "bin" / "mupi", "replay", "--report", report, "--workers", workers]
        result = run_command([*command, *words], **keywords)
        result.report = json.loads(report.read_text()) if report.exists() else None
        return result

    return run_replay


@pytest.fixture(scope="session")
def agrees_with_native(mpirun, mupirun):
    """agrees_with_native(program, *arguments, ranks=4, ...) gives the native Run.

    It asserts that the program prints the same lines, in any order, under mpirun and under mupirun
    on each of `workers` and in each of `collectives`; and that within one collective mode the
    workers change neither a byte of the output nor the virtual time. `options` go to mupirun.
    `keep` picks the lines to compare with the native ones. Further keywords are those of `run`.
    """

    def check(program, *arguments, ranks=4, workers=(1, 3), collectives=("leader", "messages"),
              options=(), keep=lambda line: True, **keywords):
        native = mpirun(program, *arguments, ranks=ranks, **keywords)
        expected = sorted(filter(keep, native.lines))
        assert expected, "the program prints nothing to compare"
        for mode in collectives:
            first = None
            for count in workers:
                where = f"on {count} workers with --collectives {mode}"
                simulated = mupirun(program, *arguments, ranks=ranks, workers=count,
                                    options=["--collectives", mode, *options], **keywords)
                assert sorted(filter(keep, simulated.lines)) == expected, where
                assert simulated.returncode == native.returncode, where
                outcome = simulated.stdout, simulated.report["virtual_picoseconds"]
                first = first or outcome
                assert outcome == first, where
        return native

    return check


@pytest.fixture(scope="module")
def marked_line(request):
    """marked_line("programs/a.c", "name") gives "a.c:12", for the line that ends with @name."""

    def find(source, mark):
        path = request.path.parent / source
        lines = [line.removesuffix(" */") for line in path.read_text().splitlines()]
        (index,) = (index for index, line in enumerate(lines) if line.endswith(f"@{mark}"))
        return f"{path.name}:{index + 1}"

    return find
