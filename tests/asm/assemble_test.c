#include "tests/support/machine.h"

TestSuite(assemble, .timeout = 60);

static const char *errors_of(const char *text) {
    cr_assert_null(try_assemble(text), "it assembled:\n%s", text);
    return diagnostics();
}

Test(assemble, several_errors_come_in_order_with_carets_and_suggestions) {
    cr_assert_str_eq(
        errors_of(case_text("asm/several_errors_come_in_order_with_carets_and_suggestions.cas")),
        "test.cas:3:12: error: 'main' has no label 'don'; did you mean 'done'?\n"
        "    3 | \tjz count, don\n"
        "      | \t          ^~~\n"
        "test.cas:4:6: error: 'cuont' is not defined; did you mean 'count'?\n"
        "    4 | \tadd cuont, 1\n"
        "      | \t    ^~~~~\n"
        "test.cas:5:15: error: expected ')', not the end of the line\n"
        "    5 | \tmvo count, (1\n"
        "      | \t             ^\n"
        "test.cas:6:2: error: there is no instruction or macro 'mvo'; did you mean 'mov'?\n"
        "    6 | \tmvo count, 1\n"
        "      | \t^~~\n");
}

#define IN_MAIN(body) ".proc main\n" body "\naccept\n.end\n"

static const char *output_of(const CvProgram *program) {
    return run_loaded(load(program, "", NULL), (RunSetup){.max_steps = 1000}).output;
}

Test(assemble, a_macro_sees_neither_the_private_names_of_its_user_nor_their_clashes) {
    const CvProgram *program = assemble(
        case_text("asm/a_macro_sees_neither_the_private_names_of_its_user_nor_their_clashes.cas"));
    cr_assert_str_eq(output_of(program), "2 7 2 7");
    cr_assert_str_eq(output_of(assemble(cv_disassemble(ctx, program, true))), "2 7 2 7");
}

Test(assemble, a_listing_keeps_every_sign_in_an_index) {
    const char *text = case_text("asm/a_listing_keeps_every_sign_in_an_index.cas");
    const char *listing = cv_disassemble(ctx, assemble(text), false);
    cr_assert_str_eq(cv_disassemble(ctx, assemble(listing), false), listing);
}

Test(assemble, an_expression_that_macros_double_60_times_has_a_short_listing) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".macro m0 a\nout a\n.endm\n");
    for (int i = 1; i <= 60; i++)
        cv_printf(&text, ".macro m%d a\nm%d a + a\n.endm\n", i, i - 1);
    cv_puts(&text, IN_MAIN("m60 1"));
    const char *listing = cv_disassemble(ctx, assemble(text.data), false);
    cr_assert_lt(strlen(listing), 10000);
    cr_assert_str_eq(output_of(assemble(listing)), "1152921504606846976");
}

Test(assemble, a_listing_keeps_the_need_for_a_tape_length_that_dropped_code_caused) {
    const CvProgram *program = assemble(IN_MAIN("") ".proc unused\nret C\n.end\n");
    cr_assert(cv_names_tape_length(assemble(cv_disassemble(ctx, program, false))));
}

Test(assemble, long_chains_of_constants_and_calls_need_no_deep_recursion) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".const K0 = 0\n.proc f0\nret\n.end\n");
    for (int i = 1; i <= 30000; i++)
        cv_printf(&text, ".const K%d = K%d + 1\n.proc f%d\ncall f%d\nret\n.end\n", i, i - 1, i,
                  i - 1);
    cv_puts(&text, IN_MAIN("out K30000\ncall f30000"));
    cr_assert_str_eq(output_of(assemble(text.data)), "30000");
}
