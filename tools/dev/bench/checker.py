"""What catcheck adds to a step, and how it scales with threads and with tapes."""

import json

from measure import Bench, Run, peak_memory, print_table, run

TAPE_BITS = 22

# Adds each of two fields to the other ROUNDS times, and takes that back.
MIXER = """\
.param  W
.param  ROUNDS
.cat    x : W
.cat    y : W
.proc main
        alloc   i : clog2(ROUNDS)
mix:    add     x, y
        xor     y, x
        loop    i, ROUNDS, mix
unmix:  xor     y, x
        sub     x, y
        loop    i, ROUNDS, unmix
        accept
.end
"""


def section(bench: Bench) -> None:
    program = bench.scratch / "mixer.cas"
    program.write_text(MIXER)

    def command(name: str, bits: int, rounds: int, *options: object) -> list[object]:
        sizes = ("-D", f"W={bits // 2}", "-D", f"ROUNDS={rounds}", "--engine", "interp")
        return [bench.command(name), "--json", *sizes, *options, program]

    def check(bits: int, rounds: int, jobs: int) -> list[object]:
        return command("catcheck", bits, rounds, "--exhaustive", "--jobs", jobs)

    def best(words: list[object]) -> Run:
        return min((run(*words) for _ in range(3)), key=lambda done: done.wall_seconds)

    def per_step(done: Run) -> float:
        return done.cpu_seconds / int(json.loads(done.output)["steps"])

    long_run = per_step(best(command("catvm", TAPE_BITS, 2**24)))
    short = best(check(TAPE_BITS, 2, 1))
    one, two = (best(check(TAPE_BITS, 16, jobs)) for jobs in (1, 2))
    few, many = (peak_memory(bench, *check(bits, 16, 2)) for bits in (12, TAPE_BITS))
    print_table(
        [
            ["a step over 2^22 runs of 98 steps / in one run", f"{per_step(one) / long_run:.2f}"],
            ["the same for runs of 14 steps", f"{per_step(short) / long_run:.2f}"],
            ["one thread's time / two threads'", f"{one.wall_seconds / two.wall_seconds:.2f}"],
            ["peak memory for 2^12 tapes", f"{few / 1e6:.1f} MB"],
            ["peak memory for 2^22 tapes", f"{many / 1e6:.1f} MB"],
        ]
    )
