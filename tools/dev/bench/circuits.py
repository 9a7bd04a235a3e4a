"""Proofs of circuits with dirty ancillas, beside ABC's `cec` on the same question.

ABC compares two netlists, in which each wire is an input and an output. The first is the circuit.
The second passes the dirty wires through, and computes the data without them: by the circuit on
zeroed ancillas, or where there is an `--ensure`, by what that says.
"""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from measure import Bench, peak_memory, print_table, run

Gate = tuple[str, ...]  # the controls of a NOT, and then its target
DIRTY = "anc"
MOST_REPEATS = 3  # as ABC takes seconds


@dataclass(frozen=True)
class Circuit:
    registers: dict[str, int]
    gates: list[Gate]
    incremented: str | None = None  # the register, if that is to be proved too


def wires(register: str, count: int) -> list[str]:
    return [f"{register}[{i}]" for i in range(count)]


def carry_of_adder(bits: int) -> Circuit:
    """Häner, Roetteler and Svore's top bit of a sum with a constant, which here is all ones."""
    q, anc = wires("q", bits), wires(DIRTY, bits - 1)
    toggles: list[Gate] = []
    for i in reversed(range(1, bits - 1)):
        toggles += [(q[i], anc[i]), (q[i],), (anc[i - 1], q[i], anc[i])]
    toggles += [(q[0], anc[0]), *((anc[i - 1], q[i], anc[i]) for i in range(1, bits - 1))]
    top = (anc[-1], q[-1])
    return Circuit({DIRTY: bits - 1, "q": bits}, [top, *toggles, top, (q[-1],), *toggles[::-1]])


def controlled_not(controls: int) -> Circuit:
    """Lemma 7.2 of Barenco and others."""
    c, anc = wires("ctrls", controls), wires(DIRTY, controls - 2)
    up: list[Gate] = [(c[i + 1], anc[i - 1], anc[i]) for i in range(1, controls - 2)]
    half = [(c[-1], anc[-1], "target[0]"), *up[::-1], (c[0], c[1], anc[0]), *up]
    return Circuit({DIRTY: controls - 2, "ctrls": controls, "target": 1}, half + half)


def incrementer(bits: int) -> Circuit:
    """Gidney's: subtract the ancillas and then their complement, by Takahashi's adder."""
    v, anc = wires("v", bits), wires(DIRTY, bits)
    spread: list[Gate] = [(anc[i], anc[i + 1]) for i in range(1, bits - 1)]
    add: list[Gate] = [*zip(anc[1:], v[1:]), *spread[::-1], *zip(anc, v, anc[1:])]
    for i in reversed(range(1, bits)):
        add += [(anc[i], v[i]), (anc[i - 1], v[i - 1], anc[i])]
    add += [*spread, *zip(anc, v)]
    half = [*add[::-1], *((wire,) for wire in anc)]
    return Circuit({DIRTY: bits, "v": bits}, half + half, incremented="v")


CIRCUITS: list[tuple[str, Callable[[int], Circuit], int]] = [
    ("adder", carry_of_adder, 3000),
    ("controlled NOT", controlled_not, 5000),
    ("incrementer", incrementer, 512),
]


def qasm(circuit: Circuit) -> str:
    lines = ["OPENQASM 2.0;", 'include "qelib1.inc";']
    lines += [f"qreg {name}[{count}];" for name, count in circuit.registers.items()]
    lines += [f"{'c' * (len(gate) - 1)}x {','.join(gate)};" for gate in circuit.gates]
    return "\n".join(lines) + "\n"


def blif(circuit: Circuit, gates: list[Gate], zeroed: list[str]) -> str:
    """The gates see 0 in the wires `zeroed`, and any input of such a name passes through."""
    inputs = [wire for register in circuit.registers.items() for wire in wires(*register)]
    signals = {wire: wire for wire in inputs} | {wire: "zero" for wire in zeroed}
    lines = [".model circuit", " ".join([".inputs", *inputs])]
    lines += [" ".join([".outputs", *(f"end_{wire}" for wire in inputs)]), ".names zero"]
    for number, (*controls, target) in enumerate(gates):
        lines += [" ".join([".names", *(signals[wire] for wire in controls), f"all{number}"])]
        lines += [f"{'1' * len(controls)} 1".strip()]
        # ABC is quicker if an xor is given by the rows that are 0.
        lines += [f".names all{number} {signals[target]} gate{number}", "00 0", "11 0"]
        signals[target] = f"gate{number}"
    signals |= {wire: wire for wire in zeroed}
    for wire in inputs:
        lines += [f".names {signals[wire]} end_{wire}", "1 1"]
    return "\n".join([*lines, ".end\n"])


def reference(circuit: Circuit) -> str:
    if not circuit.incremented:
        return blif(circuit, circuit.gates, wires(DIRTY, circuit.registers[DIRTY]))
    v = wires(circuit.incremented, circuit.registers[circuit.incremented])
    carry = wires("carry", len(v))
    ripple: list[Gate] = [(carry[0],), *zip(carry, v, carry[1:]), *zip(carry, v)]
    return blif(circuit, ripple, carry)


def best_seconds(bench: Bench, command: list[object], is_proof: Callable[[str], bool]) -> float:
    runs = [run(*command, cwd=bench.scratch) for _ in range(min(bench.repeats, MOST_REPEATS))]
    if not all(is_proof(done.output) for done in runs):
        sys.exit(f"bench: {command[0]} gave no proof\n{runs[0].output}")
    return min(done.cpu_seconds for done in runs)


def is_catchecks_proof(output: str) -> bool:
    report = json.loads(output)
    return bool(report["verdict"] == "holds" and report["scope"]["method"] == "proved")


def measure(bench: Bench, circuit: Circuit) -> list[str]:
    def saved(name: str, text: str) -> Path:
        (bench.scratch / name).write_text(text)
        return bench.scratch / name

    source = saved("circuit.qasm", qasm(circuit))
    catcheck: list[object] = [bench.command("catcheck"), source, "--json", "--dirty", DIRTY]
    if circuit.incremented:
        catcheck += ["--ensure", f"{circuit.incremented} += 1"]
    first = saved("circuit.blif", blif(circuit, circuit.gates, []))
    second = saved("reference.blif", reference(circuit))
    abc: list[object] = ["berkeley-abc", "-c", f"cec {first.name} {second.name}"]
    own = best_seconds(bench, catcheck, is_catchecks_proof)
    peer = best_seconds(bench, abc, lambda output: "Networks are equivalent" in output)
    sizes = [f"{sum(circuit.registers.values()):,}", f"{len(circuit.gates):,}"]
    megabytes = peak_memory(bench, *catcheck) / 1e6
    return [*sizes, f"{own:.3f}", f"{megabytes:.0f}", f"{peer:.3f}", f"{peer / own:.1f}"]


def section(bench: Bench) -> None:
    rows = [["", "wires", "gates", "catcheck s", "MB", "ABC s", "ABC / catcheck"]]
    for name, make, size in CIRCUITS:
        rows += [[name, *measure(bench, make(each))] for each in (size // 10, size)]
    print_table(rows)
