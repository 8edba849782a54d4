"""An installed prefix, moved to a path with a space, in the builds that users already have."""

import os
import re
import shlex
import shutil

import pytest

ALONE = ["sum 1 under mupi"]
TOKEN = ["process 9 at 9e-06 s"]


@pytest.fixture(scope="module")
def prefix(run, bin_dir, tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run(["cmake", "--install", bin_dir.parent, "--prefix", folder / "first"])
    return (folder / "first").rename(folder / "moved prefix")


@pytest.fixture
def shell(run, root, prefix, tmp_path):
    """Runs a command line in a copy of the projects, with the prefix's commands on the PATH."""
    folder = shutil.copytree(root / "tests/install/projects", tmp_path / "projects")
    variables = {"PATH": f"{prefix}/bin:{os.environ['PATH']}", "PREFIX": prefix,
                 "PKG_CONFIG_PATH": prefix / "lib/pkgconfig"}
    return lambda line: run(["sh", "-ec", line], cwd=folder, env=variables, timeout=180).lines


def test_nothing_installed_leads_back_to_the_source_or_the_build(run, root, bin_dir, prefix):
    for path in prefix.rglob("*"):
        assert not path.is_symlink(), path
        if path.suffix in (".cmake", ".pc"):
            text = path.read_text()
        elif path.suffix == ".so" or path.parent.name == "bin":
            text = run(["readelf", "--dynamic", path]).stdout
        else:
            continue
        for place in (root, bin_dir.parent, prefix.with_name("first")):
            assert f"{place}/" not in text, path


def test_the_commands_find_the_presets_the_apps_and_each_other(shell, root):
    shell("mupi sweep --np 2,64 --machine cray-xt5 --compute none -- "
          '"$PREFIX/libexec/mupi/barriertest"')
    assert sum(",finished," in row for row in shell("cat sweep/sweep.csv")) == 2
    apps = sorted(source.stem for source in (root / "apps").glob("*.c"))
    assert sorted(shell('ls "$PREFIX/libexec/mupi"')) == apps


@pytest.mark.parametrize("command", ["mupirun", "mupicc", "mupi replay", "mupi sweep"])
def test_a_manual_page_has_every_option_of_the_help_text(shell, command):
    page = "\n".join(shell(f'MANWIDTH=200 man --warnings -M "$PREFIX/share/man" {command} 2>&1'))
    options = re.findall(r"^  (-[-\w]+)", "\n".join(shell(f"{command} --help")), re.MULTILINE)
    assert len(options) > 2 and [each for each in options if each not in page] == []
    assert "warning:" not in page and "EXAMPLES" in page


@pytest.mark.parametrize("line, completions", [
    ("mupi rep", ["replay", "report"]),
    ("mupi replay --sens", ["--sensitivity"]),
    ("mupirun --compute m", ["measured"]),
    ("mupirun --machine arch", ["archer", "archer2"]),
    ("mupirun --machine tok", ["token.cpp"]),
    ("mupirun -np 4 su", [])])
def test_bash_completes_commands_options_and_values(shell, line, completions):
    *before, word = line.split()
    script = (f'. "$PREFIX/share/bash-completion/completions/{before[0]}"; COMP_WORDS=({line}); '
              f'COMP_CWORD={len(before)}; _mupi_complete {before[0]} {word} {before[-1]}; '
              'echo "${COMPREPLY[@]}"')
    assert shell(f"bash -c {shlex.quote(script)}")[0].split() == completions


def test_a_command_works_through_a_symbolic_link(shell):
    shell('ln -s "$PREFIX/bin/mupirun" launch; mpicc sum.c -o sum')
    assert shell("./launch -np 100 ./sum") == ["sum 5050 under mupi"]


def test_make_takes_the_wrapper_and_the_program_alone_is_one_rank(shell):
    shell("make CC=mupicc sum")
    assert shell("./sum") == ALONE
    assert shell("mupirun -np 1000 ./sum") == ["sum 500500 under mupi"]


def test_a_configure_script_passes_its_run_checks(shell):
    checks = shell("cd autoconf; autoconf; ./configure CC=mupicc; make")
    assert "checking whether we are cross compiling... no" in checks
    assert "checking size of MPI_Aint... 8" in checks
    assert shell("autoconf/sum") == ALONE


def test_find_mpi_takes_the_wrappers_and_the_launcher(shell):
    shell("cmake -S find_mpi -B build -G Ninja -DMPI_C_COMPILER=mupicc "
          "-DMPI_Fortran_COMPILER=mupifort -DMPIEXEC_EXECUTABLE=mupirun; cmake --build build")
    assert shell("build/sum_C") == shell("build/sum_Fortran") == ALONE
    assert "100% tests passed, 0 tests failed out of 2" in shell("ctest --test-dir build")


def test_find_package_gives_the_shim_and_the_engine(shell):
    shell('cmake -S find_mupi -B build -G Ninja -DCMAKE_PREFIX_PATH="$PREFIX"; cmake --build build')
    assert shell("build/sum") == ALONE
    assert "100% tests passed, 0 tests failed out of 1" in shell("ctest --test-dir build")
    assert shell("build/token") == TOKEN


@pytest.mark.parametrize("flags", ["pkg-config --libs mupi", "mupicc --showme:link"])
def test_an_object_is_relinked_with_the_flags_shown(shell, flags):
    assert shell(f'mpicc -c sum.c; eval "cc sum.o $({flags}) -o sum"; ./sum') == ALONE


def test_pkg_config_gives_the_engine(shell):
    flags = shlex.split(shell("pkg-config --cflags --libs mupi-engine")[0])
    assert shell(f"c++ -std=c++20 token.cpp {shlex.join(flags)} -o token; ./token") == TOKEN


def test_the_debian_package_names_what_it_needs_and_runs_unpacked(run, root, bin_dir, tmp_path,
                                                                  open_mpi_major):
    run(["cpack", "--config", bin_dir.parent / "CPackConfig.cmake", "-B", tmp_path], timeout=180)
    package, = tmp_path.glob("mupi_*.deb")
    depends = run(["dpkg-deb", "--field", package, "Depends"]).stdout
    names = " ".join(entry.split()[0] for entry in depends.split(","))
    for pattern in ("gcc", "libopenmpi-dev", r"libopenmpi\d+", "libdw1(t64)?", r"libfmt\d+"):
        assert re.search(rf"(^| ){pattern}( |$)", names), pattern
    assert f"openmpi-bin (<< {open_mpi_major + 1})" in depends
    run(["apt-get", "install", "--simulate", "--no-install-recommends", package])

    run(["dpkg-deb", "--extract", package, tmp_path / "root"])
    commands = tmp_path / "root/usr/bin"
    assert sorted(os.listdir(commands)) == ["mupi", "mupicc", "mupicxx", "mupifort", "mupirun"]
    run([commands / "mupicc", root / "tests/install/projects/sum.c", "-o", tmp_path / "sum"])
    simulated = run([commands / "mupirun", "-np", 100_000, tmp_path / "sum"])
    assert simulated.lines == ["sum 5000050000 under mupi"]
