OPENQASM 3.0;
include "stdgates.inc";
gate turn(θ) a, b { ry(θ / 2) b; cx a, b; ry(-θ / 2) b; cx a, b; gphase(pi / 8); }
gate toffoli a, b, c { h c; ctrl(2) @ z a, b, c; h c; }
qubit[2] p;
qubit[2] q;
qubit r;
bit[2] c;
turn(pi) p, q;
negctrl @ inv @ toffoli r, p[0], p[1], q[0];
pow(-2) @ sx r;
U(1.5707963267948966, 0, 2 ** -1 * tau) r;
h r;
cswap r, p, q;
barrier p, q;
c = measure q;
