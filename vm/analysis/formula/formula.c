#include "vm/analysis/formula/formula.h"

#include <stdlib.h>
#include <string.h>

#include "vm/analysis/formula/samples.h"
#include "vm/base/map.h"

// A chain of constants can double a formula's length at each link.
enum { MOST_TERMS = 100, MOST_WEIGHT = 4000, MOST_NESTING = 40, MOST_STORED_TERMS = 1 << 21 };

unsigned cv_degree(const CvMonomial *term) {
    unsigned degree = 0;
    while (degree < CV_MAX_DEGREE && term->atoms[degree])
        degree++;
    return degree;
}

static int compare_terms(const void *left, const void *right) {
    const CvMonomial *a = left, *b = right;
    if (cv_degree(a) != cv_degree(b))
        return cv_degree(a) > cv_degree(b) ? -1 : 1;
    for (unsigned i = 0; i < CV_MAX_DEGREE; i++)
        if (a->atoms[i] != b->atoms[i])
            return a->atoms[i] < b->atoms[i] ? -1 : 1;
    return 0;
}

static bool is_finite(CvWide value) {
    return value > -CV_UNLIMITED && value < CV_UNLIMITED;
}

// Returns how many terms are left.
static uint32_t collect_like_terms(CvMonomial *terms, uint32_t count) {
    qsort(terms, count, sizeof *terms, compare_terms);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count;) {
        CvMonomial sum = terms[i++];
        while (i < count && compare_terms(&sum, &terms[i]) == 0)
            sum.coefficient += terms[i++].coefficient;
        if (sum.coefficient != 0)
            terms[kept++] = sum;
    }
    return kept;
}

static const CvFormula *sum_of(CvAlgebra *algebra, CvMonomial *terms, uint32_t count) {
    count = collect_like_terms(terms, count);
    uint32_t known = cv_map_get(&algebra->formula_ids, terms, count * sizeof *terms);
    if (known != CV_NONE)
        return algebra->formulas.items[known];
    CvFormula formula = {.count = count, .id = algebra->formulas.count};
    for (uint32_t i = 0; i < count; i++) {
        if (!is_finite(terms[i].coefficient))
            return NULL;
        formula.weight++;
        CV_EACH_FACTOR(id, &terms[i]) {
            formula.weight += cv_atom(algebra, *id)->weight;
            formula.nesting = (uint32_t)cv_max(formula.nesting, cv_atom(algebra, *id)->nesting);
        }
    }
    if (count > MOST_TERMS || formula.weight > MOST_WEIGHT || formula.nesting > MOST_NESTING ||
        algebra->stored_terms > MOST_STORED_TERMS)
        return NULL;
    algebra->stored_terms += count;
    formula.items = cv_copy(algebra->ctx, terms, count, sizeof *terms);
    *cv_map_slot(algebra->ctx, &algebra->formula_ids, terms, count * sizeof *terms) = formula.id;
    CV_PUSH(algebra->ctx, algebra->formulas, cv_copy(algebra->ctx, &formula, 1, sizeof formula));
    return CV_LAST(algebra->formulas);
}

const CvFormula *cv_formula_term(CvAlgebra *algebra, CvMonomial term) {
    return sum_of(algebra, &term, 1);
}

const CvFormula *cv_formula_number(CvAlgebra *algebra, CvWide value) {
    return cv_formula_term(algebra, (CvMonomial){.coefficient = value});
}

static const CvFormula *intern_atom(CvAlgebra *algebra, CvAtom atom) {
    uintptr_t key[] = {atom.op, (uintptr_t)atom.name, (uintptr_t)atom.parts[0],
                       (uintptr_t)atom.parts[1], (uintptr_t)atom.parts[2]};
    uint32_t id = cv_map_get(&algebra->atom_ids, key, sizeof key);
    if (id != CV_NONE)
        return cv_atom(algebra, id)->alone;
    atom.limits = (CvLimits){-CV_UNLIMITED, CV_UNLIMITED};
    cv_tighten_limits(algebra, &atom);
    cv_sample_atom(algebra, &atom);
    CV_PUSH(algebra->ctx, algebra->atoms, cv_copy(algebra->ctx, &atom, 1, sizeof atom));
    id = *cv_map_slot(algebra->ctx, &algebra->atom_ids, key, sizeof key) = algebra->atoms.count;
    return cv_atom(algebra, id)->alone = cv_formula_term(algebra, (CvMonomial){1, {id}});
}

const CvFormula *cv_formula_name(CvAlgebra *algebra, CvName name) {
    return intern_atom(algebra, (CvAtom){.op = CV_X_SYMBOL, .name = name, .weight = 1});
}

const CvFormula *cv_formula_atom(CvAlgebra *algebra, CvExprOp op, const CvFormula *const parts[]) {
    CvAtom atom = {.op = op, .weight = 1};
    for (unsigned i = 0; i < cv_expr_ops[op].arity; i++) {
        if (!parts[i])
            return NULL;
        atom.parts[i] = parts[i];
        atom.weight += parts[i]->weight;
        atom.nesting = (uint32_t)cv_max(atom.nesting, parts[i]->nesting + 1);
    }
    return intern_atom(algebra, atom);
}

const CvFormula *cv_plus(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    if (!a || !b)
        return NULL;
    CvMonomial terms[2 * MOST_TERMS];
    uint32_t count = 0;
    CV_EACH (term, *a)
        terms[count++] = *term;
    CV_EACH (term, *b)
        terms[count++] = *term;
    return sum_of(algebra, terms, count);
}

// False if the product is too large.
static bool multiply_term(CvMonomial *term, const CvMonomial *by) {
    unsigned degree = cv_degree(term);
    if (degree + cv_degree(by) > CV_MAX_DEGREE)
        return false;
    CV_EACH_FACTOR(id, by) {
        unsigned at = degree++;
        for (; at > 0 && term->atoms[at - 1] > *id; at--)
            term->atoms[at] = term->atoms[at - 1];
        term->atoms[at] = *id;
    }
    return !__builtin_mul_overflow(term->coefficient, by->coefficient, &term->coefficient) &&
           is_finite(term->coefficient);
}

const CvFormula *cv_times(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    CvMonomial terms[2 * MOST_TERMS];
    if (!a || !b || (size_t)a->count * b->count > CV_COUNT(terms))
        return NULL;
    uint32_t count = 0;
    CV_EACH (left, *a) {
        CV_EACH (right, *b) {
            terms[count] = *left;
            if (!multiply_term(&terms[count++], right))
                return NULL;
        }
    }
    return sum_of(algebra, terms, count);
}

const CvFormula *cv_plus_number(CvAlgebra *algebra, const CvFormula *a, CvWide number) {
    return cv_plus(algebra, a, cv_formula_number(algebra, number));
}

const CvFormula *cv_times_number(CvAlgebra *algebra, const CvFormula *a, CvWide number) {
    return cv_times(algebra, a, cv_formula_number(algebra, number));
}

const CvFormula *cv_minus(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b) {
    return cv_plus(algebra, a, cv_times_number(algebra, b, -1));
}

bool cv_remove_factor(CvMonomial *term, uint32_t atom) {
    for (unsigned i = 0; i < CV_MAX_DEGREE; i++) {
        if (term->atoms[i] == atom) {
            memmove(&term->atoms[i], &term->atoms[i + 1], (CV_MAX_DEGREE - 1 - i) * sizeof atom);
            term->atoms[CV_MAX_DEGREE - 1] = 0;
            return true;
        }
    }
    return false;
}

CvSplit cv_split(CvAlgebra *algebra, const CvFormula *formula, uint32_t atom) {
    CvMonomial with[MOST_TERMS], without[MOST_TERMS];
    uint32_t with_count = 0, without_count = 0;
    CV_EACH (term, *formula) {
        CvMonomial rest = *term;
        if (cv_remove_factor(&rest, atom))
            with[with_count++] = rest;
        else
            without[without_count++] = rest;
    }
    const CvFormula *cofactor = sum_of(algebra, with, with_count);
    return (CvSplit){cofactor, sum_of(algebra, without, without_count)};
}

const CvFormula *cv_rejoin(CvAlgebra *algebra, CvSplit split, const CvFormula *in_place_of_atom) {
    return cv_plus(algebra, cv_times(algebra, split.cofactor, in_place_of_atom), split.rest);
}

CvWide cv_coefficient(const CvFormula *formula, const CvMonomial *like) {
    CV_EACH (term, *formula)
        if (memcmp(term->atoms, like->atoms, sizeof like->atoms) == 0)
            return term->coefficient;
    return 0;
}

CvWide cv_constant_term(const CvFormula *formula) {
    return cv_coefficient(formula, &(CvMonomial){0});
}

bool cv_is_constant(const CvFormula *formula, CvWide *value) {
    if (!formula || (formula->count > 0 && cv_degree(formula->items) > 0))
        return false;
    if (value)
        *value = cv_constant_term(formula);
    return true;
}

const CvAtom *cv_as_atom(const CvAlgebra *algebra, const CvFormula *formula, CvExprOp op) {
    if (!formula || cv_is_constant(formula, NULL))
        return NULL;
    const CvAtom *atom = cv_atom(algebra, formula->items->atoms[0]);
    return atom->alone == formula && atom->op == op ? atom : NULL;
}
