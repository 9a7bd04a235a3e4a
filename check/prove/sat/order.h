// An order of a cone's parts that follows its longest ways, as along the carries of an adder: each
// part comes after its operands, and an unknown close to where such a way first needs it. It decides
// how large the decision diagrams get, and never what they say.
#ifndef CV_PROVE_SAT_ORDER_H
#define CV_PROVE_SAT_ORDER_H

#include "check/prove/sat/chains.h"

typedef CV_VEC(const CvFormula *) CvOrder;

// It leaves out the links of the chains, and sorts the operands of each by the order.
CvOrder cv_order_parts(CvContext *ctx, const CvCone *cone, const CvChains *chains);

#endif
