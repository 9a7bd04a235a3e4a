// Registers mod P on every tape, against plain C.
#include <inttypes.h>

#include "tests/compiler/lang/compiling.h"

TestSuite(lang_residues, .timeout = 120);

enum { REGISTERS = 3, SHIFT_BITS = 2 };

// The registers that the tape holds, as the manual defines them. Gives the shift.
static unsigned registers_on(uint64_t tape, const unsigned moduli[], unsigned values[]) {
    for (unsigned shift = 0;; shift++) {
        bool suits = true;
        uint64_t rest = tape;
        for (unsigned i = 0; i < REGISTERS; i++) {
            unsigned low = cv_clog2(moduli[i]), width = low + SHIFT_BITS;
            uint64_t field = (rest + (shift << low)) % (1U << width);
            suits &= field >> low != (1U << SHIFT_BITS) - 1;
            values[i] = (unsigned)(field % moduli[i]);
            rest >>= width;
        }
        if (suits)
            return shift;
    }
}

// Q is declared after A, though A's width depends on what follows it.
static const char every_way_out[] =
    "param P; input way : 2; cat A[2] : mod P; var first : 8 = A[0]; param Q; cat B : mod Q;"
    "proc mix(ref x, ref y, k : 1) {"
    "    ensure y = x + y * y - B;"
    "    x += y * y - B; B -= x * 3; x <=> y; A[k] <=> A[k];"
    "}"
    "proc main() {"
    "    restores A, B;"
    "    out first; out A[1]; out B;"
    "    within { mix(A[0], A[1], 1); } do { out A[0]; out A[1]; out B; }"
    "    for i in 0 .. 3 {"
    "        var spare[2] : 3;"
    "        if (way == i) { if (i == 0) { accept; } if (i == 1) { reject; } halt A[1] + B; }"
    "    }"
    "}";

static void try_every_tape(const CvProgram *program, unsigned p, unsigned q) {
    const unsigned moduli[] = {p, p, q};
    unsigned length = 2 * cv_clog2(p) + cv_clog2(q) + REGISTERS * SHIFT_BITS, greatest_shift = 0;
    Loaded ways[4];
    for (unsigned way = 0; way < 4; way++)
        ways[way] =
            load(program, cv_format(ctx, "P=%u Q=%u", p, q), cv_format(ctx, "{\"way\":%u}", way));
    for (uint64_t tape = 0; tape >> length == 0; tape++) {
        unsigned held[REGISTERS], shift = registers_on(tape, moduli, held);
        unsigned sum = (held[0] + held[1] * held[1] + (p - 1) * held[2]) % p;
        unsigned last = (held[2] + (q - 1) * sum * 3) % q, way = (unsigned)(tape % 13 % 4);
        const unsigned results[] = {1, 0, held[1] + held[2], 0};
        const char *output =
            cv_format(ctx, "%u %u %u %u %u %u", held[0], held[1], held[2], held[1], sum, last);
        Outcome run = run_loaded(ways[way], (RunSetup){.tape = tape_of(tape)});
        if (run.status != CV_OK || run.errors || run.tape.length != length ||
            run.result != results[way] || strcmp(run.output, output) != 0)
            cr_assert_fail("P=%u Q=%u, tape %" PRIu64 ": wanted %s\n%s", p, q, tape, output,
                           run.summary);
        greatest_shift = (unsigned)cv_max(greatest_shift, shift);
    }
    cr_assert_eq(greatest_shift, REGISTERS);
}

Test(lang_residues, every_tape_is_read_changed_and_restored) {
    static const unsigned moduli[][2] = {{2, 2}, {2, 3}, {3, 2}, {3, 3}, {4, 3},
                                         {2, 9}, {3, 7}, {5, 2}, {6, 2}, {8, 2}};
    for (size_t i = 0; i < seeds(CV_COUNT(moduli)); i++) {
        const CvProgram *program = try_compile(every_way_out);
        cr_assert(program, "%s", diagnostics());
        try_every_tape(program, moduli[i][0], moduli[i][1]);
        fresh_context();
    }
}

// A halt frees what it does not need before it takes the shift off.
Test(lang_residues, the_shift_costs_its_own_bits_and_one_counter) {
    const char *text = "cat R[100] : mod 7; proc main() { %s }";
    const CvProgram *idle = try_compile(cv_format(ctx, text, ""));
    const CvProgram *busy = try_compile(cv_format(ctx, text, "var x : 20; if (!x) { accept; }"));
    RunSetup setup = {.tape = random_tape(1)};
    cr_expect_eq(run_loaded(load(idle, "", NULL), setup).peak, 7 + 7);
    cr_expect_eq(run_loaded(load(busy, "", NULL), setup).peak, 7 + 20);
}

static uint32_t instructions_for(const char *sizes) {
    const CvProgram *program = try_compile(
        cv_format(ctx,
                  "const %s; cat R[K] : mod P, S[K][2] : mod P;"
                  "proc main() { within { R[0] += pow(S[0][1], K); R[1] <=> S[1][0]; } do {} }",
                  sizes));
    cr_assert(program, "%s", diagnostics());
    return program->code.count;
}

Test(lang_residues, the_code_does_not_grow_with_any_size) {
    cr_expect_eq(instructions_for("P = 2, K = 2"), instructions_for("P = 1000000007, K = 100000"));
}

// It is refused when it is compiled or, with sizes, when it is loaded.
static void expect_refusal(const char *text, const char *sizes, const char *words) {
    const CvProgram *program = try_compile(text);
    if (sizes) {
        cr_assert(program, "%s", diagnostics());
        CvLoadRequest request = request_of(sizes, NULL);
        cr_expect_null(cv_load(ctx, program, &request, &(CvBits){0}), "%s", text);
    } else {
        cr_expect_null(program, "%s", text);
    }
    ASSERT_CONTAINS(diagnostics(), words);
}

Test(lang_residues, bad_declarations_are_refused) {
    static const char *const cases[][3] = {
        {"cat R : mod 1;", NULL, "the modulus of 'R' must be at least 2"},
        {"var x : mod 0;", NULL, "the modulus of 'x' must be at least 2"},
        {"var n : 3; cat R : mod n;", NULL, "must be a size"},
        {"cat R : mod 5 @ 0;", NULL, "cannot be placed with '@'"},
        {"input x : mod 5;", NULL, "an 'input' view cannot be mod"},
        {"inout x : mod 5;", NULL, "an 'inout' view cannot be mod"},
        {"param P; cat R : mod P;", "P=1", "the modulus of 'R' must be at least 2"},
        {"param P; var x : mod P;", "P=0", "the modulus of 'x' must be at least 2"},
        {"param K; cat R[K] : mod pow(2, 62);", "K=4", "'R' would pass 64 bits"},
        {"cat R[4] : mod 0x4000000000000000;", "", "'R' would pass 64 bits"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        expect_refusal(cv_format(ctx, "%s proc main() {}", cases[i][0]), cases[i][1], cases[i][2]);
}

Test(lang_residues, bad_writes_are_refused) {
    static const char *const cases[][3] = {
        {"R = 1;", NULL, "'R' is a register mod 5, and borrowed, so only"},
        {"R ^= 1;", NULL, "and borrowed, so only"},
        {"R *= 2;", NULL, "and borrowed, so only"},
        {"rand R;", NULL, "and borrowed, so only"},
        {"clear(R);", NULL, "'r' is a register mod 5, and borrowed"},
        {"x >>= 1;", NULL, "'x' is a register mod 5, so only"},
        {"guess x;", NULL, "'x' is a register mod 5, so only"},
        {"ensure R ^= 1;", NULL, "so only"},
        {"R += 1 mod 7;", NULL, "takes no other modulus"},
        {"R += 1 mod t;", NULL, "takes no other modulus"},
        {"R <=> t;", NULL, "swapped only with another of that modulus"},
        {"t <=> x;", NULL, "swapped only with another of that modulus"},
        {"R <=> S;", "P=7", "swapped only with another of that modulus"},
        {"undo { R += R; }", NULL, "cannot be undone"},
    };
    const char *text = "param P; cat R : mod 5, S : mod P, t : 3; var x : mod 5;"
                       "proc clear(ref r) { r = 0; } proc main() { %s }";
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        expect_refusal(cv_format(ctx, text, cases[i][0]), cases[i][1], cases[i][2]);
}
