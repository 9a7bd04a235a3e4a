// A NOT with four controls, which borrows one wire in any state: Qiskit's synth_mcx_1_dirty_kg24(4).
//   catcheck mcx_dirty.qasm --dirty anc --ensure 'targ ^= all i in 0 .. 4 : ctrl[i]'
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
rccx ctrl[2],ctrl[3],ctrl[1];
x ctrl[1];
ccx anc[0],ctrl[1],targ[0];
x ctrl[1];
rccx ctrl[2],ctrl[3],ctrl[1];
