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
        # Without a root all leave with the last, and so start the next call later.
        is_rooted = row.call in validation.ROOTED and row.arrival != "after-barrier"
        if is_rooted or row.arrival in ("simultaneous", "staggered", "one-late"):
            assert row.leader == pytest.approx(row.messages, abs=1e-5), row
        if is_rooted:
            assert row.leader_mean == pytest.approx(row.messages_mean, abs=1e-5), row
        if row.closed_form is not None:
            assert row.messages == pytest.approx(row.closed_form, abs=1e-4), row
