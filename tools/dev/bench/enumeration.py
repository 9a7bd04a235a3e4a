"""Checking every tape on one core, beside a plain C loop over the tapes and a vectorised one."""

import json
import sys
from pathlib import Path

from measure import Bench, print_table, run

PEERS = Path(__file__).parent / "peers"
PROGRAMS = ("words", "gates", "branches")
TAPE_BITS = 26
MOST_REPEATS = 5
PARTS = 32  # one tape at a time would take minutes, so the interpreter does one shard


def as_a_peer_prints(output: str) -> str:
    """The steps of a report, and how many tapes have each number of wrong bits."""
    report = json.loads(output)
    shares = {entry["errors"]: entry["share"] for entry in report["histogram"]}
    tapes = (round(shares.get(errors, 0) * 2**TAPE_BITS) for errors in range(TAPE_BITS + 1))
    return " ".join(map(str, (report["steps"], *tapes)))


def measure(bench: Bench, name: str) -> list[str]:
    program, peer = PEERS / f"{name}.cas", bench.build / "bench" / "peers" / name
    check = [bench.command("catcheck"), "--exhaustive", "--jobs", 1, "--json", program]
    report = run(*check, "--engine", "native").output  # this fills the cache
    singly = run(*check, "--shard", f"1/{PARTS}", "--engine", "interp")
    if run(*check, "--shard", f"1/{PARTS}").output != singly.output:
        sys.exit(f"bench: a shard of {name} depends on the engine")
    turns = []
    for _ in range(min(bench.repeats, MOST_REPEATS)):
        checks = [
            run(*check, settings=bench.empty_cache()),
            run(*check),
            run(*check, settings=bench.empty_cache() | {"CC": "false"}),
        ]
        peers = [run(peer, "plain"), run(peer, "vectors")]
        if any(done.output != report for done in checks):
            sys.exit(f"bench: the report on {name} depends on the engine")
        if any(done.output.strip() != as_a_peer_prints(report) for done in peers):
            sys.exit(f"bench: C and catcheck disagree on {name}")
        turns.append([done.cpu_seconds for done in checks + peers])
    best = [min(times) for times in zip(*turns)]
    first, cached, _, plain, vectors = best
    ratios = (first / plain, cached / plain, first / vectors, cached / vectors)
    times = (f"{seconds * 1000:,.0f}" for seconds in (singly.cpu_seconds * PARTS, *best))
    return [name, *times, *(f"{ratio:.2f}" for ratio in ratios)]


def section(bench: Bench) -> None:
    print(f"2^{TAPE_BITS} tapes, in milliseconds of CPU time; 'first' includes any compiling")
    times = [f"interp x{PARTS}", "first", "cached", "no compiler", "plain C", "vector C"]
    ratios = ["first/plain", "cached/plain", "first/vector", "cached/vector"]
    print_table([["program", *times, *ratios], *(measure(bench, name) for name in PROGRAMS)])
