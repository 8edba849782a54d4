"""A machine fitted to a small job on a made-up cluster predicts a larger one."""

import csv
import statistics
import tomllib

import pytest

TRUTH = """format_version = 1
ranks_per_node = 8
[network.within_node]
latency = "0.2us"
bandwidth = "6GB/s"
send_overhead = "0.05us"
receive_overhead = "0.05us"
eager_limit = "8KiB"
[network.between_nodes]
latency = "2.6us"
bandwidth = "4GB/s"
send_overhead = "0.2us"
receive_overhead = "0.2us"
gap = "0.5us"
eager_limit = "8KiB"
[node]
injection_bandwidth = "7GB/s"
message_rate = 6_000_000
reduce_bandwidth = "2GB/s"
[collectives]
table = "mpich"
"""
SIZES = "8,64,512,4096,16384"
COLLECTIVES = "allreduce,allgather,alltoall"


@pytest.fixture
def mupi(run, bin_dir, tmp_path):
    return lambda *words, **keywords: run([bin_dir / "mupi", *words], cwd=tmp_path, **keywords)


@pytest.fixture
def measure(mupirun, bin_dir, tmp_path):
    """Saves the made-up cluster's times on so many nodes, and gives the file's name."""
    (tmp_path / "truth.toml").write_text(TRUTH)

    def save(nodes, operations):
        run = mupirun(bin_dir / "clustertest", "--operations", operations, "--sizes", SIZES,
                      "--rounds", 1, "--calls", 4, ranks=8 * nodes,
                      options=["--machine", tmp_path / "truth.toml"])
        (tmp_path / f"{nodes}.csv").write_text(run.stdout)
        return f"{nodes}.csv"
    return save


@pytest.fixture
def time_of(mupirun, bin_dir):
    def microseconds(operation, ranks, *options, size=8):
        run = mupirun(bin_dir / "clustertest", "--operations", operation, "--sizes", size,
                      "--rounds", 1, "--calls", 4, ranks=ranks, options=options)
        return float(run.lines[-1].split(",")[4])
    return microseconds


def number(quantity):
    return float(quantity.rstrip("GB/smun"))


def test_four_nodes_give_the_nodes_limits_and_predict_sixteen(mupi, measure, tmp_path):
    small = [measure(nodes, f"pingpong,stream,{COLLECTIVES}") for nodes in (1, 2, 4)]
    account = mupi("calibrate", "--from", *small, "-o", "my.toml").stdout
    machine = tomllib.loads((tmp_path / "my.toml").read_text())
    assert machine["ranks_per_node"] == 8
    assert number(machine["node"]["injection_bandwidth"]) == pytest.approx(7, rel=0.1)
    assert machine["node"]["message_rate"] == pytest.approx(6e6, rel=0.2)
    assert "fitted" in account and "median error" in account

    mupi("validate", "--against", measure(16, COLLECTIVES), "--machine", "my.toml", "-o", "out")
    with open(tmp_path / "out/against.csv") as file:
        errors = [abs(float(row["error"])) for row in csv.DictReader(file)]
    assert len(errors) == 15 and statistics.median(errors) < 0.1


def test_the_time_between_nodes_is_inferred_without_a_ping_pong(mupi, measure, time_of, tmp_path):
    small = [measure(1, f"pingpong,{COLLECTIVES}"), *(measure(n, COLLECTIVES) for n in (2, 4))]
    mupi("calibrate", "--from", *small, "-o", "my.toml")
    assert time_of("pingpong", 16, "--machine", tmp_path / "my.toml") == pytest.approx(3, rel=0.25)


def test_what_no_row_shows_is_called_assumed(mupi, measure, tmp_path):
    account = mupi("calibrate", "--from", measure(1, "pingpong"), measure(2, "pingpong"),
                   "--ranks-per-node", 8, "--eager-limit", "3000B", "-o", "my.toml").stdout
    assert " fitted\n" not in account
    assert 'eager_limit = "3000B"  # given' in (tmp_path / "my.toml").read_text()
    (line,) = (line for line in account.splitlines() if "message_rate" in line)
    assert line.endswith("assumed")


@pytest.mark.parametrize("option, better, worse", [("--latency", "0.1us", "10us"),
                                                   ("--bandwidth", "40GB/s", "0.4GB/s")])
def test_a_fitted_machine_answers_to_the_options(time_of, option, better, worse):
    fast, fitted, slow = (time_of("allreduce", 512, "--machine", "archer2", *change, size=8192)
                          for change in ([option, better], [], [option, worse]))
    assert fast < fitted < slow / 1.5


def test_a_row_with_an_unknown_algorithm_is_refused(mupi, tmp_path):
    (tmp_path / "t.csv").write_text("operation,nodes,ranks,bytes,time (us),algorithm\n"
                                    "bcast,2,8,64,5,psychic\n")
    refused = mupi("calibrate", "--from", "t.csv", "-o", "my.toml", check=False)
    assert refused.returncode != 0 and not (tmp_path / "my.toml").exists()
    assert "'psychic' is no algorithm of bcast; there are" in refused.stderr
