// Circuits through the commands, where one case's file is not enough.
#include "tests/support/shell.h"

TestSuite(circuit_commands, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

#define CASES "$ROOT/tests/cases/circuit/"

static const struct {
    const char *check;
    int verdict, replayed;
} checks[] = {
    {CASES "borrowing.qasm --dirty anc --ensure 'out ^= c == 7'", 0, 0},
    {CASES "borrowing.qasm --dirty anc --ensure 'out ^= c > 5'", 1, 8},
    {CASES "borrowing.qasm --dirty anc,out --ensure 'c += 1'", 1, 1},
    {CASES "borrowing.qasm --zeroed out --ensure 'c += 1'", 1, 1},
    {CASES "borrowing.qasm --dirty anc --against " CASES "unfinished.qasm", 1, 8},
    {CASES "phase_on_data.qasm --dirty 'd[1]'", 1, 8},
    {CASES "superposition.qasm --dirty anc", 7, 5},
    {CASES "thrown_away.kmx --zeroed 'q[1]'", 1, 8},
};

Test(circuit_commands, shards_merge_to_the_whole_report) {
    static const char *const coverages[] = {"--prove", "--exhaustive", "--samples 300"};
    for (size_t i = 0; i < CV_COUNT(checks); i++)
        for (size_t j = 0; j < CV_COUNT(coverages); j++) {
            const char *check = cv_format(ctx, "catcheck %s %s", checks[i].check, coverages[j]);
            const char *whole = expect_exit(checks[i].verdict, "%s", check).out;
            shell("for k in 1 2 3; do %s --shard $k/3 >$k.json; done", check);
            Shell merged = expect_exit(checks[i].verdict, "catcheck --merge 3.json 1.json 2.json");
            cr_expect_str_eq(merged.out, whole, "%s:\n%s\n%s", check, merged.out, whole);
        }
}

Test(circuit_commands, a_stored_shard_still_opens) {
    const char *report =
        expect_exit(1, "catcheck --json --merge $ROOT/tests/samples/version3-shard*").out;
    cr_expect_str_eq(json_member(report, "/counterexample/reason"), "phase");
    cr_expect_str_eq(json_member(report, "/counterexample/wires/r0"), "1");
}

Test(circuit_commands, a_replay_shows_the_fault) {
    for (size_t i = 0; i < CV_COUNT(checks); i++)
        if (checks[i].verdict)
            expect_exit(checks[i].replayed, "eval \"$(catcheck %s | sed -n 's/^replay *//p')\"",
                        checks[i].check);
}

Test(circuit_commands, a_listing_and_bytecode_are_the_same_program) {
    const char *circuit = CASES "awkward_names.qasm --dirty 'wire,mod[1]' --zeroed temporary";
    expect_exit(0, "catc -S %s >listed.cas && catc %s --ensure 'mod += 0' -o kept.cbc", circuit,
                circuit);
    const char *direct = expect_exit(0, "catvm --json --tape ones %s", circuit).out;
    const char *listed = expect_exit(0, "catvm --json --tape ones listed.cas").out;
    cr_expect_str_eq(json_member(listed, "/inout"), json_member(direct, "/inout"));
    cr_expect_str_eq(json_member(listed, "/clean/peak"), "4");
    cr_expect_str_eq(json_member(direct, "/clean/peak"), "4");
    ASSERT_CONTAINS(expect_exit(1, "catcheck kept.cbc").out, "claim-failed");
}

Test(circuit_commands, saving_says_what_a_later_check_would_miss) {
    const char *phased = CASES "phase_on_data.qasm --dirty 'd[1]'";
    Shell listed = expect_exit(0, "catc -S %s", phased);
    ASSERT_CONTAINS(listed.err, "a check of it leaves out the phase");
    ASSERT_CONTAINS(listed.out, "does not check the circuit's phase");
    cr_expect_str_eq(expect_exit(0, "catc %s -o saved.cbc", phased).err, "");
    ASSERT_CONTAINS(expect_exit(1, "catcheck saved.cbc").out, "the phase depends on");
    cr_expect_str_eq(expect_exit(0, "catc -S " CASES "ranges.qasm --zeroed 'q[4]'").err, "");
}

Test(circuit_commands, the_text_names_each_method_that_the_json_does) {
    const char *check = "catcheck $ROOT/programs/circuits/mcx_20.qasm --zeroed anc "
                        "--ensure 'targ ^= ctrl == 0xfffff'";
    const char *report = expect_exit(0, "%s --json", check).out;
    cr_assert_str_eq(json_member(report, "/scope/proof_used_diagrams"), "true");
    ASSERT_CONTAINS(expect_exit(0, "%s", check).out, "diagrams");
}

Test(circuit_commands, tape_data_names_registers) {
    write_text("wide.qasm", "OPENQASM 3; qubit[3] a; qubit[2] b; qubit[66] c;");
    write_text("values.json", "{\"a\": 6, \"b\": [1, 0], \"c\": \"0x20000000000000001\"}");
    const char *audit =
        expect_exit(0, "catvm wide.qasm --dirty 'a[1]' --tape-data values.json").out;
    ASSERT_CONTAINS(audit, "a[0] = 0\n             a[1] = 1 (dirty)\n             a[2] = 1\n");
    ASSERT_CONTAINS(audit, "b = 1\n             c = 0x20000000000000001\n");
    write_text("values.json", "{\"b\": [1, 2]}");
    ASSERT_CONTAINS(expect_exit(2, "catvm wide.qasm --tape-data values.json").err,
                    "a list of 2 bits");
}

Test(circuit_commands, their_options_are_refused_for_other_programs) {
    static const char *const misuses[] = {
        "catcheck --dirty x", "catcheck --ensure 1", "catvm --set x=1",
        "catvm --against " CASES "borrowing.qasm", "catcheck --against " CASES "borrowing.qasm"};
    for (size_t i = 0; i < CV_COUNT(misuses); i++)
        ASSERT_CONTAINS(expect_exit(2, "%s programs/examples/product.cas", misuses[i]).err,
                        "a circuit");
}

Test(circuit_commands, reports_name_wires_and_the_use_of_a_definition) {
    write_text("defined.qasm", "OPENQASM 2.0; include \"qelib1.inc\";\n"
                               "gate copy a, b { cx a, b; }\n"
                               "qreg d[100]; qreg anc[1];\n"
                               "copy d[70], anc[0];\n");
    const char *gate = "defined.qasm:4, 'copy d[70], anc[0]' (in it, defined.qasm:2, 'cx a, b')";
    const char *report = expect_exit(1, "catcheck --json defined.qasm --dirty anc").out;
    ASSERT_CONTAINS(json_member(report, "/counterexample/explanation"), "With d[70] = 1 and");
    ASSERT_CONTAINS(json_member(report, "/counterexample/explanation"), gate);
    ASSERT_CONTAINS(expect_exit(0, "catvm --trace defined.qasm").err, gate);
}
