// The Hadamard gate acts only where the control is 1.
OPENQASM 2.0;
include "qelib1.inc";
qreg c[1];
qreg t[1];
qreg anc[1];
ch c[0], t[0]; //> warning: a check of the saved program says 'violated'
//> catcheck --dirty anc
//> stderr lacks warning
//> exit = 7
//> verdict = unknown
//> counterexample = null
//> undecided has t[0] is left in superposition at
//> undecided has superposition.qasm:7
//> superposition/wires/c = 1
//> catcheck --dirty anc --exhaustive
//> stderr lacks warning
//> exit = 7
//> catcheck --dirty c --samples 20
//> stderr lacks warning
//> exit = 7
//> catcheck --zeroed c --ensure 't ^= 0'
//> stderr lacks warning
//> verdict = holds
//> catvm --set c=1
//> exit = 5
//> stderr has t[0] is left in superposition
