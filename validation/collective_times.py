#!/usr/bin/env python3
"""Compares the times of leader collectives with the same algorithms run as messages, and with the
closed forms. Prints the worst differences as a table, and fails if any that is bounded is above
15%."""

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
MORE_CALLS = ("long_allreduce", "gather", "scatter", "scan", "allgather", "reduce_scatter",
              "alltoall")
ROOTED = ("bcast", "reduce", "gather", "scatter")
ARRIVALS = ("simultaneous", "staggered", "one-late", "after-barrier", "loop")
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
    leader_mean: float
    messages_mean: float
    closed_form: float | None

    @property
    def difference(self) -> float:
        # A late rank that finds its data there takes no time at all.
        return abs(self.leader - self.messages) / max(self.messages, 0.001)

    @property
    def mean_difference(self) -> float:
        return abs(self.leader_mean - self.messages_mean) / max(self.messages_mean, 0.001)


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
        file.write(MACHINES.get(machine, ""))
        file.flush()
        command = [str(BIN / "mupirun"), "-q", "-np", str(ranks), "--workers", "2", "--compute",
                   "none", "--machine", file.name if machine in MACHINES else machine,
                   "--collectives", mode, str(program), *calls]
        run = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=600)
    return [line.split() for line in run.stdout.splitlines()]


def measure(program: Path, machine: str, ranks: int, calls: Sequence[str] = CALLS) -> list[Row]:
    rows = []
    for (call, size, arrival, leader, leader_mean), (*_, messages, messages_mean) in zip(
            simulate(program, machine, ranks, "leader", calls),
            simulate(program, machine, ranks, "messages", calls), strict=True):
        has_form = machine == "flat" and arrival == "simultaneous"
        rows.append(Row(call, int(size), arrival, ranks, float(leader), float(messages),
                        float(leader_mean), float(messages_mean),
                        closed_form(call, int(size), ranks) if has_form else None))
    return rows


def worst_of(rows: Sequence[Row]) -> str:
    return (f"{max(row.difference for row in rows):.1%}, "
            f"{max(row.mean_difference for row in rows):.1%}")


def bounded_differences(machine: str, row: Row) -> list[float]:
    """Without a root, the members on MACHINES leave together, so only the last can agree there.
    On other machines they leave as if all had entered with the last."""
    if machine in MACHINES:
        return [row.difference] if row.arrival in ARRIVALS[:3] else []
    return [row.difference, row.mean_difference] if row.arrival == "simultaneous" else []


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--ranks", type=int, nargs="+", default=RANKS)
    parser.add_argument("--calls", nargs="+", default=CALLS, choices=CALLS + MORE_CALLS)
    parser.add_argument("--machines", nargs="+", default=MACHINES,
                        help=f"presets, files, or some of {', '.join(MACHINES)} (default: these)")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "collective_times"
        source = Path(__file__).with_suffix(".c")
        subprocess.run(["mpicc", "-O2", f"-I{ROOT}/include", str(source), "-o", str(program)],
                       check=True)
        print("The worst difference for the last rank, and in the mean over ranks.\n")
        print(f"| machine | call | {' | '.join(ARRIVALS)} |\n" + "| --- " * 7 + "|")
        differences: list[float] = []
        rows: list[Row] = []
        for machine in options.machines:
            found = [row for ranks in options.ranks
                     for row in measure(program, machine, ranks, options.calls)]
            for call in options.calls:
                cells = [worst_of([row for row in found if (row.call, row.arrival) == (call, each)])
                         for each in ARRIVALS]
                print(f"| {machine} | {call} | {' | '.join(cells)} |", flush=True)
            rows += found
            differences += [each for row in found for each in bounded_differences(machine, row)]

    errors = [abs(time / row.closed_form - 1) for row in rows if row.closed_form is not None
              for time in (row.leader, row.messages)]
    if errors:
        print(f"\nWorst of {len(errors)} differences from a closed form: {max(errors):.2%}")
    return int(max(errors + differences) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
