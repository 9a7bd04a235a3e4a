// Registers whose names the machine or the lowering has a use for.
OPENQASM 2.0;
include "qelib1.inc";
qreg C[1];
qreg phase[2];
qreg mod[2];
qreg wire[1];
qreg temporary[1];
c3x C[0], phase[0], phase[1], mod[0];
s wire[0];
sdg wire[0];
//> catcheck --dirty wire --zeroed temporary --ensure 'mod ^= C && phase == 3'
//> verdict = holds
//> catcheck --zeroed C --ensure 'mod += 3 * mod mod 3'
//> verdict = holds
