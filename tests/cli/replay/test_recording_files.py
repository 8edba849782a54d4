"""A recording is small, appears whole or not at all, and is refused by name if it is damaged."""

import pytest


def test_ranks_and_steps_that_repeat_are_stored_once(record, scenes):
    few, _ = record(scenes, "steps", ranks=4, env={"STEPS": 10}, name="few.rec")
    many, _ = record(scenes, "steps", ranks=400, env={"STEPS": 1000}, name="many.rec")
    assert many.stat().st_size < few.stat().st_size + 100


def test_the_workers_change_no_byte_of_it(record, bin_dir):
    one, _ = record(bin_dir / "cg", ranks=12, workers=1, name="one.rec")
    three, _ = record(bin_dir / "cg", ranks=12, workers=3, name="three.rec")
    assert one.read_bytes() == three.read_bytes()


def test_describe_says_what_it_holds(record, replay, scenes, marked_line):
    path, _ = record(scenes, "relay", "two words\x1b[2J")
    text = replay(path, "--describe").stdout
    assert "2 of 1 thread" in text and "in 2 different sequences" in text and "\x1b" not in text
    assert f"97.7 KiB  MPI_Send at {marked_line('programs/scenes.c', 'send')}" in text


@pytest.mark.parametrize("scene, reason", [
    ("stuck", "deadlock"), ("threads", "another thread of the rank is in MPI at the same time")])
def test_a_run_that_fails_leaves_the_earlier_file(record, scenes, tmp_path, scene, reason):
    (tmp_path / "job.rec").write_text("earlier")
    path, run = record(scenes, scene, check=False)
    assert run.returncode != 0 and reason in run.stderr and "no recording was written" in run.stderr
    assert [file.read_text() for file in path.parent.iterdir()] == ["earlier"]


@pytest.mark.parametrize("damage, message", [
    (lambda data: b"", "no recording of mupirun --record"),
    (lambda data: b'{"format_version": 1}' * 9, "no recording of mupirun --record"),
    (lambda data: data[:20], "cut short"),
    (lambda data: data[:-1], "cut short: it has"),
    (lambda data: data + b"\n", "more follows its end"),
    (lambda data: data.replace(b"\r\n", b"\n"), "copied as text"),
    (lambda data: data[:60] + bytes([data[60] ^ 1]) + data[61:], "checksum is wrong"),
    (lambda data: data[:16] + b"\2" + data[17:], "version 2, and this mupi reads version 1")])
def test_a_damaged_or_foreign_file_is_refused(record, replay, scenes, damage, message):
    path, _ = record(scenes, "relay")
    path.write_bytes(damage(path.read_bytes()))
    run = replay(path, check=False)
    assert run.returncode == 2 and f"{path}: " in run.stderr and message in run.stderr


@pytest.mark.parametrize("words, message", [
    (["missing.rec"], "missing.rec: No such file"),
    (["."], "Is a directory"),
    (["/dev/zero"], "no recording"),
    (["job.rec", "-np", 8], "also give one of another size"),
    (["job.rec", "job.rec", "-np", 8], "growing needs different sizes"),
    (["job.rec", "--report", "job.rec"], "would overwrite the recording"),
    (["job.rec", "--compute", "none"], "give it to mupirun --record"),
    (["job.rec", "-np", 2_000_000_000], "-np"),
    (["job.rec", "-np", 9, "--grid", "2x4"], "-np gives another number")])
def test_a_mistaken_command_is_refused(record, replay, scenes, tmp_path, words, message):
    record(scenes, "relay")
    run = replay(*words, check=False, cwd=tmp_path)
    assert run.returncode == 2 and message in run.stderr
