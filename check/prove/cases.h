// The proof by cases, for programs whose long xors come down to little.
//
// Normal forms write a sum out anew at each step, which is too slow for an xor over a whole tape.
// This tactic gives a long xor a name instead, and finds what cancels only when it must (linear.h).
// A branch that then depends on few bits is run once for each of their values (split.c). A test of
// more bits than that is merged as usual, and from then on counts as one shared bit. A goal is
// tried for each value of the few rows that it depends on (cases.c).
#ifndef CV_PROVE_CASES_H
#define CV_PROVE_CASES_H

#include "check/prove/decide.h"
#include "check/prove/path.h"

// The terms have one while this tactic is in use.
typedef struct CvByCases {
    uint32_t longest_unnamed; // summands of a stored bit
    bool shares_every_test;   // for tests: it shares each test of the tape that is made of no other

    // How often each mechanism has served.
    uint64_t names, splits, shared_bits_fixed, wide_updates, goals, sums;
} CvByCases;

enum { CV_LONGEST_UNNAMED = 6, CV_WIDEST_UPDATE = 1 << 16 };

// cases.c. Whether the root of the open cone is ever 1.
CvFinding cv_decide_by_cases(CvCone *cone);

// split.c. The first two give the same values as `value` and cv_choose, in forms that stay short.
CvSym cv_name_if_long(CvTerms *terms, CvSym value);
CvSym cv_choose_by_xor(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero);

// Makes the value a number if the path's case settles it. False if the path has instead been split
// into cases that do, which try the instruction again.
bool cv_settle_by_cases(CvSymRun *run, CvPath *path, CvSym *value);

// The same for the test of a branch, which becomes a shared bit if it depends on too many bits.
bool cv_settle_test(CvSymRun *run, CvPath *path, CvSym *taken);

#endif
