"""How long a user waits: for a first run with default options, and for a run's page."""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import speed
from measure import Bench, print_table, run
from speed import Kernel

# The rounds are a first guess at a second in C.
LONG_KERNELS = [
    Kernel("positions", size=speed.DATA_BYTES * 8, rounds=10_000),
    Kernel("syndrome", size=2**16 - 1, rounds=2_200),
    Kernel("push", size=speed.EDGES, rounds=86_000),
    Kernel("recursion", size=30, rounds=820),
    Kernel("turing", size=speed.DATA_BYTES * 8, rounds=240_000_000),
]
TURNS = 3


def lasting_a_second(bench: Bench, kernel: Kernel, data: Path) -> Kernel:
    return replace(kernel, rounds=round(kernel.rounds / speed.c(bench, kernel, data).seconds))


def first_runs(bench: Bench) -> None:
    data = speed.write_data(bench)
    one_core = ["taskset", "--cpu-list", min(os.sched_getaffinity(0))]
    rows = [["first run, wall ms", "C", "catvm", "on one core", "catvm/C", "on one core/C"]]
    all_ratios = []
    for guess in LONG_KERNELS:
        kernel = lasting_a_second(bench, guess, data)
        command = speed.command(bench, kernel, data)

        def turn() -> list[float]:
            twin = speed.c(bench, kernel, data)
            ways = (command, [*one_core, *command])
            runs = [run(*way, settings=bench.empty_cache()) for way in ways]
            if any(json.loads(done.output)["result"] != twin.result for done in runs):
                sys.exit(f"bench: the results of {kernel.name} differ")
            return [twin.seconds, *(done.wall_seconds for done in runs)]

        times = [min(column) for column in zip(*(turn() for _ in range(min(TURNS, bench.repeats))))]
        ratios = [seconds / times[0] for seconds in times[1:]]
        all_ratios.append(ratios)
        milliseconds = [f"{seconds * 1000:.0f}" for seconds in times]
        rows.append([kernel.name, *milliseconds, *(f"{ratio:.2f}" for ratio in ratios)])
    means = [f"{geometric_mean(column):.2f}" for column in zip(*all_ratios)]
    print_table([*rows, ["geometric mean", "", "", "", *means]])


def pages(bench: Bench) -> None:
    data = speed.write_data(bench)
    rows = [["interp, CPU ms", "the run", "with --report", "ratio"]]
    for kernel in speed.KERNELS:
        command = [*speed.command(bench, kernel, data), "--engine", "interp"]
        plain = run(*command).cpu_seconds
        with_page = run(*command, "--report", bench.scratch / "page.html").cpu_seconds
        times = [f"{seconds * 1000:.0f}" for seconds in (plain, with_page)]
        rows.append([kernel.name, *times, f"{with_page / plain:.1f}"])
    print_table(rows)


def section(bench: Bench) -> None:
    first_runs(bench)
    print()
    pages(bench)
