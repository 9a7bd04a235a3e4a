// Sums that grow with the run, as when each round of additions leaves its carries in the next.
//
// To add a sum to a field costs its length, in time and in memory. It may instead be added whole,
// as one atom: [x] + [y]. That is the same number, so it is as sound, and to take y away again
// still leaves x. But x + [y + z] - y - z does not, so it is only tried, and only once a sum is
// long.
#ifndef CV_PROVE_LONG_SUMS_H
#define CV_PROVE_LONG_SUMS_H

#include "check/prove/path.h"

enum { CV_LONG_SUM = 512 }; // summands

// a + factor * b, mod 2^width, for an instruction that adds b to a or takes it away.
CvSym cv_add_operand(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width);

// The same, with b always opened. Where bits are kept as gates, a long `a` becomes one atom, so
// that a phase to which each gate adds is a chain of short sums, which sat/chains.h opens again.
CvSym cv_accumulate(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width);

// For cv_choose, if one value has the other as such an atom.
bool cv_choose_accumulated(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero, CvSym *chosen);

// The same number as `a` on the tapes that meet the condition. Where sums are added whole, a bit
// that the condition settles is taken out of it. So x + c, under `if (c)`, is compared as x + 1,
// and a borrow is the same term as the carry that was found before the paths merged.
CvSym cv_as_compared(CvTerms *terms, const CvCondition *condition, CvSym a);

#endif
