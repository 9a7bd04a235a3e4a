// Reports speak of a wide integer as the text does, though the machine has only its words.
#include "tests/support/handle.h"

TestSuite(wide_reports, .timeout = 60, .init = start_handle, .fini = finish_handle);

#define BIG "340282366920938463463374607431768211461" // 2^128 + 5
#define BIG_PLUS_1 "340282366920938463463374607431768211462"
#define HEADING \
    "param L = 130;\ncat R[2][2] : wide L;\nproc main() {\nvar v[2] : wide L;\nv[1] = " BIG ";\n"

static const char *audit_of(const char *statements, const char *flags) {
    write_text("p.cat", cv_format(ctx, HEADING "%s\n}\n", statements));
    return shell("catvm --tape zeros %s p.cat 2>&1", flags).out;
}

Test(wide_reports, a_variable_is_one_line_of_the_audit) {
    const char *audit = audit_of("", "--json");
    cr_assert_str_eq(json_member(audit, "/clean/registers/0/name"), "v");
    cr_assert_str_eq(json_member(audit, "/clean/registers/0/bits"), "260");
}

Test(wide_reports, a_trace_and_a_cause_name_elements) {
    const char *report = audit_of("within { R[0][1] += v[1]; } do { v[1] += 1; }", "--trace");
    ASSERT_CONTAINS(report, "-> v[1] = " BIG_PLUS_1);
    ASSERT_CONTAINS(report, "-> R[0][1] = " BIG);
    ASSERT_CONTAINS(report, "did not put back 'R[0][1]'");
    ASSERT_CONTAINS(report, "'v[1]', which the first reads");
    ASSERT_CONTAINS(audit_of("var i : 2 = 3;\nv[i] += 1;", ""),
                    "index 3 is outside 'v', which has 2 elements");
}

Test(wide_reports, a_ref_can_be_watched_and_gives_its_name) {
    write_text("p.cat", "cat R[2][2] : 130;\n"
                        "proc fill(ref row, ref to) { to = " BIG "; row[1] ^= to; }\n"
                        "proc main() { var v[2] : 130; fill(R[1], v[1]); }\n");
    const char *row = shell("catvm --tape zeros --watch row p.cat 2>&1").out;
    ASSERT_CONTAINS(row, "-> row[1] (R[1][1]) = 5\n");
    ASSERT_CONTAINS(row, "-> row[1] (R[1][1]) = " BIG);
    const char *to = shell("catvm --tape zeros --watch to p.cat 2>&1").out;
    ASSERT_CONTAINS(to, "-> to (v[1]) = 5\n");
    ASSERT_CONTAINS(to, "-> to (v[1]) = " BIG);
}

Test(wide_reports, a_claim_shows_the_values_that_it_compared) {
    ASSERT_CONTAINS(audit_of("assert R[1][0] == v[1];", "--json"), "R[1][0] is 0, v[1] is " BIG);
    ASSERT_CONTAINS(audit_of("{ ensure R[1][1] += v[1] + 1; R[1][1] += v[1]; }", "--json"),
                    "R[1][1] is " BIG ", the claimed value is " BIG_PLUS_1);
    ASSERT_CONTAINS(audit_of("{ restores v; v[1] += 1; }", "--json"),
                    "that field is " BIG_PLUS_1 ", its old value is " BIG);
}

Test(wide_reports, a_paused_run_has_whole_values) {
    open_in_memory("p.cat", HEADING "var after : 3 = 6;\nout after;\nout after;\n}\n");
    cr_assert_eq(catvm_start(vm), CATVM_STEP_LIMIT);
    for (int statement = 0; statement < 4; statement++)
        cr_assert_eq(catvm_step(vm, CATVM_NEXT_STATEMENT), CATVM_STEP_LIMIT);
    ASSERT_CONTAINS(report_as(CATVM_JSON),
                    "[{\"name\": \"v\", \"bits\": 260, \"length\": 2, \"values\": [\"0\", \"" BIG
                    "\"]}, {\"name\": \"after\", \"bits\": 3, \"length\": null, \"values\": [6]}]");
}
