// The phase is 1/8 of a turn where both are 1: that is the data's own affair.
OPENQASM 2.0;
include "qelib1.inc";
qreg d[2];
qreg anc[1];
cu1(pi/4) d[0], d[1];
//> catcheck --dirty anc
//> verdict = holds
//> peak_clean = 4
//> scope/circuit/rounded_angles = false
//> catcheck --dirty anc --ensure 'd += 0'
//> exit = 1
//> counterexample/reason = phase
//> counterexample/wrong = phase
//> counterexample/wires/d = 11
//> counterexample/explanation has off by 1/8 of a turn
//> catcheck --dirty anc --ensure 'd += 0' --any-phase
//> verdict = holds
// --any-phase does not let it depend on a dirty wire.
//> catcheck --dirty 'd[1]' --ensure 'anc += 0' --any-phase
//> exit = 1
//> counterexample/reason = phase
//> catcheck --dirty 'd[1]' --samples 50
//> exit = 1
//> counterexample/reason = phase
//> catcheck --dirty 'd[1]' --exhaustive
//> exit = 1
//> counterexample/reason = phase
//> catcheck --zeroed 'd[1]' --ensure 'anc += 0'
//> verdict = holds
//> catvm --set d=3
//> phase = 1/8
