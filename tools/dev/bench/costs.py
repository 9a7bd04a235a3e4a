"""What a large program, a large tape and a tiny run cost."""

from statistics import median

from measure import Bench, peak_memory, print_table, run

INSTRUCTIONS = 200_000
TINY_RUNS = 100

TINY = """\
.proc main
        accept
.end
"""

# It writes every word, so that no page of the tape is left untouched.
INVERT_TWICE = """\
.cat    words[C / 64] : 64
.proc main
        alloc   pass : 1
        alloc   i : clog2(C / 64)
next:   xor     words[i], -1
        loop    i, C / 64, next
        loop    pass, 2, next
        accept
.end
"""


def long_program() -> str:
    """Blocks of five instructions, each with its own label, register and constant."""
    blocks = (
        f"alloc r{k} : 8\nl{k}: add R[r{k}], {k}\nsub R[r{k}], {k}\nloop r{k}, 3, l{k}\nfree r{k}\n"
        for k in range(INSTRUCTIONS // 5)
    )
    return f".cat R[3] : 32\n.proc main\n{''.join(blocks)}accept\n.end\n"


def section(bench: Bench) -> None:
    long, large, tiny = (bench.scratch / f"{name}.cas" for name in ("long", "large", "tiny"))
    long.write_text(long_program())
    large.write_text(INVERT_TWICE)
    tiny.write_text(TINY)
    catasm, catvm = bench.command("catasm"), bench.command("catvm")

    assembling = min(run(catasm, long).cpu_seconds for _ in range(bench.repeats))
    peak_bytes = peak_memory(bench, catvm, "--cat", 2**30, large)
    starting = median(run(catvm, tiny).wall_seconds for _ in range(TINY_RUNS))
    print_table(
        [
            [f"assembling {INSTRUCTIONS:,} instructions, CPU time", f"{assembling * 1000:.0f} ms"],
            ["rewriting a tape of 2^30 bits, peak memory", f"{peak_bytes / 1e6:.0f} MB"],
            ["a tiny program from start to end, median wall time", f"{starting * 1000:.1f} ms"],
        ]
    )
