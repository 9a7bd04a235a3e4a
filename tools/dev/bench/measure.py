"""What the sections share: running a command, and laying out a table."""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Sequence

STEP_LIMIT = 6  # the exit status of catvm


@dataclass(frozen=True)
class Bench:
    build: Path
    scratch: Path
    repeats: int

    def command(self, name: str) -> Path:
        return self.build / "bin" / name

    def empty_cache(self) -> dict[str, str]:
        """The setting for a run that has compiled nothing yet."""
        return {"XDG_CACHE_HOME": tempfile.mkdtemp(dir=self.scratch)}


@dataclass(frozen=True)
class Run:
    output: str
    cpu_seconds: float
    wall_seconds: float


def run(
    *command: object,
    cwd: Path | None = None,
    settings: dict[str, str] | None = None,
    expected: int = 0,
) -> Run:
    """Runs a command to its end. If its status is not the expected one, the benchmark fails."""
    environment = os.environ | (settings or {})
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        try:
            child = subprocess.Popen(words, stdout=output, cwd=cwd, env=environment)
        except OSError as error:
            sys.exit(f"bench: cannot run {words[0]}: {error.strerror}")
        _, status, usage = os.wait4(child.pid, 0)
        wall_seconds = time.perf_counter() - start
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if child.returncode != expected:
        sys.exit(f"bench: {' '.join(words)} ended with status {child.returncode}\n{text}")
    return Run(text, usage.ru_utime + usage.ru_stime, wall_seconds)


def compile_seconds(bench: Bench, *command: object) -> float:
    """The CPU time of one native step of a catvm command, on an empty cache less on a full one.

    It leaves the code in the benchmark's own cache.
    """
    words = [*command, "--engine", "native", "--max-steps", 1]
    caches = (bench.empty_cache(), None, None)
    *cold, warm = (run(*words, settings=cache, expected=STEP_LIMIT).cpu_seconds for cache in caches)
    return min(cold) - warm


def peak_memory(bench: Bench, *command: object) -> int:
    """The most bytes that a command has resident."""
    return int(run(bench.build / "bench" / "peak", *command).output.split()[-1])


def print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows)]
    for name, *cells in rows:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="   ")
