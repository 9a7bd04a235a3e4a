// A check's report for a person.
#include <inttypes.h>
#include <string.h>

#include "tools/cli/audit_out.h"
#include "tools/cli/check/report.h"
#include "tools/cli/terminal.h"

enum { MOST_BARS = 10, BAR_WIDTH = 30 };

// Merged reports come from files, so their text is made harmless.
static const char *text_of(CvContext *ctx, json_object *object, const char *key) {
    const char *text = json_text(object, key);
    return cv_printable(ctx, text, strlen(text));
}

static void print_verdict(CvContext *ctx, const Report *report, bool complete) {
    int status = report_status(report);
    const char *name = styled(ctx,
                              status == EXIT_HOLDS      ? STYLE_GOOD
                              : status == EXIT_VIOLATED ? STYLE_BAD
                                                        : STYLE_UNSURE,
                              verdict_name(report));
    if (status == EXIT_HOLDS && complete)
        print_row("verdict", "%s: the promise is kept on every tape", name);
    else if (status == EXIT_HOLDS)
        print_row("verdict", "%s: no tape that was tried breaks the promise, but others may",
                  styled(ctx, STYLE_UNSURE, "only sampled"));
    else if (status == EXIT_UNKNOWN)
        print_row("verdict", "%s: no violation was found, but that settles nothing", name);
    else
        print_row("verdict", "%s: %s", name, text_of(ctx, report->counterexample, "reason"));
    if (report->tally.doubts)
        print_paragraph("undecided", doubt_text(ctx, report));
    if (!report->counterexample)
        return;
    print_paragraph("because", text_of(ctx, report->counterexample, "explanation"));
    print_row("replay", "%s", text_of(ctx, report->counterexample, "replay"));
    if (*json_text(report->counterexample, "other_replay"))
        print_row("and", "%s", text_of(ctx, report->counterexample, "other_replay"));
}

static void print_coverage(CvContext *ctx, const Report *report, bool complete) {
    json_object *scope = report->scope;
    const CvTally *tally = &report->tally;
    uint64_t tape_bits = json_count(scope, "tape_bits");
    bool by_proof = strcmp(json_text(scope, "method"), "proved") == 0;
    if (by_proof && report_status(report) != EXIT_HOLDS) {
        print_row("covered",
                  "only a few of the 2^%" PRIu64 " tapes, which the figures below are for",
                  tape_bits);
        return;
    }
    if (by_proof)
        print_row("covered", "all 2^%" PRIu64 " tapes, proved by normal forms%s%s", tape_bits,
                  json_count(scope, "proof_enumerated") ? " and enumeration" : "",
                  json_count(scope, "proof_trusts_solver") ? " and the SMT solver" : "");
    else if (complete)
        print_row("covered", "all 2^%" PRIu64 " tapes, in %s; none touches more than %s", tape_bits,
                  counted(ctx, tally->tapes, "case"), counted(ctx, tally->touched, "bit"));
    else if (tally->doubts & CV_DOUBTS_OF_COVERAGE)
        print_row("covered", "only %s, of 2^%" PRIu64 " tapes", counted(ctx, tally->tapes, "case"),
                  tape_bits);
    else
        print_row("covered", "a sample of the 2^%" PRIu64 " tapes: %s random and %s extreme",
                  tape_bits, grouped(ctx, json_count(scope, "random_tapes")),
                  grouped(ctx, json_count(scope, "odd_tapes")));
    if (json_count(scope, "all_inputs") && !(tally->doubts & CV_DOUBTS_OF_COVERAGE))
        print_row("", "for %s of the 2^%" PRIu64 " inputs",
                  json_count(scope, "inputs") == cv_shl(1, json_count(scope, "input_bits"))
                      ? "each"
                      : grouped(ctx, json_count(scope, "inputs")),
                  json_count(scope, "input_bits"));
    if (*json_text(scope, "draws"))
        print_row("", "with %s %s",
                  tally->doubts & ~(uint64_t)CV_DOUBT_TOO_LONG ? "not every" : "every",
                  strcmp(json_text(scope, "draws"), "rand") == 0 ? "coin string" : "witness");
    if (json_count(scope, "against"))
        print_row("", "against the plain program's answer");
    if (!by_proof && !report->counterexample && *json_text(scope, "proof_obstacle"))
        print_paragraph("not proved", text_of(ctx, scope, "proof_obstacle"));
}

static const char *probability(CvContext *ctx, CvDyadic p) {
    const char *exact = cv_dyadic_text(ctx, p);
    double value = cv_dyadic_value(p);
    if (strlen(exact) <= 12)
        return exact;
    return value > 0.999999 ? "just under 1" : cv_format(ctx, "about %.6g", value);
}

static void print_answer(CvContext *ctx, const Report *report) {
    const CvTally *tally = &report->tally;
    if (has_one_answer(report))
        print_row("result", "%" PRIu64, tally->least_answer);
    else if (tally->least_result <= tally->most_result)
        print_row("results", "from %" PRIu64 " to %" PRIu64, tally->least_result,
                  tally->most_result);
    if (tally->has_odds && cv_dyadic_compare(tally->least_accepting, tally->most_accepting) == 0)
        print_row("accepts", "with probability %s", probability(ctx, tally->least_accepting));
    else if (tally->has_odds)
        print_row("accepts", "with probability from %s to %s",
                  probability(ctx, tally->least_accepting),
                  probability(ctx, tally->most_accepting));
}

static void print_histogram(CvContext *ctx, const CvTally *tally) {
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
        print_row("", "%*s wrong %8.3g%%%s%.*s", digits, label, share * 100, bar ? " " : "", bar,
                  "##############################");
    }
}

static void print_errors(CvContext *ctx, const Report *report) {
    const CvTally *tally = &report->tally;
    if (tally->least_result > tally->most_result && report_status(report) != EXIT_HOLDS)
        return;
    const char *mean = tally->errors && tally->histogram.count
                           ? cv_format(ctx, " and %.6g in the mean", cv_mean_errors(ctx, tally))
                           : "";
    print_row("tape bits", "%s%s wrong at worst%s, with %s allowed",
              json_count(report->scope, "max_errors_is_bound") ? "no more than " : "",
              grouped(ctx, tally->errors), mean,
              grouped(ctx, json_count(report->scope, "allowed_errors")));
    if (tally->histogram.count > 1)
        print_histogram(ctx, tally);
    if (tally->errors && tally->odds_weight.count)
        print_row("", "%.6g in the mean over coins too",
                  cv_dyadic_ratio(tally->expected_errors, tally->odds_weight));
}

void print_report(CvContext *ctx, const Report *report) {
    json_object *scope = report->scope;
    bool complete = strcmp(coverage_name(report), "sampled") != 0;
    print_verdict(ctx, report, complete);
    print_coverage(ctx, report, complete);
    print_answer(ctx, report);
    print_clean_row(ctx, report->tally.peak, json_count(scope, "clean_limit"));
    if (json_count(scope, "peak_clean_is_bound"))
        print_row("", "that is an upper bound, which no tape need reach");
    print_errors(ctx, report);
    print_not_charged(ctx, json_count(scope, "instructions"), json_count(scope, "input_bits"),
                      json_object_object_get(scope, "params"));
}
