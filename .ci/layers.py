"""Checks, from the top of the tree, that includes point down the layers and form no cycle."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

# What each folder may include besides itself.
BELOW: dict[str, set[str]] = {
    "engine": set(),
    "libmupi": {"engine"},
    "mpi_shim": {"libmupi", "engine", "include"},
    "cli": {"libmupi", "engine"},
    "include": set(),
    "apps": {"include"},
    "validation": {"apps", "include"},
    "bench": {"apps", "engine", "include"},
}
# libmupi's folders, lowest first. Each may include those of earlier rows. "" is libmupi/ itself.
LIBMUPI: list[set[str]] = [
    {"support"},
    {"machine"},
    {""},
    {"network", "datatype", "comm", "compute", "symbols"},
    {"p2p", "recording"},
    {"process", "threads"},
    {"diagnose"},
    {"collectives"},
    {"constructors"},
    {"rma", "io", "observe"},
    {"run"},
]
WITHOUT_MPI = {"engine", "libmupi", "cli"}
INCLUDE = re.compile(r'^\s*#\s*include\s*[<"]([^>"]+)[>"]', re.MULTILINE)


def source_files() -> Iterator[Path]:
    for layer in BELOW:
        for suffix in ("c", "h", "cpp", "hpp"):
            yield from Path(layer).rglob(f"*.{suffix}")


def resolve(file: Path, name: str) -> Path:
    beside = file.parent / name
    return beside.resolve().relative_to(Path.cwd()) if beside.is_file() else Path(name)


def is_open_mpi_transport(file: Path) -> bool:
    return file.parent == Path("engine/cluster")


def layering_problems(file: Path, included: list[Path]) -> Iterator[str]:
    layer = file.parts[0]
    for target in included:
        if target == Path("mpi.h") and layer in WITHOUT_MPI and not is_open_mpi_transport(file):
            yield f"{file}: {layer}/ may not include mpi.h"
        elif target.parts[0] in {*BELOW, "tests"} - BELOW[layer] - {layer}:
            yield f"{file}: {layer}/ may not include {target}"
    if layer == "libmupi":
        yield from libmupi_problems(file, included)


def libmupi_problems(file: Path, included: list[Path]) -> Iterator[str]:
    def folder(path: Path) -> str:
        return path.parts[1] if len(path.parts) > 2 else ""

    row = next((row for row, names in enumerate(LIBMUPI) if folder(file) in names), None)
    if row is None:
        yield f"{file}: give libmupi/{folder(file)}/ a place in .ci/layers.py"
        return
    allowed = {folder(file)}.union(*LIBMUPI[:row])
    for target in included:
        if target.parts[0] == "libmupi" and folder(target) not in allowed:
            yield f"{file}: {target} is not in a lower layer"


def main() -> int:
    graph = {
        file: [resolve(file, name) for name in INCLUDE.findall(file.read_text())]
        for file in sorted(source_files())
    }
    problems = [problem for item in graph.items() for problem in layering_problems(*item)]
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as cycle:
        problems.append("include cycle: " + " -> ".join(map(str, reversed(cycle.args[1]))))
    for problem in problems:
        print(problem, file=sys.stderr)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
