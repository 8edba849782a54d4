"""What the ranks of a node share, from end to end. network_model_test.cpp has the messages."""

import pytest

MACHINE = """format_version = 1
ranks_per_node = 4
[network]
latency = "1us"
bandwidth = "1GB/s"
"""
SHARED = '[node]\ninjection_bandwidth = "2GB/s"\n'


@pytest.fixture
def microseconds(build, mupirun, tmp_path):
    def measure(keys, *arguments, options=()):
        (tmp_path / "machine.toml").write_text(MACHINE + keys)
        one, three = (mupirun(build("programs/sharing.c"), *arguments, ranks=8, workers=workers,
                              options=["--machine", "machine.toml", *options], cwd=tmp_path)
                      for workers in (1, 3))
        assert one.stdout == three.stdout
        return float(one.stdout)
    return measure


@pytest.mark.parametrize("operation", ["put", "get"])
def test_one_sided_operations_share_a_nodes_interface(microseconds, operation):
    assert microseconds("", operation, 1_000_000) == 1002
    assert microseconds(SHARED, operation, 1_000_000) == 2002


def test_the_bandwidth_option_moves_the_interface_in_proportion(microseconds):
    assert microseconds(SHARED, "put", 1_000_000, options=["--bandwidth", "10GB/s"]) == 202


def test_ranks_share_a_file_systems_total_bandwidth(microseconds):
    own = '[file_system]\nwrite_bandwidth = "1GB/s"\n'
    assert microseconds(own, "write", 100_000) == 100
    assert microseconds(own + 'total_bandwidth = "2GB/s"', "write", 100_000) == 201
    assert microseconds(own + 'total_bandwidth = "20GB/s"', "write", 100_000) == 100


def test_a_node_with_a_speed_of_its_own_computes_at_it(build, mupirun, root, tmp_path):
    (tmp_path / "machine.toml").write_text(MACHINE + '[node]\nspeeds = "7-9:2, 2:0.001"')
    run = mupirun(build(root / "validation/equal_steps.c"), "chain", 50_000, 5, ranks=16,
                  compute="raw", options=["--machine", tmp_path / "machine.toml", "--profile"])
    assert run.report["profile"]["computing"]["most_rank"] // 4 == 2
    # No core does 50,000 dependent operations in 10 us.
    assert float(run.stdout.split()[1]) > 10e-6 * 1000


@pytest.mark.parametrize("speeds, reason", [
    ("3", "entry 1 is not like"), ("1:2 3:4", "entry 2 is not like"), ("5-2:1", "entry 1"),
    ("3:0", "the factor of node 3"), ("3:nan", "the factor of node 3"),
    ("1-4:2, 4:3", "node 4 has two speeds")])
def test_bad_speeds_are_refused_with_the_line_and_the_cause(run, bin_dir, tmp_path, speeds, reason):
    (tmp_path / "machine.toml").write_text(MACHINE + f'[node]\nspeeds = "{speeds}"')
    refused = run([bin_dir / "mupi", "machines", tmp_path / "machine.toml"], check=False)
    assert refused.returncode != 0
    assert "machine.toml:7" in refused.stderr and reason in refused.stderr


@pytest.mark.parametrize("options, is_ideal", [
    ([], True), (["--latency", "2us"], True), (["--machine", "frontier"], False),
    (["--topology", "crossbar"], False)])
def test_the_summary_says_when_the_network_is_ideal(mupirun, bin_dir, options, is_ideal):
    run = mupirun(bin_dir / "barriertest", ranks=4, options=options)
    assert ("the network is ideal" in run.stderr) == is_ideal
