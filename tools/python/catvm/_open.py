"""The ways to come by a program."""

import pathlib
from collections.abc import Iterable
from typing import Any

from ._errors import Error, wrong_type
from ._handle import Source
from ._options import c_path, encode, is_path
from ._program import Circuit, Path, Program, Texts
from ._qiskit import FILE_NAME, QiskitCircuit, is_circuit

PROGRAMS = pathlib.Path(__file__).with_name("programs")


def _folders(include: Iterable[Path] | Path) -> tuple[bytes, ...]:
    folders = [include] if is_path(include) or not isinstance(include, Iterable) else include
    return tuple(c_path("include=", folder) for folder in folders)


def load(path: Path, *, include: Iterable[Path] | Path = ()) -> Program:
    """Reads a .cat, .cas or .cbc file. `include` has more folders to search for included files."""
    return Program(Source(c_path("load()", path), None, _folders(include)))


def compile(
    text: str, name: str = "program.cat", *, include: Iterable[Path] | Path = ()
) -> Program:
    """Compiles text in the language that the ending of `name` tells: .cat, .cas, .qasm or .kmx."""
    if not isinstance(text, str):
        raise wrong_type("compile()", "a program's text", text)
    return Program(Source(c_path("name=", name), text.encode(), _folders(include)))


def gallery(name: str) -> Program:
    """A program of the gallery, or else one of the examples. Their files are under PROGRAMS."""
    paths = {
        path.stem: path
        for folder in ("examples", "gallery")
        for path in sorted((PROGRAMS / folder).glob("*.ca[st]"))
    }
    if name not in paths:
        raise Error(f"the gallery has no program {name!r}; it has {', '.join(sorted(paths))}")
    path = paths[name]  # reports need not repeat where the package is installed
    return compile(path.read_text(encoding="utf-8"), path.name, include=path.parent)


def circuit(
    source: Circuit | Path,
    *,
    dirty: Any = None,
    zeroed: Any = None,
    ensure: Texts | None = None,
    any_phase: bool = False,
) -> Program:
    """A Qiskit circuit, or a .qasm or .kmx file, with the promise that it is to keep.

    `dirty` and `zeroed` name wires, as in "anc" or ["a", "q[3-7]"]. For a Qiskit circuit they also
    take its registers, its qubits and their numbers.
    """
    promise = {"dirty": dirty, "zeroed": zeroed, "ensure": ensure, "any_phase": any_phase}
    if isinstance(source, str) and "\n" in source:
        raise Error('circuit() takes a path; for text, use compile(text, "name.qasm")')
    if is_path(source):
        return Program(Source(c_path("circuit()", source)), promise=encode(promise))
    if not is_circuit(source):
        raise wrong_type("circuit()", "a Qiskit circuit or a path", source)
    given = QiskitCircuit(source)
    for keyword in ("dirty", "zeroed"):
        if promise[keyword] is not None:
            promise[keyword] = given.wire_names(f"{keyword}=", promise[keyword])
    return Program(Source(FILE_NAME.encode(), given.text()), promise=encode(promise))
