// What a check's findings amount to.
#include "api/check/rare.h"
#include "vm/base/terms.h"

void cv_conclude_check(CvContext *ctx, CvCheckReport *report) {
    const CvTally *tally = &report->tally;
    if (report->counterexample.violation == CV_LEAVES_SUPERPOSITION)
        report->own_doubts |= CV_DOUBT_SUPERPOSITION;
    bool excludes =
        tally->excluded_inputs || tally->excluded_cases || report->scope.proof.assumes_of_tape;
    // What one shard lacks, another may have.
    if (excludes && !tally->admitted && !report->parts)
        report->own_doubts |= CV_DOUBT_ALL_EXCLUDED;
    else
        cv_judge_rare_bounds(ctx, report);
}

uint64_t cv_doubts(const CvCheckReport *report) {
    return report->tally.doubts | report->own_doubts;
}

CvVerdict cv_verdict(const CvCheckReport *report) {
    CvViolation violation = report->counterexample.violation;
    if (violation && violation != CV_LEAVES_SUPERPOSITION)
        return CV_VIOLATED;
    return cv_doubts(report) ? CV_UNKNOWN : CV_HOLDS;
}

const char *cv_verdict_name(CvVerdict verdict) {
    return verdict == CV_HOLDS ? "holds" : verdict == CV_VIOLATED ? "violated" : "unknown";
}

CvCoverage cv_coverage_reached(const CvCheckReport *report) {
    return report->tally.doubts & CV_DOUBTS_OF_COVERAGE ? CV_COVER_SAMPLED : report->scope.method;
}

CvCoverage cv_claims_coverage(const CvCheckReport *report) {
    bool cut_short = report->tally.doubts & CV_DOUBTS_OF_COVERAGE;
    return report->scope.claims_method && !cut_short ? report->scope.claims_method
                                                     : cv_coverage_reached(report);
}

CvCoverage cv_least_coverage(const CvCheckReport *report) {
    return cv_claims_coverage(report) == CV_COVER_SAMPLED ? CV_COVER_SAMPLED
                                                          : cv_coverage_reached(report);
}

bool cv_has_one_answer(const CvCheckReport *report) {
    return !report->scope.varies && !report->scope.all_inputs &&
           report->tally.least_answer == report->tally.most_answer;
}

static const char *refusal_text(CvContext *ctx, const CvCheckScope *scope) {
    if (scope->uncountable)
        return "what was asked is past the limit of 2^40 inputs, or of 2^63 batches of tapes over "
               "all inputs, so only a sample was tried (give smaller sizes)";
    return cv_format(
        ctx,
        cv_in_terms(
            ctx, "covering all that was asked would take one core %s, so only a sample was tried "
                 "(--force starts it anyway)"),
        scope->would_take ? scope->would_take : "");
}

static const char *unsettled_text(CvContext *ctx, const CvCheckReport *report) {
    CvText options = {.ctx = ctx};
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++)
        if (report->unsettled_bounds >> figure & 1)
            cv_printf(&options, "%s%s", options.length ? " or " : "",
                      cv_in_terms(ctx, cv_rare_options[figure]));
    if (report->scope.method == CV_COVER_EXHAUSTIVE)
        return cv_format(ctx, "%s cannot settle %s",
                         report->parts ? "one part alone" : "what was covered",
                         cv_string(&options));
    return cv_format(ctx, cv_in_terms(ctx, "%s %s (--exhaustive can)"),
                     report->scope.method == CV_COVER_SAMPLED ? "a sample cannot settle"
                                                              : "the proof does not settle",
                     cv_string(&options));
}

const char *cv_doubt_text(CvContext *ctx, const CvCheckReport *report) {
    // In the order of the bits of CvDoubt.
    const char *const reasons[] = {
        cv_format(ctx, cv_in_terms(ctx, "a path had not halted after %s (--max-steps)"),
                  cv_counted(ctx, report->scope.max_steps, "step")),
        "a path goes round a cycle, so it need never halt",
        cv_format(ctx,
                  cv_in_terms(ctx, "one tape's draws take more than %s values (--max-branches)"),
                  cv_grouped(ctx, report->scope.max_branches)),
        "memory ran out",
        "the plain program faults or does not halt",
        "the check was interrupted",
        refusal_text(ctx, &report->scope),
        "memory ran out before every tape was tried",
        report->scope.proof.obstacle ? cv_in_terms(ctx, report->scope.proof.obstacle) : "",
        "some claims were left unchecked",
        "an 'assume' excludes everything that was tried",
        unsettled_text(ctx, report),
        report->counterexample.explanation,
    };
    CvText text = {.ctx = ctx};
    for (size_t i = 0; i < CV_COUNT(reasons); i++)
        if (cv_doubts(report) >> i & 1)
            cv_printf(&text, "%s%s", text.length ? "; " : "", reasons[i]);
    return cv_string(&text);
}
