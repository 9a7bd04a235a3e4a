#include "tests/support/wrapping.h"

const CvProgram *made(const CvProgram *program) {
    if (!program)
        cr_assert_fail("%s", diagnostics());
    return assemble(cv_disassemble(ctx, program, false));
}

void expect_same_answer(Outcome found, Outcome expected, uint64_t seed, const char *text) {
    if (found.status != CV_OK || found.result != expected.result ||
        strcmp(found.output, expected.output) != 0 || found.coins_used != expected.coins_used ||
        found.witness_used != expected.witness_used)
        cr_assert_fail("seed %lu\noriginal: %s\nnew:      %s\n%s", seed, expected.summary,
                       found.summary, text);
}
