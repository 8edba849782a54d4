"""What mupi supports and refuses: docs/coverage.md, and the list that `mupi check` holds."""

import textwrap
from itertools import groupby
from string import Template

from .fortran_entries import has_binding
from .model import Function

PAGE = Template("""\
# MPI coverage

mupi defines all $total C functions of Open MPI 4.1 and their `PMPI_` names, and the Fortran
bindings of the $fortran that have one. It implements $supported and refuses $refused.

`mupi check PROGRAM` lists the refused calls that a program and its libraries refer to, without
running it. It passes over those that only Open MPI's C++ bindings would make.
[MPI behaviour](mpi-behaviour.md) has the choices that the standard leaves open.

This page comes from the tables in `mpi_shim/api/`. To renew it, run
`python3 -m generator coverage ../docs/coverage.md` in `mpi_shim/`.

## Refused

Each of these raises `MPI_ERR_UNSUPPORTED_OPERATION` through the error handler, with its name.

$refused_names

## Implemented
$chapters""")


def names(functions: list[Function]) -> str:
    return textwrap.fill(", ".join(sorted(f"`{function.name}`" for function in functions)), 100)


def page(functions: list[Function]) -> str:
    refused = [function for function in functions if function.refused]
    supported = [function for function in functions if not function.refused]
    return PAGE.substitute(
        total=len(functions),
        fortran=sum(map(has_binding, functions)),
        supported=len(supported),
        refused=len(refused),
        refused_names=names(refused),
        chapters="".join(
            f"\n### {chapter}\n\n{names(list(members))}\n"
            for chapter, members in groupby(supported, lambda function: function.chapter)
        ),
    )


def call_list(functions: list[Function]) -> str:
    """The rows of a C++ array: each call's name, and whether it is refused."""
    rows = (f'{{"{each.name}", {str(each.refused).lower()}}},\n' for each in functions)
    return "".join(sorted(rows))
