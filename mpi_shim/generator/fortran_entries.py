"""The Fortran entry points, which convert their arguments and call the PMPI functions.

mpif.h and `use mpi` reach them under the compiler's spelling. Open MPI's library for `use mpi_f08`
stays in use, and reaches them under their `ompi_` names.
"""

import re
import tomllib
from string import Template
from typing import Any

from .model import Function
from .tables import SHIM, TableError

FILE = Template("""\
// Generated from mpi_shim/api. Do not edit.
#include "mpi_shim/fortran/arguments.hpp"
#include "mpi_shim/language.hpp"
#include "mpi_shim/startup/rank_thread.hpp"

#include <mpi-ext.h>

namespace mupi::shim::fortran {
extern "C" {
$entries
}
}  // namespace mupi::shim::fortran
""")

ENTRY = Template("""
OMPI_DECLSPEC $result $name($parameters) {
  static void* cache = nullptr;
  if (!on_rank_thread() && !is_simulated()) [[unlikely]] {
    return reinterpret_cast<decltype(&$name)>(real_binding(cache, "$name"))($arguments);
  }
  $statements
}
[[gnu::alias("$name")]] OMPI_DECLSPEC decltype($name) $aliases;
""")

HANDLE = "MPI_(Comm|Datatype|Errhandler|File|Group|Info|Message|Op|Request|Session|Win)"

# For each C type, the C argument that the Fortran argument {0} becomes. {1} is a string's length.
CONVERSIONS = {
    r"int|MPI_(Aint|Offset|Count)": "value<TYPE>({0})",
    HANDLE: "handle<TYPE>({0})",
    HANDLE + r"\*": "HandlePlace<POINTEE>({0}).get()",
    r"(const )?void\*": "address({0})",
    r"(const )?MPI_Status\*": "status({0})",
    r"(const )?MPI_F08_status\*": "static_cast<TYPE>({0})",
    r"const char\*": "String({0}, {1}).get()",
    r"char\*": "StringPlace({0}, {1}).get()",
    r"(const )?(int|MPI_(Aint|Offset|Count)|RankRange)\*": "static_cast<TYPE>({0})",
    r"MPI_\w+_function\*": "reinterpret_cast<TYPE>({0})",
}
STRINGS = ("char*", "const char*")
C_ONLY = re.compile(r"MPI_T_.*|.*_(c2f|f2c|c2f08|f082c)|MPIX_Query_.*|MPI_Session_set_info")

# `use mpi` has second names for the forms of these that return a TYPE(C_PTR).
C_POINTER_FORMS = re.compile(r"MPI_(Alloc_mem|Win_(allocate|allocate_shared|shared_query))")

EXCEPTIONS: dict[str, dict[str, Any]] = tomllib.loads(
    (SHIM / "fortran/exceptions.toml").read_text()
)


def has_binding(function: Function) -> bool:
    return not C_ONLY.fullmatch(function.name)


def spellings(function: Function) -> list[str]:
    """All of its symbols, starting with the one that Open MPI uses itself."""
    forms = [function.name]
    if C_POINTER_FORMS.fullmatch(function.name):
        forms.append(f"{function.name}_cptr")
    names = [f"o{form.lower()}_f" for form in forms]
    for name in (prefix + form for form in forms for prefix in ("", "P")):
        names += [name.upper(), f"{name}_f", f"{name}_f08"]
        names += [name.lower() + underscores for underscores in ("", "_", "__")]
    return names


def exceptions(function: Function) -> dict[str, Any]:
    tables = (table for key, table in EXCEPTIONS.items() if re.fullmatch(key, function.name))
    return {key: value for table in tables for key, value in table.items()}


def c_argument(function: Function, position: int, special: dict[str, Any]) -> str:
    if str(position) in special:
        return re.sub(r"\{(\d+)\}", r"a\1", special[str(position)])
    if position in special.get("absent", ()):
        return "nullptr"
    c_type = function.parameters[position - 1].kind.c
    for pattern, conversion in CONVERSIONS.items():
        if re.fullmatch(pattern, c_type):
            text = conversion.format(f"a{position}", f"length{position}")
            return text.replace("TYPE", c_type).replace("POINTEE", c_type[:-1])
    if function.refused:
        return "nullptr"
    raise TableError(f"{function.name}: Fortran has no conversion to {c_type}")


def entry(function: Function) -> str:
    special = exceptions(function)
    types = dict(enumerate((parameter.kind.c for parameter in function.parameters), 1))
    call = f"P{function.name}({', '.join(c_argument(function, at, special) for at in types)})"
    parameters = {f"a{at}": "void*" for at in types if at not in special.get("absent", ())}
    statements = []
    has_callback = any(c_type.endswith("_function*") for c_type in types.values())
    if language := special.get("language", "fortran" if has_callback else None):
        statements.append(f"const LanguageScope language(Language::{language});")
    if function.returns:
        statements.append(f"return {call};")
    elif special.get("ierror", True):
        parameters["ierror"] = "void*"
        statements.append(f"report(ierror, {call});")
    else:
        statements.append(f"{call};")
    parameters |= {f"length{at}": "std::size_t" for at in types if types[at] in STRINGS}
    name, *aliases = spellings(function)
    return ENTRY.substitute(
        name=name,
        aliases=", ".join(aliases),
        result=function.returns or "void",
        parameters=", ".join(f"{c_type} {each}" for each, c_type in parameters.items()),
        arguments=", ".join(parameters),
        statements="\n  ".join(statements),
    )


def source(functions: list[Function]) -> str:
    bound = sorted(filter(has_binding, functions), key=lambda function: function.name)
    return FILE.substitute(entries="".join(map(entry, bound)))
