// Proofs by summaries against every tape, and their parts against the machine's own arithmetic.
#include "check/prove/summary.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "vm/ir/semantics.h"

TestSuite(prove_summaries, .timeout = 600);

typedef struct {
    unsigned holding, summarised, for_all_inputs, violating;
} Shares;

static bool figures_agree(const CvFindings *proof, const CvTally *exact) {
    const CvTally *found = &proof->tally;
    bool has_range = found->least_result <= found->most_result;
    return (proof->proof.errors_are_bound ? found->errors >= exact->errors
                                          : found->errors == exact->errors) &&
           (proof->proof.peak_is_bound ? found->peak >= exact->peak : found->peak == exact->peak) &&
           (!has_range || (found->least_result == exact->least_result &&
                           found->most_result == exact->most_result));
}

// No trial tape stands between a wrong summary and a wrong verdict, unless the program draws.
static void compare(CvCheck check, const char *text, uint64_t seed, Shares *shares) {
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 300000;
    check.always_summarises = true;
    check.collects_eagerly = seed % 3 == 0;
    CvFindings proof = run_check(check);
    bool holds = !proof.tally.doubts && !proof.counterexample.violation;
    if (holds || proof.counterexample.violation)
        cr_assert_str_eq(verdict_of(&proof), verdict_of(&truth), "seed %lu\n%s", seed, text);
    cr_assert(!holds || figures_agree(&proof, &truth.tally), "seed %lu\n%s", seed, text);
    shares->violating += truth.counterexample.violation != CV_NO_VIOLATION;
    shares->holding += holds;
    shares->summarised += holds && proof.proof.summaries_used;
    shares->for_all_inputs += holds && proof.proof.summaries_used && check.all_inputs;
}

// Each program is allowed just the errors, clean bits and steps that it needs, or fewer.
Test(prove_summaries, never_contradict_every_tape) {
    Shares shares = {0};
    uint64_t count = seeds(1200);
    for (uint64_t seed = 0; seed < count; seed++) {
        Dice dice = {seed};
        Recipe recipe = {.tape_bits = 6 + seed % 2,
                         .widest = seed % 4 ? 2 + seed % 7 : 64,
                         .statements = 6 + seed % 11,
                         .procs = 2 + seed % 3,
                         .recursion = roll(&dice, 2),
                         .wild = seed % 7 == 0,
                         .inout_bits = roll(&dice, 3) ? 0 : (unsigned)roll(&dice, 5),
                         .assumes = !roll(&dice, 6),
                         .claims = !roll(&dice, 3)};
        bool all_inputs = !roll(&dice, 5);
        if (all_inputs) {
            recipe.tape_bits = 5;
            recipe.input_bits = 4;
        }
        const char *text = random_program(seed, recipe);
        CvProgram *program = assemble_with_claims(text);
        CvLoadRequest request = random_request(seed, recipe);
        request.allowed_errors = (CvGiven){true, recipe.tape_bits};
        program->varies = seed % 5;
        CvCheck check = check_of(load_with(program, request));
        check.all_inputs = all_inputs;
        check.max_steps = 2000;
        CvTally needed = run_check(check).tally;
        request.allowed_errors.value = needed.errors - (needed.errors && !roll(&dice, 5));
        request.clean_limit = (CvGiven){true, needed.peak - (needed.peak && !roll(&dice, 8))};
        check = check_of(load_with(program, request));
        check.all_inputs = check.input_is_unknown = all_inputs;
        check.max_steps = roll(&dice, 6) ? 2000 : 1 + roll(&dice, 80);
        compare(check, text, seed, &shares);
        fresh_context();
    }
    cr_log_info("proved %u, %u of them with summaries; %u are wrong", shares.holding,
                shares.summarised, shares.violating);
    cr_assert(shares.summarised > count / 10 && shares.violating > count / 8);
    cr_assert(shares.for_all_inputs > count / 60);
}

// It mixes the tape, two globals and its argument, and calls the procedures before it.
static const char *tangled_body(Dice *dice, unsigned callees) {
    static const char *const places[] = {"a", "b", "c", "g", "h", "n"};
    static const char *const ops[] = {"add", "xor", "mov", "swap"};
    const char *text = "";
    for (uint64_t i = 0, count = 2 + roll(dice, 3); i < count; i++) {
        uint64_t first = roll(dice, 6), second = (first + 1 + roll(dice, 5)) % 6;
        const char *op = ops[roll(dice, 4)], *to = places[first], *from = places[second];
        if (!roll(dice, 4))
            text = cv_format(ctx, "%s jlt %s, 2, skip%lu\n", text, places[roll(dice, 6)], i);
        if (callees && roll(dice, 2))
            text = cv_format(ctx, "%s call p%lu, %s -> %s\n", text, roll(dice, callees), from, to);
        else
            text = cv_format(ctx, "%s %s %s, %s\n", text, op, to, from);
        text = cv_format(ctx, "%sskip%lu:\n", text, i);
    }
    return text;
}

// The result mixes the whole state after each call, so nearly any mistake moves its range.
static const char *tangled_program(Dice *dice) {
    const char *text = ".varies\n.errors 6\n.cat a : 2\n.cat b : 2\n.cat c : 2\n.proc main\n"
                       " alloc g : 2\n alloc h : 2\n alloc mix : 16\n";
    for (unsigned i = 0; i < 4; i++) {
        uint64_t g = roll(dice, 3), h = roll(dice, 3), n = roll(dice, 2);
        text = cv_format(ctx, "%s mov g, %lu\n mov h, %lu\n call p2, %lu -> h\n", text, g, h, n);
        for (const char *place = "abcgh"; *place; place++)
            text = cv_format(ctx, "%s mul mix, 12345\n add mix, %c\n", text, *place);
    }
    text = cv_format(ctx, "%s halt mix\n.end\n", text);
    for (unsigned i = 0; i < 3; i++)
        text =
            cv_format(ctx, "%s.proc p%u n : 2\n%s ret n\n.end\n", text, i, tangled_body(dice, i));
    return text;
}

Test(prove_summaries, tell_calls_apart_by_all_that_their_callees_touch) {
    Shares shares = {0};
    uint64_t count = seeds(200);
    for (uint64_t seed = 0; seed < count; seed++) {
        const char *text = tangled_program(&(Dice){seed});
        compare(check_of(load(assemble(text), NULL, NULL)), text, seed, &shares);
        fresh_context();
    }
    cr_log_info("proved %u with summaries", shares.summarised);
    cr_assert(shares.summarised > count / 2);
}

enum { UNKNOWNS = 3, STEPS = 8 };

typedef struct {
    CvSym sym;
    uint64_t number; // at one value of the tape's unknowns
} Value;

static void start_terms(CvTerms *terms, CvCone *cone, jmp_buf *escape, uint32_t largest_expanded) {
    static CvCancel never;
    *terms = (CvTerms){.largest_expanded = largest_expanded,
                       .work_left = UINT64_MAX,
                       .bytes_left = UINT64_MAX,
                       .cancel = &never,
                       .escape = escape,
                       .spare_cone = cone};
    static CvEntry stack[1 << 20];
    cv_terms_init(terms, ctx, stack);
}

// Extends `values`, of which UNKNOWNS are given, by STEPS random operations.
static void combine(CvTerms *terms, Dice *dice, unsigned usual_width, Value values[]) {
    static const CvOpcode ops[] = {CV_ADD,   CV_SUB,    CV_MUL, CV_MAC, CV_XOR, CV_XOR,
                                   CV_AND,   CV_OR,     CV_SHL, CV_SHR, CV_JEQ, CV_JLT,
                                   CV_GFMUL, CV_MODMAC, CV_MOD, CV_DIV};
    for (unsigned count = UNKNOWNS; count < UNKNOWNS + STEPS; count++) {
        CvOpcode op = ops[roll(dice, CV_COUNT(ops))];
        unsigned width = roll(dice, 4) ? usual_width : 1 + (unsigned)roll(dice, 8);
        Value d = values[roll(dice, count)], a = values[count - 1 - roll(dice, 2)];
        Value b = values[roll(dice, count)];
        if (op == CV_MOD || op == CV_DIV || !roll(dice, 5))
            b.sym = cv_known(b.number = 1 + roll(dice, 7));
        uint64_t p = 11, mask = cv_mask(width);
        CvSym operands[] = {cv_low_bits(terms, d.sym, width), a.sym, b.sym, cv_known(p)};
        values[count] =
            cv_is_jump(op)
                ? (Value){cv_sym_is_taken(terms, op, a.sym, b.sym),
                          cv_is_taken(op, a.number, b.number)}
                : (Value){cv_sym_compute(terms, op, operands, width),
                          cv_compute(op, d.number & mask, a.number, b.number, p, mask) & mask};
    }
}

static CvSym argument_for(void *data, const CvFormula *unknown) {
    return ((const CvSym *)data)[unknown->ring.modulus - CV_FIRST_CALLER_ARGUMENT];
}

static uint64_t value_at(CvTerms *terms, CvSym a, const Value tape[]) {
    if (!a.term)
        return a.number;
    CvCone *cone = terms->spare_cone;
    cv_open_cone(cone, terms, a.term);
    CV_EACH (unknown, cone->unknowns) {
        cr_assert_eq((*unknown)->sources, CV_FROM_BORROWED);
        cone->values[(*unknown)->id] = tape[(*unknown)->ring.modulus].number;
    }
    return cv_evaluate_cone(cone);
}

static void substitute_at_random(CvTerms *terms, uint64_t seed) {
    Dice dice = {seed};
    unsigned width = seed % 8 ? 1 + seed % 5 : 64;
    Value caller[UNKNOWNS + STEPS], callee[UNKNOWNS + STEPS];
    CvSym arguments[UNKNOWNS];
    for (unsigned i = 0; i < UNKNOWNS; i++)
        caller[i] =
            (Value){cv_unknown(terms, CV_FROM_BORROWED, i, width), roll(&dice, 0) & cv_mask(width)};
    combine(terms, &dice, width, caller);
    for (unsigned i = 0; i < UNKNOWNS; i++) {
        Value given = caller[roll(&dice, UNKNOWNS + STEPS)];
        arguments[i] = cv_low_bits(terms, given.sym, width);
        callee[i] = (Value){cv_unknown(terms, CV_FROM_CALLER, CV_FIRST_CALLER_ARGUMENT + i, width),
                            given.number & cv_mask(width)};
    }
    combine(terms, &dice, width, callee);
    CvSubstitution substitution = {.terms = terms};
    cv_begin_substitution(&substitution, argument_for, arguments);
    for (unsigned i = 0; i < UNKNOWNS + STEPS; i++) {
        CvSym value = cv_substitute(&substitution, callee[i].sym);
        cr_assert_eq(value_at(terms, value, caller), callee[i].number, "seed %lu", seed);
        cr_assert_leq(callee[i].number, cv_most(value), "seed %lu", seed);
    }
}

// `body` must not lose track.
static void with_terms(void (*body)(CvTerms *, uint64_t), uint64_t seed) {
    CvTerms terms;
    CvCone cone = {0};
    jmp_buf escape;
    start_terms(&terms, &cone, &escape, seed % 3 ? 64 : 1);
    if (setjmp(escape))
        cr_assert_fail("seed %lu lost track", seed);
    body(&terms, seed);
    cv_close_cone(&cone);
    fresh_context();
}

Test(prove_summaries, substitution_keeps_values) {
    for (uint64_t seed = 0; seed < seeds(3000); seed++)
        with_terms(substitute_at_random, seed);
}

static unsigned ruled_out_by_cases, left_open;

// The bit asks whether an index is one number, and the index plus a shift another. Its unknowns are
// of two bits, but a wide one that changes nothing keeps enumeration from settling it.
static void rule_out_at_random(CvTerms *terms, uint64_t seed) {
    Dice dice = {seed};
    uint64_t factors[2][UNKNOWNS], wanted[2];
    CvSym bit = cv_bit_not(
        terms, cv_equal(terms, cv_unknown(terms, CV_FROM_CALLER, UNKNOWNS, 64), cv_known(5)));
    for (unsigned side = 0; side < 2; side++) {
        CvSym index = cv_known(side);
        for (unsigned i = 0; i < UNKNOWNS; i++) {
            factors[side][i] = side && roll(&dice, 6) ? factors[0][i] : roll(&dice, 4);
            index = cv_sum_add(terms, cv_word_ring(2), index, factors[side][i],
                               cv_unknown(terms, CV_FROM_CALLER, i, 2));
        }
        wanted[side] = roll(&dice, 4);
        bit = cv_both(terms, bit, cv_equal(terms, index, cv_known(wanted[side])));
    }
    bool happens = false;
    for (uint64_t tape = 0; tape < 1U << 2 * UNKNOWNS; tape++) {
        uint64_t index[] = {0, 1};
        for (unsigned i = 0; i < 2 * UNKNOWNS; i++)
            index[i % 2] += factors[i % 2][i / 2] * (tape >> i / 2 * 2 & 3);
        happens |= index[0] % 4 == wanted[0] && index[1] % 4 == wanted[1];
    }
    CvDecider decider = {0};
    bool ruled_out = cv_is_ruled_out(&decider, &(CvSubstitution){.terms = terms}, bit);
    cv_close_cone(&decider.cone);
    cr_assert(!ruled_out || !happens, "seed %lu", seed);
    ruled_out_by_cases += ruled_out && bit.term;
    left_open += happens;
}

Test(prove_summaries, cases_on_an_index_miss_no_value) {
    for (uint64_t seed = 0; seed < 1000; seed++)
        with_terms(rule_out_at_random, seed);
    cr_log_info("%u ruled out, and %u happen", ruled_out_by_cases, left_open);
    cr_assert(ruled_out_by_cases > 200 && left_open > 200);
}
