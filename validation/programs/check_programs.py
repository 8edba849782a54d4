#!/usr/bin/env python3
"""Runs Debian's MPI programs under mupirun as they are, and prints a table of docs/validation.md.

They are in the [test], [lint] and [programs] sections of jobs/packages.txt.
Fails if any check does.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import application_checks
import benchmark_checks
import library_checks
import solver_checks
import thread_checks
from launchers import Bench, Mismatch

CHECKS: dict[str, Callable[[Bench], str]] = {
    "netpipe": benchmark_checks.netpipe,
    "hpcc": benchmark_checks.hpcc,
    "scalapack-lu": benchmark_checks.scalapack_lu,
    "blacs": benchmark_checks.blacs,
    "lammps": application_checks.lammps,
    "boost-mpi": library_checks.boost_mpi,
    "fftw": library_checks.fftw,
    "hypre": library_checks.hypre,
    "mpi4py": library_checks.mpi4py,
    "gromacs": application_checks.gromacs,
    "mrbayes": application_checks.mrbayes,
    "phyml": application_checks.phyml,
    "openfoam": solver_checks.openfoam,
    "nwchem": solver_checks.nwchem,
    "cp2k": thread_checks.cp2k,
    "ptscotch": thread_checks.ptscotch,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(CHECKS)}")
    names = parser.parse_args().names or list(CHECKS)
    if unknown := [name for name in names if name not in CHECKS]:
        parser.error(f"no such check: {', '.join(unknown)}")

    print("| check | result | CPU time of the simulations |\n| --- | --- | --- |")
    failures = 0
    for name in names:
        with tempfile.TemporaryDirectory() as folder:
            bench = Bench(Path(folder))
            try:
                seen = CHECKS[name](bench)
            except (Mismatch, OSError) as error:
                print(f"{name}: {error}", file=sys.stderr)
                seen = "FAILED"
                failures += 1
        times = ", ".join(f"{seconds:.1f} s on {ranks:,}" for ranks, seconds in bench.simulations)
        print(f"| {name} | {seen} | {times} |", flush=True)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
