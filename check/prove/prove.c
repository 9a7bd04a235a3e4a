// For each input: try a few tapes, which is the quickest way to most counterexamples and gives the
// answer to be proved. Then run symbolically, and decide what that leaves open.
#include "check/prove/prove.h"

#include <errno.h>
#include <string.h>

#include "check/prove/claims.h"

enum {
    TRIAL_TAPES = 6,
    MOST_INPUT_BITS = 16,
    MEMORY_BYTES = 600 << 20,
    TRIAL_STEPS_PER_WORK = 8,
    SOLVER_RUNS = 80,
};

// Keeping every sum opaque in a product is quick, and enough where only constants are added to the
// factors. Failing that, products are written out.
static const uint32_t largest_expanded[] = {1, 64};

// Kept apart from those of the tapes that were run, since they may be mere bounds.
typedef struct {
    uint64_t peak, errors, least_result, most_result;
} Figures;

typedef struct {
    CvExplorer *explorer;
    const CvCheck *check;
    CvFindings *findings;
    CvAnswer plain, zero; // the plain program's answer, and that on the tape of zeros
    CvDecider decider;
    uint64_t work_left;
    double trial_steps_left; // for the tapes that are run, and the plain program
    CvEntry *stack;
    Figures figures; // over the inputs that have been proved

    // For one attempt.
    CvContext ctx;
    CvTerms terms;
    CvCone spare_cone;
    CvSymRun run;
    const char *obstacle; // NULL once the promise is proved or refuted
    bool proved;
} Prover;

static CvViolation judge(const Prover *prover, const CvExplorer *explorer) {
    return cv_judge(explorer, prover->check->plain ? &prover->plain : NULL, &prover->zero);
}

// Runs the explorer's tape, and is true if that breaks the promise on the reference engine too.
static bool try_tape(Prover *prover) {
    CvExplorer *explorer = prover->explorer;
    CvContext *ctx = explorer->ctx;
    cv_explore(explorer);
    prover->trial_steps_left -= (double)explorer->result.work;
    if (judge(prover, explorer)) {
        CvEngine *chosen = explorer->shared->engine;
        cv_settle(chosen, &explorer->state);
        explorer->shared->engine =
            cv_engine_new(ctx, prover->check->image, CV_ENGINE_REFERENCE, true);
        cv_explore(explorer);
        explorer->shared->engine = chosen;
    }
    CvViolation violation = explorer->result.violation = judge(prover, explorer);
    cv_tally_tape(ctx, &prover->findings->tally, &explorer->result, CV_UNWEIGHTED);
    if (violation)
        prover->findings->counterexample = cv_counterexample(explorer, &prover->zero);
    return violation;
}

static bool try_model(Prover *prover) {
    const CvCone *cone = &prover->decider.cone;
    CvBits tape = cv_bits_new(&prover->ctx, prover->check->image->tape_length);
    CV_EACH (unknown, cone->unknowns)
        if ((*unknown)->on_tape)
            cv_field_set(tape.words, (*unknown)->ring.modulus, (*unknown)->detail,
                         cone->values[(*unknown)->id]);
    cv_explorer_set_tape(prover->explorer, tape);
    return try_tape(prover);
}

static void blame(Prover *prover, uint32_t pc, const char *why) {
    CvContext *ctx = prover->explorer->ctx;
    CvOrigin origin = cv_users_own(prover->check->image->program->code.items[pc].origin);
    prover->obstacle =
        cv_format(ctx, "the proof lost track at %s: %s", cv_place_text(ctx, origin), why);
}

// Each goal by itself may have few enough bits to enumerate. The rest are decided together.
static bool settle_goals(Prover *prover) {
    CvTerms *terms = &prover->terms;
    const CvGoal *first_open = NULL;
    CvSym any = cv_known(0);
    CvFinding finding = CV_NEVER;
    CV_EACH (goal, prover->run.goals) {
        prover->run.pc = goal->pc;
        finding = cv_enumerate(&prover->decider, terms, goal->when);
        if (finding != CV_NEVER && !first_open)
            first_open = goal;
        if (finding == CV_SOMETIMES)
            break;
        if (finding == CV_UNDECIDED)
            any = cv_one_of(terms, any, goal->when);
    }
    if (!first_open)
        return true;
    if (finding != CV_SOMETIMES)
        finding = cv_decide(&prover->decider, terms, any);
    if (finding == CV_NEVER)
        return true;
    if (finding == CV_SOMETIMES && try_model(prover))
        prover->obstacle = NULL;
    else if (!prover->obstacle)
        blame(prover, first_open->pc,
              cv_format(&prover->ctx, "it is not shown that %s", first_open->claim));
    return false;
}

static void find_result_range(Prover *prover) {
    CvTerms *terms = &prover->terms;
    Figures *figures = &prover->figures;
    uint32_t count = prover->run.endings.count;
    CvGuarded *results = CV_NEW(&prover->ctx, CvGuarded, count);
    uint64_t ones = 0;
    for (uint32_t i = 0; i < count; i++) {
        const CvEnding *ending = &prover->run.endings.items[i];
        results[i] = (CvGuarded){cv_condition_bit(ending->path.condition), ending->result};
        ones = cv_max(ones, cv_mask(cv_sym_width(ending->result)));
    }
    bool exact = cv_maximize(&prover->decider, terms, results, count, &figures->most_result);
    uint64_t shortfall = ones - cv_min(ones, figures->least_result);
    for (uint32_t i = 0; i < count; i++)
        results[i].value = cv_xor(terms, results[i].value, cv_known(ones));
    exact = exact && cv_maximize(&prover->decider, terms, results, count, &shortfall);
    figures->least_result = cv_min(figures->least_result, ones - shortfall);
    prover->findings->proof.range_unknown |= !exact;
}

// A program whose `rand` no path reaches accepts each tape with probability 0 or 1. The trial tapes
// may have shown only one of the two.
static void find_odds_without_coins(Prover *prover) {
    CvTerms *terms = &prover->terms;
    CvSym meets[] = {cv_known(0), cv_known(0)}; // by probability: whether the tape has it
    CV_EACH (ending, prover->run.endings) {
        CvSym when = cv_condition_bit(ending->path.condition);
        CvSym accepts = cv_equal(terms, ending->result, cv_known(1));
        meets[0] = cv_one_of(terms, meets[0], cv_both(terms, when, cv_bit_not(terms, accepts)));
        meets[1] = cv_one_of(terms, meets[1], cv_both(terms, when, accepts));
    }
    for (uint64_t probability = 0; probability <= 1; probability++) {
        CvDyadic odds = {0};
        cv_dyadic_add(terms->ctx, &odds, probability, 0);
        CvTally *tally = &prover->findings->tally;
        if (cv_dyadic_compare(odds, probability ? tally->most_accepting : tally->least_accepting) ==
            0)
            continue;
        CvFinding finding = cv_decide(&prover->decider, terms, meets[probability]);
        prover->findings->proof.odds_unknown |= finding == CV_UNDECIDED;
        if (finding == CV_SOMETIMES)
            cv_widen_odds(prover->explorer->ctx, tally, odds, odds);
    }
}

static void find_figures(Prover *prover, const CvGuarded *errors, bool one_result) {
    CvSymRun *run = &prover->run;
    CvProof *proof = &prover->findings->proof;
    const CvTally *tried = &prover->findings->tally;
    Figures *figures = &prover->figures;
    *figures = (Figures){cv_max(figures->peak, cv_max(tried->peak, run->sure_peak)),
                         cv_max(figures->errors, tried->errors),
                         cv_min(figures->least_result, tried->least_result),
                         cv_max(figures->most_result, tried->most_result)};
    proof->errors_are_bound |=
        !cv_maximize(&prover->decider, run->terms, errors, run->endings.count, &figures->errors);
    proof->peak_is_bound |= !cv_maximize(&prover->decider, run->terms, run->peaks.items,
                                         run->peaks.count, &figures->peak);
    if (!one_result)
        find_result_range(prover);
}

// A program that draws has the same answer on every tape if each coin string or witness does.
static void prove_promise(Prover *prover) {
    CvSymRun *run = &prover->run;
    bool must_agree = !prover->check->image->program->varies || prover->check->plain, draws = false;
    CV_EACH (ending, run->endings)
        draws |= ending->path.drawn > 0;
    CvAnswer const *answer = prover->plain.known ? &prover->plain : &prover->zero;
    const CvGuarded *errors = cv_claim_promise(run, must_agree && !draws ? answer : NULL);
    const CvEnding *varying = draws ? cv_odds_may_vary(run) : NULL;
    if (!settle_goals(prover))
        return;
    if (varying && must_agree) {
        blame(
            prover, varying->path.pc,
            "it is not shown that each coin string or witness gives the same result on every tape");
        return;
    }
    prover->findings->proof.odds_unknown |= varying != NULL;
    find_figures(prover, errors, draws ? !varying : must_agree);
    if (!draws && !must_agree && prover->explorer->shared->random)
        find_odds_without_coins(prover);
    prover->proved = true;
}

static void run_symbolically(Prover *prover) {
    prover->run.layout = cv_layout_new(&prover->ctx, prover->check->image);
    cv_run_symbolically(&prover->run);
}

static void seek_counterexample(Prover *prover) {
    prover->terms.stack_top = 0;
    prover->terms.bytes_left += MEMORY_BYTES / 16;
    settle_goals(prover);
}

// False if the stage loses track. A function that calls setjmp is not inlined, so no caller's
// variable is clobbered.
static bool gets_through(Prover *prover, void (*stage)(Prover *)) {
    jmp_buf escape;
    prover->terms.escape = &escape;
    if (setjmp(escape) == 0) {
        stage(prover);
        return true;
    }
    if (!prover->obstacle)
        blame(prover, prover->run.pc, prover->terms.lost);
    return false;
}

// If the run itself is lost, the goals that it has set so far may still lead to a counterexample.
static void attempt(void *data) {
    Prover *prover = data;
    cv_terms_init(&prover->terms, &prover->ctx, prover->stack);
    bool ran = gets_through(prover, run_symbolically);
    gets_through(prover, ran ? prove_promise : seek_counterexample);
}

static void prove_symbolically(Prover *prover) {
    const CvCheck *check = prover->check;
    prover->proved = false;
    for (size_t i = 0; i < CV_COUNT(largest_expanded); i++) {
        bool last = i + 1 == CV_COUNT(largest_expanded);
        uint64_t work = last ? prover->work_left : prover->work_left / 3 * 2;
        prover->terms = (CvTerms){.largest_expanded = largest_expanded[i],
                                  .work_left = work,
                                  .bytes_left = MEMORY_BYTES,
                                  .cancel = &prover->explorer->shared->cancel,
                                  .spare_cone = &prover->spare_cone};
        prover->run = (CvSymRun){.terms = &prover->terms,
                                 .image = check->image,
                                 .input = prover->explorer->input,
                                 .max_steps = check->max_steps};
        prover->ctx = cv_context_within(prover->explorer->ctx);
        prover->obstacle = NULL;
        CvProof before = prover->findings->proof;
        Figures figures_before = prover->figures;
        prover->decider.solver_runs = SOLVER_RUNS;
        cv_guard(&prover->ctx, attempt, prover);
        bool refuted = prover->findings->counterexample.violation;
        if (!prover->proved && !refuted && !prover->obstacle)
            prover->obstacle = "the proof ran out of memory";
        prover->work_left -= work - prover->terms.work_left;
        cv_close_cone(&prover->decider.cone);
        cv_close_cone(&prover->spare_cone);
        cv_context_free(&prover->ctx);
        if (prover->proved || refuted)
            return;
        prover->findings->proof = before;
        prover->figures = figures_before;
    }
}

// False once there is a verdict, or can be none.
static bool prove_input(Prover *prover, CvState *plain) {
    CvExplorer *explorer = prover->explorer;
    CvTally *tally = &prover->findings->tally;
    prover->zero.known = false;
    if (prover->check->plain && !cv_plain_answer(explorer, plain, &prover->plain))
        tally->doubts |= CV_DOUBT_PLAIN;
    if (prover->check->plain)
        prover->trial_steps_left -= (double)(plain->steps + cv_words_for(plain->tape.length));
    for (uint64_t trial = 0; trial < TRIAL_TAPES && !tally->doubts; trial++) {
        if (explorer->shared->cancel.requested || prover->trial_steps_left <= 0) {
            prover->obstacle = explorer->shared->cancel.requested
                                   ? "the proof was interrupted"
                                   : "the proof's budget of work ran out on its trial tapes";
            return false;
        }
        if (trial < 2)
            cv_set_extreme_tape(explorer, trial);
        else
            cv_set_random_tape(explorer, trial);
        if (try_tape(prover))
            return false;
        if (trial == 0 && explorer->result.has_answer)
            cv_keep_answer(explorer, &prover->zero);
    }
    if (!tally->doubts)
        prove_symbolically(prover);
    return !tally->doubts && prover->proved;
}

static void report_figures(const Prover *prover) {
    CvProof *proof = &prover->findings->proof;
    CvTally *tally = &prover->findings->tally;
    proof->enumerated = prover->decider.enumerated;
    proof->trusts_solver = prover->decider.solver_trusted;
    tally->peak = prover->figures.peak;
    tally->errors = prover->figures.errors;
    tally->least_result = proof->range_unknown ? UINT64_MAX : prover->figures.least_result;
    tally->most_result = proof->range_unknown ? 0 : prover->figures.most_result;
    tally->has_odds &= !proof->odds_unknown;
}

// It ends a sentence.
static const char *solver_trouble(CvContext *ctx, const CvDecider *decider) {
    const CvSolver *solver = &decider->solver;
    if (solver->error == ENOSYS)
        return "; no SMT solver can be run here, and one might settle it";
    if (solver->error == ENOENT && strcmp(solver->program, "z3") == 0)
        return "; z3, which is not installed, might settle it";
    if (solver->error)
        return cv_format(ctx, "; the solver '%s' cannot be started: %s", solver->program,
                         strerror(solver->error));
    return decider->solver_erred ? "; the solver's answer made no sense" : "";
}

void cv_prove(CvExplorer *explorer, CvState *plain, uint64_t work, CvFindings *findings) {
    const CvCheck *check = explorer->shared->check;
    uint64_t input_bits = check->all_inputs ? check->input.length : 0;
    *findings = (CvFindings){.plan = {.coverage = CV_COVER_PROVED,
                                      .inputs = (uint64_t)1 << cv_min(input_bits, MOST_INPUT_BITS),
                                      .units_per_input = 1,
                                      .every_input = input_bits <= MOST_INPUT_BITS},
                             .tally = cv_empty_tally()};
    Prover prover = {.explorer = explorer,
                     .check = check,
                     .findings = findings,
                     .decider = {.solver = cv_solver_for(explorer->ctx->host, check->solver, work)},
                     .work_left = work,
                     .trial_steps_left =
                         TRIAL_STEPS_PER_WORK * (double)cv_max(work, CV_QUICK_PROOF_WORK),
                     .stack = cv_new_entry_stack(explorer->ctx),
                     .figures.least_result = UINT64_MAX};
    bool proved = findings->plan.every_input;
    if (!proved)
        prover.obstacle = "a proof takes one input at a time, and there are more than 2^16";
    for (uint64_t input = 0; proved && input < findings->plan.inputs; input++) {
        cv_set_input(explorer, &findings->plan, input);
        proved = prove_input(&prover, plain);
    }
    CvProof *proof = &findings->proof;
    CvTally *tally = &findings->tally;
    if (proved)
        report_figures(&prover);
    else
        *proof = (CvProof){0};
    // No count may grow when the same proof comes from several shards.
    tally->tapes = tally->steps = tally->violating = tally->undecided = 0;
    tally->expected_errors = tally->odds_weight = (CvDyadic){0};
    if (!proved && !findings->counterexample.violation && !tally->doubts) {
        tally->doubts = CV_DOUBT_UNPROVED;
        proof->obstacle = cv_format(explorer->ctx, "%s%s", prover.obstacle,
                                    solver_trouble(explorer->ctx, &prover.decider));
    }
}
