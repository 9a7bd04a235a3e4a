// A NOT with four controls, whose helper wire must start as 0: Qiskit's synth_mcx_1_clean_kg24(4).
// It is right with --zeroed anc, and wrong with --dirty anc.
//   catcheck mcx_clean.qasm --dirty anc
OPENQASM 2.0;
include "qelib1.inc";
qreg ctrl[4];
qreg targ[1];
qreg anc[1];
rccx ctrl[0],ctrl[1],anc[0];
rccx ctrl[2],ctrl[3],ctrl[1];
x ctrl[1];
ccx anc[0],ctrl[1],targ[0];
x ctrl[1];
rccx ctrl[2],ctrl[3],ctrl[1];
rccx ctrl[0],ctrl[1],anc[0];
