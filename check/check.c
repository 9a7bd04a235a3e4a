// A check goes through these stages. workers.c runs each of them.
//
// 1. Estimate: run a few random tapes, to learn what one costs and how many there are to tell
// apart.
// 2. Plan: choose the coverage, and cut the tapes into numbered units of work.
// 3. Cover: run the units, or prove the promise. With --prove, this is the first stage.
// 4. Refine: shrink the counterexample, if there is one, and explain it.
//
// Where the user names no coverage, stage 3 takes the first of these that fits a few seconds: every
// tape, a proof, a sample, the start of that sample. Time is counted in steps, and every shard
// makes the whole of each attempt before it covers its own part, so all come to the same plan.
//
// A program with claims goes through all the stages twice: as it is audited, and with its claims.
#include <assert.h>
#include <math.h>

#include "check/checkpoint.h"
#include "check/claims.h"
#include "check/rare.h"
#include "check/workers.h"

enum { OVERRUN_ALLOWED = 2 }; // times the work that the plan was chosen to fit

static uint64_t proof_work(const CvCheck *check) {
    if (check->proof_work)
        return check->proof_work;
    return check->coverage == CV_COVER_PROVED || check->is_circuit ? CV_DEFAULT_PROOF_WORK
                                                                   : CV_QUICK_PROOF_WORK;
}

// One thread takes the sample in order until the work is spent, so it ends at the same tape on
// every machine. The plan becomes what was covered.
static CvFindings cover_start_of_sample(CvContext *ctx, CvJob *job) {
    job->work_allowed = (uint64_t)(CV_WORK_OF_SECONDS / 2);
    job->plan.units_per_input = job->plan.extreme_tapes + job->plan.random_tapes; // none is guided
    CvFindings findings = cv_cover_in_order(ctx, job);
    if (!(findings.tally.doubts & CV_DOUBTS_OF_COVERAGE)) {
        CvPlan *plan = &job->plan;
        plan->units_per_input = findings.tally.tapes + findings.tally.excluded_cases;
        plan->extreme_tapes = cv_min(plan->extreme_tapes, plan->units_per_input);
        plan->random_tapes = plan->units_per_input - plan->extreme_tapes;
        findings.plan = *plan;
    }
    return findings;
}

// The estimate can miss rare tapes that are costly, so this gives up at a fixed total.
static bool covers_in_time(CvContext *ctx, CvJob *job, CvFindings *whole) {
    job->work_allowed = (uint64_t)(OVERRUN_ALLOWED * fmax(job->plan.work, CV_WORK_OF_SECONDS));
    // A sample of one input takes seconds, but every tape of every input may take days.
    const CvCheck *check = job->shared.check;
    bool is_saved =
        check->checkpoint && check->parts <= 1 && job->plan.coverage == CV_COVER_EXHAUSTIVE;
    *whole = is_saved ? cv_cover_from_checkpoint(ctx, job) : cv_cover_part(ctx, job, 0, 1);
    bool covered = job->work <= job->work_allowed;
    job->work_allowed = 0;
    return covered;
}

static CvFindings cover_own_part(CvContext *ctx, CvJob *job) {
    if (job->shared.check->checkpoint)
        return cv_cover_from_checkpoint(ctx, job);
    return cv_cover_part(ctx, job, job->shared.check->part, cv_max(1, job->shared.check->parts));
}

static CvFindings cover_sample(CvContext *ctx, CvJob *job) {
    CvFindings whole;
    if (job->plan.inputs > 1)
        return cover_own_part(ctx, job);
    if (job->overran || !covers_in_time(ctx, job, &whole))
        whole = cover_start_of_sample(ctx, job);
    job->work_allowed = 0;
    return job->shared.check->parts <= 1 ? whole : cover_own_part(ctx, job);
}

// Claims whose very first trial spends its whole budget will not be settled, so they get no second.
static bool claims_are_out_of_reach(const CvJob *job) {
    const CvCheck *check = job->shared.check;
    return check->audited && job->estimate.run_work >= (double)check->max_steps;
}

static uint64_t varied_input_bits(const CvCheck *check) {
    return check->all_inputs ? check->input.length : 0;
}

// A proof runs only a few inputs if it takes the input as an unknown.
static bool proof_is_affordable(const CvJob *job) {
    bool long_input = varied_input_bits(job->shared.check) > CV_MOST_INPUT_BITS_IN_TURN;
    double work_of_one_tape = job->estimate.run_work * (long_input ? 1 : (double)job->plan.inputs);
    return work_of_one_tape < (double)job->proof_work / 2 && !job->shared.interrupted;
}

// Going through a long input's values takes long, even with a few tapes for each.
static bool has_too_many_inputs(const CvJob *job) {
    return varied_input_bits(job->shared.check) > CV_MOST_INPUT_BITS_IN_TURN &&
           job->plan.work > CV_WORK_OF_SECONDS;
}

static bool settles(CvContext *ctx, const CvJob *job, const CvFindings *proof) {
    return !proof->tally.doubts && !proof->counterexample.violation &&
           cv_proof_settles_bounds(ctx, &job->shared, proof);
}

static CvFindings cover_best(CvContext *ctx, CvJob *job) {
    if (claims_are_out_of_reach(job))
        return (CvFindings){.plan.coverage = CV_COVER_SAMPLED, .tally.doubts = CV_DOUBT_STEPS};
    CvFindings whole, proof = {0};
    bool proves_first =
        (job->shared.check->is_circuit || has_too_many_inputs(job)) && proof_is_affordable(job);
    if (proves_first) {
        proof = cv_try_proof(ctx, job);
        proof.tally.has_odds &= !proof.counterexample.violation;
        if (proof.counterexample.violation || settles(ctx, job, &proof))
            return proof;
    }
    if (job->plan.coverage == CV_COVER_EXHAUSTIVE) {
        if (covers_in_time(ctx, job, &whole))
            return job->shared.check->parts <= 1 ? whole : cover_own_part(ctx, job);
        job->overran = true;
        job->plan = cv_plan(&job->shared, job->estimate, CV_COVER_SAMPLED);
        job->unit_of_first_answer[0] = job->unit_of_first_answer[1] = 0; // of the old plan
    }
    if (proves_first || proof_is_affordable(job)) {
        if (!proves_first)
            proof = cv_try_proof(ctx, job);
        if (settles(ctx, job, &proof))
            return proof;
        if (!proof.tally.doubts && !proof.counterexample.violation)
            proof.proof.obstacle = "a proof settles all but the bounds on rare errors";
    }
    CvFindings sample = cover_sample(ctx, job);
    sample.proof.obstacle = proof.proof.obstacle;
    if (proof.counterexample.violation && !sample.counterexample.violation) {
        sample.counterexample = proof.counterexample;
        sample.counterexample.unit = INT64_MAX; // after any that another shard's sample finds
    }
    if (proof.counterexample.violation)
        cv_tally_merge(ctx, &sample.tally, &proof.tally);
    return sample;
}

// A proof that has not gone through has run only a few tapes, so it has no exact odds.
static CvFindings cover_by_proof(CvContext *ctx, CvJob *job) {
    CvFindings findings = cv_try_proof(ctx, job);
    if (findings.tally.doubts || findings.counterexample.violation)
        findings.tally.has_odds = false;
    return findings;
}

static CvFindings cover_as_asked(CvContext *ctx, CvJob *job) {
    CvCoverage coverage = job->shared.check->coverage;
    if (coverage == CV_COVER_PROVED)
        return cover_by_proof(ctx, job);
    return coverage == CV_COVER_BEST ? cover_best(ctx, job) : cover_own_part(ctx, job);
}

// Stages 1 and 2, which decide what the engine must count. NULL after a report.
static CvEngine *plan_and_make_engine(CvContext *ctx, CvJob *job) {
    const CvCheck *check = job->shared.check;
    if (check->coverage == CV_COVER_PROVED)
        return cv_engine_new(ctx, check->image, cv_engine_for_now(check), true);
    job->reach = cv_reach_new(ctx, check->image);
    CvEngineKind for_trials = check->engine == CV_ENGINE_NATIVE ? CV_ENGINE_AUTO : check->engine;
    job->shared.engine = cv_reach_engine(ctx, &job->reach, for_trials, false);
    cv_estimate_job(ctx, job);
    cv_engine_free(job->shared.engine);
    job->plan = cv_plan(&job->shared, job->estimate, check->coverage);
    cv_settle_trials(&job->reach, &job->plan, job->estimate);
    return cv_reach_engine(ctx, &job->reach, cv_engine_for_now(check),
                           check->coverage == CV_COVER_BEST);
}

static void find_reach(CvShared *shared, const CvImage *image) {
    shared->first_word = UINT64_MAX;
    for (uint32_t id = 0; id < image->program->symbols.count; id++) {
        const CvExtent *view = &image->views[id];
        uint64_t bits = image->program->symbols.items[id].kind == CV_CAT
                            ? view->width * cv_usable_length(image, (CvOperand){CV_VIEW, id, NULL})
                            : 0;
        if (bits) {
            shared->first_word = cv_min(shared->first_word, view->place / 64);
            shared->end_word = cv_max(shared->end_word, (view->place + bits + 63) / 64);
            shared->reachable_bits = cv_min(shared->reachable_bits + bits, image->tape_length);
        }
    }
    shared->first_word = cv_min(shared->first_word, shared->end_word);
}

static bool can_be_checked(CvContext *ctx, const CvCheck *check) {
    const CvInstr *coin = cv_first_use(check->image->program, CV_RAND),
                  *guess = cv_first_use(check->image->program, CV_GUESS);
    if (coin && guess) {
        cv_error(ctx, guess->origin,
                 "a program with both 'rand' and 'guess' has no defined answer, so it cannot be "
                 "checked");
        cv_note(ctx, coin->origin, "the 'rand' is here");
        return false;
    }
    if (check->plain && check->plain->inout_bits)
        return cv_error(ctx, CV_NOWHERE,
                        "the program to check against may have no inout view; say with 'ensure' "
                        "what such views must hold");
    const CvInstr *draw = check->plain ? cv_first_draw(check->plain->program) : NULL;
    return !draw ||
           cv_error(ctx, draw->origin, "the program to check against must be deterministic");
}

static bool has_borrowed_views(const CvProgram *program) {
    CV_EACH (symbol, program->symbols)
        if (symbol->kind == CV_CAT && !symbol->is_inout)
            return true;
    return false;
}

static bool reads_tape(CvContext *ctx, const CvProgram *program) {
    const bool *used = cv_views_used(ctx, program);
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (used[id] && program->symbols.items[id].kind == CV_CAT)
            return true;
    return false;
}

// False after a report. `image` may be NULL, and then there is no engine.
static bool start_engine(CvContext *ctx, const CvImage *image, CvEngineKind kind,
                         CvEngine **engine) {
    *engine = image ? cv_engine_new(ctx, image, kind, true) : NULL;
    return !image || *engine;
}

static bool start_other_engines(CvContext *ctx, CvShared *shared) {
    const CvCheck *check = shared->check, *audited = check->audited;
    bool user_has_bounds = audited && (audited->max_steps < CV_DEFAULT_MAX_STEPS ||
                                       audited->image->clean_limit < check->image->clean_limit);
    CvEngineKind of_claims = check->engine == CV_ENGINE_NATIVE ? CV_ENGINE_AUTO : check->engine;
    return start_engine(ctx, check->plain, cv_engine_for_now(check), &shared->plain_engine) &&
           start_engine(ctx, check->assumed, of_claims, &shared->assumed_engine) &&
           start_engine(ctx, user_has_bounds ? audited->image : NULL, cv_engine_for_now(check),
                        &shared->audited_engine);
}

static void stop_engines(CvShared *shared) {
    cv_engine_free(shared->engine);
    cv_engine_free(shared->plain_engine);
    cv_engine_free(shared->assumed_engine);
    cv_engine_free(shared->audited_engine);
}

static bool make_pass(CvContext *ctx, const CvCheck *check, CvFindings *findings) {
    const CvImage *image = check->image;
    CvJob job = {
        .shared = {.check = check,
                   .random = cv_first_use(image->program, CV_RAND) != NULL,
                   .guesses = cv_first_use(image->program, CV_GUESS) != NULL,
                   .assumes_of_tape = check->assumed && reads_tape(ctx, check->assumed->program),
                   .has_twins = cv_twins_must_agree(check) && has_borrowed_views(image->program)},
        .found = &findings->counterexample,
        .proof_work = proof_work(check)};
    find_reach(&job.shared, image);
    if (start_other_engines(ctx, &job.shared))
        job.shared.engine = plan_and_make_engine(ctx, &job);
    bool started = job.shared.engine != NULL;
    if (started) {
        *findings = cover_as_asked(ctx, &job);
        assert(findings->plan.coverage != CV_COVER_BEST);
        if (cv_names_a_tape(&findings->counterexample))
            cv_refine_found(ctx, &job);
    }
    stop_engines(&job.shared);
    cv_free_job_lanes(&job);
    return started;
}

static bool check_claims(CvContext *ctx, const CvCheck *check, CvFindings *findings) {
    CvTally *tally = &findings->tally;
    if (tally->doubts & CV_DOUBT_CLAIMS)
        cv_leave_claims_unchecked(ctx, check, true,
                                  check->assumed ? "it needs more steps or memory than there is"
                                                 : check->claims_obstacle,
                                  tally);
    bool only_assumes = true;
    CV_EACH (claim, check->claims->list)
        only_assumes &= claim->kind == CV_CLAIM_ASSUME;
    // Every shard has made the same proof, so all skip the claims alike.
    bool is_refuted =
        findings->counterexample.violation && findings->plan.coverage == CV_COVER_PROVED;
    if (only_assumes || (check->is_circuit && is_refuted))
        return true;
    if (!check->checked || tally->doubts & CV_DOUBT_INTERRUPTED) {
        cv_leave_claims_unchecked(
            ctx, check, false,
            check->checked ? "the check was interrupted" : check->claims_obstacle, tally);
        return true;
    }
    CvCheck pass = cv_claims_pass(check);
    CvFindings of_claims;
    if (!make_pass(ctx, &pass, &of_claims))
        return false;
    cv_add_claim_findings(ctx, check, &of_claims, findings);
    return true;
}

bool cv_check(CvContext *ctx, const CvCheck *check, CvFindings *findings) {
    return can_be_checked(ctx, check) && make_pass(ctx, check, findings) &&
           (!check->claims || check_claims(ctx, check, findings));
}
