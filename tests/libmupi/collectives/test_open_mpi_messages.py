"""With the openmpi table, each pair of ranks exchanges what Open MPI's monitoring counts natively.

MUPI_EVERY_SIZE=1 tries every number of ranks from 2 to 16, and more sizes.
"""

import os

import pytest

EVERY_SIZE = os.environ.get("MUPI_EVERY_SIZE") == "1"
ROOTED = ["bcast", "reduce", "gather", "gatherv", "scatter", "scatterv"]
CALLS = [*ROOTED, "barrier", "allreduce", "allgather", "allgatherv", "alltoall", "alltoallv",
         "alltoallw", "reduce_scatter", "reduce_scatter_block", "scan", "exscan"]
# In doubles: 8 B, 8 KiB and 256 KiB, and then also 40 B, 800 B, 40 KB and 1 MiB.
COUNTS = [1, 1024, 32768, *([5, 100, 5001, 131072] if EVERY_SIZE else [])]
# Open MPI's algorithms by number, but for those that run on two ranks alone.
FORCED = {"barrier": [1, 2, 3, 4, 6], "bcast": range(1, 10), "reduce": range(1, 8),
          "allreduce": range(1, 7), "gather": [1, 2, 3], "scatter": [1, 2, 3],
          "allgather": range(1, 6), "allgatherv": range(1, 5), "alltoall": range(1, 5),
          "alltoallv": [1, 2], "reduce_scatter": range(1, 5), "reduce_scatter_block": range(1, 5),
          "scan": [1, 2], "exscan": [1, 2]}


def cases_of(calls, counts, ranks):
    return [f"{call} {count} {root}" for call in calls for count in counts
            for root in ([0, ranks // 2] if call in ROOTED else [0])]


@pytest.fixture(scope="module")
def differing(build, mpirun, run, bin_dir):
    """differing(cases, ranks, options) gives the cases whose messages are not Open MPI's."""
    program = build("programs/monitored.c", flags=["-rdynamic"])
    monitoring = {"OMPI_MCA_pml": "ob1,monitoring", "OMPI_MCA_pml_monitoring_enable": 1}

    def compare(cases, ranks, options=()):
        native = mpirun(program, *cases, ranks=ranks, options=options, env=monitoring, timeout=300)
        ours = run([bin_dir.parent / "tests" / "count_messages", "-np", ranks, "--workers", 1,
                    "--compute", "none", "--collectives", "messages", "--collective-table",
                    "openmpi", *options, *cases], timeout=300)
        assert native.lines
        return {line.split(":")[0] for line in set(native.lines) ^ set(ours.lines)}

    return compare


@pytest.mark.parametrize("ranks", range(2, 17) if EVERY_SIZE else [2, 3, 4, 6, 7, 8, 11, 16])
def test_the_fixed_rules_send_the_messages_of_open_mpi(differing, ranks):
    assert differing(cases_of(CALLS, COUNTS, ranks), ranks) == set()


def test_calls_with_a_count_of_zero_send_what_open_mpi_does(differing, open_mpi_major):
    # The table is that of Open MPI 4.1, whose Alltoallv also sends the empty blocks.
    known = {"alltoallv 0 0"} if open_mpi_major >= 5 else set()
    assert differing(cases_of(CALLS, [0], 5), 5) == known


@pytest.mark.parametrize("ranks", [4, 6, 7, 13] if EVERY_SIZE else [6])
@pytest.mark.parametrize("number", range(1, 10))
def test_forced_algorithms_send_the_messages_of_open_mpi(differing, number, ranks):
    calls = [call for call, numbers in FORCED.items() if number in numbers]
    options = ["--mca", "coll_tuned_use_dynamic_rules", 1]
    for call in calls:
        options += ["--mca", f"coll_tuned_{call}_algorithm", number]
    # Rabenseifner's Reduce numbers the ranks from the root, and Open MPI's from rank 0.
    known = {f"reduce {ranks * 100} {ranks // 2}"} if number == 7 else set()
    assert differing(cases_of(calls, [ranks * 100], ranks), ranks, options) <= known


def test_segments_are_those_of_open_mpi(differing):
    options = ["--mca", "coll_tuned_use_dynamic_rules", 1]
    for call, number in [("bcast", 3), ("reduce", 2)]:
        options += ["--mca", f"coll_tuned_{call}_algorithm", number,
                    "--mca", f"coll_tuned_{call}_algorithm_segmentsize", 1024]
    assert differing(cases_of(["bcast", "reduce"], [1000], 7), 7, options) == set()
