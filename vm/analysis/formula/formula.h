// Sizes as algebra. A formula is a polynomial with integer coefficients, whose variables are
// *atoms*: names, and operations that are no sum or product, such as clog2(V - 1). Like terms are
// always collected, and formulas are interned, so those that read alike are the same pointer.
//
// Whatever is said of a formula holds wherever it has a value and the facts of order.h are true.
// NULL stands for a formula that has grown too large, and every operation passes it on.
#ifndef CV_FORMULA_FORMULA_H
#define CV_FORMULA_FORMULA_H

#include "vm/ir/expr.h"

enum { CV_MAX_DEGREE = 8, CV_SAMPLES = 32 };

// As a `most` it means no limit, and so does its negative as a `least`.
#define CV_UNLIMITED ((CvWide)1 << 100)

typedef struct {
    CvWide least, most;
} CvLimits;

typedef struct {
    CvWide coefficient;
    uint32_t atoms[CV_MAX_DEGREE]; // their ids, rising, and then zeros
} CvMonomial;

typedef struct {
    const CvMonomial *items; // by falling degree, so a constant comes last
    uint32_t count;
    uint32_t id;
    uint32_t weight, nesting; // roughly, the length and the depth of its text
} CvFormula;

typedef struct {
    CvExprOp op; // CV_X_SYMBOL for a name
    CvName name;
    const CvFormula *parts[3];
    const CvFormula *alone; // the formula that is just this atom
    CvLimits limits;
    CvWide samples[CV_SAMPLES]; // see samples.h
    uint32_t weight, nesting;
} CvAtom;

typedef CV_VEC(const CvFormula *) CvFormulas;

typedef struct {
    CvContext *ctx;
    CvFormulas formulas;
    CV_VEC(CvAtom *) atoms; // the id of each is its index plus 1
    CvMap formula_ids, atom_ids;
    uint64_t stored_terms;

    // For order.c.
    CvFormulas facts; // none is negative
    CvMap verdicts;
    uint64_t proof_steps;
    unsigned sample_count;
} CvAlgebra;

const CvFormula *cv_formula_number(CvAlgebra *algebra, CvWide value);
const CvFormula *cv_formula_name(CvAlgebra *algebra, CvName name);
const CvFormula *cv_formula_term(CvAlgebra *algebra, CvMonomial term);

// The atom just as it is given. cv_formula_apply of simplify.h looks for something simpler.
const CvFormula *cv_formula_atom(CvAlgebra *algebra, CvExprOp op, const CvFormula *const parts[]);

const CvFormula *cv_plus(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b);
const CvFormula *cv_minus(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b);
const CvFormula *cv_times(CvAlgebra *algebra, const CvFormula *a, const CvFormula *b);
const CvFormula *cv_plus_number(CvAlgebra *algebra, const CvFormula *a, CvWide number);
const CvFormula *cv_times_number(CvAlgebra *algebra, const CvFormula *a, CvWide number);

// The formula is cofactor * atom + rest, and the rest has no such factor.
typedef struct {
    const CvFormula *cofactor, *rest;
} CvSplit;

CvSplit cv_split(CvAlgebra *algebra, const CvFormula *formula, uint32_t atom);
const CvFormula *cv_rejoin(CvAlgebra *algebra, CvSplit split, const CvFormula *in_place_of_atom);

bool cv_is_constant(const CvFormula *formula, CvWide *value); // `value` may be NULL
CvWide cv_constant_term(const CvFormula *formula);
CvWide cv_coefficient(const CvFormula *formula, const CvMonomial *like); // or 0
unsigned cv_degree(const CvMonomial *term);

// Takes one such factor out of the term. False if it has none.
bool cv_remove_factor(CvMonomial *term, uint32_t atom);

static inline CvAtom *cv_atom(const CvAlgebra *algebra, uint32_t id) {
    return algebra->atoms.items[id - 1];
}

// NULL unless the formula is one atom, with this operation.
const CvAtom *cv_as_atom(const CvAlgebra *algebra, const CvFormula *formula, CvExprOp op);

// Visits the ids of a term's atoms.
#define CV_EACH_FACTOR(id, term) \
    for (const uint32_t *id = (term)->atoms; id < (term)->atoms + CV_MAX_DEGREE && *id; id++)

// See limits.c.
CvLimits cv_limits(const CvAlgebra *algebra, const CvFormula *formula);
void cv_tighten_limits(const CvAlgebra *algebra, CvAtom *atom); // by those of its parts

#endif
