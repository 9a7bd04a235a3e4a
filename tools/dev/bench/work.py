"""Real programs under each engine: one from the gallery, a BCH-wrapped run and a tour."""

import json
import sys
from pathlib import Path

from measure import Bench, Run, compile_seconds, print_table, run

PROGRAMS = Path(__file__).resolve().parents[3] / "programs"
TURNS = 3


def workloads(bench: Bench) -> dict[str, list[object]]:
    graph, longer, coded, tour = (
        bench.scratch / name for name in ("graph.txt", "longer.cas", "bch.cbc", "tour.cbc")
    )
    edges = ((e % 1000, (e * e + 7 * (e // 1000) + 1) % 1000) for e in range(5000))
    graph.write_text("".join(f"{source} {target}\n" for source, target in edges))
    squares = (PROGRAMS / "examples/lossy_sixteen.cas").read_text()
    longer.write_text(squares.replace("sum : 9", "sum : 15"))
    catwrap = bench.command("catwrap")
    run(catwrap, "bch", "--cat", 2**23, PROGRAMS / "examples/lossy_count.cas", "-o", coded)
    run(catwrap, "tour", longer, "-o", tour)
    return {
        "reach_random": [PROGRAMS / "gallery/reach_random.cat", "--graph", graph, "-D", "T=2"],
        "bch": [coded, "--cat", 2**23],
        "tour": [tour],
    }


def section(bench: Bench) -> None:
    rows = [["program, ms", "steps", "compiling", "interp", "auto", "auto again", "native"]]
    for name, arguments in workloads(bench).items():
        command = [bench.command("catvm"), "--json", "--no-claims", *arguments]
        compiling = compile_seconds(bench, *command)

        def turn() -> list[Run]:
            return [
                run(*command, "--engine", "interp"),
                run(*command, settings=bench.empty_cache()),
                run(*command),
                run(*command, "--engine", "native"),
            ]

        turns = [turn() for _ in range(min(TURNS, bench.repeats))]
        if len({done.output for runs in turns for done in runs}) > 1:
            sys.exit(f"bench: the engines' audits of {name} differ")
        times = [compiling, *(min(done.wall_seconds for done in runs) for runs in zip(*turns))]
        steps = json.loads(turns[0][0].output)["steps"]
        rows.append([name, f"{steps:,}", *(f"{seconds * 1000:.0f}" for seconds in times)])
    print_table(rows)
