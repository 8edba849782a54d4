import pytest

FOLD = ["--fold-memory", "1MiB"]


@pytest.fixture(scope="module")
def program(build):
    return build("programs/folded.c")


@pytest.mark.parametrize("workers", [1, 2])
def test_folding_changes_no_time_and_says_what_it_ruins(program, mupirun, workers):
    plain, folded = (mupirun(program, ranks=3, workers=workers, options=options)
                     for options in ([], FOLD))
    assert (plain.lines, folded.lines) == (["right 1, folded 0"], ["right 1, folded 1"])
    assert folded.report["virtual_picoseconds"] == plain.report["virtual_picoseconds"]
    assert "the computed results mean nothing" in folded.stderr
    assert (plain.report["fold_memory_bytes"], folded.report["fold_memory_bytes"]) == (None, 2**20)


def test_ranks_that_would_not_fit_run_when_folded(program, mupirun):
    run = mupirun(program, ranks=64, options=[*FOLD, "--memory-limit", "512MiB"])
    assert run.lines == ["right 1, folded 1"]


def test_the_ping_test_has_its_usual_times(bin_dir, mupirun):
    plain, folded = (mupirun(bin_dir / "pingtest", "--largest", 2**21, ranks=6, options=options)
                     for options in ([], FOLD))
    assert folded.stdout == plain.stdout


def test_a_size_that_would_fold_the_libraries_own_records_is_refused(program, mupirun):
    run = mupirun(program, options=["--fold-memory", "1KiB"], check=False)
    assert run.returncode != 0 and "less than 16KiB" in run.stderr
