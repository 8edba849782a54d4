"""Reads the kinds and the API tables. docs/adding-calls.md describes both formats."""

import dataclasses
import re
import tomllib
from collections.abc import Iterator
from pathlib import Path

from .model import VERSIONS, Function, Kind, Parameter

SHIM = Path(__file__).resolve().parent.parent
PARAMETER = re.compile(r"(\w+)(?::(\w+))?(?:\(([\w,]+)\))?(?:\[([\w,]+)\])?")
OPTIONS = {"calls", "errors", "returns", "anytime", "query", "variadic", "since", "mpix"}


class TableError(Exception):
    pass


def read_kinds() -> dict[str, Kind]:
    kinds: dict[str, Kind] = {}
    for path in sorted(SHIM.glob("kinds/*.toml")):
        for name, fields in tomllib.loads(path.read_text()).items():
            if name in kinds:
                raise TableError(f"{path}: {name} is also in {kinds[name].topic}.toml")
            kinds[name] = Kind(name, path.stem, **fields)
    return kinds


def rows(path: Path) -> Iterator[list[str]]:
    """The words of each row. An indented line continues the one before."""
    text = re.sub(r"#.*", "", path.read_text())
    return (row.split() for row in re.split(r"\n(?=\S)", text) if row.strip())


def parse_parameter(word: str, kinds: dict[str, Kind]) -> Parameter:
    match = PARAMETER.fullmatch(word)
    if not match:
        raise TableError(f"cannot read the parameter '{word}'")
    name, kind, absorbs, consults = match.groups("")
    if (kind or name) not in kinds:
        raise TableError(f"there is no kind '{kind or name}'")
    return Parameter(name, kinds[kind or name], names(absorbs), names(consults))


def names(text: str) -> tuple[str, ...]:
    return tuple(text.split(",")) if text else ()


def versions_since(text: str) -> tuple[int, ...]:
    """All of them, if there is no text."""
    if text and text not in map(str, VERSIONS):
        raise TableError(f"'{text}' is no version of Open MPI that mupi supports")
    return tuple(version for version in VERSIONS if version >= int(text or 0))


def parse_row(words: list[str], chapter: str, section: str, kinds: dict[str, Kind]) -> Function:
    options = dict(word[1:].partition("=")[::2] for word in words if word.startswith("@"))
    if unknown := options.keys() - OPTIONS:
        raise TableError(f"there is no option @{min(unknown)}")
    parameters = tuple(parse_parameter(word, kinds) for word in words[1:] if word[0] != "@")
    for parameter in parameters:
        used = set(parameter.absorbs + parameter.consults)
        if unknown := used - {other.name for other in parameters}:
            raise TableError(f"there is no parameter '{min(unknown)}'")
        if used and not parameter.kind.by:
            raise TableError(f"the kind '{parameter.kind.name}' takes no other parameters")
    return Function(
        words[0],
        chapter,
        section,
        parameters,
        calls=options.get("calls", ""),
        errors=options.get("errors", ""),
        returns=options.get("returns", ""),
        anytime=versions_since(options["anytime"]) if "anytime" in options else (),
        query="query" in options,
        variadic="variadic" in options,
        versions=versions_since(options.get("since", "")),
    )


def as_extension(function: Function) -> Function:
    """The same call in the versions before, which have it under a name of their own."""
    return dataclasses.replace(
        function,
        name=function.name.replace("MPI_", "MPIX_", 1),
        versions=tuple(version for version in VERSIONS if version not in function.versions),
    )


def read_functions() -> list[Function]:
    kinds = read_kinds()
    functions: dict[str, Function] = {}
    for path in sorted(SHIM.glob("api/*.api")):
        section = ""
        chapter = path.read_text().splitlines()[0].lstrip("# ").split(".")[0]
        for words in rows(path):
            if words[0].startswith("["):
                section = words[0].strip("[]")
                continue
            try:
                if words[0] in functions:
                    raise TableError("it has two rows")
                if not section:
                    raise TableError("it is in no section")
                functions[words[0]] = parse_row(words, chapter, section, kinds)
                if "@mpix" in words:
                    extension = as_extension(functions[words[0]])
                    functions[extension.name] = extension
            except TableError as error:
                raise TableError(f"{path}: {words[0]}: {error}") from None
    return list(functions.values())


def functions_of_version(version: int) -> list[Function]:
    return [function for function in read_functions() if version in function.versions]
