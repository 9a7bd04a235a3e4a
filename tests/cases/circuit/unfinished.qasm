// It is right only if its helper starts as 0.
OPENQASM 2.0;
include "qelib1.inc";
qreg c[3];
qreg out[1];
qreg anc[1];
ccx c[0], c[1], anc[0];
ccx c[2], anc[0], out[0];
ccx c[0], c[1], anc[0];
//> catcheck --zeroed anc --against "$HERE/borrowing.qasm"
//> verdict = holds
// Of two reasons, a report gives the one that needs no claim.
//> catcheck --dirty anc --against "$HERE/borrowing.qasm" --exhaustive
//> exit = 1
//> counterexample/reason = depends-on-borrowed
//> counterexample/other_replay has --set anc=0
//> catcheck --against "$HERE/borrowing.qasm"
//> exit = 1
//> counterexample/reason = differs-from-plain
//> counterexample/wires/anc = 1
