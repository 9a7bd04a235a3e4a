// Options that make no sense for this circuit.
OPENQASM 2.0;
include "qelib1.inc";
qreg a[2];
qreg anc[3];
cx a[0], a[1];
//> catcheck
//> exit = 2
//> stderr has the circuit has a[2] and anc[3]
//> catcheck --any-phase
//> exit = 2
//> stderr has say what to check
//> catcheck --dirty ancilla
//> exit = 2
//> stderr has there is no register 'ancilla'
//> catcheck --dirty 'anc[1-3]'
//> exit = 2
//> stderr has --dirty names anc[3], but 'anc' has 3 wires
//> catcheck --zeroed 'anc[2-1]'
//> exit = 2
//> stderr has --zeroed takes wires such as
//> catcheck --dirty anc,
//> exit = 2
//> stderr has --dirty takes wires such as
//> catcheck --dirty anc --zeroed 'anc[1]'
//> exit = 2
//> stderr has anc[1] is named by both
//> catcheck --dirty anc --no-claims
//> exit = 2
//> stderr has no --no-claims
//> catcheck --dirty anc --errors 1
//> exit = 2
//> stderr has no --errors
//> catcheck --against "$ROOT/programs/examples/product.cas"
//> exit = 2
//> stderr has only against a .qasm or .kmx file
//> catcheck --ensure 'a += b'
//> exit = 2
//> stderr has --ensure:1:6: error: there is no register 'b'
//> catcheck --ensure 'a +='
//> exit = 2
//> stderr has --ensure:1:5: error:
//> catcheck --ensure 'a[1] ^= a[0]; a += 1'
//> exit = 2
//> stderr has --ensure:1:15: error:
//> catcheck --ensure 'all i in 0 .. 3 : a[i]'
//> exit = 2
//> stderr has there is no a[2]
//> catcheck --ensure 'all i in 0 .. anc : i'
//> exit = 2
//> stderr has depends on no wire
//> catcheck --ensure 'all i in 0 .. 1 << 60 : a[0]'
//> exit = 2
//> stderr has past the limit
//> catcheck --ensure 'a == 1 << (1 << 50)'
//> exit = 2
//> stderr has past the limit
//> catcheck --ensure 'a == f(1)'
//> exit = 2
//> stderr has can call only old
//> catvm --set a=4
//> exit = 2
//> stderr has 'a' has 2 wires, too few for a value of 3 bits
//> catvm --set a
//> exit = 2
//> stderr has --set takes wires and a number
//> catvm --zeroed anc --set anc=2
//> exit = 2
//> stderr has anc[1] always starts as 0
//> catvm --cat 4
//> exit = 2
//> stderr has the circuit needs 5
//> catvm --outcomes 1
//> exit = 2
//> stderr has the circuit has 0 measurements
