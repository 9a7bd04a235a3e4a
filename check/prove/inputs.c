// One proof for all inputs: the input's fields are unknowns, as the tape's are.
//
// A goal is then a bit over inputs and tapes, and is decided for all of both, so faults, errors and
// claims need nothing new. The answer does, since it is no longer a number that a trial tape shows:
//
// - It must not depend on the borrowed bits. That is shown as for `inout` views, by a twin run on
//   the same unknown input that borrows zeros.
// - It must be the plain program's. That program is run on the same unknowns too, and each of its
//   endings is compared with each of ours, on the inputs that lead to both.
// - The odds that the trial tapes show hold for other inputs only if the answer mentions no input.
#include "check/prove/prover.h"

enum { TRIAL_INPUTS = 3 }; // zeros, ones, and a random one

// What other inputs have shown to be admitted stays so.
static bool try_another_input(CvProver *prover) {
    bool admitted = prover->admitted;
    prover->explorer->input_admission = CV_NOT_ASKED;
    bool goes_on = cv_try_input(prover);
    prover->admitted |= admitted;
    return goes_on;
}

bool cv_prove_for_unknown_input(CvProver *prover) {
    prover->input_is_unknown = true;
    prover->admitted = false;
    prover->figures = (CvProvedFigures){.least_result = UINT64_MAX};
    prover->findings->proof = (CvProof){.input_is_unknown = true};
    if (!cv_has_assumptions(prover->check) && cv_is_too_long_to_try(prover)) {
        bool proved = cv_prove_untried(prover);
        if (proved || cv_passes_step_limit(prover))
            return proved;
    }
    for (uint64_t trial = 0; trial < TRIAL_INPUTS; trial++) {
        cv_set_input(prover->explorer, &(CvPlan){.every_input = false}, trial);
        if (!try_another_input(prover))
            return false;
    }
    return cv_prove_symbolically(prover);
}

bool cv_try_input_of_model(CvProver *prover) {
    const CvCone *cone = &prover->decider.cone;
    CvBits input = prover->explorer->input;
    cv_fill_into(&(CvFill){.kind = CV_FILL_ZEROS}, input);
    CV_EACH (unknown, cone->unknowns)
        if ((*unknown)->sources & CV_FROM_INPUT)
            cv_field_set(input.words, (*unknown)->ring.modulus - CV_FIRST_INPUT_BIT,
                         (*unknown)->detail, cone->values[(*unknown)->id]);
    return try_another_input(prover);
}

static void forbid_at(CvSymRun *run, CvSym when, uint32_t pc, const char *wanted) {
    cv_spend(run->terms, 1);
    if (cv_is(when, 0))
        return;
    cv_count_memory(run->terms, 2 * sizeof(CvGoal));
    CV_PUSH(run->terms->ctx, run->goals, {when, pc, wanted, NULL, NULL});
}

static CvSym differ_when(CvTerms *terms, CvSym when, CvSym a, CvSym b) {
    return cv_both(terms, when, cv_bit_not(terms, cv_equal(terms, a, b)));
}

// Outputs count only where nothing is drawn. Up to its first draw a run has just one path, so a
// path that has drawn nothing is the only one of its tapes.
static void demand_same_answer(CvSymRun *run, const CvEnding *own, CvSym result,
                               const CvEnding *plain) {
    CvTerms *terms = run->terms;
    const CvPath *a = &own->path, *b = &plain->path;
    CvSym when = cv_both(terms, cv_condition_bit(a->condition), cv_condition_bit(b->condition));
    run->pc = a->pc;
    forbid_at(run, differ_when(terms, when, result, plain->result), a->pc,
              "the result is the plain program's");
    if (a->drawn)
        return;
    const char *wanted = "the output is the plain program's";
    if (a->output_count != b->output_count) {
        forbid_at(run, when, a->pc, wanted);
        return;
    }
    for (uint64_t i = 0; i < a->output_count; i++) {
        CvCell cell = cv_memory_get(&a->output, i);
        forbid_at(run, differ_when(terms, when, cell.value, cv_memory_get(&b->output, i).value),
                  cell.writer - 1, wanted);
    }
}

// It is enough that every coin string or witness gives the plain result. But if the draws alone
// decide the result, the answer is one number for all inputs, and the trial tapes have shown it.
void cv_demand_plain_answer(CvProver *prover, const CvSymRun *plain, unsigned sources) {
    CvSymRun *run = &prover->run;
    const CvProgram *program = run->image->program;
    const CvTally *tried = &prover->findings->tally;
    bool is_shown = sources == CV_FROM_STREAM && tried->least_answer == tried->most_answer;
    CV_EACH (fault, plain->goals)
        forbid_at(run, fault->when, program->procs.items[program->main].first,
                  "the plain program never faults");
    CV_EACH (own, run->endings)
        CV_EACH (other, plain->endings)
            demand_same_answer(run, own, is_shown ? cv_known(tried->least_answer) : own->result,
                               other);
}
