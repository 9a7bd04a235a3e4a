// An adder whose operands share one register, as a transpiled circuit's do.
OPENQASM 2.0;
include "qelib1.inc";
qreg q[5];
ccx q[0], q[2], q[3];
cx q[0], q[2];
cx q[1], q[3];
//> catcheck --dirty 'q [4]' --ensure 'q[2-3] += q[0-1]'
//> verdict = holds
//> catcheck --ensure 'q[2-3] == old(q[0-1] + q[2-3]) % 4'
//> verdict = holds
//> catcheck --zeroed 'q[1]' --ensure 'q[2-3] -= q[0-1]'
//> exit = 1
//> counterexample/explanation has does not hold: q[2-3] ends as

// A range frees no wire outside it.
//> catcheck --ensure 'q[1-2] ^= 2 * q[0]'
//> exit = 1
//> counterexample/wire = q[3]

// A difference that names a wire is still that.
//> catcheck --ensure 'q[3-1] ^= q[0-0]' --ensure 'q[4-1] ^= q[1] ^ (q[0] & q[2])'
//> verdict = holds
//> catcheck --ensure 'q[2-2] ^= q[0]'
//> exit = 2
//> stderr has a range or a difference
//> catcheck --ensure 'q[2-5] += 1'
//> exit = 2
//> stderr has there is no q[5]
