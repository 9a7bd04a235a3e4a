#include "vm/analysis/formula/greatest.h"

#include <assert.h>

#include "vm/analysis/formula/order.h"
#include "vm/analysis/formula/simplify.h"

enum { MOST_ARMS = 12, WORD_BITS = 64 };

// Of each term, the greater of what the two have.
static const CvFormula *envelope(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    const CvFormula *zero = cv_formula_number(algebra, 0), *excess = cv_minus(algebra, b, a);
    if (!excess)
        return NULL;
    CV_EACH (term, *excess)
        a = cv_plus(algebra, a,
                    cv_formula_binary(algebra, CV_X_MAX, cv_formula_term(algebra, *term), zero));
    return a;
}

static uint32_t unlike_terms(const CvFormula *a, const CvFormula *b) {
    uint32_t count = a->count + b->count;
    CV_EACH (term, *a)
        count -= cv_coefficient(b, term) == term->coefficient ? 2 : 0;
    return count;
}

static void merge_last_arm(CvAlgebra *algebra, CvArms *arms) {
    const CvFormula *last = arms->items[--arms->count], **nearest = arms->items;
    CV_EACH (arm, *arms)
        if (unlike_terms(*arm, last) < unlike_terms(*nearest, last))
            nearest = arm;
    const CvFormula *merged = envelope(algebra, *nearest, last);
    *nearest = arms->items[--arms->count];
    cv_add_arm(algebra, arms, merged);
}

void cv_add_arm(CvAlgebra *algebra, CvArms *arms, const CvFormula *arm) {
    CV_EACH (old, *arms)
        if (!*old || *old == arm || cv_is_at_least(algebra, *old, arm))
            return;
    uint32_t kept = 0;
    CV_EACH (old, *arms)
        if (arm && !cv_is_at_least(algebra, arm, *old))
            arms->items[kept++] = *old;
    arms->count = kept;
    CV_PUSH(algebra->ctx, *arms, arm);
    if (arms->count > MOST_ARMS)
        merge_last_arm(algebra, arms);
}

// The term, with the coefficient nearest to 0 that it has in any arm; 0 if their signs differ.
static CvMonomial shared_part(CvArms arms, CvMonomial term) {
    CV_EACH (arm, arms) {
        CvWide own = cv_coefficient(*arm, &term);
        if ((own < 0) != (term.coefficient < 0))
            term.coefficient = 0;
        else if (own < 0 ? own > term.coefficient : own < term.coefficient)
            term.coefficient = own;
    }
    return term;
}

static const CvFormula *shared_by(CvAlgebra *algebra, CvArms arms) {
    const CvFormula *shared = cv_formula_number(algebra, 0);
    CV_EACH (term, *arms.items[0])
        shared = cv_plus(algebra, shared, cv_formula_term(algebra, shared_part(arms, *term)));
    return shared;
}

static bool has_term(const CvFormula *arm, const CvMonomial *term) {
    CvWide own = cv_coefficient(arm, term);
    return own != 0 && (own < 0) == (term->coefficient < 0);
}

// The term that saves most text if the arms that have it are grouped, or NULL.
static const CvMonomial *best_to_group_by(CvAlgebra *algebra, CvArms arms) {
    const CvMonomial *best = NULL;
    uint32_t best_saving = 0;
    CV_EACH (arm, arms) {
        CV_EACH (term, **arm) {
            uint32_t saving = 0;
            CV_EACH (other, arms)
                if (other != arm && has_term(*other, term))
                    CV_EACH_FACTOR(id, term)
            saving += cv_atom(algebra, *id)->weight;
            if (saving > best_saving) {
                best = term;
                best_saving = saving;
            }
        }
    }
    return best;
}

const CvFormula *cv_greatest(CvAlgebra *algebra, CvArms arms) {
    if (arms.count < 2)
        return arms.count ? arms.items[0] : cv_formula_number(algebra, 0);
    CV_EACH (arm, arms)
        if (!*arm)
            return NULL;
    const CvFormula *shared = shared_by(algebra, arms);
    CvArms rests = {0}, with = {0}, without = {0};
    CV_EACH (arm, arms) {
        CV_PUSH(algebra->ctx, rests, cv_minus(algebra, *arm, shared));
        if (!CV_LAST(rests))
            return NULL;
    }
    const CvMonomial *term = best_to_group_by(algebra, rests);
    CV_EACH (rest, rests) {
        CvArms *group = (term ? has_term(*rest, term) : rest == rests.items) ? &with : &without;
        CV_PUSH(algebra->ctx, *group, *rest);
    }
    assert(with.count && without.count); // no term is left in every arm
    const CvFormula *first = cv_greatest(algebra, with), *second = cv_greatest(algebra, without);
    return cv_plus(algebra, shared, cv_formula_binary(algebra, CV_X_MAX, first, second));
}

static bool is_logarithmic(const CvAlgebra *algebra, const CvFormula *formula) {
    CV_EACH (term, *formula) {
        if (cv_degree(term) > 1)
            return false;
        CV_EACH_FACTOR(id, term) {
            const CvAtom *atom = cv_atom(algebra, *id);
            bool is_small = atom->op == CV_X_MIN || atom->op == CV_X_MAX
                                ? is_logarithmic(algebra, atom->parts[0]) &&
                                      is_logarithmic(algebra, atom->parts[1])
                                : atom->op == CV_X_CLOG2 || atom->op == CV_X_BITS;
            if (!is_small && atom->limits.most > 1)
                return false;
        }
    }
    return cv_constant_term(formula) < WORD_BITS / 4;
}

static const CvFormula *raised(CvAlgebra *algebra, const CvFormula *formula, CvRounding rounding);

static const CvFormula *raised_atom(CvAlgebra *algebra, const CvAtom *atom, bool is_whole_term,
                                    CvRounding rounding) {
    if (atom->limits.most == 1 && atom->op != CV_X_SYMBOL &&
        rounding >= (is_whole_term ? CV_DROP_SINGLE_BITS : CV_DROP_CONDITIONS))
        return cv_formula_number(algebra, 1);
    if (atom->op != CV_X_MIN && atom->op != CV_X_MAX)
        return atom->alone;
    const CvFormula *a = raised(algebra, atom->parts[0], rounding);
    const CvFormula *b = raised(algebra, atom->parts[1], rounding);
    if (a && atom->op == CV_X_MIN && b == cv_formula_number(algebra, WORD_BITS) &&
        is_logarithmic(algebra, a))
        return a;
    if (atom->op == CV_X_MIN && is_whole_term && b == cv_formula_number(algebra, 1))
        return b;
    return cv_formula_binary(algebra, atom->op, a, b);
}

static bool rises_with_its_atoms(const CvAlgebra *algebra, const CvMonomial *term) {
    CV_EACH_FACTOR(id, term)
    if (cv_degree(term) > 1 && cv_atom(algebra, *id)->limits.least < 0)
        return false;
    return term->coefficient > 0;
}

// 64 * (n / 64) + n % 64 is n.
static const CvFormula *with_remainders_joined(CvAlgebra *algebra, const CvFormula *formula) {
    CV_EACH (term, *formula) {
        CV_EACH_FACTOR(id, term) {
            const CvAtom *atom = cv_atom(algebra, *id);
            if (atom->op != CV_X_MOD)
                continue;
            const CvFormula *quotient = cv_formula_apply(algebra, CV_X_DIV, atom->parts);
            const CvFormula *remainder =
                cv_minus(algebra, atom->parts[0], cv_times(algebra, atom->parts[1], quotient));
            const CvFormula *joined =
                cv_rejoin(algebra, cv_split(algebra, formula, *id), remainder);
            if (joined && joined->weight < formula->weight)
                return with_remainders_joined(algebra, joined);
        }
    }
    return formula;
}

// The words of a wide integer, k * min(n, 64) + n - 64 * k, are at most n bits.
static const CvFormula *with_words_joined(CvAlgebra *algebra, const CvFormula *formula) {
    CV_EACH (term, *formula) {
        CV_EACH_FACTOR(id, term) {
            const CvAtom *atom = cv_atom(algebra, *id);
            if (atom->op != CV_X_MIN || cv_degree(term) < 2 ||
                !cv_is_constant(atom->parts[1], NULL))
                continue;
            CvSplit split = cv_split(algebra, formula, *id);
            const CvFormula *joined = cv_rejoin(algebra, split, atom->parts[1]);
            if (joined && joined->weight < split.rest->weight &&
                cv_is_at_least_number(algebra, split.cofactor, 0))
                return with_words_joined(algebra, joined);
        }
    }
    return formula;
}

// Whether the atom is `x != 0`, and the term has a logarithm of x, which is 0 where that fails.
static bool is_idle_condition(CvAlgebra *algebra, const CvAtom *atom, const CvMonomial *term) {
    const CvFormula *zero = cv_formula_number(algebra, 0);
    bool zero_is_first = atom->parts[0] == zero;
    if (atom->op != CV_X_NE || (!zero_is_first && atom->parts[1] != zero))
        return false;
    const CvFormula *x = atom->parts[zero_is_first];
    CV_EACH_FACTOR(id, term) {
        const CvAtom *other = cv_atom(algebra, *id);
        if ((other->op == CV_X_CLOG2 || other->op == CV_X_BITS) && other->parts[0] == x)
            return true;
    }
    return false;
}

static const CvFormula *raised(CvAlgebra *algebra, const CvFormula *formula, CvRounding rounding) {
    if (!formula)
        return NULL;
    const CvFormula *sum = cv_formula_number(algebra, 0);
    formula = with_words_joined(algebra, with_remainders_joined(algebra, formula));
    CV_EACH (term, *formula) {
        const CvFormula *product = cv_formula_number(algebra, term->coefficient);
        bool rises = rises_with_its_atoms(algebra, term);
        bool is_one_atom = cv_degree(term) == 1 && term->coefficient == 1;
        CV_EACH_FACTOR(id, term) {
            const CvAtom *atom = cv_atom(algebra, *id);
            if (is_idle_condition(algebra, atom, term))
                continue;
            product =
                cv_times(algebra, product,
                         rises ? raised_atom(algebra, atom, is_one_atom, rounding) : atom->alone);
        }
        sum = cv_plus(algebra, sum, product);
    }
    return sum;
}

const CvFormula *cv_round_up(CvAlgebra *algebra, CvArms arms, CvRounding rounding) {
    CvArms rounded = {0};
    algebra->proof_steps = 0; // what the reader sees deserves a fresh allowance
    CV_EACH (arm, arms)
        cv_add_arm(algebra, &rounded, raised(algebra, *arm, rounding));
    return cv_greatest(algebra, rounded);
}
