// Gates that cancel. It is the same as no gate, and so differs from the others here.
OPENQASM 2.0;
include "qelib1.inc";
qreg c[1];
qreg t[1];
cx c[0], t[0];
cx c[0], t[0];
// The other circuit cannot be followed where c is 1.
//> catcheck --dirty anc --against "$HERE/superposition.qasm"
//> exit = 7
//> undecided has superposition.qasm:7
//> catcheck --against "$HERE/superposition.qasm"
//> exit = 2
//> stderr has the circuit that is checked has no anc[0] among its data
//> catcheck --zeroed c,anc --against "$HERE/superposition.qasm"
//> verdict = holds
//> scope/against = true
