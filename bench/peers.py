"""mupi beside SimGrid's SMPI, with the same work on both sides.

Each uses one core, measures compute time, runs collectives as messages by the same algorithms, and
shares the links of a crossbar.
"""

import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from measuring import BUILD, ROOT, Word, median_of, print_row, simulate, timed

SMPI_SETTINGS = ["smpi/privatization:no", "contexts/stack-size:256", "contexts/guard-size:0",
                 "smpi/barrier:ompi_tree", "smpi/allreduce:rdb"]
SMPI_PLATFORM = """<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="flat" prefix="n" suffix="" radical="0-{last}" speed="1Gf" bw="10GBps" lat="0.5us"/>
</platform>
"""
OUR_OPTIONS = ["--topology", "crossbar", "--algorithm", "barrier=tree",
               "--algorithm", "allreduce=recursive_doubling"]


def compare(work: str, ranks: int, ours: Path, theirs: Path, arguments: Sequence[Word]) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (Path(folder) / "flat.xml").write_text(SMPI_PLATFORM.format(last=ranks - 1))
        their_time = timed("smpirun", "-np", ranks, "-platform", "flat.xml",
                           *(f"--cfg={setting}" for setting in SMPI_SETTINGS),
                           theirs.resolve(), *arguments, folder=Path(folder)).seconds
    command: list[Word] = [*OUR_OPTIONS, ours.resolve(), *arguments]
    our_time = median_of(3, lambda: simulate(command, ranks, 1, "measured").seconds)
    print_row(f"SMPI against mupi, one core each: {work}, {ranks:,} ranks",
              f"{their_time:.1f} s against {our_time:.2f} s", their_time / our_time)


def against_smpi(lulesh: Sequence[Path] | None) -> None:
    """`lulesh` is that program as built with mpicxx, and with smpicxx."""
    if shutil.which("smpicc") is None:
        print_row("against SMPI", "not measured: install libsimgrid-dev")
        return
    with tempfile.TemporaryDirectory() as folder:
        theirs = Path(folder) / "loops"
        timed("smpicc", "-O2", ROOT / "bench/loops.c", "-o", theirs)
        for call, iterations in (("barrier", 100), ("ring", 100), ("allreduce", 10), ("halo", 10)):
            compare(f"{iterations} × {call}", 1024, BUILD / "bench/loops", theirs,
                    [call, iterations])
    if lulesh is None:
        print_row("LULESH against SMPI", "not measured: give --lulesh")
    else:
        compare("LULESH `-s 10 -i 10`", 512, lulesh[0], lulesh[1], ["-s", 10, "-i", 10])
