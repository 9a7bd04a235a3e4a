// A check that is stopped and taken up again gives the report of an unbroken one.
#include <stdio.h>

#include "api/check.h"
#include "check/checkpoint.h"
#include "tests/support/random_program.h"
#include "tests/support/shell.h"

TestSuite(checkpoint, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

// Every slice asks the monitor once as it begins, so a count stops a check between any two.
static bool count_down(void *asks_left, const CvProgress *progress) {
    (void)progress;
    return --*(int64_t *)asks_left > 0;
}

static const char *report_after(int64_t asks, const CvProgram *program, CvOptions options) {
    CvCheckReport report;
    CvPrinter printer = {.text.ctx = ctx};
    cr_assert(
        cv_perform_check(ctx, program, "p.cas", &options, (CvMonitor){count_down, &asks}, &report),
        "%s", diagnostics());
    diagnostics();
    cv_print_check_json(&printer, &report);
    return asks > 0 ? printer.text.data : NULL;
}

static CvOptions options_for(uint64_t seed, Recipe recipe) {
    CvOptions options = {.cat = {true, recipe.tape_bits},
                         .input = "00000",
                         .max_steps = {true, 2000},
                         .engine = "interp",
                         .errors = {true, seed % 3 ? recipe.tape_bits : 1},
                         .shard = seed % 5 == 0 ? "2/3" : NULL};
    options.samples = (CvGiven){seed % 2, 40};
    options.all_inputs = !options.samples.known;
    options.exhaustive = options.all_inputs && seed % 4 == 0;
    return options;
}

Test(checkpoint, random_programs_stopped_anywhere_give_the_unbroken_report) {
    uint64_t taken_up = 0, with_violation = 0, in_claims = 0, count = seeds(60);
    for (uint64_t seed = 0; seed < count; seed++) {
        fresh_context();
        Dice dice = {.seed = seed};
        Recipe recipe = {.tape_bits = 5, .widest = 4, .statements = 8, .input_bits = 5};
        recipe.rand = seed % 7 == 0;
        recipe.wild = seed % 4 == 0;
        recipe.claims = recipe.assumes = seed % 3 == 1;
        const char *text = random_program(seed, recipe);
        const CvProgram *program = recipe.claims ? assemble_with_claims(text) : assemble(text);
        CvOptions options = options_for(seed, recipe);
        const char *unbroken = report_after(INT64_MAX, program, options), *resumed = NULL;

        remove("saved");
        options.checkpoint = "saved";
        for (int64_t asks = 2; !resumed; asks++) {
            options.jobs = (CvGiven){true, 1 + roll(&dice, 3)};
            ctx->files_read = (CvMap){0}; // as in a new process
            resumed = report_after(asks, program, options);
            const char *saved = read_text("saved");
            taken_up += !resumed && strstr(saved, "\"rounds_done\"");
            with_violation += !resumed && strstr(saved, "\"round_of_violation\": 0");
            in_claims += !resumed && !strstr(saved, "\"claims_pass\": null");
        }
        cr_assert_str_eq(resumed, unbroken, "seed %lu:\n%s\n%s\n%s", seed, resumed, unbroken, text);
    }
    cr_assert_gt(taken_up, 2 * count);
    cr_assert_gt(with_violation, count / 4);
    cr_assert_gt(in_claims, count / 10);
}

static void ignore_growth(void *data, bool is_last) {
    (void)data;
    (void)is_last;
}

static bool goes_on_until_begun(void *checkpoint, const CvPlan *plan, double done) {
    (void)plan;
    (void)done;
    return ((CvCheckpoint *)checkpoint)->passes[CV_AUDITED_PASS].rounds_done == 0;
}

// A real overrun takes many seconds, so the work that was done before the stop is overstated.
Test(checkpoint, the_default_coverage_keeps_its_work_and_remembers_that_it_overran) {
    const CvProgram *program = assemble(".input x : 2\n.cat t : 2\n.proc main\n"
                                        "add t, x\nsub t, x\nhalt 1\n.end\n");
    CvOptions options = {.all_inputs = true, .proof_work = {true, 1}, .jobs = {true, 1}};
    CvCheckpoint checkpoint = {.grown = ignore_growth};
    CvCovered *covered = &checkpoint.passes[CV_AUDITED_PASS];
    CvCheck check;
    CvFindings stopped, sampled, again;
    cr_assert(cv_read_check_options(ctx, &options, &check) &&
              cv_load_check(ctx, program, &options, &check));
    check.checkpoint = check.progress_data = &checkpoint;
    check.progress = goes_on_until_begun;
    cr_assert(cv_check(ctx, &check, &stopped));
    cr_assert(!covered->is_sample && covered->rounds_done == 1 && covered->work > 0);

    covered->work = 2 * (uint64_t)CV_WORK_OF_SECONDS;
    check.progress = NULL;
    cr_assert(cv_check(ctx, &check, &sampled) && cv_check(ctx, &check, &again));
    cr_assert(covered->is_sample && !checkpoint.misfits);
    cr_assert(sampled.plan.coverage == CV_COVER_SAMPLED && again.plan.coverage == CV_COVER_SAMPLED);
    cr_assert_eq(sampled.tally.tapes - sampled.tally.guided_tapes,
                 4 * (sampled.plan.random_tapes + sampled.plan.extreme_tapes));
    cr_assert_eq(again.tally.tapes, sampled.tally.tapes);
}

// Each life is longer than the last, so even a slow machine comes to the end.
static const char until_done[] =
    "#!/bin/sh\nsignal=$1; shift\n"
    "for life in $(seq 20 17 5000); do\n"
    "    timeout --preserve-status -s $signal ${life}e-3 \"$@\" >report 2>>notes\n"
    "    [ $? -lt 2 ] && ! grep -q interrupted report && exec cat report\n"
    "    echo >>deaths\n"
    "done\n";

Test(checkpoint, a_command_that_is_killed_again_and_again_gives_the_unbroken_report) {
    write_text("until_done", until_done);
    // The first half of its units give no answer, and the answers of the others differ.
    write_text("late.cat",
               "param W; cat a[7] : 1; cat t : W - 7;\n"
               "proc main() { var s : 3; for i in 0 .. 7 { s += a[i]; } t += 1; t -= 1;\n"
               "    if (a[6] == 0) { fail \"early\"; } halt s; }\n");
#ifdef __SANITIZE_ADDRESS__
    int bits = 17;
#else
    int bits = 21;
#endif
    const char *const checks[][2] = {
        {"KILL",
         cv_format(ctx, "--exhaustive -D W=%d -D START=4 programs/examples/lossy.cas", bits)},
        {"TERM", cv_format(ctx, "--samples %d -D W=40 programs/examples/forgetful.cas", 1 << bits)},
        {"INT", cv_format(ctx, "--exhaustive -D W=%d late.cat", bits - 2)},
        {"USR1", cv_format(ctx, "--exhaustive -D W=%d --shard 2/3 programs/examples/product.cas",
                           bits + 2)}};
    for (size_t i = 0; i < CV_COUNT(checks); i++) {
        const char *check = cv_format(ctx, "catcheck --engine interp --json %s", checks[i][1]);
        Shell resumed = expect_exit(0,
                                    "rm -f saved deaths; sh until_done %s %s --checkpoint saved "
                                    "--checkpoint-every 0 2>/dev/null",
                                    checks[i][0], check);
        cr_assert_str_eq(resumed.out, shell("%s", check).out);
        expect_exit(0, "test -s deaths");
    }
}

#define PRODUCT "catcheck --samples 1000 programs/examples/product.cas"

Test(checkpoint, a_signal_saves_the_work_and_says_so) {
    Shell stopped = expect_exit(
        7, "catcheck --exhaustive -D W=38 --engine interp programs/examples/product.cas "
           "--checkpoint saved --checkpoint-every 0 & "
           "until grep -qs '\"rounds_done\": [1-9]' saved; do sleep 0.05; done; kill $!; wait $!");
    ASSERT_CONTAINS(stopped.err, "the same check goes on from 'saved'");
}

Test(checkpoint, a_finished_one_gives_its_report_again_and_runs_nothing) {
    const char *first = expect_exit(0, "touch saved; " PRODUCT " --checkpoint saved").out;
    cr_assert_str_eq(first, expect_exit(0, PRODUCT).out);
    const char *saved = read_text("saved");
    cr_assert_str_eq(json_member(saved, "/checkpoint/audited_pass/rounds_done"),
                     json_member(saved, "/checkpoint/audited_pass/rounds"));
    cr_assert_str_eq(expect_exit(0, PRODUCT " --checkpoint saved -j 3").out, first);
    cr_assert_str_eq(read_text("saved"), saved);
}

static void expect_refused(const char *command, const char *why) {
    expect_exit(0, "cp saved before");
    Shell done = expect_exit(2, "%s --checkpoint saved", command);
    ASSERT_CONTAINS(done.err, why);
    cr_assert_str_eq(done.out, "");
    expect_exit(0, "cmp saved before");
}

Test(checkpoint, that_of_another_check_is_refused_and_left_as_it_is) {
    expect_exit(0, PRODUCT " --checkpoint saved");
    expect_refused(PRODUCT " --seed 5", "the seed is 0 there, and 5 here");
    expect_refused(PRODUCT " --shard 1/2", "the part is 1/1 there, and 1/2 here");
    expect_refused(PRODUCT " --clean 40", "the limit on clean bits");
    expect_refused(PRODUCT " --errors 1", "the limit on errors");
    expect_refused(PRODUCT " --max-steps 4", "the limit on steps");
    expect_refused(PRODUCT " --max-mean-errors 1/2", "rare errors is none there");
    expect_refused(PRODUCT " -D A=5", "the program and its input");
    expect_refused("catcheck --samples 1000 programs/examples/forgetful.cas", "the program and");
    expect_refused("catcheck --samples 999 programs/examples/product.cas", "is 1000 there");
    expect_refused("catcheck --exhaustive programs/examples/product.cas", "is sampled there");
    expect_refused(PRODUCT " --force", "to force it is no there");
}

Test(checkpoint, an_input_that_only_has_more_zeros_is_another_input) {
    write_text("p.cat", "input x[N] : 1; cat t : 4; proc main() { if (N > 2) { t += 1; } }");
    expect_exit(0, "catcheck --exhaustive --input 1 p.cat --checkpoint saved");
    expect_refused("catcheck --exhaustive --input 100 p.cat", "length is 1 there, and 3 here");
}

Test(checkpoint, a_circuit_with_another_promise_is_another_check) {
    const char *adder = "catcheck --exhaustive programs/circuits/adder.qasm --ensure 'b += a'";
    const char *carries = cv_format(ctx, "%s --ensure 'cout ^= a + b > 15'", adder);
    expect_exit(0, "%s --zeroed help --checkpoint saved", carries);
    expect_refused(cv_format(ctx, "%s --zeroed help", adder), "another check");
    expect_refused(cv_format(ctx, "%s --dirty help", carries), "another check");
}

Test(checkpoint, a_damaged_file_or_another_kind_is_refused_and_left_as_it_is) {
    expect_exit(0, PRODUCT " --checkpoint good");
    expect_exit(0, "head -c 300 good >saved");
    expect_refused(PRODUCT, "it is not whole JSON");
    expect_exit(0, "sed 's/\"violating\": 0/\"violating\": 1/' good >saved");
    expect_refused(PRODUCT, "its checksum does not match");
    expect_exit(0, "sed 's/\"rounds_done\"/\"rounds_gone\"/' good >saved");
    expect_refused(PRODUCT, "its checksum does not match");
    expect_exit(0, "sed 's/\"version\": 1/\"version\": 2/' good >saved");
    expect_refused(PRODUCT, "has checkpoint version 2");
    expect_exit(0, PRODUCT " --shard 1/2 >saved");
    expect_refused(PRODUCT, "is not a checkpoint");
    expect_exit(0, "cp programs/examples/product.cas saved");
    expect_refused(PRODUCT, "is damaged, or is no checkpoint");
    expect_refused("catcheck saved", "would destroy a file that is being read");
    expect_refused(PRODUCT " --tape-out saved", "name the same file");
    expect_refused("catcheck --merge good", "--merge runs no tapes");
}

Test(checkpoint, a_place_that_cannot_be_written_is_refused_before_the_work) {
    const char *endless = "catcheck --exhaustive -D W=44 programs/examples/product.cas";
    ASSERT_CONTAINS(expect_exit(2, "%s --checkpoint absent/saved", endless).err, "cannot write");
    ASSERT_CONTAINS(expect_exit(2, "%s --checkpoint .", endless).err, "Is a directory");
    ASSERT_CONTAINS(expect_exit(2, "%s --checkpoint /dev/null", endless).err, "an ordinary file");
    ASSERT_CONTAINS(expect_exit(2, "%s --checkpoint-every 5", endless).err, "needs --checkpoint");
}

// The sample stopped partway, after it had found a counterexample.
Test(checkpoint, version_1_is_taken_up_even_after_an_editor_has_saved_it) {
    const char *check = "catcheck --exhaustive --json $ROOT/tests/samples/version1-checkpoint.cbc";
    const char *unbroken = expect_exit(1, "%s", check).out;
    expect_exit(0, "cp $ROOT/tests/samples/version1-checkpoint.json saved; "
                   "(printf '\\357\\273\\277'; sed 's/, /,\\r\\n\\t/g' saved) >edited");
    const char *sample = read_text("saved");
    cr_assert_str_neq(json_member(sample, "/checkpoint/audited_pass/rounds_done"),
                      json_member(sample, "/checkpoint/audited_pass/rounds"));
    cr_assert_str_eq(expect_exit(1, "%s --checkpoint saved", check).out, unbroken);
    cr_assert_str_eq(expect_exit(1, "%s --checkpoint edited", check).out, unbroken);
}
