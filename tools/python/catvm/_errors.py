"""Errors and warnings."""

import os
import sys
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from types import FrameType
from typing import Any


@dataclass(frozen=True)
class Diagnostic:
    """One remark of the library. Lines and columns count from 1."""

    severity: str  # "error", "warning" or "note"
    message: str
    file: str | None = None
    line: int | None = None
    column: int | None = None


class Error(Exception):
    """A program, a file or an option cannot be used.

    `message`, `file`, `line` and `column` are those of the first error, and the last three are
    None if it has no place. `diagnostics` has every error, with its notes. If it ended a sweep,
    `rows` has those of the runs before it.
    """

    __module__ = "catvm"  # as a traceback names it

    def __init__(self, text: str, diagnostics: Sequence[Diagnostic] = ()) -> None:
        super().__init__(text)
        self.diagnostics = list(diagnostics) or [Diagnostic("error", text)]
        errors = (each for each in self.diagnostics if each.severity == "error")
        first = next(errors, self.diagnostics[0])
        self.message = first.message
        self.file = first.file
        self.line = first.line
        self.column = first.column
        self.rows: list[dict[str, Any]] = []


class Warning(UserWarning):
    """Something may not be as it was meant, but the work went on."""

    __module__ = "catvm"


def warn(text: str) -> None:
    """Warns at the line that called into the package."""
    package = os.path.dirname(__file__)
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and os.path.dirname(frame.f_code.co_filename) == package:
        frame = frame.f_back
        level += 1
    warnings.warn(text, Warning, stacklevel=level)


def wrong_type(keyword: str, wanted: str, value: object) -> TypeError:
    return TypeError(f"{keyword} takes {wanted}, not {type(value).__name__}")
