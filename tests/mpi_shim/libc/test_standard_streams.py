"""Output comes in whole lines and in order, and each rank has its own standard descriptors."""

import contextlib
import json
import os
import select
import subprocess

import pytest


@pytest.fixture
def program(build):
    return build("programs/printing.c")


@pytest.fixture
def in_shell(run, bin_dir, program, tmp_path):
    """Runs a command in which $0 is mupirun and $1 the program."""
    return lambda command, **keywords: run(
        ["bash", "-o", "pipefail", "-c", command, bin_dir / "mupirun", program],
        cwd=tmp_path, **keywords)


@contextlib.contextmanager
def running(command, folder):
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=folder, bufsize=0) as process:
        try:
            yield process
        finally:
            process.kill()


def next_output(process):
    assert select.select([process.stdout], [], [], 20)[0], "nothing was printed"
    return os.read(process.stdout.fileno(), 4096).decode()


@pytest.mark.parametrize("workers", [1, 3])
def test_lines_are_whole_and_in_order_of_virtual_time(program, mupirun, workers):
    run = mupirun(program, "pieces", ranks=5, workers=workers)
    assert run.lines == [f"{rank}:abcdefgh" for rank in reversed(range(5))]


def test_a_rank_redirects_only_its_own_output(program, mpirun, mupirun, tmp_path_factory):
    outcomes = []
    for launch, more in ((mpirun, {}), (mupirun, {"workers": 1}), (mupirun, {"workers": 3})):
        folder = tmp_path_factory.mktemp("redirect")
        run = launch(program, "redirect", ranks=7, cwd=folder, **more)
        files = {path.name: path.read_text() for path in folder.iterdir()}
        errors = sorted(line for line in run.stderr.splitlines() if line[:1].isdigit())
        outcomes.append((sorted(run.lines), errors, files))
    assert outcomes[0] == outcomes[1] == outcomes[2]
    assert outcomes[0][2]["duplicated"] == "2: printed\n2: written\n"


@pytest.mark.parametrize("workers", [1, 3])
def test_only_rank_zero_reads_standard_input(program, mupirun, workers):
    run = mupirun(program, "input", ranks=3, workers=workers, input="4 5\n")
    assert run.lines == [
        "2: -1 then -1, count -1",
        "1: -1 then -1, count -1",
        "number? 0: 4 then 5, count 1",
    ]


@pytest.mark.parametrize("workers", ["1", "2"])
def test_a_prompt_shows_before_input_is_read(program, bin_dir, tmp_path, workers):
    command = [bin_dir / "mupirun", "-np", "2", "--workers", workers, program, "input"]
    with running(command, tmp_path) as process:
        assert next_output(process) == "number? "


@pytest.mark.parametrize("compute", ["none", "measured"])
def test_a_line_shows_while_its_rank_computes(program, bin_dir, tmp_path, compute):
    command = [bin_dir / "mupirun", "-np", "1", "--compute", compute, program, "prompt"]
    with running(command, tmp_path) as process:
        assert next_output(process) == "before the long computation\n"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_flood_of_output_takes_bounded_memory(in_shell, tmp_path, workers):
    in_order = "awk '$1 * 200000 + $2 != NR - 1 { exit 1 } END { print NR }'"
    run = in_shell(f'"$0" -np 4 --workers {workers} --compute none --report report "$1" '
                   f"flood 200000 | {in_order}")
    assert run.stdout == "800000\n"
    assert json.loads((tmp_path / "report").read_text())["peak_memory_bytes"] < 80 << 20


@pytest.mark.parametrize("sink, reason", [("| true", "Broken pipe"), ("> /dev/full", "No space")])
def test_output_that_cannot_be_written_ends_the_run(in_shell, sink, reason):
    run = in_shell(f'"$0" -np 4 --workers 2 "$1" flood 2000000000 {sink}', check=False)
    assert run.returncode == 1
    assert f"cannot write to standard output: {reason}" in run.stderr


def tagged_output(launch, program, folder):
    run = launch(program, "plain", ranks=3, options=["--tag-output", "--output-filename", folder])
    files = {str(path.relative_to(folder)): path.read_text() for path in folder.glob("*/*/*")}
    return sorted(run.lines), files


def test_each_rank_has_its_tag_and_its_output_files(program, mupirun, tmp_path):
    lines, files = tagged_output(mupirun, program, tmp_path)
    assert {line.partition(":")[0] for line in lines} == {f"[1,{n}]<stdout>" for n in range(3)}
    assert files["1/rank.2/stderr"] == "[1,2]<stderr>:error 2\n"


@pytest.mark.open_mpi(4)
def test_tags_and_output_files_are_those_of_mpirun(program, mpirun, mupirun, tmp_path):
    """mupi keeps this layout on every system. Open MPI 5 names its files by host and process."""
    native = tagged_output(mpirun, program, tmp_path / "native")
    assert tagged_output(mupirun, program, tmp_path / "simulated") == native


def test_ranks_get_the_hard_limit_of_open_files(in_shell, tmp_path):
    in_shell('ulimit -Sn 64 && "$0" -np 500 --workers 1 "$1" files')
    assert all((tmp_path / f"file{rank}").read_text() == str(rank) for rank in range(500))


def test_past_the_limit_of_open_files_the_message_names_it(in_shell):
    run = in_shell('ulimit -n 64 && "$0" -np 500 --workers 1 "$1" devices', check=False)
    assert run.returncode == 1
    assert "the 500 ranks of a worker share its limit of 64 file descriptors" in run.stderr
