"""What a program can see of the real processes that run it."""

import os


def test_ranks_keep_their_affinity_while_workers_trade_cores(build, mupirun):
    run = mupirun(build("programs/affinity.c"), ranks=2000, workers=2)
    assert run.lines == [f"{len(os.sched_getaffinity(0))} cores, 0 changes"]
