"""What each construction of catwrap costs, on programs that add little of their own."""

from pathlib import Path

import bounds
from audits import Audit, Lab
from pages import table
from plot import BLUE, GREY, ORANGE, PURPLE, Curve, chart

TAPE, LONG_TAPE = 4096, 65536
BLOCK_BITS = bounds.clog2(TAPE)
ERRORS = (1, 2, 4, 8, 16)
SIZES = [(TAPE, e) for e in ERRORS] + [(LONG_TAPE, e) for e in ERRORS[:-1]]
BALLAST = 4096  # clean bits; more than any code's scratch
SIEVE = Path("programs/examples/sieve.cas")

SUMMER = """\
.param  W
.const  L = 96 / W
.proc main
        alloc   a[L] : W
        alloc   i : clog2(L)
fill:   mac     a[i], i, 77
        loop    i, L, fill
        alloc   sum : W
add:    add     sum, a[L - 1 - i]
        loop    i, L, add
        out     sum
        accept
.end
"""


def mended(lab: Lab, c: int, e: int, *construction: str, clean_bits: int = 0) -> Audit:
    """Wraps a program that erases e evenly spaced bits, and runs it on a tape of 1s."""
    body = [f"mov tape[{k * c // e}], 0" for k in range(e)]
    if clean_bits:
        body = [f"alloc held[{clean_bits}] : 1", *body, "free held"]
    lines = [f".errors {e}", ".cat tape[C] : 1", ".proc main", *body, "accept", ".end\n"]
    wrapped = lab.wrap(lab.file(".cas", "\n".join(lines)), *construction, "--cat", c)
    return lab.audit(wrapped, "--cat", c, "--tape", "ones", "--errors", 0)


def errors_into_space(lab: Lab) -> dict[str, str]:
    def code(name: str, clean_bits: int = 0) -> dict[tuple[int, int], Audit]:
        return {
            (c, e): mended(lab, c, e, "bch", "--code", name, clean_bits=clean_bits)
            for c, e in SIZES
        }

    bch, rs = code("bch"), code("rs")
    bch_laden, rs_laden = code("bch", BALLAST), code("rs", BALLAST)
    peaks = [
        (c, e, bounds.floor(c, e), bch[c, e], rs[c, e], bounds.code(0, c, e))
        + (mended(lab, c, e, "tour"), bounds.tour(0, c, e))
        for c, e in SIZES
    ]
    details = [
        (*size, bch_laden[size].peak - BALLAST, rs_laden[size].peak - BALLAST)
        + (bch[size].steps, rs[size].steps)
        for size in SIZES
    ]
    curves = [
        Curve("the paper's bound", PURPLE, [bounds.code(0, TAPE, e) for e in ERRORS], False),
        Curve("the paper's code (rs)", ORANGE, [rs[TAPE, e].peak for e in ERRORS]),
        Curve("catwrap bch", BLUE, [bch[TAPE, e].peak for e in ERRORS]),
        Curve("the floor", GREY, [bounds.floor(TAPE, e) for e in ERRORS], False),
    ]
    return {
        "peaks": table(
            ["c", "e", "Floor", "`bch`", "`rs`", "Paper's code", "`tour`", "Paper's tour"], peaks
        ),
        "codes": table(
            ["c", "e", "`bch` keeps", "`rs` keeps", "`bch` steps", "`rs` steps"], details
        ),
        "errors.svg": chart(
            f"Clean bits to mend a tape of {TAPE:,} bits", "wrong tape bits, e", ERRORS, curves
        ),
    }


def space_into_errors(lab: Lab) -> dict[str, str]:
    sizes = ("-D", "LIMIT=192", "--cat", TAPE)
    counts = (0, 2, 4, 8, 12, 16)
    plain = lab.audit(SIEVE, *sizes)
    runs = [plain] + [
        lab.audit(lab.wrap(SIEVE, "chessboard", "--blocks", blocks, *sizes))
        for blocks in counts[1:]
    ]
    left = [plain.peak - blocks * BLOCK_BITS for blocks in counts]
    paper = [plain.peak] + [bounds.chessboard(plain.peak, b, BLOCK_BITS) for b in counts[1:]]
    curves = [
        Curve("the paper's bound", PURPLE, paper, False),
        Curve("catwrap chessboard", BLUE, [run.peak for run in runs]),
        Curve("the floor", GREY, left, False),
    ]
    return {
        "blocks": table(
            ["Blocks", "Floor", "`chessboard`", "Paper", "Tape bits", "Steps"],
            zip(counts, left, runs, paper, (r.tape_bits for r in runs), (r.steps for r in runs)),
        ),
        "blocks.svg": chart(
            f"Clean bits of a sieve, with blocks of {TAPE:,} bits",
            "blocks, each with one wrong bit",
            counts,
            curves,
        ),
    }


def element_widths(lab: Lab) -> dict[str, str]:
    summer = lab.file(".cas", SUMMER)
    widths = (1, 2, 3, 4, 6, 8, 12, 16, 32)
    floors, peaks, control_bits = [], [], []
    for width in widths:
        sizes = ("-D", f"W={width}", "--cat", TAPE)
        after = lab.audit(lab.wrap(summer, "chessboard", "--blocks", 8, *sizes))
        floors.append(lab.audit(summer, *sizes).peak - 96)
        peaks.append(after.peak)
        control_bits.append(after.control_bits)
    rows = [("Floor, `s - 96`", *floors), ("Peak", *peaks), ("Control bits", *control_bits)]
    return {"widths": table(["Width of an element", *widths], rows)}
