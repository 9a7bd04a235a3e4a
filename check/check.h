// Checking the catalytic promise over tapes and paths.
#ifndef CV_CHECK_CHECK_H
#define CV_CHECK_CHECK_H

#include "check/fraction.h"
#include "check/tally.h"
#include "vm/run/claims.h"
#include "vm/run/engine.h"

typedef enum { CV_COVER_BEST, CV_COVER_EXHAUSTIVE, CV_COVER_SAMPLED, CV_COVER_PROVED } CvCoverage;

#define CV_DEFAULT_MAX_STEPS 1000000000
#define CV_DEFAULT_MAX_BRANCHES (1 << 22)

// Of a proof that is asked for, and of one that is only tried. A step takes at least 2.
#define CV_DEFAULT_PROOF_WORK 500000000
#define CV_QUICK_PROOF_WORK 100000000
#define CV_DEFAULT_PROOF_MEMORY 600 // MiB

// A proof takes all inputs of up to this length in turn. A longer input is an unknown.
#define CV_MOST_INPUT_BITS_IN_TURN 16

// Costs are reckoned in steps, never timed, so that every machine makes the same plan.
#define CV_NOMINAL_STEPS_PER_SECOND 5e8

// How the tapes are cut into units of work, numbered input by input.
typedef struct {
    CvCoverage coverage;
    uint64_t inputs; // 0 in a proof for 2^64 or more
    uint64_t units_per_input;
    bool every_input;    // else the inputs after the first are picked, since all would be too many
    unsigned split_bits; // exhaustive: a unit fixes the first so many bits that a run touches
    bool touches_all;    // exhaustive: runs seem to touch every bit of the views
    uint64_t random_tapes, extreme_tapes; // sampled
    uint64_t guided_tapes;                // sampled: at most so many, in one more unit after those
    double work;                          // estimated, in steps
    double refused_work;                  // what was asked for, if it was too much; else 0
    bool uncountable; // it was refused for having more inputs or units than can be numbered
} CvPlan;

// The promises on rare errors. Each has a figure, which the user may bound.
typedef enum {
    CV_MEAN_ERRORS,
    CV_EXPECTED_ERRORS,
    CV_LOSS_PROBABILITY,
    CV_RARE_FIGURES
} CvRareFigure;

// When a proof turns to the host's SAT solver.
typedef enum {
    CV_SAT_UNUSED,       // a circuit gets decision diagrams alone
    CV_SAT_FOR_CIRCUITS, // for a program on single bits, if normal forms and diagrams fail
    CV_SAT_FIRST,        // for any program, so that tests reach it with small ones
    CV_DIAGRAMS_FIRST,   // likewise
} CvSatUse;

typedef struct CvCheck {
    const CvImage *image;
    CvBits input;
    bool all_inputs;
    bool is_circuit;                         // so a proof is tried first, and claims rank last
    bool input_is_unknown;                   // to a proof for all inputs, even if it is short
    const CvImage *plain;                    // whose answer must be matched, or NULL
    CvBits plain_input;                      // unless `all_inputs`
    CvFraction rare_bounds[CV_RARE_FIGURES]; // each may be none

    // NULL if there are no claims, or they are skipped. The images are those of their two builds,
    // and one that does not fit the machine is NULL, with the reason in `claims_obstacle`.
    const CvClaims *claims;
    const CvImage *assumed, *checked;
    const char *claims_obstacle;
    // Set by cv_check, in its second pass, to the first. `image` is then `checked`, and nothing
    // counts but a broken claim: not a fault of real code, the final tape, or the answer.
    const struct CvCheck *audited;

    CvCoverage coverage;
    uint64_t samples, seed;
    uint64_t max_steps;     // of one path
    bool steps_by_default;  // the user has set no limit, so a proof may cover runs of any length
    uint64_t max_branches;  // values tried at draws, for one tape
    bool force;             // start even what would take years
    uint64_t proof_work;    // 0 for the default
    uint64_t proof_memory;  // in MiB; 0 for the default
    bool collects_eagerly;  // for tests: a proof frees dead terms after every instruction
    uint32_t long_sum;      // for tests: the summands past which a sum is long; 0 for the default
    const char *solver;     // the SMT solver that a proof may run, or NULL
    bool always_summarises; // for tests: a proof treats every program as too long to run
    CvSatUse sat_use;

    // For tests: a proof is by cases alone, and counts here what it uses.
    struct CvByCases *only_by_cases;
    struct CvLaneTrial *lane_trial; // for tests; see lanes/trial.h
    uint64_t work_of_a_unit; // for tests, to cut few tapes into many units; 0 for the default

    CvEngineKind engine;
    unsigned jobs;
    uint64_t part, parts;            // from 0; 0 parts is the whole
    struct CvCheckpoint *checkpoint; // what is covered already, and is kept up to date; or NULL

    // Called on the caller's thread, with `done` from 0 to 1. False interrupts the check.
    bool (*progress)(void *data, const CvPlan *plan, double done);
    void *progress_data;
} CvCheck;

// In bytes.
static inline uint64_t cv_proof_memory(const CvCheck *check) {
    return (check->proof_memory ? check->proof_memory : CV_DEFAULT_PROOF_MEMORY) << 20;
}

static inline bool cv_has_assumptions(const CvCheck *check) {
    const CvClaims *claims = check->claims;
    if (claims && claims->unchecked) // then their build may be missing too
        CV_EACH (claim, claims->list)
            if (claim->kind == CV_CLAIM_ASSUME)
                return true;
    return claims && claims->assumed.program;
}

// A pass compares answers in at most one way: between all the tapes of an input, or, where there
// are inout bits, between each tape and its twin (twin.h).
static inline bool cv_answers_must_agree(const CvCheck *check) {
    return !check->audited && !check->image->program->varies && !check->image->inout_bits;
}

static inline bool cv_twins_must_agree(const CvCheck *check) {
    return !check->audited && !check->image->program->varies && check->image->inout_bits;
}

typedef struct {
    CvViolation violation;
    uint64_t unit;
    CvBits tape, other_tape, input;
    CvBits path; // coins or witness
    bool has_other_tape, has_path;
    bool ranks_by_unit; // even if it is a broken claim
    const char *explanation;
    CvRemark claim; // the one that is broken, if any
    CvRemark cause; // of a tape that is not restored, if one was found
} CvCounterexample;

// No one tape is to blame for a mean.
static inline bool cv_names_a_tape(const CvCounterexample *found) {
    return found->violation && found->violation != CV_ERRS_IN_THE_MEAN;
}

// Of two counterexamples, a report gives a broken claim, as catvm does, since that names a line.
// Otherwise it gives the one from the earlier unit, whoever found it.
static inline bool cv_comes_first(const CvCounterexample *found, const CvCounterexample *other) {
    if ((found->violation == CV_BREAKS_CLAIM) != (other->violation == CV_BREAKS_CLAIM) &&
        !found->ranks_by_unit && !other->ranks_by_unit)
        return found->violation == CV_BREAKS_CLAIM;
    return found->violation && (!other->violation || found->unit < other->unit);
}

typedef struct {
    const char *obstacle;           // why a proof that was tried has no verdict, or NULL
    bool enumerated, trusts_solver; // what it needed beyond normal forms
    bool trusts_sat, used_diagrams; // likewise
    bool assumes_of_tape;           // it covers only the tapes that the `assume`s admit
    bool input_is_unknown;          // so the inputs that they exclude are not counted either
    uint64_t summaries_used;        // calls that were not followed
    unsigned rules_used;            // a set of CvRingRule, for the tests to count
    // The promise may be proved, and still some figures be out of reach.
    bool errors_are_bound, peak_is_bound, range_unknown, odds_unknown;
    uint64_t terms_freed, sums_added_whole, bits_settled; // for tests, to see that they reach these
    uint64_t bases_chosen;                                // likewise
} CvProof;

typedef struct {
    CvPlan plan;
    CvTally tally;
    CvCounterexample counterexample;
    CvProof proof;
    CvCoverage claims_coverage; // CV_COVER_BEST, unless it is not the plan's
} CvFindings;

// False, after a report, if the program cannot be checked.
bool cv_check(CvContext *ctx, const CvCheck *check, CvFindings *findings);

#endif
