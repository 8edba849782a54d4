"""What real programs do, on one worker and with --compute none."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from measuring import (BUILD, ROOT, Word, floor_nanoseconds, median_of, mpirun, print_row, simulate,
                       timed)

LOOPS = BUILD / "bench/loops"
PATTERNS = BUILD / "bench/patterns"


def iteration_cost(before: Sequence[Word], ranks: int, iterations: int,
                   after: Sequence[Word] = (), workers: int = 1) -> tuple[float, int]:
    """Seconds, and the run's peak bytes. A short run takes the start and the end out."""
    few = max(iterations // 10, 1)
    short, long = (simulate([*before, count, *after], ranks, workers)
                   for count in (few, few + iterations))
    return (long.seconds - short.seconds) / iterations, long.peak_bytes


def halos() -> None:
    floor = floor_nanoseconds()
    ranks = 262_144
    seconds, size = iteration_cost([LOOPS, "halo"], ranks, 8)
    print_row("halo and a sum, 262,144 ranks", f"{seconds / ranks * 1e6:.2f} µs a rank and step",
              seconds / ranks * 1e9 / floor, "× floor", at_most=50)
    print_row("the same, memory", f"{size / 2**20:.0f} MiB", size / ranks, "B a rank", at_most=1536)
    ranks = 32_768
    seconds, _ = iteration_cost(["-N", 64, "--topology", "dragonfly", LOOPS, "halo"], ranks, 4)
    print_row("the same on 32,768 ranks, 64 a node, on a dragonfly",
              f"{seconds / ranks * 1e6:.1f} µs a rank and step", seconds / ranks * 1e9 / floor,
              "× floor", at_most=310)


def alltoalls() -> None:
    for ranks, size in ((4096, 4), (1024, 512)):
        plain = timed(BUILD / "bench/transposition", ranks, 10, size).number()
        seconds, _ = iteration_cost([PATTERNS, "alltoall"], ranks, 39, [size])
        print_row(f"alltoall of {size} B, {ranks:,} ranks",
                  f"{seconds * 1e3:.0f} ms; plain transposition {plain * 1e3:.0f} ms",
                  seconds / plain, at_most=3)


def fortran() -> None:
    ranks = 65_536
    with tempfile.TemporaryDirectory() as folder:
        timed("mpifort", "-O2", ROOT / "bench/sums.f90", "-o", "sums", folder=Path(folder))
        run = simulate([Path(folder) / "sums"], ranks, 1)
    in_c = simulate([LOOPS, "short-allreduce", 10], ranks, 1)
    print_row("10 sums in Fortran against C, 65,536 ranks, whole process",
              f"{run.seconds / ranks * 1e6:.0f} against {in_c.seconds / ranks * 1e6:.1f} µs a rank",
              run.seconds / in_c.seconds, at_most=4)
    print_row("the same, memory", f"{run.peak_bytes / 2**20:.0f} MiB", run.peak_bytes / ranks,
              "B a rank", at_most=3000)


def many_sources() -> None:
    few, many = (timed(*mpirun(1), PATTERNS, "own-waitany", count).number()
                 for count in (10_000, 100_000))
    print_row("Open MPI's `MPI_Waitany`: 100,000 requests against 10,000",
              f"{many:.2f} s against {few:.2f} s", many / few)
    for mode, label, growth in (("waitany", "`MPI_Waitany`", max(round(many / few), 15)),
                                ("by-tag", "tag", 15)):
        few, many = (median_of(3, lambda: simulate([PATTERNS, mode], ranks, 1).seconds)
                     for ranks in (10_000, 100_000))
        print_row(f"a message from each rank, by {label}: 100,000 against 10,000",
                  f"{many:.2f} s against {few:.2f} s", many / few, at_most=growth)


def static_data() -> None:
    def switch(mode: str, ranks: int) -> float:
        program: list[Word] = [BUILD / "bench/static_data", mode]
        return 1e6 * iteration_cost(program, ranks, 400_000 // ranks)[0] / ranks

    print_row("a switch with 200 MB of static data, sparsely written, 2 ranks", "",
              switch("sparse", 2), "µs", at_most=5)
    with_them, without = switch("pointers", 16), switch("untouched", 16)
    print_row("a switch with 6,000 static pointers against none, 16 ranks",
              f"{with_them:.1f} against {without:.1f} µs", with_them / without, at_most=1.3)


def coupled_ranks() -> None:
    one, two = (iteration_cost([LOOPS, "halo"], 8, 50_000, workers=count)[0] for count in (1, 2))
    print_row("2 workers against 1: halo and a sum, 8 ranks",
              f"{two * 1e6:.1f} against {one * 1e6:.1f} µs a step", two / one, at_most=1.1)


def everyday_patterns() -> None:
    for part in (halos, alltoalls, fortran, many_sources, static_data, coupled_ranks):
        part()
