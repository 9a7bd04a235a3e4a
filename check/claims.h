// A program's claims in a check. Every pass asks the `assume`s which cases are inside the promise.
// The other claims have a pass of their own, over the build that has them as code.
#ifndef CV_CHECK_CLAIMS_H
#define CV_CHECK_CLAIMS_H

#include "check/explore.h"

// Gives a check the claims of its image's program, if that has any.
void cv_take_claims(CvContext *ctx, CvCheck *check);

// Whether the explorer's input and tape are inside the promise. The bits that the `assume`s touch
// are watched as a run's are. Without `assumes_of_tape`, they are run once for each input.
CvAdmission cv_admission(CvExplorer *explorer);

// Sets the explorer's `max_steps` for its tape, in the pass over the claims.
void cv_budget_claims(CvExplorer *explorer);

// The check that is that pass.
CvCheck cv_claims_pass(const CvCheck *check);

// Adds its verdict to the findings of the audited build. Its figures count for nothing.
void cv_add_claim_findings(CvContext *ctx, const CvCheck *check, const CvFindings *of_claims,
                           CvFindings *findings);

// Names as unchecked all the claims, or only the `assume`s.
void cv_leave_claims_unchecked(CvContext *ctx, const CvCheck *check, bool only_assumed,
                               const char *why, CvTally *tally);

#endif
