#include "tests/support/random_program.h"
#include "vm/base/file.h"
#include "vm/ir/cbc.h"

TestSuite(cbc, .timeout = 200);

static const Recipe recipe = {.tape_bits = 90,
                              .widest = 64,
                              .statements = 15,
                              .procs = 2,
                              .recursion = true,
                              .rand = true,
                              .wild = true};

static const char *audit_of(const CvProgram *program, uint64_t seed) {
    return run_loaded(load_with(program, random_request(seed, recipe)),
                      (RunSetup){.tape = random_tape(seed), .max_steps = 500})
        .summary;
}

Test(cbc, programs_survive_encoding_and_disassembly) {
    for (uint64_t seed = 0; seed < seeds(600); seed++) {
        const CvProgram *program = assemble(random_program(seed, recipe));
        CvText bytes = cv_encode(ctx, program);
        const CvProgram *decoded = cv_decode(ctx, "test.cbc", bytes.data, bytes.length);
        cr_assert(decoded, "%s", diagnostics());
        CvText again = cv_encode(ctx, decoded);
        cr_assert(again.length == bytes.length &&
                  memcmp(again.data, bytes.data, bytes.length) == 0);
        const char *listing = cv_disassemble(ctx, decoded, false);
        const CvProgram *reassembled = assemble(listing);
        cr_assert_str_eq(cv_disassemble(ctx, reassembled, false), listing);
        cr_assert_str_eq(audit_of(decoded, seed), audit_of(program, seed));
        cr_assert_str_eq(audit_of(reassembled, seed), audit_of(program, seed));
        fresh_context();
    }
}

Test(cbc, the_sample_of_version_1_opens_whole) {
    const CvProgram *program = open_file("tests/samples/version1.cbc");
    Outcome outcome = run_loaded(load(program, "", "{\"to\": [3, 2, 1]}"),
                                 (RunSetup){.tape.kind = CV_FILL_ZEROS});
    cr_assert_eq(outcome.status, CV_OK);
    cr_assert_eq(outcome.result, 2 + 2 + 1); // the 1s of 6, 3 and 1
    cr_assert_str_eq(outcome.output, "4095");
    cr_assert_eq(outcome.peak, 12 + 2 + 3 * (1 + 2 + 3) + 1 + 2);
    cr_assert_eq(outcome.errors, 1);
    cr_assert(program->varies);
    cr_assert_str_eq(cv_line_text(ctx, cv_first_use(program, CV_HALT)->origin), "halt    total");
    cr_assert_str_eq(cv_place_text(ctx, cv_outermost(cv_first_use(program, CV_JBIT)->origin)),
                     "version1.cas:18");
}

Test(cbc, the_checksum_is_crc32) {
    cr_assert_eq(cv_checksum("123456789", 9), 0xCBF43926);
}

static uint8_t bytes[1 << 14];

// Its source is left out, since damage there changes only messages.
static size_t read_sample(void) {
    CvProgram *program = open_file("tests/samples/version1.cbc");
    CvText encoded = cv_encode(ctx, assemble(cv_disassemble(ctx, program, false)));
    cr_assert_leq(encoded.length, sizeof bytes);
    memcpy(bytes, encoded.data, encoded.length);
    return encoded.length;
}

static bool opens(size_t length) {
    fresh_context();
    const CvProgram *program = cv_decode(ctx, "test.cbc", cv_copy(ctx, bytes, length, 1), length);
    if (!program && !*diagnostics())
        cr_assert_fail("it was refused in silence");
    CvLoadRequest request = {.any_input = true, .tape_length = {true, 100}};
    Loaded loaded = {0};
    if (program && assemble(cv_disassemble(ctx, program, true)))
        loaded.image = cv_load(ctx, program, &request, &loaded.input);
    if (loaded.image) {
        const char *expected =
            run_loaded(loaded, (RunSetup){.engine = CV_ENGINE_REFERENCE, .max_steps = 600}).summary;
        cr_assert_str_eq(run_loaded(loaded, (RunSetup){.max_steps = 600}).summary, expected);
    }
    return program != NULL;
}

static void mend_checksum(size_t length) {
    uint32_t sum = cv_checksum(bytes + CV_CBC_HEADER_SIZE, length - CV_CBC_HEADER_SIZE);
    memcpy(bytes + CV_CBC_HEADER_SIZE - sizeof sum, &sum, sizeof sum);
}

Test(cbc, every_cut_and_every_flipped_bit_is_refused) {
    size_t length = read_sample(), accepted = 0;
    cr_assert(opens(length));
    for (size_t cut = 0; cut < length; cut++)
        accepted += opens(cut);
    for (size_t bit = 0; bit < length * 8; bit++) {
        bytes[bit / 8] ^= 1U << bit % 8;
        accepted += opens(length);
        bytes[bit / 8] ^= 1U << bit % 8;
    }
    cr_assert_eq(accepted, 0);
}

Test(cbc, damage_under_a_right_checksum_is_refused_or_gives_a_sound_program) {
    size_t length = read_sample(), accepted = 0, stride = is_thorough() ? 1 : 5;
    for (size_t bit = (size_t)CV_CBC_HEADER_SIZE * 8; bit < length * 8; bit += stride) {
        bytes[bit / 8] ^= 1U << bit % 8;
        mend_checksum(length);
        accepted += opens(length);
        bytes[bit / 8] ^= 1U << bit % 8;
    }
    cr_assert(accepted * stride > 100 && accepted * stride < length * 8 - 1000);
    for (size_t cut = CV_CBC_HEADER_SIZE; cut < length; cut++) {
        mend_checksum(cut);
        cr_assert_not(opens(cut));
    }
}

Test(cbc, the_loader_finds_a_register_that_is_used_but_not_charged) {
    CvProgram *program =
        assemble(case_text("cbc/the_loader_finds_a_register_that_is_used_but_not_charged.cas"));
    program->code.items[2] =
        (CvInstr){.op = CV_FREE, .operand_count = 1, .operands = program->code.items[0].operands};
    CvText forged = cv_encode(ctx, program);
    cr_assert_null(cv_decode(ctx, "forged.cbc", forged.data, forged.length));
    ASSERT_CONTAINS(diagnostics(), "'x' is not live here");
}
