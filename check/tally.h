// What has been found on a set of tapes. Tallies of disjoint sets add up exactly and in any order,
// so a report depends neither on threads nor on shards.
#ifndef CV_CHECK_TALLY_H
#define CV_CHECK_TALLY_H

#include "check/dyadic.h"

typedef enum {
    CV_NO_VIOLATION,
    CV_VIOLATES_RESTORING,
    CV_VIOLATES_CLEAN_BOUND,
    CV_VIOLATES_TAPE_BOUND,
    CV_VIOLATES_BY_FAULT,
    CV_HAS_NO_ANSWER,
    CV_ANSWERS_DIFFER,
    CV_DIFFERS_FROM_PLAIN,
} CvViolation;

// Why a verdict cannot be `holds`. Shards store these bits.
typedef enum {
    CV_DOUBT_STEPS = 1,
    CV_DOUBT_CYCLE = 2,
    CV_DOUBT_PATHS = 4,
    CV_DOUBT_MEMORY = 8,
    CV_DOUBT_PLAIN = 16,
    CV_DOUBT_INTERRUPTED = 32,
    CV_DOUBT_TOO_LONG = 64,
    CV_DOUBT_ABANDONED = 128, // for lack of memory
    CV_DOUBT_UNPROVED = 256,
    CV_DOUBTS_OF_COVERAGE = CV_DOUBT_INTERRUPTED | CV_DOUBT_ABANDONED, // tapes were left untried
} CvDoubt;

// All paths of one tape.
typedef struct {
    CvViolation violation;
    unsigned doubts;
    bool drew, halted, has_answer;
    bool has_odds; // every path was followed to its end, so the two below are exact
    CvDyadic accepting, expected_errors;
    uint64_t answer;
    uint64_t errors, least_result, most_result; // over the paths that halted
    uint64_t peak, steps;
    uint64_t work; // about what it cost, in steps
} CvTapeResult;

// Name, and how two are combined.
// clang-format off
#define CV_FIGURES(X) \
    X(tapes, cv_sum)        X(undecided, cv_sum)   X(violating, cv_sum)  X(steps, cv_sum) \
    X(doubts, cv_either)    X(peak, cv_max)        X(errors, cv_max)     X(touched, cv_max) \
    X(least_result, cv_min) X(most_result, cv_max) X(least_answer, cv_min) X(most_answer, cv_max) \
    X(has_odds, cv_either)
// clang-format on

typedef struct {
    uint64_t errors;
    CvDyadic weight;
} CvBin;

// A least figure above its most figure means that there was none.
typedef struct {
#define X(name, combine) uint64_t name;
    CV_FIGURES(X)
#undef X
    CV_VEC(CvBin) histogram; // by rising errors; each tape counts with its worst path
    CvDyadic least_accepting, most_accepting;
    CvDyadic expected_errors, odds_weight; // a weighted sum, and the sum of its weights
} CvTally;

// The weight of a tape that was picked for being extreme, and so belongs in no mean.
#define CV_UNWEIGHTED UINT64_MAX

CvTally cv_empty_tally(void);

// The tape's weight is 2^-depth.
void cv_tally_tape(CvContext *ctx, CvTally *tally, const CvTapeResult *result, uint64_t depth);
void cv_tally_merge(CvContext *ctx, CvTally *into, const CvTally *other);
void cv_widen_odds(CvContext *ctx, CvTally *tally, CvDyadic least, CvDyadic most);

CvDyadic cv_tally_weight(CvContext *ctx, const CvTally *tally); // of the histogram
double cv_mean_errors(CvContext *ctx, const CvTally *tally);

extern const char *const cv_violation_names[CV_DIFFERS_FROM_PLAIN + 1];

#endif
