"""A program and its operations. Each signature lists the options of its command."""

import os
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

from . import _sweep
from ._errors import Error, wrong_type
from ._handle import Handle, Source
from ._library import Form
from ._options import MemoryFile, Settings, c_path, c_text, encode, is_path
from ._progress import Meter, ShowProgress
from ._qiskit import QiskitCircuit, is_circuit
from ._reports import Audit, Bound, CheckReport, Report

Path = str | os.PathLike[str]
BitString = bytes | str | Iterable[int]  # packed; or 0s and 1s, with bit 0 first
Data = Mapping[str, Any] | Path
Edges = Iterable[Any] | Path  # a networkx graph, pairs of vertices, or a file
Params = Mapping[str, Any]  # numbers, or the labels of vertices
Share = float | Fraction | str
Texts = str | Iterable[str]

_CIRCUIT_ENDINGS = (b".qasm", b".kmx")


class Circuit(Protocol):
    """Qiskit's QuantumCircuit, which the package never imports unless it is given one."""

    @property
    def qregs(self) -> Any:
        ...


class Program:
    """A catalytic program, as `load`, `compile`, `gallery`, `circuit` and `wrap` give it.

    No call leaves a setting behind. Threads that share a program take turns with it.
    """

    def __init__(
        self, source: Source, costs: Report | None = None, promise: Settings | None = None
    ) -> None:
        self._promise = promise or {}  # a circuit's, which lies under the settings of each call
        self._handle = Handle(source)
        self._is_circuit = source.path.endswith(_CIRCUIT_ENDINGS)
        if self._is_circuit and source.content is None:
            with open(source.path, "rb") as file:
                source = source._replace(content=file.read())
        self._source = source
        self.costs = costs  # of the wrapping that made it, if one did

    def __repr__(self) -> str:
        return f"<catvm.Program {os.fsdecode(self._source.path)!r}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Program, (self._source._replace(content=self._content), self.costs, self._promise)

    @cached_property
    def _content(self) -> bytes:
        """The program as it was opened, whatever has become of its files."""
        if self._is_circuit and self._source.content is not None:
            return self._source.content  # bytecode would not keep its registers
        return self._saved(Form.BYTECODE)

    def _turn(self, settings: Settings, meter: Meter) -> AbstractContextManager[Handle]:
        return self._handle.turn(self._promise | settings, meter)

    def _run(self, settings: Settings, meter: Meter) -> Audit:
        with self._turn(settings, meter) as handle:
            handle.run()
            return Audit(handle, self, settings)

    def run(
        self,
        *,
        params: Params | None = None,
        data: Data | None = None,
        graph: Edges | None = None,
        input: BitString | None = None,
        input_file: Path | None = None,
        graph_format: str | None = None,
        directed: bool = False,
        undirected: bool = False,
        renumber: bool = False,
        clean: int | None = None,
        cat: int | None = None,
        errors: int | None = None,
        tape: BitString | Path | None = None,
        tape_ones: Iterable[int] | str | None = None,
        tape_data: Data | None = None,
        seed: int | None = None,
        coins: BitString | None = None,
        witness: BitString | None = None,
        set: Mapping[str, int] | None = None,
        outcomes: BitString | None = None,
        max_steps: int | None = None,
        no_claims: bool = False,
        engine: str = "auto",
        progress: ShowProgress = None,
    ) -> Audit:
        """Runs on one tape, as `catvm` does. A fault is an audit's status, and raises nothing."""
        settings = encode(locals())
        with Meter(progress) as meter:
            return self._run(settings, meter)

    def sweep(
        self, cases: Iterable[Mapping[str, Any]], *, progress: ShowProgress = None, **shared: Any
    ) -> list[dict[str, Any]]:
        """Makes a run for each dict of options, and gives a row of figures for each.

        A key that is no option of `run` is copied into the row as a label. Options that are the
        same for all may be given as keywords.
        """
        for keyword in shared.keys() - _RUN_DEFAULTS.keys():
            raise TypeError(f"sweep() got an unexpected keyword argument {keyword!r}")
        if isinstance(cases, Mapping) or not isinstance(cases, Iterable):
            raise wrong_type("sweep()", "a list or generator of dicts", cases)
        shared = _RUN_DEFAULTS | _sweep.reusable(shared)
        rows: list[dict[str, Any]] = []
        with Meter(progress) as meter:
            for case in cases:
                if not isinstance(case, Mapping):
                    raise wrong_type("each run of sweep()", "a dict", case)
                own = {key: case[key] for key in case if key in _RUN_DEFAULTS}
                labels = {key: case[key] for key in case if key not in _RUN_DEFAULTS}
                options = _sweep.merged(shared, own)
                try:
                    audit = self._run(encode(options), meter)
                except Error as error:
                    raise _sweep.ending(error, rows) from None
                rows.append(_sweep.row_of(audit, labels, own, options["params"] or {}))
                meter.runs += 1
        return rows

    def check(
        self,
        *,
        prove: bool = False,
        exhaustive: bool = False,
        samples: int | None = None,
        all_inputs: bool = False,
        against: "Program | Path | Circuit | None" = None,
        dirty: Texts | None = None,
        zeroed: Texts | None = None,
        ensure: Texts | None = None,
        any_phase: bool = False,
        params: Params | None = None,
        data: Data | None = None,
        graph: Edges | None = None,
        input: BitString | None = None,
        input_file: Path | None = None,
        graph_format: str | None = None,
        directed: bool = False,
        undirected: bool = False,
        renumber: bool = False,
        clean: int | None = None,
        cat: int | None = None,
        errors: int | None = None,
        max_mean_errors: Share | None = None,
        max_expected_errors: Share | None = None,
        max_loss_probability: Share | None = None,
        seed: int | None = None,
        max_steps: int | None = None,
        max_branches: int | None = None,
        force: bool = False,
        solver: str | None = None,
        proof_work: int | None = None,
        proof_memory: int | None = None,
        no_claims: bool = False,
        checkpoint: Path | None = None,
        checkpoint_every: int | None = None,
        jobs: int | None = None,
        engine: str = "auto",
        progress: ShowProgress = None,
    ) -> CheckReport:
        """Checks the promise and the claims over all tapes, as `catcheck` does."""
        arguments = dict(locals())
        if isinstance(against, Program):
            arguments["against"] = against._as_file()
        elif is_circuit(against):
            arguments["against"] = MemoryFile("against.qasm", QiskitCircuit(against).text())
        elif against is not None and not is_path(against):
            raise wrong_type("against=", "a program, a Qiskit circuit or a path", against)
        settings = encode(arguments)
        with Meter(progress) as meter, self._turn(settings, meter) as handle:
            handle.check()
            return CheckReport(handle, self, settings)

    def bound(
        self,
        *,
        params: Params | None = None,
        data: Data | None = None,
        graph: Edges | None = None,
        input: BitString | None = None,
        input_file: Path | None = None,
        graph_format: str | None = None,
        directed: bool = False,
        undirected: bool = False,
        renumber: bool = False,
        cat: int | None = None,
        errors: int | None = None,
    ) -> Bound:
        """Bounds the clean bits with no run, as `catvm --bound` does. Sizes may be left open."""
        with self._turn(encode(locals()), Meter(False)) as handle:
            handle.bound()
            return Bound(handle)

    def wrap(
        self,
        construction: str,
        *,
        errors: int | None = None,
        code: str | None = None,
        lean: bool = False,
        blocks: int | None = None,
        block_bits: int | None = None,
        epsilon: float | str | None = None,
        fill: bool = False,
        reverse: bool = False,
        params: Params | None = None,
        data: Data | None = None,
        graph: Edges | None = None,
        input: BitString | None = None,
        input_file: Path | None = None,
        graph_format: str | None = None,
        directed: bool = False,
        undirected: bool = False,
        renumber: bool = False,
        clean: int | None = None,
        cat: int | None = None,
    ) -> "Program":
        """Applies "bch", "chessboard" or "tour", as `catwrap` does. The result has its `costs`."""
        with self._turn(encode(locals()), Meter(False)) as handle:
            bytecode = handle.wrap(c_text("wrap()", construction))
            return Program(Source(b"wrapped.cbc", bytecode), Report(handle))

    def _saved(self, form: Form) -> bytes:
        with self._turn({}, Meter(False)) as handle:
            return handle.save(form)

    def _as_file(self) -> MemoryFile:
        name = os.fsdecode(self._source.path) if self._is_circuit else "against.cbc"
        return MemoryFile(name, self._content)

    def assembly(self) -> str:
        """The program's listing, with its source lines as comments."""
        return self._saved(Form.ASSEMBLY_WITH_SOURCE).decode(errors="replace")

    def save(self, path: Path) -> None:
        """Writes bytecode, or assembly if the name ends in .cas."""
        name = c_path("save()", path)
        if name.endswith((b".cat", *_CIRCUIT_ENDINGS)):
            raise Error("save() writes bytecode or assembly, so end the name in .cbc or .cas")
        content = self._saved(Form.ASSEMBLY if name.endswith(b".cas") else Form.BYTECODE)
        with open(path, "wb") as file:
            file.write(content)


_RUN_DEFAULTS: dict[str, Any] = {
    keyword: default
    for keyword, default in Program.run.__kwdefaults__.items()
    if keyword != "progress"
}
