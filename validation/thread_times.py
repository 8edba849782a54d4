#!/usr/bin/env python3
"""Compares the predicted with the native time of one rank, on one thread and on two.

    validation/thread_times.py PATTERN PROGRAM [ARGUMENT...]

PATTERN is a regular expression whose group is the time that the program prints. In the arguments,
{threads} stands for the number of threads. Leave the computer otherwise idle. The last row runs two
copies of one thread at once: where that is slower than one, the host's cores are not independent.
"""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from compute_times import BUILD, Word, against, in_turns, output_of, print_header, print_row, spread

NATIVE: list[Word] = ["mpirun", "--bind-to", "none",
                      *(["--allow-run-as-root"] if os.geteuid() == 0 else [])]


def main() -> None:
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    pattern, *command = sys.argv[1:]

    def seconds(launcher: list[Word], threads: int) -> float:
        words = [word.replace("{threads}", str(threads)) for word in command]
        output = output_of(*launcher, "-np", 1, "-x", f"OMP_NUM_THREADS={threads}", *words)
        found = re.search(pattern, output)
        if found is None:
            sys.exit(f"the output has no {pattern}:\n{output[-2000:]}")
        return float(found.group(1))

    def side_by_side() -> float:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(partial(seconds, NATIVE), (1, 1)))

    runs = [partial(seconds, launcher, threads)
            for threads in (1, 2) for launcher in (NATIVE, [BUILD / "bin/mupirun"])]
    one, predicted_one, two, predicted_two, pair = in_turns(*runs, side_by_side)
    print_header("threads", "native, ms", "predicted, ms", "error")
    for name, native, predicted in (("1", one, predicted_one), ("2", two, predicted_two)):
        print_row(name, spread(native, 1e-3), spread(predicted, 1e-3), against(predicted, native))
    print_row("1, beside another", spread(pair, 1e-3), "", f"{against(pair, one)} against alone")


if __name__ == "__main__":
    main()
