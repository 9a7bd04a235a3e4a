#include "tests/support/checking.h"

#include "check/claims.h"

CvCheck check_of(Loaded loaded) {
    CvCheck check = {.image = loaded.image,
                     .input = loaded.input,
                     .coverage = CV_COVER_EXHAUSTIVE,
                     .engine = CV_ENGINE_INTERP,
                     .max_steps = CV_DEFAULT_MAX_STEPS,
                     .max_branches = CV_DEFAULT_MAX_BRANCHES,
                     .jobs = 1};
    cv_take_claims(ctx, &check);
    return check;
}

CvFindings run_check(CvCheck check) {
    CvFindings findings;
    if (!cv_check(ctx, &check, &findings))
        cr_assert_fail("%s", diagnostics());
    return findings;
}

const char *verdict_of(const CvFindings *findings) {
    return findings->counterexample.violation ? "violated"
           : findings->tally.doubts           ? "unknown"
                                              : "holds";
}

CvFindings expect_holds(CvCheck check) {
    CvFindings findings = run_check(check);
    cr_assert_str_eq(verdict_of(&findings), "holds", "%s, doubts %lu: %s", verdict_of(&findings),
                     findings.tally.doubts,
                     findings.counterexample.violation ? findings.counterexample.explanation : "");
    return findings;
}
