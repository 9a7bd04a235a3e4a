// Programs that are large in one direction.
#include "tests/support/shell.h"

TestSuite(scale, .timeout = 120);

Test(scale, one_jump_frees_every_third_of_many_registers) {
    enum { REGISTERS = 30000 };
    CvText text = {.ctx = ctx};
    uint64_t total = 0;
    cv_puts(&text, ".proc main\n");
    for (int i = 0; i < REGISTERS; i++)
        cv_printf(&text, "alloc r%d : %d\nmov r%d, %d\n", i, i % 23, i, i);
    cv_puts(&text, "alloc total : 64\njmp sum\n");
    for (int i = 0; i < REGISTERS; i += 3)
        cv_printf(&text, "free r%d\n", i);
    cv_puts(&text, "sum:\n");
    for (int i = 0; i < REGISTERS; i++) {
        if (i % 3) {
            cv_printf(&text, "add total, r%d\n", i);
            total += i % (1 << i % 23);
        }
    }
    cv_puts(&text, "halt total\n.end\n");
    Loaded loaded = load(assemble(text.data), "", NULL);
    Outcome outcome = run_loaded(loaded, (RunSetup){.engine = CV_ENGINE_REFERENCE});
    cr_assert_eq(outcome.result, total);
    cr_assert_str_eq(run_loaded(loaded, (RunSetup){.engine = CV_ENGINE_INTERP}).summary,
                     outcome.summary);
}

// Each call costs one bit, its return site. The step limit falls among the allocs.
Test(scale, endless_recursion_over_registers_of_no_bits_is_counted_step_by_step) {
    enum { REGISTERS = 100, CLEAN = 1 << 18 };
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".proc main\ncall down, 0\naccept\n.end\n.proc down p : 0\n");
    for (int i = 0; i < REGISTERS; i++)
        cv_printf(&text, "alloc r%d%s : 0\n", i, i % 2 ? "[3]" : "");
    cv_puts(&text, "call down, r1[2]\nret\n.end\n");
    Loaded loaded = load_with(assemble(text.data), (CvLoadRequest){.clean_limit = {true, CLEAN}});
    static const CvEngineKind engines[] = {CV_ENGINE_REFERENCE, CV_ENGINE_INTERP, CV_ENGINE_NATIVE};
    for (size_t i = 0; i < CV_COUNT(engines); i++) {
        Outcome outcome = run_loaded(loaded, (RunSetup){.engine = engines[i]});
        cr_assert(outcome.status == CV_CLEAN_OVERFLOW && outcome.peak == CLEAN);
        cr_assert_eq(outcome.steps, (uint64_t)CLEAN * (REGISTERS + 1));
        outcome = run_loaded(loaded, (RunSetup){.engine = engines[i], .max_steps = 1050});
        cr_assert(outcome.steps == 1050 && outcome.peak == 11);
    }
}

Test(scale, many_expressions_ask_for_the_same_polynomials) {
    CvText text = {.ctx = ctx};
    for (int i = 0; i < 20000; i++)
        cv_printf(&text, ".const K%d = gfpoly(%d %% 40 + 1)\n", i, i);
    cv_puts(&text, ".proc main\nout K7\nout K19967\nout K19963\naccept\n.end\n");
    cr_assert_str_eq(run_loaded(load(assemble(text.data), "", NULL), (RunSetup){0}).output,
                     "285 285 19");
}

#ifndef __SANITIZE_ADDRESS__
Test(scale, exactly_the_most_macro_uses_with_private_labels, .init = enter_sandbox,
     .fini = leave_sandbox) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".macro m0\nl:\n.endm\n");
    for (int i = 1; i <= 23; i++)
        cv_printf(&text, ".macro m%d\nm%d\nm%d\n.endm\n", i, i - 1, i - 1);
    cv_puts(&text, ".proc main\nm23\nm0\naccept\n.end\n");
    write_text("p.cas", text.data);
    expect_exit(0, CAPPED "catvm p.cas");
}

Test(scale, a_program_too_large_to_thread_still_runs, .init = enter_sandbox,
     .fini = leave_sandbox) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".cat t[9] : 8\n.proc main\nalloc i : 1\nalloc j : 1\nalloc k : 1\n");
    for (int i = 0; i < 70000; i++)
        cv_puts(&text, "mac t[i + j + k], t[i + j + k + 1], t[i + j + k + 2]\n");
    cv_puts(&text, "halt 7\n.end\n");
    write_text("p.cas", text.data);
    ASSERT_CONTAINS(expect_exit(0, "ulimit -v 90000; catvm --tape zeros --json p.cas").out,
                    "\"result\": 7");
}
#endif
