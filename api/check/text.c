// A check's report for a person.
#include <inttypes.h>
#include <string.h>

#include "api/check.h"

enum { MOST_BARS = 10, BAR_WIDTH = 30 };

// Merged reports come from files, so their text is made harmless.
static const char *harmless(CvContext *ctx, const char *text) {
    return cv_printable(ctx, text, strlen(text));
}

static void print_verdict(CvPrinter *printer, const CvCheckReport *report, bool complete) {
    CvContext *ctx = printer->text.ctx;
    CvVerdict verdict = cv_verdict(report);
    CvStyle style = verdict == CV_HOLDS      ? CV_STYLE_GOOD
                    : verdict == CV_VIOLATED ? CV_STYLE_BAD
                                             : CV_STYLE_UNSURE;
    const char *name = cv_styled(printer, style, cv_verdict_name(verdict));
    if (verdict == CV_HOLDS && complete)
        cv_print_row(printer, "verdict", "%s: the promise is kept on every tape", name);
    else if (verdict == CV_HOLDS)
        cv_print_row(printer, "verdict",
                     "%s: no tape that was tried breaks the promise, but others may",
                     cv_styled(printer, CV_STYLE_UNSURE, "only sampled"));
    else if (verdict == CV_UNKNOWN)
        cv_print_row(printer, "verdict", "%s: no violation was found, but that settles nothing",
                     name);
    else
        cv_print_row(printer, "verdict", "%s: %s", name,
                     cv_violation_names[report->counterexample.violation]);
    if (report->tally.doubts)
        cv_print_paragraph(printer, "undecided", harmless(ctx, cv_doubt_text(ctx, report)));
    if (verdict != CV_VIOLATED)
        return;
    cv_print_paragraph(printer, "because", harmless(ctx, report->counterexample.explanation));
    cv_print_row(printer, "replay", "%s", harmless(ctx, report->replay));
    if (report->other_replay)
        cv_print_row(printer, "and", "%s", harmless(ctx, report->other_replay));
}

static void print_coverage(CvPrinter *printer, const CvCheckReport *report, bool complete) {
    CvContext *ctx = printer->text.ctx;
    const CvCheckScope *scope = &report->scope;
    const CvTally *tally = &report->tally;
    uint64_t tape_bits = scope->tape_bits;
    bool by_proof = scope->method == CV_COVER_PROVED;
    if (by_proof && cv_verdict(report) != CV_HOLDS) {
        cv_print_row(printer, "covered",
                     "only a few of the 2^%" PRIu64 " tapes, which the figures below are for",
                     tape_bits);
        return;
    }
    if (by_proof)
        cv_print_row(printer, "covered", "all 2^%" PRIu64 " tapes, proved by normal forms%s%s",
                     tape_bits, scope->proof.enumerated ? " and enumeration" : "",
                     scope->proof.trusts_solver ? " and the SMT solver" : "");
    else if (complete)
        cv_print_row(printer, "covered",
                     "all 2^%" PRIu64 " tapes, in %s; none touches more than %s", tape_bits,
                     cv_counted(ctx, tally->tapes, "case"), cv_counted(ctx, tally->touched, "bit"));
    else if (tally->doubts & CV_DOUBTS_OF_COVERAGE)
        cv_print_row(printer, "covered", "only %s, of 2^%" PRIu64 " tapes",
                     cv_counted(ctx, tally->tapes, "case"), tape_bits);
    else
        cv_print_row(printer, "covered",
                     "a sample of the 2^%" PRIu64 " tapes: %s random and %s extreme", tape_bits,
                     cv_grouped(ctx, scope->random_tapes), cv_grouped(ctx, scope->extreme_tapes));
    if (scope->all_inputs && !(tally->doubts & CV_DOUBTS_OF_COVERAGE))
        cv_print_row(printer, "", "for %s of the 2^%" PRIu64 " inputs",
                     scope->inputs == cv_shl(1, scope->uncharged.input_bits)
                         ? "each"
                         : cv_grouped(ctx, scope->inputs),
                     scope->uncharged.input_bits);
    if (scope->draws != CV_DRAWS_NOTHING)
        cv_print_row(printer, "", "with %s %s",
                     tally->doubts & ~(uint64_t)CV_DOUBT_TOO_LONG ? "not every" : "every",
                     scope->draws == CV_DRAWS_COINS ? "coin string" : "witness");
    if (scope->against)
        cv_print_row(printer, "", "against the plain program's answer");
    if (!by_proof && !report->counterexample.violation && scope->proof.obstacle)
        cv_print_paragraph(printer, "not proved", harmless(ctx, scope->proof.obstacle));
}

static const char *probability(CvContext *ctx, CvDyadic p) {
    const char *exact = cv_dyadic_text(ctx, p);
    double value = cv_dyadic_value(p);
    if (strlen(exact) <= 12)
        return exact;
    return value > 0.999999 ? "just under 1" : cv_format(ctx, "about %.6g", value);
}

static void print_answer(CvPrinter *printer, const CvCheckReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvTally *tally = &report->tally;
    if (cv_has_one_answer(report))
        cv_print_row(printer, "result", "%" PRIu64, tally->least_answer);
    else if (tally->least_result <= tally->most_result)
        cv_print_row(printer, "results", "from %" PRIu64 " to %" PRIu64, tally->least_result,
                     tally->most_result);
    if (tally->has_odds && cv_dyadic_compare(tally->least_accepting, tally->most_accepting) == 0)
        cv_print_row(printer, "accepts", "with probability %s",
                     probability(ctx, tally->least_accepting));
    else if (tally->has_odds)
        cv_print_row(printer, "accepts", "with probability from %s to %s",
                     probability(ctx, tally->least_accepting),
                     probability(ctx, tally->most_accepting));
}

static void print_histogram(CvPrinter *printer, const CvTally *tally) {
    CvContext *ctx = printer->text.ctx;
    const CvBin *bins = tally->histogram.items;
    uint64_t least = bins[0].errors, most = CV_LAST(tally->histogram).errors,
             span = (most - least) / MOST_BARS + 1;
    CvDyadic total = cv_tally_weight(ctx, tally);
    int digits = (int)strlen(cv_decimal(ctx, most)) * (span > 1 ? 2 : 1) + (span > 1);
    for (uint32_t i = 0; i < tally->histogram.count;) {
        uint64_t first = bins[i].errors - (bins[i].errors - least) % span,
                 last = cv_min(most, first + span - 1);
        double share = 0;
        for (; i < tally->histogram.count && bins[i].errors <= last; i++)
            share += cv_dyadic_ratio(bins[i].weight, total);
        const char *label = last > first ? cv_format(ctx, "%" PRIu64 "-%" PRIu64, first, last)
                                         : cv_decimal(ctx, first);
        int bar = (int)(share * BAR_WIDTH + 0.5);
        cv_print_row(printer, "", "%*s wrong %8.3g%%%s%.*s", digits, label, share * 100,
                     bar ? " " : "", bar, "##############################");
    }
}

static void print_errors(CvPrinter *printer, const CvCheckReport *report) {
    CvContext *ctx = printer->text.ctx;
    const CvTally *tally = &report->tally;
    if (tally->least_result > tally->most_result && cv_verdict(report) != CV_HOLDS)
        return;
    const char *mean = tally->errors && tally->histogram.count
                           ? cv_format(ctx, " and %.6g in the mean", cv_mean_errors(ctx, tally))
                           : "";
    cv_print_row(printer, "tape bits", "%s%s wrong at worst%s, with %s allowed",
                 report->scope.proof.errors_are_bound ? "no more than " : "",
                 cv_grouped(ctx, tally->errors), mean,
                 cv_grouped(ctx, report->scope.allowed_errors));
    if (tally->histogram.count > 1)
        print_histogram(printer, tally);
    if (tally->errors && tally->odds_weight.count)
        cv_print_row(printer, "", "%.6g in the mean over coins too",
                     cv_dyadic_ratio(tally->expected_errors, tally->odds_weight));
}

void cv_print_check(CvPrinter *printer, const CvCheckReport *report) {
    bool complete = cv_coverage_reached(report) != CV_COVER_SAMPLED;
    print_verdict(printer, report, complete);
    print_coverage(printer, report, complete);
    print_answer(printer, report);
    cv_print_peak(printer, report->tally.peak, report->scope.clean_limit);
    if (report->scope.proof.peak_is_bound)
        cv_print_row(printer, "", "that is an upper bound, which no tape need reach");
    print_errors(printer, report);
    cv_print_uncharged(printer, &report->scope.uncharged);
}
