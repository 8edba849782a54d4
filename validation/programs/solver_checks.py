"""Large solvers from Debian. Each check returns what it saw."""

import math
import re
import shlex

from launchers import Bench, Result, require

CAVITY = "/usr/share/doc/openfoam-examples/examples/incompressible/icoFoam/cavity/cavity"
OPENFOAM = ["env", "WM_PROJECT_DIR=/usr/share/openfoam"]
DECOMPOSITION = """
FoamFile {{ version 2.0; format ascii; class dictionary; object decomposeParDict; }}
numberOfSubdomains {ranks};
method simple;
coeffs {{ n ({side} {side} 1); }}
"""

WATER = """start water
geometry units angstrom
  O 0 0 0
  H 0 0.757 0.587
  H 0 -0.757 0.587
end
basis
  * library sto-3g
end
task scf energy
"""
DFT = "dft\n  xc b3lyp\n  grid xcoarse\nend\ntask dft energy\n"


def residuals(result: Result) -> list[str]:
    return re.findall(r"Solving for .*", result.output)


def cavity_command(bench: Bench, side: int) -> list[str]:
    """Divides the case among a square of ranks."""
    script = (f"cp -r {shlex.quote(CAVITY)}/. . && mv parts system/decomposeParDict && "
              "sed -i 's/^endTime .*/endTime 0.1;/' system/controlDict && "
              "blockMesh && decomposePar")
    case = bench.run([*OPENFOAM, "sh", "-c", script],
                     {"parts": DECOMPOSITION.format(ranks=side * side, side=side)}).folder
    return [*OPENFOAM, "icoFoam", "-parallel", "-case", str(case)]


def openfoam(bench: Bench) -> str:
    for side in (2, 4):
        ranks = side * side
        command = cavity_command(bench, side)
        native = residuals(bench.native(ranks, command))
        simulated = residuals(bench.simulated(ranks, ["--workers", "1", *command]))
        require(len(native) == 80 and native == simulated,
                f"the residuals on {ranks} ranks are not the native ones")
    return "the native residuals of icoFoam's cavity on 4 and 16 ranks"


def energies(result: Result) -> list[float]:
    return list(map(float, re.findall(r"Total (?:SCF|DFT) energy = +(\S+)", result.output)))


def nwchem(bench: Bench) -> str:
    command = ["nwchem.openmpi", "water.nw"]
    native = energies(bench.native(4, command, {"water.nw": WATER + DFT}))
    require(len(native) == 2, "NWChem printed no energies")
    for workers in ("4", "1"):
        found = energies(bench.simulated(4, ["--workers", workers, *command],
                                         {"water.nw": WATER + DFT}))
        require(len(found) == len(native)
                and all(math.isclose(a, b, rel_tol=0, abs_tol=1e-8) for a, b in zip(found, native)),
                f"{found} is not the native {native}")
    return "the native SCF and DFT energies of water within 1e-8 hartree on 4 ranks"
