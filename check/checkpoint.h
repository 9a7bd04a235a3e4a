// Covering tapes so that the work can be taken up again.
//
// A part of a check is a row of rounds (workers.h). They are covered in slices, each of which ends
// before the next begins, so all that there is to keep is how many rounds are done and what they
// added up to. The stages that come before always end alike, so they are repeated.
#ifndef CV_CHECK_CHECKPOINT_H
#define CV_CHECK_CHECKPOINT_H

#include "check/workers.h"

// The first rounds of one pass.
typedef struct {
    bool is_sample;              // or else they are of every tape
    uint64_t rounds;             // in all; 0 if the pass has not begun
    uint64_t rounds_done;        // from the first
    uint64_t units_per_input;    // of the plan, to be sure that it numbers the units as before
    uint64_t work;               // that they took, if the job has a limit on it; else 0
    CvTally tally;               // with no remarks
    CvBits reached;              // a bit for each instruction
    bool has_violation;          // the counterexample is not kept, but found again
    uint64_t round_of_violation; // the first
} CvCovered;

typedef enum { CV_AUDITED_PASS, CV_CLAIMS_PASS, CV_PASS_COUNT } CvPassKind;

typedef struct CvCheckpoint {
    CvCovered passes[CV_PASS_COUNT];
    bool misfits; // `passes` do not come from this check, which was therefore given up

    // Called on the caller's thread whenever `passes` have grown. `is_last` is for the pass.
    void (*grown)(void *data, bool is_last);
    void *data;
} CvCheckpoint;

// As cv_cover_part, for the check's own part. The job's limit on work counts what was done before.
CvFindings cv_cover_from_checkpoint(CvContext *ctx, CvJob *job);

#endif
