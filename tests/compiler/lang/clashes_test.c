// A clash that spoils an inverse is an error where it is certain, and a warning where it is
// possible.
#include <inttypes.h>

#include "tests/compiler/lang/clashing.h"
#include "tests/compiler/lang/compiling.h"

TestSuite(lang_clashes, .timeout = 120);

typedef enum { CLEAN, WARNED, REFUSED } Reception;

static Reception reception(const CvProgram *program) {
    return !program ? REFUSED : ctx->diags.count ? WARNED : CLEAN;
}

// Gives the diagnostics.
static const char *expect(Reception expected, const char *procedures, const char *body) {
    fresh_context();
    Reception found = reception(try_compile(cv_format(
        ctx,
        "param M = 3; cat x : 4, y : 4, a[4] : 4, m[2][3] : 4, s[M][M] : 4; input n : 1;\n"
        "%s\nproc main() { %s }",
        procedures, body)));
    const char *said = diagnostics();
    cr_expect_eq(found, expected, "%.300s\n%.300s\n%s", procedures, body, said);
    return said;
}

Test(lang_clashes, too_many_patterns_get_a_warning) {
    const char *f = "proc f(ref p, ref q, ref r, ref t, ref u) { p += 1; q += 1; r += 1; t += 1; "
                    "u += 1; x += 1; y += 1; a[n] += 1; }";
    static const char *const names[] = {"x", "y", "a[0]", "a[1]"};
    for (unsigned count = 1000; count <= 1001; count++) {
        CvText text = {.ctx = ctx};
        for (unsigned i = 0; i < count; i++)
            cv_printf(&text, "undo f(%s, %s, %s, %s, %s);\n", names[i & 3], names[i >> 2 & 3],
                      names[i >> 4 & 3], names[i >> 6 & 3], names[i >> 8]);
        char *calls = strdup(text.data); // since `expect` starts a fresh context
        const char *said = expect(count > 1000 ? WARNED : CLEAN, f, calls);
        cr_expect(count == 1000 || strstr(said, "more than 1,000 patterns"));
        free(calls);
    }
}

static bool restores(const CvProgram *program, const char *text) {
    Loaded loaded = load(program, "", NULL);
    for (uint64_t tape = 0; tape < 8; tape++) {
        Outcome outcome = run_loaded(loaded, (RunSetup){.tape = random_tape(tape)});
        cr_assert_leq(outcome.status, CV_NOT_RESTORED, "%s\n%s", text, outcome.summary);
        if (outcome.status != CV_OK || outcome.result != 1)
            return false;
    }
    return true;
}

Test(lang_clashes, random_programs_with_no_warning_restore_their_memory) {
    uint64_t count = seeds(10000), received[REFUSED + 1] = {0}, spoilt = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        const char *text = clashing_program(seed);
        const CvProgram *program = try_compile(text);
        Reception found = reception(program);
        received[found]++;
        if (!program || restores(program, text))
            continue;
        cr_assert_eq(found, WARNED, "seed %" PRIu64 ":\n%s", seed, text);
        spoilt++;
    }
    cr_log_info("%" PRIu64 " clean, %" PRIu64 " warned of (%" PRIu64 " spoilt), %" PRIu64
                " refused",
                received[CLEAN], received[WARNED], spoilt, received[REFUSED]);
    cr_assert_geq(received[CLEAN], count / 5);
    cr_assert_geq(spoilt, count / 100, "the programs seldom clash");
}
