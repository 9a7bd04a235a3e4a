// A check's report for a person.
#include <inttypes.h>
#include <string.h>

#include "api/check/rare.h"
#include "api/circuit/check.h"
#include "vm/base/terms.h"

enum { MOST_BARS = 10, BAR_WIDTH = 30, MOST_REMARKS = 8 };

// Merged reports come from files, so their text is made harmless.
static const char *harmless(CvContext *ctx, const char *text) {
    return cv_printable(ctx, text, strlen(text));
}

const char *cv_proof_text(CvContext *ctx, CvProof proof) {
    return cv_format(ctx, "proved by normal forms%s%s%s%s",
                     proof.enumerated ? " and enumeration" : "",
                     proof.used_diagrams ? " and decision diagrams" : "",
                     proof.trusts_sat ? " and the SAT solver" : "",
                     proof.trusts_solver ? " and the SMT solver" : "");
}

// A check stores its advice with flags, as JSON has it.
static const char *advice_text(CvContext *ctx, const char *stored) {
    return cv_in_terms(ctx, harmless(ctx, stored));
}

// All but a fault's advice, at its end, may be the user's own words.
static const char *explanation_text(CvContext *ctx, const char *stored) {
    const char *text = harmless(ctx, stored), *advice = strstr(text, "; give it with --data,");
    return advice ? cv_format(ctx, "%.*s%s", (int)(advice - text), text, advice_text(ctx, advice))
                  : text;
}

static const char *place_text(CvContext *ctx, const CvRemark *remark) {
    return cv_format(ctx, "%s:%" PRIu64, harmless(ctx, remark->file), remark->line);
}

static void print_remark(CvPrinter *printer, const char *label, const CvRemark *remark,
                         const char *(*reword)(CvContext *, const char *)) {
    CvContext *ctx = printer->text.ctx;
    if (remark->message)
        cv_print_paragraph(
            printer, label,
            cv_format(ctx, "%s: %s", place_text(ctx, remark), reword(ctx, remark->message)));
}

static void print_verdict(CvPrinter *printer, const CvCheckReport *report, bool complete) {
    CvContext *ctx = printer->text.ctx;
    CvVerdict verdict = cv_verdict(report);
    CvStyle style = verdict == CV_HOLDS      ? CV_STYLE_GOOD
                    : verdict == CV_VIOLATED ? CV_STYLE_BAD
                                             : CV_STYLE_UNSURE;
    const char *name = cv_styled(printer, style, cv_verdict_name(verdict));
    bool is_circuit = report->scope.circuit.is_circuit;
    if (verdict == CV_HOLDS && is_circuit && complete &&
        cv_claims_coverage(report) != CV_COVER_SAMPLED)
        cv_print_row(printer, "verdict", "%s: the promise is kept on all wire values", name);
    else if (verdict == CV_HOLDS && is_circuit)
        cv_print_row(printer, "verdict",
                     "%s: no values that were tried break the promise, but others may",
                     cv_styled(printer, CV_STYLE_UNSURE, "only sampled"));
    else if (verdict == CV_HOLDS && complete && cv_claims_coverage(report) == CV_COVER_SAMPLED)
        cv_print_row(printer, "verdict", "%s on every tape, but the claims were %s", name,
                     cv_styled(printer, CV_STYLE_UNSURE, "only sampled"));
    else if (verdict == CV_HOLDS && complete)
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
    if (cv_doubts(report))
        cv_print_paragraph(printer, "undecided", harmless(ctx, cv_doubt_text(ctx, report)));
    if (verdict == CV_VIOLATED)
        cv_print_paragraph(printer, "because",
                           explanation_text(ctx, report->counterexample.explanation));
    print_remark(printer, "cause", &report->counterexample.cause, harmless);
    if (report->replay)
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
    if (by_proof && (tally->doubts & ~(uint64_t)CV_DOUBT_CLAIMS || report->replay)) {
        cv_print_row(printer, "covered",
                     "only a few of the 2^%" PRIu64 " tapes, which the figures below are for",
                     tape_bits);
        return;
    }
    if (by_proof)
        cv_print_row(printer, "covered", "all 2^%" PRIu64 " tapes, %s", tape_bits,
                     cv_proof_text(ctx, scope->proof));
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
    if (tally->guided_tapes)
        cv_print_row(printer, "", "and %s guided by what earlier runs reached",
                     cv_grouped(ctx, tally->guided_tapes));
    if (scope->all_inputs && !(tally->doubts & CV_DOUBTS_OF_COVERAGE))
        cv_print_row(printer, "", "for %s of the 2^%" PRIu64 " inputs",
                     scope->inputs == cv_shl(1, scope->uncharged.input_bits)
                         ? "each"
                         : cv_grouped(ctx, scope->inputs),
                     scope->uncharged.input_bits);
    if (scope->draws != CV_DRAWS_NOTHING)
        cv_print_row(printer, "", "with %s %s",
                     tally->doubts & ~(uint64_t)(CV_DOUBT_TOO_LONG | CV_DOUBT_CLAIMS) ? "not every"
                                                                                      : "every",
                     scope->draws == CV_DRAWS_COINS ? "coin string" : "witness");
    if (scope->against)
        cv_print_row(printer, "", "against the plain program's answer");
}

static void print_obstacle(CvPrinter *printer, const CvCheckReport *report) {
    const CvCheckScope *scope = &report->scope;
    if (scope->method != CV_COVER_PROVED && !report->counterexample.violation &&
        scope->proof.obstacle)
        cv_print_paragraph(printer, "not proved",
                           advice_text(printer->text.ctx, scope->proof.obstacle));
}

static void print_claims(CvPrinter *printer, const CvCheckReport *report) {
    static const char *const methods[] = {"", "checked on every tape",
                                          "checked on a sample of the tapes", "proved"};
    CvContext *ctx = printer->text.ctx;
    const CvTally *tally = &report->tally;
    if (tally->excluded_inputs)
        cv_print_row(printer, "excluded", "%s, by 'assume'",
                     cv_counted(ctx, tally->excluded_inputs, "input"));
    if (tally->excluded_cases)
        cv_print_row(printer, "excluded", "%s, by 'assume'",
                     cv_counted(ctx, tally->excluded_cases, "case"));
    if (report->scope.proof.assumes_of_tape)
        cv_print_row(printer, "excluded", "any %s that an 'assume' rules out",
                     report->scope.proof.input_is_unknown ? "input or tape" : "tape");
    if (report->scope.claims == CV_CLAIMS_SKIPPED)
        cv_print_row(printer, "claims", "skipped (--no-claims)");
    else if (report->scope.claims && cv_verdict(report) == CV_HOLDS &&
             !report->scope.circuit.is_circuit)
        cv_print_row(printer, "claims", "%s", methods[cv_claims_coverage(report)]);
    CvRemarks unchecked = cv_one_per_line(ctx, tally->unchecked);
    if (report->scope.circuit.is_circuit && unchecked.count) { // they stand or fall together
        cv_print_paragraph(printer, "unchecked",
                           cv_format(ctx, "the phase, and any values claimed for the data: %s",
                                     advice_text(ctx, unchecked.items[0].message)));
        return;
    }
    for (uint32_t i = 0; i < cv_min(unchecked.count, MOST_REMARKS); i++)
        print_remark(printer, i ? "" : "unchecked", &unchecked.items[i], advice_text);
    if (unchecked.count > MOST_REMARKS)
        cv_print_row(printer, "", "and %u more, which --json lists",
                     unchecked.count - MOST_REMARKS);
}

static void print_unreached(CvPrinter *printer, const CvTally *tally) {
    CvContext *ctx = printer->text.ctx;
    CvRemarks lines = cv_one_per_line(ctx, tally->unreached);
    CvText text = {.ctx = ctx};
    for (uint32_t i = 0; i < cv_min(lines.count, MOST_REMARKS); i++) {
        const CvRemark *line = &lines.items[i];
        bool same_file = i && strcmp(line->file, line[-1].file) == 0;
        cv_printf(&text, "%s%s", i ? ", " : "",
                  same_file ? cv_decimal(ctx, line->line) : place_text(ctx, line));
    }
    if (lines.count > MOST_REMARKS)
        cv_printf(&text, cv_in_terms(ctx, " and %u more, which --json lists"),
                  lines.count - MOST_REMARKS);
    if (tally->knows_unreached && lines.count)
        cv_print_paragraph(printer, "unreached", text.data);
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

static void print_rare_errors(CvPrinter *printer, const CvCheckReport *report) {
    CvContext *ctx = printer->text.ctx;
    bool random = report->scope.draws == CV_DRAWS_COINS;
    CvFraction mean = cv_rare_figure(ctx, report, CV_MEAN_ERRORS),
               expected = cv_rare_figure(ctx, report, CV_EXPECTED_ERRORS),
               loss = cv_rare_figure(ctx, report, CV_LOSS_PROBABILITY);
    bool matters =
        report->tally.errors || cv_is_fraction(report->scope.rare_bounds[CV_MEAN_ERRORS]);
    CvInterval interval;
    if (matters && cv_is_fraction(mean) &&
        cv_interval_of_mean(ctx, report, cv_fraction_value(mean), &interval))
        cv_print_row(printer, "",
                     "over all tapes that mean is %.3g to %.3g, with %.0f%% confidence",
                     interval.least, interval.most, CV_CONFIDENCE * 100);
    if (!report->tally.errors || !random || !cv_is_fraction(loss))
        return;
    const char *tried =
        report->scope.method == CV_COVER_SAMPLED || report->tally.doubts ? " tried" : "";
    cv_print_row(printer, "", "%s in expectation, on the worst tape%s",
                 cv_fraction_phrase(ctx, expected), tried);
    cv_print_row(printer, "", "some are lost with probability %s, on the worst tape%s",
                 cv_fraction_phrase(ctx, loss), tried);
}

static void print_rare_bounds(CvPrinter *printer, const CvCheckScope *scope) {
    const char *label = "bounds";
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++) {
        if (!cv_is_fraction(scope->rare_bounds[figure]))
            continue;
        cv_print_row(printer, label, "%s %s",
                     cv_in_terms(printer->text.ctx, cv_rare_options[figure]),
                     cv_fraction_phrase(printer->text.ctx, scope->rare_bounds[figure]));
        label = "";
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
    print_rare_errors(printer, report);
}

void cv_print_check(CvPrinter *printer, const CvCheckReport *report) {
    bool complete = cv_coverage_reached(report) != CV_COVER_SAMPLED;
    print_verdict(printer, report, complete);
    bool is_circuit = report->scope.circuit.is_circuit; // which has no answer and allows no errors
    if (is_circuit)
        cv_print_circuit_coverage(printer, report);
    else
        print_coverage(printer, report, complete);
    print_obstacle(printer, report);
    print_claims(printer, report);
    if (!is_circuit)
        print_answer(printer, report);
    cv_print_peak(printer, report->tally.peak, report->scope.clean_limit);
    if (report->scope.proof.peak_is_bound)
        cv_print_row(printer, "", "that is an upper bound, which no tape need reach");
    if (!is_circuit)
        print_errors(printer, report);
    print_rare_bounds(printer, &report->scope);
    cv_print_uncharged(printer, &report->scope.uncharged);
    print_unreached(printer, &report->tally);
}
