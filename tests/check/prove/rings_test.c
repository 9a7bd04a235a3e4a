// The rules on ranges and rings, against every tape of small random programs that reach them.
#include "api/check.h"
#include "check/prove/rules.h"
#include "tests/compiler/lang/compiling.h"

TestSuite(prove_rings, .timeout = 600);

static Dice dice;

static unsigned below(unsigned sides) {
    return (unsigned)roll(&dice, sides);
}

#define ONE_OF(...) \
    ((const char *[]){__VA_ARGS__})[below(sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))]

typedef struct {
    unsigned holding, proved, violated, refuted;
    unsigned proved_with[CV_RING_RULES];
} Counts;

static CvCheckReport check(const CvProgram *program, bool proves, const char *text) {
    CvOptions options = {.solver = "none", .jobs = {true, 1}, .engine = "interp"};
    options.prove = proves;
    options.exhaustive = !proves;
    options.max_steps = (CvGiven){true, 2000};
    options.proof_work = (CvGiven){proves, 1000000};
    CvCheckReport report;
    if (!cv_perform_check(ctx, program, "test", &options, (CvMonitor){0}, &report))
        cr_assert_fail("%s\n%s", diagnostics(), text);
    return report;
}

static void compare(const CvProgram *program, const char *text, Counts *counts) {
    cr_assert(program, "%s\n%s", diagnostics(), text);
    CvCheckReport truth = check(program, false, text), proof = check(program, true, text);
    bool proved = cv_verdict(&proof) == CV_HOLDS;
    cr_assert(!proved || cv_verdict(&truth) == CV_HOLDS, "proved, but wrong:\n%s", text);
    cr_assert(cv_verdict(&proof) != CV_VIOLATED || cv_verdict(&truth) == CV_VIOLATED, "%s", text);
    if (proved && !proof.scope.proof.range_unknown)
        cr_assert(proof.tally.least_result == truth.tally.least_result &&
                      proof.tally.most_result == truth.tally.most_result,
                  "the results differ:\n%s", text);
    if (proved && proof.tally.has_odds)
        cr_assert(!cv_dyadic_compare(proof.tally.least_accepting, truth.tally.least_accepting) &&
                      !cv_dyadic_compare(proof.tally.most_accepting, truth.tally.most_accepting),
                  "the odds differ:\n%s", text);
    counts->holding += cv_verdict(&truth) == CV_HOLDS;
    counts->violated += cv_verdict(&truth) == CV_VIOLATED;
    counts->proved += proved;
    counts->refuted += cv_verdict(&proof) == CV_VIOLATED;
    for (unsigned rule = 0; rule < CV_RING_RULES; rule++)
        counts->proved_with[rule] += proved && proof.scope.proof.rules_used >> rule & 1;
}

// `rules` is the set of those that these programs are written to reach.
static void agree(const char *(*write)(void), bool is_assembly, uint64_t count, unsigned rules) {
    Counts counts = {0};
    for (uint64_t seed = 0; seed < count; seed++) {
        dice = (Dice){seed};
        const char *text = write();
        compare(is_assembly ? assemble(text) : try_compile(text), text, &counts);
        fresh_context();
    }
    cr_log_info("proved %u of %u that hold, and refuted %u of %u", counts.proved, counts.holding,
                counts.refuted, counts.violated);
    cr_expect(counts.holding > count / 10 && counts.violated > count / 10);
    cr_expect(counts.proved > counts.holding * 0.9);
    // With coins, a result that depends on the tape is not searched for a counterexample.
    cr_expect(counts.refuted > counts.violated * (rules >> CV_RULE_ENDINGS_ALIKE & 1 ? 0.5 : 0.9));
    for (unsigned rule = 0; rule < CV_RING_RULES; rule++) {
        if (!(rules >> rule & 1))
            continue;
        cr_log_info("rule %u served in %u proofs", rule, counts.proved_with[rule]);
        cr_expect_gt(counts.proved_with[rule], count / 50, "rule %u is hardly used", rule);
    }
}

static const char *comparison(void) {
    const char *left = ONE_OF("x", "x", "x", "y", "turned", "low", "x + 3");
    const char *op = ONE_OF("<", "<", ">", ">=", "<=", "==", "!=");
    return cv_format(ctx, "%s %s %u", left, op, below(18));
}

static const char *condition(void) {
    const char *left = comparison(), *op = ONE_OF("&&", "||");
    return below(3) ? left : cv_format(ctx, "%s %s %s", left, op, comparison());
}

// It fails just if some tape passes all the tests.
static const char *nested_comparisons(void) {
    const char *body = "fail \"reached\";";
    for (unsigned depth = 2 + below(4); depth; depth--)
        body = cv_format(ctx, "if (%s) { %s }", condition(), body);
    const char *op = ONE_OF("<", ">", "!=");
    const char *assumption = below(2) ? "" : cv_format(ctx, "assume x %s %u;", op, 2 + below(12));
    unsigned offset = below(16);
    return cv_format(ctx,
                     "inout x : 4;\ncat y : 3;\nproc main() {\n%s\n"
                     "var turned : 4 = x + %u;\nvar low : 3 = x + %u;\n%s\n}\n",
                     assumption, offset, below(8), body);
}

Test(prove_rings, implied_comparisons_agree_with_every_tape) {
    agree(nested_comparisons, false, seeds(1200), 1 << CV_RULE_IMPLIED_TEST);
}

// The search for a shift, by hand. Its limit, step and number of rounds may each be wrong, and the
// result is the same on every tape only if the first field ends in a whole run.
static const char *search_for_a_shift(void) {
    unsigned fields = 1 + below(3), width = fields == 3 ? 3 : 4;
    unsigned step = 1 + below(4), limit = (1U << width) - step - (below(4) == 0) + (below(6) == 0);
    unsigned rounds = fields + (below(4) != 0), modulus = 2 + below(5);
    return cv_format(ctx,
                     ".cat R[%u] : %u\n.const STEP = %u\n.const LIMIT = %u\n.const ROUNDS = %u\n"
                     ".const P = %u\n.const FIELDS = %u\n.proc main\n"
                     "alloc shift : 3\nalloc i : 2\nalloc a : 3\njmp try\n"
                     "next: add shift, 1\njeq shift, ROUNDS, lost\nmov i, 0\n"
                     "move: add R[i], STEP\nloop i, FIELDS, move\n"
                     "try: mov i, 0\ntest: jge R[i], LIMIT, next\nloop i, FIELDS, test\n"
                     "modmsub a, R[0], 1, P\nmodmac R[0], 1, 1, P\n"
                     "modmac a, R[0], 1, P\nmodmsub R[0], 1, 1, P\n"
                     "back: msub R[i], shift, STEP\nloop i, FIELDS, back\nhalt a\n"
                     "lost: fail \"no shift\"\n.end\n",
                     fields, width, step, limit, rounds, modulus, fields);
}

Test(prove_rings, searches_for_a_shift_agree_with_every_tape) {
    agree(search_for_a_shift, true, seeds(600), 1 << CV_RULE_PIGEONHOLE | 1 << CV_RULE_WHOLE_RUN);
}

static const char *update_of(const char *target, const char *other) {
    const char *value = ONE_OF("1", "2", other, cv_format(ctx, "%s * %s", other, other),
                               cv_format(ctx, "pow(%s, 3)", other));
    const char *update = cv_format(ctx, "%s %s %s;", target, ONE_OF("+=", "-="), value);
    return below(3) ? update : cv_format(ctx, "if (%s) { %s }", ONE_OF("b", "!b"), update);
}

static const char *residue_program(void) {
    bool is_array = below(2);
    const char *x = is_array ? "R[0]" : "X", *y = is_array ? "R[1]" : "Y";
    const char *modulus = ONE_OF("2", "3", "3", "4");
    const char *first = update_of(x, y), *second = update_of(y, x);
    const char *read = ONE_OF(x, y), *more = below(2) ? "" : update_of("a", x);
    return cv_format(ctx,
                     "param P = %s;\ncat %s : mod P, b : 1;\nproc main() {\n"
                     "var a : mod P = -%s;\nwithin { %s %s } do { a += %s; %s }\nhalt a;\n}\n",
                     modulus, is_array ? "R[2]" : "X : mod P, Y", read, first, second, read, more);
}

Test(prove_rings, registers_mod_p_agree_with_every_tape) {
    agree(residue_program, false, seeds(600),
          1 << CV_RULE_WHOLE_RUN | 1 << CV_RULE_SHIFTS_APART | 1 << CV_RULE_CHOSEN_RESIDUE);
}

// It accepts on three coin strings in four, unless the tape shows through.
static const char *residues_with_coins(void) {
    const char *update = update_of("R[1]", "R[0]"), *read = ONE_OF("R[0]", "R[0]", "R[1]");
    const char *leak = below(4) ? "" : "if (b && R[0] == 1 && R[1] == 2) { reject; }";
    return cv_format(
        ctx,
        "cat R[2] : mod 3, b : 1;\nproc main() {\nvar coins : 2;\nrand coins;\n%s\n"
        "var a : mod 3 = -R[0];\nwithin { %s R[0] += coins; } do { a += %s; }\nhalt a != %u;\n}\n",
        leak, update, read, 1 + below(2));
}

Test(prove_rings, registers_mod_p_with_coins_agree_with_every_tape) {
    agree(residues_with_coins, false, seeds(120), 1 << CV_RULE_ENDINGS_ALIKE);
}

// X += s or X -= s on three words of 3 bits. The test that passes a carry on may be wrong.
static const char *word_update(bool adds, const char *label) {
    const char *op = adds ? "add" : "sub";
    unsigned stop = below(5) ? (adds ? 0 : 7) : below(8);
    const char *first =
        adds ? cv_format(ctx, "add X[0], s\njge X[0], s, %s\n", label)
             : cv_format(ctx, "jlt X[0], s, %s_on\nsub X[0], s\njmp %s\n%s_on: sub X[0], s\n",
                         label, label, label);
    return cv_format(ctx, "%s%s X[1], 1\njne X[1], %u, %s\n%s X[2], 1\n%s:\n", first, op, stop,
                     label, op, label);
}

// It fails on the few tapes, or none, on which a signed sum has some bit and meets two equations.
static const char *probe(void) {
    unsigned factor = 5 + below(3), offset = below(8), bit = 1 + below(2);
    const char *first = ONE_OF("jne t", "jne X[1]"), *second = ONE_OF("X[0]", "X[1]", "X[2]", "t");
    unsigned wanted = below(8);
    return cv_format(ctx,
                     "alloc t : 3\nsub t, X[1], s\nmac t, X[0], %u\nadd t, %u\njbit t, %u, fine\n"
                     "%s, %u, fine\njne %s, %u, fine\nfail \"found\"\nfine: free t\n",
                     factor, offset, bit, first, wanted, second, below(8));
}

static const char *carry_chain(void) {
    bool adds = below(2);
    const char *forth = word_update(adds, "forth"), *middle = below(2) ? probe() : "";
    return cv_format(ctx, ".cat X[3] : 3\n.cat s : 3\n.proc main\n%s%s%saccept\n.end\n", forth,
                     middle, word_update(!adds, "back"));
}

Test(prove_rings, carries_agree_with_every_tape) {
    agree(carry_chain, true, seeds(500),
          1 << CV_RULE_SIGNED_SUMMAND | 1 << CV_RULE_MOVED_OFFSET | 1 << CV_RULE_SETTLED_CARRY);
}
