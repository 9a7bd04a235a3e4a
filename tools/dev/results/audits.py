"""Runs the commands, and reads their audits."""

import json
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Audit:
    peak: int
    control_bits: int
    tape_bits: int
    allowed_errors: int
    steps: int

    def __str__(self) -> str:
        """No peak is shown without the control bits, which it leaves out."""
        return f"{self.peak:,} ({self.control_bits})"


@dataclass(frozen=True)
class Lab:
    commands: Path
    scratch: Path

    def file(self, suffix: str, text: str = "") -> Path:
        with tempfile.NamedTemporaryFile("w", suffix=suffix, dir=self.scratch, delete=False) as new:
            new.write(text)
        return Path(new.name)

    def run(self, command: str, *arguments: object) -> str:
        words = [str(word) for word in (self.commands / command, *arguments)]
        try:
            done = subprocess.run(words, capture_output=True, text=True)
        except OSError as error:
            sys.exit(f"results: cannot run {words[0]}: {error.strerror}")
        if done.returncode != 0:
            sys.exit(
                f"results: {shlex.join(words)} ended with status {done.returncode}\n"
                f"{done.stdout}{done.stderr}"
            )
        return done.stdout

    def audit(self, program: Path, *options: object) -> Audit:
        """Only a run that keeps its promise has status 0, so no other is ever reported."""
        report = json.loads(self.run("catvm", "--json", "--engine", "interp", *options, program))
        return Audit(
            peak=report["clean"]["peak"],
            control_bits=report["control_bits"],
            tape_bits=report["cat"]["length"],
            allowed_errors=report["cat"]["allowed"],
            steps=report["steps"],
        )

    def wrap(self, program: Path, construction: str, *options: object) -> Path:
        wrapped = self.file(".cbc")
        self.run("catwrap", construction, *options, program, "-o", wrapped)
        return wrapped
