"""The promises of docs/limits.md, against what release 0.1.0 read and wrote.

The files in 0.1.0/ are never made again. times.json holds what tour.c printed under that release
with each set of options, and report.json is its report with those of REPORTED.
"""

import json
import shutil
from pathlib import Path

import pytest

STORED = Path(__file__).with_name("0.1.0")
TIMES = json.loads((STORED / "times.json").read_text())
REPORT = json.loads((STORED / "report.json").read_text())
REPORTED = "--machine dragonfly.toml --profile"
# These describe the simulator's work, and only their types are promised.
OF_THE_HOST = {"wall_seconds", "cpu_seconds", "peak_memory_bytes", "context_switches",
               "safe_time_reductions", "local_events", "remote_events", "remote_bytes",
               "remote_events_by_kind"}


@pytest.fixture
def tour(build, mupirun, tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    shutil.copy(build("programs/tour.c"), tmp_path / "tour")
    return lambda options: mupirun("./tour", ranks=24, workers=2, options=options.split(),
                                   cwd=tmp_path)


def assert_holds(new, old, path="report"):
    """Every key of the old is in the new, with the same value."""
    name = path.rpartition(".")[2]
    assert type(new) is type(old), path
    if name in OF_THE_HOST:
        return
    if isinstance(old, dict):
        for key in old:
            assert key in new, f"{path}.{key} is gone"
            assert_holds(new[key], old[key], f"{path}.{key}")
    elif name in ("notes", "findings"):  # Sentences for people.
        assert new and all(isinstance(note, str) for note in new)
    elif isinstance(old, list):
        assert len(new) == len(old), path
        for index, pair in enumerate(zip(new, old)):
            assert_holds(*pair, f"{path}[{index}]")
    elif name == "file":  # Its folder is wherever the program was compiled.
        assert Path(new).name == Path(old).name, path
    else:
        assert new == old, path


@pytest.mark.parametrize("options", TIMES)
def test_options_and_machine_files_give_the_same_times(tour, options):
    assert tour(options).lines == TIMES[options]


def test_every_key_of_the_report_keeps_its_name_and_value(tour):
    assert_holds(tour(REPORTED).report, REPORT)


def test_the_stored_report_opens_whole(run, bin_dir, tmp_path):
    run([bin_dir / "mupi", "report", STORED / "report.json", "-o", tmp_path / "page.html"])
    page = (tmp_path / "page.html").read_text()
    assert "machine stored" in page
    timed = [site for site in REPORT["profile"]["sites"] if site["communicating_seconds"] > 0]
    assert len(timed) == 10
    assert all(site["call"] in page and site["site"] in page for site in timed)


def test_the_report_holds_all_of_a_stored_machine(tour):
    overheads = {"send_overhead_seconds": 1e-7, "send_tail_seconds": 5e-8,
                 "receive_overhead_seconds": 1.25e-7}
    assert_holds(tour("--machine dragonfly.toml").report["machine"], {
        "name": "stored", "description": "Every key, on a dragonfly", "ranks_per_node": 2,
        "placement": "random", "placement_seed": 5, "cpu_speed": 1.5, "cache_bytes": None,
        "barrier_time_seconds": 7e-6,
        "within_node": {**overheads, "eager_limit_bytes": 2048, "bandwidth_bytes_per_second": 8e9,
                        "curve": [[0, 5e-7], [2048, 1e-6], [2049, 2e-6], [65536, 1e-5]]},
        "between_nodes": {**overheads, "eager_limit_bytes": 16384, "latency_seconds": 1.5e-6,
                          "bandwidth_bytes_per_second": 12.5e9, "curve": []},
        "topology": {"kind": "dragonfly", "shape": [2, 2, 4], "chunk_size_bytes": 4096,
                     "hop_latency_seconds": 8e-8, "link_bandwidth_bytes_per_second": 5e9,
                     "routing": "adaptive", "global_links": 3, "global_latency_seconds": 4e-7,
                     "global_bandwidth_bytes_per_second": 4e9},
        "noise": {"seed": 11, "message_delay_seconds": 2e-7, "compute_stretch_fraction": 0.25},
        "file_system": {"open_time_seconds": 3e-5, "latency_seconds": 2e-5,
                        "read_bandwidth_bytes_per_second": 1e9,
                        "write_bandwidth_bytes_per_second": 5e8}})
    assert_holds(tour("--machine fat_tree.toml").report["machine"], {
        "name": "fat_tree", "placement": "file", "placement_file": "nodes.csv",
        "barrier_time_seconds": None,
        "topology": {"kind": "fat-tree", "shape": [4, 2, 2], "uplinks": [2, 1], "ports": 8,
                     "chunk_size_bytes": 8192, "link_bandwidth_bytes_per_second": None}})


@pytest.mark.parametrize("options", TIMES)
def test_a_stored_recording_replays_in_the_time_of_its_program(tour, replay, tmp_path, options):
    direct = tour(options)
    stored = replay(STORED.with_name("recording-1") / "tour.rec", *options.split(), cwd=tmp_path)
    assert stored.report["virtual_picoseconds"] == direct.report["virtual_picoseconds"]
