// The figures of a program that keeps its promise.
#include "check/prove/prover.h"

// Raises `*reached`, which some tape does reach, to the greatest of the values. False if that
// cannot be decided, and then it is an upper bound.
// No value exceeds `ceiling`. It is a binary search that tries the bound first, since that is so
// often reached.
static bool maximize(CvDecider *decider, CvTerms *terms, const CvGuarded *values, uint32_t count,
                     uint64_t ceiling, uint64_t *reached) {
    uint64_t bound = *reached;
    for (uint32_t i = 0; i < count; i++)
        bound = cv_max(bound, cv_min(ceiling, cv_most(values[i].value)));
    for (uint64_t tried = bound; *reached < bound; tried = bound - (bound - *reached) / 2) {
        CvSym any = cv_known(0);
        cv_spend(terms, count);
        for (uint32_t i = 0; i < count; i++)
            any = cv_one_of(terms, any,
                            cv_both(terms, values[i].when,
                                    cv_less(terms, cv_known(tried - 1), values[i].value)));
        CvFinding finding = cv_decide(decider, terms, any);
        if (finding == CV_UNDECIDED) {
            *reached = bound;
            return false;
        }
        if (finding == CV_NEVER)
            bound = tried - 1;
        else
            *reached = tried;
    }
    return true;
}

static void find_result_range(CvProver *prover) {
    CvTerms *terms = &prover->terms;
    CvProvedFigures *figures = &prover->figures;
    uint32_t count = prover->run.endings.count;
    CvGuarded *results = CV_NEW(&prover->ctx, CvGuarded, count);
    uint64_t ones = 0;
    for (uint32_t i = 0; i < count; i++) {
        const CvEnding *ending = &prover->run.endings.items[i];
        results[i] = (CvGuarded){cv_condition_bit(ending->path.condition), ending->result};
        ones = cv_max(ones, cv_mask(cv_sym_width(ending->result)));
    }
    bool exact =
        maximize(&prover->decider, terms, results, count, UINT64_MAX, &figures->most_result);
    uint64_t shortfall = ones - cv_min(ones, figures->least_result);
    for (uint32_t i = 0; i < count; i++)
        results[i].value = cv_xor(terms, results[i].value, cv_known(ones));
    exact = exact && maximize(&prover->decider, terms, results, count, UINT64_MAX, &shortfall);
    figures->least_result = cv_min(figures->least_result, ones - shortfall);
    prover->findings->proof.range_unknown |= !exact;
}

// A program whose `rand` no path reaches accepts each tape with probability 0 or 1. The trial tapes
// may have shown only one of the two.
void cv_find_odds_without_coins(CvProver *prover) {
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

void cv_find_figures(CvProver *prover, const CvGuarded *errors, bool one_result) {
    CvSymRun *run = &prover->run;
    CvProof *proof = &prover->findings->proof;
    const CvTally *tried = &prover->findings->tally;
    CvProvedFigures *figures = &prover->figures;
    *figures = (CvProvedFigures){cv_max(figures->peak, cv_max(tried->peak, run->sure_peak)),
                                 cv_max(figures->errors, tried->errors),
                                 cv_min(figures->least_result, tried->least_result),
                                 cv_max(figures->most_result, tried->most_result), figures->drew};
    // The promise has been proved, so its limits bound the figures.
    proof->errors_are_bound |= !maximize(&prover->decider, run->terms, errors, run->endings.count,
                                         run->image->allowed_errors, &figures->errors);
    proof->peak_is_bound |= !maximize(&prover->decider, run->terms, run->peaks.items,
                                      run->peaks.count, run->image->clean_limit, &figures->peak);
    if (prover->input_is_unknown)
        prover->decider.solver_runs = 0; // the range of a wide result is not worth its seconds
    if (!one_result)
        find_result_range(prover);
}

// With `inout` views or an unknown input there may be answers that no trial tape has shown.
static void report_answers(const CvProver *prover) {
    CvTally *tally = &prover->findings->tally;
    if (prover->figures.drew && !prover->findings->proof.odds_unknown)
        return;
    bool known = !prover->figures.drew || tally->least_result == tally->most_result;
    tally->least_answer = known ? tally->least_result : UINT64_MAX;
    tally->most_answer = known ? tally->most_result : 0;
}

void cv_report_figures(const CvProver *prover) {
    CvProof *proof = &prover->findings->proof;
    CvTally *tally = &prover->findings->tally;
    proof->enumerated = prover->decider.enumerated;
    proof->used_diagrams = prover->decider.diagrams_used;
    proof->trusts_sat = prover->decider.sat_trusted;
    proof->trusts_solver = prover->decider.solver_trusted;
    tally->peak = prover->figures.peak;
    tally->errors = prover->figures.errors;
    tally->least_result = proof->range_unknown ? UINT64_MAX : prover->figures.least_result;
    tally->most_result = proof->range_unknown ? 0 : prover->figures.most_result;
    tally->has_odds &= !proof->odds_unknown;
    if (prover->check->image->inout_bits || prover->input_is_unknown)
        report_answers(prover);
}
