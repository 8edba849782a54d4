"""Every algorithm and table leaves in memory what the default ones do, which match Open MPI."""

import functools
import re

import pytest

MOST_ALGORITHMS = 13
# Nodes of 4 give the programs' communicators full and short nodes, at both ends.
NODES = ["--ranks-per-node", 4]


@pytest.fixture(scope="module")
def algorithms(run, bin_dir):
    """The names of each operation's algorithms, as the errors list them."""
    def listed(value):
        error = run([bin_dir / "mupirun", "--algorithm", value], check=False).stderr
        return re.split(", | or ", error.split(" is not ")[1].strip())

    return {operation: listed(f"{operation}=?") for operation in listed("?=?")}


@pytest.fixture(scope="module")
def check(build, mupirun):
    @functools.cache
    def default_lines(name, ranks):
        return sorted(mupirun(build(f"programs/{name}.c"), ranks=ranks).lines)

    def check_options(options, ranks):
        for name in ("movement", "reductions"):
            for mode in ("leader", "messages"):
                runs = [mupirun(build(f"programs/{name}.c"), ranks=ranks, workers=workers,
                                options=[*NODES, "--collectives", mode, *options])
                        for workers in (1, 2)]
                assert sorted(runs[0].lines) == default_lines(name, ranks), (name, mode)
                assert len({(run.stdout, run.report["virtual_picoseconds"]) for run in runs}) == 1

    return check_options


@pytest.mark.parametrize("index", range(MOST_ALGORITHMS))
def test_forced_algorithms_give_the_same_results(algorithms, check, index):
    assert max(map(len, algorithms.values())) == MOST_ALGORITHMS
    forced = [f"--algorithm={call}={names[index % len(names)]}"
              for call, names in algorithms.items()]
    check(["--collective-table", "mpich", *forced], ranks=9)


@pytest.mark.parametrize("options", [
    ["--collective-table", "openmpi"],
    ["--collective-table", "mpich"],
    ["--collective-table", "openmpi", "--eager-limit", "0"],
    ["--collective-table", "mpich", "--eager-limit", "0", "--placement", "round-robin"],
    ["--algorithm", "bcast=chain:100B", "--algorithm", "reduce=in_order_binary:100B",
     "--algorithm", "allreduce=two_level"],
], ids=" ".join)
def test_tables_and_segments_give_the_same_results(check, options):
    check(options, ranks=14)
