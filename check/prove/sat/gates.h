// Bits as a circuit, for a proof that decision diagrams or the SAT solver finish. The polynomials
// of a carry chain grow with every bit, but here each operation adds at most one term. All that
// cancels is a gate that is undone while its operands are unchanged.
#ifndef CV_PROVE_SAT_GATES_H
#define CV_PROVE_SAT_GATES_H

#include "check/prove/sum.h"

// For two bits that are both terms.
CvSym cv_xor_gate(CvTerms *terms, CvSym a, CvSym b);
CvSym cv_and_gate(CvTerms *terms, CvSym a, CvSym b);

// Whether the terms are those of a circuit. Wide values are the mark of a code or of algebra, on
// which a SAT solver would only waste its budget. Sums of integers do not count, since a circuit's
// claims are made of them.
bool cv_are_mostly_bits(const CvTerms *terms);

#endif
