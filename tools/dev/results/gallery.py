"""The gallery's programs, as they stand and through both halves of the main theorem."""

import json
import sys
from pathlib import Path

import bounds
from audits import Lab
from pages import table
from plot import BLUE, ORANGE, Curve, chart

GALLERY = Path("programs/gallery")
BLOCKS, BLOCK_BITS = 2, 6
LABEL_WIDTH = 13  # of the rows of a report

ROADS = ("--graph", GALLERY / "samples/roads.txt")
SAMPLES: dict[str, tuple[object, ...]] = {
    "reach": ROADS,
    "savitch": ROADS,
    "reach_random": ROADS,
    "reach_guess": (*ROADS, "-D", "T=2"),
    "walk": ("--graph", GALLERY / "samples/rivers.txt", "-D", "K=10"),
    "tree_eval": ("--data", GALLERY / "samples/tree.json"),
    "matrix_product": ("--data", GALLERY / "samples/fibonacci.json"),
    "threshold": ("--data", GALLERY / "samples/votes.json"),
    "circuit": ("--data", GALLERY / "samples/gates.json"),
    "determinant": ("--data", GALLERY / "samples/vandermonde.json"),
    "distinct": ("--data", GALLERY / "samples/keys.json"),
    "subset_sums": ("--data", GALLERY / "samples/subsets.json"),
    "turing": ("--data", GALLERY / "samples/beaver4.json"),
}
WITNESSES = {"reach_guess": ("--witness", "00001000")}
WITH_INOUT = {"subset_sums"}  # which catwrap refuses

PAPERS = {
    "reach": "O(log n)",
    "savitch": "O(log² n)",
    "reach_random": "O(log n)",
    "reach_guess": "O(log n)",
    "walk": "O(log n + K)",
    "tree_eval": "O(H log log K + log K), tape included",
    "matrix_product": "O(log n), for W = O(log n)",
    "threshold": "O(log n)",
    "circuit": "O(log n), for D = O(log n)",
    "determinant": "O(log n), for W = O(log n) †",
    "distinct": "O(log U + log M) †",
    "subset_sums": "O(K) †",
    "turing": "",
}


def formula_row(lab: Lab, name: str) -> list[object]:
    """The text has the constants by name, where the JSON has only parameters."""
    program = GALLERY / f"{name}.cat"
    lines = lab.run("catvm", "--bound", program).splitlines()
    rows = {line[:LABEL_WIDTH].strip(): line[LABEL_WIDTH:] for line in lines}
    clean = f"`{rows['bound'].removesuffix(' clean bits')}`"
    for line in lines:
        if line.strip().startswith("where "):
            clean += f", where `{line.strip().removeprefix('where ')}`"
    control_bits = json.loads(lab.run("catvm", "--bound", "--json", program))["control_bits"]
    tape = f"`{rows['tape'].removesuffix(' bits')}`"
    return [f"`{name}`", clean, PAPERS[name], tape, control_bits]


def formulas(lab: Lab) -> dict[str, str]:
    heading = ["Program", "Clean bits", "In the paper", "Tape bits", "Control bits"]
    return {"formulas": table(heading, (formula_row(lab, name) for name in SAMPLES), align="---")}


def round_trip(lab: Lab, name: str) -> list[object]:
    program, sample = GALLERY / f"{name}.cat", SAMPLES[name]
    options = (*sample, *WITNESSES.get(name, ()))
    plain = lab.audit(program, *options)
    board = ("--blocks", BLOCKS, "--block-bits", BLOCK_BITS, "--fill", "--clean", plain.peak)
    moved = lab.wrap(program, "chessboard", *board, *sample)
    lossy = lab.audit(moved, *options)
    exact = lab.audit(lab.wrap(moved, "bch", *sample), *options, "--errors", 0)
    c, e = lossy.tape_bits, lossy.allowed_errors
    paper = bounds.chessboard(plain.peak, BLOCKS, BLOCK_BITS)
    if lossy.peak > paper:
        sys.exit(f"results: the chessboard leaves {name} at {lossy.peak} bits, above {paper}")
    there = (lossy, paper, c)
    back = (exact, bounds.code(lossy.peak, c, e), lossy.peak + bounds.floor(c, e))
    return [f"`{name}`", plain, *there, *back]


def round_trips(lab: Lab) -> dict[str, str]:
    for program in sorted(GALLERY.glob("*.cat")):
        if program.stem not in SAMPLES:
            sys.exit(f"results: {program} needs a line in SAMPLES, in {__file__}")
    heading = ["Program", "As written", "`chessboard`", "Paper", "c"]
    heading += ["Then `bch`", "Paper", "With the floor"]
    rows = (round_trip(lab, name) for name in SAMPLES if name not in WITH_INOUT)
    return {"gallery": table(heading, rows)}


def against_savitch(lab: Lab) -> dict[str, str]:
    sizes = (4, 8, 16, 32)
    paths = [lab.file(".txt", "".join(f"{u + 1} {u}\n" for u in range(v - 1))) for v in sizes]

    def curve(name: str, colour: str) -> Curve:
        program = GALLERY / f"{name}.cat"
        return Curve(name, colour, [lab.audit(program, "--graph", path).peak for path in paths])

    curves = [curve("savitch", ORANGE), curve("reach", BLUE)]
    return {"reach.svg": chart("Clean bits to decide reachability", "vertices, V", sizes, curves)}
