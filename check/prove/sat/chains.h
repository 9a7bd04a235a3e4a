// Long chains of one operation whose operands commute: and, or, xor, or a sum. A program
// builds one a link at a time, in the order in which its gates come, which is seldom the best.
#ifndef CV_PROVE_SAT_CHAINS_H
#define CV_PROVE_SAT_CHAINS_H

#include "check/prove/evaluate.h"

// A coefficient times a product of terms. Only in a sum is it ever more than one plain term.
typedef struct {
    CvMonomial product;
    uint64_t coefficient;
} CvChainOperand;

typedef CV_VEC(CvChainOperand) CvChain;

// By a part's id.
typedef struct {
    CvChain **headed; // the chain whose value the part is, or NULL
    bool *is_link;    // it is inside a chain, and nothing else reads it
} CvChains;

typedef CV_VEC(CvSym) CvSyms;

// None of the `wanted` becomes a link.
CvChains cv_find_chains(CvContext *ctx, const CvCone *cone, CvSyms wanted);

// As cv_visit_parts, but the parts of a chain's head are its operands.
void cv_visit_chained(const CvCone *cone, const CvChains *chains, const CvFormula *part,
                      CvPartVisitor *visit, void *data);

#endif
