// Running a program's claims beside it.
#ifndef CV_RUN_CLAIMS_H
#define CV_RUN_CLAIMS_H

#include "vm/ir/claims.h"
#include "vm/run/state.h"

// The build at the audited image's sizes, with all the clean memory that the machine has. NULL if
// the claims do not fit the machine at these sizes, and `why` then says so. It reports nothing.
const CvImage *cv_load_claims(CvContext *ctx, const CvImage *audited, const CvClaimBuild *build,
                              const char **why);

// Of a run of such an image that has ended: the claim that it broke, or NULL. Running out of
// memory breaks none, and leaves the rest unchecked.
const CvClaim *cv_broken_claim(const CvClaims *claims, const CvClaimBuild *build,
                               const CvState *state);
bool cv_claims_lack_memory(const CvState *state);

// The claim's message with the values that it compared, or its fault. The state must be settled.
const char *cv_broken_claim_text(CvContext *ctx, const CvClaims *claims, const CvClaimBuild *build,
                                 const CvState *state);

#endif
