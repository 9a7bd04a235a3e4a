#include "check/rare.h"

// Without coins, a tape's errors are certain. With `guess` they are those of its worst witness.
// `certain` is where the figure is then kept. A figure that is not known is 0, and convicts nobody.
static CvDyadic figure_of(const CvExplorer *explorer, CvRareFigure figure, uint64_t *certain) {
    const CvTapeResult *result = &explorer->result;
    if (explorer->shared->random && result->drew) {
        if (!result->has_odds)
            return (CvDyadic){0};
        return figure == CV_EXPECTED_ERRORS ? result->expected_errors : result->loss;
    }
    *certain = figure == CV_EXPECTED_ERRORS ? result->errors : result->errors > 0;
    return (CvDyadic){.items = certain, .count = *certain > 0};
}

// CV_RARE_FIGURES if there is none.
static CvRareFigure exceeded_figure(const CvExplorer *explorer) {
    if (!explorer->result.errors)
        return CV_RARE_FIGURES;
    uint64_t certain;
    for (CvRareFigure figure = CV_EXPECTED_ERRORS; figure < CV_RARE_FIGURES; figure++) {
        const CvFraction *bound = &explorer->shared->check->rare_bounds[figure];
        if (cv_is_fraction(*bound) &&
            cv_dyadic_exceeds(figure_of(explorer, figure, &certain), *bound))
            return figure;
    }
    return CV_RARE_FIGURES;
}

CvViolation cv_rare_violation(CvRareFigure figure) {
    static const CvViolation violations[] = {[CV_MEAN_ERRORS] = CV_ERRS_IN_THE_MEAN,
                                             [CV_EXPECTED_ERRORS] = CV_ERRS_IN_EXPECTATION,
                                             [CV_LOSS_PROBABILITY] = CV_LOSS_TOO_LIKELY,
                                             [CV_RARE_FIGURES] = CV_NO_VIOLATION};
    return violations[figure];
}

CvViolation cv_judge_rare_errors(const CvExplorer *explorer) {
    return cv_rare_violation(exceeded_figure(explorer));
}

const char *cv_rare_excess_text(CvContext *ctx, CvRareFigure figure, CvFraction value,
                                CvFraction bound) {
    static const char *const subjects[] = {
        [CV_MEAN_ERRORS] = "the mean number of wrong bits",
        [CV_EXPECTED_ERRORS] = "the expected number of wrong bits",
        [CV_LOSS_PROBABILITY] = "the chance that any bit is left wrong"};
    return cv_format(ctx, "%s is %s, with %s allowed", subjects[figure],
                     cv_fraction_phrase(ctx, value), cv_fraction_phrase(ctx, bound));
}

const char *cv_explain_rare_errors(const CvExplorer *explorer) {
    CvRareFigure figure = exceeded_figure(explorer);
    if (figure == CV_RARE_FIGURES)
        return NULL;
    uint64_t certain;
    CvFraction value = cv_dyadic_fraction(explorer->ctx, figure_of(explorer, figure, &certain));
    return cv_rare_excess_text(explorer->ctx, figure, value,
                               explorer->shared->check->rare_bounds[figure]);
}

bool cv_bounds_each_inputs_mean(const CvCheck *check, const CvPlan *plan) {
    return plan->coverage == CV_COVER_EXHAUSTIVE && plan->inputs > 1 &&
           cv_is_fraction(check->rare_bounds[CV_MEAN_ERRORS]);
}

void cv_add_to_mean(const CvExplorer *explorer, CvMean *mean, uint64_t depth) {
    uint64_t certain;
    CvDyadic errors = figure_of(explorer, CV_EXPECTED_ERRORS, &certain);
    cv_dyadic_add_scaled(explorer->ctx, &mean->errors, errors, 1, depth);
    cv_dyadic_add(explorer->ctx, &mean->weight, 1, depth);
    mean->unsettled |= explorer->result.doubts != 0;
}

typedef struct {
    CvContext ctx;
    const CvMean *mean;
    CvFraction bound;
    bool exceeds;
} Comparison;

static void compare(void *data) {
    Comparison *comparison = data;
    CvContext *ctx = &comparison->ctx;
    CvFraction value = cv_fraction(ctx, comparison->mean->errors, comparison->mean->weight);
    comparison->exceeds = cv_fraction_exceeds(ctx, value, comparison->bound);
}

// The working is freed at once, since there may be 2^40 inputs.
static bool mean_exceeds(CvContext *ctx, const CvMean *mean, CvFraction bound) {
    Comparison comparison = {.ctx = cv_context_within(ctx), .mean = mean, .bound = bound};
    bool compared = cv_guard(&comparison.ctx, compare, &comparison);
    cv_context_free(&comparison.ctx);
    if (!compared)
        cv_out_of_memory(ctx);
    return comparison.exceeds;
}

CvCounterexample cv_judge_mean(const CvExplorer *explorer, const CvMean *mean) {
    CvContext *ctx = explorer->ctx;
    CvFraction bound = explorer->shared->check->rare_bounds[CV_MEAN_ERRORS];
    if (mean->unsettled || !mean->errors.count || !mean_exceeds(ctx, mean, bound))
        return (CvCounterexample){0};
    CvFraction value = cv_fraction(ctx, mean->errors, mean->weight);
    return (CvCounterexample){
        .violation = CV_ERRS_IN_THE_MEAN,
        .input = cv_bits_clone(ctx, explorer->input),
        .explanation = cv_format(ctx, "On the input %s, over all tapes, %s.",
                                 cv_bits_text(ctx, explorer->input),
                                 cv_rare_excess_text(ctx, CV_MEAN_ERRORS, value, bound))};
}

CvFraction cv_figure_of_worst_run(CvContext *ctx, const CvTally *tally, CvRareFigure figure) {
    return cv_whole_fraction(ctx,
                             figure == CV_LOSS_PROBABILITY ? tally->errors > 0 : tally->errors);
}

bool cv_proof_settles_bounds(CvContext *ctx, const CvShared *shared, const CvFindings *proof) {
    bool settled = true;
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++) {
        CvFraction bound = shared->check->rare_bounds[figure];
        if (!cv_is_fraction(bound) ||
            !cv_fraction_exceeds(ctx, cv_figure_of_worst_run(ctx, &proof->tally, figure), bound))
            continue;
        if (figure != CV_MEAN_ERRORS && !shared->random && !proof->proof.errors_are_bound)
            return true; // the worst run is the figure, so the bound is broken
        settled = false;
    }
    return settled;
}
