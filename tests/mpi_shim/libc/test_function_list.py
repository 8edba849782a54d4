"""mpi_shim/libc/functions.toml accounts for the installed glibc."""

import re
import tomllib

import pytest


@pytest.fixture(scope="module")
def listed(root):
    return tomllib.loads((root / "mpi_shim/libc/functions.toml").read_text())


@pytest.fixture(scope="module")
def functions_of(run):
    def defined(library):
        rows = [line.split() for line in run(["nm", "-D", "--defined-only", library]).lines]
        return {name.partition("@")[0] for _, kind, name in rows if kind in "TWi"
                and "PRIVATE" not in name and ("@@" in name or "@" not in name)}
    return defined


@pytest.fixture(scope="module")
def glibc(run, functions_of):
    return functions_of(run(["cc", "-print-file-name=libc.so.6"]).stdout.strip())


def patterns_in(listed):
    groups = [listed["ending"], *listed["harmless"].values(), *listed["shared"].values()]
    return [pattern for group in groups for pattern in group.split()]


def test_each_candidate_is_handled_or_listed(listed, glibc, functions_of, lib_dir):
    candidates = {name for name in glibc
                  if re.search(listed["candidates"], name, re.VERBOSE) or f"{name}_r" in glibc}
    assert len(candidates) > 300
    known = re.compile("|".join(patterns_in(listed)))
    left = candidates - functions_of(lib_dir / "libmupi.so")
    assert sorted(name for name in left if not known.fullmatch(name)) == []


def test_the_list_names_only_what_glibc_has(listed, glibc):
    patterns = patterns_in(listed) + listed["refused"].split()
    assert [each for each in patterns if not any(re.fullmatch(each, name) for name in glibc)] == []


def test_a_refused_function_is_named(listed, build, mupirun):
    for name in listed["refused"].split():
        run = mupirun(build("programs/call_by_name.c"), name, check=False)
        assert run.returncode == 1 and f"rank 0 at 0 s called {name}, which mupi" in run.stderr
