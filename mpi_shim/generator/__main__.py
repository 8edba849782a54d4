"""The command line: `python3 -m generator PRODUCT PATH`, run in mpi_shim/."""

import argparse
import sys
from pathlib import Path

from . import c_entries, coverage, fortran_entries
from .model import REFUSED, VERSIONS
from .tables import SHIM, TableError, functions_of_version, read_functions


def write_if_changed(path: Path, text: str) -> None:
    if not path.exists() or path.read_text() != text:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def write_entries(folder: Path, version: int) -> None:
    functions = functions_of_version(version)
    outputs = {path.stem: f"{path.stem}.inc" for path in SHIM.glob("calls/*.cpp")}
    outputs[REFUSED] = "refused.cpp"
    if missing := {function.section for function in functions} - outputs.keys():
        raise TableError(f"the section [{min(missing)}] has no file under calls/")
    for section, name in outputs.items():
        members = [function for function in functions if function.section == section]
        write_if_changed(folder / name, c_entries.source(members, version))
    write_if_changed(folder / "fortran.cpp", fortran_entries.source(functions))


# These are the same text whichever Open MPI is installed.
LISTS = {"coverage": coverage.page, "call-list": coverage.call_list}


def main() -> None:
    parser = argparse.ArgumentParser(prog="generator")
    parser.add_argument("product", choices=["entries", *LISTS])
    parser.add_argument("path", type=Path)
    parser.add_argument("--open-mpi", type=int, choices=VERSIONS, help="the version for entries")
    arguments = parser.parse_args()
    try:
        if arguments.product in LISTS:
            write_if_changed(arguments.path, LISTS[arguments.product](read_functions()))
        elif arguments.open_mpi is None:
            parser.error("entries needs --open-mpi")
        else:
            write_entries(arguments.path, arguments.open_mpi)
    except TableError as error:
        sys.exit(str(error))


main()
