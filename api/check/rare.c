#include "api/check/rare.h"

#include <math.h>
#include <string.h>

#include "check/rare.h"
#include "vm/base/terms.h"

enum { HALVINGS = 100 }; // of an interval of probabilities, which is then too short to matter

const char *const cv_rare_options[] = {"--max-mean-errors", "--max-expected-errors",
                                       "--max-loss-probability"};

bool cv_read_rare_bounds(CvContext *ctx, const CvOptions *options, CvCheck *check) {
    const char *texts[] = {options->max_mean_errors, options->max_expected_errors,
                           options->max_loss_probability};
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++) {
        const char *text = texts[figure];
        if (!text)
            continue;
        CvFraction bound = check->rare_bounds[figure] = cv_parse_fraction(ctx, text);
        const char *typed = cv_excerpt(ctx, text, strlen(text));
        if (!cv_is_fraction(bound))
            return cv_error(ctx, CV_NOWHERE,
                            "%s takes a decimal such as 0.125 or a fraction such as 1/8, with "
                            "numbers of up to 1,000 digits, not '%s'",
                            cv_in_terms(ctx, cv_rare_options[figure]), typed);
        if (figure == CV_LOSS_PROBABILITY &&
            cv_fraction_exceeds(ctx, bound, cv_whole_fraction(ctx, 1)))
            return cv_error(ctx, CV_NOWHERE, "%s takes a probability from 0 to 1, not '%s'",
                            cv_in_terms(ctx, cv_rare_options[figure]), typed);
    }
    return true;
}

// Whether every path of every tape of this part is accounted for. Unchecked claims change no
// errors, but an `assume` among them leaves it open which tapes a mean is over.
static bool is_complete(const CvCheckReport *report, CvRareFigure figure) {
    uint64_t harmless = figure == CV_MEAN_ERRORS ? 0 : CV_DOUBT_CLAIMS;
    return report->scope.method != CV_COVER_SAMPLED && !(report->tally.doubts & ~harmless);
}

CvFraction cv_rare_figure(CvContext *ctx, const CvCheckReport *report, CvRareFigure figure) {
    const CvTally *tally = &report->tally;
    bool random = report->scope.draws == CV_DRAWS_COINS;
    if (figure == CV_MEAN_ERRORS)
        return random ? cv_fraction(ctx, tally->expected_errors, tally->odds_weight)
                      : cv_exact_mean_errors(ctx, tally);
    if (!tally->errors || (!random && !report->scope.proof.errors_are_bound))
        return cv_figure_of_worst_run(ctx, tally, figure);
    if (report->scope.method == CV_COVER_PROVED || !tally->has_odds || report->lacks_details)
        return (CvFraction){0};
    return cv_dyadic_fraction(ctx, figure == CV_EXPECTED_ERRORS ? tally->worst_expected_errors
                                                                : tally->worst_loss);
}

static void judge_bound(CvContext *ctx, CvCheckReport *report, CvRareFigure figure) {
    CvFraction bound = report->scope.rare_bounds[figure];
    bool complete = is_complete(report, figure);
    if (complete &&
        !cv_fraction_exceeds(ctx, cv_figure_of_worst_run(ctx, &report->tally, figure), bound) &&
        !(report->parts && figure == CV_MEAN_ERRORS))
        return;
    CvFraction value = cv_rare_figure(ctx, report, figure);
    bool settled = complete && cv_is_fraction(value);
    bool exceeded = settled && cv_fraction_exceeds(ctx, value, bound);
    // A shard stores only what its own units have shown, so it leaves these to the whole.
    if (!settled || (report->parts && (exceeded || figure == CV_MEAN_ERRORS)))
        report->unsettled_bounds |= 1U << figure;
    else if (exceeded)
        report->counterexample = (CvCounterexample){
            .violation = cv_rare_violation(figure),
            .explanation =
                cv_format(ctx, "%s, %s.",
                          figure == CV_MEAN_ERRORS ? "Over all tapes"
                                                   : "On a tape that the proof does not name",
                          cv_rare_excess_text(ctx, figure, value, bound))};
}

void cv_judge_rare_bounds(CvContext *ctx, CvCheckReport *report) {
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++)
        if (cv_is_fraction(report->scope.rare_bounds[figure]) && !report->counterexample.violation)
            judge_bound(ctx, report, figure);
    if (report->unsettled_bounds && !report->counterexample.violation)
        report->own_doubts |= CV_DOUBT_RARE_BOUND;
}

// Of a coin with bias `p` from one with bias `q`, in nats.
static double divergence(double p, double q) {
    return (p > 0 ? p * log(p / q) : 0) + (p < 1 ? (1 - p) * (log1p(-p) - log1p(-q)) : 0);
}

// The point between `near` and `far` at which the divergence of `near` reaches `most`.
static double edge(double near, double far, double most) {
    double seen = near;
    for (unsigned i = 0; i < HALVINGS; i++) {
        double middle = (near + far) / 2;
        *(divergence(seen, middle) <= most ? &near : &far) = middle;
    }
    return far;
}

// Hoeffding (1963), Theorem 1: n independent values from 0 to 1, of mean q, have a mean as far out
// as p with probability at most exp(-n divergence(p, q)). It assumes nothing else of the errors, so
// it allows for rare tapes that the sample missed, on which every bit is lost.
bool cv_interval_of_mean(CvContext *ctx, const CvCheckReport *report, double mean,
                         CvInterval *interval) {
    const CvCheckScope *scope = &report->scope;
    if (scope->method != CV_COVER_SAMPLED || report->tally.doubts & ~(uint64_t)CV_DOUBT_CLAIMS)
        return false;
    // Every input gets the same random tapes, so more inputs add no independent values.
    double tapes = cv_dyadic_value(cv_tally_weight(ctx, &report->tally)) / (double)scope->inputs;
    if (tapes <= 0 || !scope->tape_bits)
        return false;
    double bits = (double)scope->tape_bits, most = log(2 / (1 - CV_CONFIDENCE)) / tapes;
    *interval = (CvInterval){bits * edge(mean / bits, 0, most), bits * edge(mean / bits, 1, most)};
    return true;
}
