// The checker against a plain loop over every tape and every string of draws.
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "vm/base/map.h"

TestSuite(naive, .timeout = 200);

enum { MAX_STEPS = 300, MOST_DRAWN = 6, MOST_RESULTS = 1 << MOST_DRAWN };

typedef struct {
    CvEngine *engine;
    CvState state;
    bool random, too_deep, violated, undecided, endless_draws;
    uint64_t peak, errors, least, most;
    double error_sum, halting_tapes, least_accepting, most_accepting;
    // The first answer, and the first output.
    bool has_answer, has_output, answers_differ;
    uint64_t answer, output_hash;
} Naive;

typedef struct {
    uint64_t tape, errors, output_hash;
    bool drew, halted, undecided, stopped;
    uint64_t results[MOST_RESULTS];
    double odds[MOST_RESULTS];
    unsigned count;
} Paths;

static void follow(Naive *naive, Paths *paths, uint64_t draws, unsigned length) {
    CvState *state = &naive->state;
    uint64_t words[] = {draws, 0};
    cv_state_reset(state);
    state->tape.words[0] = paths->tape;
    state->coins = state->witness = (CvStream){.bits.given = {words, length}, .length = length};
    cv_run(naive->engine, state, MAX_STEPS);
    if (state->end == CV_STREAM_USED_UP) {
        paths->drew = true;
        naive->too_deep |= length == MOST_DRAWN;
        for (uint64_t bit = 0; bit < 2 && !naive->too_deep; bit++)
            follow(naive, paths, draws | bit << length, length + 1);
        return;
    }
    uint64_t errors = cv_popcount(state->tape.words[0] ^ paths->tape);
    CvStatus status = cv_status(state, errors);
    naive->peak = cv_max(naive->peak, state->peak);
    naive->violated |= status != CV_OK && status != CV_STEP_LIMIT;
    paths->undecided |= status == CV_STEP_LIMIT;
    paths->stopped |= state->end != CV_HALTED;
    if (state->end != CV_HALTED)
        return;
    paths->halted = true;
    paths->errors = cv_max(paths->errors, errors);
    paths->output_hash = cv_hash(state->output, state->output_count * sizeof(uint64_t));
    naive->least = cv_min(naive->least, state->result);
    naive->most = cv_max(naive->most, state->result);
    unsigned i = 0;
    while (i < paths->count && paths->results[i] != state->result)
        i++;
    paths->count += i == paths->count;
    paths->results[i] = state->result;
    paths->odds[i] += 1.0 / (1 << length);
}

static void judge(Naive *naive, const Paths *paths, bool varies) {
    bool has_answer = false;
    uint64_t answer = 0;
    double accepting = 0;
    for (unsigned i = 0; i < paths->count; i++) {
        accepting += paths->results[i] == 1 ? paths->odds[i] : 0;
        if (naive->random ? paths->odds[i] * 3 >= 2
                          : !paths->stopped && paths->results[i] >= answer) {
            has_answer = true;
            answer = paths->results[i];
        }
    }
    naive->least_accepting =
        accepting < naive->least_accepting ? accepting : naive->least_accepting;
    naive->most_accepting = accepting > naive->most_accepting ? accepting : naive->most_accepting;
    naive->violated |= !has_answer && !varies;
    if (!has_answer)
        return;
    naive->answers_differ |= naive->has_answer && answer != naive->answer;
    bool outputs_differ =
        !paths->drew && naive->has_output && paths->output_hash != naive->output_hash;
    naive->violated |= !varies && (naive->answers_differ || outputs_differ);
    naive->has_answer = true;
    naive->answer = answer;
    naive->has_output |= !paths->drew;
    naive->output_hash = paths->drew ? naive->output_hash : paths->output_hash;
}

static Naive loop_over_everything(Loaded loaded) {
    Naive naive = {.engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_REFERENCE, false),
                   .random = cv_first_use(loaded.image->program, CV_RAND) != NULL,
                   .least = UINT64_MAX,
                   .least_accepting = 1};
    cv_state_init(&naive.state, loaded.image, loaded.input);
    for (uint64_t tape = 0; tape >> loaded.image->tape_length == 0 && !naive.too_deep; tape++) {
        Paths paths = {.tape = tape};
        follow(&naive, &paths, 0, 0);
        naive.errors = cv_max(naive.errors, paths.errors);
        naive.error_sum += (double)paths.errors;
        naive.halting_tapes += paths.halted;
        naive.undecided |= paths.undecided;
        naive.endless_draws |= paths.undecided && paths.drew;
        if (!paths.undecided)
            judge(&naive, &paths, loaded.image->program->varies);
    }
    cv_state_free(&naive.state);
    return naive;
}

static const char *figures(const char *verdict, uint64_t peak, uint64_t errors, double mean,
                           uint64_t least, uint64_t most, uint64_t answer, double least_accepting,
                           double most_accepting) {
    return cv_format(
        ctx, "%s, peak %lu, errors %lu, mean %.12f, results %lu..%lu, answer %lu, accepts %a..%a",
        verdict, peak, errors, mean, least, most, answer, least_accepting, most_accepting);
}

static void expect_replay(Loaded loaded, const CvCounterexample *found) {
    static const CvStatus statuses[] = {0, CV_NOT_RESTORED, CV_CLEAN_OVERFLOW, CV_CAT_BOUNDS,
                                        CV_FAULT};
    const char *path = cv_bits_text(ctx, found->path);
    RunSetup setup = {
        .engine = CV_ENGINE_REFERENCE, .tape.given = found->tape, .coins = path, .witness = path};
    if (found->violation > CV_VIOLATES_BY_FAULT)
        return;
    Outcome outcome = run_loaded(loaded, setup);
    cr_assert_eq(outcome.status, statuses[found->violation]);
    cr_assert_eq(outcome.coins_used + outcome.witness_used, found->path.length);
}

// The verdict, or NULL if the program has too many paths for the plain loop.
static const char *compare_on(uint64_t seed) {
    Recipe recipe = {.tape_bits = 3 + seed % 4,
                     .widest = 2 + seed % 2,
                     .statements = 1 + seed % 7,
                     .procs = seed % 5 / 3,
                     .recursion = seed % 11 == 0,
                     .rand = seed % 3 == 1,
                     .guess = seed % 3 == 2,
                     .wild = seed % 13 < 5};
    Dice dice = {~seed};
    const char *varies = roll(&dice, 3) ? "" : ".varies\n";
    const char *text =
        cv_format(ctx, "%s.errors %u\n%s", varies, roll(&dice, 2) ? 6 : (unsigned)roll(&dice, 3),
                  random_program(seed, recipe));
    CvLoadRequest request = random_request(seed, recipe);
    request.clean_limit = (CvGiven){true, roll(&dice, 12) ? 1000 : 7};
    Loaded loaded = load_with(assemble(text), request);
    Naive naive = loop_over_everything(loaded);
    if (naive.too_deep)
        return NULL;
    CvCheck check = check_of(loaded);
    check.max_steps = MAX_STEPS;
    check.engine = seed % 8 ? CV_ENGINE_INTERP : CV_ENGINE_REFERENCE;
    CvFindings found = run_check(check);
    const CvTally *tally = &found.tally;
    if (found.counterexample.violation)
        expect_replay(loaded, &found.counterexample);
    if (naive.endless_draws) { // the checker may follow a merged path further than the loop does
        cr_assert_str_neq(verdict_of(&found), "holds");
        return NULL;
    }
    bool odds = naive.random && !naive.undecided;
    const char *verdict = naive.violated ? "violated" : naive.undecided ? "unknown" : "holds";
    const char *expected =
        figures(verdict, naive.peak, naive.errors,
                naive.halting_tapes ? naive.error_sum / naive.halting_tapes : 0, naive.least,
                naive.most, naive.has_answer && !naive.answers_differ ? naive.answer : 777,
                odds ? naive.least_accepting : 0, odds ? naive.most_accepting : 0);
    const char *got = figures(verdict_of(&found), tally->peak, tally->errors,
                              cv_mean_errors(ctx, tally), tally->least_result, tally->most_result,
                              tally->least_answer == tally->most_answer ? tally->least_answer : 777,
                              odds ? cv_dyadic_value(tally->least_accepting) : 0,
                              odds ? cv_dyadic_value(tally->most_accepting) : 0);
    cr_assert_str_eq(got, expected, "seed %lu\nchecker: %s\nloop:    %s\n%s", seed, got, expected,
                     text);
    return verdict;
}

static void compare_on_seeds(uint64_t first, uint64_t count) {
    unsigned holds = 0, violated = 0;
    for (uint64_t seed = first; seed < first + count; seed++) {
        const char *verdict = compare_on(seed);
        holds += verdict && *verdict == 'h';
        violated += verdict && *verdict == 'v';
        fresh_context();
    }
    cr_assert(holds > count / 5 && violated > count / 5 && holds + violated > count * 4 / 5,
              "%u hold, %u violated", holds, violated);
}

Test(naive, agrees_on_random_programs) {
    compare_on_seeds(0, seeds(1500));
}

Test(naive, agrees_on_more_random_programs) {
    compare_on_seeds(1500, seeds(1500));
}
