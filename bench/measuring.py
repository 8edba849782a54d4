"""Runs the programs that the benchmarks time, and prints rows of results."""

import dataclasses
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("MUPI_BUILD_DIR", ROOT / "build"))

MILLION = 1_048_576

Word = str | int | float | Path


@dataclasses.dataclass
class Timed:
    seconds: float
    output: str

    def number(self, pattern: str = r"^([\d.]+)") -> float:
        found = re.search(pattern, self.output, re.MULTILINE)
        if found is None:
            sys.exit(f"expected {pattern} in this output:\n{self.output}")
        return float(found.group(1))


def timed(*command: Word, folder: Path | None = None) -> Timed:
    """Runs a whole process. A failure ends the benchmark."""
    words = [str(word) for word in command]
    start = time.perf_counter()
    result = subprocess.run(words, capture_output=True, text=True, check=False, cwd=folder)
    seconds = time.perf_counter() - start
    if result.returncode != 0:
        sys.exit(f"{shlex.join(words)} failed ({result.returncode}):\n{result.stderr[-2000:]}")
    return Timed(seconds, result.stdout)


def mpirun(processes: int) -> list[Word]:
    return ["mpirun", *(["--allow-run-as-root"] if os.geteuid() == 0 else []), "-np", processes]


@dataclasses.dataclass
class Simulated:
    seconds: float
    peak_bytes: int


def simulate(program: Sequence[Word], ranks: int, workers: int = 2,
             compute: str = "none", machine: str | None = None) -> Simulated:
    network = ["--machine", machine] if machine else ["--latency", "1us", "--bandwidth", "10GB/s"]
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        run = timed(BUILD / "bin/mupirun", "-np", ranks, "--workers", workers, "--compute", compute,
                    *network, "--report", report, *program)
        return Simulated(run.seconds, json.loads(report.read_text())["peak_memory_bytes"])


def median_of(repeats: int, measure: Callable[[], float]) -> float:
    return statistics.median(measure() for _ in range(repeats))


def floor_nanoseconds() -> float:
    return median_of(3, lambda: timed(BUILD / "bench/floor", MILLION, 20).number())


def print_header() -> None:
    print("| work | measured | ratio | target | |\n| --- | --- | --- | --- | --- |", flush=True)


def print_row(work: str, measured: str, ratio: float | None = None, unit: str = "×", *,
              at_most: float | None = None, at_least: float | None = None) -> None:
    shown = target = verdict = ""
    if ratio is not None:
        shown = f"{ratio:.2f} {unit}" if ratio < 20 else f"{ratio:,.0f} {unit}"
        if at_most is not None:
            target, verdict = f"at most {at_most:g}", "met" if ratio <= at_most else "MISSED"
        if at_least is not None:
            target, verdict = f"at least {at_least:g}", "met" if ratio >= at_least else "MISSED"
    print(f"| {work} | {measured} | {shown} | {target} | {verdict} |", flush=True)
