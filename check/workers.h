// The workers of a check. A stage runs on the host's threads while the caller's reports progress;
// with one job or no threads, it runs on the caller's. Each worker has a context of its own, and
// what it finds is copied into the caller's.
#ifndef CV_CHECK_WORKERS_H
#define CV_CHECK_WORKERS_H

#include "check/lanes/lanes.h"
#include "check/reach.h"

typedef struct {
    CvShared shared;
    CvEstimate estimate;
    CvPlan plan;
    CvReach reach;
    CvLanes strict_lanes, lenient_lanes;
    CvCoverage lanes_coverage; // of the plan that those are for
    bool uses_lanes;           // in the rounds that are being covered
    CvCounterexample *found;
    CvFindings proof;
    uint64_t proof_work;
    uint64_t part, parts, rounds; // a part has at most one unit in each round
    uint64_t end_round;           // of those that are being covered
    uint64_t work_allowed;        // 0 for no limit
    atomic_uint_least64_t next_round, rounds_done, work;
    // Where some input's first answer was found, without and with output, or 0. The workers of each
    // slice of a checkpoint are new, and need not search again.
    atomic_uint_least64_t unit_of_first_answer[2];
    bool overran; // covering every tape took far more than its estimate
    unsigned threads;
} CvJob;

void cv_estimate_job(CvContext *ctx, CvJob *job); // sets `estimate`

// One part of the plan on the check's threads; or the whole, unit by unit on one thread.
CvFindings cv_cover_part(CvContext *ctx, CvJob *job, uint64_t part, uint64_t parts);
CvFindings cv_cover_in_order(CvContext *ctx, CvJob *job);

// Some consecutive rounds of one part.
typedef struct {
    uint64_t part, parts, first, end;
    uint64_t work_before; // counts against the job's `work_allowed`
} CvRounds;

uint64_t cv_round_count(const CvPlan *plan, uint64_t parts);
CvFindings cv_cover_rounds(CvContext *ctx, CvJob *job, CvRounds rounds);

void cv_free_job_lanes(CvJob *job);

CvFindings cv_try_proof(CvContext *ctx, CvJob *job);

CvCounterexample cv_counterexample_clone(CvContext *ctx, CvCounterexample found);

// Shrinks and explains `found`. An interrupt only cuts the shrinking short.
void cv_refine_found(CvContext *ctx, CvJob *job);

#endif
