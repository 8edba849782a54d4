"""The C entry points: each function under its PMPI name, with its MPI name as a weak alias."""

from string import Template

from .model import Function, Parameter
from .tables import SHIM

FILE = Template("""\
// Generated from mpi_shim/api. Do not edit.
// NOLINTBEGIN
$includes

namespace mupi::shim {
$entries
}  // namespace mupi::shim
// NOLINTEND
""")

# The way out is a function of its own, so that the entry point saves no arguments for it.
ENTRY = Template("""
extern "C" OMPI_DECLSPEC $result P$name($declared);
extern "C" OMPI_DECLSPEC $result $name($declared) __attribute__((weak, alias("P$name")));
[[gnu::cold, gnu::noinline]] static $result outside_$name($parameters) {
  static void* cache = nullptr;$detour
  return reinterpret_cast<decltype(&P$name)>(real_function(cache, "P$name"))($arguments);
}
extern "C" $result P$name($declared) {
  if (!on_rank_thread()$or_recorded) [[unlikely]] {
    return outside_$name($arguments);
  }$shortcut
$body
}
""")

# The recorder makes the call again, from within the simulator.
DETOUR = Template("""
  if (on_rank_thread()) {
    return record_call("$name", reinterpret_cast<void*>(&P$name), __builtin_return_address(0),
                       {$words});
  }""")

RETURNS_CODE = Template("""\
  const CallScope call_scope("$name");
  try {
    $phase_check$statements
  } catch (const std::exception& call_error) {
    keep_error(call_error);
  }
  return raise_kept_error($target);""")

RETURNS_VALUE = Template("""\
  const CallScope call_scope("$name");
  $statements""")

# Stopping the clock costs several times what a query does. One that fails has changed nothing, so
# it is simply made again in the full way, which raises the error.
QUERY = Template("""
  if (simulation().locals().phase == Phase::initialized) [[likely]] try {
    $statements
  } catch (const std::exception&) {
  }""")

ERROR_TARGETS = ("MPI_Comm", "MPI_Win", "MPI_File", "MPI_Session")


def error_target(function: Function) -> str:
    handles = (each.name for each in function.parameters if each.kind.c in ERROR_TARGETS)
    return function.errors or next(handles, "MPI_COMM_WORLD")


def translated(parameter: Parameter) -> str:
    return f"{parameter.name}_" if parameter.kind.by else parameter.name


def checking_order(function: Function) -> list[Parameter]:
    """Those that have error handlers first; then each parameter after those that it uses."""
    order: list[Parameter] = []

    def visit(parameter: Parameter) -> None:
        if parameter not in order:
            for name in parameter.absorbs + parameter.consults:
                visit(function.parameter(name))
            order.append(parameter)

    for parameter in sorted(function.parameters, key=lambda each: each.kind.c not in ERROR_TARGETS):
        visit(parameter)
    return order


def translation(function: Function, parameter: Parameter) -> str:
    used = parameter.absorbs + parameter.consults
    arguments = [parameter.name, *(translated(function.parameter(name)) for name in used)]
    if parameter.kind.with_error_target:
        arguments.append(error_target(function))
    arguments.append(f'"{parameter.name}"')
    return f"auto&& {translated(parameter)} = {parameter.kind.by}({', '.join(arguments)});"


def statements(function: Function) -> list[str]:
    if function.refused:
        return ["refuse_call();"]
    absorbed = {name for parameter in function.parameters for name in parameter.absorbs}
    passed = [translated(each) for each in function.parameters if each.name not in absorbed]
    call = f"calls::{function.calls or function.base_name}({', '.join(passed)});"
    checks = [translation(function, each) for each in checking_order(function) if each.kind.by]
    if function.returns:
        return [*checks, f"return {call}"]
    return [*checks, call, "return MPI_SUCCESS;"]


def entry(function: Function, version: int) -> str:
    parameters = ", ".join(f"{each.kind.c} {each.name}" for each in function.parameters)
    body = RETURNS_VALUE if function.returns else RETURNS_CODE
    work = "\n    ".join(statements(function))
    words = ", ".join(f"word_of({each.name})" for each in function.parameters)
    is_recorded = not (function.query or function.returns or function.variadic)
    needs_init = not (version in function.anytime or function.refused)
    return ENTRY.substitute(
        detour=DETOUR.substitute(name=function.name, words=words) if is_recorded else "",
        or_recorded=" || is_to_be_recorded()" if is_recorded else "",
        name=function.name,
        result=function.returns or "int",
        parameters=parameters,
        declared=f"{parameters}, ..." if function.variadic else parameters,
        arguments=", ".join(each.name for each in function.parameters),
        shortcut=QUERY.substitute(statements=work) if function.query else "",
        body=body.substitute(
            name=function.name,
            phase_check="require_initialized();\n    " if needs_init else "",
            statements=work,
            target=error_target(function),
        ),
    )


def source(functions: list[Function], version: int) -> str:
    topics = {
        parameter.kind.topic
        for function in functions
        for parameter in function.parameters
        if parameter.kind.by and not function.refused
    }
    headers = ["entry.hpp", "kinds/basic.hpp", *(f"kinds/{topic}.hpp" for topic in sorted(topics))]
    return FILE.substitute(
        includes="\n".join(
            f'#include "mpi_shim/{header}"' for header in headers if (SHIM / header).exists()
        ),
        entries="".join(entry(function, version) for function in functions),
    )
