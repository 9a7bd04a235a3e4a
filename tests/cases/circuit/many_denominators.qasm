// Each angle is exact, but not all of them in 64 bits.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[1];
u1(pi/1000003) q[0];
u1(pi/1000033) q[0];
u1(pi/1000037) q[0];
u1(pi/1000039) q[0]; //> error: needs a register of over 64 bits
