// The gate of borrowing.qasm, with its registers in another order, no helper, and a phase.
OPENQASM 2.0;
include "qelib1.inc";
qreg out[1];
qreg c[3];
c3x c[0], c[1], c[2], out[0];
z c[1];
//> catcheck --dirty anc --against "$HERE/borrowing.qasm" --any-phase
//> verdict = holds
//> catcheck --dirty anc --against "$HERE/borrowing.qasm"
//> exit = 1
//> counterexample/reason = phase
//> counterexample/wires/c = 010
//> catcheck --zeroed 'anc,c[1]' --against "$HERE/borrowing.qasm"
//> verdict = holds
//> catcheck --against "$CASE"
//> verdict = holds
//> catcheck --zeroed anc --against "$HERE/unfinished.qasm" --any-phase
//> verdict = holds
