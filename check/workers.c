#include "check/workers.h"

#include <time.h>

#include "check/prove/prove.h"

enum {
    PROGRESS_NANOSECONDS = 50000000,
    NANOSECONDS = 1000000000,
    // Units are taken, and work is reported, about so many steps at a time.
    WORK_OF_A_BATCH = 100000,
    THREADS_CUT_BY = 4,
    // Native code recurses on the C stack, and a C library's default may be as little as 128 KiB.
    STACK_BYTES = 8 << 20,
};

typedef struct {
    CvJob *job;
    void (*task)(void *worker);
    pthread_t thread;
    CvContext ctx;
    CvExplorer explorer, scout;
    CvState plain;
    CvTally tally;
    CvCounterexample found;
    uint64_t unit, input;
    CvAnswer expected[2]; // for this input: the first answer, and the first that has an output
    CvAnswer plain_answer;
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
    return !search->answer->known && !scout->shared->cancelled;
}

// Every thread and shard measures answers against the same one: the first of the whole input.
static const CvAnswer *first_answer(Worker *worker, bool needs_output) {
    const CvPlan *plan = &worker->job->plan;
    Search search = {&worker->expected[needs_output], needs_output};
    if (search.answer->known)
        return search.answer;
    if (!worker->scout.ctx)
        cv_explorer_init(&worker->scout, &worker->ctx, &worker->job->shared);
    cv_set_input(&worker->scout, plan, worker->input);
    for (uint64_t unit = 0; unit < plan->units_per_input &&
                            cv_visit_unit(&worker->scout, plan, unit, stop_at_answer, &search);
         unit++) {
    }
    return search.answer;
}

// Returns the answer that the explorer's differs from, if any, and marks its result.
static const CvAnswer *judge_answer(Worker *worker, CvExplorer *explorer) {
    const CvShared *shared = explorer->shared;
    CvTapeResult *result = &explorer->result;
    if (shared->check->plain && !worker->plain_answer.known) {
        result->doubts |= CV_DOUBT_PLAIN;
    } else if (shared->check->plain && !cv_answer_matches(explorer, &worker->plain_answer)) {
        result->violation = CV_DIFFERS_FROM_PLAIN;
        return NULL;
    }
    for (int needs_output = 0;
         needs_output <= !result->drew && !shared->check->image->program->varies; needs_output++) {
        const CvAnswer *first = first_answer(worker, needs_output);
        if (first->known && !cv_answer_matches(explorer, first)) {
            result->violation = CV_ANSWERS_DIFFER;
            return first;
        }
        if (first->has_output)
            break;
    }
    return NULL;
}

static void report_work(Worker *worker) {
    CvJob *job = worker->job;
    uint64_t work = atomic_fetch_add(&job->work, worker->unreported_work) + worker->unreported_work;
    if (job->work_allowed && work > job->work_allowed)
        job->shared.cancelled = true;
    worker->unreported_work = 0;
}

static bool should_use_fewer_threads(const CvJob *job) {
    return job->shared.starved && job->threads > 1;
}

static bool count_tape(void *data, CvExplorer *explorer, uint64_t depth) {
    Worker *worker = data;
    CvContext *ctx = &worker->ctx;
    CvTapeResult *result = &explorer->result;
    const CvAnswer *other =
        result->has_answer && !result->violation ? judge_answer(worker, explorer) : NULL;
    // With `.varies` a tape need have no answer, unless it is to match the plain program's.
    if (!result->has_answer && result->has_odds && !result->violation &&
        explorer->shared->check->plain)
        result->violation = CV_HAS_NO_ANSWER;
    cv_tally_tape(ctx, &worker->tally, result, depth);
    worker->tally.touched = cv_max(worker->tally.touched, explorer->watch.count);
    if (result->violation && !worker->found.violation)
        worker->found =
            (CvCounterexample){.violation = result->violation,
                               .unit = worker->unit,
                               .tape = cv_bits_clone(ctx, explorer->tape),
                               .input = cv_bits_clone(ctx, explorer->input),
                               .has_other_tape = other != NULL,
                               .other_tape = other ? cv_bits_clone(ctx, other->tape) : (CvBits){0}};
    if ((worker->unreported_work += result->work) > WORK_OF_A_BATCH)
        report_work(worker);
    if (result->doubts & CV_DOUBT_MEMORY && should_use_fewer_threads(worker->job))
        explorer->shared->cancelled = true;
    return !atomic_load_explicit(&explorer->shared->cancelled, memory_order_relaxed);
}

static void do_unit(Worker *worker) {
    const CvPlan *plan = &worker->job->plan;
    if (worker->input != worker->unit / plan->units_per_input) {
        worker->input = worker->unit / plan->units_per_input;
        cv_set_input(&worker->explorer, plan, worker->input);
        worker->expected[0].known = worker->expected[1].known = false;
        if (worker->job->shared.check->plain)
            cv_plain_answer(&worker->explorer, &worker->plain, &worker->plain_answer);
    }
    cv_visit_unit(&worker->explorer, plan, worker->unit % plan->units_per_input, count_tape,
                  worker);
}

static void cover(void *data) {
    Worker *worker = data;
    CvJob *job = worker->job;
    uint64_t units = job->plan.inputs * job->plan.units_per_input;
    uint64_t batch = 1 + (uint64_t)(WORK_OF_A_BATCH * (double)units / (job->plan.work + 1));
    for (uint64_t first; !job->shared.cancelled &&
                         (first = atomic_fetch_add(&job->next_round, batch)) < job->rounds;) {
        uint64_t end = cv_min(first + batch, job->rounds);
        for (uint64_t round = first; round < end && !job->shared.cancelled; round++) {
            // Parts take turns at random, lest one always get the dear value of some bit.
            worker->unit =
                round * job->parts + (job->part + cv_splitmix(0, round) % job->parts) % job->parts;
            if (worker->unit < units)
                do_unit(worker);
        }
        job->rounds_done += end - first;
    }
    report_work(worker);
}

static void estimate(void *data) {
    Worker *worker = data;
    worker->job->estimate = cv_estimate(&worker->explorer);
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
    worker->task(worker);
}

static void *work(void *data) {
    Worker *worker = data;
    CvJob *job = worker->job;
    if (!cv_guard(&worker->ctx, set_up_and_work, worker))
        job->shared.cancelled = job->shared.starved = true;
    cv_explorer_free(&worker->explorer);
    cv_explorer_free(&worker->scout);
    cv_state_free(&worker->plain);
    pthread_mutex_lock(&job->lock);
    job->running--;
    pthread_cond_signal(&job->finished);
    pthread_mutex_unlock(&job->lock);
    return NULL;
}

static bool start_thread(Worker *worker) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    bool started = pthread_attr_setstacksize(&attributes, STACK_BYTES) == 0 &&
                   pthread_create(&worker->thread, &attributes, work, worker) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

// An interrupt cancels every task but `refine`, since half an explanation would be a wrong one.
static void wait_for_workers(CvJob *job, void (*task)(void *)) {
    bool covering = task == cover;
    const CvCheck *check = job->shared.check;
    while (job->running) {
        double done = covering ? (double)job->rounds_done / (double)job->rounds : 0;
        if (check->progress &&
            !check->progress(check->progress_data, covering ? &job->plan : NULL, done)) {
            job->shared.interrupted = true;
            if (task != refine)
                job->shared.cancelled = true;
        }
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + PROGRESS_NANOSECONDS) / NANOSECONDS;
        until.tv_nsec = (until.tv_nsec + PROGRESS_NANOSECONDS) % NANOSECONDS;
        pthread_cond_timedwait(&job->finished, &job->lock, &until);
    }
}

// Runs the task on up to `count` threads, as many as the host gives. The workers' contexts remain.
static Worker *run_workers(CvContext *ctx, CvJob *job, void (*task)(void *), unsigned count) {
    Worker *workers = CV_NEW(ctx, Worker, count);
    job->shared.cancelled = job->shared.starved = false;
    job->threads = count;
    pthread_mutex_lock(&job->lock);
    for (unsigned i = 0; i < count; i++)
        workers[i] = (Worker){.job = job,
                              .ctx.host = ctx->host,
                              .task = task,
                              .tally = cv_empty_tally(),
                              .input = UINT64_MAX};
    while (job->running < count && start_thread(&workers[job->running]))
        job->running++;
    unsigned started = job->running;
    wait_for_workers(job, task);
    pthread_mutex_unlock(&job->lock);
    for (unsigned i = 0; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    if (!started)
        cv_out_of_memory(ctx);
    return workers;
}

static void release_sole_worker(CvContext *ctx, Worker *worker) {
    bool failed = worker->ctx.out_of_memory;
    cv_context_free(&worker->ctx);
    if (failed)
        cv_out_of_memory(ctx);
}

static CvCounterexample adopt(CvContext *ctx, CvCounterexample found) {
    CvBits *parts[] = {&found.tape, &found.other_tape, &found.input, &found.path};
    for (size_t i = 0; i < CV_COUNT(parts); i++)
        *parts[i] = cv_bits_clone(ctx, *parts[i]);
    found.explanation = found.explanation ? cv_format(ctx, "%s", found.explanation) : NULL;
    return found;
}

static CvFindings try_part(CvContext *ctx, CvJob *job, uint64_t part, uint64_t parts,
                           unsigned jobs) {
    CvFindings findings = {.plan = job->plan, .tally = cv_empty_tally()};
    job->part = part;
    job->parts = parts;
    job->rounds = (job->plan.inputs * job->plan.units_per_input + parts - 1) / parts;
    job->next_round = job->rounds_done = job->work = 0;
    unsigned count = job->shared.interrupted ? 0 : (unsigned)cv_min(cv_max(1, jobs), job->rounds);
    Worker *workers = count ? run_workers(ctx, job, cover, count) : NULL;
    for (unsigned i = 0; i < count; i++) {
        Worker *worker = &workers[i];
        cv_tally_merge(ctx, &findings.tally, &worker->tally);
        findings.tally.doubts |= worker->ctx.out_of_memory ? CV_DOUBT_ABANDONED : 0;
        if (worker->found.violation && (!findings.counterexample.violation ||
                                        worker->found.unit < findings.counterexample.unit))
            findings.counterexample = adopt(ctx, worker->found);
        cv_context_free(&worker->ctx);
    }
    findings.tally.doubts |= (job->shared.interrupted ? CV_DOUBT_INTERRUPTED : 0U) |
                             (job->plan.refused_work > 0 ? CV_DOUBT_TOO_LONG : 0U);
    return findings;
}

// The report must not depend on the threads, so if they exhaust the memory, fewer start afresh.
CvFindings cv_cover_part(CvContext *ctx, CvJob *job, uint64_t part, uint64_t parts) {
    CvFindings findings = try_part(ctx, job, part, parts, job->shared.check->jobs);
    while (should_use_fewer_threads(job) && !job->shared.interrupted)
        findings = try_part(ctx, job, part, parts, job->threads / THREADS_CUT_BY);
    return findings;
}

CvFindings cv_cover_in_order(CvContext *ctx, CvJob *job) {
    return try_part(ctx, job, 0, 1, 1);
}

CvFindings cv_try_proof(CvContext *ctx, CvJob *job) {
    Worker *worker = run_workers(ctx, job, prove, 1);
    CvFindings findings = job->proof;
    if (!worker->ctx.out_of_memory) {
        findings.tally = cv_empty_tally();
        cv_tally_merge(ctx, &findings.tally, &job->proof.tally);
        findings.counterexample = adopt(ctx, findings.counterexample);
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
    *job->found = adopt(ctx, *job->found);
    release_sole_worker(ctx, worker);
}
