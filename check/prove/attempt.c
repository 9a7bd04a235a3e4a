// One input: a symbolic run, and decisions on the goals that it leaves open.
#include "check/prove/cases.h"
#include "check/prove/long_sums.h"
#include "check/prove/prover.h"
#include "check/prove/summary.h"

enum { SOLVER_RUNS = 80, GLANCES_IN_A_BUDGET = 50 };

typedef struct {
    uint32_t largest_expanded;
    unsigned solver_runs;
    CvByCases *by_cases;
} Tactic;

// Keeping every sum opaque in a product is quick, and enough where only constants are added to the
// factors. Failing that, products are written out.
static const Tactic for_restoring[] = {{1, SOLVER_RUNS, NULL}, {64, SOLVER_RUNS, NULL}};

// What a program computes shows only once its products are written out, so the solver must wait.
static const Tactic for_computing[] = {
    {1, 0, NULL}, {64, SOLVER_RUNS, NULL}, {1, SOLVER_RUNS, NULL}};

// A summary serves its callers only once it is written out.
static const Tactic for_summaries = {64, SOLVER_RUNS, NULL};

// What comes from an unknown input is first treated as a constant would be, and at last hidden too.
static const Tactic for_any_input[] = {
    {1, 0, NULL}, {64, SOLVER_RUNS, NULL}, {1, SOLVER_RUNS, NULL}};

static bool try_model(CvProver *prover) {
    if (prover->untried)
        return false;
    if (prover->input_is_unknown && !cv_try_input_of_model(prover))
        return prover->findings->counterexample.violation;
    const CvCone *cone = &prover->decider.cone;
    CvBits tape = cv_bits_new(&prover->ctx, prover->check->image->tape_length);
    CV_EACH (unknown, cone->unknowns)
        if ((*unknown)->sources & CV_FROM_TAPE)
            cv_field_set(tape.words, (*unknown)->ring.modulus, (*unknown)->detail,
                         cone->values[(*unknown)->id]);
    cv_explorer_set_tape(prover->explorer, tape);
    return cv_try_tape(prover);
}

static const char *claim_name(const CvClaim *claim) {
    static const char *const names[] = {
        [CV_CLAIM_ASSERT] = "'assert'",     [CV_CLAIM_ENSURE] = "'ensure'",
        [CV_CLAIM_RESTORES] = "'restores'", [CV_CLAIM_ASSUME] = "'assume'",
        [CV_CLAIM_DEPTH] = "'depth'",       [CV_CLAIM_GHOST] = "ghost code"};
    return names[claim->kind];
}

static void blame(CvProver *prover, uint32_t pc, const CvClaim *claim, const char *why) {
    CvContext *ctx = prover->explorer->ctx;
    CvOrigin origin =
        claim ? claim->origin : prover->in_hand->image->program->code.items[pc].origin;
    const char *where = claim                    ? cv_format(ctx, ", in this %s", claim_name(claim))
                        : prover->check->audited ? ", on its way to the claims"
                                                 : "";
    if (claim && prover->check->is_circuit) // which no line of its text states
        where = cv_format(ctx, ", in ruling out that %s", claim->message);
    prover->obstacle = cv_format(ctx, "the proof lost track at %s%s: %s",
                                 cv_place_text(ctx, cv_users_own(origin)), where, why);
}

// Goals that are decided together: those of the promise, or of one claim.
typedef struct {
    const CvGoal *first;
    CvSym any;
} OpenGoals;

// True if the finding has given a counterexample.
static bool refutes(CvProver *prover, CvFinding finding, const CvGoal *goal) {
    if (finding == CV_SOMETIMES && try_model(prover)) {
        prover->obstacle = NULL;
        return true;
    }
    if (!prover->obstacle)
        blame(prover, goal->pc, goal->claim,
              cv_format(&prover->ctx, "it is not shown that %s", goal->wanted));
    return false;
}

static void turn_to(CvSymRun *run, const CvGoal *goal) {
    run->pc = goal->pc;
    run->call = goal->call;
}

// Each goal by itself may have few enough bits to enumerate. The rest are decided in groups.
static bool settle_goals(CvProver *prover) {
    CvTerms *terms = &prover->terms;
    CvSymRun *run = &prover->run;
    uint32_t groups = run->build ? run->claims->list.count : 1;
    OpenGoals *open = CV_NEW(&prover->ctx, OpenGoals, groups);
    prover->in_hand = run;
    CV_EACH (goal, run->goals) {
        if (run->build && !goal->claim)
            continue; // a fault of real code is the promise's affair
        OpenGoals *group = goal->claim ? &open[goal->claim - run->claims->list.items] : open;
        turn_to(run, goal);
        // The goals of a circuit share most of their gates, which must not be visited for each.
        CvFinding finding = cv_keeps_gates(terms)
                                ? CV_UNDECIDED
                                : cv_enumerate(&prover->decider, terms, goal->when);
        if (finding != CV_NEVER && !group->first)
            group->first = goal;
        if (finding == CV_SOMETIMES) {
            refutes(prover, finding, group->first);
            return false;
        }
        if (finding == CV_UNDECIDED)
            group->any = cv_one_of(terms, group->any, goal->when);
    }
    bool settled = true;
    for (const OpenGoals *group = open; group < open + groups; group++) {
        if (!group->first)
            continue;
        if (run->build)
            turn_to(run, group->first);
        CvFinding finding = cv_decide(&prover->decider, terms, group->any);
        if (finding != CV_NEVER && refutes(prover, finding, group->first))
            return false;
        settled &= finding == CV_NEVER;
    }
    run->goals.count = 0;
    return settled;
}

static void follow(CvProver *prover, CvSymRun *run, const CvImage *image,
                   const CvClaimBuild *build) {
    *run = (CvSymRun){.terms = &prover->terms,
                      .image = image,
                      .build = build,
                      .claims = prover->check->claims,
                      .cut = &prover->cut,
                      .borrows_zeros = run == &prover->twin,
                      .input = prover->input_is_unknown ? (CvBits){0} : prover->explorer->input,
                      .max_steps =
                          run == &prover->assumptions ? UINT64_MAX : prover->check->max_steps};
    prover->in_hand = run;
    if (prover->summarises && run != &prover->assumptions) {
        run->summaries = cv_new_summaries(run->terms, image->program, &prover->decider);
        run->max_steps =
            prover->check->steps_by_default ? UINT64_MAX : cv_min(run->max_steps, UINT64_MAX - 1);
    }
    cv_run_symbolically(run);
    if (run->summaries)
        prover->findings->proof.summaries_used += cv_summaries_used(run->summaries);
}

// Every tape behaves as the one with its `inout` values that borrows zeros.
static bool prove_independence(CvProver *prover) {
    if (!cv_may_depend_on_borrowed(&prover->run))
        return true;
    follow(prover, &prover->twin, prover->check->image, NULL);
    prover->in_hand = &prover->run;
    cv_demand_independence(&prover->run, &prover->twin);
    return settle_goals(prover);
}

// For an unknown input. The plain program borrows zeros, so its run takes the twin's place.
static bool prove_plain_answer(CvProver *prover, unsigned sources) {
    follow(prover, &prover->twin, prover->check->plain, NULL);
    prover->in_hand = &prover->run;
    cv_demand_plain_answer(prover, &prover->twin, sources);
    return settle_goals(prover);
}

// A program that draws has the same answer on every tape if each coin string or witness does.
static bool prove_promise(CvProver *prover) {
    const CvCheck *check = prover->check;
    CvSymRun *run = &prover->run;
    bool varies = check->image->program->varies, has_inout = check->image->inout_bits;
    bool one_answer = cv_answers_must_agree(check) || check->plain, draws = false;
    const CvEnding *varying = NULL;
    unsigned sources = 0;
    CV_EACH (ending, run->endings)
        draws |= ending->path.drawn > 0;
    bool alike = draws && cv_endings_are_alike(run);
    for (uint32_t i = 0; draws && i < run->endings.count; i++) {
        const CvEnding *ending = &run->endings.items[i];
        sources |= alike ? cv_sources(ending->result) : cv_sources_of_answer(run, ending);
        if (!varying && sources & CV_FROM_TAPE)
            varying = ending;
    }
    if (prover->untried)
        cv_read_off_answer(prover);
    const CvAnswer *answer = prover->plain.known ? &prover->plain : &prover->zero;
    bool any_input = prover->input_is_unknown, is_number = one_answer && !draws && !any_input;
    bool needs_twin = cv_twins_must_agree(check) ||
                      (any_input && cv_answers_must_agree(check) && !draws && !check->plain);
    const CvGuarded *errors = cv_demand_promise(run, is_number ? answer : NULL);
    if (!settle_goals(prover) || (needs_twin && !prove_independence(prover)))
        return false;
    if (varying && one_answer) {
        blame(
            prover, varying->path.pc, NULL,
            "it is not shown that each coin string or witness gives the same result on every tape");
        return false;
    }
    if (varying && !varies && prover->explorer->shared->random && sources & CV_FROM_STREAM) {
        blame(prover, varying->path.pc, NULL,
              "it is not shown that some result has probability 2/3 for all 'inout' values");
        return false;
    }
    if (any_input && check->plain && !prove_plain_answer(prover, sources))
        return false;
    if (sources & CV_FROM_INPUT && sources & CV_FROM_STREAM && !varies && !check->plain &&
        prover->explorer->shared->random) {
        blame(prover, CV_LAST(run->endings).path.pc, NULL,
              "it is not shown that some result has probability 2/3 for all inputs");
        return false;
    }
    bool same_odds = !varying && !(sources & CV_FROM_INPUT);
    prover->findings->proof.odds_unknown |= !same_odds;
    prover->figures.drew |= draws;
    if (prover->untried)
        cv_tally_answer_read_off(prover);
    if (has_inout)
        prover->decider.solver_runs = SOLVER_RUNS; // the figures get no later attempt
    cv_find_figures(prover, errors, draws ? same_odds : is_number);
    if (!draws && !is_number && prover->explorer->shared->random)
        cv_find_odds_without_coins(prover);
    return true;
}

// The figures start from a tape that was run, and the assumptions may exclude every trial tape.
static void find_admitted_tape(CvProver *prover) {
    CvFinding finding = cv_decide(&prover->decider, &prover->terms, cv_known(1));
    if (finding == CV_SOMETIMES)
        try_model(prover);
    prover->proved = finding == CV_NEVER;
    if (prover->proved || prover->admitted)
        return;
    const CvGoal *first = prover->assumptions.goals.items;
    blame(prover, first ? first->pc : 0, first ? first->claim : NULL,
          "no tape is found that meets the assumptions");
}

static void assume(CvProver *prover) {
    const CvCheck *check = prover->check;
    follow(prover, &prover->assumptions, check->assumed, &check->claims->assumed);
    cv_assume_no_goal(&prover->assumptions);
    prover->findings->proof.assumes_of_tape |= !cv_is(prover->terms.assumed, 1);
    if (!prover->admitted)
        find_admitted_tape(prover);
}

static void run_symbolically(CvProver *prover) {
    const CvCheck *check = prover->check;
    follow(prover, &prover->run, check->image, check->audited ? &check->claims->checked : NULL);
}

static void conclude(CvProver *prover) {
    prover->proved = prover->check->audited ? settle_goals(prover) : prove_promise(prover);
}

static void seek_counterexample(CvProver *prover) {
    prover->terms.stack_top = 0;
    prover->terms.bytes_left += cv_proof_memory(prover->check) / 16;
    settle_goals(prover);
}

// False if the stage loses track. A function that calls setjmp is not inlined, so no caller's
// variable is clobbered.
static bool gets_through(CvProver *prover, void (*stage)(CvProver *)) {
    jmp_buf escape;
    prover->terms.escape = &escape;
    if (setjmp(escape) == 0) {
        stage(prover);
        return true;
    }
    if (!prover->obstacle)
        blame(prover, prover->in_hand->pc, cv_claim_in_hand(prover->in_hand), prover->terms.lost);
    return false;
}

// If the run itself is lost, the goals that it has set so far may still lead to a counterexample.
static void attempt(void *data) {
    CvProver *prover = data;
    uint64_t own_work = prover->terms.work_left;
    cv_terms_init(&prover->terms, &prover->ctx, prover->stack);
    prover->cut = cv_cut_tape(&prover->ctx, prover->check->image, prover->check->assumed);
    const CvImage *readers[] = {prover->check->image, prover->check->assumed, prover->check->plain};
    for (size_t i = 0; prover->input_is_unknown && i < CV_COUNT(readers); i++)
        cv_cut_input(&prover->ctx, &prover->cut, readers[i]);
    bool assumes = prover->explorer->shared->assumes_of_tape ||
                   (prover->input_is_unknown && prover->check->assumed);
    if (assumes && !gets_through(prover, assume))
        return;
    if (!prover->admitted || cv_is_stopped(prover))
        return;
    bool is_first = prover->terms.long_sums.way == CV_WATCH_SUMS;
    if (is_first && !prover->keeps_input_open) // or a later one would hide more
        prover->terms.work_to_borrow = prover->work_left - own_work;
    bool followed = gets_through(prover, run_symbolically);
    prover->terms.work_to_borrow = 0;
    if (!prover->terms.long_sums.met)
        gets_through(prover, followed ? conclude : seek_counterexample);
}

static const struct CvSatLibrary *sat_solver(const CvProver *prover) {
    const CvHost *host = prover->explorer->ctx->host;
    CvSatUse use = prover->check->sat_use;
    bool wanted = use == CV_SAT_FOR_CIRCUITS || use == CV_SAT_FIRST;
    return wanted && CV_HOST_HAS(host, sat) ? host->sat : NULL;
}

// True if no other tactic need be tried.
static bool try_tactic(CvProver *prover, Tactic tactic, uint64_t work) {
    CvProof before = prover->findings->proof;
    CvProvedFigures figures_before = prover->figures;
    prover->terms =
        (CvTerms){.largest_expanded = tactic.largest_expanded,
                  .by_cases = tactic.by_cases,
                  .keeps_input_open = prover->keeps_input_open,
                  .work_left = work,
                  .bytes_left = cv_proof_memory(prover->check),
                  .long_sums = prover->long_sums,
                  .heap.is_eager = prover->check->collects_eagerly,
                  .image = prover->check->image,
                  .sat = prover->keeps_gates ? sat_solver(prover) : NULL,
                  .has_diagrams = prover->keeps_gates && prover->check->sat_use != CV_SAT_FIRST,
                  .cancel = &prover->explorer->shared->cancel,
                  .spare_cone = &prover->spare_cone};
    prover->ctx = cv_context_within(prover->explorer->ctx);
    prover->obstacle = NULL;
    prover->decider.solver_runs = tactic.solver_runs;
    cv_guard(&prover->ctx, attempt, prover);
    prover->findings->proof.rules_used |= prover->terms.rules_used;
    prover->work_left -= work + prover->terms.work_borrowed - prover->terms.work_left;
    prover->findings->proof.bases_chosen += prover->terms.bases.count;
    prover->findings->proof.terms_freed += prover->terms.heap.terms_freed;
    prover->findings->proof.sums_added_whole += prover->terms.long_sums.added_whole;
    prover->findings->proof.bits_settled += prover->terms.long_sums.bits_settled;
    prover->made_mostly_bits = prover->has_single_bits && cv_are_mostly_bits(&prover->terms);
    cv_close_cone(&prover->decider.cone);
    cv_close_cone(&prover->spare_cone);
    cv_context_free(&prover->ctx);
    if (prover->proved)
        prover->budgets_spent = 0;
    if (prover->proved || cv_is_stopped(prover))
        return true;
    if (!prover->obstacle)
        prover->obstacle = "the machine had no more memory for the proof";
    prover->budgets_spent |= prover->terms.budgets_spent;
    prover->findings->proof = before;
    prover->figures = figures_before;
    return false;
}

// A program that is short enough to try may well be proved without, so it gets only a share.
bool cv_prove_by_summaries(CvProver *prover) {
    uint64_t other_work = prover->work_left;
    CvDecider *decider = &prover->decider;
    bool enumerated = decider->enumerated, solver_trusted = decider->solver_trusted;
    CvSolver solver = decider->solver;
    prover->work_left = prover->summary_work_left;
    prover->summarises = true;
    prover->keeps_input_open = prover->input_is_unknown;
    prover->proved = false;
    try_tactic(prover, for_summaries, prover->work_left / (prover->untried ? 1 : 4));
    prover->summarises = false;
    prover->summary_work_left = prover->work_left;
    prover->work_left = other_work;
    if (!prover->proved) {
        decider->enumerated = enumerated;
        decider->solver_trusted = solver_trusted;
        decider->solver = solver;
    }
    return prover->proved && !cv_is_stopped(prover);
}

// It comes last, with a budget of its own, so that it takes nothing from the others. If it fails
// too, their obstacle is the one to report.
static void try_cases(CvProver *prover) {
    CvByCases own = {.longest_unnamed = CV_LONGEST_UNNAMED}, *given = prover->check->only_by_cases;
    const char *obstacle = prover->obstacle;
    uint64_t work_left = prover->work_left;
    prover->work_left = prover->cases_work_left;
    if (!try_tactic(prover, (Tactic){64, 0, given ? given : &own}, prover->work_left) && !given &&
        !prover->explorer->shared->cancel.requested)
        prover->obstacle = obstacle;
    prover->cases_work_left = prover->work_left;
    prover->work_left = work_left;
}

static unsigned inexact_figures(const CvProof *proof) {
    return (unsigned)proof->errors_are_bound + proof->peak_is_bound + proof->range_unknown +
           proof->odds_unknown;
}

// It spends a budget of its own, and leaves no trace if it fails, so the usual tactics lose
// nothing.
static bool try_aside(CvProver *prover, bool keeps_gates, uint64_t work) {
    uint64_t usual_work = prover->work_left;
    CvDecider decider = prover->decider;
    prover->work_left = prover->circuit_work_left;
    prover->keeps_gates = keeps_gates;
    bool settled = try_tactic(prover, (Tactic){.largest_expanded = 1}, work);
    prover->keeps_gates = false;
    prover->circuit_work_left = prover->work_left;
    prover->work_left = usual_work;
    if (!settled)
        prover->decider = decider;
    return settled;
}

// A glance with normal forms comes first, since a proof by those alone trusts less. With so little
// work it may miss a figure, and then it does not count. It also shows whether gates are worth
// trying, unless the program is known to be a circuit.
static bool try_as_circuit(CvProver *prover) {
    CvSatUse use = prover->check->sat_use;
    if (prover->check->only_by_cases)
        return false;
    if (!prover->check->is_circuit && use != CV_SAT_FIRST && use != CV_DIAGRAMS_FIRST) {
        if (!prover->has_single_bits)
            return false;
        CvProof *proof = &prover->findings->proof, before = *proof;
        CvProvedFigures figures_before = prover->figures;
        unsigned budgets_spent = prover->budgets_spent;
        if (try_aside(prover, false, prover->circuit_work_left / GLANCES_IN_A_BUDGET) &&
            (cv_is_stopped(prover) || inexact_figures(proof) == inexact_figures(&before)))
            return true;
        *proof = before;
        prover->budgets_spent = budgets_spent; // the usual tactics go further the same way
        prover->figures = figures_before;
        prover->proved = false;
        if (!prover->made_mostly_bits)
            return false;
    }
    return try_aside(prover, true, prover->circuit_work_left);
}

// If a sum grows long, it starts again and adds sums whole. Unless that settles all, the figures
// too, it leaves no trace and its work is given back. That happens once in a proof.
static bool try_with_long_sums_whole(CvProver *prover, Tactic tactic, uint64_t work) {
    if (prover->opens_long_sums)
        return try_tactic(prover, tactic, work);
    CvProof proof = prover->findings->proof;
    CvProvedFigures figures = prover->figures;
    CvDecider decider = prover->decider;
    uint64_t work_left = prover->work_left;
    uint32_t length = prover->check->long_sum ? prover->check->long_sum : CV_LONG_SUM;
    prover->long_sums = (CvLongSums){.way = CV_WATCH_SUMS, .length = length};
    bool settled = try_tactic(prover, tactic, work);
    if (settled || !prover->terms.long_sums.met) {
        prover->long_sums.way = CV_OPEN_SUMS;
        return settled;
    }
    Tactic without_solver = tactic;
    without_solver.solver_runs = 0;
    prover->long_sums.way = CV_ADD_SUMS_WHOLE;
    settled = try_tactic(prover, without_solver, cv_min(work, prover->work_left));
    prover->long_sums.way = CV_OPEN_SUMS;
    if (settled && (cv_is_stopped(prover) || !inexact_figures(&prover->findings->proof)))
        return true;
    prover->findings->proof = proof;
    prover->figures = figures;
    prover->decider = decider;
    prover->work_left = work_left;
    prover->proved = false;
    prover->opens_long_sums = true;
    return try_tactic(prover, tactic, work);
}

bool cv_prove_symbolically(CvProver *prover) {
    if (cv_may_summarise(prover) && (cv_prove_by_summaries(prover) || cv_is_stopped(prover)))
        return !cv_is_stopped(prover);
    bool computes = prover->check->audited || prover->check->image->inout_bits;
    const Tactic *tactics = computes ? for_computing : for_restoring;
    size_t count = computes ? CV_COUNT(for_computing) : CV_COUNT(for_restoring);
    if (computes && !cv_solver_is_ready(&prover->decider.solver))
        count--; // the last would only repeat the first
    if (prover->input_is_unknown) {
        tactics = for_any_input;
        count = CV_COUNT(for_any_input);
    }
    prover->proved = false;
    if (try_as_circuit(prover))
        return prover->proved && !cv_is_stopped(prover);
    for (size_t i = 0; i < count && !prover->check->only_by_cases; i++) {
        uint64_t work = i + 1 == count ? prover->work_left : prover->work_left / 3 * 2;
        prover->keeps_input_open = prover->input_is_unknown && i + 1 < count;
        if (i == 0 ? try_with_long_sums_whole(prover, tactics[i], work)
                   : try_tactic(prover, tactics[i], work))
            break;
    }
    if (!prover->proved && !cv_is_stopped(prover) && !prover->explorer->shared->cancel.requested)
        try_cases(prover);
    return prover->proved && !cv_is_stopped(prover);
}
