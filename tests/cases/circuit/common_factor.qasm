// Thirds of a turn that add up to the same on both values, and a rounded angle.
OPENQASM 2.0;
include "qelib1.inc";
qreg anc[1];
qreg d[1];
u1(2*pi/3) anc[0];
x anc[0];
u1(pi/3) anc[0];
u1(pi/3) anc[0];
x anc[0];
u1(0.7853981634) d[0];
tdg d[0];
//> catcheck --dirty anc --ensure 'd ^= 0'
//> verdict = holds
//> scope/circuit/rounded_angles = true
//> catvm --dirty anc
//> phase = 1/3
