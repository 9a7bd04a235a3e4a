// The paper's Reed-Solomon code, round a body that xors its input into the tape.
#include <inttypes.h>
#include <stdlib.h>

#include "tests/support/machine.h"
#include "vm/base/arith.h"
#include "vm/base/gf2.h"

TestSuite(rs, .timeout = 120);

#define HEADING                          \
    ".include \"rs.cas\"\n"              \
    ".param E\n"                         \
    ".cat tape[C] : 1 @ 0\n"             \
    ".cat word : max(2, clog2(C)) @ 0\n" \
    ".input damage[C] : 1\n"             \
    ".proc main\n"                       \
    "rs_begin tape, word, E, checks, field\n"
#define ENDING "rs_end tape, word, E, checks, field\naccept\n.end\n"

static const char DAMAGING[] = HEADING "jz C, done\n"
                                       "alloc i : clog2(C)\n"
                                       "next: xor tape[i], damage[i]\n"
                                       "loop i, C, next\n"
                                       "free i\n"
                                       "done:\n" ENDING;

// Outputs the field's polynomial and the check symbols, and does not decode.
static const char SHOWING[] = HEADING "out field\n"
                                      "alloc i : clog2(2*E)\n"
                                      "next: out checks[i]\n"
                                      "loop i, 2*E, next\n"
                                      "accept\n.end\n";

typedef struct {
    Loaded loaded;
    uint64_t length, errors, symbols;
    unsigned width;
} Code;

static unsigned ceil_log(uint64_t value) {
    return value > 1 ? 1 + ceil_log((value + 1) / 2) : 0;
}

static Code code_of(const CvProgram *program, uint64_t length, uint64_t errors) {
    Code code = {.length = length, .errors = errors, .width = 1};
    do {
        code.width++;
        code.symbols = (length + code.width - 1) / code.width;
    } while (code.symbols + 2 * cv_min(errors, length) > cv_mask(code.width));
    CvText json = {.ctx = ctx};
    cv_printf(&json, "{\"damage\":[");
    for (uint64_t i = 0; i < length; i++)
        cv_printf(&json, i ? ",0" : "0");
    cv_printf(&json, "]}");
    code.loaded =
        load(program, cv_format(ctx, "C=%" PRIu64 " E=%" PRIu64, length, errors), cv_string(&json));
    return code;
}

static void toggle(const Code *code, uint64_t bit) {
    code->loaded.input.words[bit / 64] ^= UINT64_C(1) << bit % 64;
}

static Outcome run(const Code *code, uint64_t seed) {
    return run_loaded(code->loaded, (RunSetup){.tape = random_tape(seed), .max_steps = 2000000000});
}

static Outcome assert_mended(const Code *code, uint64_t seed) {
    Outcome outcome = run(code, seed);
    if (outcome.status != CV_OK || outcome.errors)
        cr_assert_fail("C=%" PRIu64 " E=%" PRIu64 ", damage %.200s: %s", code->length, code->errors,
                       cv_bits_text(ctx, code->loaded.input), outcome.summary);
    return outcome;
}

// Makes the damage a random change to each of `count` different symbols.
static void damage_symbols(const Code *code, Dice *dice, uint64_t count) {
    memset(code->loaded.input.words, 0, (code->length + 7) / 8);
    for (uint64_t symbol = 0; symbol < code->symbols; symbol++) {
        if (roll(dice, code->symbols - symbol) >= count)
            continue;
        count--;
        uint64_t first = symbol * code->width, width = cv_min(code->width, code->length - first);
        uint64_t change = 1 + roll(dice, cv_mask(width));
        for (unsigned bit = 0; bit < width; bit++)
            if (change >> bit & 1)
                toggle(code, first + bit);
    }
}

static void mend_every_pattern(const Code *code, uint64_t first, uint64_t spare, Dice *dice) {
    assert_mended(code, roll(dice, 0));
    for (uint64_t bit = first; spare && bit < code->length; bit++) {
        toggle(code, bit);
        mend_every_pattern(code, bit + 1, spare - 1, dice);
        toggle(code, bit);
    }
}

Test(rs, mends_every_pattern_on_small_tapes) {
    const CvProgram *program = assemble(DAMAGING);
    const uint64_t longest[] = {40, 70, 26, 17};
    Dice dice = {.seed = 1};
    for (uint64_t errors = 0; errors < 4; errors++)
        for (uint64_t length = 0; length <= longest[errors] / (is_thorough() ? 1 : 2); length++) {
            Code code = code_of(program, length, errors);
            mend_every_pattern(&code, 0, errors, &dice);
        }
}

Test(rs, mends_whole_symbols_on_long_tapes) {
    const CvProgram *program = assemble(DAMAGING);
    Dice dice = {.seed = 2};
    for (uint64_t length = 4096; length <= 65536; length *= 16)
        for (uint64_t errors = 1; errors <= 8; errors += length == 4096 ? 1 : 7) {
            Code code = code_of(program, length, errors);
            damage_symbols(&code, &dice, errors);
            Outcome outcome = assert_mended(&code, errors);
            cr_assert_leq(outcome.peak, (6 * errors + 7) * ceil_log(length + errors));
        }
}

Test(rs, takes_any_number_of_errors) {
    const CvProgram *program = assemble(DAMAGING);
    const uint64_t lengths[] = {0, 1, 2, 7, 33}, errors[] = {5, 6, 7, 34, 1ULL << 63, UINT64_MAX};
    Dice dice = {.seed = 3};
    for (unsigned i = 0; i < 5 * 6; i++) {
        Code code = code_of(program, lengths[i % 5], errors[i % 6]);
        damage_symbols(&code, &dice, cv_min(code.errors, code.symbols));
        assert_mended(&code, i);
    }
    Code copied = code_of(program, 4096, 5000);
    damage_symbols(&copied, &dice, copied.symbols);
    cr_assert_eq(assert_mended(&copied, 0).peak, 4096 + 12);
}

Test(rs, one_error_too_many_ends_and_is_never_ok) {
    const CvProgram *program = assemble(DAMAGING);
    Dice dice = {.seed = 4};
    unsigned faults = 0;
    for (uint64_t trial = 0; trial < 600; trial++) {
        Code code = code_of(program, 17 + roll(&dice, 60), trial % 4);
        damage_symbols(&code, &dice, code.errors + 1);
        Outcome outcome = run(&code, trial);
        cr_assert(outcome.status == CV_FAULT || outcome.status == CV_NOT_RESTORED, "%s",
                  outcome.summary);
        faults += outcome.status == CV_FAULT;
    }
    cr_assert_gt(faults, 225, "the decoder should notice most of the 450 that it sees");
}

// Checks in plain C that the checks and the tape make a codeword, over the field of least width.
static void assert_codeword(const Code *code) {
    Outcome outcome = assert_mended(code, code->length);
    char *checks;
    uint64_t p = strtoull(outcome.output, &checks, 10);
    cr_assert_eq(p, cv_gfpoly(code->width), "C=%" PRIu64, code->length);
    for (uint64_t i = 1; i <= 2 * code->errors; i++) {
        uint64_t syndrome = 0;
        char *next = checks;
        for (uint64_t j = 0; j < 2 * code->errors; j++)
            syndrome ^= cv_gfmul(strtoull(next, &next, 10), cv_gf_pow(2, i * j, p), p);
        for (uint64_t bit = 0; bit < code->length; bit++)
            if (outcome.tape.words[bit / 64] >> bit % 64 & 1)
                syndrome ^=
                    cv_gf_pow(2, i * (2 * code->errors + bit / code->width) + bit % code->width, p);
        cr_assert_eq(syndrome, 0);
    }
}

// The paper's r = clog2(c + e) is too large for long tapes, and too small for some short ones.
Test(rs, field_size_correction) {
    const CvProgram *showing = assemble(SHOWING);
    for (uint64_t errors = 1; errors <= 3; errors++)
        for (uint64_t length = 17; length < 460; length++) {
            Code code = code_of(showing, length, errors);
            assert_codeword(&code);
        }
    Code lengthy = code_of(showing, 4096, 4);
    assert_codeword(&lengthy);
    cr_assert(lengthy.width == 9 && ceil_log(4096 + 4) == 13);

    // At c = 3 and e = 1 the paper's r is 2: two symbols and two checks share three powers of x.
    cr_assert_eq(ceil_log(3 + 1), 2);
    cr_assert_eq(cv_gf_pow(2, 3, cv_gfpoly(2)), cv_gf_pow(2, 0, cv_gfpoly(2)));
    Code brief = code_of(assemble(DAMAGING), 3, 1);
    cr_assert_eq(brief.width, 3);
    mend_every_pattern(&brief, 0, 1, &(Dice){.seed = 5});
}

// For t errors the parameter is j = 2t. Sigma has t roots, not j; it is sigma that starts with 1;
// and the t equations that fix it go up to z^j, so the system is mod z^(j + 1).
Test(rs, algorithm_4_correction) {
    enum { MOST = 4 };
    Code code = code_of(assemble(DAMAGING), 200, MOST);
    uint64_t p = cv_gfpoly(code.width), sigma[MOST + 1] = {1}, syndromes[2 * MOST + 1] = {0};
    assert_mended(&code, 0);
    for (uint64_t t = 1; t <= MOST; t++) {
        uint64_t symbol = 7 * t, locator = cv_gf_pow(2, 2 * code.errors + symbol, p);
        toggle(&code, symbol * code.width);
        for (uint64_t k = t; k > 0; k--)
            sigma[k] ^= cv_gfmul(sigma[k - 1], locator, p);
        for (uint64_t i = 1; i <= 2 * code.errors; i++)
            syndromes[i] ^= cv_gf_pow(locator, i, p);
        for (uint64_t power = 0; power <= 2 * t; power++) {
            uint64_t omega = 0;
            for (uint64_t k = 0; k <= cv_min(t, power); k++)
                omega ^= cv_gfmul(sigma[k], syndromes[power - k], p);
            cr_assert(omega == 0 || (power >= 1 && power <= t));
        }
        assert_mended(&code, t); // the decoder must come down from j = 8 to j = 2t
    }
}

// The encoding lemma states (4e + 6)r bits, and its proof adds up to (6e + 11)r.
Test(rs, measured_bits) {
    const CvProgram *program = assemble(HEADING ENDING);
    const uint64_t peaks[] = {106, 165, 278, 499};
    for (uint64_t i = 0, errors = 1; i < 4; i++, errors *= 2) {
        Code code = code_of(program, 4096, errors);
        uint64_t peak = assert_mended(&code, i).peak;
        cr_assert_eq(peak, peaks[i], "%" PRIu64 " bits for e = %" PRIu64, peak, errors);
        cr_assert_gt(peak, (4 * errors + 6) * code.width);
        cr_assert_leq(peak, (6 * errors + 11) * code.width);
    }
}
