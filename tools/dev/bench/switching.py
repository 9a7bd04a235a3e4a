"""`auto` beside `interp`, on the runs where native code has least to give."""

from dataclasses import dataclass, field

from checker import MIXER
from costs import TINY
from measure import Bench, print_table, run

DEEP = """\
.proc main
        alloc   i : 8
again:  call    down, 200000
        loop    i, 200, again
        accept
.end
.proc down n : 18
        jz      n, done
        sub     n, 1
        call    down, n
done:   ret
.end
"""

# A frame with an array cannot be suspended by native code, and the large view makes a visit dear.
ARRAYS = """\
.cat    t[500000] : 3
.proc main
        call    both, 24
        accept
.end
.proc both n : 5
        jz      n, done
        alloc   a[2] : 5
        sub     a[1], n, 1
        xor     t[n], 1
        call    both, a[1]
        call    both, a[1]
        xor     t[n], 1
        free    a
done:   ret
.end
"""


def loop(rounds: int, body: str) -> str:
    return (
        ".cat R[3] : 32\n.proc main\nalloc i : 40\nalloc x : 32\n"
        f"again:\n{body}loop i, {rounds}, again\naccept\n.end\n"
    )


def branches(instructions: int) -> str:
    return "".join(
        f"jeq x, {k}, l{k}\nadd x, R[{k % 3}]\nl{k}: xor x, {k}\nadd x, i\n"
        for k in range(instructions // 4)
    )


@dataclass(frozen=True)
class Case:
    name: str
    text: str
    command: str = "catvm"
    options: str = ""
    settings: dict[str, str] = field(default_factory=dict)


def check(name: str, bits: int) -> Case:
    return Case(name, MIXER, "catcheck", f"--exhaustive -D W={bits // 2} -D ROUNDS=2")


CASES = [
    Case("one instruction", TINY),
    Case("ends as compiling starts", loop(11_000_000, "add x, i\n")),
    Case("no compiler", loop(100_000_000, "add x, i\n"), settings={"CC": "no-such-compiler"}),
    Case("19,000 instructions", loop(55_000, branches(19_000))),
    Case("100,000 instructions", loop(1_000, branches(100_000))),
    Case("calls 200,000 deep", DEEP),
    Case("recursion with arrays", ARRAYS),
    Case("2 million outputs", loop(2_000_000, branches(40) + "out x\n")),
    check("catcheck, 2^12 runs of 14 steps", 12),
    check("catcheck, 2^24 runs of 14 steps", 24),
]
TURNS = 3


def section(bench: Bench) -> None:
    program = bench.scratch / "switching.cas"
    rows = [["wall time, ms", "interp", "auto", "auto again"]]
    for case in CASES:
        program.write_text(case.text)
        command = [bench.command(case.command), "--json", *case.options.split(), program]

        def seconds(engine: str, cache: dict[str, str]) -> float:
            return run(*command, "--engine", engine, settings=cache | case.settings).wall_seconds

        caches = [bench.empty_cache() for _ in range(min(TURNS, bench.repeats))]
        turns = [[seconds(name, cache) for name in ("interp", "auto", "auto")] for cache in caches]
        rows.append([case.name, *(f"{min(times) * 1000:.1f}" for times in zip(*turns))])
    print_table(rows)
