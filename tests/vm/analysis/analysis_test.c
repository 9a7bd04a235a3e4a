// The analyses against brute force, and against what the reference engine really does.
#include "tests/support/random_program.h"
#include "vm/analysis/borrow.h"
#include "vm/analysis/flow.h"
#include "vm/analysis/live.h"
#include "vm/analysis/operand.h"
#include "vm/ir/semantics.h"
#include "vm/run/reference.h"

TestSuite(analysis, .timeout = 200);

// Criterion's own assertions are too slow for inner loops.
#define EXPECT(condition)                     \
    do {                                      \
        if (!(condition))                     \
            cr_assert_fail("%s", #condition); \
    } while (0)

// `check` counts the cases that put it to the test.
static void on_random_programs(uint64_t (*check)(Loaded loaded)) {
    uint64_t cases = 0;
    for (uint64_t seed = 0; seed < seeds(200); seed++) {
        Recipe recipe = {.tape_bits = 12,
                         .widest = 4,
                         .statements = 4 + seed % 20,
                         .procs = seed % 3,
                         .recursion = seed % 4 == 0,
                         .wild = seed % 2};
        const CvProgram *program = assemble(random_program(seed, recipe));
        cases += check(load_with(program, random_request(seed, recipe)));
        fresh_context();
    }
    cr_assert_geq(cases, seeds(200));
}

static uint64_t check_live_ranges(Loaded loaded) {
    const CvProgram *program = loaded.image->program;
    const CvLiveRange *ranges = cv_live_ranges(ctx, program);
    for (uint32_t reg = 0; reg < program->registers.count; reg++) {
        for (uint32_t pc = 0; pc < program->code.count; pc++) {
            unsigned spans = 0;
            CV_EACH (span, ranges[reg])
                spans += span->from <= pc && pc < span->to;
            EXPECT(spans == cv_set_has(&program->sets, program->code.items[pc].live, reg));
        }
    }
    return program->registers.count;
}

Test(analysis, live_ranges_are_the_verifiers_live_sets) {
    on_random_programs(check_live_ranges);
}

static bool leads_to(const CvProgram *program, uint32_t from, uint32_t to, bool *seen) {
    if (from == CV_NONE || seen[from])
        return false;
    seen[from] = true;
    CvSuccessors edges = cv_successors(program, from);
    return from == to || leads_to(program, edges.next, to, seen) ||
           leads_to(program, edges.target, to, seen);
}

static bool has_path(const CvProgram *program, uint32_t from, uint32_t to) {
    return leads_to(program, from, to, CV_NEW(ctx, bool, program->code.count));
}

static uint64_t check_loops(Loaded loaded) {
    const CvProgram *program = loaded.image->program;
    CvLoops loops = cv_find_loops(ctx, program);
    const bool *is_target = cv_jump_targets(ctx, program);
    uint64_t headers = 0;
    for (uint32_t pc = 0; pc < program->code.count; pc++) {
        uint32_t entry = program->procs.items[program->code.items[pc].proc].first, last_latch = 0;
        bool named = false;
        EXPECT((loops.number[pc] > 0) == has_path(program, entry, pc));
        for (uint32_t from = 0; from < program->code.count; from++) {
            CvSuccessors edges = cv_successors(program, from);
            named |= edges.target == pc;
            if ((edges.next != pc && edges.target != pc) || !loops.number[from] ||
                loops.number[from] < loops.number[pc])
                continue;
            EXPECT(has_path(program, pc, from)); // a back edge closes a cycle
            last_latch = (uint32_t)cv_max(last_latch, loops.number[from]);
        }
        EXPECT(loops.last_latch[pc] == last_latch && is_target[pc] == named);
        headers += last_latch > 0;
    }
    return headers;
}

Test(analysis, back_edges_close_cycles) {
    on_random_programs(check_loops);
}

static void check_operand(const CvState *state, const uint64_t *maxima, CvOperand operand) {
    uint64_t value;
    CvWide index;
    if (!cv_peek(state, operand, &value, &index))
        return;
    CvRange range = cv_index_range_given(state->image, maxima, operand.index);
    EXPECT(value <= cv_greatest_value(state->image, maxima, operand));
    EXPECT(range.least <= index && index <= range.most);
}

static uint64_t check_run(Loaded loaded) {
    const CvImage *image = loaded.image;
    const bool *reachable = cv_reachable(ctx, image, true);
    const uint64_t *maxima = cv_register_maxima(ctx, image);
    CvState state;
    cv_state_init(&state, image, loaded.input);
    state.tape.words[0] = cv_splitmix(image->program->code.count, 0) & cv_mask(12);
    while (state.end == CV_RUNNING && state.steps < 500) {
        const CvInstr *instr = &image->program->code.items[state.pc];
        CvSuccessors edges = cv_successors_by_sizes(image, state.pc);
        EXPECT(reachable[state.pc]);
        for (uint32_t i = 0; i < instr->operand_count; i++)
            if (cv_role(instr, i) != CV_DECLARED)
                check_operand(&state, maxima, instr->operands[i]);
        cv_reference_step(&state);
        if (state.end == CV_RUNNING && instr->op != CV_CALL && instr->op != CV_RET)
            EXPECT(state.pc == edges.next || state.pc == edges.target);
    }
    uint64_t steps = state.steps;
    cv_state_free(&state);
    return steps;
}

Test(analysis, runs_stay_on_the_edges_and_within_the_ranges) {
    on_random_programs(check_run);
}

// Each value of `n` meets a test, then something between, and then two subtractions.
static const char *guarded_subtractions(Dice *dice) {
    static const char *const tests[] = {"jeq", "jne", "jlt", "jle", "jgt", "jge", "jbit"};
    static const char *const between[] = {"out n",         "out n",          "call idle",
                                          "call lower",    "call idle -> n", "swap m, n",
                                          "sub n, m, 1",   "sub m, n, 1",    "xor n, 2",
                                          "loop n, 5, on", "jbit m, 0, on",  "free n\nalloc n : 3"};
    const char *test = tests[roll(dice, CV_COUNT(tests))];
    unsigned size = (unsigned)roll(dice, 9), first = (unsigned)roll(dice, 4);
    unsigned second = (unsigned)roll(dice, 4);
    const char *way = roll(dice, 2) ? "then\njmp done" : "done";
    const char *entry = roll(dice, 8) ? "" : "jz m, then";
    return cv_format(ctx,
                     ".proc main\nalloc m : 3\nagain: alloc n : 3\nmov n, m\n%s\n%s n, %u, %s\n"
                     "then: %s\non: sub n, %u\nsub n, %u\ndone: free n\nloop m, 8, again\naccept\n"
                     ".end\n.proc idle\nret 0\n.end\n.proc lower\nmov n, 0\nret\n.end\n",
                     entry, test, size, way, between[roll(dice, CV_COUNT(between))], first, second);
}

// Gives how often a subtraction of more than 0 was vouched for.
static uint64_t check_subtractions(Loaded loaded) {
    const bool *never_borrows = cv_never_borrows(ctx, loaded.image);
    uint64_t vouched = 0;
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    for (; state.end == CV_RUNNING && state.steps < 500; cv_reference_step(&state)) {
        if (!never_borrows[state.pc])
            continue;
        const CvOperand *operands = loaded.image->program->code.items[state.pc].operands;
        uint64_t value, size = cv_size_value(loaded.image, operands[2].id);
        EXPECT(cv_peek(&state, operands[1], &value, &(CvWide){0}) && value >= size);
        vouched += size > 0;
    }
    cv_state_free(&state);
    return vouched;
}

Test(analysis, a_subtraction_that_is_said_never_to_borrow_does_not) {
    uint64_t vouched = 0, programs = seeds(4000);
    for (Dice dice = {0}; dice.seed < programs; dice.seed++) {
        vouched += check_subtractions(load(assemble(guarded_subtractions(&dice)), "", NULL));
        fresh_context();
    }
    cr_assert_gt(vouched, programs / 8);
}

static uint64_t tape_bits_named(const CvImage *image, CvOperand operand) {
    const CvExtent *view = cv_extent(image, operand);
    CvRange index = cv_index_range(image, operand.index);
    uint64_t bits = 0;
    for (uint64_t element = 0; element < cv_usable_length(image, operand); element++)
        if (index.least <= element && element <= index.most)
            bits |= cv_shl(cv_mask(view->width), view->place + element * view->width);
    return bits;
}

static uint64_t check_overlap(Loaded loaded) {
    const CvImage *image = loaded.image;
    CV_VEC(CvOperand) fields = {0};
    CV_EACH (instr, image->program->code)
        for (uint32_t i = 0; i < instr->operand_count; i++)
            if (cv_is_on(image->program, instr->operands[i], CV_CAT))
                CV_PUSH(ctx, fields, instr->operands[i]);
    uint64_t apart = 0;
    CV_EACH (a, fields) {
        CV_EACH (b, fields) {
            bool share = tape_bits_named(image, *a) & tape_bits_named(image, *b);
            EXPECT(cv_may_overlap(image, *a, *b) == share);
            apart += !share;
        }
    }
    return apart;
}

Test(analysis, fields_overlap_if_they_can_share_a_bit) {
    on_random_programs(check_overlap);
}

Test(analysis, the_opcode_table_agrees_with_the_semantics) {
    Dice dice = {1};
    for (CvOpcode op = 0; op < CV_OPCODE_COUNT; op++) {
        switch (op) {
        case CV_ANY_COMPUTATION: EXPECT(cv_class_of(op) == CV_CLASS_COMPUTE); break;
        case CV_ANY_BRANCH: EXPECT(cv_class_of(op) == CV_CLASS_BRANCH); continue;
        case CV_ANY_OTHER:
            EXPECT(cv_class_of(op) != CV_CLASS_COMPUTE && cv_class_of(op) != CV_CLASS_BRANCH);
            continue;
        }
        CvOpcode inverse = cv_opcodes[op].inverse;
        bool binary = cv_opcodes[op].form == CV_FORM_BINARY;
        for (int i = 0; inverse != CV_ONE_WAY && i < 1000; i++) {
            uint64_t d = roll(&dice, 256), a = roll(&dice, 16), b = roll(&dice, 256);
            uint64_t p = 1 + roll(&dice, 300);
            uint64_t done = cv_compute(op, d, binary ? d : a, b, p, 255) & 255;
            EXPECT((cv_compute(inverse, done, binary ? done : a, b, p, 255) & 255) == d);
        }
    }
}
