"""Circuits in files. with_qiskit.py has those in memory."""

import pickle
import re
import shlex

import pytest

import catvm

ADDER = "programs/circuits/adder.qasm"
SUM = ["b += a", "cout ^= a + b > 15"]


@pytest.mark.parametrize(
    "line, promise, verdict",
    [
        ("mcx_dirty.qasm --dirty anc", dict(dirty="anc"), "holds"),
        ("mcx_clean.qasm --dirty 'anc[0],targ'", dict(dirty=["anc[0]", "targ"]), "violated"),
        (
            "adder.qasm --zeroed help --ensure 'b += a' --ensure 'cout ^= a + b > 15' --any-phase",
            dict(zeroed="help", ensure=SUM, any_phase=True),
            "holds",
        ),
        ("adder.qasm --zeroed help --ensure 'b -= a'", dict(zeroed="help", ensure="b -= a"), None),
        (
            "measured_and.kmx --ensure 'target ^= controls == 6'",
            dict(ensure="target ^= controls == 6"),
            "violated",
        ),
    ],
)
def test_a_check_is_the_commands(command, line, promise, verdict):
    name, *flags = shlex.split(line)
    path = f"programs/circuits/{name}"
    report = catvm.circuit(path, **promise).check()
    assert report.json == command("catcheck", path, *flags, "--json")
    assert report.json == catvm.load(path).check(**promise).json
    assert report.verdict == (verdict or "violated")
    assert "<pre>" in report._repr_html_()
    if report.counterexample:
        theirs = command(*shlex.split(report.counterexample["replay"]), "--json")
        assert report.replay().json == theirs
        assert report.counterexample.wires.keys() == theirs["wires"].keys()


def test_the_other_run_and_a_superposition_replay(command):
    report = catvm.circuit("programs/circuits/mcx_clean.qasm", dirty="anc").check()
    theirs = command(*shlex.split(report.counterexample["other_replay"]), "--json")
    assert report.replay(other=True).json == theirs != report.replay().json
    hadamard = catvm.compile('OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; h q[0];', "h.qasm")
    assert "superposition" in hadamard.check(dirty="q").replay().message


def test_a_run_sets_registers_and_outcomes():
    adder = pickle.loads(pickle.dumps(catvm.circuit(ADDER, zeroed="help", ensure=SUM)))
    audit = adder.run(set={"a": 13, "b": 5})
    assert audit and audit.final_wires == {"a": 13, "b": 2, "cout": 1, "help": 0}
    assert adder.run().final_wires["b"] == 0
    measured = catvm.circuit("programs/circuits/measured_and.kmx")
    outcomes = [1] * len(measured.run().json["outcomes"])
    assert set(measured.run(outcomes=outcomes).json["outcomes"]) == {"1"}


def test_a_call_overrides_the_promise_only_for_itself():
    mcx = catvm.circuit("programs/circuits/mcx_clean.qasm", dirty="anc")
    assert [bool(mcx.check()), bool(mcx.check(dirty=[], zeroed="anc")), bool(mcx.check())] == [
        False,
        True,
        False,
    ]


def test_against_takes_a_circuit():
    clean, dirty = (catvm.PROGRAMS / f"circuits/mcx_{kind}.qasm" for kind in ("clean", "dirty"))
    for other in (dirty, catvm.circuit(dirty), catvm.compile(dirty.read_text(), "other.qasm")):
        assert catvm.circuit(clean, zeroed="anc").check(against=other)
        assert not catvm.circuit(clean).check(against=other)


@pytest.mark.parametrize(
    "promise, words",
    [
        ({}, "with dirty=, zeroed=, ensure= or against="),
        (dict(dirty="a[9]"), "dirty= names"),
        (dict(dirty="a", zeroed="a"), "both dirty= and zeroed="),
        (dict(ensure="b += c"), "ensure=:1:6"),
    ],
)
def test_a_message_speaks_of_keywords(promise, words):
    with pytest.raises(catvm.Error, match=re.escape(words)):
        catvm.circuit(ADDER, **promise).check()
