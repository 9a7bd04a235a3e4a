"""What a small run costs from the Python package, and whether many leave memory behind."""

import importlib
import mmap
import sys
import time
from pathlib import Path
from statistics import median
from typing import Callable

from measure import Bench, print_table, run

RUNS = 100_000
WARMING_RUNS = 1000
PROCESSES = 100


def resident_bytes() -> int:
    return int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE


def measure(one_run: Callable[[int], object]) -> tuple[float, int]:
    """The CPU time of a run, and by how many bytes the process grows over all of them."""
    for k in range(WARMING_RUNS):
        one_run(k)
    size, start = resident_bytes(), time.process_time()
    for k in range(RUNS):
        one_run(k)
    return (time.process_time() - start) / RUNS, resident_bytes() - size


def section(bench: Bench) -> None:
    sys.path.insert(0, str(bench.build / "python"))
    catvm = importlib.import_module("catvm")
    path = catvm.PROGRAMS / "examples/product.cas"
    program = catvm.load(path)
    process = median(run(bench.command("catvm"), path).wall_seconds for _ in range(PROCESSES))
    cases: dict[str, Callable[[int], object]] = {
        "a new tape each time": lambda k: program.run(seed=k).result,
        "a new parameter each time": lambda k: program.run(params={"A": k}).result,
    }
    rows = [[f"{RUNS:,} runs of product.cas", "each", "process / Python", "growth"]]
    for name, one_run in cases.items():
        seconds, growth = measure(one_run)
        ratio = process / seconds
        rows.append([name, f"{seconds * 1000:.3f} ms", f"{ratio:.1f}", f"{growth / 1000:.0f} KB"])
    print_table(rows)
