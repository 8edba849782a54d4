#!/usr/bin/python3
"""Measures mupi's speed and memory, each as a ratio to a reference taken in the same run.

Build first (jobs/demo.sh), and run nothing else meanwhile. All parts together need 2 cores,
20 GiB and 10 to 25 minutes. The comparison with SMPI needs Debian's libsimgrid-dev, and the
applications their packages.
"""

import argparse
import statistics
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from everyday import everyday_patterns
from measuring import (BUILD, MILLION, ROOT, Word, floor_nanoseconds, median_of, mpirun,
                       print_header, print_row, simulate, timed)
from peers import against_smpi

BUFFER_BYTES = 2 * 1024 * 8  # What each rank of the allreduce loop allocates itself.


def loop(call: str, iterations: int) -> list[Word]:
    return [BUILD / "bench/loops", call, iterations]


def step_cost(call: str, ranks: int, iterations: int, compute: str = "none",
              workers: int = 2) -> tuple[float, float]:
    """Core nanoseconds and bytes a rank. A short run takes the start and the end out."""
    short, long = (simulate(loop(call, count), ranks, workers, compute)
                   for count in (2, 2 + iterations))
    seconds = workers * (long.seconds - short.seconds)
    return 1e9 * seconds / (iterations * ranks), long.peak_bytes / ranks


def step_time(call: str, ranks: int, iterations: int, compute: str = "none") -> float:
    return median_of(3, lambda: step_cost(call, ranks, iterations, compute)[0])


def against_the_floor() -> None:
    floor = floor_nanoseconds()
    print_row("the floor: a bare resume, 1,048,576 fibers", f"{floor:.1f} ns")
    for call, target in (("barrier", 2.5), ("ring", 6), ("ring-back", 6)):
        cost = step_time(call, MILLION, 20)
        print_row(f"{call}, 1,048,576 ranks", f"{cost:.1f} ns a rank", cost / floor, "× floor",
                  at_most=target)
        cost = step_time(call, MILLION, 20, "measured")
        print_row("the same with `--compute measured`", f"{cost:.1f} ns a rank", cost / floor,
                  "× floor", at_most=4 if call == "barrier" else None)
    for label, compute, target in (("barrier, 1,048,576 ranks, memory", "none", 1024),
                                   ("the same with `--compute measured`", "measured", 128)):
        size = simulate(loop("barrier", 5), MILLION, compute=compute).peak_bytes
        print_row(label, f"{size / 2**20:.0f} MiB", size / MILLION, "B a rank", at_most=target)


def two_workers() -> None:
    stencil: list[Word] = [BUILD / "bin/stencil", "--weak", 100, "--steps", 150]
    for name, program, ranks, compute in (
            ("barrier, 1,048,576 ranks", loop("barrier", 50), MILLION, "none"),
            ("ring, 1,048,576 ranks", loop("ring", 50), MILLION, "none"),
            ("stencil with millisecond bursts, 8 ranks", stencil, 8, "measured")):
        def seconds(share: int, workers: int) -> float:
            return simulate(program, ranks // share, workers, compute).seconds

        turns = []
        for _ in range(15):
            one, two = seconds(1, 1), seconds(1, 2)
            # What this hardware gives at best: two runs of half the size that never wait.
            with ThreadPoolExecutor(2) as pool:
                apart = max(pool.map(seconds, (2, 2), (1, 1)))
            turns.append((one / two, one / apart, apart / two))
        gain, halves, ratio = (statistics.median(column) for column in zip(*turns))
        print_row(f"2 workers against two separate halves: {name}",
                  f"{gain:.2f} × one worker; the halves {halves:.2f} ×", ratio, at_least=0.9)


def allreduce() -> None:
    """Memory bandwidth bounds both sides, so each gets the same cores."""
    ranks = MILLION // 4

    def plain(cores: int) -> float:
        with ThreadPoolExecutor(cores) as pool:
            return max(pool.map(
                lambda _: timed(BUILD / "bench/sum_and_copy", ranks // cores, 10).number(),
                range(cores)))

    for cores in (1, 2):
        reference = median_of(3, partial(plain, cores))
        cost = median_of(3, lambda: step_cost("allreduce", ranks, 10, workers=cores)[0])
        print_row(f"allreduce of 1,024 doubles, 262,144 ranks, on {cores} of the cores",
                  f"{cost:.0f} ns a rank; plain loop {reference:.0f} ns", cost / reference,
                  at_most=1.5)


def realistic_machine() -> None:
    """Whole runs, since working out a call's cost comes once, at its first use."""
    for call, label in (("barrier", "barrier"), ("short-allreduce", "allreduce of one double")):
        program = loop(call, 10)
        pairs = [(simulate(program, MILLION).seconds,
                  simulate(program, MILLION, machine="archer2").seconds) for _ in range(7)]
        ideal, real = sorted(pairs, key=lambda pair: pair[1] / pair[0])[len(pairs) // 2]
        print_row(f"`archer2` against the ideal network: 10 × {label}, 1,048,576 ranks",
                  f"{real:.2f} s against {ideal:.2f} s", real / ideal, at_most=1.5)


def profile_cost() -> None:
    for call in ("barrier", "ring"):
        program = loop(call, 20)
        pairs = [(simulate(program, MILLION), simulate(["--profile", *program], MILLION))
                 for _ in range(7)]
        pairs.sort(key=lambda pair: pair[1].seconds / pair[0].seconds)
        plain, profiled = pairs[len(pairs) // 2]
        print_row(f"`--profile` against plain: 20 × {call}, 1,048,576 ranks",
                  f"{profiled.seconds:.2f} s against {plain.seconds:.2f} s; "
                  f"{(profiled.peak_bytes - plain.peak_bytes) / MILLION:.0f} B more a rank",
                  profiled.seconds / plain.seconds, at_most=1.5)


def paper_sizes() -> None:
    run = simulate(loop("allreduce", 2), MILLION)
    print_row("allreduce of 1,024 doubles, 1,048,576 ranks, beyond its buffers",
              f"{run.peak_bytes / 2**30:.1f} GiB in all", run.peak_bytes / MILLION - BUFFER_BYTES,
              "B a rank", at_most=1024)
    base = step_time("barrier", MILLION, 20)
    for ranks, iterations in ((27_648_000, 10), (221_184_000, 6)):
        cost, size = step_cost("barrier", ranks, iterations)
        print_row(f"barrier, {ranks:,} ranks, against 1,048,576",
                  f"{cost:.1f} ns a rank; {cost * ranks / 2e9:.2f} s a barrier", cost / base,
                  at_most=2)
        print_row(f"barrier, {ranks:,} ranks, memory", f"{size * ranks / 2**30:.1f} GiB", size,
                  "B a rank", at_most=100)


def applications(lulesh: list[Path] | None) -> None:
    script = ROOT / "validation/programs/simulation_cost.py"
    print(timed(script, *(lulesh or [])[:1]).output, end="", flush=True)


def phold(ross: Path | None) -> None:
    def rate(remote: float, *start: Word) -> float:
        return median_of(3, lambda: timed(*start, 65_536, 10, remote, 1, 0.1, 20).number())

    def ross_rate(protocol: int) -> float:
        assert ross is not None
        with tempfile.TemporaryDirectory() as folder:
            run = timed(*mpirun(2), ross.resolve(), f"--synch={protocol}", "--nlp=32768",
                        "--start-events=10", "--remote=0.1", "--mean=1", "--lookahead=0.1",
                        "--end=10", "--memory=200000", folder=Path(folder))
        return run.number(r"Event Rate \(events/sec\)\s+([\d.]+)")

    program = BUILD / "bench/phold"
    ours = rate(0.1, program, 2)
    work = "PHOLD, 65,536 processes, 10% remote"
    if ross is None:
        print_row(work, f"{ours / 1e6:.1f} million events/s; give --ross for the ratio")
    else:
        theirs = max(ross_rate(protocol) for protocol in (2, 3))  # Conservative, optimistic.
        print_row(work, f"{ours / 1e6:.1f} million events/s; ROSS {theirs / 1e6:.2f}",
                  ours / theirs, at_least=10)
    rings, over_mpi = rate(0.9, program, 2), rate(0.9, *mpirun(2), program, "mpi")
    print_row("PHOLD, 90% remote: shared memory against Open MPI",
              f"{rings / 1e6:.1f} against {over_mpi / 1e6:.1f} million events/s", rings / over_mpi)


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "floor": against_the_floor, "workers": two_workers, "allreduce": allreduce,
        "machine": realistic_machine, "profile": profile_cost,
        "paper": paper_sizes, "everyday": everyday_patterns,
        "applications": lambda: applications(arguments.lulesh),
        "smpi": lambda: against_smpi(arguments.lulesh), "phold": lambda: phold(arguments.ross)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART",
                        help=f"some of {', '.join(parts)} (default: all)")
    parser.add_argument("--ross", type=Path, metavar="PHOLD", help="ROSS's phold program")
    parser.add_argument("--lulesh", type=Path, nargs=2, metavar=("MPI", "SMPI"),
                        help="LULESH as built with mpicxx, and with smpicxx")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.parts if name not in parts]:
        parser.error(f"no part is called {unknown[0]}")
    for path in (arguments.ross, *(arguments.lulesh or ())):
        if path is not None and not path.is_file():
            parser.error(f"{path} is no file")
    print_header()
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
