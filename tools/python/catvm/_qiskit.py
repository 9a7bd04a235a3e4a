"""A Qiskit circuit, as the OpenQASM that the library reads.

Qiskit's own exporters will not do. They rename registers, and qasm2 takes any gate that is called
"ccx" for the standard one, so a user's faulty Toffoli would be checked as a perfect one. Here a
gate is known by its class, and any other is replaced by its definition.
"""

import importlib
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from numbers import Integral
from typing import Any

from ._errors import Error, warn, wrong_type
from ._handle import Source

FILE_NAME = "circuit.qasm"

_PLAIN_GATES = "id x y z h s sdg t tdg sx p rx ry rz u cx cz cp ccx rccx swap cswap".split()
_MULTIPLY_CONTROLLED = {"MCXGate": "x", "C3XGate": "x", "C4XGate": "x", "MCPhaseGate": "p"}
_RESERVED_WORDS = "OPENQASM include qreg creg gate opaque barrier measure reset if".split()
_FINEST_FRACTION_OF_PI = 1 << 20
_FINEST_HALVING = 1 << 62


def is_circuit(value: object) -> bool:
    return any(
        kind.__name__ == "QuantumCircuit" and kind.__module__.startswith("qiskit.")
        for kind in type(value).__mro__
    )


def name_instructions(text: str, source: Source) -> str:
    """Puts data[k] for each place in the OpenQASM of a Qiskit circuit, which no one sees."""
    if FILE_NAME not in text or source.path != FILE_NAME.encode() or source.content is None:
        return text
    lines = source.content.decode(errors="replace").split("\n")
    places = {
        f"{FILE_NAME}:{number}": comment[1]
        for number, line in enumerate(lines, 1)
        if (comment := re.search(r"// (data\[\d+\])$", line))
    }
    return re.sub(rf"{FILE_NAME}:\d+", lambda place: places.get(place[0], place[0]), text)


def _warn_of_moved_qubits(circuit: Any) -> None:
    """The transpiler may drop or add swaps, and note only in the layout where the qubits are."""
    layout = circuit.layout
    if layout is not None:
        starts = layout.initial_index_layout(filter_ancillas=True)
        if not starts == layout.final_index_layout() == list(range(len(starts))):
            warn(
                "the transpiler has moved this circuit's qubits, as its layout says; the gates are "
                "taken as they stand, so a wire may not be the qubit that you mean"
            )


def _angle(value: Any) -> str:
    """As a fraction of pi, if it is one but for the rounding of a float."""
    radians = float(value)
    if not math.isfinite(radians):
        raise Error(f"the circuit has an angle of {radians}")
    exact = Fraction(radians / math.pi)
    # A Fourier transform's pi / 2^k is finer than any near fraction, and must not become 0.
    is_halving = abs(exact.numerator) == 1 and exact.denominator <= _FINEST_HALVING
    fraction = exact if is_halving else exact.limit_denominator(_FINEST_FRACTION_OF_PI)
    if math.isclose(fraction * math.pi, radians, rel_tol=1e-15):
        return f"{fraction.numerator}*pi/{fraction.denominator}"
    return repr(radians)


class QiskitCircuit:
    """Its registers keep their names, if OpenQASM allows. Qubits in none make up the register q."""

    def __init__(self, circuit: Any) -> None:
        gates = importlib.import_module("qiskit.circuit.library")
        standard = gates.get_standard_gate_name_mapping()
        self._plain = {standard[name].base_class: name for name in _PLAIN_GATES}
        self._controlled = {getattr(gates, kind): on for kind, on in _MULTIPLY_CONTROLLED.items()}
        self._others = {standard[name].base_class: name for name in ("measure", "reset", "delay")}
        self._others[gates.Barrier] = "barrier"
        self._circuit = circuit
        _warn_of_moved_qubits(circuit)

        self._taken = {*_RESERVED_WORDS, *(reg.name for reg in circuit.qregs)}
        self._names = {reg.name: self._legal_name(reg.name) for reg in circuit.qregs}
        self._registers = [(self._names[reg.name], list(reg)) for reg in circuit.qregs]
        loose = [qubit for qubit in circuit.qubits if not circuit.find_bit(qubit).registers]
        self._registers.append((self._unused_name("q"), loose))
        self._wires = {
            qubit: f"{name}[{index}]"
            for name, qubits in self._registers
            for index, qubit in enumerate(qubits)
        }
        if sum(len(qubits) for _, qubits in self._registers) != len(self._wires):
            raise Error("the circuit has a qubit that is in two registers")
        self._measured = self._unused_name("measured")

    def _unused_name(self, name: str) -> str:
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _legal_name(self, name: str) -> str:
        legal = re.sub(r"\W|^(?=\d|$)", "_", name)
        return name if legal == name and name not in _RESERVED_WORDS else self._unused_name(legal)

    def wire_names(self, keyword: str, wires: Any) -> list[str]:
        """Of registers, qubits, their numbers in the circuit, or lists of these."""
        if isinstance(wires, str):
            return [self._names.get(wires, wires)]
        if isinstance(wires, Iterable) or wires in self._circuit.qregs:
            return [name for each in wires for name in self.wire_names(keyword, each)]
        if isinstance(wires, Integral) and not isinstance(wires, bool):
            if not -len(self._wires) <= int(wires) < len(self._wires):
                raise Error(f"{keyword} names qubit {wires}, but there are {len(self._wires)}")
            return [self._wires[self._circuit.qubits[wires]]]
        if wires in self._wires:
            return [self._wires[wires]]
        raise wrong_type(keyword, "this circuit's registers, qubits, or names or numbers", wires)

    def text(self) -> bytes:
        if self._circuit.parameters:
            raise Error("the circuit has parameters with no values; use assign_parameters")
        # Version 3 would reserve names that registers often have, such as ctrl and input.
        lines = ["OPENQASM 2.0;", 'include "qelib1.inc";']
        lines += [f"qreg {name}[{len(qubits)}];" for name, qubits in self._registers if qubits]
        if self._circuit.clbits:
            lines.append(f"creg {self._measured}[1];")
        for index, instruction in enumerate(self._circuit.data):
            wires = [self._wires[qubit] for qubit in instruction.qubits]
            place = f"data[{index}]"
            statements = self._statements(instruction.operation, wires, place)
            lines += [f"{statement};  // {place}" for statement in statements]
        return "\n".join(lines).encode()

    def _statements(self, gate: Any, wires: Sequence[str], place: str) -> Iterator[str]:
        kind = getattr(gate, "base_class", None)
        if kind in self._others:
            if self._others[kind] == "measure":
                yield f"measure {wires[0]} -> {self._measured}[0]"
            elif self._others[kind] == "reset":
                yield f"reset {wires[0]}"
        elif name := self._name_of(gate, kind):
            angles = f"({', '.join(map(_angle, gate.params))})" if gate.params else ""
            yield f"{name}{angles} {', '.join(wires)}"
        elif (definition := getattr(gate, "definition", None)) is not None:
            # A definition's global phase is left out. No control reaches it, so it is global here.
            outer = dict(zip(definition.qubits, wires))
            for inner in definition.data:
                inner_wires = [outer[qubit] for qubit in inner.qubits]
                yield from self._statements(inner.operation, inner_wires, place)
        else:
            raise Error(
                f"the circuit's {place} has {gate.name!r}, which is not defined by gates; "
                "transpile it first, unless it is control flow"
            )

    def _name_of(self, gate: Any, kind: Any) -> str | None:
        controls = range(getattr(gate, "num_ctrl_qubits", 0))
        on_one = [gate.ctrl_state >> control & 1 for control in controls]
        if kind in self._controlled:
            modifiers = "".join("ctrl @ " if is_one else "negctrl @ " for is_one in on_one)
            return modifiers + self._controlled[kind]
        return self._plain.get(kind) if all(on_one) else None
