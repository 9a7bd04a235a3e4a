// The operation `run`: one program, one input and one tape, and the audit of what happened.
//
//     cv_read_run_request -> cv_load_run -> cv_start_engine -> cv_perform_run -> cv_explain_run
//
// The stages are apart so that a sweep can load many times, and a handle can run many times.
#ifndef CV_API_RUN_H
#define CV_API_RUN_H

#include "api/monitor.h"
#include "api/options.h"
#include "vm/run/audit.h"
#include "vm/run/claims.h"

// What picks one run out of all those of a loaded program.
typedef struct {
    CvFill tape;
    CvBits bits_over_tape;      // to write over its start, once its length is known
    const CvDataset *tape_data; // or NULL: views to write over that
    uint64_t named_tape_bits;   // the tape must have so many, since --tape-ones names them
    uint64_t tape_bits_given;   // and at most so many, if it is from a file
    CvStream coins, witness;
    bool names_tape;         // else a circuit's data starts as 0
    CvStrings wire_settings; // of a circuit; like `outcomes`, they last only until it is fitted
    const char *outcomes;
    uint64_t max_steps;
} CvStart;

typedef struct {
    const CvProgram *program;
    CvLoadRequest load;
    CvEngineKind engine_kind;
    bool skips_claims;
    CvStart start;
} CvRunRequest;

typedef struct {
    const CvImage *image;
    CvBits input;
    CvEngineKind engine_kind;
    CvEngine *engine; // NULL until it is started
    CvStart start;    // the request's, fitted to the image

    // The build that has the claims as code, if they are to be checked; or why it cannot be had.
    const CvImage *claims_image;
    CvEngine *claims_engine;
    const char *claims_obstacle;
} CvLoaded;

// Why a run that has not ended is not going on.
typedef enum { CV_AT_STEP_LIMIT, CV_INTERRUPTED, CV_PAUSED } CvStop;

// It points into itself, so it must not be moved. The owner frees `state`.
typedef struct {
    CvState state;
    CvAudit audit;
    CvStop stop;
    CvStart start;
    CvEngineKind engine_kind;

    const CvClaim *broken_claim; // or NULL
    const char *claim_message;
    uint32_t wrong_wire;          // by a circuit's broken claim, or CV_NONE if it blames none
    const char *claims_unchecked; // why some may not have been checked, or NULL
    bool claims_interrupted;

    // Learnt by replaying, and only on request.
    bool explained;           // `audit.wrong` has been filled
    const CvProfile *profile; // or NULL
    bool replay_interrupted;
} CvRunReport;

// Each of these is false after a report.
bool cv_read_run_request(CvContext *ctx, const CvProgram *program, const CvOptions *options,
                         CvRunRequest *request);
bool cv_load_run(CvContext *ctx, const CvRunRequest *request, CvLoaded *loaded);
bool cv_start_engine(CvContext *ctx, CvLoaded *loaded);
void cv_stop_engine(CvLoaded *loaded); // which need not have been started

// Parts of the first two, for a program that is loaded already. `tape_length` is what the user has
// asked for, and a tape that is given fills it in if that is nothing.
bool cv_read_start(CvContext *ctx, const CvOptions *options, CvStart *start, CvGiven *tape_length);
bool cv_fit_start(CvContext *ctx, CvStart *start, const CvImage *image);

// Runs to the end, the step limit or an interruption, and audits. Then it checks the claims,
// in a second run that `observer` does not see. That may be NULL.
void cv_perform_run(CvContext *ctx, const CvLoaded *loaded, const CvStart *start,
                    const CvObserver *observer, CvMonitor monitor, CvRunReport *report);

// Its parts: a run before its first step, the audit of a run so far, and the second run.
void cv_begin_run(const CvLoaded *loaded, const CvStart *start, CvRunReport *report);
void cv_audit_run(CvContext *ctx, const CvLoaded *loaded, CvRunReport *report);
void cv_run_claims(CvContext *ctx, const CvLoaded *loaded, CvMonitor monitor, CvRunReport *report);

// A state of either build, before its first step. It must be freed.
void cv_start_state(CvState *state, const CvImage *image, CvBits input, const CvStart *start);

// Finds who changed the wrong bits of a run that did not restore its tape, and with `profile` the
// course of any run.
void cv_explain_run(CvContext *ctx, CvRunReport *report, bool profile, CvMonitor monitor);

static inline bool cv_has_faulted(const CvState *state) {
    return state->end != CV_HALTED && state->end != CV_RUNNING;
}

CvStatus cv_run_status(const CvRunReport *report); // the audit's, unless a claim is broken

enum { CV_EXIT_INTERRUPTED = 130 };
int cv_run_exit_code(const CvRunReport *report);

#endif
