// To prove a >= b, the goal a - b is lowered step by step until its limits show that it is not
// negative. A step replaces an atom by a bound on it, or subtracts a fact.
#include "vm/analysis/formula/order.h"

#include "vm/analysis/formula/samples.h"
#include "vm/base/map.h"

enum { MOST_FACTS = 200, FACT_ROUNDS = 4 };
enum { MOST_DEPTH = 12, STEPS_FOR_ONE_PROOF = 200, STEPS_FOR_ALL_PROOFS = 10000 };

void cv_know_not_negative(CvAlgebra *algebra, const CvFormula *formula) {
    if (!formula || cv_limits(algebra, formula).least >= 0 || algebra->facts.count == MOST_FACTS)
        return;
    CV_EACH (fact, algebra->facts)
        if (*fact == formula)
            return;
    CV_PUSH(algebra->ctx, algebra->facts, formula);
    const CvAtom *least = cv_as_atom(algebra, formula, CV_X_MIN);
    for (int i = 0; least && i < 2; i++)
        cv_know_not_negative(algebra, least->parts[i]);
}

void cv_know_true(CvAlgebra *algebra, const CvFormula *condition) {
    if (!condition || cv_is_constant(condition, NULL))
        return;
    const CvAtom *atom = cv_atom(algebra, condition->items->atoms[0]);
    if (atom->alone != condition)
        return;
    const CvFormula *a = atom->parts[0], *b = atom->parts[1];
    CvExprOp op = atom->op;
    int gap = op == CV_X_LT || op == CV_X_GT;
    if (op == CV_X_GT || op == CV_X_GE || op == CV_X_EQ)
        cv_know_not_negative(algebra, cv_plus_number(algebra, cv_minus(algebra, a, b), -gap));
    if (op == CV_X_LT || op == CV_X_LE || op == CV_X_EQ)
        cv_know_not_negative(algebra, cv_plus_number(algebra, cv_minus(algebra, b, a), -gap));
    if (op == CV_X_BOTH) {
        cv_know_true(algebra, a);
        cv_know_true(algebra, b);
    }
}

static CvWide floor_quotient(CvWide a, CvWide positive) {
    return a / positive - (a % positive < 0);
}

// From k * x + rest >= 0 and rest <= most, it follows that k * x >= -most.
static void narrow_by_fact(CvAlgebra *algebra, const CvFormula *fact, const CvMonomial *term) {
    const CvFormula *rest = cv_minus(algebra, fact, cv_formula_term(algebra, *term));
    CvWide most = cv_limits(algebra, rest).most, k = term->coefficient;
    if (most == CV_UNLIMITED)
        return;
    CvLimits *limits = &cv_atom(algebra, term->atoms[0])->limits;
    if (k > 0 && -floor_quotient(most, k) > limits->least)
        limits->least = -floor_quotient(most, k);
    if (k < 0 && floor_quotient(most, -k) < limits->most)
        limits->most = floor_quotient(most, -k);
}

void cv_apply_facts(CvAlgebra *algebra) {
    for (int round = 0; round < FACT_ROUNDS; round++) {
        CV_EACH (fact, algebra->facts)
            CV_EACH (term, **fact)
                if (cv_degree(term) == 1)
                    narrow_by_fact(algebra, *fact, term);
        CV_EACH (atom, algebra->atoms)
            cv_tighten_limits(algebra, *atom);
    }
    algebra->verdicts = (CvMap){0};
    cv_choose_samples(algebra);
}

typedef struct {
    CvAlgebra *algebra;
    uint64_t last_step;
    unsigned depth;
} Proof;

static bool holds(Proof proof, const CvFormula *goal);

static bool in_order(Proof proof, const CvFormula *less, const CvFormula *more) {
    return !cv_is_less_in_a_sample(proof.algebra, more, less) &&
           holds(proof, cv_minus(proof.algebra, more, less));
}

static bool holds_with(Proof proof, CvSplit goal, const CvFormula *in_place_of_atom) {
    return holds(proof, cv_rejoin(proof.algebra, goal, in_place_of_atom));
}

static bool holds_with_limit(Proof proof, CvSplit goal, CvWide limit) {
    return holds_with(proof, goal, cv_formula_number(proof.algebra, limit));
}

// The x for which the atom is clog2(x), or NULL.
static const CvFormula *logarithm_of(CvAlgebra *algebra, const CvAtom *atom) {
    if (atom->op == CV_X_BITS)
        return cv_plus_number(algebra, atom->parts[0], 1);
    return atom->op == CV_X_CLOG2 ? atom->parts[0] : NULL;
}

// Tries to bound clog2(x) by another logarithm that the goal has, give or take 1.
static bool holds_by_logarithm(Proof proof, CvSplit goal, const CvFormula *x, const CvAtom *other) {
    CvAlgebra *algebra = proof.algebra;
    const CvFormula *y = logarithm_of(algebra, other);
    if (!y)
        return false;
    if (!in_order(proof, x, y))
        return in_order(proof, x, cv_times_number(algebra, y, 2)) &&
               holds_with(proof, goal, cv_plus_number(algebra, other->alone, 1));
    bool is_less =
        cv_limits(algebra, x).least >= 1 && in_order(proof, cv_times_number(algebra, x, 2), y);
    return holds_with(proof, goal, cv_plus_number(algebra, other->alone, -is_less));
}

// If x <= 2^k, then clog2(x) <= k. The k is that of a power in x, or under a root in x.
static bool holds_by_exponent(Proof proof, CvSplit goal, const CvFormula *x,
                              const CvFormula *within) {
    CV_EACH (term, *within) {
        CV_EACH_FACTOR(id, term) {
            const CvAtom *atom = cv_atom(proof.algebra, *id);
            if (atom->op == CV_X_POW && atom->parts[0] == cv_formula_number(proof.algebra, 2) &&
                in_order(proof, x, atom->alone) && holds_with(proof, goal, atom->parts[1]))
                return true;
            if (atom->op == CV_X_ISQRT && holds_by_exponent(proof, goal, x, atom->parts[0]))
                return true;
        }
    }
    return false;
}

static bool holds_by_bounding_logarithm(Proof proof, CvSplit goal, const CvFormula *x) {
    CvAlgebra *algebra = proof.algebra;
    if (!goal.rest)
        return false;
    CV_EACH (term, *goal.rest)
        CV_EACH_FACTOR(id, term)
    if (term->coefficient > 0 && holds_by_logarithm(proof, goal, x, cv_atom(algebra, *id)))
        return true;
    if (holds_by_exponent(proof, goal, x, x))
        return true;
    CvWide least = cv_limits(algebra, x).least;
    return least >= 0 && holds_with(proof, goal, cv_plus_number(algebra, x, -(least > 0)));
}

// The goal falls as the atom rises.
static bool holds_by_upper_bound(Proof proof, CvSplit goal, const CvAtom *atom) {
    CvAlgebra *algebra = proof.algebra;
    const CvFormula *a = atom->parts[0], *b = atom->parts[1], *x = logarithm_of(algebra, atom);
    CvExprOp op = atom->op;
    if (x && holds_by_bounding_logarithm(proof, goal, x))
        return true;
    if (op == CV_X_MIN && (holds_with(proof, goal, a) || holds_with(proof, goal, b)))
        return true;
    bool shrinks = op == CV_X_ISQRT || op == CV_X_DIV || op == CV_X_MOD || op == CV_X_SHR;
    if (shrinks && holds(proof, a) && holds_with(proof, goal, a))
        return true;
    if (op == CV_X_MOD && holds(proof, b) &&
        holds_with(proof, goal, cv_plus_number(algebra, b, -1)))
        return true;
    return holds_with_limit(proof, goal, atom->limits.most);
}

// The goal rises with the atom.
static bool holds_by_lower_bound(Proof proof, CvSplit goal, const CvAtom *atom) {
    CvAlgebra *algebra = proof.algebra;
    const CvFormula *a = atom->parts[0], *b = atom->parts[1];
    if (atom->op == CV_X_MAX)
        return holds_with(proof, goal, a) || holds_with(proof, goal, b);
    if (atom->op == CV_X_POW && cv_limits(algebra, a).least >= 2 &&
        holds_with(proof, goal, cv_plus_number(algebra, b, 1)))
        return true;
    // With a constant cofactor, the limits of the goal have counted this already.
    return !cv_is_constant(goal.cofactor, NULL) &&
           holds_with_limit(proof, goal, atom->limits.least);
}

static bool holds_by_bounding(Proof proof, const CvFormula *goal, const CvMonomial *term) {
    CV_EACH_FACTOR(id, term) {
        const CvAtom *atom = cv_atom(proof.algebra, *id);
        CvSplit split = cv_split(proof.algebra, goal, *id);
        CvLimits slope = cv_limits(proof.algebra, split.cofactor);
        if (slope.most <= 0 ? holds_by_upper_bound(proof, split, atom)
                            : slope.least >= 0 && holds_by_lower_bound(proof, split, atom))
            return true;
    }
    return false;
}

// Subtracts a multiple of a fact that takes the term away.
static bool holds_by_fact(Proof proof, const CvFormula *goal, const CvMonomial *term) {
    CV_EACH (fact, proof.algebra->facts) {
        CvWide own = cv_coefficient(*fact, term);
        bool relates = (*fact)->count > 1U + (cv_constant_term(*fact) != 0) || cv_degree(term) > 1;
        if (relates && own != 0 && term->coefficient / own > 0 &&
            in_order(proof, cv_times_number(proof.algebra, *fact, term->coefficient / own), goal))
            return true;
    }
    return false;
}

// An atom that equals one of two parts, where the goal needs both cases; or 0.
static uint32_t atom_with_cases(const CvAlgebra *algebra, const CvFormula *goal) {
    CV_EACH (term, *goal) {
        CV_EACH_FACTOR(id, term) {
            CvExprOp op = cv_atom(algebra, *id)->op;
            if (op == CV_X_CHOOSE || op == (term->coefficient < 0 ? CV_X_MAX : CV_X_MIN))
                return *id;
        }
    }
    return 0;
}

static bool search(Proof proof, const CvFormula *goal) {
    uint32_t cases = atom_with_cases(proof.algebra, goal);
    if (cases) {
        const CvAtom *atom = cv_atom(proof.algebra, cases);
        const CvFormula *const *arms = atom->parts + (atom->op == CV_X_CHOOSE);
        CvSplit split = cv_split(proof.algebra, goal, cases);
        return holds_with(proof, split, arms[0]) && holds_with(proof, split, arms[1]);
    }
    // Every negative term must go in the end, so only the first is tried now.
    bool has_negative = false;
    CV_EACH (term, *goal) {
        if (term->coefficient < 0 && cv_degree(term) > 0) {
            if (holds_by_bounding(proof, goal, term) || holds_by_fact(proof, goal, term))
                return true;
            has_negative = true;
            break;
        }
    }
    CV_EACH (term, *goal)
        if (term->coefficient > 0 && cv_degree(term) > 0 &&
            (holds_by_bounding(proof, goal, term) ||
             (!has_negative && holds_by_fact(proof, goal, term))))
            return true;
    return false;
}

static bool holds(Proof proof, const CvFormula *goal) {
    CvAlgebra *algebra = proof.algebra;
    CvLimits limits = cv_limits(algebra, goal);
    if (!goal || limits.least >= 0 || limits.most < 0)
        return limits.least >= 0;
    uint32_t verdict = cv_map_get(&algebra->verdicts, &goal->id, sizeof goal->id);
    if (verdict != CV_NONE)
        return verdict;
    if (proof.depth++ == MOST_DEPTH || algebra->proof_steps >= proof.last_step ||
        cv_is_less_in_a_sample(algebra, goal, cv_formula_number(algebra, 0)))
        return false;
    algebra->proof_steps++;
    bool proved = search(proof, goal);
    if (proved || proof.depth == 1 || algebra->proof_steps < proof.last_step)
        *cv_map_slot(algebra->ctx, &algebra->verdicts, &goal->id, sizeof goal->id) = proved;
    return proved;
}

bool cv_is_at_least(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    uint64_t last_step = cv_min(algebra->proof_steps + STEPS_FOR_ONE_PROOF, STEPS_FOR_ALL_PROOFS);
    return in_order((Proof){.algebra = algebra, .last_step = last_step}, b, a);
}

bool cv_is_at_least_number(CvAlgebra *algebra, const CvFormula *a, CvWide number) {
    return cv_is_at_least(algebra, a, cv_formula_number(algebra, number));
}
