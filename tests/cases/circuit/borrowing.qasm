// A NOT with three controls that borrows a wire, and gives it back.
OPENQASM 2.0;
include "qelib1.inc";
qreg c[3];
qreg out[1];
qreg anc[1];
ccx c[2], anc[0], out[0];
ccx c[0], c[1], anc[0];
ccx c[2], anc[0], out[0];
ccx c[0], c[1], anc[0];
//> catcheck --dirty anc
//> verdict = holds
//> coverage = proved
//> peak_clean = 0
//> scope/circuit/dirty_wires = 1
//> catcheck --zeroed anc --ensure 'out ^= all i in 0 .. 3 : c[i]'
//> verdict = holds
//> peak_clean = 1
//> catcheck --dirty anc --ensure 'out[0] ^= c == 7;' --exhaustive
//> coverage = exhaustive
//> catcheck --dirty anc --ensure 'out == old(out ^ c[0] & c[1] & c[2])'
//> verdict = holds
//> catcheck --dirty anc --ensure 'out ^= c[0] & c[1], "two are enough"'
//> exit = 1
//> counterexample/reason = claim-failed
//> counterexample/wires/c = 110
//> counterexample/wrong = bit
//> counterexample/wire = out[0]
//> counterexample/claim/message has two are enough
// Data that no claim updates must come back.
//> catcheck --dirty anc --ensure 'c += 0'
//> exit = 1
//> counterexample/reason = claim-failed
//> counterexample/wires/c = 111
// A condition frees the registers that it names, but not those under `old`.
//> catcheck --dirty anc --ensure 'out <= 1'
//> verdict = holds
//> catcheck --dirty anc --ensure 'old(out) <= 1'
//> exit = 1
//> catcheck --dirty anc --dirty 'c[0-1], c[2]'
//> exit = 1
//> counterexample/reason = depends-on-borrowed
//> catcheck --dirty anc,out
//> exit = 1
//> counterexample/reason = not-restored
//> counterexample/explanation has out[0] starts as 0 and ends as 1. It is last changed at
//> counterexample/explanation has borrowing.qasm:9
//> catcheck --zeroed out
//> exit = 1
//> counterexample/reason = not-restored
//> catcheck --zeroed anc --clean 0
//> exit = 1
//> counterexample/reason = clean-overflow
//> catvm --dirty anc --set c=7 --set 'anc[0]=1'
//> wires/out = 0
//> final_wires/out = 1
//> final_wires/anc = 1
//> catvm --zeroed out --set c=0b111
//> exit = 1
//> status = not-restored
//> stderr has out[0] does not come back as 0
//> catvm --set c=7 --ensure 'out += 0'
//> exit = 8
//> stderr has the bit out[0] ends as 1, not 0
// The other circuit gets the same dirty values, on which it depends.
//> catcheck --dirty anc --against "$HERE/unfinished.qasm"
//> exit = 1
//> counterexample/reason = differs-from-plain
