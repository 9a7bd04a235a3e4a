#include "tests/support/machine.h"

TestSuite(assemble, .timeout = 60);

static const char *errors_of(const char *text) {
    cr_assert_null(try_assemble(text), "it assembled:\n%s", text);
    return diagnostics();
}

Test(assemble, several_errors_come_in_order_with_carets_and_suggestions) {
    cr_assert_str_eq(
        errors_of(".proc main\n"
                  "\talloc count : 8\n"
                  "\tjz count, don\n"
                  "\tadd cuont, 1\n"
                  "\tmvo count, (1\n"
                  "\tmvo count, 1\n"
                  "done:\thalt count\n"
                  ".end\n"),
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

Test(assemble, an_error_in_a_macro_shows_the_uses_that_led_there) {
    const char *errors = errors_of(".macro inner d\nmov d, 0\n.endm\n.macro outer\ninner "
                                   "3\n.endm\n.proc main\nouter\naccept\n.end\n");
    ASSERT_CONTAINS(errors, "test.cas:2:5: error: a size cannot be written");
    ASSERT_CONTAINS(errors, "test.cas:5:1: note: in the macro used here");
    ASSERT_CONTAINS(errors, "test.cas:8:1: note: in the macro used here");
}

#define IN_MAIN(body) ".proc main\n" body "\naccept\n.end\n"

Test(assemble, each_mistake_gets_one_error_that_names_it) {
    static const char *const cases[][2] = {
        {IN_MAIN("jmp l\nalloc x : 1\nl: out x"), "2:1: error: 'x' is live at the target"},
        {IN_MAIN("alloc x : 1\nfree x\nout x"), "4:5: error: 'x' is not live here"},
        {IN_MAIN("alloc x : 1\nfree x, x"), "'x' is not live"},
        {IN_MAIN("alloc x : 2\nout x + 1"), "'x' is not a size"},
        {IN_MAIN("alloc x[2] : 2\nout x"), "'x' is an array"},
        {IN_MAIN("alloc C : 2"), "'C' already names a size"},
        {IN_MAIN("alloc x : 1") ".cat x : 1\n", "'x' already names a size or a view"},
        {IN_MAIN("mac 1"), "is written 'mac d, a, b' (d = d + a * b)"},
        {IN_MAIN("jz 1"), "is written 'jz a, label'"},
        {IN_MAIN("ret"), "main has no caller"},
        {IN_MAIN("out 18446744073709551616"), "does not fit in 64 bits"},
        {IN_MAIN("out 0b12"), "'0b12' is not a number"},
        {IN_MAIN("out clgo2(8)"), "did you mean 'clog2'?"},
        {IN_MAIN("out min(8)"), "'min' takes 2 arguments"},
        {IN_MAIN("out 1 $"), "2:7: error: stray '$'"},
        {IN_MAIN("fail \"open"), "no closing quote"},
        {IN_MAIN("fail \"\\n\""), "only the escapes"},
        {IN_MAIN("call hlper") ".proc helper\nret\n.end\n", "did you mean 'helper'?"},
        {IN_MAIN("alloc total : 1\ncall f") ".proc f\nout totl\nret\n.end\n",
         "7:5: error: 'totl' is not defined; did you mean 'total'?"},
        {IN_MAIN("call f") ".proc f\nout K\nret\n.end\n.const K = 1\n",
         "'K' is not defined until after this use"},
        {".parm K\n" IN_MAIN(""), "did you mean '.param'?"},
        {".errors 1\n.errors 2\n" IN_MAIN(""), "already defined"},
        {".include \"idiom.cas\"\n" IN_MAIN(""), "did you mean 'idioms.cas'?"},
        {".macro m\nout 1\n" IN_MAIN(""), "does 'm' lack its '.endm'?"},
        {".proc main\njmp l\nl:\n.end\n", "no instruction follows the label 'l'"},
        {"", "there is no procedure 'main'"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *errors = errors_of(cases[i][0]);
        ASSERT_CONTAINS(errors, cases[i][1]);
        cr_assert_null(strstr(strstr(errors, "error:") + 1, "error:"), "%s", errors);
    }
}

static const char *output_of(const CvProgram *program) {
    return run_loaded(load(program, "", NULL), (RunSetup){.max_steps = 1000}).output;
}

Test(assemble, a_macro_sees_neither_the_private_names_of_its_user_nor_their_clashes) {
    const CvProgram *program = assemble(
        ".cat t : 4\n"
        ".macro show\nout i\n.endm\n"
        ".macro m\nalloc i : 4\nalloc t : 4\nmov i, 7\nshow\nout i\nfree i, t\n.endm\n" IN_MAIN(
            "alloc i : 4\nmov i, 2\nm\nm"));
    cr_assert_str_eq(output_of(program), "2 7 2 7");
    cr_assert_str_eq(output_of(assemble(cv_disassemble(ctx, program, true))), "2 7 2 7");
}

Test(assemble, equal_terms_of_an_index_are_one_term) {
    const char *text =
        IN_MAIN("alloc a[9] : 4\nalloc i : 1\nmov i, 1\nmov a[6], 5\ncall f") ".proc f\nout a[i + "
                                                                              "i + (i + 1) * 2 + i "
                                                                              "- i]\nret\n.end\n";
    cr_assert_str_eq(output_of(assemble(text)), "5");
}

Test(assemble, equal_input_terms_indexed_by_a_global_are_one_term) {
    const CvProgram *program =
        assemble(".input to[2] : 2\n"
                 ".proc f\nout a[to[g] + to[g] + to[g] + to[g] + to[1 - g]]\nret\n.end\n" IN_MAIN(
                     "alloc g : 1\nalloc a[9] : 4\nmov a[6], 5\ncall f"));
    Loaded loaded = load(program, "", "{\"to\": [1, 2]}");
    cr_assert_str_eq(run_loaded(loaded, (RunSetup){0}).output, "5");
}

Test(assemble, a_listing_keeps_every_sign_in_an_index) {
    const char *text = ".const K = 1\n.cat t[9] : 1\n" IN_MAIN(
        "alloc i : 1\nout t[i + -(-K)]\nout t[i * -(-K)]\nout t[i * -0 + -0]\nout t[-i - K]");
    const char *listing = cv_disassemble(ctx, assemble(text), false);
    cr_assert_str_eq(cv_disassemble(ctx, assemble(listing), false), listing);
}

Test(assemble, a_macro_with_no_instructions_still_has_its_labels_checked_and_placed) {
    ASSERT_CONTAINS(errors_of(".macro m\nl:\nl:\n.endm\n" IN_MAIN("m\nm")), "already defined");
    const char *text =
        ".macro mark l\nown:\nl:\n.endm\n" IN_MAIN("mark a\njmp b\nout 1\nmark b\nout 2");
    cr_assert_str_eq(output_of(assemble(text)), "2");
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
