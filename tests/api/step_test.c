#include <inttypes.h>

#include "tests/support/handle.h"

TestSuite(stepping, .timeout = 120, .init = start_isolated_handle, .fini = finish_handle);

// All that can be read of a run, but for the name of its status and the paused run's position.
static const char *run_so_far(CatvmStatus status) {
    cr_assert_neq(status, CATVM_ERROR, "%s", catvm_message(vm));
    const char *json = report_as(CATVM_JSON);
    CvText text = {.ctx = ctx};
    cv_printf(&text, "status %d, live %" PRIu64, status, figure_of(CATVM_LIVE_CLEAN));
    static const char *const members[] = {"/result", "/output", "/steps",
                                          "/clean",  "/cat",    "/coins_used"};
    for (size_t i = 0; i < CV_COUNT(members); i++)
        cv_printf(&text, ", %s", json_member(json, members[i]));
    for (uint64_t i = 0; i < (figure_of(CATVM_TAPE_LENGTH) + 7) / 8; i++)
        cv_printf(&text, " %02x", catvm_final_tape(vm)[i]);
    return cv_string(&text);
}

// Seeks in a random order. Each stop must look like a fresh run with that step limit.
static void seek_at_random(Dice *dice, uint64_t longest) {
    enum { STOPS = 8 };
    uint64_t steps[STOPS];
    const char *expected[STOPS];
    MUST(catvm_set_option(vm, "engine", is_thorough() ? "reference" : "interp"));
    for (int i = 0; i < STOPS; i++) {
        steps[i] = roll(dice, longest + 3);
        MUST(catvm_set(vm, CATVM_SET_MAX_STEPS, steps[i]));
        expected[i] = run_so_far(catvm_run(vm));
    }
    MUST(catvm_set_option(vm, "engine", NULL) && catvm_set_option(vm, "max-steps", NULL));
    cr_assert_eq(catvm_start(vm), CATVM_STEP_LIMIT);
    for (int i = 0; i < 3 * STOPS; i++) {
        uint64_t stop = roll(dice, STOPS);
        cr_assert_str_eq(run_so_far(catvm_seek(vm, steps[stop])), expected[stop]);
    }
}

Test(stepping, any_moment_of_a_random_program_is_that_of_a_fresh_run) {
    for (uint64_t seed = 0; seed < seeds(200); seed++) {
        Dice dice = {.seed = seed};
        open_random_run(&dice, 20000);
        MUST(catvm_run(vm) != CATVM_ERROR);
        seek_at_random(&dice, figure_of(CATVM_STEPS));
        fresh_context();
    }
}

// Long enough for the snapshots to be thinned, with calls open and output at most moments.
Test(stepping, a_long_run_is_resumed_from_snapshots) {
    open_in_memory("long.cat", "cat t[8] : 16;\n"
                               "proc f(d : 5) { if (d) { t[d % 8] += d; f(d - 1); f(d - 1); } }\n"
                               "proc main() { for i in 0 .. 20 { f(i); rand t[0]; out t[1]; } }\n");
    MUST(catvm_run(vm) != CATVM_ERROR);
    cr_assert_gt(figure_of(CATVM_STEPS), 5000000);
    seek_at_random(&(Dice){.seed = 1}, figure_of(CATVM_STEPS));
}

static const char *position(const char *member) {
    return json_member(report_as(CATVM_JSON), cv_format(ctx, "/position/%s", member));
}

Test(stepping, statements_go_forwards_and_backwards_through_the_same_moments) {
    open_in_memory("p.cat", "cat t : 8;\n"
                            "proc main() {\n"
                            "    var x : 8 = 3;\n"
                            "    x = (x + 1) * (x + 2) * x;\n"
                            "    within { t += x * x * x; }\n"
                            "    do { out t; }\n"
                            "    halt x;\n"
                            "}\n");
    CV_VEC(uint64_t) stops = {0};
    CvText lines = {.ctx = ctx};
    for (CatvmStatus status = catvm_start(vm); status == CATVM_STEP_LIMIT;
         status = catvm_step(vm, CATVM_NEXT_STATEMENT)) {
        CV_PUSH(ctx, stops, figure_of(CATVM_STEPS));
        cv_printf(&lines, "%s ", position("frames/0/line"));
    }
    cr_assert_str_eq(cv_string(&lines), "3 4 5 6 5 7 ");
    cr_assert_gt(figure_of(CATVM_STEPS), stops.count + 5);
    cr_assert_eq(figure_of(CATVM_RESULT), 60);

    cr_assert_eq(catvm_step(vm, CATVM_PREVIOUS_STATEMENT), CATVM_STEP_LIMIT);
    cr_assert_str_eq(position("frames/0/variables/0/name"), "x");
    cr_assert_str_eq(position("frames/0/variables/0/values/0"), "60");
    for (; stops.count; catvm_step(vm, CATVM_PREVIOUS_STATEMENT))
        cr_assert_eq(figure_of(CATVM_STEPS), stops.items[--stops.count]);
    cr_assert_eq(figure_of(CATVM_STEPS), 0);
}

Test(stepping, a_fault_is_a_moment_of_its_own) {
    REFUSED(catvm_seek(vm, 0) != CATVM_ERROR, "no run is paused");
    open_in_memory("p.cas", ".proc main\nalloc x : 4\ndiv x, 1, x\nhalt x\n.end\n");
    cr_assert_eq(catvm_start(vm), CATVM_STEP_LIMIT);
    cr_assert_eq(catvm_seek(vm, UINT64_MAX), CATVM_FAULT);
    cr_assert_eq(catvm_step(vm, CATVM_NEXT_INSTRUCTION), CATVM_FAULT);
    cr_assert_eq(catvm_step(vm, CATVM_PREVIOUS_INSTRUCTION), CATVM_STEP_LIMIT);
    cr_assert_str_eq(position("frames/0/line"), "3");
    cr_assert_str_eq(position("live_clean"), "4");
    cr_assert_eq(catvm_step(vm, CATVM_PREVIOUS_INSTRUCTION), CATVM_STEP_LIMIT);
    cr_assert_str_eq(position("frames/0/line"), "2");
    MUST(catvm_bound(vm));
    REFUSED(catvm_step(vm, CATVM_NEXT_STATEMENT) != CATVM_ERROR, "no run is paused");
}
