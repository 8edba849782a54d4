"""Several programs, wrappers and hosts make the job that mpirun would."""

import re
import signal
from pathlib import Path
import shlex

import pytest

each_count = pytest.mark.parametrize("workers", [1, 3])


@pytest.fixture
def launch(build, run, bin_dir, tmp_path):
    """Runs a line of mupirun's words in a folder that holds the programs a and b."""
    (tmp_path / "a").symlink_to(build("programs/place.c"))
    (tmp_path / "b").symlink_to(build("programs/place.c", flags=["-DOTHER"]))

    def start(line, workers=1, front=(), **keywords):
        return run([*front, bin_dir / "mupirun", "-q", "--compute", "none",
                    *(["--workers", workers] if workers else []), *shlex.split(line)],
                   cwd=tmp_path, **keywords)
    return start


@pytest.fixture
def script(tmp_path):
    def write(name, text):
        (tmp_path / name).write_text(f"#!/bin/sh\n{text}\n")
        (tmp_path / name).chmod(0o755)
    return write


def columns(run):
    """What each rank prints for its arguments."""
    return [" ".join(line.split()[3:]) for line in sorted(run.lines)]


TWO_PROGRAMS = "-x WORD=one ./a boss WORD : -np 3 -x WORD=two {} helper WORD"
each_second = pytest.mark.parametrize("second", ["./a", "./b", "env ./b"])


@each_count
@each_second
def test_several_programs_are_one_job(launch, workers, second):
    other = "" if second == "./a" else "other "
    assert sorted(launch("-np 1 " + TWO_PROGRAMS.format(second), workers).lines) == [
        "0 sum=6 app=0 boss one", *(f"{rank} sum=6 app=1 {other}helper two" for rank in (1, 2, 3))]


@each_second
def test_several_programs_agree_with_open_mpi(launch, mpirun, tmp_path, second):
    if mpirun("true", ":", "-np", 1, "true", ranks=1, check=False).returncode == -signal.SIGSEGV:
        pytest.skip("this mpirun crashes on any job of several programs, as Debian 13's does")
    line = TWO_PROGRAMS.format(second)
    native = mpirun(*line.split(), ranks=1, cwd=tmp_path)
    assert sorted(launch(f"-np 1 {line}").lines) == sorted(native.lines)


def test_an_app_file_gives_the_same_on_any_transport(launch, tmp_path, native_environment):
    (tmp_path / "job").write_text("# Two parts.\r\n-np 1 ./a x\r\n\r\n-np 1000 ./b\r\n")
    first = launch("--app job").lines
    assert len(first) == 1001 and "1000 sum=500500 app=1 other" in first
    assert launch("--app job", 3).lines == first
    assert launch("--transport mpi --app job", 3, env=native_environment).lines == first


@each_count
def test_init_waits_for_the_last_rank_and_adds_nothing(launch, workers):
    run = launch("-np 3 ./a @t : -np 1 -x DELAY=0.5 ./a @t : -np 2 ./b @t", workers)
    assert {line.split()[-1] for line in run.lines} == {"0.5"}


@each_count
def test_a_wrapper_gives_each_rank_its_own_start(launch, script, tmp_path, workers):
    script("inner.sh", 'r=$OMPI_COMM_WORLD_RANK; mkdir $r; cd $r; export WORD=w$SLURM_LOCALID\n'
                       'unset GONE; exec ../a in.$r WORD GONE >out 2>&1')
    script("outer", 'exec "$(dirname "$0")/inner.sh"')
    assert not launch("-np 4 -N 2 ./outer", workers, env={"GONE": "here"}).stdout
    for rank in range(4):
        assert (tmp_path / f"{rank}/out").read_text() == (
            f"{rank} sum=6 app=0 in.{rank} w{rank % 2} GONE\n")


@each_count
def test_a_wrapper_may_choose_the_program_and_outlive_it(launch, script, tmp_path, workers):
    script("wrap", 'if [ $PMIX_RANK = 1 ]; then ./b | tr a-z A-Z >piped; else CODE=5 ./a; fi\n'
                   'echo $? >code.$PMIX_RANK')
    assert launch("-np 3 ./wrap", workers).lines == ["0 sum=3 app=0", "2 sum=3 app=0"]
    assert (tmp_path / "piped").read_text() == "1 SUM=3 APP=0 OTHER\n"
    assert (tmp_path / "code.2").read_text() == "5\n"


def test_other_wrappers_run_once(launch, script):
    script("wrap", '# Not for $OMPI_COMM_WORLD_RANK.\necho "of $OMPI_COMM_WORLD_SIZE"; exec ./a')
    lines = launch("-np 3000 ./wrap").lines
    assert lines[0] == "of 3000" and len(lines) == 3001
    assert launch("-np 2 sh -c 'echo $SLURM_PROCID'").lines == ["0", "1"]
    assert launch("-np 2 --wrapper once sh -c 'echo x$SLURM_PROCID'").lines == ["x"]
    assert launch("-np 2 --wrapper each sh -c 'echo x'").lines == ["x", "x"]
    assert "it runs once" in launch("-np 70000 sh -c 'echo $SLURM_PROCID'").stderr


@pytest.mark.parametrize("options, nodes, warning", [
    ("-np 4 --map-by ppr:2:node", "0 0 1 1", ""),
    ("-np 5 -N 3 --map-by node", "0 1 0 1 0", ""),
    ("-np 4 --host a:4", "0 0 0 0", ""),
    ("--host a,b,a", "0 0 1", ""),
    ("--hostfile hosts", "0 0 0 1", ""),
    ("--hostfile hosts --rank-by fill --prtemca a b --display map", "0 0 0 1", ""),
    ("-np 4 --hostfile hosts --map-by node", "0 1 0 0", ""),
    ("-np 4 -H a:4,b:4 --map-by node --rank-by slot", "0 0 1 1", ""),
    ("-np 5 -H a,b --oversubscribe", "0 0 0 1 1", ""),
    ("-np 5 -H a:2", "0 0 1 1 2", "too few slots"),
    ("-np 6 --hostfile hosts", "0 0 0 1 2 2", "too few slots"),
    ("-np 1 -H a:2 ./a @h : -np 1 -H b ./a @h : -np 1 -H a:2", "0 1 0", ""),
    ("-np 4 --machine archer2 --map-by ppr:2:node", "0 0 1 1", "and not the machine's 128"),
    ("-np 4 --machine archer2 --map-by socket:PE=64", "0 0 1 1", ""),
    ("-np 4 -N 4 --map-by ppr:2:node", "0 0 0 0", "--ranks-per-node 4 holds"),
    ("-np 2 --map-by ppr:2:socket", "0 1", "has no sockets"),
    ("-np 2 --mca rmaps_base_mapping_policy node", "0 1", "use --map-by"),
])
def test_hosts_and_policies_place_the_ranks(launch, tmp_path, options, nodes, warning):
    (tmp_path / "hosts").write_text("big slots=3 max-slots=8  # Comment.\nsmall slots = 1\n")
    run = launch(f"{options} ./a @h")
    assert columns(run) == nodes.split()
    assert warning in run.stderr and bool(warning) == bool(run.stderr)


@each_count
@pytest.mark.parametrize("placement", ["block", "round-robin", "random:3"])
def test_the_variables_describe_the_simulated_rank(launch, placement, workers):
    run = launch(f"-np 7 -N 3 --placement {placement} ./a @h PMIX_RANK SLURM_PROCID "
                 "OMPI_COMM_WORLD_LOCAL_RANK SLURM_LOCALID OMPI_COMM_WORLD_LOCAL_SIZE "
                 "OMPI_UNIVERSE_SIZE SLURM_NNODES", workers, env={"SLURM_PROCID": 99})
    rows = [[int(word) for word in row.split()] for row in columns(run)]
    nodes = [row[0] for row in rows]
    for rank, (node, *values) in enumerate(rows):
        local = nodes[:rank].count(node)
        assert values == [rank, rank, local, local, nodes.count(node), 7, 3]


def test_a_shell_of_srun_is_no_launcher(launch):
    step = {"SLURM_STEP_NUM_TASKS": 4, "SLURM_PROCID": 0, "SLURM_PTY_PORT": 40000}
    assert len(launch("-np 8 ./a", None, env=step).lines) == 8


@pytest.mark.parametrize("line, message", [
    ("-np 1 ./a : ./b", "give the number of ranks with -np N, before the name of './b'"),
    ("-np 1 ./a :", "program 2: no program is given"),
    ("-np 1 ./a : -np 1 --latency 1us ./b", "'--latency' cannot stand after a colon"),
    ("-np 1 ./a : -np 1 ./missing", "cannot find the program ./missing"),
    ("-np 2 sh -c '[ $PMIX_RANK = 0 ] && exec ./a'", "rank 1 ended with code 1 and started no"),
    ("--app ./missing", "--app: "),
    ("-np 2 --host a:none ./a", "'none'"),
    ("-np 2 --map-by ppr:2 ./a", "is not like ppr:4:node"),
    ("-np 2 --rankfile f ./a", "--rankfile is not supported; give each rank's node"),
])
def test_a_line_that_cannot_be_run_is_refused(launch, line, message):
    run = launch(line, check=False)
    assert run.returncode != 0 and message in run.stderr and not run.stdout


@pytest.fixture
def mpirun_options(run, native_environment, open_mpi_major):
    if open_mpi_major == 4:
        text = run(["mpirun", "--help", "all"], env=native_environment).stdout
        return {name for line in re.findall(r"^ {0,3}(-\S+)", text, re.MULTILINE)
                for name in line.split("|")}
    # This launcher prints no list, but has a topic of help for each option.
    folder = Path(run(["prte_info", "--path", "pkgdatadir"]).stdout.split()[-1])
    topics = re.findall(r"^\[(.*)\]$", (folder / "help-schizo-ompi.txt").read_text(), re.MULTILINE)
    return {f"-{topic}" for topic in topics if not re.search("usage|not-found|bad-option", topic)}


def test_every_option_of_mpirun_is_known(launch, mpirun_options, open_mpi_major):
    assert len(mpirun_options) > {4: 150, 5: 70}[open_mpi_major]
    assert [name for name in sorted(mpirun_options)
            if "unknown option" in launch(name, check=False).stderr] == []
