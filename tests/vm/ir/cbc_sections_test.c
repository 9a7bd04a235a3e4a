// Version 2 of .cbc.
#include "tests/compiler/lang/compiling.h"
#include "tests/compiler/lang/model.h"
#include "tests/support/shell.h"
#include "tools/dev/fuzz/targets.h"
#include "vm/ir/cbc.h"
#include "vm/ir/claims.h"

TestSuite(cbc_sections, .timeout = 200, .init = enter_sandbox, .fini = leave_sandbox);

static CvProgram *sample(void) {
    expect_exit(0, "cp \"$ROOT\"/tests/samples/version2.* .");
    return open_file("version2.cbc");
}

static bool same_bytes(CvText a, CvText b) {
    return a.length == b.length && memcmp(a.data, b.data, a.length) == 0;
}

static CvProgram *decode(CvText bytes) {
    return cv_decode(ctx, "test.cbc", bytes.data, bytes.length);
}

static const char *run_sample(int status, const char *file, unsigned y) {
    return expect_exit(status, "echo '{\"y\": %u}' | catvm --json --input 10 --tape-data - %s", y,
                       file)
        .out;
}

Test(cbc_sections, the_sample_of_version_2_opens_whole) {
    const CvProgram *program = sample();
    cr_assert_str_eq(json_member(run_sample(0, "version2.cbc", 1), "/inout/y"), "3");
    const char *broken = run_sample(8, "version2.cbc", 5);
    cr_assert_str_eq(json_member(broken, "/claim/line"), "23");
    ASSERT_CONTAINS(json_member(broken, "/claim/message"), "y is not seven");
    cr_assert_str_eq(json_member(run_sample(8, "version2.cbc", 9), "/claim/line"), "20");
    cr_assert(program->claims->assumed.program);
    unsigned calls = 0;
    CV_EACH (region, program->structure->regions)
        calls += region->kind == CV_REGION_INLINED_CALL && strcmp(region->name, "add") == 0 &&
                 region->bindings.count == 2 && region->bindings.items[1].rank == 1;
    cr_assert_eq(calls, 1);
}

static CvProgram *wide_sample(void) {
    expect_exit(0, "cp \"$ROOT\"/tests/samples/version2-wide.cbc .");
    return open_file("version2-wide.cbc");
}

Test(cbc_sections, the_sample_with_wide_views_opens_whole) {
    wide_sample();
    write_text("x.json", "{\"x\": [\"0x10000000000000001\"]}");
    const char *audit =
        expect_exit(0, "catvm --json --tape zeros --data x.json version2-wide.cbc").out;
    cr_assert_str_eq(json_member(audit, "/inout/y/1/0"), "18446744073709551617");
}

Test(cbc_sections, a_file_reports_as_its_source_does) {
    sample();
    expect_exit(0, "catc version2.cat -o new.cbc");
    cr_assert_str_eq(run_sample(8, "new.cbc", 5), run_sample(8, "version2.cat", 5));
    const char *check = "catcheck --exhaustive --input 10 --shard 1/1";
    cr_assert_str_eq(json_member(shell("%s new.cbc", check).out, "/scope/fingerprint"),
                     json_member(shell("%s version2.cat", check).out, "/scope/fingerprint"));
}

Test(cbc_sections, a_file_gives_the_cause_of_a_failure) {
    write_text("p.cat", case_text("inout/slipped.cat"));
    const char *audit = expect_exit(1, "catc p.cat && catvm --json p.cbc").out;
    cr_assert_str_eq(json_member(audit, "/cause/line"), "8");
    cr_assert_str_eq(audit, expect_exit(1, "catvm --json p.cat").out);
}

Test(cbc_sections, listings_and_wrappers_say_that_claims_are_left_out) {
    write_text("p.cat", "cat t : 4;\nproc main() { assert t == 99; halt 1; }\n");
    expect_exit(8, "catc p.cat && catvm p.cbc");
    ASSERT_CONTAINS(expect_exit(0, "catc -S p.cat").out, "claims are left out");
    ASSERT_CONTAINS(expect_exit(0, "catasm -d p.cbc | tee p.cas").out, "claims are left out");
    expect_exit(0, "catvm p.cas");
    static const char *const wraps[] = {"bch --errors 1", "tour", "chessboard --blocks 1"};
    for (size_t i = 0; i < CV_COUNT(wraps); i++)
        ASSERT_CONTAINS(expect_exit(0, "catwrap %s p.cbc -o w.cbc && catvm w.cbc", wraps[i]).err,
                        "claims are left out");
}

Test(cbc_sections, a_source_is_stored_once) {
    write_text("lemma.cat",
               "// A remark that stands once.\nproc f(ref x) { assert x < 16; x ^= 0; }\n");
    write_text("p.cat", "include \"lemma.cat\";\ninput x : 1;\ncat t : 4;\n"
                        "proc main() { assume x; f(t); halt 1; }\n");
    cr_assert_str_eq(expect_exit(0, "catc p.cat && grep -ac 'A remark' p.cbc").out, "1\n");
}

Test(cbc_sections, a_fingerprint_covers_claims_and_inout_but_not_structure) {
    CvProgram *program = sample();
    CvText whole = cv_encode_meaning(ctx, program);
    program->structure = NULL;
    cr_assert(same_bytes(cv_encode_meaning(ctx, program), whole));
    program->claims = NULL;
    CvText unclaimed = cv_encode_meaning(ctx, program);
    cr_assert_not(same_bytes(unclaimed, whole));
    program->symbols.items[cv_symbol_named(program, "y")].is_inout = false;
    cr_assert_not(same_bytes(cv_encode_meaning(ctx, program), unclaimed));
}

Test(cbc_sections, random_programs_are_version_1_until_they_need_a_section) {
    uint64_t compiled = 0;
    for (uint64_t seed = 0; seed < seeds(400); seed++) {
        CvProgram *program = try_compile(random_model(seed, seed % 2).text);
        if (!program) {
            diagnostics();
            continue;
        }
        compiled++;
        cr_assert_eq(cv_encode(ctx, program).data[CV_CBC_MAGIC_SIZE], 1);
        CV_EACH (symbol, program->symbols)
            symbol->is_inout = symbol->kind == CV_CAT;
        CvText bytes = cv_encode(ctx, program);
        cr_assert_eq(bytes.data[CV_CBC_MAGIC_SIZE], 2);
        const CvProgram *decoded = decode(bytes);
        cr_assert(decoded, "seed %d: %s", (int)seed, diagnostics());
        cr_assert_eq(decoded->structure->regions.count, program->structure->regions.count);
        cr_assert(same_bytes(cv_encode(ctx, decoded), bytes));
    }
    cr_assert_gt(compiled, seeds(400) / 2);
}

static void expect_refusal(CvText bytes, const char *why) {
    uint32_t sum = cv_checksum(bytes.data + CV_CBC_HEADER_SIZE, bytes.length - CV_CBC_HEADER_SIZE);
    memcpy(bytes.data + CV_CBC_HEADER_SIZE - sizeof sum, &sum, sizeof sum);
    cr_assert_null(decode(bytes), "%s", why);
    ASSERT_CONTAINS(diagnostics(), why);
}

Test(cbc_sections, what_a_later_release_adds_is_refused_by_name) {
    CvText bytes = cv_encode(ctx, sample());
    for (size_t at = 0; at + 10 <= bytes.length; at++)
        if (memcmp(bytes.data + at, "\11structure", 10) == 0)
            bytes.data[at + 1] = 'S';
    expect_refusal(bytes, "has a section 'Structure', which this catvm does not know");
    bytes.data[CV_CBC_MAGIC_SIZE] = 3;
    expect_refusal(bytes, "has format version 3");
}

Test(cbc_sections, tables_that_do_not_fit_their_program_are_refused) {
    CvProgram *program = sample();
    CvSymbol *view =
        &program->claims->checked.program->symbols.items[cv_symbol_named(program, "y")];
    view->value = view->shape.width;
    expect_refusal(cv_encode(ctx, program), "its claims have other sizes or views");

    program = sample();
    program->claims->checked.code.items[0].claim = program->claims->list.count;
    expect_refusal(cv_encode(ctx, program), "the code of a claim is out of place");

    program = sample();
    CvClaims claims = *program->claims;
    claims.assumed = claims.checked;
    program->claims = &claims;
    expect_refusal(cv_encode(ctx, program), "its assumptions do more than read");

    program = sample();
    program->structure->regions.items[1].parent = 1;
    expect_refusal(cv_encode(ctx, program), "a region of its structure is not sound");

    program = wide_sample();
    CvShape *shape = &program->symbols.items[cv_symbol_named(program, "y")].shape;
    shape->value_width = shape->dimensions[0];
    expect_refusal(cv_encode(ctx, program), "breaks the machine's rules");
}

// The fuzzer's target mends the checksum, and runs whatever is accepted, its claims too.
static FuzzReach try_damaged(const char *bytes, size_t length, size_t place) {
    CvContext own = {0};
    FuzzTrial trial = {.ctx = &own};
    fuzz_target_named("cbc")(&trial, bytes, length);
    if (trial.fault)
        cr_assert_fail("at byte %zu: %.3000s", place, trial.fault);
    cv_context_free(&own);
    return trial.reach;
}

static void try_damage(CvText bytes, uint64_t least_of_each) {
    uint64_t refused = 0, ran = 0;
    for (size_t at = CV_CBC_HEADER_SIZE; at < bytes.length; at++) {
        if (try_damaged(bytes.data, at, at) >= FUZZ_ACCEPTED)
            cr_assert_fail("its first %zu bytes are accepted", at);
        uint8_t *byte = (uint8_t *)bytes.data + at;
        for (uint64_t i = 0; i < seeds(4); i++) {
            unsigned flip = 1U << (i < 2 ? i : cv_splitmix(at, i) % 8);
            *byte ^= flip;
            FuzzReach reach = try_damaged(bytes.data, bytes.length, at);
            *byte ^= flip;
            refused += reach < FUZZ_ACCEPTED;
            ran += reach == FUZZ_RAN;
        }
    }
    cr_assert(refused > least_of_each && ran > least_of_each);
}

Test(cbc_sections, damaged_claims_are_refused_or_do_no_harm) {
    try_damage(cv_encode(ctx, sample()), 300);
}

Test(cbc_sections, a_damaged_structure_is_refused_or_does_no_harm) {
    try_damage(cv_encode(ctx, try_compile(case_text("inout/slipped.cat"))), 300);
}

Test(cbc_sections, damaged_wide_views_are_refused_or_do_no_harm) {
    try_damage(cv_encode(ctx, wide_sample()), 50);
}
