"""Five kernels under catvm, each beside its twins in other languages."""

import json
import random
import sys
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Callable

from measure import Bench, compile_seconds, print_table, run

SOURCES = Path(__file__).resolve().parent / "kernels"
DATA_BYTES = 1 << 15  # as in twin.h
VERTEX_BITS = 10  # as in the push kernel
EDGES = 8192


@dataclass(frozen=True)
class Kernel:
    name: str
    size: int
    rounds: int


@dataclass(frozen=True)
class Timing:
    result: int
    seconds: float


Contender = Callable[[Bench, Kernel, Path], Timing]


def command(bench: Bench, kernel: Kernel, data: Path) -> list[object]:
    return [
        bench.command("catvm"), "--json", "--tape", data, "--input-file", data,
        "-D", f"SIZE={kernel.size}", "-D", f"ROUNDS={kernel.rounds}",
        SOURCES / f"{kernel.name}.cas",
    ]  # fmt: skip


def catvm(engine: str) -> Contender:
    """Charged for the whole process: assembling, loading, running and the audit.

    The native engine finds its code in the cache, but `auto` starts with none and pays to compile.
    """

    def contend(bench: Bench, kernel: Kernel, data: Path) -> Timing:
        cache = bench.empty_cache() if engine == "auto" else {}
        done = run(*command(bench, kernel, data), "--engine", engine, settings=cache)
        return Timing(json.loads(done.output)["result"], done.cpu_seconds)

    return contend


def twin(kernel: Kernel, data: Path, *command: object) -> Timing:
    """Charged for the kernel alone, which it times itself."""
    result, seconds = run(*command, data, kernel.size, kernel.rounds, cwd=SOURCES).output.split()
    return Timing(int(result), float(seconds))


def lua(bench: Bench, kernel: Kernel, data: Path) -> Timing:
    return twin(kernel, data, "lua5.4", f"{kernel.name}.lua")


def luajit(bench: Bench, kernel: Kernel, data: Path) -> Timing:
    return twin(kernel, data, "luajit", f"{kernel.name}_jit.lua")


def c(bench: Bench, kernel: Kernel, data: Path) -> Timing:
    return twin(kernel, data, bench.build / "bench" / kernel.name)


KERNELS = [
    Kernel("positions", size=DATA_BYTES * 8, rounds=1000),
    Kernel("syndrome", size=2**16 - 1, rounds=360),
    Kernel("push", size=EDGES, rounds=8192),
    Kernel("recursion", size=30, rounds=50),
    Kernel("turing", size=2**15, rounds=36_000_000),
]
CONTENDERS: dict[str, Contender] = {
    "interp": catvm("interp"),
    "auto": catvm("auto"),
    "native": catvm("native"),
    "Lua": lua,
    "LuaJIT": luajit,
    "C": c,
}
SLOW = {"interp", "Lua"}  # these take fewer turns
SLOW_TURNS = 3
RATIOS = [("native", "C"), ("LuaJIT", "native"), ("Lua", "interp")]  # one's time over the other's


def random_data() -> bytes:
    """Random bits for the tape and the input, with no loop among the edges that push reads."""
    bits = random.Random(0).getrandbits(DATA_BYTES * 8)
    for edge in range(EDGES):
        source, target = edge * VERTEX_BITS, (EDGES + edge) * VERTEX_BITS
        if (bits >> source ^ bits >> target) & (2**VERTEX_BITS - 1) == 0:
            bits ^= 1 << target
    return bits.to_bytes(DATA_BYTES, "little")


def write_data(bench: Bench) -> Path:
    data = bench.scratch / "data"
    data.write_bytes(random_data())
    return data


def best_times(bench: Bench, kernel: Kernel, data: Path) -> dict[str, float]:
    """The contenders take turns, so that a busy spell slows them all."""
    turns = []
    for number in range(bench.repeats):
        turn = {
            name: contend(bench, kernel, data)
            for name, contend in CONTENDERS.items()
            if number < SLOW_TURNS or name not in SLOW
        }
        results = {name: timing.result for name, timing in turn.items()}
        if len(set(results.values())) > 1:
            sys.exit(f"bench: the results of {kernel.name} differ: {results}")
        turns.append(turn)
    return {name: min(t[name].seconds for t in turns if name in t) for name in CONTENDERS}


def section(bench: Bench) -> None:
    data = write_data(bench)
    rows = [["kernel, ms", "compiling", *CONTENDERS, *map("/".join, RATIOS)]]
    all_ratios = []
    for kernel in KERNELS:
        compiling = compile_seconds(bench, *command(bench, kernel, data))
        times = best_times(bench, kernel, data)
        ratios = [times[slow] / times[fast] for slow, fast in RATIOS]
        all_ratios.append(ratios)
        milliseconds = [f"{seconds * 1000:.0f}" for seconds in (compiling, *times.values())]
        rows.append([kernel.name, *milliseconds, *(f"{ratio:.2f}" for ratio in ratios)])
    means = [f"{geometric_mean(column):.2f}" for column in zip(*all_ratios)]
    print_table([*rows, ["geometric mean", *[""] * (len(CONTENDERS) + 1), *means]])
