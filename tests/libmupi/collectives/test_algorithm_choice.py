"""Tables, rules and options decide a call's algorithm, and its time shows which it got."""

import csv

import pytest

# A message takes 1 us between nodes and 0.1 us within one, and 1 ns for each byte.
MACHINE = """format_version = 1
[network]
latency = "1us"
bandwidth = "1GB/s"
[network.within_node]
latency = "0.1us"
"""
RULES = """[collectives]
table = "openmpi"
rules = [
  { operation = "Bcast", most_size = "1KiB", least_ranks = 4, algorithm = "Pipeline" },
  { operation = "bcast", algorithm = "linear" },
  { operation = "scan", factor = 1.5 },
]
"""


@pytest.fixture
def machine(tmp_path):
    def write(text=""):
        path = tmp_path / "machine.toml"
        path.write_text(MACHINE + text)
        return path

    return write


@pytest.fixture
def microseconds(build, mupirun, machine):
    """Of one call on so many bytes, until its last rank leaves."""
    def time(call, size, *options, ranks=8, text="", **keywords):
        run = mupirun(build("programs/one_call.c"), call, size, ranks=ranks, **keywords,
                      options=["--machine", machine(text), "--collectives", "messages", *options])
        return pytest.approx(max(float(line) for line in run.lines), abs=1e-4)

    return time


def test_a_table_changes_the_algorithm(microseconds):
    assert microseconds("scan", 8) == 3 * 1.008
    assert microseconds("scan", 8, "--collective-table", "openmpi") == 7 * 1.008


def test_a_library_returns_at_once_from_a_call_without_data(microseconds):
    assert microseconds("allreduce", 0) == 3
    assert microseconds("allreduce", 0, "--collective-table", "openmpi") == 0


def test_mpich_goes_between_nodes_only_with_their_first_ranks(microseconds):
    options = ["--collective-table", "mpich", "-N", 4]
    assert microseconds("allreduce", 8, *options, ranks=16) == 2 * 1.008 + 4 * 0.108


def test_the_first_rule_that_covers_a_call_decides(microseconds):
    assert microseconds("bcast", 1024, text=RULES) == 7 * 2.024
    assert microseconds("bcast", 1032, text=RULES) == 2.032
    assert microseconds("bcast", 1024, text=RULES, ranks=3) == 2.024
    assert microseconds("bcast", 1024, "--algorithm", "bcast=binomial", text=RULES) == 3 * 2.024


@pytest.mark.parametrize("options, env", [
    (["--algorithm", "allreduce=ring"], {}),
    (["--mca", "coll_tuned_allreduce_algorithm", "4"], {}),
    (["-mca", "coll_tuned_allreduce_algorithm", "segmented_ring", "--mca", "btl", "self"], {}),
    (["-x", "OMPI_MCA_coll_tuned_allreduce_algorithm=ring"], {}),
    ([], {"OMPI_MCA_coll_tuned_allreduce_algorithm": 4}),
    (["--algorithm", "allreduce=ring"], {"OMPI_MCA_coll_tuned_allreduce_algorithm": 1}),
])
def test_each_way_to_force_an_algorithm_does_so(microseconds, options, env):
    assert microseconds("allreduce", 800, *options, ranks=10, env=env) == 18 * 1.08


def test_open_mpis_parameters_can_be_turned_off(microseconds):
    env = {"OMPI_MCA_coll_tuned_allreduce_algorithm": 4}
    for name in ("coll_tuned_allreduce_algorithm", "coll_tuned_use_dynamic_rules"):
        assert microseconds("allreduce", 800, "--mca", name, 0, env=env) == 3 * 1.8


@pytest.mark.parametrize("call", ["bcast", "reduce"])
def test_segments_fill_a_pipeline(microseconds, call):
    assert microseconds(call, 40_000, "--algorithm", f"{call}=pipeline") == 7 * 41
    assert microseconds(call, 40_000, "--algorithm", f"{call}=pipeline:4000B") == 7 * 5 + 9 * 4


def test_reducing_and_copying_take_the_time_of_the_node(microseconds):
    text = '[node]\nreduce_bandwidth = "0.5GB/s"\ncopy_bandwidth = "4GB/s"\ncached_size = "0B"\n'
    assert microseconds("allreduce", 8000, text=text) == 2 + 3 * (9 + 16)


def test_the_report_and_mupi_machines_show_the_rules(build, mupirun, run, bin_dir, machine):
    path = machine(RULES)
    report = mupirun(build("programs/one_call.c"), "scan", 8, options=["--machine", path]).report
    section = report["machine"]["collectives"]
    assert section["table"] == "openmpi"
    assert [(rule["algorithm"], rule["factor"]) for rule in section["rules"]] == [
        ("pipeline", None), ("linear", None), ("", 1.5)]
    assert ('operation = "bcast", most_size = "1KiB", least_ranks = 4, algorithm = "pipeline"'
            in run([bin_dir / "mupi", "machines", path]).stdout)


def test_a_sweep_compares_algorithms(build, run, bin_dir, tmp_path):
    run([bin_dir / "mupi", "sweep", "--np", 8, "--algorithm", "scan=linear,default", "--compute",
         "none", "--workers", 1, "-o", tmp_path, build("programs/one_call.c"), "scan", 8])
    with open(tmp_path / "sweep.csv") as table:
        times = {row["algorithm"]: float(row["virtual_seconds"]) for row in csv.DictReader(table)}
    assert times["scan=linear"] - times["scan=default"] == pytest.approx(4e-6, rel=0.01)


@pytest.mark.parametrize("options, text, message", [
    (["--algorithm", "ring"], "", "is not like allreduce=ring"),
    (["--algorithm", "allreduse=ring"], "", "is not barrier, bcast, reduce, allreduce"),
    (["--algorithm", "scan=ring"], "", "is not linear or recursive_doubling"),
    (["--algorithm", "scan=linear:1KiB"], "", "only bcast and reduce go in segments"),
    (["--collective-table", "intel"], "", "is not textbook, openmpi or mpich"),
    (["--mca", "coll_tuned_scan_algorithm", "3"], "", "is not from 0 to 2, the numbers of ignore"),
    (["--mca", "coll_tuned_scan_algorithm", "x"], "", "is not ignore, linear or recursive_d"),
    ([], '{ algorithm = "ring" }', "machine.toml:8: a rule needs an operation"),
    ([], '{ operation = "scan", algorithm = "ring" }', "is not linear or recursive_doubling"),
    ([], '{ operation = "scan", factor = 0 }', "is not a factor from 0.001 to 1000"),
    ([], '{ operation = "scan", least_ranks = 9, most_ranks = 2 }', "covers no call"),
    ([], '{ operation = "scan", size = "1B" }', "size"),
])
def test_a_mistake_is_refused_with_what_would_be_right(mupirun, machine, options, text, message):
    path = machine(f"[collectives]\nrules = [{text}]\n")
    run = mupirun("true", options=["--machine", path, *options], check=False)
    assert run.returncode == 2 and message in run.stderr
