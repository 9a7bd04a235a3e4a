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

static Pace first_pace(const CvCheck *check) {
    return (Pace){.rounds = cv_max(1, check->jobs), .shortest_seconds = INFINITY};
}

// After a slice that is far too long, the units are no longer like those that set the pace.
static Pace next_pace(const CvCheck *check, Pace pace, double seconds) {
    pace.shortest_seconds = fmin(pace.shortest_seconds, seconds);
    double wanted = fmax(LEAST_SLICE_SECONDS, TIMES_THE_SHORTEST * pace.shortest_seconds);
    if (seconds < wanted && pace.rounds <= UINT64_MAX / 2)
        pace.rounds *= 2;
    return seconds > 4 * wanted ? first_pace(check) : pace;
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
    return (CvRounds){
        .part = check->part, .parts = cv_max(1, check->parts), .first = first, .end = end};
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
    covered->work = slice->job->work_allowed ? slice->job->work : 0;
}

static bool has_overrun(const CvJob *job) {
    return job->work_allowed && job->work > job->work_allowed;
}

// A slice that is cut short counts in `findings`, for the report so far, but is not `covered`.
static void cover_next(CvContext *ctx, CvJob *job, uint64_t count, CvCovered *covered,
                       CvFindings *findings) {
    uint64_t first = covered->rounds_done, end = first + cv_min(count, covered->rounds - first);
    Slice slice = {cv_context_within(ctx),
                   job,
                   own_rounds(job->shared.check, first, end),
                   {.plan = job->plan}};
    slice.rounds.work_before = covered->work;
    if (!cv_guard(&slice.ctx, cover_slice, &slice))
        findings->tally.doubts |= CV_DOUBT_ABANDONED;
    else if (slice.findings.tally.doubts & CV_DOUBTS_OF_COVERAGE)
        cv_tally_merge(ctx, &findings->tally, &slice.findings.tally);
    else if (!has_overrun(job))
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
    bool is_sample = job->plan.coverage == CV_COVER_SAMPLED;
    // Only the default coverage goes from every tape to a sample, when it has overrun.
    bool has_given_up = is_sample && !covered->is_sample && job->overran;
    if (!covered->rounds || has_given_up)
        *covered = (CvCovered){.is_sample = is_sample,
                               .rounds = rounds,
                               .units_per_input = job->plan.units_per_input,
                               .tally = cv_empty_tally(),
                               .reached = cv_bits_new(ctx, instructions)};
    if (covered->is_sample != is_sample || covered->rounds != rounds ||
        covered->rounds_done > rounds || covered->units_per_input != job->plan.units_per_input ||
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

    if (job->work_allowed && covered->is_sample) { // so every tape was tried before, and overran
        job->work = UINT64_MAX;
        return findings;
    }

    // An estimate that was interrupted gives a plan of its own, which must not be saved.
    if (!job->shared.interrupted)
        checkpoint->misfits = !take_up(ctx, job, covered, &findings);
    if (job->shared.interrupted || checkpoint->misfits) {
        findings.tally.doubts |= CV_DOUBT_INTERRUPTED;
        return findings;
    }

    Pace pace = first_pace(check);
    while (covered->rounds_done < covered->rounds && !findings.tally.doubts && !has_overrun(job)) {
        double before = cv_seconds_now();
        cover_next(ctx, job, pace.rounds, covered, &findings);
        pace = next_pace(check, pace, fabs(cv_seconds_now() - before));
        checkpoint->grown(checkpoint->data,
                          covered->rounds_done == covered->rounds || findings.tally.doubts);
    }
    tally_covered(ctx, job, covered, &findings.tally);
    return findings;
}
