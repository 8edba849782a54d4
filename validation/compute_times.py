#!/usr/bin/env python3
"""Shows how far measured compute times hold at any number of ranks.

    validation/compute_times.py [PART...]

The parts are equal, busy, repeat, slow, uneven, pairs and cost. The last two need Debian's lammps.
Build first, and leave the computer otherwise idle. Each figure is the median of 5 runs, and its
range follows in brackets. The runs that a ratio compares take turns.
"""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
BUILD = Path(os.environ.get("MUPI_BUILD_DIR", HERE.parent / "build"))
RUNS = 5
STEPS = 20
KERNELS = [("chain", 5000), ("chain", 50000), ("vector", 80), ("scatter", 32768)]

Word = str | int | Path


def output_of(*command: Word, folder: Path | None = None) -> str:
    result = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                            check=False, cwd=folder)
    if result.returncode != 0:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{result.stderr[-2000:]}")
    return result.stdout


def in_turns(*measures: Callable[[], float], runs: int = RUNS) -> list[list[float]]:
    turns = [[measure() for measure in measures] for _ in range(runs)]
    return [list(values) for values in zip(*turns)]


def spread(values: Sequence[float], unit: float = 1, digits: int = 1) -> str:
    low, middle, high = (f"{value / unit:.{digits}f}"
                         for value in (min(values), statistics.median(values), max(values)))
    return f"{middle} ({low} to {high})"


def against(values: Sequence[float], reference: Sequence[float]) -> str:
    return f"{statistics.median(values) / statistics.median(reference) - 1:+.0%}"


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*titles: str) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * len(titles))


class Trials:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.program = folder / "equal_steps"
        output_of("mpicc", "-O3", HERE / "equal_steps.c", "-o", self.program)

    def simulate(self, ranks: int, *words: Word) -> tuple[str, dict[str, Any]]:
        report = self.folder / "report.json"
        output = output_of(BUILD / "bin/mupirun", "-np", ranks, "--report", report, *words,
                           folder=self.folder)
        return output, json.loads(report.read_text())

    def steps(self, ranks: int, *work: Word, options: Sequence[Word] = (),
              count: int = STEPS) -> tuple[list[float], dict[str, Any]]:
        """What equal_steps prints, on a network that costs nothing."""
        output, report = self.simulate(ranks, "--latency", "1ns", "--bandwidth", "10TB/s", *options,
                                       self.program, *work[:2], count, *work[2:])
        return [float(word) for word in output.split()], report

    def step(self, ranks: int, *work: Word, options: Sequence[Word] = ()) -> Callable[[], float]:
        return lambda: self.steps(ranks, *work, options=options)[0][0]

    def native_least(self, kernel: str, work: int) -> float:
        """The least time of a step on one rank of Open MPI, in about a second of them."""
        launch = ["mpirun", *(["--allow-run-as-root"] if os.geteuid() == 0 else []), "-np", "1"]
        first = float(output_of(*launch, self.program, kernel, work, STEPS).split()[1])
        return float(output_of(*launch, self.program, kernel, work, int(1 / first)).split()[1])

    def equal(self, title: str = "default", options: Sequence[Word] = ()) -> None:
        print_header(f"{title}: µs a step", "2 ranks", "128", "", "8,192", "")
        for kernel, work in KERNELS:
            two, *more = in_turns(*(self.step(ranks, kernel, work, options=options)
                                    for ranks in (2, 128, 8192)))
            print_row(f"{kernel} {work}", spread(two, 1e-6),
                      *(cell for each in more for cell in (spread(each, 1e-6), against(each, two))))

    def busy(self) -> None:
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as hog:
            try:
                self.equal("beside a busy process")
            finally:
                hog.kill()

    def repeat(self) -> None:
        self.equal("`--repeat 5`", ["--repeat", 5])

    def slow(self) -> None:
        print_header("4,096 ranks", "µs a step", "one rank 30% slower", "", "it is named",
                     "a rank is named without it")
        for kernel, work in KERNELS[0], *KERNELS[2:]:
            times: dict[bool, list[float]] = {False: [], True: []}
            named = {False: 0, True: 0}
            for is_slow in [False, True] * 10:
                printed, report = self.steps(4096, kernel, work, *["slow", "2741"] * is_slow,
                                             options=["--profile"])
                times[is_slow].append(printed[0])
                named[is_slow] += report["profile"]["findings"][-1].startswith(
                    "Rank 2741 " if is_slow else "Rank ")
            print_row(f"{kernel} {work}", spread(times[False], 1e-6), spread(times[True], 1e-6),
                      against(times[True], times[False]), f"{named[True]} of 10",
                      f"{named[False]} of 10")

    def uneven(self) -> None:
        print_header("work", "ranks", "predicted over known time")
        for label, work, ranks, runs in [("1 to 2 ms", 625_000, 256, 1),
                                         ("50 to 100 µs, `--repeat 5`", 31_250, 1024, 5)]:
            least = self.native_least("chain", work)
            printed = [self.steps(ranks, "chain", work, "random", options=["--repeat", runs])[0]
                       for _ in range(RUNS)]
            print_row(f"at random from {label}", f"{ranks:,}",
                      spread([mean / (least * largest) for mean, _, largest in printed], digits=2))
        least = self.native_least("chain", 5000)
        printed = [self.steps(4096, "chain", 5000, "long", 2741, 6250)[0] for _ in range(RUNS)]
        print_row("one burst of 50 ms among those of 8 µs", "4,096",
                  spread([mean / (least * largest) for mean, _, largest in printed], digits=2))

    def slowest_pair(self, pairs: int, compute: str) -> Callable[[], float]:
        def measure() -> float:
            self.simulate(2 * pairs, "--compute", compute, "lmp", "-partition", f"{pairs}x2",
                          "-log", "none", "-pscreen", "pair", "-in", HERE / "timed_melt.lj")
            return max(float(re.findall(r"Loop time of (\S+)", text)[0])
                       for text in ((self.folder / f"pair.{n}").read_text() for n in range(pairs)))
        return measure

    def pairs(self) -> None:
        print_header("LAMMPS's loop time, ms", "one pair of ranks", "the slowest of 128 pairs", "")
        one, many = in_turns(self.slowest_pair(1, "measured"), self.slowest_pair(128, "measured"))
        print_row("`timed_melt.lj`", spread(one, 1e-3), spread(many, 1e-3), against(many, one))

    def cost(self) -> None:
        script = self.folder / "large_melt.lj"
        script.write_text((HERE / "timed_melt.lj").read_text()
                          .replace("0 8 0 8 0 8", "0 40 0 40 0 40").replace("run 200", "run 50"))

        def cpu_time(compute: str) -> Callable[[], float]:
            return lambda: float(self.simulate(512, "--compute", compute, "lmp", "-log", "none",
                                               "-in", script)[1]["cpu_seconds"])
        print_header("the host's CPU time, s", "`--compute raw`", "`measured`", "")
        raw, measured = in_turns(cpu_time("raw"), cpu_time("measured"))
        print_row("LAMMPS, 256,000 atoms on 512 ranks", spread(raw), spread(measured),
                  against(measured, raw))


def main(names: list[str]) -> None:
    parts = ["equal", "busy", "repeat", "slow", "uneven", "pairs", "cost"]
    if unknown := set(names) - set(parts):
        sys.exit(f"no such part: {', '.join(sorted(unknown))}; there are {', '.join(parts)}")
    with tempfile.TemporaryDirectory() as folder:
        trials = Trials(Path(folder))
        for name in names or parts:
            getattr(trials, name)()


if __name__ == "__main__":
    main(sys.argv[1:])
