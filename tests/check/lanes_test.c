// Lanes against the reference engine, which runs one tape at a time.
#include <stdlib.h>

#include "api/system/system.h"
#include "check/lanes/trial.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "tests/support/shell.h"
#include "vm/base/host.h"
#include "vm/base/map.h"
#include "vm/run/native/abi.h"
#include "vm/run/native/native.h"

TestSuite(lanes, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 800);

// All that a report is made from.
static const char *text_of(const CvFindings *findings, const CvLaneTrial *trial) {
    const CvTally *tally = &findings->tally;
    CvText text = {.ctx = ctx};
#define X(name, combine) cv_printf(&text, #name " %lu\n", tally->name);
    CV_FIGURES(X)
    CV_DETAIL_FIGURES(X)
#undef X
    CV_EACH (bin, tally->histogram)
        cv_printf(&text, "%lu errors: %s\n", bin->errors, cv_dyadic_text(ctx, bin->weight));
    CV_EACH (line, tally->unreached)
        cv_printf(&text, "unreached %lu\n", line->line);
    cv_printf(&text, "unchecked %u\n", tally->unchecked.count);
    const CvCounterexample *found = &findings->counterexample;
    if (found->violation)
        cv_printf(&text, "%s in unit %lu: %s %s %s\n%s\n", cv_violation_names[found->violation],
                  found->unit, cv_bits_text(ctx, found->tape), cv_bits_text(ctx, found->other_tape),
                  cv_bits_text(ctx, found->input), found->explanation);
    cv_printf(&text, "work %lu\n", trial->work);
    return text.data;
}

typedef struct {
    bool took_some, took_all, is_violated;
} Use;

static Use compare(CvCheck check, CvLaneTrial *trial, const char *about) {
    CvLaneTrial of_reference = {0};
    CvCheck reference = check;
    reference.engine = CV_ENGINE_REFERENCE;
    reference.jobs = 1;
    reference.lane_trial = &of_reference;
    CvFindings expected = run_check(reference);
    cr_assert_eq(of_reference.taken, 0);
    check.engine = CV_ENGINE_AUTO;
    check.lane_trial = trial;
    CvFindings found = run_check(check);
    const char *own = text_of(&found, trial);
    const char *right = text_of(&expected, &of_reference);
    cr_assert(strcmp(own, right) == 0, "%s\nlanes:\n%s\nreference:\n%s", about, own, right);
    return (Use){trial->taken > 0, trial->taken == trial->rounds, found.counterexample.violation};
}

static bool one_in(Dice *dice, uint64_t sides) {
    return roll(dice, sides) == 0;
}

static Recipe some_recipe(Dice *dice) {
    Recipe recipe = {.tape_bits = 3 + roll(dice, 7)};
    recipe.widest = one_in(dice, 5) ? 64 : one_in(dice, 4) ? 1 : 2 + roll(dice, 12);
    recipe.statements = 4 + roll(dice, 14);
    recipe.procs = roll(dice, 3);
    recipe.recursion = recipe.procs && one_in(dice, 3);
    recipe.wild = one_in(dice, 5);
    recipe.inout_bits = one_in(dice, 3) ? 1 + roll(dice, recipe.tape_bits - 1) : 0;
    recipe.assumes = one_in(dice, recipe.inout_bits ? 2 : 12);
    recipe.claims = one_in(dice, 5);
    recipe.input_bits = one_in(dice, 5) ? 3 : 0;
    recipe.rand = one_in(dice, 100);
    recipe.guess = !recipe.rand && one_in(dice, 100);
    return recipe;
}

typedef struct {
    const char *text;
    CvCheck check;
} Case;

static void choose_coverage(Dice *dice, CvCheck *check, bool samples) {
    check->coverage = samples           ? CV_COVER_SAMPLED
                      : one_in(dice, 3) ? CV_COVER_BEST
                                        : check->coverage;
    check->samples = samples ? 1 + roll(dice, 300) : 0;
    check->work_of_a_unit = one_in(dice, 4) ? 0 : 50 << roll(dice, 8);
    check->jobs = one_in(dice, 10) ? 3 : 1;
    check->parts = one_in(dice, 6) ? 2 + roll(dice, 2) : 0;
    check->part = check->parts ? roll(dice, check->parts) : 0;
}

// Random code restores nothing and answers anyhow. So most cases allow that, and the others have
// counterexamples.
static Case random_case(uint64_t seed) {
    Dice dice = {.seed = ~seed};
    Recipe recipe = some_recipe(&dice);
    bool samples = one_in(&dice, 6);
    recipe.tape_bits += samples && !recipe.input_bits ? roll(&dice, 150) : 0;
    const char *text = random_program(seed, recipe);
    if (!one_in(&dice, recipe.inout_bits ? 3 : 5))
        text = cv_format(ctx, ".varies\n%s", text);
    CvLoadRequest request = random_request(seed, recipe);
    request.allowed_errors = (CvGiven){true, one_in(&dice, 8) ? roll(&dice, 3) : recipe.tape_bits};
    if (one_in(&dice, 8))
        request.clean_limit = (CvGiven){true, 10 + roll(&dice, 200)};
    CvProgram *program = assemble_with_claims(text);
    CvCheck check = check_of(load_with(program, request));
    check.max_steps = one_in(&dice, 8) ? 10 + roll(&dice, 60) : 400;
    check.max_branches = 64;
    check.all_inputs = recipe.input_bits;
    check.seed = seed;
    choose_coverage(&dice, &check, samples);
    if (one_in(&dice, 6) && !recipe.inout_bits && !recipe.rand && !recipe.guess) {
        request.clean_limit.known = false;
        check.plain = load_with(assemble(text), request).image; // itself, on a tape of zeros
        check.plain_input = check.input;
    }
    if (one_in(&dice, 20))
        check.rare_bounds[roll(&dice, CV_RARE_FIGURES)] = cv_whole_fraction(ctx, 1);
    return (Case){cv_format(ctx, "seed %lu\n%s", seed, text), check};
}

static CvLaneTrial trial_for(uint64_t seed) {
    return (CvLaneTrial){
        .slicing = (CvSlicing)(seed % 3), .effort = 1 << 14, .narrow_vectors = seed / 3 % 4 == 0};
}

// LANE_TRIALS=20 tries twenty times as many programs.
static uint64_t programs_to_try(uint64_t usual) {
    const char *times = getenv("LANE_TRIALS");
    return seeds(usual) * (times ? strtoull(times, NULL, 10) : 1);
}

Test(lanes, agree_with_the_reference_engine_on_random_programs) {
    uint64_t count = programs_to_try(2000), some = 0, all = 0, violated = 0, violated_in_lanes = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        Case drawn = random_case(seed);
        CvLaneTrial trial = trial_for(seed);
        Use use = compare(drawn.check, &trial, drawn.text);
        some += use.took_some;
        all += use.took_all;
        violated += use.is_violated;
        violated_in_lanes += use.is_violated && use.took_some;
    }
    cr_log_info("%lu programs: %lu in lanes, %lu wholly; %lu violated, %lu of them in lanes", count,
                some, all, violated, violated_in_lanes);
    cr_assert_gt(some, count * 3 / 5);
    cr_assert_gt(violated_in_lanes, count / 25);
}

// A host that compiles nothing by itself. It collects the text of kernels, and once they have all
// been compiled together, it hands them out.
static struct {
    CvContext ctx;
    CvText text;
    CvMap numbers;
    void (**entries)(void);
    atomic_uint handed_out;
} batch;

enum { LONGEST_TEXT = 12000 }; // a few long kernels would take most of the time

static CvNative *open_nothing(CvContext *owner, const CvLayout *layout, bool watched,
                              bool spreads) {
    (void)layout, (void)watched, (void)spreads;
    return CV_NEW(owner, CvNative, 1);
}

static CvNative *open_from_batch(CvContext *owner, const char *source, uint64_t cost) {
    (void)cost;
    CvNative *native = CV_NEW(owner, CvNative, 1);
    uint32_t number = cv_map_get(&batch.numbers, source, strlen(source));
    if (batch.entries && number != CV_NONE) {
        *native = (CvNative){.stage = CV_NATIVE_READY, .entry = batch.entries[number]};
        batch.handed_out++;
    } else if (!batch.entries && number == CV_NONE && strlen(source) <= LONGEST_TEXT) {
        number = batch.numbers.count;
        *cv_map_slot(&batch.ctx, &batch.numbers, source, strlen(source)) = number;
        cv_printf(&batch.text, "#define %s kernel%u\n%s#undef %s\n", CV_NATIVE_ENTRY, number,
                  source, CV_NATIVE_ENTRY);
    }
    return native;
}

static const char *demand_nothing(CvNative *native) {
    (void)native;
    return NULL;
}

static void close_nothing(CvNative *native) {
    (void)native;
}

static CvNative *compile_batch(void) {
    cv_puts(&batch.text, "void " CV_NATIVE_ENTRY "(void (**entries)()) {\n");
    for (uint32_t number = 0; number < batch.numbers.count; number++)
        cv_printf(&batch.text, "entries[%u] = (void (*)())kernel%u;\n", number, number);
    cv_puts(&batch.text, "}\n");
    CvNative *code = cv_system_host.native->open_text(&batch.ctx, batch.text.data, 0);
    const char *problem = cv_system_host.native->demand(code);
    cr_assert(!problem, "%s", problem);
    batch.entries = cv_alloc(&batch.ctx, batch.numbers.count, sizeof *batch.entries);
    ((void (*)(void (**)(void)))code->entry)(batch.entries);
    return code;
}

// Gives how many of the programs ran in compiled lanes.
static uint64_t compare_with_batch(const CvHost *host, uint64_t count) {
    uint64_t compiled = 0;
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        Case drawn = random_case(~seed);
        CvLaneTrial trial = trial_for(seed);
        trial.compiles = true;
        unsigned before = batch.handed_out;
        ctx->host = host;
        compiled += compare(drawn.check, &trial, drawn.text).took_some && batch.handed_out > before;
        ctx->host = &cv_system_host;
    }
    return compiled;
}

Test(lanes, agree_with_it_when_they_are_compiled) {
    CvNativeEngine collector = {.open = open_nothing,
                                .close = close_nothing,
                                .demand = demand_nothing,
                                .open_text = open_from_batch};
    CvHost host = {.native = &collector};
    uint64_t count = programs_to_try(200);
    batch.text.ctx = &batch.ctx;
    cr_assert_eq(compare_with_batch(&host, count), 0);
    CvNative *code = compile_batch();
    uint64_t compiled = compare_with_batch(&host, count);
    cr_log_info("%lu programs: %lu in compiled lanes", count, compiled);
    cr_assert_gt(compiled, is_thorough() ? count / 2 : count / 4);
    cv_system_host.native->close(code);
    cv_context_free(&batch.ctx);
}

// The checks that people make. Each must run wholly in lanes, but for a few units.
Test(lanes, take_real_programs) {
    static const struct {
        const char *path, *defines, *data;
        uint64_t samples;
    } programs[] = {
        {"tools/dev/bench/peers/words.cas", "W=7"},
        {"tools/dev/bench/peers/gates.cas", "W=6"},
        {"tools/dev/bench/peers/branches.cas", "W=6"},
        {"programs/examples/lossy.cas", "W=10 START=7"},
        {"programs/examples/xor_network.cas", "BITS=8 GATES=20"},
        {"programs/examples/forgetful.cas", "", NULL, 3000},
        {"programs/examples/lossy_count.cas", "", NULL, 1000},
        {"programs/gallery/determinant.cat", "M=2 W=2", "{\"a\": [[1, 2], [3, 1]]}", 1000},
    };
    for (size_t i = 0; i < CV_COUNT(programs); i++) {
        const char *path = cv_format(ctx, "%s/%s", getenv("ROOT"), programs[i].path);
        CvCheck check = check_of(load(open_file(path), programs[i].defines, programs[i].data));
        check.samples = programs[i].samples;
        check.coverage = check.samples ? CV_COVER_SAMPLED : CV_COVER_EXHAUSTIVE;
        check.work_of_a_unit = 10000;
        CvLaneTrial trial = {0};
        compare(check, &trial, path);
        cr_assert_geq(trial.taken, trial.rounds * 3 / 4, "%s", path);
    }
}

// The decoder has loops that the tape steers, and a circuit is run on its twin too.
Test(lanes, take_wrapped_programs_and_circuits) {
    write_text("lossy.cas", ".cat x : 5\n.cat y : 5\n.cat z : 2 @ 1\n.errors 2\n.proc main\n"
                            "  mov z, y\n  add y, x\n  sub y, x\n  accept\n.end\n");
    expect_exit(0, "catwrap bch --cat 10 lossy.cas -o bch.cbc");
    expect_exit(0, "catwrap tour --cat 10 lossy.cas -o tour.cbc");
    expect_exit(0, "catc programs/circuits/mcx_dirty.qasm --dirty anc -o mcx.cbc");
    const char *paths[] = {"bch.cbc", "tour.cbc", "mcx.cbc"};
    for (size_t i = 0; i < CV_COUNT(paths); i++) {
        CvCheck check = check_of(load(open_file(paths[i]), "", NULL));
        check.work_of_a_unit = 1000;
        CvLaneTrial trial = {0};
        cr_assert(!compare(check, &trial, paths[i]).is_violated);
        cr_assert_geq(trial.taken, trial.rounds * 3 / 4, "%s", paths[i]);
    }
}

// Lanes compute both sides of a branch, but only a tape's own side may fault or touch the tape.
Test(lanes, lose_no_tape_for_the_side_that_it_does_not_take) {
    const char *names[] = {"lanes/faults_only_on_the_other_side.cas",
                           "lanes/recursion_that_the_tape_steers.cas"};
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        CvCheck check = check_of(load(assemble(case_text(names[i])), "", NULL));
        for (uint64_t seed = 0; seed < 6; seed++) {
            check.work_of_a_unit = 100 << 2 * seed;
            CvLaneTrial trial = {.slicing = (CvSlicing)(seed % 3), .narrow_vectors = seed % 2};
            Use use = compare(check, &trial, names[i]);
            // A unit is left to the engines if its runs touch fewer bits than it fixes.
            cr_assert(!use.is_violated && (seed < 5 ? use.took_some : use.took_all), "%s, %lu",
                      names[i], seed);
        }
    }
}

// One unit has many times more tapes than there are lanes, and only its last tape is not restored.
Test(lanes, find_one_wrong_tape_in_a_long_unit) {
    const char *text = ".cat x : 8\n.cat y : 8\n.param WRONG\n.proc main\n"
                       "  mac x, y, y\n  msub x, y, y\n"
                       "  jne x, 255, done\n  jne y, WRONG, done\n  flip x, 0\n"
                       "done: accept\n.end\n";
    for (unsigned wrong = 255; wrong <= 256; wrong++) {
        CvCheck check = check_of(load(assemble(text), cv_format(ctx, "WRONG=%u", wrong), NULL));
        check.work_of_a_unit = 1000000;
        CvLaneTrial trial = {.slicing = (CvSlicing)(1 + wrong % 2)};
        cr_assert_eq(compare(check, &trial, text).is_violated, wrong == 255);
        cr_assert_eq(trial.rounds, 2);
        cr_assert_eq(trial.taken, wrong == 255 ? 1 : 2);
    }
}

static const char *kernels_in_cache(void) {
    return shell("grep -las SELECT_BITS cache/catvm/*.so | wc -l").out;
}

#define CHECK_WORDS \
    "XDG_CACHE_HOME=$PWD/cache catcheck --json $ROOT/tools/dev/bench/peers/words.cas "

Test(lanes, give_catcheck_the_same_report_with_a_compiler_and_without) {
    const char *expected = expect_exit(0, CHECK_WORDS "-D W=9 --engine interp").out;
    cr_assert_str_eq(expect_exit(0, CHECK_WORDS "-D W=9").out, expected);
    cr_assert_str_eq(kernels_in_cache(), "0\n"); // it is too short to repay compiling
    cr_assert_str_eq(expect_exit(0, CHECK_WORDS "-D W=9 --engine native").out, expected);
    cr_assert_str_eq(kernels_in_cache(), "1\n");
}

// A compiler that fails is asked once, and one that never ends is not waited for.
Test(lanes, ask_for_a_compiler_in_a_long_check_but_need_none) {
    write_text("fails",
               "#!/bin/sh\ngrep -l SELECT_BITS \"$TMPDIR\"/*.c >>\"$HERE/asked\"\nexit 1\n");
    write_text("hangs", "#!/bin/sh\nexec sleep 700\n");
    expect_exit(0, "chmod +x fails hangs");
    const char *options = "--exhaustive -j 1 -D W=13";
    Shell failed = expect_exit(0, "HERE=$PWD CC=$PWD/fails " CHECK_WORDS "%s", options);
    cr_assert_str_eq(json_member(failed.out, "/tapes_run"), "67108864");
    cr_assert_str_eq(shell("wc -l <asked").out, "1\n");
    cr_assert_str_eq(expect_exit(0, "CC=$PWD/hangs " CHECK_WORDS "%s", options).out, failed.out);
}
