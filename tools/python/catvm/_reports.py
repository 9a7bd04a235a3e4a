"""What the operations give. Every figure is read from the library's JSON."""

import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _display
from ._bits import Bits, from_digits
from ._errors import Error
from ._handle import Handle
from ._library import Format
from ._options import Settings, encode
from ._progress import Meter, ShowProgress
from ._qiskit import name_instructions

if TYPE_CHECKING:
    from ._program import Program

# A plot takes a replay on the reference engine. This many steps take it about two seconds.
_MOST_STEPS_PLOTTED_UNASKED = 20_000_000
_MOST_BARS = 24  # past that, the text's own histogram, which joins bins, reads better


def _register_values(registers: dict[str, str]) -> dict[str, int]:
    return {name: int("0" + digits[::-1], 2) for name, digits in registers.items()}


class Report:
    """str() gives what the command prints."""

    def __init__(self, handle: Handle) -> None:
        self._json_text = handle.report(Format.JSON)
        self._text = handle.report(Format.TEXT)

    @cached_property
    def json(self) -> dict[str, Any]:
        """What the command prints with --json, parsed."""
        members: dict[str, Any] = json.loads(self._json_text)
        return members

    def __str__(self) -> str:
        return self._text.rstrip("\n")

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str | None:
        return _display.preformatted(str(self))


class _ReportOfRuns(Report):
    """It keeps the program and the settings, so that a run can be made again."""

    def __init__(self, handle: Handle, program: "Program", settings: Settings) -> None:
        self.message = handle.message()  # about a fault, a broken claim, or a doubtful input
        super().__init__(handle)
        self._program = program
        self._settings = settings
        self._text = name_instructions(self._text, program._source)

    def __str__(self) -> str:
        return self.message + super().__str__()

    @property
    def result(self) -> int | None:
        """The value given to `halt`, or None if there is not just one."""
        result: int | None = self.json["result"]
        return result

    @property
    def params(self) -> dict[str, int]:
        """The value of every parameter, however it was set."""
        return dict(self.json.get("scope", self.json)["params"])  # a check has them in its scope

    @property
    def control_bits(self) -> int:
        """The bits of the program counter. They are not charged, so quote them beside the peak."""
        return int(self.json["control_bits"])


class Audit(_ReportOfRuns):
    """One run on one tape. It is true if its status is "ok"."""

    def __init__(self, handle: Handle, program: "Program", settings: Settings) -> None:
        super().__init__(handle, program, settings)
        self.tape: Bits = handle.final_tape()

    def __bool__(self) -> bool:
        return self.status == "ok"

    @property
    def status(self) -> str:
        """One of ok, not-restored, clean-overflow, cat-bounds, fault, step-limit, claim-failed."""
        return str(self.json["status"])

    @property
    def output(self) -> list[int]:
        """The values given to `out`."""
        values: list[int] = self.json["output"]
        return values

    @property
    def inout(self) -> dict[str, Any]:
        """The final values of the `inout` views, in the form that tape_data= takes."""
        return dict(self.json.get("inout", {}))

    @property
    def final_wires(self) -> dict[str, int]:
        """Of a circuit, each register's value at the end."""
        return _register_values(self.json.get("final_wires", {}))

    @property
    def peak(self) -> int:
        """The most clean bits that were live at once."""
        return int(self.json["clean"]["peak"])

    @property
    def steps(self) -> int:
        return int(self.json["steps"])

    @property
    def errors(self) -> int:
        """The tape's wrong bits at the end."""
        return int(self.json["cat"]["errors"])

    def svg(self, *, progress: ShowProgress = None) -> str:
        """A figure of the run, for which it is made again."""
        return self._replayed(Format.SVG, progress)

    def html(self, *, progress: ShowProgress = None) -> str:
        """A page with every plot of the run, for which it is made again."""
        return self._replayed(Format.HTML, progress)

    def _figures(self) -> tuple[object, ...]:
        """They name no place in the source, as a pickled program knows its files by name alone."""
        ending = self.status, self.result, self.output, self.tape, self.errors
        return self.params, self.steps, self.peak, ending

    def _replayed(self, form: Format, progress: ShowProgress) -> str:
        with Meter(progress) as meter, self._program._turn(self._settings, meter) as handle:
            handle.run(again=True)
            if Audit(handle, self._program, self._settings)._figures() != self._figures():
                raise Error("the run cannot be made again, as a file that it read has changed")
            return handle.report(form)

    def _plot(self) -> str:
        if self.steps > _MOST_STEPS_PLOTTED_UNASKED:
            return _display.note("This run is long, so it is plotted only by .svg() or .html().")
        try:
            return _display.image(self.svg(), "Clean bits and wrong tape bits over the run")
        except Error as error:
            return _display.note(f"There is no plot: {error.message}.")

    def _repr_html_(self) -> str:
        return _display.preformatted(str(self)) + self._plot()


@dataclass(frozen=True)
class Counterexample:
    """What breaks the promise. A member that does not apply is None."""

    reason: str
    explanation: str
    tape: Bits | None = None
    other_tape: Bits | None = None  # on which the answer differs
    input: Bits | None = None
    coins: Bits | None = None
    witness: Bits | None = None
    outcomes: Bits | None = None  # of a circuit's measurements
    wires: dict[str, int] | None = None  # each of a circuit's registers at the start
    json: dict[str, Any] = field(default_factory=dict, repr=False)

    def __getitem__(self, member: str) -> Any:
        return self.json[member]


class CheckReport(_ReportOfRuns):
    """What a check found. It is true if its verdict is "holds"."""

    def __str__(self) -> str:
        # The commands could name programs and graphs that are only in memory.
        text = re.sub(r"(?m)^(replay +)catvm .*", r"\1.replay()", super().__str__())
        return re.sub(r"(?m)^(and +)catvm .*", r"\1.replay(other=True)", text)

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    @property
    def verdict(self) -> str:
        """One of holds, violated, unknown. Read it together with the coverage."""
        return str(self.json["verdict"])

    @property
    def coverage(self) -> str:
        """One of proved, exhaustive, sampled."""
        return str(self.json["coverage"])

    @cached_property
    def counterexample(self) -> Counterexample | None:
        found = self.json["counterexample"]
        return None if found is None else self._parsed(found)

    def _parsed(self, found: dict[str, Any]) -> Counterexample:
        names = ("tape", "other_tape", "input", "coins", "witness", "outcomes")
        bits = {name: from_digits(found[name]) for name in names if found.get(name) is not None}
        values = _register_values(found["wires"]) if "wires" in found else None
        explanation = name_instructions(found["explanation"], self._program._source)
        return Counterexample(found["reason"], explanation, **bits, wires=values, json=found)

    def replay(self, *, other: bool = False, progress: ShowProgress = None) -> Audit:
        """Runs the counterexample, or the values that leave a circuit's wire in superposition.

        Where two runs disagree, `other` gives the second.
        """
        return self._replay(other, {}, progress)

    def _replay(self, other: bool, limits: Settings, progress: ShowProgress) -> Audit:
        members = self.json["counterexample"] or self.json.get("superposition")
        if not members or not members["replay"]:
            raise Error("this report has no counterexample that can be run")
        found = self._parsed(members)
        tape = found.other_tape if other else found.tape
        if tape is None:
            raise Error("this counterexample is one run, so it has no other")
        settings = self._settings | limits
        start: dict[str, Any] = {"tape": tape, "coins": found.coins, "witness": found.witness}
        if found.input is not None:  # it takes the place of whatever gave the sizes
            settings = {key: settings[key] for key in settings if key[1] not in _INPUT_SETTINGS}
            start |= {"input": found.input, "params": self.params}
        with Meter(progress) as meter:
            return self._program._run(settings | encode(start), meter)

    def _repr_html_(self) -> str:
        page = _display.preformatted(str(self))
        if self.counterexample:
            limits = encode({"max_steps": _MOST_STEPS_PLOTTED_UNASKED + 1})
            try:
                audit = self._replay(False, limits, None)
            except Error:
                return page
            return page + _display.note("The counterexample's run:") + audit._plot()
        bins = self.json["histogram"]
        return page + _display.histogram(bins) if 1 < len(bins) <= _MOST_BARS else page


_INPUT_SETTINGS = "data graph graph-format directed undirected renumber input-file".split()


class Formula(str):
    """A size expression, which a notebook shows as mathematics."""

    latex: str

    def _repr_latex_(self) -> str:
        return self.latex


class Bound(Report):
    """The most clean bits that any path through the program's text could hold."""

    def __init__(self, handle: Handle) -> None:
        super().__init__(handle)
        self.latex = handle.report(Format.LATEX)  # a sentence for a paper

    @property
    def bits(self) -> int | None:
        """None while a size is open."""
        bits: int | None = self.json["bound"]
        return bits

    @property
    def formula(self) -> Formula | None:
        """In the sizes that were left open. If it is None, the report says why."""
        if self.json["formula"] is None:
            return None
        formula = Formula(self.json["formula"])
        formula.latex = _display.formula_alone(self.latex)
        return formula

    def _repr_html_(self) -> None:
        """There is none, since a notebook would prefer it to the mathematics."""

    def _repr_latex_(self) -> str | None:
        return _display.bound_for_mathjax(self.latex) if self.formula else None
