// What a step is foreseen to write, against what the reference engine then does.
#include "tests/support/random_program.h"
#include "vm/run/footprint.h"
#include "vm/run/foresee.h"
#include "vm/run/reference.h"

TestSuite(foresee, .timeout = 120);

static uint64_t field_now(const CvState *state, const CvWrite *write) {
    const CvExtent *extent = cv_extent(state->image, write->operand);
    uint64_t offset = (uint64_t)write->element * extent->width;
    if (write->operand.kind == CV_VIEW)
        return cv_field_get(state->tape.words, extent->place + offset, extent->width);
    return cv_field_get(state->clean.words, cv_register_start(state, write->operand.id) + offset,
                        extent->width);
}

// A `loop` may jump to where its counter is no longer live.
static bool is_there(const CvState *state, const CvWrite *write) {
    const CvProgram *program = state->image->program;
    if (write->operand.kind == CV_VIEW)
        return cv_operand_width(state->image, write->operand) != 0;
    bool of_main = program->registers.items[write->operand.id].proc == program->main;
    return cv_cell_in_reach(state,
                            (CvCellId){write->operand.id, of_main ? 0 : (uint32_t)state->depth, 0});
}

Test(foresee, every_write_of_random_programs_is_foreseen) {
    uint64_t compared = 0;
    for (uint64_t seed = 0; seed < seeds(400); seed++) {
        Recipe recipe = {.tape_bits = 64,
                         .widest = seed % 2 ? 40 : 4,
                         .statements = 20,
                         .procs = seed % 3,
                         .recursion = true,
                         .rand = true,
                         .wild = seed % 5 == 0};
        Loaded loaded =
            load_with(assemble(random_program(seed, recipe)), random_request(seed, recipe));
        CvFill random = random_tape(seed);
        CvState state;
        cv_state_init(&state, loaded.image, loaded.input);
        cv_fill_into(&random, state.tape);
        state.coins = (CvStream){random, 200, 0};
        while (state.end == CV_RUNNING && state.steps < 500) {
            CvWrites writes = cv_foresee_writes(&state);
            uint64_t tape = state.tape.words[0];
            cv_reference_step(&state);
            if (!writes.count) {
                cr_assert_eq(state.tape.words[0], tape, "seed %lu", seed);
                continue;
            }
            // The two fields of a swap may overlap, and the second is written last.
            const CvWrite *last = &writes.items[writes.count - 1];
            if (state.end != CV_RUNNING ||
                (is_there(&state, last) && field_now(&state, last) != last->value))
                cr_assert_fail("seed %lu, step %lu", seed, state.steps);
            compared++;
        }
        cv_state_free(&state);
        fresh_context();
    }
    cr_assert_gt(compared, 1000);
}
