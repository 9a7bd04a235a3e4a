"""The progress of a long call, and Ctrl-C."""

import sys
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from types import GeneratorType
from typing import Any

from ._errors import wrong_type
from ._library import STAGES, ProgressHook

_SECONDS_BETWEEN_REPORTS = 0.1
_SECONDS_BEFORE_A_LINE = 1.0


@dataclass(frozen=True)
class Progress:
    """How far a call has come."""

    stage: str  # "running", "replaying", "checking" or "checking claims"
    done: float | None  # from 0 to 1, if that is known
    steps: int  # of the run that is under way
    runs: int  # that a sweep has finished
    seconds: float

    def __str__(self) -> str:
        parts = [self.stage]
        if self.runs:
            parts.append(f"{self.runs:,} done")
        if self.done is not None:
            parts.append(f"{self.done:.0%}")
        elif self.steps:
            parts.append(f"{self.steps:,} steps")
        return ", ".join([*parts, f"{self.seconds:.0f} s"])


ShowProgress = bool | Callable[[Progress], object] | None


def _someone_is_looking() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or "ipykernel" in sys.modules)


class Meter:
    """Shows one call's progress in the way that `progress=` asks, and clears up after it."""

    def __init__(self, show: ShowProgress) -> None:
        if not (show is None or isinstance(show, bool) or callable(show)):
            raise wrong_type("progress=", "True, False or a function", show)
        self.runs = 0
        self._show = show
        self._start = self._last = time.monotonic()
        self._line = ""

    def __enter__(self) -> "Meter":
        return self

    def __exit__(self, *exception: object) -> None:
        self._draw("")

    def tick(self, state: Any) -> None:
        now = time.monotonic()
        if now - self._last < _SECONDS_BETWEEN_REPORTS:
            return
        self._last = now
        stage = STAGES[state.stage] if state.stage < len(STAGES) else "working"
        done = state.done if state.done >= 0 else None
        progress = Progress(stage, done, state.steps, self.runs, now - self._start)
        if callable(self._show):
            self._show(progress)
        elif progress.seconds >= _SECONDS_BEFORE_A_LINE:
            if self._show or (self._show is None and _someone_is_looking()):
                self._draw(f"catvm: {progress}")

    def _draw(self, line: str) -> None:
        if line != self._line:
            # A notebook knows no code that erases a line, so spaces do it.
            covering = "\r" + line.ljust(len(self._line))
            print(covering, end="" if line else "\r", file=sys.stderr, flush=True)
            self._line = line


class Watcher:
    """Answers the library's question, many times a second, of whether to go on.

    Python raises KeyboardInterrupt at the first instruction that it runs after Ctrl-C. In a plain
    callback that comes before any `try`, and ctypes would print the exception and drop it. So the
    callback resumes a generator, which waits inside its `try`.
    """

    HOOK = ProgressHook(GeneratorType.send)

    def __init__(self) -> None:
        self.meter: Meter | None = None
        self._exception: BaseException | None = None

    def start(self) -> Generator[bool, Any, None]:
        """The data for HOOK."""
        answers = self._answer()
        next(answers)
        return answers

    def _answer(self) -> Generator[bool, Any, None]:
        while True:
            try:
                while True:
                    state = yield self._exception is None
                    if self.meter and self._exception is None:
                        self.meter.tick(state.contents)
            except GeneratorExit:
                return
            except BaseException as exception:
                self._exception = exception

    def finish(self) -> None:
        """After a call of the library, raises whatever stopped it."""
        exception, self._exception = self._exception, None
        if exception:
            raise exception
