// catcheck --prove on large circuits, with no solver and work in proportion to their gates.
#include "tests/support/shell.h"

TestSuite(prove_circuits, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 300);

#define PROVE "catcheck --prove --solver none --proof-work 20000000 --json circuit.qasm "

// Barenco's NOT with 1,000 controls. `gate` is ccx, or rccx, whose phases cancel only at the end.
static void write_ladder(const char *gate) {
    expect_exit(0,
                "awk -v g=%s 'function step(i) { print g, \"c[\" i + 1 \"],anc[\" i - 1 \"],anc[\" "
                "i \"];\" } BEGIN { print \"OPENQASM 2.0; include \\\"qelib1.inc\\\"; "
                "qreg anc[998]; qreg c[1000]; qreg t[1];\"; for (half = 0; half < 2; half++) { "
                "print \"ccx c[999],anc[997],t[0];\"; for (i = 997; i > 0; i--) step(i); "
                "print g, \"c[0],c[1],anc[0];\"; for (i = 1; i < 998; i++) step(i) } }' "
                ">circuit.qasm",
                gate);
}

#define LADDER PROVE "--dirty anc --ensure 't ^= all i in 0 .. 1000 : c[i]'"

Test(prove_circuits, a_ladder_with_and_without_phases) {
    static const char *const gates[] = {"ccx", "rccx"};
    for (size_t i = 0; i < CV_COUNT(gates); i++) {
        write_ladder(gates[i]);
        const char *report = expect_exit(0, LADDER).out;
        cr_assert_str_eq(json_member(report, "/scope/proof_used_diagrams"), "true", "%s", report);
    }
}

// It shows only if that control is 0 and all the others are 1.
Test(prove_circuits, a_ladder_that_skips_a_control_is_refuted) {
    write_ladder("ccx");
    expect_exit(0, "sed -i.old 's/^ccx c\\[500\\],/cx /' circuit.qasm");
    const char *report = expect_exit(1, LADDER).out;
    cr_assert_str_eq(json_member(report, "/counterexample/reason"), "claim-failed", "%s", report);
}
