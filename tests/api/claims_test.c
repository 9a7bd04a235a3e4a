// A broken claim, through each face of the operation `run`.
#include "tests/support/handle.h"

TestSuite(run_claims, .timeout = 60, .init = start_handle, .fini = finish_handle);

static const char program[] = "param K = 1;\n"
                              "proc main() { assert K < 3, \"<small>\"; halt K; }\n";

Test(run_claims, are_checked_by_the_c_interface) {
    open_in_memory("p.cat", program);
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    MUST(catvm_set_param(vm, "K", 3));
    cr_assert_eq(catvm_run(vm), CATVM_CLAIM_FAILED);
    cr_assert_eq(catvm_diagnostic(vm, 0)->line, 2);
    cr_assert_eq(figure_of(CATVM_RESULT), 3);
    ASSERT_CONTAINS(report_as(CATVM_HTML), "&#60;small&#62;");
    MUST(catvm_set_option(vm, "no-claims", ""));
    cr_assert_eq(catvm_run(vm), CATVM_OK);
}

Test(run_claims, are_checked_in_each_row_of_a_sweep) {
    write_text("p.cat", program);
    Shell done = expect_exit(8, "catvm p.cat --sweep K=2..4");
    ASSERT_CONTAINS(done.out, "\n2,ok,2,");
    ASSERT_CONTAINS(done.out, "\n4,claim-failed,4,");
    cr_assert(strstr(done.err, "K=3 from --sweep") && !strstr(done.err, "K=4"), "%s", done.err);
}
