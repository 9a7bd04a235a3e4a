// What --ensure means, against C's own arithmetic on 128 bits.
#include "tests/support/handle.h"

#include "vm/base/bits.h"

TestSuite(circuit_ensure, .init = start_handle, .fini = finish_handle);

#define TEXT(...) cv_format(ctx, __VA_ARGS__)

enum { EXPRESSIONS = 1500, UPDATES = 600 };

typedef struct {
    const char *text;
    CvWide value;
    bool is_undefined;
} Expression;

typedef struct {
    uint64_t seed, draws;
    unsigned a, b; // of 4 and 3 wires
} Maker;

static unsigned below(Maker *maker, unsigned bound) {
    return (unsigned)(cv_splitmix(maker->seed, maker->draws++) % bound);
}

static CvWide floor_of_quotient(CvWide x, CvWide y) {
    return x / y - (x % y < 0);
}

static Expression leaf(Maker *maker) {
    unsigned number = below(maker, 10), a = maker->a, b = maker->b;
    switch (below(maker, 8)) {
    case 0: return (Expression){TEXT("%u", number), number};
    case 1: return (Expression){TEXT("a[%u]", number % 4), a >> number % 4 & 1};
    case 2: return (Expression){"a[b]", a >> b & 1};
    case 3: return (Expression){"(sum i in 1 .. 4 : a[i] << i)", a & ~1U};
    case 4: return (Expression){"(all i in 0 .. 3 : i == 0 || b[i - 1])", (b & 3) == 3};
    case 5: return (Expression){"b", b};
    default: return (Expression){"a", a};
    }
}

static const char *const operators[] = {"+",  "-", "*",  "&", "|",  "^",  "/",  "%",  "<<",
                                        ">>", "<", "<=", ">", ">=", "==", "!=", "&&", "||"};
enum { DIVIDE = 6, REMAINDER, SHIFT_LEFT, SHIFT_RIGHT, UPDATING_OPERATORS, BOTH = 16, EITHER };

static Expression combined(unsigned op, Expression left, Expression right) {
    CvWide x = left.value, y = right.value;
    bool divides = op == DIVIDE || op == REMAINDER, shifts = op == SHIFT_LEFT || op == SHIFT_RIGHT;
    bool skips = (op == BOTH && !x) || (op == EITHER && x);
    CvWide divisor = y > 0 ? y : 1, quotient = floor_of_quotient(x, divisor);
    CvWide power = (CvWide)1 << (shifts && y > 0 ? y : 0);
    const CvWide values[] = {x + y,
                             x - y,
                             x * y,
                             x & y,
                             x | y,
                             x ^ y,
                             quotient,
                             x - quotient * divisor,
                             x * power,
                             floor_of_quotient(x, power),
                             x<y, x <= y, x>
                                 y,
                             x >= y,
                             x == y,
                             x != y,
                             x && y,
                             x || y};
    return (Expression){TEXT("(%s %s %s)", left.text, operators[op], right.text), values[op],
                        left.is_undefined || (right.is_undefined && !skips) ||
                            (divides && y <= 0) || (shifts && y < 0)};
}

static Expression expression(Maker *maker, unsigned depth);

// A shift's count stays small, and is negative now and then.
static Expression right_side(Maker *maker, unsigned op, unsigned depth) {
    if (op != SHIFT_LEFT && op != SHIFT_RIGHT)
        return expression(maker, depth);
    return combined(below(maker, 4) == 0, (Expression){"b", maker->b}, (Expression){"1", 1});
}

static Expression expression(Maker *maker, unsigned depth) {
    if (!depth)
        return leaf(maker);
    Expression x = expression(maker, depth - 1);
    unsigned op = below(maker, CV_COUNT(operators) + 7);
    Expression y = right_side(maker, op, below(maker, depth));
    if (op < CV_COUNT(operators))
        return combined(op, x, y);
    bool either = x.is_undefined || y.is_undefined;
    switch (op - CV_COUNT(operators)) {
    case 0: return (Expression){TEXT("(-%s)", x.text), -x.value, x.is_undefined};
    case 1: return (Expression){TEXT("(~%s)", x.text), ~x.value, x.is_undefined};
    case 2: return (Expression){TEXT("(!%s)", x.text), !x.value, x.is_undefined};
    case 3:
        return (Expression){TEXT("min(%s, %s)", x.text, y.text),
                            x.value < y.value ? x.value : y.value, either};
    case 4:
        return (Expression){TEXT("max(%s, %s)", x.text, y.text),
                            x.value > y.value ? x.value : y.value, either};
    case 5: return (Expression){TEXT("pow(%s, 2)", x.text), x.value * x.value, x.is_undefined};
    default: {
        Expression taken = maker->a & 1 ? x : y;
        taken.text = TEXT("(a[0] ? %s : %s)", x.text, y.text);
        return taken;
    }
    }
}

static Maker new_maker(uint64_t seed) {
    Maker maker = {.seed = seed};
    maker.a = below(&maker, 16);
    maker.b = below(&maker, 8);
    return maker;
}

// On a circuit that takes t, of 4 wires, from `before` to `after`.
static bool holds(const Maker *maker, unsigned before, unsigned after, const char *claim) {
    const char *text = "OPENQASM 3; include \"stdgates.inc\"; qubit[4] a; qubit[3] b; qubit[4] t;";
    for (unsigned i = 0; i < 4; i++)
        if ((before ^ after) >> i & 1)
            text = TEXT("%s x t[%u];", text, i);
    open_in_memory("flips.qasm", text);
    MUST(catvm_set_option(vm, "set", TEXT("a=%u", maker->a)));
    MUST(catvm_set_option(vm, "set", TEXT("b=%u", maker->b)));
    MUST(catvm_set_option(vm, "set", TEXT("t=%u", before)));
    MUST(catvm_set_option(vm, "ensure", claim));
    CatvmStatus status = catvm_run(vm);
    cr_assert(status == CATVM_OK || status == CATVM_CLAIM_FAILED, "%s", catvm_message(vm));
    return status == CATVM_OK;
}

Test(circuit_ensure, expressions_are_exact) {
    for (uint64_t seed = 0; seed < EXPRESSIONS; seed++) {
        Maker maker = new_maker(seed);
        Expression e = expression(&maker, 1 + seed % 3);
        const char *claim = TEXT("%s == %s", e.text, cv_decimal(ctx, e.value));
        cr_assert_eq(holds(&maker, 0, 0, claim), !e.is_undefined, "a = %u, b = %u: %s", maker.a,
                     maker.b, claim);
        if (seed % 4 == 0)
            cr_assert_not(holds(&maker, 0, 0, TEXT("%s + 1", claim)), "%s + 1", claim);
    }
}

Test(circuit_ensure, updates_wrap_when_they_are_stored) {
    for (uint64_t seed = 0; seed < UPDATES; seed++) {
        Maker maker = new_maker(seed);
        unsigned t = below(&maker, 16), op = below(&maker, UPDATING_OPERATORS);
        bool of_one_wire = seed % 3 == 0;
        unsigned position = of_one_wire ? maker.b : 0,
                 mask = (of_one_wire ? 1 << position : 15) & 15;
        Expression step = right_side(&maker, op, 1);
        Expression e = combined(op, (Expression){"", (t & mask) >> position}, step);
        unsigned after = (t & ~mask) | ((unsigned)e.value << position & mask);
        const char *claim = TEXT("%s %s= %s", of_one_wire ? "t[b]" : "t", operators[op], step.text);
        cr_assert_eq(holds(&maker, t, after, claim), !e.is_undefined, "%u to %u: %s", t, after,
                     claim);
        cr_assert_not(holds(&maker, t, after ^ 1 << below(&maker, 4), claim), "%s", claim);
    }
}

Test(circuit_ensure, a_step_with_a_modulus_stays_in_its_run) {
    for (unsigned p = 1; p <= 17; p++)
        for (unsigned t = 0; t < 16; t++) {
            Maker maker = new_maker(16 * p + t);
            unsigned base = t - t % p,
                     step = t % 2 ? maker.a : 15 * p * maker.a + (p - 1) * maker.a;
            unsigned after = base + p > 16 ? t : base + (t + step) % p;
            const char *claim = TEXT("t %s= a mod %u", t % 2 ? "+" : "-", p);
            cr_assert(holds(&maker, t, after, claim), "%u to %u: %s", t, after, claim);
        }
}

Test(circuit_ensure, numbers_have_any_width) {
    open_in_memory("wide.qasm", "OPENQASM 3; include \"stdgates.inc\"; qubit[200] a; x a[199];");
    MUST(catvm_set_option(vm, "ensure", "a += 1 << 199"));
    MUST(catvm_set_option(vm, "ensure", "a != old(a)"));
    MUST(catvm_set_option(vm, "ensure", "a % 0x10000000000000000 == old(a) % pow(2, 64)"));
    cr_assert_eq(catvm_check(vm), CATVM_HOLDS, "%s", catvm_message(vm));
    // It starts as the one before it does, which it must not replace.
    MUST(catvm_set_option(vm, "ensure", "a != old(a) + (1 << 199)"));
    MUST(catvm_set_option(vm, "ensure", "a != old(a) + 1"));
    cr_assert_eq(catvm_check(vm), CATVM_VIOLATED);
}
