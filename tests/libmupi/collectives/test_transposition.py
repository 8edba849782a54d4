import pytest


@pytest.fixture(scope="module")
def program(build):
    return build("programs/transposed.c")


@pytest.mark.parametrize("workers", [1, 3])
@pytest.mark.parametrize("size, odd_rank", [(4, -1), (8, -1), (16, -1), (3, -1), (4, 40)])
def test_an_alltoall_moves_each_block_to_its_place(program, mupirun, size, odd_rank, workers):
    run = mupirun(program, size, odd_rank, ranks=77, workers=workers,
                  options=["--machine", "archer2"])
    assert run.lines == ["0 wrong"]
    assert run.report["collective_calls"]["messages"] == 0


def test_a_large_group_takes_the_time_of_its_messages(program, mupirun):
    leader, messages = (mupirun(program, 4, -1, ranks=520, options=["--collectives", mode])
                        for mode in ("leader", "messages"))
    assert leader.lines == ["0 wrong"] and leader.report["collective_calls"]["messages"] == 0
    assert leader.report["virtual_seconds"] == pytest.approx(messages.report["virtual_seconds"],
                                                             rel=0.02)
