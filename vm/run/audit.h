// What a run has shown so far. The state must be settled.
#ifndef CV_RUN_AUDIT_H
#define CV_RUN_AUDIT_H

#include "vm/run/cause.h"

// The clean bits of one register, or of one procedure's return sites, over all open frames.
typedef struct {
    const char *name;
    CvName proc;
    CvOrigin origin;
    uint64_t bits, frames;
} CvShare;

typedef struct {
    const CvState *state;
    CvStatus status;
    uint64_t errors;
    CV_VEC(CvShare) shares; // at the first moment of the peak, which they sum to
    CvBlame wrong;          // empty unless the caller has asked cv_blame
    CvCause cause;          // likewise, cv_find_cause
} CvAudit;

CvAudit cv_audit(CvContext *ctx, const CvState *state, const CvFill *initial_tape);

// Why the run stopped, for a state that neither runs nor has halted.
const char *cv_fault_text(CvContext *ctx, const CvState *state);

// "i = 3, R[2] = 17": what the current instruction reads, as far as it can be read.
const char *cv_values_text(CvContext *ctx, const CvState *state);
const char *cv_local_values_text(CvContext *ctx, const CvState *state); // by refs' names

// Reports the fault as an error, with the values and the call stack as notes.
void cv_report_fault(CvContext *ctx, const CvState *state);

#endif
