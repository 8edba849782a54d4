#!/usr/bin/env python3
"""Compares the times of leader collectives with the same algorithms run as messages, and with the
closed forms. Prints the worst differences as a table, and fails if any is above 15%."""

import argparse
import dataclasses
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BIN = Path(os.environ.get("MUPI_BUILD_DIR", ROOT / "build")) / "bin"

CALLS = ("barrier", "allreduce", "bcast", "reduce")
# Some of these need memory for the square of the ranks.
MORE_CALLS = ("long_allreduce", "gather", "scatter", "scan", "allgather", "reduce_scatter")
RANKS = (2, 3, 5, 7, 12, 13, 24, 64, 100, 1008, 1024, 4099, 16128)
TOLERANCE = 0.15

LATENCY_MICROSECONDS = 1
BYTES_A_MICROSECOND = 8192
FLAT = f"""[network]
latency = "{LATENCY_MICROSECONDS}us"
bandwidth = "{BYTES_A_MICROSECOND}MB/s"
"""
OVERHEADS = 'send_overhead = "0.2us"\nsend_tail = "0.1us"\nreceive_overhead = "0.3us"\n'
MACHINES = {
    "flat": f"format_version = 1\n{FLAT}",
    "overheads": f'format_version = 1\n{FLAT}{OVERHEADS}',
    "rendezvous": f'format_version = 1\n{FLAT}{OVERHEADS}eager_limit = "1KiB"\n',
    "two-level": """format_version = 1
        ranks_per_node = 12
        network.within_node = {latency = "0.6us", bandwidth = "2GB/s"}
        network.between_nodes = {latency = "7us", bandwidth = "1.6GB/s"}""",
}


@dataclasses.dataclass
class Row:
    """Times are in microseconds."""

    call: str
    size: int
    arrival: str
    ranks: int
    leader: float
    messages: float
    closed_form: float | None

    @property
    def difference(self) -> float:
        # A late rank that finds its data there takes no time at all.
        return abs(self.leader - self.messages) / max(self.messages, 0.001)


def closed_form(call: str, size: int, ranks: int) -> float | None:
    """For ranks that arrive together on the flat machine."""
    step = LATENCY_MICROSECONDS + size / BYTES_A_MICROSECOND
    doublings = ranks.bit_length() - 1
    extras = ranks - (1 << doublings)
    if call in ("barrier", "allreduce"):
        return step * (doublings + (extras > 0) + (2 * extras > 1 << doublings))
    return step * doublings if call in ("bcast", "reduce") else None


def simulate(program: Path, machine: str, ranks: int, mode: str,
             calls: Sequence[str]) -> list[list[str]]:
    with tempfile.NamedTemporaryFile("w", suffix=".toml", encoding="utf-8") as file:
        file.write(MACHINES[machine])
        file.flush()
        command = [str(BIN / "mupirun"), "-q", "-np", str(ranks), "--workers", "2", "--compute",
                   "none", "--machine", file.name, "--collectives", mode, str(program), *calls]
        run = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=600)
    return [line.split() for line in run.stdout.splitlines()]


def measure(program: Path, machine: str, ranks: int, calls: Sequence[str] = CALLS) -> list[Row]:
    rows = []
    for (call, size, arrival, leader), (*_, messages) in zip(
            simulate(program, machine, ranks, "leader", calls),
            simulate(program, machine, ranks, "messages", calls), strict=True):
        has_form = machine == "flat" and arrival == "simultaneous"
        rows.append(Row(call, int(size), arrival, ranks, float(leader), float(messages),
                        closed_form(call, int(size), ranks) if has_form else None))
    return rows


def worst_of(rows: Sequence[Row]) -> str:
    worst = max(rows, key=lambda row: row.difference)
    where = f" ({worst.ranks:,} ranks, {worst.size:,} B)" if worst.difference >= 0.0005 else ""
    return f"{worst.difference:.1%}{where}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, nargs="+", default=RANKS)
    parser.add_argument("--calls", nargs="+", default=CALLS, choices=CALLS + MORE_CALLS)
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "collective_times"
        source = Path(__file__).with_suffix(".c")
        subprocess.run(["mpicc", "-O2", f"-I{ROOT}/include", str(source), "-o", str(program)],
                       check=True)
        print("| machine | call | simultaneous | staggered | one late |\n" + "| --- " * 5 + "|")
        rows: list[Row] = []
        for machine in MACHINES:
            found = [row for ranks in options.ranks
                     for row in measure(program, machine, ranks, options.calls)]
            for call in options.calls:
                cells = [worst_of([row for row in found if (row.call, row.arrival) == (call, each)])
                         for each in ("simultaneous", "staggered", "one-late")]
                print(f"| {machine} | {call} | {' | '.join(cells)} |", flush=True)
            rows += found

    errors = [abs(time / row.closed_form - 1) for row in rows if row.closed_form is not None
              for time in (row.leader, row.messages)]
    if errors:
        print(f"\nWorst of {len(errors)} differences from a closed form: {max(errors):.2%}")
    return int(max(errors + [row.difference for row in rows]) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
