// Orders of a cone's parts, in which each comes after its operands. An order decides how large the
// decision diagrams get, and never what they say.
#ifndef CV_PROVE_SAT_ORDER_H
#define CV_PROVE_SAT_ORDER_H

#include "check/prove/sat/chains.h"

typedef CV_VEC(const CvFormula *) CvOrder;

// None is best for all circuits.
typedef struct {
    // Whether the unknowns go by their index in their view: a[0], b[0], a[1] and so on. If not,
    // each goes close to where the longest way needs it, as along the carries of an adder.
    bool by_index;
    // Whether a chain's operands stay as the program has them, which suits phases that cancel at
    // once. If not, they are sorted by the order, so that no partial result skips ahead.
    bool as_written;
} CvOrdering;

// It leaves out the links of the chains.
CvOrder cv_order_parts(CvContext *ctx, const CvCone *cone, const CvChains *chains,
                       CvOrdering ordering);

#endif
