"""Programs from Debian whose ranks have threads. Each check returns what it saw."""

import collections
import itertools
import math
import re

from launchers import Bench, Result, require

CP2K_WATER = """&GLOBAL
  PROJECT water
  RUN_TYPE ENERGY
  PRINT_LEVEL LOW
&END GLOBAL
&FORCE_EVAL
  METHOD QS
  &DFT
    BASIS_SET_FILE_NAME /usr/share/cp2k/BASIS_MOLOPT
    POTENTIAL_FILE_NAME /usr/share/cp2k/GTH_POTENTIALS
    &MGRID
      CUTOFF 200
    &END MGRID
    &SCF
      EPS_SCF 1e-7
    &END SCF
    &XC
      &XC_FUNCTIONAL PADE
      &END XC_FUNCTIONAL
    &END XC
  &END DFT
  &SUBSYS
    &CELL
      ABC 6 6 6
    &END CELL
    &COORD
      O 3 3 3
      H 3 3.757 3.587
      H 3 2.243 3.587
    &END COORD
    &KIND O
      BASIS_SET DZVP-MOLOPT-SR-GTH
      POTENTIAL GTH-PADE-q6
    &END KIND
    &KIND H
      BASIS_SET DZVP-MOLOPT-SR-GTH
      POTENTIAL GTH-PADE-q1
    &END KIND
  &END SUBSYS
&END FORCE_EVAL
"""
CP2K = ["cp2k.psmp", "-i", "water.inp"]


def cp2k_energy(result: Result) -> float:
    found = re.findall(r"ENERGY\| Total FORCE_EVAL.* (\S+)", result.output)
    require(len(found) == 1, "CP2K printed no energy")
    return float(found[0])


def cp2k(bench: Bench) -> str:
    files = {"water.inp": CP2K_WATER}
    native = cp2k_energy(bench.native(2, CP2K, files))
    for ranks, threads in ((2, 1), (16, 1), (4, 4)):
        result = bench.simulated(ranks, ["--threads-per-rank", str(threads), *CP2K], files)
        require(re.search(rf"Number of threads for this process +{threads}\n", result.output)
                is not None, f"CP2K did not use {threads} threads")
        require(math.isclose(cp2k_energy(result), native, rel_tol=0, abs_tol=1e-9),
                f"{cp2k_energy(result)} on {ranks} ranks is not the native {native}")
    return "the native energy of water within 1e-9 hartree on 2 and 16 ranks, and 4 of 4 threads"


def grid_graph(side: int) -> str:
    """In Scotch's format: a line for each vertex, with its number of neighbours and those."""
    lines = []
    for row, column in itertools.product(range(side), repeat=2):
        places = ((row - 1, column), (row, column - 1), (row, column + 1), (row + 1, column))
        neighbours = [a * side + b for a, b in places if 0 <= a < side and 0 <= b < side]
        lines.append(" ".join(map(str, [len(neighbours), *neighbours])))
    return f"0\n{side * side} {4 * side * (side - 1)}\n0 000\n" + "\n".join(lines) + "\n"


def ptscotch(bench: Bench) -> str:
    """Its threads race, so two runs need not find the same parts."""
    side, parts = 100, 8
    for threads in (1, 4):
        command = ["--threads-per-rank", str(threads), "dgpart", str(parts), "grid.grf", "grid.map"]
        result = bench.simulated(16, command, {"grid.grf": grid_graph(side)})
        words = [int(word) for word in result.file("grid.map").split()[1:]]
        part_of = dict(zip(words[::2], words[1::2]))
        sizes = collections.Counter(part_of.values())
        cut = sum(part != part_of.get(vertex + side, part) for vertex, part in part_of.items())
        require(len(part_of) == side * side and len(sizes) == parts
                and max(sizes.values()) < 1.1 * side * side / parts and cut < parts * side,
                f"dgpart made parts of {sorted(sizes.values())}, with a cut of {cut}")
    return "balanced, compact parts of a grid from dgpart on 16 ranks of 1 and of 4 threads"
