// The figures on rare errors, and the bounds on them, against a plain loop in whole numbers.
#include "api/check/rare.h"

#include <assert.h>
#include <inttypes.h>

#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "tests/support/shell.h"

TestSuite(rare, .timeout = 200);

enum { MAX_STEPS = 300, MOST_DRAWN = 6, STRINGS = 1 << MOST_DRAWN };

typedef struct {
    uint64_t numerator, denominator;
} Ratio;

static const char *lowest_terms(Ratio x) {
    assert(x.denominator > 0);
    uint64_t a = x.numerator, b = x.denominator;
    while (b) {
        uint64_t rest = a % b;
        a = b;
        b = rest;
    }
    if (a == x.denominator)
        return cv_decimal(ctx, x.numerator / a);
    return cv_format(ctx, "%" PRIu64 "/%" PRIu64, x.numerator / a, x.denominator / a);
}

// Each over all strings of draws, so that STRINGS stands for 1.
typedef struct {
    uint64_t errors, losses;
    bool halts;
} TapeSums;

static TapeSums sum_over_draws(CvEngine *engine, CvState *state, uint64_t tape) {
    TapeSums sums = {.halts = true};
    uint64_t worst = 0;
    for (uint64_t draws = 0; draws < STRINGS && sums.halts; draws++) {
        uint64_t words[] = {draws, 0};
        cv_state_reset(state);
        state->tape.words[0] = tape;
        state->coins = state->witness =
            (CvStream){.bits.given = {words, MOST_DRAWN}, .length = MOST_DRAWN};
        cv_run(engine, state, MAX_STEPS);
        uint64_t errors = cv_popcount(state->tape.words[0] ^ tape);
        sums =
            (TapeSums){sums.errors + errors, sums.losses + (errors > 0), state->end == CV_HALTED};
        worst = cv_max(worst, errors);
    }
    if (cv_first_use(state->image->program, CV_RAND))
        return sums;
    return (TapeSums){worst * STRINGS, worst ? STRINGS : 0, sums.halts};
}

// False if some run does not halt within the steps and the draws.
static bool loop_over_everything(Loaded loaded, Ratio figures[]) {
    CvEngine *engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false);
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    uint64_t tapes = (uint64_t)1 << loaded.image->tape_length, total = 0, errors = 0, losses = 0;
    TapeSums sums = {.halts = true};
    for (uint64_t tape = 0; tape < tapes && sums.halts; tape++) {
        sums = sum_over_draws(engine, &state, tape);
        total += sums.errors;
        errors = cv_max(errors, sums.errors);
        losses = cv_max(losses, sums.losses);
    }
    cv_state_free(&state);
    figures[CV_MEAN_ERRORS] = (Ratio){total, tapes * STRINGS};
    figures[CV_EXPECTED_ERRORS] = (Ratio){errors, STRINGS};
    figures[CV_LOSS_PROBABILITY] = (Ratio){losses, STRINGS};
    return sums.halts;
}

static CvCheckReport report_of(CvCheck check) {
    CvCheckReport report;
    cr_assert(cv_run_check(ctx, &check, "p.cas", NULL, &(CvOptions){0}, (CvMonitor){0}, &report));
    return report;
}

static CvText json_of(const CvCheckReport *report) {
    CvPrinter printer = {.text.ctx = ctx};
    cv_print_check_json(&printer, report);
    return printer.text;
}

static CvCheckReport merged_report_of(CvCheck check) {
    CvShardFile files[2];
    for (check.parts = CV_COUNT(files); check.part < check.parts; check.part++) {
        CvCheckReport part = report_of(check);
        if (cv_is_fraction(check.rare_bounds[CV_MEAN_ERRORS]))
            cr_assert_eq(cv_verdict(&part), CV_UNKNOWN);
        files[check.part] = (CvShardFile){"part", json_of(&part)};
    }
    CvCheckReport whole;
    cr_assert(cv_merge_shards(ctx, files, CV_COUNT(files), &whole));
    return whole;
}

static const char *const keys[] = {"/mean_errors_exact", "/worst_expected_errors_exact",
                                   "/worst_loss_probability_exact"};
static const char *const reasons[] = {"errors-in-the-mean", "errors-in-expectation",
                                      "loss-too-likely"};

// With the bound at the figure itself or, if `breaks`, below it by less than a double can tell.
static void expect_verdicts(Loaded loaded, CvRareFigure figure, Ratio value, bool breaks,
                            const char *program) {
    const char *bound =
        breaks ? cv_format(ctx, "%" PRIu64 "99999999999999999999/%" PRIu64 "00000000000000000000",
                           value.numerator - 1, value.denominator)
               : lowest_terms(value);
    CvCheck check = check_of(loaded);
    check.rare_bounds[figure] = cv_parse_fraction(ctx, bound);
    CvCheckReport whole = report_of(check), merged = merged_report_of(check);
    const char *json = json_of(&whole).data;
    const char *key = figure == CV_MEAN_ERRORS && whole.scope.draws == CV_DRAWS_COINS
                          ? "/expected_errors_exact"
                          : keys[figure];
    cr_assert_str_eq(json_member(json, key), lowest_terms(value), "%s\n%s", json, program);
    cr_assert_eq(cv_verdict(&whole), breaks ? CV_VIOLATED : CV_HOLDS, "%s\n%s", json, program);
    cr_assert_str_eq(json_of(&merged).data, json);
    if (breaks)
        cr_assert_str_eq(json_member(json, "/counterexample/reason"), reasons[figure]);

    check.coverage = CV_COVER_SAMPLED;
    check.samples = 4;
    CvCheckReport sample = report_of(check);
    bool refutes = breaks && figure != CV_MEAN_ERRORS && cv_verdict(&sample) == CV_VIOLATED;
    cr_assert(refutes || cv_verdict(&sample) == CV_UNKNOWN, "%s", program);

    check.coverage = CV_COVER_PROVED;
    check.solver = NULL;
    CvCheckReport proof = report_of(check);
    cr_assert_neq(cv_verdict(&proof), breaks ? CV_HOLDS : CV_VIOLATED, "%s\n%s",
                  json_of(&proof).data, program);
    CvFraction proved = cv_rare_figure(ctx, &proof, figure);
    if (!proof.tally.doubts && !proof.replay && cv_is_fraction(proved))
        cr_assert_str_eq(cv_fraction_text(ctx, proved), lowest_terms(value), "%s", program);
}

typedef struct {
    unsigned compared, lossy, by_chance;
} Counts;

static void compare_on(uint64_t seed, Counts *counts) {
    Recipe recipe = {.tape_bits = 3 + seed % 3,
                     .widest = 2,
                     .statements = 2 + seed % 7,
                     .rand = seed % 4 > 1,
                     .guess = seed % 4 == 1};
    const char *program = cv_format(ctx, ".varies\n.errors 5\n%s", random_program(seed, recipe));
    Loaded loaded = load_with(assemble(program), random_request(seed, recipe));
    Ratio figures[CV_RARE_FIGURES];
    if (!loop_over_everything(loaded, figures))
        return;
    uint64_t losses = figures[CV_LOSS_PROBABILITY].numerator;
    counts->compared++;
    counts->lossy += losses > 0;
    counts->by_chance += losses > 0 && figures[CV_EXPECTED_ERRORS].numerator % STRINGS;
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++) {
        expect_verdicts(loaded, figure, figures[figure], false, program);
        if (losses)
            expect_verdicts(loaded, figure, figures[figure], true, program);
    }
}

Test(rare, figures_and_verdicts_agree_with_a_loop_on_random_programs) {
    Counts counts = {0};
    uint64_t count = seeds(400);
    for (uint64_t seed = 0; seed < count; seed++) {
        compare_on(seed, &counts);
        fresh_context();
    }
    cr_assert(
        counts.compared > count / 2 && counts.lossy > count / 4 && counts.by_chance > count / 50,
        "%u compared, %u lossy, %u by chance", counts.compared, counts.lossy, counts.by_chance);
}

static CvDyadic dyadic(uint64_t amount, uint64_t factor, uint64_t shift) {
    CvDyadic x = {0}, scaled = {0};
    cv_dyadic_add(ctx, &x, amount, 64);
    cv_dyadic_add_scaled(ctx, &scaled, x, factor, shift);
    return scaled;
}

Test(rare, long_fractions_are_reduced_and_compared_as_short_ones_are) {
    Dice dice = {1};
    for (uint64_t i = 0; i < 2000; i++) {
        Ratio x = {roll(&dice, 1000), 1 + roll(&dice, 1000)};
        uint64_t factor = cv_splitmix(0, i), shift = roll(&dice, 200);
        CvFraction fraction = cv_fraction(ctx, dyadic(x.numerator, factor, shift),
                                          dyadic(x.denominator, factor, shift));
        cr_assert_str_eq(cv_fraction_text(ctx, fraction), lowest_terms(x));

        CvDyadic tiny = dyadic(factor, cv_splitmix(1, i), shift), more = {0};
        CvFraction bound =
            cv_parse_fraction(ctx, cv_fraction_text(ctx, cv_dyadic_fraction(ctx, tiny)));
        cv_dyadic_set(ctx, &more, tiny);
        cv_dyadic_add(ctx, &more, 1, roll(&dice, 400));
        cr_assert(!cv_dyadic_exceeds(tiny, bound) && cv_dyadic_exceeds(more, bound));
        cr_assert(cv_fraction_exceeds(ctx, cv_dyadic_fraction(ctx, more), bound));
        cr_assert(!cv_dyadic_exceeds(tiny, cv_dyadic_fraction(ctx, more)));
        fresh_context();
    }
    cr_assert_str_eq(cv_fraction_text(ctx, cv_dyadic_fraction(ctx, dyadic(3, 1, 36))),
                     "3/1267650600228229401496703205376");
}

Test(rare, a_bound_is_a_decimal_or_a_fraction) {
    static const char *const good[][2] = {{"0", "0"},       {"0.125", "1/8"}, {".5", "1/2"},
                                          {"2.", "2"},      {"06/4", "3/2"},  {"0/7", "0"},
                                          {"1.10", "11/10"}};
    static const char *const bad[] = {"",   ".",   "/",     "1/",    "/2",  "1/0",
                                      "-1", "1e3", "1.5/2", "1/2/3", "0,5", "x"};
    for (size_t i = 0; i < CV_COUNT(good); i++)
        cr_assert_str_eq(cv_fraction_text(ctx, cv_parse_fraction(ctx, good[i][0])), good[i][1]);
    for (size_t i = 0; i < CV_COUNT(bad); i++)
        cr_assert(!cv_is_fraction(cv_parse_fraction(ctx, bad[i])), "%s", bad[i]);
    cr_assert(cv_is_fraction(cv_parse_fraction(ctx, cv_format(ctx, "1/9%0999d", 0))));
    cr_assert(!cv_is_fraction(cv_parse_fraction(ctx, cv_format(ctx, "1/9%01010d", 0))));
}

// One tape in 32 loses 5 bits, so many a sample sees no loss at all.
Test(rare, the_interval_of_a_sample_holds_the_true_mean) {
    const char *program =
        ".errors 5\n.cat t : 5\n.proc main\njnz t, done\nmov t, 31\ndone:\nhalt 0\n.end\n";
    CvCheck check = check_of(load_with(assemble(program), (CvLoadRequest){0}));
    check.coverage = CV_COVER_SAMPLED;
    unsigned misses = 0, blind = 0;
    double mean = 5.0 / 32;
    for (check.seed = 0; check.seed < 200; check.seed++) {
        check.samples = check.seed % 2 ? 20 : 2000;
        CvCheckReport report = report_of(check);
        double seen = cv_mean_errors(ctx, &report.tally);
        CvInterval interval;
        cr_assert(cv_interval_of_mean(ctx, &report, seen, &interval));
        cr_assert(check.samples == 20 || interval.most - interval.least < mean);
        misses += mean < interval.least || mean > interval.most;
        blind += seen <= 0;
    }
    cr_assert(misses <= 10 && blind > 20, "%u misses, %u blind", misses, blind);
}
