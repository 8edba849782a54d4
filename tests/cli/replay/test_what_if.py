"""The answers that take many replays: the critical path, the bearable latency, and cpu_speed."""

import pytest

PARTS = ("computing_seconds", "latency_seconds", "bandwidth_seconds")


def test_the_critical_path_passes_from_the_late_sender_to_its_receiver(
        record, replay, scenes, marked_line):
    path, _ = record(scenes, "relay")
    report = replay(path, "--sensitivity", "--latency", "2us", "--bandwidth", "1GB/s").report
    found = {site["site"]: [round(site[part] * 1e6, 6) for part in PARTS]
             for site in report["critical_path"]["sites"]}
    assert found == {marked_line("programs/scenes.c", mark): microseconds for mark, microseconds in
                     {"send": [30, 0, 0], "wait": [0, 2, 100], "finalize": [5, 2, 0]}.items()}


@pytest.mark.parametrize("machine", [[], ["--machine", "archer2", "--ranks-per-node", 4],
                                     ["--topology", "torus"]])
def test_the_path_adds_up_to_the_time_of_a_plain_replay(record, replay, bin_dir, machine):
    path, _ = record(bin_dir / "cg", "--weak", 24, ranks=12, compute="measured")
    report = replay(path, "--sensitivity", *machine).report
    seconds = replay(path, *machine).report["virtual_seconds"]
    assert report["virtual_seconds"] == seconds
    assert sum(report["critical_path"][part] for part in PARTS) == pytest.approx(seconds, rel=1e-9)


@pytest.mark.parametrize("machine", [[], ["--machine", "archer2", "--ranks-per-node", 4]])
def test_a_direct_run_is_as_much_slower_at_each_latency(record, replay, mupirun, scenes, machine):
    job = {"ranks": 16, "env": {"STEPS": 20}}
    path, _ = record(scenes, "steps", **job)
    report = replay(path, "--sensitivity", *machine).report
    limits = report["replay"]["latency_limits"]
    assert [limit["slowdown_fraction"] for limit in limits] == [0.01, 0.05, 0.1]
    for limit in limits:
        options = [*machine, "--latency", f"{limit['latency_seconds'] * 1e9:.3f}ns"]
        direct = mupirun(scenes, "steps", options=options, **job).report["virtual_seconds"]
        slowdown = direct / report["virtual_seconds"] - 1
        assert slowdown == pytest.approx(limit["slowdown_fraction"], rel=0.05)


def test_a_job_without_messages_bears_any_latency(record, replay, scenes):
    path, _ = record(scenes, "steps", ranks=1, env={"STEPS": 0})
    assert "no --latency up to a minute" in replay(path, "--sensitivity").stderr


def test_match_time_finds_the_speed_and_keeps_the_rest_of_the_machine(
        record, replay, run, bin_dir, root, tmp_path):
    path, _ = record(bin_dir / "stencil", ranks=8, compute="measured")
    machine = "archer2"
    for speed in (0.37, 2.5):
        timed = replay(path, "--machine", "archer2", "--cpu-speed", speed)
        seconds = timed.report["virtual_seconds"]
        run([bin_dir / "mupi", "calibrate", "--match-time", f"{seconds}s", path,
             "--machine", machine, "-o", tmp_path / "my.toml"])
        machine = tmp_path / "my.toml"
        report = replay(path, "--machine", machine).report
        assert report["machine"]["cpu_speed"] == pytest.approx(speed, rel=0.01)
        assert report["virtual_seconds"] == pytest.approx(seconds, rel=1e-3)
        assert (root / "machines/archer2.toml").read_text() in machine.read_text()


@pytest.mark.parametrize("compute, message", [("measured", "no cpu_speed gives 1 ns"),
                                              ("none", "cpu_speed changes nothing")])
def test_match_time_refuses_what_no_speed_explains(record, run, bin_dir, compute, message):
    path, _ = record(bin_dir / "stencil", compute=compute)
    refusal = run([bin_dir / "mupi", "calibrate", "--match-time", "1ns", path], check=False)
    assert refusal.returncode != 0 and message in refusal.stderr
