#include "check/checkpoint.h"

#include <math.h>

#include "vm/base/clock.h"

// An interruption loses the slice in hand, so slices should be short. But at the end of each, the
// threads wait for the slowest. So a slice lasts many times as long as the shortest that was seen.
#define LEAST_SLICE_SECONDS 0.1
enum { TIMES_THE_SHORTEST = 16 };

typedef struct {
    uint64_t rounds;
    double shortest_seconds;
} Pace;

static void adjust_pace(Pace *pace, double seconds) {
    pace->shortest_seconds = fmin(pace->shortest_seconds, seconds);
    double wanted = fmax(LEAST_SLICE_SECONDS, TIMES_THE_SHORTEST * pace->shortest_seconds);
    if (seconds < wanted && pace->rounds <= UINT64_MAX / 2)
        pace->rounds *= 2;
    else if (seconds > 4 * wanted && pace->rounds > 1)
        pace->rounds /= 2;
}

// Each slice has a context of its own, since a check may have millions of them.
typedef struct {
    CvContext ctx;
    CvJob *job;
    CvRounds rounds;
    CvFindings findings;
} Slice;

static void cover_slice(void *data) {
    Slice *slice = data;
    slice->findings = cv_cover_rounds(&slice->ctx, slice->job, slice->rounds);
}

static CvRounds own_rounds(const CvCheck *check, uint64_t first, uint64_t end) {
    return (CvRounds){check->part, cv_max(1, check->parts), first, end};
}

static void add_slice(CvContext *ctx, CvCovered *covered, const Slice *slice) {
    CvTally tally = slice->findings.tally;
    tally.knows_unreached = false; // `reached` stands for that
    cv_tally_merge(ctx, &covered->tally, &tally);
    for (uint64_t pc = 0; pc < covered->reached.length; pc++)
        if (slice->job->reach.covered[pc])
            cv_field_set(covered->reached.words, pc, 1, 1);
    const CvCounterexample *found = &slice->findings.counterexample;
    if (found->violation && !covered->has_violation) {
        covered->has_violation = true;
        covered->round_of_violation = found->unit / slice->rounds.parts;
    }
    covered->rounds_done = slice->rounds.end;
}

// A slice that is cut short counts in `findings`, for the report so far, but is not `covered`.
static void cover_next(CvContext *ctx, CvJob *job, uint64_t count, CvCovered *covered,
                       CvFindings *findings) {
    uint64_t first = covered->rounds_done, end = first + cv_min(count, covered->rounds - first);
    Slice slice = {cv_context_within(ctx),
                   job,
                   own_rounds(job->shared.check, first, end),
                   {.plan = job->plan}};
    if (!cv_guard(&slice.ctx, cover_slice, &slice))
        findings->tally.doubts |= CV_DOUBT_ABANDONED;
    else if (slice.findings.tally.doubts & CV_DOUBTS_OF_COVERAGE)
        cv_tally_merge(ctx, &findings->tally, &slice.findings.tally);
    else
        add_slice(ctx, covered, &slice);
    if (cv_comes_first(&slice.findings.counterexample, &findings->counterexample))
        findings->counterexample = cv_counterexample_clone(ctx, slice.findings.counterexample);
    cv_context_free(&slice.ctx);
}

// Takes up a pass that has begun, or begins it. False if it is not this job's.
static bool take_up(CvContext *ctx, CvJob *job, CvCovered *covered, CvFindings *findings) {
    const CvCheck *check = job->shared.check;
    uint64_t rounds = cv_round_count(&job->plan, cv_max(1, check->parts));
    uint32_t instructions = check->image->program->code.count;
    if (!covered->rounds)
        *covered = (CvCovered){.rounds = rounds,
                               .units_per_input = job->plan.units_per_input,
                               .tally = cv_empty_tally(),
                               .reached = cv_bits_new(ctx, instructions)};
    if (covered->rounds != rounds || covered->rounds_done > rounds ||
        covered->units_per_input != job->plan.units_per_input ||
        covered->reached.length != instructions)
        return false;
    if (!covered->has_violation)
        return true;
    uint64_t round = covered->round_of_violation;
    if (round >= covered->rounds_done)
        return false;
    CvFindings again = cv_cover_rounds(ctx, job, own_rounds(check, round, round + 1));
    findings->counterexample = again.counterexample;
    findings->tally.doubts |= again.tally.doubts & CV_DOUBTS_OF_COVERAGE;
    return again.counterexample.violation || findings->tally.doubts;
}

static void tally_covered(CvContext *ctx, CvJob *job, const CvCovered *covered, CvTally *tally) {
    cv_tally_merge(ctx, tally, &covered->tally);
    for (uint64_t pc = 0; pc < covered->reached.length; pc++)
        job->reach.covered[pc] |= cv_field_get(covered->reached.words, pc, 1);
    cv_tally_unreached(ctx, &job->reach, tally);
}

CvFindings cv_cover_from_checkpoint(CvContext *ctx, CvJob *job) {
    const CvCheck *check = job->shared.check;
    CvCheckpoint *checkpoint = check->checkpoint;
    CvCovered *covered = &checkpoint->passes[check->audited ? CV_CLAIMS_PASS : CV_AUDITED_PASS];
    CvFindings findings = {.plan = job->plan, .tally = cv_empty_tally()};

    // An estimate that was interrupted gives a plan of its own, which must not be saved.
    if (!job->shared.interrupted)
        checkpoint->misfits = !take_up(ctx, job, covered, &findings);
    if (job->shared.interrupted || checkpoint->misfits) {
        findings.tally.doubts |= CV_DOUBT_INTERRUPTED;
        return findings;
    }

    Pace pace = {.rounds = cv_max(1, check->jobs), .shortest_seconds = INFINITY};
    while (covered->rounds_done < covered->rounds && !findings.tally.doubts) {
        double before = cv_seconds_now();
        cover_next(ctx, job, pace.rounds, covered, &findings);
        adjust_pace(&pace, fabs(cv_seconds_now() - before));
        checkpoint->grown(checkpoint->data,
                          covered->rounds_done == covered->rounds || findings.tally.doubts);
    }
    tally_covered(ctx, job, covered, &findings.tally);
    return findings;
}
