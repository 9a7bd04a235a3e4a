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
