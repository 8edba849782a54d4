"""mupi report and mupi sweep: their pages as Chromium reads them, the CSV, and resuming."""

import csv
import html.parser
import json
import os
import shutil
import signal
import subprocess
import time

import pytest

HALO = "../../libmupi/observe/programs/halo.c"
HOSTILE = "</title></code><script id=injected>document.title='&'</script>\"=1,2"


class Page(html.parser.HTMLParser):
    """The text and the tags within each element that has an id, and within "h1" and "html"."""

    def __init__(self, markup):
        super().__init__()
        self.open, self.texts, self.tags = [], {}, {}
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        assert not {"src", "href"} & attributes.keys(), "the page is not self-contained"
        assert not any("nan" in value or "inf" in value for name, value in attributes.items()
                       if name in ("x", "y", "width", "height", "d", "points", "cx", "cy"))
        for name in self.open:
            self.tags.setdefault(name, []).append(tag)
        if tag != "meta":
            self.open.append(attributes.get("id", tag))

    def handle_endtag(self, tag):
        self.open.pop()

    def handle_data(self, data):
        for name in set(self.open):
            self.texts[name] = self.texts.get(name, "") + data


@pytest.fixture(scope="module")
def open_page(run, tmp_path_factory):
    def read_in_chromium(path):
        command = [shutil.which("chromium") or "chromium", "--headless", "--disable-gpu",
                   "--disable-quic", "--no-first-run", "--disable-background-networking",
                   "--disable-component-update", "--disable-sync",
                   f"--user-data-dir={tmp_path_factory.mktemp('chromium')}",
                   *(["--no-sandbox"] if os.geteuid() == 0 else []), "--dump-dom", path.as_uri()]
        page = Page(run(command, timeout=180).stdout)
        assert "script" not in page.tags["html"] and "injected" not in page.texts
        return page

    return read_in_chromium


@pytest.fixture(scope="module")
def amdahl(build):
    return build("programs/amdahl.c")


@pytest.fixture
def mupi(run, bin_dir, tmp_path):
    def run_subcommand(*words, env=None, **keywords):
        return run([bin_dir / "mupi", *words], cwd=tmp_path,
                   env={"RUNS": tmp_path / "runs", **(env or {})}, **keywords)

    return run_subcommand


@pytest.fixture
def page_of(mupi, tmp_path):
    def make_page(report):
        (tmp_path / "run.json").write_text(json.dumps(report))
        mupi("report", "run.json", "-o", "page.html")
        return tmp_path / "page.html"

    return make_page


def rows_of(folder):
    with open(folder / "sweep.csv", newline="") as table:
        return list(csv.DictReader(table))


def test_the_page_leads_with_the_findings(build, mupirun, page_of, open_page, marked_line):
    report = mupirun(build(HALO), 5, 20, HOSTILE, ranks=8, options=["--profile"]).report
    page = open_page(page_of(report))
    site = marked_line(HALO, "exchange")
    assert page.texts["h1"] == report["profile"]["findings"][0]
    assert "Rank 5 computes longest" in page.texts["header"]
    assert f"wait most in MPI_Waitall at {site}" in page.texts["header"]
    assert "<script id=injected>document.title=" in page.texts["header"]
    assert "rank 5 computes 1.2 ms" in page.texts["ranks"]
    assert page.tags["ranks"].count("rect") == 8 * 3
    assert page.texts["sites"].index(site) < page.texts["sites"].index("MPI_Allreduce")
    assert "640 messages" in page.texts["sizes"]
    assert "from rank 5, to rank 6: 20 messages, 320 B" in page.texts["traffic"]


def test_the_page_of_a_fault_shows_its_message(amdahl, mupirun, page_of, open_page, tmp_path):
    report = mupirun(amdahl, "x", check=False, options=["--profile"],
                     env={"FAIL_AT": 2, "RUNS": tmp_path / "runs"}).report
    page = open_page(page_of(report))
    assert page.texts["h1"] == "The run did not finish: deadlock."
    assert page.texts["fault"] == report["fault"]["message"]
    assert "<img src=x id=injected>" in page.texts["fault"]


@pytest.mark.parametrize("ranks, options, words", [
    (4, [], "Run mupirun with --profile"),
    (1, ["--profile"], "100% of their time computing"),
    (70_001, ["--profile"], "Each column is the mean of 640 ranks"),
])
def test_any_run_makes_a_small_page(amdahl, mupirun, page_of, tmp_path, ranks, options, words):
    run = mupirun(amdahl, "x", ranks=ranks, options=options, env={"RUNS": tmp_path / "runs"})
    markup = page_of(run.report).read_text()
    assert words in Page(markup).texts["html"]
    assert len(markup) < 200_000


@pytest.mark.parametrize("damage, words", [
    (lambda text: text[:100], "not a report"),
    (lambda text: "[]", "not a report"),
    (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "version 99"),
    (lambda text: text.replace('"ranks": 2', '"ranks": 3'), "do not fit 3 ranks"),
    (lambda text: text.replace('"ranks_per_bin": 1', '"ranks_per_bin": 0'), "no number of ranks"),
])
def test_a_damaged_report_is_refused(build, mupirun, mupi, tmp_path, damage, words):
    report = mupirun(build(HALO), 0, 1, options=["--profile"]).report
    (tmp_path / "run.json").write_text(damage(json.dumps(report)))
    run = mupi("report", "run.json", check=False)
    assert run.returncode == 2
    assert words in run.stderr and len(run.stderr.splitlines()) == 1
    assert not (tmp_path / "run.html").exists()


def test_a_sweep_runs_the_grid_and_says_where_scaling_ends(amdahl, mupi, open_page, tmp_path):
    shutil.copy(amdahl, tmp_path / "=app")
    run = mupi("sweep", "--np", "4,256,16", "--latency", "1us,5us", "--compute", "none",
               "--profile", "--", "=app", "{np}", HOSTILE)
    assert (tmp_path / "runs").read_text().split() == ["4", "4", "16", "16", "256", "256"]
    rows = rows_of(tmp_path / "sweep")
    assert [(row["latency"], row["ranks"]) for row in rows] == [
        (latency, ranks) for latency in ("1us", "5us") for ranks in ("4", "16", "256")]
    for row in rows:
        ranks, latency = int(row["ranks"]), int(row["latency"][0]) * 1e-6
        seconds = 64e-3 / ranks + 1e-3 + latency * ranks.bit_length()
        assert float(row["virtual_seconds"]) == pytest.approx(seconds)
        assert float(row["efficiency"]) == pytest.approx(
            4 * (17e-3 + 3 * latency) / (ranks * seconds), rel=1e-5)
        assert row["command"].startswith(f"'=app {ranks} ") and "=1,2" in row["command"]

    page = open_page(tmp_path / "sweep/sweep.html")
    finding = "With latency 1us, the program scales to 16 ranks: at 256 its efficiency is 21%."
    assert page.texts["h1"] == run.lines[0] == finding
    for chart in ("time", "efficiency"):
        assert (page.tags[chart].count("polyline"), page.tags[chart].count("circle")) == (2, 6)


def test_a_topology_in_a_list_keeps_its_settings(amdahl, mupi, tmp_path):
    mupi("sweep", "--np", "8", "--topology", "fat-tree:4x8,taper=2,crossbar", amdahl, "x")
    assert [(row["topology"], row["status"]) for row in rows_of(tmp_path / "sweep")] == [
        ("fat-tree:4x8,taper=2", "finished"), ("crossbar", "finished")]


def test_a_sweep_repeats_each_point(amdahl, mupi, tmp_path):
    mupi("sweep", "--np", "2,4", "--repeat", "3", amdahl, "x")
    reports = [json.loads(path.read_text()) for path in (tmp_path / "sweep/points").glob("*.json")]
    assert [report["repeat"]["run"] for report in reports] == [3, 3]


def test_a_failed_point_loses_no_other_and_is_tried_again(amdahl, mupi, tmp_path):
    sweep = ["sweep", "--np", "2,4,8", "--scaling", "weak", "--compute", "none", amdahl, "{np}"]
    run = mupi(*sweep, env={"FAIL_AT": 2}, check=False)
    assert run.returncode == 1
    rows = rows_of(tmp_path / "sweep")
    assert [(row["status"], row["failure"]) for row in rows] == [
        ("failed", "deadlock"), ("finished", ""), ("finished", "")]
    assert float(rows[2]["efficiency"]) == pytest.approx(17 / 9, rel=1e-3)
    page = Page((tmp_path / "sweep/sweep.html").read_text())
    assert "Of 3 points, 1 failed." in page.texts["header"]
    mupi(*sweep)
    assert (tmp_path / "runs").read_text().split() == ["2", "4", "8", "2"]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_a_sweep_resumes_after_an_interruption(amdahl, mupi, bin_dir, tmp_path, number):
    shutil.copy(amdahl, tmp_path / "app")
    sweep = ["sweep", "--np", "2,4,8", "-o", "out", "--", "./app", "{np}"]
    runs = tmp_path / "runs"
    runs.touch()
    with subprocess.Popen([bin_dir / "mupi", *sweep], cwd=tmp_path,
                          env={**os.environ, "RUNS": runs, "HANG_AT": "4"}) as first:
        try:
            while "4" not in runs.read_text() and first.poll() is None:
                time.sleep(0.01)
            assert "another sweep is using" in mupi(*sweep, check=False).stderr
        finally:
            first.send_signal(number)
    statuses = [row["status"] for row in rows_of(tmp_path / "out")]
    assert statuses == ["finished", "not run", "not run"]
    mupi(*sweep)
    assert runs.read_text().split() == ["2", "4", "4", "8"]
    os.utime(tmp_path / "app", (0, 0))  # A rebuilt program is run again.
    mupi(*sweep)
    assert runs.read_text().split()[4:] == ["2", "4", "8"]


@pytest.mark.parametrize("options, code, words", [
    (["--np", "2,,4", "true"], 2, "empty value"),
    (["--np", "2", "--latency", "1us,fast", "true"], 2, "--latency: "),
    (["--np", "2", "--latency", "1us,1us", "true"], 2, "twice"),
    (["--np", "2"], 2, "and a program"),
    (["--np", "2", "./missing"], 127, "missing"),
    (["--np", ",".join(map(str, range(1, 5002))), "--latency", "1us,2us", "true"], 2, "at most"),
])
def test_a_bad_sweep_is_refused_before_anything_runs(mupi, tmp_path, options, code, words):
    run = mupi("sweep", *options, check=False)
    assert run.returncode == code
    assert words in run.stderr and len(run.stderr.splitlines()) == 1
    assert list(tmp_path.iterdir()) == []


def test_the_page_of_a_grown_job_says_so_and_draws_its_sensitivity(
        mupirun, replay, page_of, open_page, bin_dir, tmp_path):
    for ranks in (27, 64):
        mupirun(bin_dir / "stencil", ranks=ranks, options=["--record", tmp_path / f"{ranks}.rec"])
    report = replay("27.rec", "64.rec", "-np", 125, "--sensitivity", cwd=tmp_path).report
    report["critical_path"]["sites"][0]["site"] = HOSTILE
    page = open_page(page_of(report))
    assert "extrapolated from recordings of 27 and 64 ranks" in page.texts["header"]
    assert "MPI_Waitall" in page.texts["critical-path"] and HOSTILE in page.texts["critical-path"]
    assert page.tags["latency"].count("circle") == 3


def test_a_sweep_records_each_size_once_and_marks_what_it_grows(mupi, open_page, bin_dir, tmp_path):
    def sweep(folder, *options):
        mupi("sweep", "--np", "27,216", "--latency", "1us,3us", "--compute", "none", "-o", folder,
             *options, "--", bin_dir / "stencil", "--weak", 4)
        rows = rows_of(tmp_path / folder)
        recordings = sorted(path.name.split("-")[0] for path in tmp_path.glob(f"{folder}/*/*.rec"))
        return [row["virtual_seconds"] for row in rows], [row["status"] for row in rows], recordings

    times, _, _ = sweep("direct")
    assert sweep("replayed", "--replay") == (times, ["finished"] * 4, ["np216", "np27"])
    assert sweep("grown", "--grow-from", "27,64") == (
        times, ["finished", "extrapolated"] * 2, ["np27", "np64"])
    page = open_page(tmp_path / "grown/sweep.html")
    assert "Extrapolated from smaller jobs: 2 points" in page.texts["header"]


def test_a_sweep_fails_the_points_whose_recording_fails(mupi, bin_dir, tmp_path):
    run = mupi("sweep", "--np", "4", "--latency", "1us,3us", "--replay", "--",
               bin_dir / "stencil", "--weak", "none", check=False)
    assert run.returncode == 1
    failures = [row["failure"] for row in rows_of(tmp_path / "sweep")]
    assert failures == ["no recording of 4 ranks"] * 2
