// What a cone really depends on, once everything that is only xored together has cancelled.
//
// A term is *linear* if each of its bits is an xor of bits of its parts. Followed down, such a bit
// becomes a *form*, which is an xor of bits of unknowns, and some bits of terms that are not
// linear. The forms are reduced to independent *rows*. So the cone is a function of the rows alone,
// and the rows take every combination of values, however many unknowns they mention.
//
// A view may also take each *shared bit* as one more unknown, and not look into it. It then covers
// all that can happen, and perhaps more.
#ifndef CV_PROVE_LINEAR_H
#define CV_PROVE_LINEAR_H

#include "check/prove/evaluate.h"
#include "vm/base/bits.h"

// The parity of some bits of a value.
typedef struct {
    uint32_t slot; // a term's id, or past those, a row's
    uint64_t mask;
} CvParity;

typedef struct {
    CV_VEC(CvParity) parities;
    bool constant;
} CvLinearBit;

// A term whose value is needed: one that is not linear, or a linear one that such a term reads.
typedef struct {
    const CvFormula *term;
    CvLinearBit *bits; // if it is linear
} CvNeeded;

typedef struct {
    CvBits columns;
    uint64_t pivot; // a column of this row that no later row has
} CvRow;

// It lives in the cone's context. There is a column for each bit of each variable.
typedef struct {
    CvCone *cone;
    bool stops_at_shared;
    CV_VEC(const CvFormula *) variables; // the unknowns, and any shared bits at which it stops
    CV_VEC(CvNeeded) needed;             // newest first
    CV_VEC(CvRow) rows;
    uint32_t first_row_slot;
    uint32_t *first_column; // by a variable's id
    uint64_t column_count;
} CvLinearView;

// A shared bit is a shift by 0, marked by a 1 in the operand that a shift ignores.
static inline CvSym cv_shared_bit(CvTerms *terms, CvSym bit) {
    return cv_opaque(terms, CV_SHR, 1, (CvSym[4]){cv_known(1), bit}, 1);
}

static inline bool cv_is_shared_bit(const CvTerms *terms, const CvFormula *term) {
    return term->kind == CV_T_OPERATION && term->detail == CV_SHR && term->most == 1 &&
           cv_is(cv_argument(terms, term, 0), 1);
}

bool cv_is_linear(const CvTerms *terms, const CvFormula *term);

// Start the view with its first two members. The roots are some of the cone's terms.
// False if they need more rows than `most_rows`.
bool cv_view_linearly(CvLinearView *view, const CvFormula *const *roots, uint32_t count,
                      uint32_t most_rows);

// The bits of a variable that some row has. The roots depend on no others.
uint64_t cv_bits_that_matter(const CvLinearView *view, const CvFormula *variable);

// Gives the cone's unknowns values at which the rows have these, shared bits aside.
void cv_solve_rows(const CvLinearView *view, const uint64_t *row_values);

#endif
