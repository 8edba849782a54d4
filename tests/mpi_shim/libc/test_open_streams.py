"""A rank's streams are its own, and nothing that it has printed is lost."""

import pytest


@pytest.fixture
def program(build):
    return build("programs/streams.c", flags=["-Wno-unused-result"])


def test_a_rank_flushes_all_of_its_streams_and_no_others(program, agrees_with_native, tmp_path):
    native = agrees_with_native(program, "flush", collectives=("leader",), cwd=tmp_path)
    assert sorted(native.lines) == ["0: 3 3 3 3", "1: 3 3 3 3", "2: 3 0 0 0", "3: 0 0 0 0"]
    assert [(tmp_path / f"plain.{rank}").read_text() for rank in range(4)] == ["abcdef"] * 4


def test_the_list_that_glibc_walks_does_not_grow_with_the_ranks(program, mupirun):
    assert mupirun(program, "list", ranks=200).lines == mupirun(program, "list", ranks=1).lines


@pytest.mark.parametrize("workers, compute", [(1, "measured"), (2, "none")])
@pytest.mark.parametrize("ending", ["exit", "abort", "crash", "deadlock"])
def test_redirected_output_is_whole_and_in_order(program, mupirun, tmp_path, ending, workers,
                                                 compute):
    mupirun(program, ending, ranks=4, workers=workers, compute=compute, cwd=tmp_path,
            options=["--latency", "100ms"], check=ending == "exit")
    for rank in range(4):
        assert (tmp_path / f"out.{rank}").read_text() == "first second 3 child last"
        assert (tmp_path / f"file.{rank}").read_text() == "kept"


def test_much_redirected_output_is_whole(program, mupirun, tmp_path):
    mupirun(program, "much", compute="measured", cwd=tmp_path)
    lines = "".join(f"{line}\n" for line in range(3000))
    for rank in range(2):
        assert (tmp_path / f"out.{rank}").read_text() == f"{lines}{len(lines)}{' ' * 9000}"


def test_a_rank_learns_that_its_redirected_output_was_not_written(program, mupirun):
    assert mupirun(program, "full", compute="measured").stderr.count("failed") == 2
