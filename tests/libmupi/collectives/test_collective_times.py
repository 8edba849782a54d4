"""The leaders' times are those of the message algorithms, and both fit the closed forms."""

import importlib.util

import pytest


@pytest.fixture(scope="module")
def validation(root):
    spec = importlib.util.spec_from_file_location("times", root / "validation/collective_times.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("machine", ["flat", "two-level", "overheads", "rendezvous"])
@pytest.mark.parametrize("ranks", [2, 3, 13, 32, 53])
def test_ranks_leave_when_they_would_with_messages(validation, build, root, machine, ranks):
    calls = validation.CALLS + validation.MORE_CALLS
    rows = validation.measure(build(root / "validation/collective_times.c"), machine, ranks, calls)
    assert len(rows) == len(validation.ARRIVALS) * (2 * len(calls) - 1)
    for row in rows:
        # Without a root all leave with the last, and a Scatter's senders wait for no rendezvous.
        all_agree = (row.call in validation.ROOTED and row.arrival != "after-barrier" and
                     (row.call, row.size) != ("scatter", 8192))
        if all_agree or row.arrival in ("simultaneous", "staggered", "one-late"):
            assert row.leader == pytest.approx(row.messages, abs=1e-5), row
        if all_agree:
            assert row.leader_mean == pytest.approx(row.messages_mean, abs=1e-5), row
        if row.closed_form is not None:
            assert row.messages == pytest.approx(row.closed_form, abs=1e-4), row


@pytest.mark.parametrize("ranks, calls", [
    (200, ["barrier", "allreduce", "long_allreduce", "bcast", "reduce", "gather", "scatter"]),
    (512, ["barrier", "allreduce", "bcast", "reduce"])])
def test_on_archer2_leaders_are_within_15_percent(validation, build, root, ranks, calls):
    program = build(root / "validation/collective_times.c")
    rows = validation.measure(program, "archer2", ranks, calls)
    assert len(rows) == len(validation.ARRIVALS) * (2 * len(calls) - 1)
    for row in rows:
        if row.arrival in ("simultaneous", "after-barrier", "loop"):
            assert max(row.difference, row.mean_difference) <= 0.15, row


@pytest.mark.parametrize("topology, per_node", [("torus", 1), ("dragonfly", 64), ("fat-tree", 16)])
def test_a_small_sum_of_a_large_group_takes_its_routes(build, mupirun, topology, per_node):
    def call(mode, workers):
        options = ["--topology", topology, "-N", per_node, "--collectives", mode]
        return mupirun(build("programs/one_call.c"), "allreduce", 8, ranks=4096, workers=workers,
                       options=options)

    leader, messages = call("leader", 1), call("messages", 1)
    assert max(map(float, leader.lines)) == pytest.approx(max(map(float, messages.lines)), rel=0.05)
    assert leader.stdout == call("leader", 3).stdout
    assert "met no queues" in leader.stderr and "met no queues" not in messages.stderr
