#!/usr/bin/env python3
"""Prints how much CPU time one worker takes for real programs, against their own computing.

    validation/programs/simulation_cost.py [LULESH]

These are rows of bench/benchmark.py. The packages are in jobs/packages.txt.
"""

import json
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path

from application_checks import MELT
from launchers import Bench, Mismatch, Words
from solver_checks import DFT, WATER, cavity_command
from thread_checks import CP2K, CP2K_WATER


def print_cost(bench: Bench, work: str, ranks: int, at_most: float, command: Words,
               files: Mapping[str, str] | None = None) -> None:
    result = bench.simulated(ranks, ["--workers", "1", "--report", "cost.json", *command], files)
    own = json.loads(result.file("cost.json"))["measured_compute"]["charged_seconds"]
    ratio = result.cpu_seconds / own
    print(f"| {work}, {ranks} ranks | {result.cpu_seconds:.1f} s; its own computing {own:.2f} s "
          f"| {ratio:.2f} × | at most {at_most:g} | {'met' if ratio <= at_most else 'MISSED'} |",
          flush=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder))
        print_cost(bench, "OpenFOAM's cavity", 16, 3, cavity_command(bench, 4))
        print_cost(bench, "CP2K, DFT of water", 16, 3, CP2K, {"water.inp": CP2K_WATER})
        print_cost(bench, "LAMMPS, 256,000 atoms", 512, 1.3, ["lmp", "-in", "melt", "-log", "none"],
                   {"melt": MELT.format(cells=40, steps=50)})
        for lulesh in sys.argv[1:]:
            print_cost(bench, "LULESH `-s 10 -i 20`", 512, 1.3,
                       [Path(lulesh).resolve(), "-s", "10", "-i", "20"])
        print_cost(bench, "NWChem, DFT of water", 16, 3, ["nwchem.openmpi", "water.nw"],
                   {"water.nw": WATER + DFT})


if __name__ == "__main__":
    try:
        main()
    except Mismatch as error:
        sys.exit(str(error))
