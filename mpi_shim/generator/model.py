"""What the tables say: kinds of parameters, and the functions that are made of them."""

from dataclasses import dataclass

REFUSED = "refused"
# The versions of Open MPI that mupi can be built for, by their major number.
VERSIONS = {4: "4.1", 5: "5.0"}


@dataclass(frozen=True)
class Kind:
    name: str
    topic: str
    c: str  # The C type.
    by: str = ""  # The C++ function that checks and translates a value.
    with_error_target: bool = False  # `by` is also told whose handler takes the call's errors.


@dataclass(frozen=True)
class Parameter:
    name: str
    kind: Kind
    absorbs: tuple[str, ...] = ()  # Given to the kind's function, and not passed on.
    consults: tuple[str, ...] = ()  # Given to it, and passed on too.


@dataclass(frozen=True)
class Function:
    name: str
    chapter: str  # The first sentence of its table.
    section: str  # The file under calls/ that implements it, or REFUSED.
    parameters: tuple[Parameter, ...]
    calls: str = ""  # The implementation, if it is not named after the function.
    errors: str = ""  # The error target, if it is not the first communicator, window or file.
    returns: str = ""  # For a function that returns a value and has no error handler.
    anytime: tuple[int, ...] = ()  # The versions that allow it while MPI is not initialised.
    query: bool = False  # Only reads, and takes so little time that it counts as the program's.
    variadic: bool = False
    versions: tuple[int, ...] = tuple(VERSIONS)  # Those of Open MPI that have it.

    @property
    def refused(self) -> bool:
        return self.section == REFUSED

    @property
    def base_name(self) -> str:
        return self.name.split("_", 1)[1].lower()

    def parameter(self, name: str) -> Parameter:
        return next(parameter for parameter in self.parameters if parameter.name == name)
