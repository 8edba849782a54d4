#!/usr/bin/env python3
"""Fits machines to small jobs on real clusters, and prints their errors on the rows left unseen.

    validation/clusters.py FOLDER [TABLE...]

FOLDER holds the tables that docs/validation.md names, as archer.csv and so on. Build first. The
machine files and each comparison's page are left in mupi-validation/.
"""

import csv
import itertools
import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

BUILD = Path(os.environ.get("MUPI_BUILD_DIR", Path(__file__).resolve().parent.parent / "build"))
RESULTS = Path("mupi-validation")

Row = dict[str, str]


def is_small(row: Row) -> bool:
    return int(row["nodes"]) <= 4


LARGER_TABLES = ["archer2-2020", "archer", "fulhame", "archer2-2022", "cirrus"]
# Which rows each fit sees.
SEEN: dict[str, Callable[[Row], bool]] = {
    **dict.fromkeys(LARGER_TABLES, is_small),
    "alaska": lambda row: row["operation"] != "stream" or row["ranks"] in ("2", "64"),
    "orfeo": lambda row: row["operation"] == "pingpong",
}
# Orfeo's ping-pong does not show the size of its nodes.
OPTIONS = {"orfeo": ["--ranks-per-node", "128"]}


def mupi(*words: str | Path) -> None:
    result = subprocess.run([BUILD / "bin/mupi", *words], capture_output=True, text=True,
                            check=False)
    if result.returncode != 0:
        sys.exit(result.stderr)


def read_rows(path: Path) -> list[Row]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def predict_unseen(table: Path) -> list[Row]:
    name = table.stem
    folder = RESULTS / name
    folder.mkdir(parents=True, exist_ok=True)
    rows = read_rows(table)
    with (folder / "seen.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0].keys())
        writer.writeheader()
        writer.writerows(row for row in rows if SEEN[name](row))
    machine = folder / "machine.toml"
    mupi("calibrate", "--from", folder / "seen.csv", *OPTIONS.get(name, []), "-o", machine)
    mupi("validate", "--against", table, "--machine", machine, "-o", folder,
         *["--least-nodes", "8"] * (name in LARGER_TABLES))
    return [row for row in read_rows(folder / "against.csv") if not SEEN[name](row)]


def median_size(rows: Iterable[Row], column: str) -> str:
    errors = [abs(float(row[column])) for row in rows if row[column]]
    return f"{statistics.median(errors):.0%}" if errors else ""


def print_errors(name: str, rows: list[Row]) -> None:
    predicted = [row for row in rows if row["error"]]
    by_operation = ", ".join(
        f"{operation} {median_size(group, 'error')}"
        for operation, group in itertools.groupby(
            sorted(predicted, key=lambda row: row["operation"]), lambda row: row["operation"]))
    too_fast = sum(float(row["error"]) < 0 for row in predicted) / len(predicted)
    print(f"| {name} | {len(predicted)} of {len(rows)} | {median_size(predicted, 'error')} "
          f"| {median_size(predicted, 'rule_of_thumb_error')} | {too_fast:.0%} "
          f"| {by_operation} |", flush=True)


def print_order(rows: list[Row]) -> None:
    pairs = [(fast, slow) for fast, slow in itertools.permutations(rows, 2)
             if fast["algorithm"] and slow["algorithm"]
             and all(fast[key] == slow[key] for key in ("operation", "ranks", "bytes"))
             and 2 * float(fast["measured_seconds"]) <= float(slow["measured_seconds"])]
    wrong = [(fast, slow) for fast, slow in pairs
             if float(fast["predicted_seconds"]) >= float(slow["predicted_seconds"])]
    print(f"\nOf {len(pairs)} pairs of forced algorithms that differ by a factor of 2, "
          f"{len(pairs) - len(wrong)} come out in the measured order.")
    for fast, slow in wrong:
        print(f"- {fast['operation']} of {fast['bytes']} B on {fast['ranks']} ranks: "
              f"{fast['algorithm']} is faster than {slow['algorithm']}")


def main(folder: Path, names: list[str]) -> None:
    if unknown := set(names) - set(SEEN):
        sys.exit(f"no such table: {', '.join(sorted(unknown))}; there are {', '.join(SEEN)}")
    print("| table | unseen rows | median error | rule of thumb | too fast | by operation |")
    print("| --- | ---: | ---: | ---: | ---: | --- |")
    results = {}
    for name in names or SEEN:
        results[name] = predict_unseen(folder / f"{name}.csv")
        print_errors(name, results[name])
    if larger := [row for name in LARGER_TABLES for row in results.get(name, [])]:
        print_errors("8 nodes and more, together", larger)
    if "orfeo" in results:
        print_order(results["orfeo"])


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:])
