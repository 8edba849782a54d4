"""Random legal MPI programs give the same results and times on any workers and either transport.

The long mode is, say: MUPI_STRESS_PROGRAMS=10000 MUPI_STRESS_SEED=1 tests/run.sh -k stress
To see where a seed's runs part, give the program the arguments `SEED 1 verbose` in both.
"""

import os
from pathlib import Path

import pytest

PROGRAMS = int(os.environ.get("MUPI_STRESS_PROGRAMS", 480))
FIRST_SEED = int(os.environ.get("MUPI_STRESS_SEED", 1))

MACHINES = {
    "flat": [],
    "ties": ["--bandwidth", "1000000000GB/s", "--eager-limit", "32B", "--ranks-per-node", "2"],
    "no-eager": ["--eager-limit", "0", "--ranks-per-node", "4", "--placement", "round-robin"],
    "uneven": ["--machine", Path(__file__).with_name("machine.toml")],
    "shared": ["--machine", Path(__file__).with_name("shared_nodes.toml")],
    "mpich": ["--machine", Path(__file__).with_name("shared_nodes.toml"), "--collective-table",
              "mpich"],
    "torus": ["--topology", "torus:3x3x4", "--eager-limit", "500B"],
    "dragonfly": ["--topology", "dragonfly:2x2x5,routing=adaptive", "--ranks-per-node", "2",
                  "--placement", "random"],
}
# Under a topology, collectives always run as messages.
SETTINGS = [(machine, mode) for machine, options in MACHINES.items()
            for mode in ("messages", "leader") if mode == "messages" or "--topology" not in options]
# Ranks, workers over shared memory, and workers over Open MPI.
SHAPES = [(7, 3, 2), (4, 4, 3), (13, 2, 2), (2, 2, 2), (8, 3, 2), (5, 2, 3), (33, 2, 2)]
BATCH = min(150, -(-PROGRAMS // len(SETTINGS)))


def batches():
    seeds = range(FIRST_SEED, FIRST_SEED + PROGRAMS)
    for number, start in enumerate(range(0, PROGRAMS, BATCH)):
        machine, mode = SETTINGS[number % len(SETTINGS)]
        shape = SHAPES[number % len(SHAPES)]
        variant = "WITHOUT_CANCEL" if number % 3 == 1 else "WITH_CANCEL"
        yield pytest.param(seeds[start:start + BATCH], MACHINES[machine], mode, shape, variant,
                           id=f"{machine}-{mode}-{shape[0]} ranks-{variant}-seed {seeds[start]}")


@pytest.fixture(scope="module")
def stress(build):
    sources = sorted(Path(__file__).parent.glob("programs/*.c"))
    return lambda variant="WITH_CANCEL": build(*sources, flags=[f"-D{variant}", "-lm"])


@pytest.mark.parametrize("seeds, machine, mode, shape, variant", batches())
def test_the_workers_change_nothing(stress, mupirun, native_environment, tmp_path,
                                    seeds, machine, mode, shape, variant):
    ranks, over_memory, over_mpi = shape

    def simulate(workers, transport):
        run = mupirun(stress(variant), seeds.start, len(seeds), ranks=ranks, workers=workers,
                      options=[*machine, "--collectives", mode, "--transport", transport],
                      env={**native_environment, "OMPI_MCA_orte_tmpdir_base": tmp_path},
                      timeout=600)
        # Under a topology, the window's traffic rightly draws a warning. Nothing else may.
        warnings = [line for line in run.stderr.splitlines() if "warning" in line]
        assert all("--topology" in machine and line.endswith("operations met no congestion")
                   for line in warnings), warnings
        return [*run.lines, run.report["virtual_picoseconds"]]

    expected = simulate(1, "shm")
    assert [int(line.split()[1]) for line in expected[:-1]] == list(seeds)
    assert simulate(over_memory, "shm") == expected
    assert simulate(over_mpi, "mpi") == expected


@pytest.mark.parametrize("number, machine, mode", [(n, *each) for n, each in enumerate(SETTINGS)])
def test_a_replay_on_another_machine_takes_the_time_of_a_direct_run(
        stress, mupirun, replay, tmp_path, number, machine, mode):
    ranks, workers, _ = SHAPES[number % len(SHAPES)]
    job = [stress("STEADY"), FIRST_SEED + number * BATCH, BATCH]
    options = [*MACHINES[machine], "--collectives", mode]
    mupirun(*job, ranks=ranks, workers=workers,
            options=["--record", tmp_path / "job.rec", "--latency", "3us"])
    direct = mupirun(*job, ranks=ranks, options=options).report["virtual_picoseconds"]
    for count in (1, workers):
        replayed = replay(tmp_path / "job.rec", *options, workers=count)
        assert replayed.report["virtual_picoseconds"] == direct


@pytest.mark.parametrize("machine", MACHINES)
def test_racing_programs_replay_on_any_machine(stress, mupirun, replay, tmp_path, machine):
    nodes = ["--ranks-per-node", 2, "--placement", "block"]
    mupirun(stress(), FIRST_SEED, BATCH, ranks=7,
            options=["--record", tmp_path / "job.rec", *nodes])
    one, other = (replay(tmp_path / "job.rec", *MACHINES[machine], *nodes, workers=count)
                  for count in (1, 3))
    assert one.report["virtual_picoseconds"] == other.report["virtual_picoseconds"]
    assert "path may depend on timing" in one.stderr


def test_the_programs_pass_their_own_checks_on_open_mpi(stress, mpirun):
    assert len(mpirun(stress(), FIRST_SEED, 20, ranks=3).lines) == 20


def test_a_digest_shows_a_change_of_one_picosecond(stress, mupirun):
    one, other = [mupirun(stress(), 1, 20, ranks=5, options=["--latency", latency]).lines
                  for latency in ("1000000ps", "1000001ps")]
    assert len(one) == 20 and not set(one) & set(other)
