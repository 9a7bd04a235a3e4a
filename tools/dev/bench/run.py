"""Runs the benchmarks. docs/performance.md gives the method."""

import argparse
import os
import tempfile
from pathlib import Path
from typing import Callable

import checker
import circuits
import costs
import enumeration
import from_python
import speed
import switching
import waiting
import work
from measure import Bench

SECTIONS: dict[str, Callable[[Bench], None]] = {
    "speed": speed.section,
    "waiting": waiting.section,
    "work": work.section,
    "switching": switching.section,
    "costs": costs.section,
    "checker": checker.section,
    "enumeration": enumeration.section,
    "circuits": circuits.section,
    "python": from_python.section,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; default all")
    parser.add_argument("--build", type=Path, default=Path("build"), help="the build folder")
    parser.add_argument("--repeats", type=int, default=7, help="runs to take the best of")
    options = parser.parse_args()
    if options.repeats < 1:
        parser.error("--repeats must be at least 1")
    for name in options.sections:
        if name not in SECTIONS:
            parser.error(f"there is no section '{name}'; choose from {', '.join(SECTIONS)}")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["XDG_CACHE_HOME"] = scratch
        bench = Bench(options.build.resolve(), Path(scratch), options.repeats)
        for name in options.sections or SECTIONS:
            print(f"\n== {name} ==", flush=True)
            SECTIONS[name](bench)


if __name__ == "__main__":
    main()
