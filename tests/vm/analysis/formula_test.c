// The algebra of sizes on random expressions, against the loader's evaluation of their text.
#include "tests/support/machine.h"
#include "vm/analysis/formula/greatest.h"
#include "vm/analysis/formula/order.h"
#include "vm/analysis/formula/sizes.h"
#include "vm/base/map.h"

TestSuite(formula, .timeout = 120);

enum { EXPRESSIONS = 6, POINTS = 60 };

#define PARAMS ".param a\n.param b\n.param c\n"
#define PICK(dice, ...) \
    ((const char *[]){__VA_ARGS__})[roll(dice, CV_COUNT(((const char *[]){__VA_ARGS__})))]

// Mostly what widths are made of, so that the rules apply often.
static const char *random_size(Dice *dice, unsigned depth) {
    if (depth == 0 || roll(dice, 6) == 0)
        return PICK(dice, "a", "b", "c", "a", "b", "0", "1", "1", "2", "3", "64");
    const char *x = random_size(dice, depth - 1), *y = random_size(dice, depth - 1);
    switch (roll(dice, 12)) {
    case 0:
    case 1:
    case 2: return cv_format(ctx, "%s(%s)", PICK(dice, "clog2", "clog2", "bits", "isqrt"), x);
    case 3:
    case 4: return cv_format(ctx, "%s(%s, %s)", PICK(dice, "min", "max"), x, y);
    case 5: return cv_format(ctx, "%s%s)", PICK(dice, "pow(2, ", "(1 << ", "(-", "(~", "(!"), x);
    case 6: return cv_format(ctx, "(%s ? %s : %s)", random_size(dice, depth - 1), x, y);
    case 7:
        return cv_format(ctx, "(%s %s %s)", x,
                         PICK(dice, "<", "<=", ">", ">=", "==", "!=", "&&", "||"), y);
    case 8:
        return roll(dice, 8) == 0
                   ? cv_format(ctx, "pow(%s, %s)", x, y)
                   : cv_format(ctx, "(%s %s %s)", x,
                               PICK(dice, "/", "/", "%", "%", "<<", ">>", "&", "|", "^"), y);
    default: return cv_format(ctx, "(%s %s %s)", x, PICK(dice, "+", "+", "-", "*"), y);
    }
}

// Such widths are often within a bit of each other, where a wrong rule would show.
static const char *random_logarithm(Dice *dice) {
    const char *function = PICK(dice, "clog2", "bits", "clog2", "bits", "isqrt", "");
    const char *size = PICK(dice, "a", "a", "b", "2 * a", "3 * a", "a / 2", "a % 3", "a * b",
                            "pow(2, a)", "isqrt(pow(2, a))", "min(a, b)", "max(a, b)");
    const char *inner = PICK(dice, "", "", " + 1", " - 1", " + 2");
    return cv_format(ctx, "%s(%s%s)%s", function, size, inner, PICK(dice, "", "", " + 1", " - 1"));
}

static const char *random_requirement(Dice *dice) {
    if (roll(dice, 3))
        return PICK(dice, "a >= 0", "b >= 1", "a >= 0 && b >= 0 && c >= 0", "a < b", "c <= a",
                    "b > 1 && b <= 64", "2 * a >= b + 3", "a == c + 1", "a != b", "a > 0 || b > 0");
    const char *x = random_size(dice, 2), *y = random_size(dice, 2);
    return cv_format(ctx, "%s %s %s", x, PICK(dice, "<", "<=", ">", ">="), y);
}

static const char *random_sizes(Dice *dice) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, PARAMS);
    for (uint64_t left = roll(dice, 4); left > 0; left--)
        cv_printf(&text, ".require %s, \"no\"\n", random_requirement(dice));
    for (int i = 0; i < EXPRESSIONS; i++)
        cv_printf(&text, ".const x%d = %s\n", i,
                  dice->seed % 2 ? random_logarithm(dice)
                                 : random_size(dice, 1 + (unsigned)roll(dice, 3)));
    return cv_string(&text);
}

static const char *const no_code = ".proc main\n halt 0\n.end\n";

// What the algebra says: `text` equals, or is at least, one of the expressions.
typedef struct {
    const char *text;
    uint32_t expression;
    bool is_exact;
} Statement;

typedef CV_VEC(Statement) Statements;

static uint32_t symbol_of(const CvProgram *program, const char *stem, uint32_t number) {
    return cv_symbol_named(program, cv_format(ctx, "%s%u", stem, number));
}

static Statements statements_about(const CvProgram *program) {
    CvFixedSizes none = {.params = CV_NEW(ctx, CvGiven, program->symbols.count)};
    CvSizeFormulas sizes = cv_size_formulas(ctx, program, none);
    sizes.algebra->sample_count = 0; // they would refute what a wrong rule proves, and so hide it
    CvFormulaSpeller plain = {.algebra = sizes.algebra};
    const CvFormula *formulas[EXPRESSIONS];
    CvArms arms = {0};
    for (uint32_t i = 0; i < EXPRESSIONS; i++) {
        formulas[i] = sizes.of_expr[program->symbols.items[symbol_of(program, "x", i)].value];
        cr_assert(formulas[i]);
        cv_add_arm(sizes.algebra, &arms, formulas[i]);
    }
    Statements said = {0};
    for (uint32_t i = 0; i < EXPRESSIONS; i++) {
        CvFormulaSpeller named = plain;
        for (uint32_t j = 0; j < EXPRESSIONS; j++) {
            if (j == i || cv_is_constant(formulas[j], NULL))
                continue;
            CV_PUSH(ctx, named.constants, {cv_intern(ctx, cv_format(ctx, "x%u", j)), formulas[j]});
            if (cv_is_at_least(sizes.algebra, formulas[j], formulas[i]))
                CV_PUSH(ctx, said, {cv_format(ctx, "x%u", j), i, false});
        }
        CV_PUSH(ctx, said, {cv_formula_text(&plain, formulas[i]), i, true});
        CV_PUSH(ctx, said, {cv_formula_text(&named, formulas[i]), i, true});
        const CvFormula *greatest = cv_round_up(sizes.algebra, arms, (CvRounding)(i % 3));
        CV_PUSH(ctx, said, {cv_formula_text(&plain, greatest), i, false});
        const CvFormula *raised =
            cv_round_up(sizes.algebra, (CvArms){&formulas[i], 1, 1}, CV_DROP_CONDITIONS);
        CV_PUSH(ctx, said, {cv_formula_text(&plain, raised), i, false});
    }
    return said;
}

// Values near 2^64 are left out, since a sum may pass that on its way in one order and not another.
static bool loads(const CvSizes *sizes) {
    const CvProgram *program = sizes->program;
    CV_EACH (requirement, program->requirements)
        if (sizes->failed[requirement->value] != CV_NONE || !sizes->values[requirement->value])
            return false;
    for (uint32_t i = 0; i < EXPRESSIONS; i++)
        if (!cv_symbol_value(sizes, symbol_of(program, "x", i)).known)
            return false;
    for (CvExprId id = 0; id < program->exprs.count; id++)
        if (sizes->values[id] > (CvWide)1 << 40 || sizes->values[id] < -((CvWide)1 << 40))
            return false;
    return true;
}

// Returns how many statements were compared.
static unsigned check_at_random_point(Dice *dice, const CvProgram *program, Statements said,
                                      const char *text) {
    CvSizes sizes = cv_sizes_new(ctx, program);
    int values[3];
    for (int i = 0; i < 3; i++) {
        values[i] = (int)roll(dice, roll(dice, 4) ? 8 : 80) - 2;
        sizes.params[i] = (CvGiven){true, values[i]};
    }
    cv_evaluate(&sizes);
    if (!loads(&sizes))
        return 0;
    for (uint32_t i = 0; i < said.count; i++) {
        CvGiven got = cv_symbol_value(&sizes, symbol_of(program, "said", i));
        CvWide own =
            cv_symbol_value(&sizes, symbol_of(program, "x", said.items[i].expression)).value;
        if (!got.known || (said.items[i].is_exact ? got.value != own : got.value < own))
            cr_assert_fail("said%u against x%u, at %d, %d, %d:\n%s", i, said.items[i].expression,
                           values[0], values[1], values[2], text);
    }
    return said.count;
}

Test(formula, simplifying_keeps_a_value_and_rounding_never_lowers_it) {
    uint64_t compared = 0, trials = seeds(1000);
    for (uint64_t seed = 0; seed < trials; seed++) {
        fresh_context();
        Dice dice = {.seed = seed};
        CvText text = {.ctx = ctx};
        cv_puts(&text, random_sizes(&dice));
        Statements said =
            statements_about(assemble(cv_format(ctx, "%s%s", cv_string(&text), no_code)));
        for (uint32_t i = 0; i < said.count; i++)
            cv_printf(&text, ".const said%u = %s\n", i, said.items[i].text);
        cv_puts(&text, no_code);
        const CvProgram *program = try_assemble(cv_string(&text));
        if (!program) // a size such as 3 << 63, which has no value
            ASSERT_CONTAINS(diagnostics(), "does not fit in 64 bits");
        for (int point = 0; program && point < POINTS; point++)
            compared += check_at_random_point(&dice, program, said, cv_string(&text));
    }
    cr_assert_gt(compared, trials * 100);
}

Test(formula, reads_as_a_person_would_write_it) {
    static const char *const cases[][2] = {
        {"a + clog2(b) + 1 + a + clog2(b) + 2", "2 * a + 2 * clog2(b) + 3"},
        {"max(clog2(b - 1), bits(b))", "bits(b)"},
        {"max(clog2(a) + 1, clog2(2 * a))", "clog2(a) + 1"},
        {"max(clog2(a), clog2(b))", "clog2(b)"},
        {"clog2(pow(2, a)) + bits((1 << a) - 1)", "2 * a"},
        {"min(clog2(pow(2, a) - 1), a)", "clog2(pow(2, a) - 1)"},
        {"bits(a) + clog2(a + 1)", "2 * bits(a)"},
        {"a < 0 ? 64 : bits(a)", "bits(a)"},
        {"c < 0 ? 64 : bits(c)", "(c < 0) ? 64 : bits(c)"},
        {"a * b + a * c + 2 * a", "a * (b + c + 2)"},
        {"max(max(c, 1), b)", "max(b, c)"},
        {"max(a * b, a)", "a * b"},
        {"max(a * c, a)", "max(a, a * c)"},
        {"(4 * a + 2) / 2 - 2 * a", "1"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const CvProgram *program =
            assemble(cv_format(ctx, PARAMS ".require a >= 0 && a < b, \"no\"\n.const x = %s\n%s",
                               cases[i][0], no_code));
        CvFixedSizes none = {.params = CV_NEW(ctx, CvGiven, program->symbols.count)};
        CvSizeFormulas sizes = cv_size_formulas(ctx, program, none);
        CvFormulaSpeller speller = {.algebra = sizes.algebra};
        cr_expect_str_eq(cv_formula_text(&speller, sizes.of_expr[CV_LAST(program->symbols).value]),
                         cases[i][1]);
    }
}
