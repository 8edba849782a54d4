#!/usr/bin/env python3
"""Compares replays and grown jobs with direct runs, on the archer2 preset.

It needs a build, and Debian's lammps. The parts `cost` and `million` need LULESH.
"""

import argparse
import json
import statistics
import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

COMMANDS = Path(__file__).resolve().parent.parent / "build/bin"
MACHINE = ["--machine", "archer2"]
RECORDED_EDGES, GROWN_EDGE = (4, 6), 16
MELT = """\
variable cells equal 5*${edge}
units lj
lattice fcc 0.85
region cube block 0 ${cells} 0 ${cells} 0 ${cells}
create_box 1 cube
create_atoms 1 box
mass 1 1.0
velocity all create 2.0 1729 loop geom
pair_style lj/cut 2.5
pair_coeff * * 1.0 1.0
neigh_modify every 20 delay 0 check no
fix move all nve
run 40
"""

Report = dict[str, Any]
Words = list[object]
Job = Callable[[int], Words]  # From the edge of its cube of ranks.


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        (path / "melt").write_text(MELT)

    def report_of(self, command: Words, words: Words) -> Report:
        line = [str(word) for word in (*command, "-q", "--report", "run.json", *words)]
        subprocess.run(line, cwd=self.path, check=True, stdout=subprocess.DEVNULL)
        report: Report = json.loads((self.path / "run.json").read_text())
        return report

    def direct(self, job: Job, edge: int, *options: object) -> Report:
        return self.report_of([COMMANDS / "mupirun"], ["-np", edge**3, *options, *job(edge)])

    def replay(self, *words: object) -> Report:
        return self.report_of([COMMANDS / "mupi", "replay"], list(words))

    def grown(self, job: Job, edge: int, *options: object) -> Report:
        for small in RECORDED_EDGES:
            self.direct(job, small, "--record", f"{small}.rec", *options)
        return self.replay(*(f"{small}.rec" for small in RECORDED_EDGES), "-np", edge**3, *MACHINE)


def compare_growth(folder: Folder, jobs: dict[str, Job], *options: object) -> None:
    print("| program | direct | grown | error | its own check |")
    for name, job in jobs.items():
        grown = folder.grown(job, GROWN_EDGE, *options)
        direct = folder.direct(job, GROWN_EDGE, *options, *MACHINE)["virtual_seconds"]
        seconds, check = grown["virtual_seconds"], grown["replay"]["check"]["error_fraction"]
        print(f"| {name} | {direct * 1e3:.4g} ms | {seconds * 1e3:.4g} ms "
              f"| {seconds / direct - 1:+.1%} | {check:+.1%} |",
              *grown["replay"]["trends"], sep="\n", flush=True)


def compare_cost(folder: Folder, job: Job, long_job: Job) -> None:
    def seconds(*options: object) -> float:
        return float(folder.direct(job, 6, *options)["wall_seconds"])

    # Each recording lies between two plain runs, so a drift in the host's speed cancels.
    plain, ratios = [seconds()], []
    for _ in range(3):
        recording = seconds("--record", "6.rec")
        plain.append(seconds())
        ratios.append(recording / statistics.mean(plain[-2:]))
    added, direct = statistics.median(ratios), statistics.median(plain)
    replayed = statistics.median(folder.replay("6.rec")["wall_seconds"] for _ in range(3))
    print(f"direct {direct:.2f} s, recording {added:.3f} times that, "
          f"replay {replayed:.3f} s: {direct / replayed:.0f} times as fast", flush=True)
    direct = folder.direct(long_job, 6, "--record", "6.rec")["wall_seconds"]
    replayed = folder.replay("6.rec")["wall_seconds"]
    print(f"100 steps: {(folder.path / '6.rec').stat().st_size / 6**3:,.0f} B a rank; "
          f"{direct:.1f} s, replay {replayed:.3f} s: {direct / replayed:.0f} times as fast")


def compare_latency(folder: Folder, job: Job) -> None:
    base = folder.direct(job, 6, "--compute", "none", "--record", "6.rec", *MACHINE)
    for limit in folder.replay("6.rec", "--sensitivity", *MACHINE)["replay"]["latency_limits"]:
        latency = f"{limit['latency_seconds'] * 1e9:.4g}ns"
        slow = folder.direct(job, 6, "--compute", "none", "--latency", latency, *MACHINE)
        print(f"{limit['slowdown_fraction']:.0%} at {latency}: a direct run is "
              f"{slow['virtual_seconds'] / base['virtual_seconds'] - 1:.2%} slower", flush=True)


def grow_to_a_million(folder: Folder, job: Job) -> None:
    report = folder.grown(job, 100)
    print(f"1,000,000 ranks: {report['virtual_seconds']:.4g} s predicted, in "
          f"{report['wall_seconds']:.0f} s and {report['peak_memory_bytes'] / 2**30:.1f} GiB")


def main() -> None:
    def lulesh(size: int, steps: int) -> Job:
        if arguments.lulesh is None:
            parser.error("give --lulesh")
        return lambda edge: [arguments.lulesh.resolve(), "-s", size, "-i", steps]

    def programs() -> dict[str, Job]:
        return {"stencil": lambda edge: [COMMANDS / "stencil", "--weak", 32, "--steps", 50],
                "LAMMPS": lambda edge: ["lmp", "-var", "edge", edge, "-in", "melt", "-log", "none"],
                **({"LULESH": lulesh(10, 20)} if arguments.lulesh else {})}

    parts: dict[str, Callable[[Folder], None]] = {
        "exact": lambda folder: compare_growth(folder, programs(), "--compute", "none"),
        "measured": lambda folder: compare_growth(folder, programs()),
        "repeated": lambda folder: compare_growth(folder, programs(), "--repeat", 2),
        "latency": lambda folder: compare_latency(folder, programs()["LAMMPS"]),
        "cost": lambda folder: compare_cost(folder, lulesh(20, 10), lulesh(20, 100)),
        "million": lambda folder: grow_to_a_million(folder, lulesh(30, 10))}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--lulesh", type=Path, help="LULESH 2.0, built with mpicxx and no OpenMP")
    arguments = parser.parse_args()
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as path:
            parts[part](Folder(Path(path)))


if __name__ == "__main__":
    main()
