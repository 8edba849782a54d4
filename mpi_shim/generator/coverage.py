"""What mupi supports and refuses: docs/coverage.md, and the list that the commands hold."""

import textwrap
from itertools import groupby
from string import Template

from .fortran_entries import has_binding
from .model import VERSIONS, Function

PAGE = Template("""\
# MPI coverage

mupi defines every C function of the Open MPI that it is built for, with its `PMPI_` name and its
Fortran bindings.

| Open MPI | C functions | with Fortran bindings | implemented | refused |
| --- | --- | --- | --- | --- |
$counts

`mupi check PROGRAM` lists the refused calls that a program and its libraries refer to, without
running it. It passes over those that only Open MPI's C++ bindings would make.
[MPI behaviour](mpi.md) has the choices that the standard leaves open.

This page comes from the tables in `mpi_shim/api/`. To renew it, run
`python3 -m generator coverage ../docs/coverage.md` in `mpi_shim/`.

## Refused

Each of these raises `MPI_ERR_UNSUPPORTED_OPERATION` through the error handler, with its name.

$refused_names

## Implemented
$chapters""")


def only_in(versions: tuple[int, ...]) -> str:
    """Nothing, if they are all the versions that there are."""
    numbers = [VERSIONS[version] for version in versions]
    return "" if len(numbers) == len(VERSIONS) else " and ".join(numbers)


def names(functions: list[Function]) -> str:
    """A paragraph for the calls that all versions have, and one for each other set of versions."""
    paragraphs = []
    for versions in sorted({each.versions for each in functions}, key=lambda has: (-len(has), has)):
        title = f"Only in Open MPI {only}: " if (only := only_in(versions)) else ""
        members = sorted(f"`{each.name}`" for each in functions if each.versions == versions)
        paragraphs.append(textwrap.fill(title + ", ".join(members), 100))
    return "\n\n".join(paragraphs)


def counts(functions: list[Function], version: int) -> str:
    own = [function for function in functions if version in function.versions]
    refused = sum(function.refused for function in own)
    cells = VERSIONS[version], len(own), sum(map(has_binding, own)), len(own) - refused, refused
    return f"| {' | '.join(map(str, cells))} |"


def page(functions: list[Function]) -> str:
    refused = [function for function in functions if function.refused]
    supported = [function for function in functions if not function.refused]
    return PAGE.substitute(
        counts="\n".join(counts(functions, version) for version in VERSIONS),
        refused_names=names(refused),
        chapters="".join(
            f"\n### {chapter}\n\n{names(list(members))}\n"
            for chapter, members in groupby(supported, lambda function: function.chapter)
        ),
    )


def call_list(functions: list[Function]) -> str:
    """The rows of a C++ array: each call's name, whether it is refused, and who alone has it."""
    rows = (
        f'{{"{each.name}", {str(each.refused).lower()}, "{only_in(each.versions)}"}},\n'
        for each in functions
    )
    return "".join(sorted(rows))
