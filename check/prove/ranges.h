// What a path's condition and the assumptions imply, as far as they compare terms with numbers.
//
// Such a comparison says that a term lies inside an interval, or outside it. So does one of
// `x + c` mod 2^w, since adding c only turns the circle of values. Whether some value meets all
// that is said of one term is then decided exactly. Whatever else a condition says is ignored,
// which can only admit more tapes. So "no tape" is always true, and any other answer claims
// nothing.
#ifndef CV_PROVE_RANGES_H
#define CV_PROVE_RANGES_H

#include "check/prove/path.h"

// x, if the term is x + c in a ring of words that holds all values of x. Otherwise the term itself.
const CvFormula *cv_without_offset(const CvTerms *terms, const CvFormula *term);

// The bit, or the value that it has on every admitted tape that meets the condition.
CvSym cv_implied_by_ranges(CvTerms *terms, const CvCondition *condition, CvSym bit);
bool cv_is_at_most(CvTerms *terms, const CvCondition *condition, CvSym a, uint64_t most);

// Whether no tape meets the condition, by the pigeonhole principle. Say that each of k of its parts
// puts at least one term in some range, that no two ranges of one term share a value, and that
// there are fewer than k terms. Each term can then serve only one part, so some part is false.
bool cv_has_too_few_terms(CvTerms *terms, const CvCondition *condition);

#endif
