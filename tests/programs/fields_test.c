// programs/lib/fields.cas and its drivers in programs/paper, against plain C and the paper's
// bounds.
#include <inttypes.h>

#include "tests/support/checking.h"
#include "tests/support/shell.h"
#include "vm/base/gf2.h"

TestSuite(fields, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

static unsigned length_of(uint64_t x) {
    return x ? 64 - __builtin_clzll(x) : 0;
}

static uint64_t plain_remainder(uint64_t num, uint64_t den) {
    while (length_of(num) >= length_of(den))
        num ^= den << (length_of(num) - length_of(den));
    return num;
}

static uint64_t plain_product(uint64_t a, uint64_t b, uint64_t modulus) {
    uint64_t product = 0;
    for (; b; b >>= 1, a = plain_remainder(a << 1, modulus))
        product ^= b & 1 ? a : 0;
    return product;
}

static uint64_t plain_power_of_x(uint64_t exponent, uint64_t modulus) {
    uint64_t power = 1, square = plain_remainder(2, modulus);
    for (; exponent; exponent >>= 1, square = plain_product(square, square, modulus))
        if (exponent & 1)
            power = plain_product(power, square, modulus);
    return power;
}

static bool is_irreducible(uint64_t p) {
    for (uint64_t factor = 2; 2 * (length_of(factor) - 1) < length_of(p); factor++)
        if (plain_remainder(p, factor) == 0)
            return false;
    return true;
}

// The modulus must be odd.
static uint64_t order_of_x(uint64_t modulus) {
    uint64_t order = 1;
    for (uint64_t power = plain_remainder(2, modulus); power != 1; order++)
        power = plain_remainder(power << 1, modulus);
    return order;
}

static const CvProgram *paper(const char *name) {
    return open_file(cv_format(ctx, "programs/paper/%s.cas", name));
}

static Outcome run_data(const CvProgram *program, const char *json) {
    return run_loaded(load(program, "", json), (RunSetup){.max_steps = 100000000});
}

static Outcome run_degree(const CvProgram *program, unsigned r) {
    return run_data(program, cv_format(ctx, "{\"R\":%u}", r));
}

// The paper's `words` elements of r bits, and the allowance for its O(log r) terms.
static uint64_t paper_bound(uint64_t words, uint64_t r) {
    return words * r + 2ULL * length_of(r) + 8;
}

static void assert_gives(Outcome outcome, uint64_t result, uint64_t most_bits) {
    cr_assert(outcome.status == CV_OK && outcome.result == result && outcome.peak <= most_bits,
              "expected %" PRIu64 " within %" PRIu64 " bits: %s", result, most_bits,
              outcome.summary);
}

static void check_remainder(const CvProgram *program, unsigned r, uint64_t num, uint64_t den) {
    Outcome outcome =
        run_data(program, cv_format(ctx, "{\"R\":%u, \"num\":%" PRIu64 ", \"den\":%" PRIu64 "}", r,
                                    num, den));
    if (den)
        assert_gives(outcome, plain_remainder(num, den), paper_bound(1, r));
    else
        cr_assert_eq(outcome.status, CV_FAULT);
}

Test(fields, remainder) {
    const CvProgram *program = paper("remainder");
    for (unsigned r = 0; r <= 4; r++)
        for (uint64_t num = 0; num < 2U << r; num++)
            for (uint64_t den = 0; den < 2U << r; den++)
                check_remainder(program, r, num, den);
    Dice dice = {.seed = 1};
    for (unsigned r = 5; r <= 63; r++)
        for (unsigned trial = 0; trial < 8; trial++) {
            uint64_t num = roll(&dice, 0) >> (63 - r), den = roll(&dice, 0) >> (63 - r);
            check_remainder(program, r, num, trial ? den >> roll(&dice, r) : den | 1ULL << r);
        }
}

Test(fields, irreducible) {
    const CvProgram *program = paper("irreducible");
    for (unsigned r = 1; r <= 24; r++) {
        uint64_t least = 1ULL << r;
        while (!is_irreducible(least))
            least++;
        assert_gives(run_degree(program, r), least, paper_bound(2, r));
    }
}

Test(fields, primitive) {
    const CvProgram *program = paper("primitive");
    for (unsigned r = 1; r <= 17; r++) {
        uint64_t least = (1ULL << r) + 1;
        while (order_of_x(least) != (1ULL << r) - 1)
            least += 2;
        Outcome outcome = run_degree(program, r);
        assert_gives(outcome, least, paper_bound(3, r));
        cr_assert_lt(outcome.steps, 1000000);
    }
    for (unsigned r = 18; r <= CV_MAX_GFPOLY_DEGREE; r++)
        assert_gives(run_degree(program, r), cv_gfpoly(r), paper_bound(3, r));
}

Test(fields, polynomial_programs_use_no_field_instruction) {
    const char *names[] = {"remainder", "irreducible", "primitive"};
    const char *search = "grep -qE 'gf(mul|mac|poly)' listing";
    for (unsigned i = 0; i < 3; i++) {
        expect_exit(0, "catasm -d programs/paper/%s.cas > listing", names[i]);
        expect_exit(1, "%s", search);
    }
    expect_exit(0, "catasm -d programs/paper/inverse.cas > listing && %s", search);
}

Test(fields, inverse_and_inverting_in_place) {
    const CvProgram *programs[] = {
        paper("inverse"), assemble(case_text("fields/inverse_and_inverting_in_place.cas"))};
    Dice dice = {.seed = 2};
    for (unsigned r = 1; r <= CV_MAX_GFPOLY_DEGREE; r++) {
        uint64_t modulus = cv_gfpoly(r);
        for (uint64_t trial = 0; trial < (r <= 6 ? 1U << r : 4); trial++) {
            uint64_t x = r <= 6 ? trial : roll(&dice, 1ULL << r);
            for (unsigned i = 0; i < 2; i++) {
                Outcome outcome =
                    run_data(programs[i], cv_format(ctx, "{\"R\":%u, \"x\":%" PRIu64 "}", r, x));
                cr_assert_eq(outcome.status, x ? CV_OK : CV_FAULT);
                cr_assert(!x || plain_product(x, outcome.result, modulus) == 1, "%s",
                          outcome.summary);
                cr_assert_leq(outcome.peak, paper_bound(i ? 4 : 1, r));
                cr_assert_leq(outcome.steps, 3 * r + 16);
            }
        }
    }
}

Test(fields, checks) {
    const CvProgram *program = paper("checks");
    Dice dice = {.seed = 3};
    for (unsigned r = 1; r <= CV_MAX_GFPOLY_DEGREE; r++) {
        const uint64_t modulus = cv_gfpoly(r), size = 1ULL << r;
        uint64_t small = roll(&dice, size);
        const uint64_t powers[] = {0, 1, 2, size - 1, size, small, roll(&dice, 1ULL << 50)};
        for (unsigned trial = 0; trial < 28; trial++) {
            uint64_t i = powers[trial % 7], sum = 0;
            uint64_t length = trial < 21 ? trial / 7 : roll(&dice, 40);
            CvText word = {.ctx = ctx};
            for (uint64_t p = 0; p < length; p++) {
                uint64_t symbol = roll(&dice, size);
                sum ^= plain_product(symbol, plain_power_of_x(i * p, modulus), modulus);
                cv_printf(&word, "%s%" PRIu64, p ? "," : "", symbol);
            }
            const char *json = cv_format(ctx, "{\"R\":%u, \"I\":%" PRIu64 ", \"word\":[%s]}", r, i,
                                         cv_string(&word));
            assert_gives(run_data(program, json), sum, paper_bound(1, r) + length_of(length));
        }
    }
}

Test(fields, erase) {
    const CvProgram *program = paper("erase");
    Dice dice = {.seed = 4};
    for (unsigned e = 0; e <= 5; e++)
        for (unsigned n = 0; n <= 64; n++) {
            uint64_t input = n ? roll(&dice, 0) >> (64 - n) : 0;
            CvBits bits = cv_bits_new(ctx, n);
            bits.words[0] = input;
            CvLoadRequest request = request_of(cv_format(ctx, "E=%u", e), NULL);
            request.raw_input = &bits;
            CvTally tally = expect_holds(check_of(load_with(program, request))).tally;
            cr_assert_eq(tally.most_answer, (uint64_t)__builtin_popcountll(input) % (1U << e));
            cr_assert_eq(tally.errors, e);
            cr_assert_leq(tally.peak, length_of(n));
        }
    ASSERT_CONTAINS(expect_exit(0, "catvm -D E=100 --input 111 programs/paper/erase.cas").out,
                    " 3\nclean bits");
}

// ---- The paper as it is written, beside its corrections ----

// The first check of a word that is 0 but for a 1 at position `at`.
static uint64_t syndrome_of_one(unsigned r, uint64_t modulus, uint64_t at) {
    const CvProgram *program = assemble(case_text("fields/syndrome_of_one.cas"));
    Outcome outcome =
        run_data(program, cv_format(ctx, "{\"R\":%u, \"P\":%" PRIu64 ", \"AT\":%" PRIu64 "}", r,
                                    modulus, at));
    cr_assert_eq(outcome.status, CV_OK);
    return outcome.result;
}

Test(fields, algorithm_1_correction) {
    CvText failing = {.ctx = ctx};
    for (unsigned r = 2; r <= 16; r++) {
        uint64_t as_written = run_degree(paper("irreducible"), r).result;
        uint64_t corrected = run_degree(paper("primitive"), r).result;
        uint64_t order = order_of_x(as_written), positions = (1ULL << r) - 1;
        cr_assert_eq(order_of_x(corrected), positions);
        if (order == positions)
            continue;
        cv_printf(&failing, " %u", r);
        cr_assert_eq(syndrome_of_one(r, as_written, 0), syndrome_of_one(r, as_written, order));
        cr_assert_neq(syndrome_of_one(r, corrected, 0), syndrome_of_one(r, corrected, order));
    }
    cr_assert_str_eq(cv_string(&failing), " 8 9 12 14 16");
}

// Whether a program without a tape comes back to a configuration, and so never halts.
static bool cycles(const CvProgram *program, const char *json) {
    return run_check(check_of(load(program, "", json))).tally.doubts == CV_DOUBT_CYCLE;
}

Test(fields, remainder_correction) {
    // den has the higher degree exactly when num is below both den and num + den.
    const CvProgram *unshifted = assemble(case_text("fields/remainder_correction.cas"));
    for (unsigned num = 0; num < 16; num++) {
        const char *json = cv_format(ctx, "{\"R\":3, \"num\":%u, \"den\":3}", num);
        assert_gives(run_data(paper("remainder"), json), plain_remainder(num, 3),
                     paper_bound(1, 3));
        if (length_of(num) > length_of(3))
            cr_assert(cycles(unshifted, json), "%s", json);
        else
            cr_assert_eq(run_data(unshifted, json).result, plain_remainder(num, 3));
    }
}

Test(fields, algorithm_2_correction) {
    // Steps 6 to 13 for i = 1 in GF(8), with the paper's names. `at` follows I round the field.
    const CvProgram *as_written = assemble(case_text("fields/algorithm_2_correction.cas"));
    const char *ones[] = {"1", "1,1", "1,1,1", "1,1,1,1", "1,1,1,1,1", "1,1,1,1,1,1"};
    uint64_t sum = 0;
    for (unsigned t = 1; t <= 6; t++) {
        const char *json = cv_format(ctx, "{\"T\":%u, \"word\":[1,1,1,1,1,1,1]}", t);
        cr_assert_eq(cycles(as_written, json), t > 1);
        sum ^= plain_power_of_x(t - 1, 11);
        json = cv_format(ctx, "{\"R\":3, \"I\":1, \"word\":[%s]}", ones[t - 1]);
        assert_gives(run_data(paper("checks"), json), sum, paper_bound(1, 3));
    }
}
