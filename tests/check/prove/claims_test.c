// Proofs against every tape, on small random programs with claims, assumptions, inout views and
// draws. Each has at most one kind of slip, so that the two must also give the same reason.
#include "api/check/rare.h"
#include "tests/compiler/lang/compiling.h"

TestSuite(prove_claims, .timeout = 3000);

typedef enum { NO_SLIP, LEAKS, LOSES, CLAIMS_TOO_MUCH, TOSSES_ITS_RESULT, SLIPS } Slip;

typedef struct {
    Dice dice;
    CvText text;
    Slip slip;
    bool has_inout, has_claims, assumes, bounds_errors;
    const char *draw; // "rand", "guess" or NULL
} Writer;

static unsigned below(Writer *writer, unsigned sides) {
    return (unsigned)roll(&writer->dice, sides);
}

#define ONE_OF(writer, ...) \
    ((const char *[]){      \
        __VA_ARGS__})[below(writer, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

// What a program may compute with. It never reads `u`, so it may be added to that.
static const char *own_value(Writer *writer) {
    return ONE_OF(writer, "x", "r", "1", "2", "3", "v[0]", "v[1]", "v[x & 1]");
}

static const char *any_value(Writer *writer) {
    return below(writer, 3) ? ONE_OF(writer, "a", "b[0]", "b[1]", "b[a & 1]") : own_value(writer);
}

static const char *caller_s_value(Writer *writer) {
    return writer->has_inout ? ONE_OF(writer, "x", "u", "u", "v[0]", "v[u]", "3 / u") : "x";
}

typedef const char *Leaf(Writer *writer);

static const char *expression(Writer *writer, Leaf *leaf, unsigned depth) {
    const char *left = leaf(writer);
    if (depth == 0 || below(writer, 3) == 0)
        return left;
    const char *op = ONE_OF(writer, "+", "-", "*", "^", "&", "|", "<", "==");
    return cv_format(ctx, "(%s %s %s)", left, op, expression(writer, leaf, depth - 1));
}

static const char *condition(Writer *writer, Leaf *leaf) {
    const char *left = expression(writer, leaf, 1);
    const char *op = ONE_OF(writer, "==", "!=", "<", ">=");
    return cv_format(ctx, "%s %s %u", left, op, below(writer, 4));
}

// It is true on few tapes or none, and so often on none of the trial tapes.
static const char *seldom(Writer *writer) {
    const char *also = condition(writer, any_value);
    return cv_format(ctx, "a + 4 * b[0] + 8 * b[1] + 16 * u == %u && %s", 1 + below(writer, 62),
                     also);
}

// Adds `amount` to `u`, in one of several ways that borrow.
static void add_to_u(Writer *writer, const char *amount) {
    CvText *text = &writer->text;
    switch (below(writer, 4)) {
    case 0: cv_printf(text, "u += %s;\n", amount); break;
    case 1: cv_printf(text, "within { a += %s; } do { u += a; } u -= a;\n", amount); break;
    case 2:
        cv_printf(text, "if (b[0]) { u += %s; } else { u -= 3 * %s; }\n", amount, amount);
        break;
    default: cv_printf(text, "u += (a & %s) + (a | %s); u -= a;\n", amount, amount);
    }
}

static void lemma(Writer *writer) {
    CvText *text = &writer->text;
    const char *amount = expression(writer, own_value, 2);
    cv_puts(text, "{\n");
    switch (writer->has_claims ? below(writer, 5) : 4) {
    case 0: cv_printf(text, "ensure u += %s; restores a, b;\n", amount); break;
    case 1: cv_printf(text, "ensure u == (old(u) + %s) %% 4 && a == old(a);\n", amount); break;
    case 2: cv_printf(text, "ghost var g : 2 = u; ensure u == plain(g, %s);\n", amount); break;
    case 3: cv_puts(text, "ensure all i in 0 .. 2 : b[i] <= sum j in 0 .. 2 : b[j];\n"); break;
    default: break;
    }
    add_to_u(writer, amount);
    cv_puts(text, "}\n");
    if (!writer->has_inout)
        cv_printf(text, "u -= %s;\n", amount);
}

static void overclaim(Writer *writer) {
    CvText *text = &writer->text;
    const char *when = seldom(writer);
    switch (below(writer, 5)) {
    case 0: cv_printf(text, "assert !(%s);\n", when); break;
    case 1: cv_printf(text, "ghost { if (%s) { var g : 2 = b[a]; } }\n", when); break;
    case 2: cv_printf(text, "assert inverse_of(!(%s));\n", when); break;
    case 3: cv_printf(text, "{ ensure r += %s; }\n", when); break;
    default:
        cv_printf(text,
                  "{ var f : 1 = %s; within { b[1] ^= f; } do { restores b; } "
                  "{ restores b; b[0] ^= f; } b[0] ^= f; }\n",
                  when);
    }
}

static void slip(Writer *writer) {
    CvText *text = &writer->text;
    if (writer->slip == CLAIMS_TOO_MUCH) {
        overclaim(writer);
    } else if (writer->slip == LOSES) {
        const char *when = seldom(writer);
        cv_printf(text, "if (%s) { a = %s; }\n", when, own_value(writer));
    } else if (writer->slip == LEAKS) {
        const char *when = seldom(writer);
        const char *leak =
            ONE_OF(writer, "u += r + 1", "v[r & 1] ^= 1", "u ^= r", "out 1", "halt 7");
        cv_printf(text, "if (%s) { %s; }\n", when, writer->has_inout ? leak : "out 1");
    }
}

static void statement(Writer *writer) {
    CvText *text = &writer->text;
    unsigned kind = below(writer, 8);
    if (kind == 0 && writer->draw) {
        cv_printf(text, "if (%s) { %s r; }\n", condition(writer, own_value), writer->draw);
    } else if (kind == 1) {
        cv_printf(text, "if (%s) {\n", condition(writer, own_value));
        lemma(writer);
        cv_puts(text, "}\n");
    } else if (kind == 2 && writer->has_inout) {
        cv_printf(text, "v[u & 1] ^= %s;\n", ONE_OF(writer, "1", "x", "r", "u >> 1"));
    } else if (kind == 3) {
        cv_printf(text, "out %s;\n", own_value(writer));
    } else {
        lemma(writer);
    }
}

static const char *program_text(Writer *writer) {
    CvText *text = &writer->text;
    cv_printf(text, "input x : 2; cat a : 2, b[2] : 1; %s\n",
              writer->has_inout ? "inout u : 2, v[2] : 1;" : "cat u : 2; var v[2] : 1;");
    if (writer->slip == LOSES && writer->bounds_errors)
        cv_puts(text, "errors 2; varies;\n");
    else if (below(writer, 8) == 0)
        cv_puts(text, "varies;\n");
    if (writer->has_claims)
        cv_puts(text,
                "ghost proc plain(g : 2, n : 2) -> 2 { for i in 0 .. n { g += 1; } return g; }\n"
                "proc inverse_of(n : 1) -> 1 { return 1 / n; }\n");
    cv_puts(text, "proc main() {\n");
    const char *assumed = "0";
    for (unsigned left = writer->assumes ? 1 + below(writer, 2) : 0; left; left--)
        cv_printf(text, "assume %s;\n", assumed = condition(writer, caller_s_value));
    // The result shows what the proof makes of a test that repeats an assumption.
    cv_printf(text, "var r : 2; var kept : 1; if (%s(%s)) { kept = 1; }\n", ONE_OF(writer, "", "!"),
              assumed);
    if (writer->draw)
        cv_printf(text, "%s r;\n", writer->draw);
    for (unsigned count = 1 + below(writer, 4), at = below(writer, count); count--;) {
        statement(writer);
        if (count == at && writer->slip != LOSES)
            slip(writer);
    }
    if (writer->slip != TOSSES_ITS_RESULT)
        cv_puts(text, "r = 0;\n");
    // The coins may have reached `v`, and having no answer would be a second slip.
    bool spares_v = writer->draw && (writer->slip == LOSES || writer->slip == LEAKS);
    cv_printf(text, "var answer : 2 = %s;\n", spares_v ? "x" : expression(writer, own_value, 2));
    if (writer->slip == LOSES)
        slip(writer);
    cv_puts(text, "halt answer + 4 * kept;\n}\n");
    return cv_string(text);
}

static Writer writer_for(uint64_t seed) {
    Writer writer = {.dice.seed = seed, .text.ctx = ctx};
    writer.slip = below(&writer, SLIPS);
    writer.has_inout = below(&writer, 4);
    writer.has_claims = below(&writer, 2) || writer.slip == CLAIMS_TOO_MUCH;
    writer.assumes = below(&writer, 3) == 0;
    writer.bounds_errors = below(&writer, 3) == 0;
    writer.draw = ONE_OF(&writer, NULL, NULL, "rand", "guess");
    return writer;
}

static CvOptions options_for(Writer *writer) {
    CvOptions options = {.solver = "none", .jobs = {true, 1}, .engine = "interp"};
    options.all_inputs = below(writer, 8) == 0;
    options.input = options.all_inputs ? NULL : ONE_OF(writer, "00", "01", "10", "11");
    const char **bounds[] = {&options.max_mean_errors, &options.max_expected_errors,
                             &options.max_loss_probability};
    if (writer->bounds_errors) {
        const char *bound = ONE_OF(writer, "0", "1/4", "1/2", "1");
        *bounds[below(writer, CV_COUNT(bounds))] = bound;
    }
    return options;
}

static CvCheckReport check(const CvProgram *program, CvOptions options, const char *text) {
    CvCheckReport report;
    if (!cv_perform_check(ctx, program, "test.cat", &options, (CvMonitor){0}, &report))
        cr_assert_fail("%s\n%s", diagnostics(), text);
    return report;
}

static bool rare_figures_agree(const CvCheckReport *proof, const CvCheckReport *truth) {
    for (CvRareFigure figure = 0; figure < CV_RARE_FIGURES; figure++) {
        CvFraction found = cv_rare_figure(ctx, proof, figure);
        if (cv_is_fraction(found) &&
            strcmp(cv_fraction_text(ctx, found),
                   cv_fraction_text(ctx, cv_rare_figure(ctx, truth, figure))) != 0)
            return false;
    }
    return true;
}

// The figure in which a proof that holds is wrong, or NULL.
static const char *wrong_figure(const CvCheckReport *proof, const CvCheckReport *truth) {
    const CvTally *found = &proof->tally, *exact = &truth->tally;
    const CvProof *how = &proof->scope.proof;
    if (how->errors_are_bound ? found->errors < exact->errors : found->errors != exact->errors)
        return "the errors";
    if (how->peak_is_bound ? found->peak < exact->peak : found->peak != exact->peak)
        return "the peak";
    if (!how->range_unknown &&
        (found->least_result != exact->least_result || found->most_result != exact->most_result))
        return "the results";
    if (cv_has_one_answer(proof) &&
        (!cv_has_one_answer(truth) || found->least_answer != exact->least_answer))
        return "the answer";
    if (found->has_odds && (cv_dyadic_compare(found->least_accepting, exact->least_accepting) ||
                            cv_dyadic_compare(found->most_accepting, exact->most_accepting)))
        return "the odds";
    if (found->excluded_inputs != exact->excluded_inputs)
        return "the excluded inputs";
    return rare_figures_agree(proof, truth) ? NULL : "rare errors";
}

// clang-format off
#define COUNTS(X) \
    X(holding) X(proved) X(violated) X(refuted) X(all_excluded) \
    X(claims_proved) X(inout_proved) X(inout_with_draws_proved) X(assumptions_proved) \
    X(claims_refuted) X(dependence_refuted) X(dependence_with_draws_refuted) \
    X(refuted_under_assumptions) X(bounds_proved) X(bounds_refuted) X(bounds_left_open)
// clang-format on

typedef struct {
#define X(name) unsigned name;
    COUNTS(X)
#undef X
} Counts;

static void count(Counts *counts, const Writer *writer, const CvCheckReport *proof,
                  const CvCheckReport *truth) {
    CvViolation reason = proof->counterexample.violation;
    bool proved = cv_verdict(proof) == CV_HOLDS, excludes = truth->tally.excluded_cases;
    counts->holding += cv_verdict(truth) == CV_HOLDS;
    counts->proved += proved;
    counts->violated += cv_verdict(truth) == CV_VIOLATED;
    counts->refuted += reason != CV_NO_VIOLATION;
    counts->claims_proved += proved && proof->scope.claims && writer->has_claims;
    counts->inout_proved += proved && writer->has_inout;
    counts->inout_with_draws_proved += proved && writer->has_inout && writer->draw;
    counts->assumptions_proved += proved && excludes;
    counts->bounds_proved += proved && writer->bounds_errors;
    counts->all_excluded += (cv_doubts(proof) & CV_DOUBT_ALL_EXCLUDED) != 0;
    counts->claims_refuted += reason == CV_BREAKS_CLAIM;
    counts->dependence_refuted += reason == CV_DEPENDS_ON_BORROWED;
    counts->dependence_with_draws_refuted += reason == CV_DEPENDS_ON_BORROWED && writer->draw;
    counts->refuted_under_assumptions += reason && excludes;
    counts->bounds_refuted += reason >= CV_ERRS_IN_THE_MEAN;
    counts->bounds_left_open += (cv_doubts(proof) & CV_DOUBT_RARE_BOUND) != 0;
}

static void compare(uint64_t seed, Counts *counts) {
    Writer writer = writer_for(seed);
    const char *text = program_text(&writer);
    const CvProgram *program = try_compile(text);
    cr_assert(program, "seed %lu: %s\n%s", seed, diagnostics(), text);
    CvOptions exhaustive = options_for(&writer), proving = exhaustive;
    exhaustive.exhaustive = proving.prove = true;
    CvCheckReport truth = check(program, exhaustive, text), proof = check(program, proving, text);
    CvViolation reason = proof.counterexample.violation, real = truth.counterexample.violation;
    const char *wrong = NULL;
    if (cv_verdict(&proof) != CV_UNKNOWN && cv_verdict(&proof) != cv_verdict(&truth))
        wrong = "the verdict";
    else if (reason && reason != real)
        wrong = "the reason";
    else if (cv_doubts(&proof) & ~cv_doubts(&truth) & CV_DOUBT_ALL_EXCLUDED)
        wrong = "what is excluded";
    else if (cv_verdict(&proof) == CV_HOLDS)
        wrong = wrong_figure(&proof, &truth);
    cr_assert(!wrong, "seed %lu: the proof ('%s') and every tape ('%s') differ in %s\n%s", seed,
              cv_violation_names[reason], cv_violation_names[real], wrong, text);
    count(counts, &writer, &proof, &truth);
}

Test(prove_claims, never_contradicts_every_tape) {
    Counts counts = {0};
    for (uint64_t seed = 0; seed < seeds(2000); seed++) {
        compare(seed, &counts);
        fresh_context();
    }
#define X(name)                            \
    cr_log_info(#name " %u", counts.name); \
    cr_expect(counts.name > 0, "no " #name);
    COUNTS(X)
#undef X
    cr_assert(counts.proved > counts.holding * 0.9 && counts.refuted > counts.violated * 0.9);
}
