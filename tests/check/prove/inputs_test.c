// Proofs that take the input as an unknown, against every input and tape of small random programs.
#include "tests/compiler/lang/compiling.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"

TestSuite(prove_inputs, .timeout = 3000);

// clang-format off
#define COUNTS(X) \
    X(holding) X(proved) X(violated) X(refuted) X(proved_against) X(proved_with_draws) \
    X(proved_with_inout) X(proved_under_assumptions) X(proved_with_claims) \
    X(refuted_past_the_trial_inputs) X(plain_refuted) X(proved_with_bases) X(proved_by_summaries) \
    X(proved_against_by_diagrams)
// clang-format on

typedef struct {
#define X(name) unsigned name;
    COUNTS(X)
#undef X
} Counts;

// The figure in which a proof that holds is wrong, or NULL.
static const char *wrong_figure(const CvFindings *proof, const CvTally *exact) {
    const CvTally *found = &proof->tally;
    const CvProof *how = &proof->proof;
    if (how->errors_are_bound ? found->errors < exact->errors : found->errors != exact->errors)
        return "the errors";
    if (how->peak_is_bound ? found->peak < exact->peak : found->peak != exact->peak)
        return "the peak";
    if (!how->range_unknown &&
        (found->least_result != exact->least_result || found->most_result != exact->most_result))
        return "the results";
    if (found->has_odds && (cv_dyadic_compare(found->least_accepting, exact->least_accepting) ||
                            cv_dyadic_compare(found->most_accepting, exact->most_accepting)))
        return "the odds";
    if (exact->excluded_inputs && !how->assumes_of_tape)
        return "what is excluded";
    return found->admitted == exact->admitted ? NULL : "what is admitted";
}

static bool is_trial_input(const CvCheck *check, CvBits input) {
    uint64_t ones = cv_mask((unsigned)check->input.length);
    CvBits random = cv_bits_new(ctx, input.length);
    cv_fill_into(&(CvFill){.kind = CV_FILL_RANDOM, .seed = ~(uint64_t)2}, random);
    return input.words[0] == 0 || input.words[0] == ones || input.words[0] == random.words[0];
}

static void compare(CvCheck check, const char *text, uint64_t seed, Counts *counts) {
    check.all_inputs = check.input_is_unknown = true;
    check.max_steps = check.max_branches = 2000;
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 300000;
    check.always_summarises = seed % 4 == 1;
    check.collects_eagerly = seed % 3 == 1;
    if (seed % 5 == 2)
        check.sat_use = CV_DIAGRAMS_FIRST;
    CvFindings proof = run_check(check);
    CvViolation reason = proof.counterexample.violation;
    bool proved = !reason && !proof.tally.doubts;
    cr_assert(!(proved || reason) || strcmp(verdict_of(&proof), verdict_of(&truth)) == 0,
              "seed %lu: the proof says %s, and every case %s\n%s", seed, verdict_of(&proof),
              verdict_of(&truth), text);
    const char *wrong = proved ? wrong_figure(&proof, &truth.tally) : NULL;
    cr_assert(!wrong, "seed %lu: the proof is wrong in %s\n%s", seed, wrong, text);
    cr_assert(!proved || proof.proof.input_is_unknown);
    counts->holding += !truth.counterexample.violation && !truth.tally.doubts;
    counts->violated += truth.counterexample.violation != CV_NO_VIOLATION;
    counts->proved += proved;
    counts->refuted += reason != CV_NO_VIOLATION;
    counts->proved_against += proved && check.plain;
    counts->proved_with_draws += proved && cv_first_draw(check.image->program);
    counts->proved_with_inout += proved && check.image->inout_bits;
    counts->proved_under_assumptions += proved && truth.tally.excluded_inputs;
    counts->proved_with_claims += proved && check.checked;
    counts->proved_with_bases += proved && proof.proof.bases_chosen;
    counts->proved_by_summaries += proved && proof.proof.summaries_used;
    counts->proved_against_by_diagrams += proved && check.plain && proof.proof.used_diagrams;
    counts->refuted_past_the_trial_inputs +=
        reason && !is_trial_input(&check, proof.counterexample.input);
    counts->plain_refuted += reason == CV_DIFFERS_FROM_PLAIN;
}

// Each is allowed just the errors that it needs, or one fewer.
static void compare_assembly(uint64_t seed, Counts *counts) {
    Dice dice = {seed};
    Recipe recipe = {.tape_bits = 4 + seed % 2,
                     .input_bits = 4,
                     .widest = 2 + seed % 7,
                     .statements = 3 + seed % 10,
                     .procs = seed % 5 % 3,
                     .recursion = seed % 3 == 0,
                     .rand = seed % 8 == 1,
                     .guess = seed % 8 == 2,
                     .wild = seed % 7 < 2};
    recipe.widest = recipe.rand || recipe.guess ? 2 : recipe.widest;
    recipe.inout_bits = roll(&dice, 3) ? 0 : 2;
    recipe.assumes = roll(&dice, 3) == 0;
    recipe.claims = roll(&dice, 3) == 0;
    const char *text = random_program(seed, recipe);
    CvProgram *program = assemble_with_claims(text);
    program->varies = roll(&dice, 2);
    CvLoadRequest request = random_request(seed, recipe);
    request.allowed_errors = (CvGiven){true, recipe.tape_bits};
    CvCheck check = check_of(load_with(program, request));
    check.all_inputs = true;
    check.max_steps = check.max_branches = 2000;
    uint64_t needed = run_check(check).tally.errors;
    request.allowed_errors.value = needed - (needed && seed % 5 == 1);
    compare(check_of(load_with(program, request)), text, seed, counts);
}

#define ONE_OF(dice, ...) \
    ((const char *[]){    \
        __VA_ARGS__})[roll(dice, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

static const char *of_input(Dice *dice, unsigned depth) {
    const char *left = ONE_OF(dice, "x", "y[0]", "y[1]", "y[x & 1]", "x", "3");
    if (depth == 0)
        return left;
    const char *op = ONE_OF(dice, "+", "-", "*", "*", "^", "&", "<", "==");
    return cv_format(ctx, "(%s %s %s)", left, op, of_input(dice, depth - 1));
}

// It acts on one input, and perhaps on only some tapes or draws.
static const char *slip(Dice *dice, bool in_plain) {
    uint64_t input = roll(dice, 16);
    const char *also = in_plain ? "1" : ONE_OF(dice, "1", "1", "a == 2", "r == 1", "r < 2");
    const char *deed = ONE_OF(dice, "z += 1", "z += 1", "out 1", "halt 9", "z = 1 / (z - z)");
    return cv_format(ctx, "if (x + 4 * y[0] + 8 * y[1] == %lu && %s) { %s; }\n", input, also, deed);
}

// A product by borrowing, on registers that the input has been mixed into, and the plain product.
static void compare_product(uint64_t seed, Counts *counts) {
    Dice dice = {seed};
    const char *head = "input x : 2, y[2] : 1;";
    const char *p = of_input(&dice, 1), *q = of_input(&dice, 2), *mixed = of_input(&dice, 1);
    const char *ending = ONE_OF(&dice, "halt z;", "out z; halt 1;", "if (z) { out x; } halt 0;");
    const char *draw = ONE_OF(&dice, "", "", "", "rand r;", "guess r;", "if (x == 2) { rand r; }");
    const char *assumed = roll(&dice, 4) ? "" : cv_format(ctx, "assume %s;", of_input(&dice, 1));
    const char *claim = roll(&dice, 3) ? "" : cv_format(ctx, "ensure z += %s * %s;", p, q);
    const char *tossed = ONE_OF(&dice, "", "", "", "", "z += r == 3;", "z = r == 3;");
    const char *own_slip = roll(&dice, 3) ? "" : slip(&dice, false);
    const char *plain_slip = roll(&dice, 6) ? "" : slip(&dice, true);
    const char *text = cv_format(
        ctx,
        "%s cat a : 2, b : 2;\nproc main() { %s var z : 2, r : 2; %s\n"
        "within { a += b * %s; b += a * a + x; } do { %s\n"
        "z += a * b; a += %s; z -= a * b; b += %s; z += a * b; a -= %s; z -= a * b; b -= %s; }\n"
        "%s %s %s }\n",
        head, assumed, draw, mixed, claim, p, q, p, q, tossed, own_slip, ending);
    const char *plain = cv_format(ctx, "%s proc main() { var z : 2 = %s * %s; %s %s }\n", head,
                                  *tossed && roll(&dice, 2) ? "0" : p, q, plain_slip, ending);
    const CvProgram *programs[] = {try_compile(text), try_compile(plain)};
    cr_assert(programs[0] && programs[1], "%s\n%s%s", diagnostics(), text, plain);
    CvBits input = cv_bits_new(ctx, 4);
    CvLoadRequest request = {.raw_input = &input};
    CvCheck check = check_of(load_with(programs[0], request));
    if (roll(&dice, 3))
        check.plain = load_with(programs[1], request).image;
    compare(check, cv_format(ctx, "%s%s", text, check.plain ? plain : ""), seed, counts);
}

Test(prove_inputs, never_contradicts_every_input_and_tape) {
    Counts counts = {0};
    for (uint64_t seed = 0; seed < seeds(1000); seed++) {
        compare_assembly(seed, &counts);
        compare_product(seed, &counts);
        fresh_context();
    }
#define X(name)                            \
    cr_log_info(#name " %u", counts.name); \
    cr_expect(counts.name > 0, "no " #name);
    COUNTS(X)
#undef X
    cr_assert(counts.proved > counts.holding * 0.8 && counts.refuted > counts.violated * 0.9);
}
