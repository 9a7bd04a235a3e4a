#include "compiler/pass/inline.h"

#include "tests/support/wrapping.h"

TestSuite(inlining, .timeout = 200);

static Outcome run_inlined(const char *text) {
    const CvProgram *program = cv_inline(ctx, assemble(text));
    cr_assert(program, "%s", diagnostics());
    return run_loaded(load(program, "", NULL), (RunSetup){.engine = CV_ENGINE_REFERENCE});
}

Test(inlining, locates_the_destination_at_the_ret) {
    Outcome outcome = run_inlined(case_text("inline/locates_the_destination_at_the_ret.cas"));

    cr_assert_eq(outcome.result, 9);
    cr_assert_str_eq(outcome.output, "0");
}

Test(inlining, a_discarded_value_still_faults) {
    Outcome outcome = run_inlined(case_text("inline/a_discarded_value_still_faults.cas"));

    cr_assert_eq(outcome.status, CV_FAULT);
}

// Each procedure calls the next so many times.
static const char *chain(unsigned depth, unsigned calls) {
    CvText text = {.ctx = ctx};
    cv_printf(&text, ".proc main\ncall p0\naccept\n.end\n");
    for (unsigned i = 0; i < depth; i++) {
        cv_printf(&text, ".proc p%u\n", i);
        for (unsigned call = 0; call < calls; call++)
            cv_printf(&text, "call p%u\n", i + 1);
        cv_printf(&text, "ret\n.end\n");
    }
    cv_printf(&text, ".proc p%u\nret\n.end\n", depth);
    return cv_string(&text);
}

Test(inlining, follows_a_very_long_chain_of_calls) {
    cr_assert_eq(run_inlined(chain(100000, 1)).result, 1);
}

Test(inlining, refuses_growth_past_the_limit_and_recursion) {
    cr_assert_null(cv_inline(ctx, assemble(chain(100, 2))));
    ASSERT_CONTAINS(diagnostics(), "'p80' is past the limit of 2^20 instructions");

    cr_assert_null(cv_inline(
        ctx, assemble(case_text("inline/refuses_growth_past_the_limit_and_recursion.cas"))));
    ASSERT_CONTAINS(diagnostics(), "'f' is recursive");
}
