"""Circuits from Qiskit, which is also the judge of what they do. `make check-qiskit` runs these."""

import cmath
import math
import random
from fractions import Fraction

import pytest
from qiskit import AncillaRegister, QuantumCircuit, QuantumRegister, transpile
from qiskit.circuit import Parameter, Qubit, library
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_1_dirty_kg24, synth_mcx_n_dirty_i15

import catvm

TOFFOLI = "q[2] ^= q[0] & q[1]"


def test_the_increment_of_a_register():
    v, anc = QuantumRegister(3, "v"), AncillaRegister(1, "anc")
    circuit = QuantumCircuit(v, anc)
    for _ in range(2):
        circuit.cx(anc[0], v[2])
        circuit.ccx(v[0], v[1], anc[0])
    circuit.cx(v[0], v[1])
    circuit.x(v[0])
    for dirty in ("anc", anc, anc[0], [anc[0]], 3, -1, range(3, 4), circuit.ancillas):
        assert catvm.circuit(circuit, dirty=dirty, ensure=["v += 1"]).check().verdict == "holds"
    assert catvm.circuit(circuit, dirty=anc, ensure="v += 2").check().verdict == "violated"


def test_qiskits_own_constructions():
    mcx = "targ ^= all i in 0 .. 9 : ctrl[i]"
    assert catvm.circuit(synth_mcx_1_dirty_kg24(9), dirty="anc", ensure=mcx).check()
    assert catvm.circuit(synth_mcx_1_clean_kg24(9), zeroed="anc", ensure=mcx).check()
    report = catvm.circuit(synth_mcx_1_clean_kg24(9), dirty="anc").check()
    assert (report.counterexample.reason, report.counterexample.wires["anc"]) == (
        "depends-on-borrowed",
        1,
    )
    loose = catvm.circuit(synth_mcx_n_dirty_i15(4), dirty=[5, 6])
    assert loose.check(ensure="q[4] ^= all i in 0 .. 4 : q[i]")


def test_a_transpiled_circuit_against_its_original():
    original = synth_mcx_1_dirty_kg24(4)
    lowered = transpile(original, basis_gates=["u", "cx"], optimization_level=0)
    assert catvm.circuit(lowered, dirty="anc").check(against=original)
    lowered.t(0)
    report = catvm.circuit(lowered, dirty="anc").check(against=catvm.circuit(original))
    assert report.counterexample.reason == "phase"


def random_gate(chance):
    angle = math.pi * chance.choice([1, -1, 3]) / chance.choice([1, 2, 3, 8, 1024])
    inner = QuantumCircuit(2, name="swap", global_phase=math.pi / 4)
    inner.cx(0, 1)
    inner.s(1)
    return chance.choice(
        [
            library.YGate(),
            library.TdgGate(),
            library.RZGate(angle),
            library.RXGate(math.pi),
            library.CPhaseGate(angle, ctrl_state=chance.randrange(2)),
            library.CRZGate(angle),
            library.CYGate(),
            library.RZZGate(angle),
            library.CSwapGate(ctrl_state=chance.randrange(2)),
            library.CCXGate(ctrl_state=chance.randrange(4)),
            library.CCZGate(),
            library.RCCXGate(),
            library.RC3XGate(),
            library.C3XGate(ctrl_state=chance.randrange(8)),
            library.MCXGate(4, ctrl_state=chance.randrange(16)),
            library.MCPhaseGate(angle, 3, ctrl_state=chance.randrange(8)),
            inner.to_gate(),
            inner.to_gate().control(1),
        ]
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_run_is_a_column_of_qiskits_matrix(seed):
    chance = random.Random(seed)
    circuit = QuantumCircuit(5)
    for _ in range(6):
        gate = random_gate(chance)
        circuit.append(gate, chance.sample(range(5), gate.num_qubits))
    matrix, program = Operator(circuit).data, catvm.circuit(circuit)
    factors = []
    for start in range(32):
        audit = program.run(set={"q": start})
        phase = cmath.exp(2j * math.pi * Fraction(audit.json["phase"]))
        factors.append(matrix[audit.final_wires["q"], start] / phase)
    assert abs(factors[0]) == pytest.approx(1) and factors == pytest.approx([factors[0]] * 32)


def test_a_gate_is_not_trusted_for_its_name():
    faulty = QuantumCircuit(3, name="ccx")
    faulty.cx(0, 2)
    circuit = QuantumCircuit(3)
    circuit.append(faulty, range(3))
    assert catvm.circuit(circuit, ensure=TOFFOLI).check().verdict == "violated"


def test_registers_keep_their_names():
    names = ["A", "t", "input", "two words", "q"]
    circuit = QuantumCircuit([Qubit()], *(QuantumRegister(1, name) for name in names))
    circuit.cx(1, 2)
    circuit.x(0)
    circuit.measure_all()
    program = catvm.circuit(circuit, ensure=["t ^= A", "q_ ^= 1"])
    assert program.check()
    assert list(program.run().final_wires) == ["A", "t", "input", "two_words", "q", "q_"]


def test_a_name_that_openqasm_forbids_gains_an_underscore():
    names = ["a b", "a_b", "1st", "gate", "if", ""]
    circuit = QuantumCircuit(*(QuantumRegister(1, name) for name in names))
    circuit.x(0)
    wires = catvm.circuit(circuit).run().final_wires
    assert wires == {"a_b_": 1, "a_b": 0, "_1st": 0, "gate_": 0, "if_": 0, "_": 0}
    assert [bool(catvm.circuit(circuit, dirty=name).check()) for name in names[:3]] == [0, 1, 1]


def test_a_report_names_an_instruction_by_its_index():
    circuit = QuantumCircuit(2)
    circuit.barrier()
    circuit.x(0)
    circuit.cx(0, 1)
    report = catvm.circuit(circuit, dirty=1).check()
    assert "changed at data[2]" in report.counterexample.explanation
    assert "data[2]" in str(report) and "qasm" not in f"{report}{report.replay()}"


@pytest.mark.parametrize("halvings", [21, 40, 62])
def test_a_fine_angle_is_exact(halvings):
    circuit = QuantumCircuit(2)
    circuit.cp(math.pi / 2**halvings, 0, 1)
    assert catvm.circuit(circuit).run(set={"q": 3}).json["phase"] == f"1/{2 ** (halvings + 1)}"
    assert catvm.circuit(circuit, dirty=1).check().verdict == "violated"


def test_qubits_that_the_transpiler_moved_are_noticed():
    circuit = QuantumCircuit(3)
    circuit.swap(0, 1)
    circuit.cx(0, 2)
    with pytest.warns(catvm.Warning, match="has moved this circuit's qubits"):
        catvm.circuit(transpile(circuit, basis_gates=["cx"], optimization_level=3))
    line = [[1, 0], [0, 1], [0, 2]]
    assert catvm.circuit(transpile(circuit, coupling_map=line, optimization_level=0)).run()


def test_what_cannot_be_checked_is_refused_at_its_instruction():
    def refusal(add, **promise):
        circuit = QuantumCircuit(2, 1)
        circuit.x(0)
        add(circuit)
        circuit.cx(0, 1)
        with pytest.raises(catvm.Error) as caught:
            catvm.circuit(circuit, **promise or {"dirty": 1}).check()
        return str(caught.value)

    def branch(circuit):
        with circuit.if_test((0, 1)):
            circuit.x(0)

    assert "data[1] has 'if_else'" in refusal(branch)
    assert "data[1]" in refusal(lambda circuit: circuit.reset(0))
    assert "data[" in refusal(lambda circuit: circuit.measure(0, 0))
    assert "assign_parameters" in refusal(lambda circuit: circuit.p(Parameter("a"), 0))
    assert "two registers" in refusal(
        lambda circuit: circuit.add_register(QuantumRegister(name="b", bits=circuit.qubits))
    )
    assert "names qubit 2, but there are 2" in refusal(lambda circuit: None, dirty=2)
