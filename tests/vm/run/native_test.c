// Generated code against the reference engine, and the cache and compiler round it.
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

#include "api/system/build.h"
#include "api/system/cache.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "tests/support/shell.h"

TestSuite(native, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 3000);

// Each program is a run of the C compiler. NATIVE_PROGRAMS=3000 asks for more than there is usually
// time for.
static uint64_t programs(uint64_t usual) {
    const char *asked = getenv("NATIVE_PROGRAMS");
    return asked ? strtoull(asked, NULL, 10) : seeds(usual);
}

static Outcome compare(CvEngine *engine, Loaded loaded, RunSetup setup, const char *text) {
    Outcome found = run_with(engine, loaded, setup);
    setup.engine = CV_ENGINE_REFERENCE;
    const char *expected = run_loaded(loaded, setup).summary;
    if (strcmp(found.summary, expected) != 0)
        cr_assert_fail("seed %lu, limit %lu, slice %lu\nreference: %s\nnative:    %s\n%s",
                       setup.seed, setup.max_steps, setup.slice, expected, found.summary, text);
    return found;
}

static CvEngine *native_engine(Loaded loaded, bool checking) {
    CvEngine *engine = cv_engine_new(ctx, loaded.image, CV_ENGINE_NATIVE, checking);
    if (!engine)
        cr_assert_fail("%s", diagnostics());
    return engine;
}

// Main goes round again in place of its last `halt`, so that slices and limits fall inside loops.
static const char *repeated(const char *text) {
    const char *start = strstr(text, ".proc main\n") + strlen(".proc main\n");
    const char *halt = strstr(text, ".end\n");
    while (strncmp(halt, "    halt", strlen("    halt")) != 0)
        halt--;
    return cv_format(ctx, "%.*salloc again : 5\ntop:\n%.*sloop again, 30, top\n%s",
                     (int)(start - text), text, (int)(halt - start), start, halt);
}

static Loaded load_random(uint64_t seed, bool small, const char **text) {
    Dice dice = {~seed};
    bool wide = seed % 2 && !small;
    Recipe recipe = {.tape_bits = wide ? 2000 : 8,
                     .widest = wide ? 64 : 4,
                     .statements = 8 + seed % 25,
                     .procs = seed % 5 % 4,
                     .recursion = seed % 3 == 0,
                     .rand = !small,
                     .guess = !small,
                     .wild = seed % 7 > 3};
    *text = repeated(random_program(seed, recipe));
    CvLoadRequest request = random_request(seed, recipe);
    request.clean_limit.known = roll(&dice, 8) == 0;
    request.clean_limit.value = roll(&dice, recipe.widest * 6);
    request.allowed_errors = (CvGiven){true, 8};
    CvProgram *program = assemble(*text);
    program->varies = true;
    return load_with(program, request);
}

static void agree_on_random_programs(uint64_t first_seed, uint64_t count) {
    uint64_t steps = 0, native_steps = 0;
    for (uint64_t seed = first_seed; seed < first_seed + count; seed++) {
        const char *text;
        Dice dice = {seed};
        Loaded loaded = load_random(seed, false, &text);
        CvEngine *engine = native_engine(loaded, false);
        for (uint64_t run = 0; run < 12; run++) {
            RunSetup setup = {.tape = random_tape(seed + run),
                              .seed = seed,
                              .max_steps = run % 3 ? 1 + roll(&dice, 2000) : 8000,
                              .witness = run == 4 ? "0110101" : NULL};
            setup.slice = run % 2 ? 1 + roll(&dice, 900) : 0;
            Outcome outcome = compare(engine, loaded, setup, text);
            steps += outcome.steps;
            native_steps += outcome.native_steps;
        }
        cv_engine_free(engine);
        fresh_context();
    }
    cr_assert_gt(native_steps, steps / 2, "%lu of %lu", native_steps, steps);
}

Test(native, agrees_on_random_programs) {
    agree_on_random_programs(0, programs(40) / 2);
}

Test(native, agrees_on_more_random_programs) {
    agree_on_random_programs(1000000, programs(40) / 2);
}

// The optimiser takes most of the compiler's time, and a slip in generated code shows without it.
static void agree_without_the_optimiser(uint64_t first_seed, uint64_t count) {
    write_text("quick-cc", "#!/bin/sh\nexec $REAL_CC \"$@\" -O0\n");
    expect_exit(0, "chmod +x quick-cc");
    const char *chosen = getenv("CC");
    setenv("REAL_CC", chosen ? chosen : "cc", 1);
    setenv("CC", "./quick-cc", 1);
    agree_on_random_programs(first_seed, count);
}

Test(native, agrees_on_unoptimised_random_programs) {
    agree_without_the_optimiser(2000000, seeds(130));
}

Test(native, agrees_on_more_unoptimised_random_programs) {
    agree_without_the_optimiser(3000000, seeds(130));
}

Test(native, gives_the_checker_the_same_findings) {
    for (uint64_t seed = 0; seed < programs(40) / 10; seed++) {
        const char *text;
        CvCheck check = check_of(load_random(seed, true, &text));
        check.max_steps = 20000;
        check.engine = CV_ENGINE_INTERP;
        CvFindings expected = run_check(check);
        check.engine = CV_ENGINE_NATIVE;
        CvFindings found = run_check(check);
        cr_assert_str_eq(verdict_of(&found), verdict_of(&expected), "seed %lu", seed);
        cr_assert(found.tally.errors == expected.tally.errors &&
                      found.tally.peak == expected.tally.peak &&
                      found.tally.steps == expected.tally.steps &&
                      found.tally.tapes == expected.tally.tapes,
                  "seed %lu", seed);
        fresh_context();
    }
}

// One program has them all, and the tape says which loop runs and where its counter starts.
static const char *loops_with_linear_indices(Dice *dice, int count) {
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".cat which : 8\n.cat start : 7\n.cat t[100] : 1\n.cat u[180] : 5\n"
                   ".proc main\nalloc i : 7\nalloc sum : 20\nmov i, start\n");
    for (int k = 0; k < count; k++) {
        int factor = (int)roll(dice, 7) - 3, offset = (int)roll(dice, 40) - 20;
        int shift = (int)roll(dice, 9) - 4, rounds = 64 + (int)roll(dice, 65);
        offset += factor < 0 ? 180 : 0;
        cv_printf(&text,
                  "jne which, %d, past%d\nloop%d: jz t[i + %d], skip%d\nxor sum, i\n"
                  "skip%d: add u[%d + %d * i], sum\nloop i, %d, loop%d\npast%d:\n",
                  k, k, k, shift, k, k, offset, factor, rounds, k, k);
    }
    cv_puts(&text, "halt sum\n.end\n");
    return text.data;
}

Test(native, a_loop_that_checks_its_indices_ahead_faults_at_the_same_round) {
    enum { LOOPS = 24 };
    Dice dice = {0};
    const char *text = loops_with_linear_indices(&dice, LOOPS);
    Loaded loaded = load(assemble(text), "", NULL);
    CvEngine *engine = native_engine(loaded, false);
    uint64_t steps = 0, native_steps = 0, faults = 0, runs = 40 * LOOPS;
    for (uint64_t run = 0; run < runs; run++) {
        CvFill tape = {CV_FILL_GIVEN, .given = cv_bits_new(ctx, loaded.image->tape_length)};
        cv_fill_into(&(CvFill){CV_FILL_RANDOM, run}, tape.given);
        cv_field_set(tape.given.words, 0, 8, run % LOOPS);
        cv_field_set(tape.given.words, 8, 7, roll(&dice, run % 5 ? 24 : 128));
        Outcome outcome = compare(engine, loaded, (RunSetup){.tape = tape, .seed = run}, text);
        steps += outcome.steps;
        native_steps += outcome.native_steps;
        faults += outcome.status != CV_OK && outcome.status != CV_NOT_RESTORED;
    }
    cv_engine_free(engine);
    cr_assert(faults > runs / 4 && faults < runs, "%lu", faults);
    cr_assert_gt(native_steps, steps / 2);
}

// The loop faults before its last round, so only rounds that were checked ahead come to its `loop`.
Test(native, such_a_loop_is_visited_to_its_end) {
    Loaded loaded = load(assemble(".cat t[70] : 1\n.proc main\nalloc i : 7\n"
                                  "next: xor t[i], 1\nloop i, 100, next\naccept\n.end\n"),
                         "", NULL);
    const bool counted[] = {false, true, true, true};
    CvEngine *engine =
        cv_counting_engine_new(ctx, loaded.image, CV_ENGINE_NATIVE, (CvCounted){counted});
    uint64_t visits[CV_COUNT(counted)] = {0};
    CvState state;
    cv_state_init(&state, loaded.image, loaded.input);
    state.visits = visits;
    cv_run(engine, &state, UINT64_MAX);
    cr_assert(state.end == CV_PAST_TAPE && state.unpacked.native_steps == state.steps);
    cr_assert(visits[1] && visits[2] && !visits[3]);
    cv_state_free(&state);
    cv_engine_free(engine);
}

Test(native, suspends_and_resumes_deep_and_wide_recursion) {
    const char *text = case_text("native/suspends_and_resumes_deep_and_wide_recursion.cas");
    Loaded loaded = load(assemble(text), "", NULL);
    CvEngine *engine = native_engine(loaded, false);
    for (uint64_t slice = 0; slice < 40000; slice = slice * 2 + 77)
        compare(engine, loaded,
                (RunSetup){.slice = slice, .max_steps = slice % 3 ? 0 : 100000 + slice * 3}, text);
    // Each slice tries native code afresh, however little the last try gained.
    Outcome whole = compare(engine, loaded, (RunSetup){.slice = 2000}, text);
    cr_assert_gt(whole.native_steps, whole.steps / 3, "%lu of %lu", whole.native_steps,
                 whole.steps);
    cv_engine_free(engine);
}

Test(native, stops_anywhere_within_a_recursion) {
    const char *text = case_text("native/stops_within_a_recursion.cas");
    // The peak is too low for most frames, then for the deepest, then for none.
    static const char *const peaks[] = {"PEAK=60", "PEAK=5500", "PEAK=5000000"};
    for (size_t i = 0; i < CV_COUNT(peaks); i++) {
        Loaded loaded = load(assemble(text), peaks[i], NULL);
        CvEngine *engine = native_engine(loaded, false);
        uint64_t steps = 0, native_steps = 0;
        for (uint64_t run = 0; run < (i < 2 ? 700 : 32); run++) {
            RunSetup setup = {.tape = tape_of(cv_splitmix(0, run) << 3 | run % 8),
                              .seed = run,
                              .max_steps = run < 32 ? 0 : run,
                              .witness = "0110101"};
            Outcome outcome = compare(engine, loaded, setup, text);
            steps += outcome.steps;
            native_steps += outcome.native_steps;
        }
        cr_assert_gt(native_steps, steps / 10, "%s", peaks[i]);
        cv_engine_free(engine);
    }
}

Test(native, stops_at_every_step_of_calls_in_a_row) {
    const char *text = case_text("native/calls_in_a_row.cas");
    Loaded loaded = load(assemble(text), "", NULL);
    CvEngine *engine = native_engine(loaded, false);
    Outcome whole = compare(engine, loaded, (RunSetup){0}, text);
    cr_assert_eq(whole.native_steps, whole.steps);
    for (uint64_t steps = 1; steps <= whole.steps; steps++) {
        compare(engine, loaded, (RunSetup){.max_steps = steps}, text);
        compare(engine, loaded, (RunSetup){.slice = steps}, text);
    }
    cv_engine_free(engine);
}

// Slices end all over these, so most visits start inside a procedure and must return from it.
Test(native, stays_native_across_returns) {
    const char *text = case_text("native/stays_native_across_returns.cas");
    Loaded loaded = load(assemble(text), "", NULL);
    CvEngine *engine = native_engine(loaded, false);
    for (uint64_t slice = 5000; slice < 5020; slice++) {
        Outcome found = compare(engine, loaded, (RunSetup){.slice = slice}, text);
        cr_assert_gt(found.native_steps, found.steps / 10 * 9, "slice %lu", slice);
    }
    cv_engine_free(engine);
}

// The random programs' loops are too short to be unrolled. The last of these faults on some tapes.
Test(native, counts_each_step_of_an_unrolled_loop) {
    const char *text = case_text("native/counts_each_step_of_an_unrolled_loop.cas");
    Loaded loaded = load(assemble(text), "", NULL);
    CvEngine *engine = native_engine(loaded, true);
    CvEngine *spreading = native_engine(loaded, false);
    for (uint64_t limit = 1; limit < 1200; limit++) {
        RunSetup setup = {.tape = random_tape(limit), .max_steps = limit};
        compare(engine, loaded, setup, text);
        compare(spreading, loaded, setup, text);
    }
    cv_engine_free(engine);
    cv_engine_free(spreading);
}

static const char counting[] = "native/counting.cas";

Test(native, auto_switches_in_the_middle_of_a_loop) {
    Loaded loaded = load(assemble(case_text(counting)), "", NULL);
    cv_engine_free(native_engine(loaded, false)); // fills the cache, so that nothing is timed
    Outcome found = run_loaded(loaded, (RunSetup){.tape = tape_of(12345)});
    cr_assert(found.native_steps > 0 && found.native_steps < found.steps);
    cr_assert_str_eq(found.summary,
                     run_loaded(loaded, (RunSetup){CV_ENGINE_INTERP, tape_of(12345)}).summary);
}

#define NATIVE "catvm --engine native programs/examples/reach.cas"

Test(native, without_a_compiler_auto_goes_on_and_native_says_why) {
    write_text("p.cas", case_text(counting));
    Shell quiet = expect_exit(0, "CC=no-such-cc catvm p.cas");
    cr_assert_str_empty(quiet.err);
    ASSERT_CONTAINS(expect_exit(2, "CC=no-such-cc " NATIVE).err, "cannot run 'no-such-cc'");
    ASSERT_CONTAINS(expect_exit(2, "CC='cc -no-such-flag' " NATIVE).err, "no-such-flag");
    expect_exit(2, "CC=false catcheck --engine native programs/examples/product.cas --all-inputs");
    expect_exit(0, "test -z \"$(ls .cache/catvm)\"");
}

// This compiler never finishes. It makes a temporary file, and holds `pipe` open while it lives.
#define STUCK_RUN                                                                       \
    "chmod +x stuck; mkfifo pipe; mkdir tmp; TMPDIR=$PWD/tmp CC=./stuck catvm p.cas & " \
    "exec 3< pipe; "

static void write_stuck_run(void) {
    write_text("p.cas", case_text("native/write_stuck_run.cas"));
    write_text("stuck", "#!/bin/sh\ntouch \"$TMPDIR/object\"\nsleep 60 > pipe &\nwait\n");
}

Test(native, a_compiler_does_not_outlive_a_killed_run) {
    write_stuck_run();
    expect_exit(0, STUCK_RUN "kill -KILL $!; timeout 20 cat <&3 && rmdir tmp");
}

Test(native, a_run_that_ends_while_compiling_leaves_nothing) {
    write_stuck_run();
    expect_exit(0, STUCK_RUN "kill -INT $!; wait; timeout 20 cat <&3 && rmdir tmp .cache/catvm");
}

Test(native, a_signal_ends_the_wait_for_a_compiler_and_leaves_nothing) {
    write_stuck_run();
    expect_exit(0, "chmod +x stuck; mkfifo pipe; mkdir tmp");
    static const char *const commands[] = {"catvm", "catcheck"}, *const names[] = {"TERM", "HUP"};
    for (size_t i = 0; i < CV_COUNT(commands) * CV_COUNT(names); i++)
        expect_exit(
            0,
            "TMPDIR=$PWD/tmp CC=./stuck env --default-signal %s --engine native p.cas & "
            "exec 3< pipe; kill -%s $!; timeout 20 cat <&3 && { wait $!; test $? = %d; } && "
            "test -z \"$(find tmp .cache/catvm -mindepth 1)\"",
            commands[i / 2], names[i % 2], i / 2 ? 7 : 130);
}

Test(native, compiles_in_a_process_that_ignores_its_children) {
    Loaded loaded = load(assemble(case_text(counting)), "", NULL);
    signal(SIGCHLD, SIG_IGN);
    CvEngine *engine = native_engine(loaded, false);
    signal(SIGCHLD, SIG_DFL);
    cr_assert_gt(
        compare(engine, loaded, (RunSetup){.max_steps = 9999}, case_text(counting)).native_steps,
        0);
    cv_engine_free(engine);
    expect_exit(0, "env --ignore-signal=CHLD " NATIVE " && ls .cache/catvm/*.so");
    ASSERT_CONTAINS(expect_exit(2, "CC=false env --ignore-signal=CHLD " NATIVE).err, "failed");
}

static bool is_cached_for(const char *processor, bool compile) {
    CvBuild build;
    cv_build_open(&build, ctx, "void cv_enter(void *visit) {}\n", false, processor);
    bool cached = build.entry != NULL;
    if (compile)
        cv_build_now(&build);
    cv_build_close(&build);
    return cached;
}

Test(native, an_entry_serves_only_the_processor_that_it_was_made_on) {
    cr_assert(!is_cached_for("newer", true));
    cr_assert(is_cached_for("newer", false));
    cr_assert(!is_cached_for("older", false));
    expect_exit(0, NATIVE " && grep -qF '%s' .cache/catvm/*", cv_processor_name(ctx));
}

// Mounting takes root, so a dlopen that refuses the cache stands in for `noexec`.
Test(native, a_cache_that_runs_no_code_still_saves_compiling) {
    write_text("noexec.c",
               "#define _GNU_SOURCE\n#include <dlfcn.h>\n#include <string.h>\n"
               "void *dlopen(const char *path, int mode) {\n"
               "void *(*real)(const char *, int) = dlsym(RTLD_NEXT, \"dlopen\");\n"
               "return real(strstr(path, \".cache\") ? \"/dev/null\" : path, mode); }\n");
    write_text("spy", "#!/bin/sh\necho >> compiled\nexec cc \"$@\"\n");
    expect_exit(0, "chmod +x spy; mkdir tmp; cc -shared -fPIC noexec.c -o noexec.so -ldl");
    for (int run = 0; run < 2; run++)
        expect_exit(0, "ASAN_OPTIONS=verify_asan_link_order=0 LD_PRELOAD=$PWD/noexec.so "
                       "TMPDIR=$PWD/tmp CC=./spy " NATIVE);
    cr_assert_str_eq(expect_exit(0, "rmdir tmp && wc -l < compiled").out, "1\n");
}

typedef struct {
    CvEngine *engine;
    CvState state;
} Run;

static void *run_to_the_end(void *data) {
    Run *run = data;
    cv_run(run->engine, &run->state, UINT64_MAX);
    return NULL;
}

// A frame here is about a kilobyte, and the stack is musl's default.
Test(native, deep_recursion_fits_the_stack_of_a_small_thread) {
    enum { REGISTERS = 120, STACK_BYTES = 128 << 10 };
    CvText text = {.ctx = ctx};
    cv_puts(&text, ".proc main\nalloc sum : 64\ncall down, 1500 -> sum\nhalt sum\n.end\n"
                   ".proc down n : 12\njnz n, more\nret 1\nmore: alloc x : 64\n");
    for (int i = 0; i < REGISTERS; i++)
        cv_printf(&text, "alloc r%d : 64\nmac x, x, n\nadd x, %d\nmov r%d, x\n", i, i, i);
    cv_puts(&text, "sub n, 1\ncall down, n -> x\n");
    for (int i = 0; i < REGISTERS; i++)
        cv_printf(&text, "mac x, x, r%d\n", i);
    cv_puts(&text, "ret x\n.end\n");
    Loaded loaded = load(assemble(text.data), "", NULL);
    Run run = {.engine = native_engine(loaded, false)};
    cv_state_init(&run.state, loaded.image, loaded.input);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    cr_assert_eq(pthread_attr_setstacksize(&attributes, STACK_BYTES), 0);
    cr_assert_eq(pthread_create(&thread, &attributes, run_to_the_end, &run), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    Outcome expected = run_loaded(loaded, (RunSetup){.engine = CV_ENGINE_INTERP});
    cr_assert(run.state.end == CV_HALTED && run.state.result == expected.result &&
              run.state.steps == expected.steps);
    cr_assert_gt(run.state.unpacked.native_steps, expected.steps / 4);
    cv_state_free(&run.state);
    cv_engine_free(run.engine);
}

Test(native, no_user_text_reaches_the_compiler) {
    write_text("spy", "#!/bin/sh\necho \"$@\" >> seen\nfor a; do case $a in *.c) cat \"$a\" >> "
                      "seen;; esac; done\n"
                      "exec cc \"$@\"\n");
    write_text("marked $(file).cas", case_text("native/no_user_text_reaches_the_compiler.cas"));
    expect_exit(0, "chmod +x spy && CC=./spy catvm --engine native marked*.cas");
    expect_exit(0, "grep -q cv_enter seen && ! grep marked seen");
}

Test(native, the_cache_is_private_and_survives_damage_and_company) {
    write_text("spy", "#!/bin/sh\necho >> compiled\nexec cc \"$@\"\n");
    const char *run = "CC=./spy " NATIVE " > /dev/null && wc -l < compiled";
    expect_exit(0, "chmod +x spy; export CC=./spy; " NATIVE " & a=$!; " NATIVE
                   " && wait $a && rm compiled");
    cr_assert_str_eq(expect_exit(0, "stat -c %%a .cache/catvm .cache/catvm/*").out, "700\n700\n");
    cr_assert_str_eq(expect_exit(0, "touch compiled; %s", run).out, "0\n");
    cr_assert_str_eq(expect_exit(0, "truncate -s 9000 .cache/catvm/*; %s", run).out, "1\n");
    cr_assert_str_eq(
        expect_exit(0, "printf x | dd of=$(ls .cache/catvm/*) bs=1 seek=4500 conv=notrunc; %s", run)
            .out,
        "2\n");
    cr_assert_str_eq(expect_exit(0, "%s", run).out, "2\n");
    cr_assert_str_eq(expect_exit(0, "chmod 777 .cache/catvm; %s", run).out, "3\n");
    cr_assert_str_eq(expect_exit(0, "unset XDG_CACHE_HOME; export HOME=/dev/null; %s", run).out,
                     "4\n");
}

Test(native, the_cache_drops_what_is_oldest) {
    expect_exit(
        0, "mkdir -m 700 -p .cache/catvm && cd .cache/catvm && truncate -s 40M old.so new.so && "
           "mkdir catvm-work-left && touch catvm-work-left/log && "
           "touch -d '3 days ago' old.so catvm-work-left");
    expect_exit(0, NATIVE
                " && cd .cache/catvm && test -e new.so -a ! -e old.so -a ! -e catvm-work-left");
}
