"""Measures the tables and plots of the docs, and rewrites those that have changed."""

import argparse
import difflib
import os
import sys
import tempfile
from pathlib import Path

import constructions
import gallery
import lemmas
import pages
from audits import Lab

DOCS = Path("docs")
PLOTS = DOCS / "plots"

# Each gives its texts by name: a plot's file in PLOTS, or a table's region in a page.
EXPERIMENTS = (
    constructions.errors_into_space,
    constructions.space_into_errors,
    constructions.element_widths,
    gallery.formulas,
    gallery.round_trips,
    gallery.against_savitch,
    lemmas.peaks,
)


def measured_files(commands: Path) -> dict[Path, str]:
    with tempfile.TemporaryDirectory() as scratch:
        lab = Lab(commands, Path(scratch))
        texts = {name: text for measure in EXPERIMENTS for name, text in measure(lab).items()}
    plots = {PLOTS / name: text for name, text in texts.items() if name.endswith(".svg")}
    tables = {name: text for name, text in texts.items() if not name.endswith(".svg")}
    return plots | pages.filled(sorted(DOCS.glob("*.md")), tables)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"), help="the build folder")
    parser.add_argument("--check", action="store_true", help="write nothing, and fail if stale")
    options = parser.parse_args()
    commands = options.build.resolve() / "bin"
    os.chdir(Path(__file__).resolve().parents[3])

    stale = False
    for path, new in measured_files(commands).items():
        old = path.read_text(encoding="utf-8") if path.exists() else ""
        if old == new:
            continue
        if options.check:
            stale = True
            lines = old.splitlines(True), new.splitlines(True)
            sys.stdout.writelines(difflib.unified_diff(*lines, str(path), "measured", n=0))
        else:
            path.parent.mkdir(exist_ok=True)
            path.write_text(new, encoding="utf-8")
            print(f"rewrote {path}")
    if stale:
        sys.exit("results: the docs are stale; run `make results`")


if __name__ == "__main__":
    main()
