// No register holds this angle.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[1];
u1(0.3) q[0]; //> error: the phase of 'u1' cannot be held exactly
