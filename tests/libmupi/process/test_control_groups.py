"""The limits of a container bind a run. A mount namespace of our own holds mock control groups."""

import os
import re

import pytest

GIB = 1 << 30
V1_STATISTICS = "cache 1\nrss 2\nshmem 3\ntotal_cache {}\ntotal_rss {}\ntotal_shmem {}\n"


@pytest.fixture
def contained(run, bin_dir, tmp_path):
    """contained({file: text}, *arguments) runs mupirun with those files as its control groups."""
    unshare = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    if run([*unshare, "true"], check=False).returncode != 0:
        pytest.skip("mount namespaces cannot be made here")

    def simulate(files, *arguments):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return run([*unshare, "sh", "-c", 'mount --bind "$0" /sys/fs/cgroup && exec "$@"', tmp_path,
                    bin_dir / "mupirun", *arguments], check=False)

    return simulate


@pytest.mark.parametrize("files", [
    {"memory.max": f"{4 * GIB}\n", "memory.stat": f"anon {GIB}\nfile {GIB}\nshmem {GIB}\n"},
    {"memory/memory.limit_in_bytes": f"{4 * GIB}\n",
     "memory/memory.stat": V1_STATISTICS.format(GIB, GIB, GIB)},
], ids=["version 2", "version 1"])
def test_a_run_may_use_what_its_group_has_left_less_a_reserve(contained, build, files):
    run = contained(files, "-np", 2_000_000_000, build("programs/hungry.c"), "one")
    assert run.returncode == 1
    assert float(re.search(r"may use ([\d.]+) GiB", run.stderr)[1]) == pytest.approx(1.75, abs=0.05)


def test_a_higher_limit_overrules_an_estimate_but_not_the_end_of_the_memory(contained, build):
    arguments = ["-np", 10_000, "--workers", 1, build("programs/hungry.c"), "first"]
    roomy = {"memory.max": f"{2 * GIB}\n", "memory.stat": "anon 0\n"}
    assert "needs about" in contained(roomy, *arguments).stderr
    assert contained(roomy, "--memory-limit", "20GiB", *arguments).lines == ["done"]
    full = roomy | {"memory.stat": f"anon {2 * GIB}\n"}
    assert "out of memory" in contained(full, "--memory-limit", "20GiB", *arguments).stderr


def test_a_small_container_runs_a_small_program(contained, build):
    run = contained({"memory.max": f"{200 << 20}\n", "memory.stat": "anon 0\n"},
                    "-np", 100, build("programs/hungry.c"), "late")
    assert (run.returncode, run.lines) == (0, ["done"])


@pytest.mark.parametrize("files, quota", [
    ({"cpu.max": "50000 100000\n"}, 1),
    ({"cpu.max": "max 100000\n", "memory.max": "max\n"}, None),
    ({"cpu/cpu.cfs_quota_us": "100000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 1),
    ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, None),
])
def test_the_workers_default_to_the_quota_of_cores(contained, bin_dir, files, quota):
    run = contained(files, "-np", 256, bin_dir / "picalc")
    assert f"on {quota or min(len(os.sched_getaffinity(0)), 256)} worker" in run.stderr
