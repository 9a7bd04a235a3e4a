// The three kinds of lossy example, against plain C, before and after `catwrap bch`.
#include "tests/support/checking.h"
#include "tests/support/shell.h"

TestSuite(lossy, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

typedef struct {
    const CvProgram *plain, *wrapped;
    uint64_t errors;
} Example;

static Example open_example(const char *name, uint64_t errors) {
    const char *path = cv_format(ctx, "programs/examples/%s.cas", name);
    expect_exit(0, "catwrap bch %s -o wrapped.cbc", path);
    return (Example){open_file(path), open_file("wrapped.cbc"), errors};
}

static void assert_answers(CvTally tally, uint64_t answer, const char *odds, const char *defines) {
    cr_assert(tally.least_answer == answer && tally.most_answer == answer, "%s", defines);
    if (odds) {
        cr_assert_str_eq(cv_dyadic_text(ctx, tally.least_accepting), odds, "%s", defines);
        cr_assert_str_eq(cv_dyadic_text(ctx, tally.most_accepting), odds, "%s", defines);
    }
}

// On every tape of 5 bits and every path. `odds` is the chance of accepting, or NULL without coins.
static void check_example(Example example, const char *sizes, uint64_t answer, const char *odds) {
    const char *defines = cv_format(ctx, "C=5 %s", sizes);
    CvTally before = expect_holds(check_of(load(example.plain, defines, NULL))).tally;
    assert_answers(before, answer, odds, defines);
    cr_assert_eq(before.errors, example.errors);
    cr_assert_lt(before.peak, 12);

    CvTally after = expect_holds(check_of(load(example.wrapped, defines, NULL))).tally;
    assert_answers(after, answer, odds, defines);
    cr_assert_eq(after.errors, 0);
}

static void check_fits_the_demo_sizes(Example example) {
    Loaded plain = load(example.plain, "C=4096", NULL);
    Loaded wrapped = load(example.wrapped, "C=4096", NULL);
    uint64_t errors_before = 0;
    for (uint64_t seed = 0; seed < 8; seed++) {
        RunSetup setup = {.tape = random_tape(seed), .seed = seed};
        Outcome before = run_loaded(plain, setup), after = run_loaded(wrapped, setup);
        cr_assert(after.status == CV_OK && after.errors == 0 && after.peak <= 64, "%s",
                  after.summary);
        cr_assert(after.result == before.result && after.coins_used == before.coins_used &&
                  after.witness_used == before.witness_used);
        errors_before += before.errors;
    }
    cr_assert_gt(errors_before, 0);
}

static bool is_composite(unsigned n) {
    for (unsigned d = 2; d < n; d++)
        if (n % d == 0)
            return true;
    return false;
}

Test(lossy, deterministic) {
    Example example = open_example("lossy_count", 3);
    for (unsigned limit = 3, primes = 0; limit <= 19; limit++) {
        primes += !is_composite(limit - 1);
        check_example(example, cv_format(ctx, "LIMIT=%u", limit), primes, NULL);
    }
    check_fits_the_demo_sizes(example);
}

Test(lossy, randomized) {
    Example example = open_example("lossy_random", 2);
    check_example(example, "A=11 B=13", 1, "3/4");
    for (unsigned a = 0; a < 5; a++)
        for (unsigned b = 0; b < 5; b++)
            check_example(example, cv_format(ctx, "A=%u B=%u", a, b), a != b, a != b ? "3/4" : "0");
    check_fits_the_demo_sizes(example);
}

Test(lossy, nondeterministic) {
    Example example = open_example("lossy_guess", 3);
    for (unsigned x = 0; x < 64; x++)
        check_example(example, cv_format(ctx, "X=%u", x), is_composite(x), NULL);
    check_fits_the_demo_sizes(example);
}

Test(lossy, the_demo_fails_an_audit_and_then_passes_it) {
    const char *shown =
        expect_exit(0, "mkdir built && ln -s \"$(dirname \"$(command -v catvm)\")\" "
                       "built/bin && \"$ROOT/tools/dev/demo\" built")
            .out;
    ASSERT_CONTAINS(shown, "not-restored");
    ASSERT_CONTAINS(strstr(shown, "$ catwrap"), "0 wrong of 4,096, with 0 allowed");
}
