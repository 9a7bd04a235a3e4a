#include "check/workers.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#include "check/claims.h"
#include "check/lanes/convoy.h"
#include "check/lanes/trial.h"
#include "check/prove/prove.h"
#include "check/rare.h"
#include "vm/base/clock.h"
#include "vm/base/host.h"

#define PROGRESS_SECONDS 0.05

enum {
    // Units are taken, and work is reported, about so many steps at a time.
    WORK_OF_A_BATCH = 100000,
    WORK_OF_A_BATCH_IN_LANES = 32 * WORK_OF_A_BATCH,
    THREADS_CUT_BY = 4,
};

typedef struct {
    CvJob *job;
    void (*task)(void *worker);
    CvContext ctx;
    CvExplorer explorer, scout;
    CvState plain;
    CvTally tally;
    const uint64_t *visits; // the explorer's, which outlive it
    CvCounterexample found;
    uint64_t unit, input;
    CvAnswer first, first_with_output, plain_answer; // for this input
    CvMean mean;                                     // of this unit, if `judges_means`
    bool judges_means;
    CvConvoy *convoy;       // or NULL
    bool input_suits_lanes; // see try_first_tape
    bool is_lenient;
    uint64_t unreported_work;
    char apart[128]; // so that no two workers share a cache line
} Worker;

typedef struct {
    CvAnswer *answer;
    bool needs_output;
} Search;

static bool stop_at_answer(void *data, CvExplorer *scout, uint64_t depth) {
    (void)depth;
    Search *search = data;
    if (scout->result.has_answer && !(search->needs_output && scout->result.drew))
        cv_keep_answer(scout, search->answer);
    return !search->answer->known && !scout->shared->cancel.requested;
}

// Every thread and shard measures answers against the same one: the first of the whole input.
static const CvAnswer *first_answer(Worker *worker, bool needs_output) {
    const CvPlan *plan = &worker->job->plan;
    Search search = {needs_output ? &worker->first_with_output : &worker->first, needs_output};
    if (search.answer->known)
        return search.answer;
    if (!worker->scout.ctx)
        cv_explorer_init(&worker->scout, &worker->ctx, &worker->job->shared);
    cv_set_input(&worker->scout, plan, worker->input);
    atomic_uint_least64_t *answered = &worker->job->unit_of_first_answer[needs_output];
    uint64_t start = worker->input * plan->units_per_input, noted = *answered;
    uint64_t unit = noted / plan->units_per_input == worker->input ? noted - start : 0;
    while (unit < plan->units_per_input &&
           cv_visit_unit(&worker->scout, plan, unit, stop_at_answer, &search))
        unit++;
    if (search.answer->known && unit > 0 && !worker->job->shared.cancel.requested)
        *answered = start + unit;
    return search.answer;
}

// The answer to compare the explorer's with: the input's first, or if that agrees but has no output
// to compare, the first that has one.
static const CvAnswer *answer_to_match(Worker *worker, const CvExplorer *explorer) {
    static const CvAnswer none;
    const CvTapeResult *result = &explorer->result;
    if (!result->has_answer || result->violation || !cv_answers_must_agree(explorer->shared->check))
        return &none;
    const CvAnswer *first = first_answer(worker, false);
    if (first->has_output || result->drew || (first->known && !cv_answer_matches(explorer, first)))
        return first;
    return first_answer(worker, true);
}

static void report_work(Worker *worker) {
    CvJob *job = worker->job;
    uint64_t work = atomic_fetch_add(&job->work, worker->unreported_work) + worker->unreported_work;
    if (job->work_allowed && work > job->work_allowed)
        job->shared.cancel.requested = true;
    worker->unreported_work = 0;
}

static bool should_use_fewer_threads(const CvJob *job) {
    return job->shared.starved && job->threads > 1;
}

static bool count_tape(void *data, CvExplorer *explorer, uint64_t depth) {
    Worker *worker = data;
    CvContext *ctx = &worker->ctx;
    CvTapeResult *result = &explorer->result;
    bool against = explorer->shared->check->plain != NULL;
    const CvAnswer *other = answer_to_match(worker, explorer);
    if (against && !worker->plain_answer.known && result->has_answer && !result->violation)
        result->doubts |= CV_DOUBT_PLAIN;
    result->violation = cv_judge(explorer, against ? &worker->plain_answer : NULL, other);
    if (explorer->excluded)
        worker->tally.excluded_cases++;
    else
        cv_tally_tape(ctx, &worker->tally, result, depth);
    if (worker->judges_means && !explorer->excluded)
        cv_add_to_mean(explorer, &worker->mean, depth);
    worker->tally.guided_tapes += explorer->state.counts_exactly && !explorer->excluded;
    worker->tally.touched = cv_max(worker->tally.touched, explorer->watch.count);
    // A unit that lanes have given back comes after later ones that they never took.
    if (result->violation && (!worker->found.violation || worker->unit < worker->found.unit)) {
        worker->found = cv_counterexample(explorer, other);
        worker->found.unit = worker->unit;
    }
    if ((worker->unreported_work += result->work) > WORK_OF_A_BATCH)
        report_work(worker);
    if (result->doubts & CV_DOUBT_MEMORY && should_use_fewer_threads(worker->job))
        explorer->shared->cancel.requested = true;
    return !explorer->shared->cancel.requested;
}

static bool is_input_excluded(CvExplorer *explorer) {
    return !explorer->shared->assumes_of_tape && cv_admission(explorer) == CV_EXCLUDED;
}

static void judge_mean(Worker *worker, bool complete) {
    assert(worker->job->plan.units_per_input == 1);
    if (complete && !worker->found.violation) {
        worker->found = cv_judge_mean(&worker->explorer, &worker->mean);
        worker->found.unit = worker->unit;
    }
    worker->mean.errors.count = worker->mean.weight.count = 0;
    worker->mean.unsettled = false;
}

static void turn_to_unit(Worker *worker, uint64_t unit) {
    const CvPlan *plan = &worker->job->plan;
    worker->unit = unit;
    if (worker->input == unit / plan->units_per_input)
        return;
    worker->input = unit / plan->units_per_input;
    cv_set_input(&worker->explorer, plan, worker->input);
    worker->first.known = worker->first_with_output.known = worker->input_suits_lanes = false;
    if (worker->job->shared.check->plain && !is_input_excluded(&worker->explorer))
        cv_plain_answer(&worker->explorer, &worker->plain, &worker->plain_answer);
}

static void run_tape_by_tape(Worker *worker) {
    const CvPlan *plan = &worker->job->plan;
    uint64_t unit = worker->unit % plan->units_per_input;
    bool complete = cv_visit_unit(&worker->explorer, plan, unit, count_tape, worker);
    if (worker->judges_means)
        judge_mean(worker, complete);
}

static bool are_equal(const CvAnswer *a, const CvAnswer *b) {
    return a->result == b->result && a->output.count == b->output.count &&
           (!a->output.count ||
            memcmp(a->output.items, b->output.items, a->output.count * sizeof(uint64_t)) == 0);
}

// A tape with no doubts shows that the `assume`s on the input are settled. One with an answer shows
// that the search for the first answer will end soon. Lanes can match only one answer.
static bool try_first_tape(void *data, CvExplorer *explorer, uint64_t depth) {
    (void)depth;
    Worker *worker = data;
    const CvCheck *check = explorer->shared->check;
    bool suits = !explorer->result.doubts && (!check->plain || worker->plain_answer.known);
    if (suits && cv_answers_must_agree(check))
        suits = explorer->result.has_answer && first_answer(worker, false)->known &&
                (!check->plain || are_equal(&worker->plain_answer, &worker->first));
    worker->input_suits_lanes = suits;
    return false;
}

static bool boards_convoy(Worker *worker) {
    const CvPlan *plan = &worker->job->plan;
    const CvCheck *check = worker->job->shared.check;
    uint64_t unit = worker->unit % plan->units_per_input;
    if (!worker->convoy || !cv_may_board(worker->convoy, unit))
        return false;
    if (!worker->input_suits_lanes)
        cv_visit_unit(&worker->explorer, plan, unit, try_first_tape, worker);
    const CvAnswer *answer = check->plain ? &worker->plain_answer : &worker->first;
    return worker->input_suits_lanes &&
           cv_board(worker->convoy, worker->unit, cv_has_answer_to_match(check) ? answer : NULL);
}

static void run_convoy(Worker *worker) {
    CvUnits left = cv_run_convoy(worker->convoy, &worker->unreported_work);
    for (uint32_t i = 0; i < left.count && !worker->job->shared.cancel.requested; i++) {
        turn_to_unit(worker, left.items[i]);
        run_tape_by_tape(worker);
    }
    if (worker->unreported_work > WORK_OF_A_BATCH_IN_LANES)
        report_work(worker);
}

static void finish_convoy(Worker *worker) {
    if (!worker->convoy)
        return;
    run_convoy(worker);
    cv_tally_convoy(worker->convoy, &worker->tally);
    worker->convoy = NULL;
}

static void start_convoy(Worker *worker, const CvLanes *lanes) {
    const CvJob *job = worker->job;
    if (lanes->model && (lanes->model->knows_work || !job->work_allowed))
        worker->convoy = cv_convoy_new(&worker->explorer, lanes, &job->plan);
}

static bool prepare_lanes(const CvHost *host, CvJob *job, bool is_lenient) {
    return cv_prepare_lanes(
        is_lenient ? &job->lenient_lanes : &job->strict_lanes,
        (CvLaneRequest){host, &job->shared, &job->plan, job->estimate, is_lenient});
}

// All units from here on come after the worker's counterexample, so theirs need only be counted.
static void turn_lenient(Worker *worker) {
    if (!prepare_lanes(worker->ctx.host, worker->job, true))
        return;
    worker->is_lenient = true;
    finish_convoy(worker);
    start_convoy(worker, &worker->job->lenient_lanes);
}

static void do_unit(Worker *worker, uint64_t unit) {
    if (worker->found.violation && worker->job->uses_lanes && !worker->is_lenient)
        turn_lenient(worker);
    turn_to_unit(worker, unit);
    if (is_input_excluded(&worker->explorer))
        worker->tally.excluded_inputs += unit % worker->job->plan.units_per_input == 0;
    else if (!boards_convoy(worker))
        run_tape_by_tape(worker);
    else if (cv_is_full(worker->convoy))
        run_convoy(worker);
}

static void cover(void *data) {
    Worker *worker = data;
    CvJob *job = worker->job;
    uint64_t units = job->plan.inputs * job->plan.units_per_input;
    if (job->uses_lanes)
        start_convoy(worker, &job->strict_lanes);
    double work_of_a_batch = worker->convoy ? WORK_OF_A_BATCH_IN_LANES : WORK_OF_A_BATCH;
    uint64_t batch = 1 + (uint64_t)(work_of_a_batch * (double)units / (job->plan.work + 1));
    worker->judges_means = cv_bounds_each_inputs_mean(job->shared.check, &job->plan);
    for (uint64_t first; !job->shared.cancel.requested &&
                         (first = atomic_fetch_add(&job->next_round, batch)) < job->end_round;) {
        uint64_t end = cv_min(first + batch, job->end_round);
        for (uint64_t round = first; round < end && !job->shared.cancel.requested; round++) {
            // Parts take turns at random, so that none always gets the costly value of some bit.
            uint64_t unit =
                round * job->parts + (job->part + cv_splitmix(0, round) % job->parts) % job->parts;
            if (unit < units)
                do_unit(worker, unit);
        }
        job->rounds_done += end - first;
    }
    finish_convoy(worker);
    report_work(worker);
}

static void estimate(void *data) {
    Worker *worker = data;
    worker->job->estimate = cv_estimate(&worker->explorer);
    cv_add_visits(&worker->job->reach, worker->job->reach.tried, worker->visits);
}

static void prove(void *data) {
    Worker *worker = data;
    cv_prove(&worker->explorer, &worker->plain, worker->job->proof_work, &worker->job->proof);
}

static void refine(void *data) {
    Worker *worker = data;
    cv_refine(&worker->explorer, &worker->plain, worker->job->found);
}

static void set_up_and_work(void *data) {
    Worker *worker = data;
    cv_explorer_init(&worker->explorer, &worker->ctx, &worker->job->shared);
    cv_plain_init(&worker->explorer, &worker->plain);
    worker->visits = worker->explorer.state.visits;
    worker->task(worker);
}

typedef struct {
    CvJob *job;
    void (*task)(void *worker);
    Worker *workers;
    double last_told; // when progress was last reported, in seconds
} Stage;

static void work(void *stage, unsigned index) {
    Worker *worker = &((Stage *)stage)->workers[index];
    if (!cv_guard(&worker->ctx, set_up_and_work, worker))
        worker->job->shared.cancel.requested = worker->job->shared.starved = true;
    cv_explorer_free(&worker->explorer);
    cv_explorer_free(&worker->scout);
    cv_state_free(&worker->plain);
}

// An interrupt cancels every task but `refine`, since half an explanation would be a wrong one.
static void tell_progress(void *data) {
    Stage *stage = data;
    CvJob *job = stage->job;
    const CvCheck *check = job->shared.check;
    CvPlan expected = job->plan; // its work tells the user how long to wait
    if (job->uses_lanes && job->strict_lanes.model)
        expected.work = job->strict_lanes.work;
    const CvPlan *plan = stage->task == cover ? &expected : NULL;
    double done = plan ? (double)job->rounds_done / (double)job->rounds : 0;
    if (!check->progress || check->progress(check->progress_data, plan, done))
        return;
    job->shared.interrupted = true;
    if (stage->task != refine)
        job->shared.cancel.requested = true;
}

static void tell_progress_if_due(void *data) {
    Stage *stage = data;
    double seconds = cv_seconds_now();
    if (fabs(seconds - stage->last_told) < PROGRESS_SECONDS) // the clock may be set back
        return;
    stage->last_told = seconds;
    tell_progress(stage);
}

// Runs the task on up to `count` threads, as many as the host gives. The workers' contexts remain.
static Worker *run_workers(CvContext *ctx, CvJob *job, void (*task)(void *), unsigned count) {
    assert(count > 0);
    Stage stage = {.job = job, .task = task, .workers = CV_NEW(ctx, Worker, count)};
    for (unsigned i = 0; i < count; i++)
        stage.workers[i] = (Worker){.job = job,
                                    .task = task,
                                    .ctx = cv_context_within(ctx),
                                    .tally = cv_empty_tally(),
                                    .input = UINT64_MAX};
    job->shared.cancel = (CvCancel){0};
    job->shared.starved = false;
    job->threads = count;
    bool threaded = job->shared.check->jobs > 1 && CV_HOST_HAS(ctx->host, run_threads);
    if (threaded && ctx->host->run_threads((CvThreadWork){work, tell_progress, &stage}, count))
        return stage.workers;
    job->threads = 1;
    job->shared.cancel = (CvCancel){.poll = tell_progress_if_due, .data = &stage};
    tell_progress_if_due(&stage);
    work(&stage, 0);
    job->shared.cancel.poll = NULL;
    job->shared.cancel.data = NULL;
    return stage.workers;
}

static void release_sole_worker(CvContext *ctx, Worker *worker) {
    bool failed = worker->ctx.out_of_memory;
    cv_context_free(&worker->ctx);
    if (failed)
        cv_out_of_memory(ctx);
}

CvCounterexample cv_counterexample_clone(CvContext *ctx, CvCounterexample found) {
    CvBits *parts[] = {&found.tape, &found.other_tape, &found.input, &found.path};
    for (size_t i = 0; i < CV_COUNT(parts); i++)
        *parts[i] = cv_bits_clone(ctx, *parts[i]);
    found.explanation = found.explanation ? cv_format(ctx, "%s", found.explanation) : NULL;
    found.claim = cv_remark_clone(ctx, found.claim);
    found.cause = cv_remark_clone(ctx, found.cause);
    return found;
}

uint64_t cv_round_count(const CvPlan *plan, uint64_t parts) {
    return (plan->inputs * plan->units_per_input + parts - 1) / parts;
}

static CvFindings try_rounds(CvContext *ctx, CvJob *job, CvRounds rounds, unsigned jobs) {
    CvFindings findings = {.plan = job->plan, .tally = cv_empty_tally()};
    assert(rounds.part < rounds.parts && rounds.first <= rounds.end);
    job->part = rounds.part;
    job->parts = rounds.parts;
    job->rounds = cv_round_count(&job->plan, rounds.parts);
    job->next_round = job->rounds_done = rounds.first;
    job->end_round = rounds.end;
    job->work = rounds.work_before;
    unsigned count =
        job->shared.interrupted ? 0 : (unsigned)cv_min(cv_max(1, jobs), rounds.end - rounds.first);
    Worker *workers = count ? run_workers(ctx, job, cover, count) : NULL;
    cv_start_cover(&job->reach);
    for (unsigned i = 0; i < count; i++) {
        Worker *worker = &workers[i];
        cv_add_visits(&job->reach, job->reach.covered, worker->visits);
        cv_tally_merge(ctx, &findings.tally, &worker->tally);
        findings.tally.doubts |= worker->ctx.out_of_memory ? CV_DOUBT_ABANDONED : 0;
        if (cv_comes_first(&worker->found, &findings.counterexample))
            findings.counterexample = cv_counterexample_clone(ctx, worker->found);
        cv_context_free(&worker->ctx);
    }
    cv_tally_unreached(ctx, &job->reach, &findings.tally);
    CvLaneTrial *trial = job->shared.check->lane_trial;
    if (trial) {
        trial->rounds += rounds.end - rounds.first;
        trial->work += job->work_allowed ? job->work - rounds.work_before : 0;
    }
    findings.tally.doubts |= (job->shared.interrupted ? CV_DOUBT_INTERRUPTED : 0U) |
                             (job->plan.refused_work > 0 ? CV_DOUBT_TOO_LONG : 0U);
    return findings;
}

// The report must not depend on the threads, so if they exhaust the memory, fewer start afresh.
CvFindings cv_cover_rounds(CvContext *ctx, CvJob *job, CvRounds rounds) {
    if (job->lanes_coverage != job->plan.coverage)
        cv_free_job_lanes(job);
    job->lanes_coverage = job->plan.coverage;
    job->uses_lanes = !job->shared.interrupted && prepare_lanes(ctx->host, job, false);
    CvFindings findings = try_rounds(ctx, job, rounds, job->shared.check->jobs);
    while (should_use_fewer_threads(job) && !job->shared.interrupted)
        findings = try_rounds(ctx, job, rounds, job->threads / THREADS_CUT_BY);
    return findings;
}

CvFindings cv_cover_part(CvContext *ctx, CvJob *job, uint64_t part, uint64_t parts) {
    return cv_cover_rounds(
        ctx, job,
        (CvRounds){.part = part, .parts = parts, .end = cv_round_count(&job->plan, parts)});
}

CvFindings cv_cover_in_order(CvContext *ctx, CvJob *job) {
    job->uses_lanes = false;
    return try_rounds(ctx, job, (CvRounds){.parts = 1, .end = cv_round_count(&job->plan, 1)}, 1);
}

void cv_free_job_lanes(CvJob *job) {
    cv_free_lanes(&job->strict_lanes);
    cv_free_lanes(&job->lenient_lanes);
}

CvFindings cv_try_proof(CvContext *ctx, CvJob *job) {
    Worker *worker = run_workers(ctx, job, prove, 1);
    CvFindings findings = job->proof;
    if (!worker->ctx.out_of_memory) {
        findings.tally = cv_empty_tally();
        cv_tally_merge(ctx, &findings.tally, &job->proof.tally);
        findings.counterexample = cv_counterexample_clone(ctx, findings.counterexample);
        if (findings.proof.obstacle)
            findings.proof.obstacle = cv_format(ctx, "%s", findings.proof.obstacle);
    }
    release_sole_worker(ctx, worker);
    return findings;
}

void cv_estimate_job(CvContext *ctx, CvJob *job) {
    release_sole_worker(ctx, run_workers(ctx, job, estimate, 1));
}

void cv_refine_found(CvContext *ctx, CvJob *job) {
    Worker *worker = run_workers(ctx, job, refine, 1);
    *job->found = cv_counterexample_clone(ctx, *job->found);
    release_sole_worker(ctx, worker);
}
