// Random expressions in normal form, against the machine's own arithmetic, and against the solver.
#include "check/prove/algebra.h"
#include "check/prove/decide.h"
#include "tests/support/machine.h"
#include "vm/ir/semantics.h"

TestSuite(algebra, .timeout = 600);

enum { UNKNOWNS = 4, POINTS = 6, MOST_VALUES = 60 };

// A symbolic value, and what it is at each of some tapes.
typedef struct {
    CvSym sym;
    uint64_t at[POINTS];
} Value;

typedef struct {
    Dice dice;
    CvTerms terms;
    Value values[UNKNOWNS + MOST_VALUES];
    unsigned count, width;
    uint64_t modulus;
} Pool;

static unsigned some_width(Pool *pool) {
    static const unsigned edges[] = {1, 1, 2, 3, 8, 63, 64};
    return roll(&pool->dice, 3) ? pool->width : edges[roll(&pool->dice, CV_COUNT(edges))];
}

static Value constant(uint64_t number) {
    Value value = {cv_known(number)};
    for (int i = 0; i < POINTS; i++)
        value.at[i] = number;
    return value;
}

static uint64_t some_number(Pool *pool) {
    uint64_t mask = cv_mask(some_width(pool));
    uint64_t small = roll(&pool->dice, 4);
    uint64_t choices[] = {small, mask, mask / 2 + 1, roll(&pool->dice, 0) & mask};
    return choices[roll(&pool->dice, CV_COUNT(choices))];
}

static Value pick(Pool *pool) {
    if (roll(&pool->dice, 4) == 0)
        return constant(some_number(pool));
    return pool
        ->values[pool->count - 1 - roll(&pool->dice, roll(&pool->dice, 2) ? 3 : pool->count)];
}

static Value combine(Pool *pool, CvOpcode op) {
    unsigned width = some_width(pool);
    Value d = pick(pool), a = pick(pool), b = pick(pool), result;
    Value p = roll(&pool->dice, 6) ? constant(pool->modulus) : pick(pool);
    for (int i = 0; op == CV_GFMAC && i < POINTS; i++)
        p = p.at[i] ? p : constant(7); // a fault, whose value means nothing
    CvSym operands[] = {cv_low_bits(&pool->terms, d.sym, width), a.sym, b.sym, p.sym};
    result.sym = op == CV_SWAP
                     ? cv_choose(&pool->terms, cv_bit(&pool->terms, d.sym, 0), a.sym, b.sym)
                 : cv_is_jump(op) ? cv_sym_is_taken(&pool->terms, op, a.sym, b.sym)
                                  : cv_sym_compute(&pool->terms, op, operands, width);
    for (int i = 0; i < POINTS; i++)
        result.at[i] = op == CV_SWAP    ? (d.at[i] & 1 ? a : b).at[i]
                       : cv_is_jump(op) ? cv_is_taken(op, a.at[i], b.at[i])
                                        : cv_compute(op, d.at[i] & cv_mask(width), a.at[i], b.at[i],
                                                     p.at[i], cv_mask(width)) &
                                              cv_mask(width);
    return result;
}

static void fill(Pool *pool, uint64_t seed, unsigned count) {
    static CvCancel never;
    *pool = (Pool){.dice = {seed}};
    cv_terms_init(&pool->terms, ctx, cv_new_entry_stack(ctx));
    pool->terms.largest_expanded = seed % 2 ? 1 : 8;
    pool->terms.work_left = pool->terms.bytes_left = UINT64_MAX;
    pool->terms.cancel = &never;
    pool->width = seed % 7 ? 1 + roll(&pool->dice, 6) : 64;
    pool->modulus =
        pool->width < 64 ? (1ULL << pool->width) + roll(&pool->dice, 1ULL << pool->width) : 283;
    pool->modulus >>= seed % 5 == 0;
    for (; pool->count < UNKNOWNS; pool->count++) {
        unsigned width = some_width(pool);
        Value *value = &pool->values[pool->count];
        value->sym = cv_unknown(&pool->terms, CV_FROM_BORROWED, 64UL * pool->count, width);
        for (int i = 0; i < POINTS; i++)
            value->at[i] = some_number(pool) & cv_mask(width);
    }
    // A few operations, so that each ring gets long chains of its own.
    CvOpcode favourites[4];
    for (unsigned i = 0; i < count + CV_COUNT(favourites); i++) {
        CvOpcode op = (CvOpcode)(CV_MOV + roll(&pool->dice, CV_JBIT - CV_MOV + 1));
        op = op == CV_JMP ? CV_XOR : op;
        if (i < CV_COUNT(favourites)) {
            favourites[i] = op;
            continue;
        }
        Value value = combine(pool, roll(&pool->dice, 4) ? favourites[roll(&pool->dice, 4)] : op);
        pool->values[pool->count++] = value;
    }
}

static uint64_t evaluate(Pool *pool, CvSym sym, int point) {
    CvCone cone = {0};
    if (!sym.term)
        return sym.number;
    cv_open_cone(&cone, &pool->terms, sym.term);
    CV_EACH (unknown, cone.unknowns)
        cone.values[(*unknown)->id] = pool->values[(*unknown)->ring.modulus / 64].at[point];
    uint64_t value = cv_evaluate_cone(&cone);
    cv_close_cone(&cone);
    return value;
}

Test(algebra, normal_forms_and_their_bounds_keep_every_value) {
    for (uint64_t seed = 0; seed < seeds(3000); seed++) {
        Pool pool;
        fill(&pool, seed, 24);
        for (const Value *value = pool.values; value < pool.values + pool.count; value++)
            for (int point = 0; point < POINTS; point++)
                if (evaluate(&pool, value->sym, point) != value->at[point] ||
                    cv_most(value->sym) < value->at[point])
                    cr_assert_fail("seed %lu, value %ld", seed, value - pool.values);
        fresh_context();
    }
}

// With the unknowns fixed, the solver must find that no value can be anything else.
Test(algebra, the_solver_reads_every_form_as_it_is_meant) {
    unsigned decided = 0;
    for (uint64_t seed = 0; seed < seeds(100); seed++) {
        Pool pool;
        fill(&pool, seed, 12);
        CvTerms *terms = &pool.terms;
        CvSym fixed = cv_known(1), differs = cv_known(0);
        for (unsigned i = 0; i < pool.count; i++) {
            CvSym operands[4] = {[1] = pool.values[i].sym, cv_known(pool.values[i].at[0])};
            CvSym same = cv_opaque(terms, CV_JEQ, 1, operands, 1);
            if (i < UNKNOWNS)
                fixed = cv_both(terms, fixed, same);
            else
                differs = cv_one_of(terms, differs, cv_bit_not(terms, same));
        }
        CvDecider decider = {.solver = cv_solver_for(ctx->host, "z3", 3000000), .solver_runs = 1};
        bool wants_model = seed % 5 == 0;
        cv_open_cone(
            &decider.cone, terms,
            cv_both(terms, fixed, wants_model ? cv_bit_not(terms, differs) : differs).term);
        CvFinding finding = cv_ask_solver(&decider);
        cv_close_cone(&decider.cone);
        if (decider.solver.error)
            cr_skip_test("z3 is not installed");
        cr_assert_neq(finding, wants_model ? CV_NEVER : CV_SOMETIMES, "seed %lu", seed);
        cr_assert(!decider.solver_erred, "seed %lu", seed);
        decided += finding != CV_UNDECIDED;
        fresh_context();
    }
    cr_assert_gt(decided, seeds(100) / 2, "%u", decided);
}
