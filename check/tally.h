// What has been found on a set of tapes. Tallies of disjoint sets add up exactly and in any order,
// so a report depends neither on threads nor on shards.
#ifndef CV_CHECK_TALLY_H
#define CV_CHECK_TALLY_H

#include "check/fraction.h"
#include "check/remark.h"

typedef enum {
    CV_NO_VIOLATION,
    CV_VIOLATES_RESTORING,
    CV_VIOLATES_CLEAN_BOUND,
    CV_VIOLATES_TAPE_BOUND,
    CV_VIOLATES_BY_FAULT,
    CV_HAS_NO_ANSWER,
    CV_ANSWERS_DIFFER,
    CV_DIFFERS_FROM_PLAIN,
    CV_BREAKS_CLAIM,
    CV_DEPENDS_ON_BORROWED,
    CV_ERRS_IN_THE_MEAN,
    CV_ERRS_IN_EXPECTATION,
    CV_LOSS_TOO_LIKELY,
    // A circuit's program shows these as faults and broken claims, which api/circuit tells apart.
    CV_WRONG_PHASE,
    CV_LEAVES_SUPERPOSITION, // no violation, but what the circuit does from there on is not known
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
    CV_DOUBT_CLAIMS = 512, // some were left unchecked
    // A report draws these from the whole of a check, so no tally has them.
    CV_DOUBT_ALL_EXCLUDED = 1024,
    CV_DOUBT_RARE_BOUND = 2048,
    CV_DOUBT_SUPERPOSITION = 4096,
    CV_DOUBTS_OF_COVERAGE = CV_DOUBT_INTERRUPTED | CV_DOUBT_ABANDONED, // tapes were left untried
} CvDoubt;

// All paths of one tape.
typedef struct {
    CvViolation violation;
    unsigned doubts;
    bool drew, halted, has_answer;
    bool has_odds; // every path was followed to its end, so the two below are exact
    CvDyadic accepting, expected_errors;
    CvDyadic loss; // with `has_odds` and `drew`: the probability that any bit is left wrong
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

// Those that a shard keeps among its details. What an `assume` excludes is counted here and not in
// `tapes`: an input once if all its tapes go with it, and otherwise each case. `admitted` is 1 once
// any tape has been tallied. A proof that runs none sets it itself.
#define CV_DETAIL_FIGURES(X) \
    X(excluded_inputs, cv_sum) X(excluded_cases, cv_sum) X(admitted, cv_either) \
    X(guided_tapes, cv_sum)
// clang-format on

typedef struct {
    uint64_t errors;
    CvDyadic weight;
} CvBin;

// A least figure above its most figure means that there was none.
typedef struct {
#define X(name, combine) uint64_t name;
    CV_FIGURES(X)
    CV_DETAIL_FIGURES(X)
#undef X
    CV_VEC(CvBin) histogram; // by rising errors; each tape counts with its worst path
    CvDyadic least_accepting, most_accepting;
    CvDyadic expected_errors, odds_weight;      // a weighted sum, and the sum of its weights
    CvDyadic worst_expected_errors, worst_loss; // of the tapes whose odds are known
    CvRemarks unchecked;                        // claims, each with the reason
    CvRemarks unreached;                        // statements, each with an empty message
    bool knows_unreached;                       // else merging passes over `unreached`
} CvTally;

// The weight of a tape that was picked for being extreme, and so belongs in no mean.
#define CV_UNWEIGHTED UINT64_MAX

CvTally cv_empty_tally(void);

// The tape's weight is 2^-depth.
void cv_tally_tape(CvContext *ctx, CvTally *tally, const CvTapeResult *result, uint64_t depth);
void cv_tally_merge(CvContext *ctx, CvTally *into, const CvTally *other);
// Notes that a claim was left unchecked, and the doubt. `why` reads "it needs more steps than ...".
void cv_tally_unchecked(CvContext *ctx, CvTally *tally, CvOrigin claim, const char *why);
void cv_widen_odds(CvContext *ctx, CvTally *tally, CvDyadic least, CvDyadic most);

CvDyadic cv_tally_weight(CvContext *ctx, const CvTally *tally); // of the histogram
double cv_mean_errors(CvContext *ctx, const CvTally *tally);
CvFraction cv_exact_mean_errors(CvContext *ctx, const CvTally *tally); // none without a histogram

extern const char *const cv_violation_names[CV_LEAVES_SUPERPOSITION + 1];

#endif
