"""clustertest, launchers that fill nodes, and mupi validate --against, on made-up clusters."""

import csv
import shlex
from pathlib import Path

import pytest

LOGS = Path(__file__).parent / "logs"
HEADER = "operation,nodes,ranks,bytes,time (us),algorithm\n"

# A message of n bytes takes 1 us + n ns within a node, and 5 us + n ns between nodes.
TWO_LEVELS = """format_version = 1
ranks_per_node = 4
[network]
bandwidth = "1GB/s"
[network.within_node]
latency = "1us"
[network.between_nodes]
latency = "5us"
"""


def times_in(lines):
    return {(row["operation"], int(row["nodes"]), int(row["ranks"]), int(row["bytes"])):
            float(row["time (us)"]) for row in csv.DictReader(lines)}


@pytest.fixture
def machine(tmp_path):
    (tmp_path / "two.toml").write_text(TWO_LEVELS)
    return tmp_path / "two.toml"


@pytest.fixture
def against(run, bin_dir, tmp_path):
    """Gives the run, and the rows of its CSV file."""

    def validate(table, *options, **keywords):
        (tmp_path / "table.csv").write_text(table)
        result = run([bin_dir / "mupi", "validate", "--against", "table.csv", "-o", "out",
                      *options], cwd=tmp_path, **keywords)
        written = tmp_path / "out/against.csv"
        lines = written.read_text().splitlines() if written.exists() else []
        return result, list(csv.DictReader(lines))

    return validate


@pytest.mark.parametrize("placement", ["block", "round-robin"])
def test_clustertest_times_what_its_rows_define(mupirun, bin_dir, machine, placement):
    run = mupirun(bin_dir / "clustertest", "--operations", "pingpong,stream,sendrecv", "--sizes",
                  1000, "--rounds", 1, "--calls", 8, ranks=8,
                  options=["--machine", machine, "--placement", placement])
    times = times_in(run.lines)
    assert times.pop(("pingpong", 2, 2, 1000)) == pytest.approx(6)
    # A window's 64 messages follow each other, and the last and its answer each cross once.
    for ranks in (2, 8):
        assert times.pop(("stream", 2, ranks, 1000)) == pytest.approx((64 + 2 * 5) / 64)
    # Two of the ring's eight steps are between nodes.
    assert times == {("sendrecv", 2, 8, 1000): pytest.approx((2 * 6 + 6 * 2) / 8, rel=0.1)}


def test_clustertest_prints_the_same_rows_natively(mpirun, mupirun, bin_dir):
    arguments = [bin_dir / "clustertest", "--largest", 8, "--rounds", 1, "--calls", 2,
                 "--operations", "pingpong,stream,sendrecv,barrier,bcast,reduce,allreduce,gather,"
                 "scatter,allgather,alltoall,scan"]
    native = times_in(mpirun(*arguments, ranks=4).lines)
    simulated = times_in(mupirun(*arguments, ranks=4, options=["-N", 4]).lines)
    assert list(native) == list(simulated) and len({key[0] for key in native}) == 12


def test_clustertest_refuses_an_unknown_operation_at_once(mupirun, bin_dir):
    run = mupirun(bin_dir / "clustertest", "--operations", "bcast,bacst", check=False)
    assert run.returncode == 2 and "'bacst' is not pingpong" in run.stderr and not run.stdout


@pytest.fixture
def calibrate_on_cluster(run, bin_dir, tmp_path, machine):
    """Its launcher has so many nodes, notes each launch, and tags every line."""

    def calibrate(most_nodes, *options, **keywords):
        mupirun = shlex.join([str(bin_dir / "mupirun"), "-q", "--workers", "1", "--compute", "none",
                              "--tag-output", "--machine", str(machine)])
        (tmp_path / "launch").write_text(
            f'echo "$1 $2 $3 $4" >>launches; [ "$1" -le {most_nodes} ] || exit 9\n'
            f'echo "Job started"; size=$2; shift 2\n'
            f'exec {mupirun} -N "$size" "$@" --largest 8192 --calls 4\n')
        return run([bin_dir / "mupi", "calibrate", "--rounds", 1, "-o", "my.toml", *options,
                    "--launcher", "sh launch {nodes} {ranks_per_node}"], cwd=tmp_path, **keywords)

    return calibrate


def test_a_launcher_measures_one_two_and_four_nodes(calibrate_on_cluster, against, tmp_path):
    result = calibrate_on_cluster(4, "--ranks-per-node", 2)
    launches = (tmp_path / "launches").read_text().splitlines()
    assert launches[-3:] == ["1 2 -n 2", "2 2 -n 4", "4 2 -n 8"] and "warning" not in result.stderr
    _, rows = against(HEADER + "pingpong,1,2,1000,2\npingpong,2,2,1000,6\n", "--machine", "my.toml")
    assert [float(row["error"]) for row in rows] == pytest.approx([0, 0], abs=0.02)


def test_a_later_launch_that_fails_loses_no_earlier_times(calibrate_on_cluster, tmp_path):
    result = calibrate_on_cluster(2, "--ranks-per-node", 2)
    assert "the times on 4 nodes and more are missing: exit code 9" in result.stderr
    assert "between_nodes" in (tmp_path / "my.toml").read_text()


@pytest.mark.parametrize("options, message", [
    ([], "say with --ranks-per-node"),
    (["--ranks-per-node", 2], "exit code 9 from: sh launch 1 2"),
])
def test_a_launcher_that_gives_nothing_writes_nothing(calibrate_on_cluster, tmp_path, options,
                                                      message):
    result = calibrate_on_cluster(0, *options, check=False)
    assert result.returncode != 0 and message in result.stderr
    assert not (tmp_path / "my.toml").exists()


def test_a_machine_predicts_its_own_table(mupirun, bin_dir, machine, against):
    table = mupirun(bin_dir / "clustertest", "--sizes", "8,4096", "--rounds", 1, "--calls", 256,
                    ranks=12, options=["--machine", machine]).stdout
    result, rows = against(table, "--machine", machine)
    assert len(rows) == 19 and {row["method"] for row in rows} == {"run"}
    assert max(abs(float(row["error"])) for row in rows) < 0.01
    assert "The median error over 19 rows is 0.0%." in result.stdout


def test_errors_have_their_sign_and_nodes_are_filled_in_blocks(machine, against):
    table = HEADER + "pingpong,1,2,1000,4\npingpong,2,2,1000,4\nsendrecv,2,6,1000,1\n"
    result, rows = against(table, "--machine", machine)
    assert [float(row["error"]) for row in rows[:2]] == [-0.5, 0.5]
    assert float(rows[2]["predicted_seconds"]) == pytest.approx((2 * 6 + 4 * 2) / 6e6, rel=0.01)
    assert ["pingpong", "2", "50.0%", "+0.0%"] in [line.split() for line in result.lines]


def test_the_rule_of_thumb_uses_rows_that_are_not_selected(against):
    table = HEADER + "".join(
        f"{operation},{nodes},{2 * nodes},8,{time}\n"
        for operation in ("allreduce", "alltoall", "bcast", "sendrecv")
        for nodes, time in ((2, 7), (4, 10), (16, 20), (32, 20)))
    result, rows = against(table, "--least-nodes", 8, "--most-nodes", 16)
    assert [row["rule_of_thumb_seconds"] for row in rows] == ["1.6e-05", "4e-05", "", "1e-05"]
    assert "On the 3 rows that the rule of thumb covers" in result.stdout
    assert "the rule's is 50.0%" in result.stdout


def test_what_is_too_large_to_run_is_estimated(machine, against):
    table = HEADER + ("allreduce,4,16,1000,9\nbcast,4,16,1000,9,binomial\n"
                      "bcast,4,16,1000,9,linear\nalltoall,4096,16384,1000,9\n")
    result, rows = against(table, "--machine", machine)
    assert [row["method"] for row in rows] == ["run", "estimate", "run", "run"]
    assert "mupirun: 3. Too large for that, and estimated: 1. Left out: 0." in result.stdout
    # Its ranks exchange blocks with each other rank in turn, nearly all of them on other nodes.
    assert float(rows[1]["predicted_seconds"]) == pytest.approx(16384 * 6e-6, rel=0.01)

    _, estimates = against(table, "--machine", machine, "--run-limit", 0)
    assert {row["method"] for row in estimates} == {"estimate"}
    times = [float(row["predicted_seconds"]) for row in rows]
    assert [float(row["predicted_seconds"]) for row in estimates] == pytest.approx(times, rel=0.02)
    assert times[2] != times[3]


def test_users_text_stays_text(against, tmp_path):
    result, rows = against(HEADER + "bcast,2,2,8,1,=<b>x\nbcast,2,2,8,1\nbcast,1,1,8,1\n")
    assert [(row["algorithm"], row["method"]) for row in rows] == [
        ("", "left out"), ("", "run"), ("'=<b>x", "left out")]
    assert "Left out 1 row: one rank sends no messages." in result.stdout
    page = (tmp_path / "out/against.html").read_text()
    assert "<b>" not in page and page.count("<circle") == 1


def test_logs_and_tables_are_taken_together(against):
    result, rows = against((LOGS / "osu_job.txt").read_text(), "--against", LOGS / "imb_job.txt")
    assert not result.stderr
    assert {(row["operation"], row["nodes"], row["ranks"]) for row in rows} == {
        ("pingpong", "2", "2"), ("stream", "2", "8"), ("alltoall", "2", "8"),
        ("sendrecv", "1", "4"), ("barrier", "2", "8")}


@pytest.mark.parametrize("rows, options, message", [
    ("bcast,2,2,8,1\n", ["--least-nodes", 8], "the rows have from 2 to 2"),
    ("bcast,2,2,8,1\n", ["--launcher", "srun"], "--against takes no launcher or program"),
    ("bcast,2,2,8,1\n", ["--machine", "nowhere.toml"], "nowhere.toml"),
    ("bcast,2,2,8,x\n", [], "table.csv:2: 'x'"),
])
def test_mistakes_are_named(against, rows, options, message):
    result, _ = against(HEADER + rows, *options, check=False)
    assert result.returncode == 2 and message in result.stderr
