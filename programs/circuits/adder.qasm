// Cuccaro's ripple-carry adder: Qiskit's adder_ripple_c04(4).
//   catcheck adder.qasm --zeroed help --ensure 'b += a' --ensure 'cout ^= a + b > 15'
OPENQASM 2.0;
include "qelib1.inc";
gate gate_MAJ q0,q1,q2 { cx q0,q1; cx q0,q2; ccx q2,q1,q0; }
gate gate_UMA q0,q1,q2 { ccx q2,q1,q0; cx q0,q2; cx q2,q1; }
qreg a[4];
qreg b[4];
qreg cout[1];
qreg help[1];
gate_MAJ a[0],b[0],help[0];
gate_MAJ a[1],b[1],a[0];
gate_MAJ a[2],b[2],a[1];
gate_MAJ a[3],b[3],a[2];
cx a[3],cout[0];
gate_UMA a[3],b[3],a[2];
gate_UMA a[2],b[2],a[1];
gate_UMA a[1],b[1],a[0];
gate_UMA a[0],b[0],help[0];
