// The C interface with no host: no files, threads or processes. The commands read the same files
// from disk, and must print the same reports.
#include "tests/support/handle.h"

TestSuite(isolated, .timeout = 120, .init = start_isolated_handle, .fini = finish_handle);

static void copy_in(const char *path) {
    add_in_memory(path, read_text(path));
}

static void open_copy(const char *path) {
    copy_in(path);
    MUST(catvm_open(vm, path));
}

static void reports_like(int status, const char *command) {
    cr_assert_str_eq(report_as(CATVM_TEXT), expect_exit(status, "%s", command).out);
    cr_assert_str_eq(report_as(CATVM_JSON), expect_exit(status, "%s --json", command).out);
}

#define REACH "programs/gallery/reach.cat"
#define ROADS "programs/gallery/samples/roads.txt"
#define LOSSY "programs/examples/lossy_count.cas"

Test(isolated, runs_bounds_and_proves_as_the_commands_do) {
    copy_in(ROADS);
    open_copy(REACH);
    MUST(catvm_set_option(vm, "graph", ROADS) && catvm_set_option(vm, "define", "T=3"));
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    reports_like(0, "catvm " REACH " --graph " ROADS " -D T=3 --report page.html");
    cr_assert_str_eq(report_as(CATVM_HTML), read_text("page.html"));

    uint64_t peak = figure_of(CATVM_PEAK_CLEAN);
    MUST(catvm_bound(vm));
    reports_like(0, "catvm --bound " REACH " --graph " ROADS " -D T=3");
    cr_assert_geq(figure_of(CATVM_BOUND), peak);

    MUST(catvm_set_option(vm, "prove", ""));
    cr_assert_eq(catvm_check(vm), CATVM_HOLDS);
    reports_like(0, "catcheck --prove " REACH " --graph " ROADS " -D T=3");
    cr_assert_eq(figure_of(CATVM_PEAK_CLEAN), peak);
}

Test(isolated, finds_a_counterexample_and_its_blame) {
    open_copy("programs/examples/forgetful.cas");
    cr_assert_eq(catvm_run(vm), CATVM_NOT_RESTORED);
    reports_like(1, "catvm programs/examples/forgetful.cas");
    MUST(catvm_set_option(vm, "samples", "50"));
    cr_assert_eq(catvm_check(vm), CATVM_VIOLATED);
    reports_like(1, "catcheck --samples 50 programs/examples/forgetful.cas");
}

// Wraps, and compares the report and the new program's bytes. The new handle takes the old's place.
static void wrap_like(const char *construction, const char *arguments) {
    Catvm *wrapped = catvm_wrap(vm, construction);
    MUST(wrapped);
    reports_like(0, cv_format(ctx, "catwrap %s %s -o wrapped.cbc", construction, arguments));
    catvm_free(vm);
    vm = wrapped;
    size_t size;
    const void *bytes = catvm_save(vm, CATVM_BYTECODE, &size);
    cr_assert_eq(size, strtoul(shell("wc -c <wrapped.cbc").out, NULL, 10));
    cr_assert_arr_eq(bytes, read_text("wrapped.cbc"), size);
}

Test(isolated, wraps_and_checks_what_it_has_wrapped) {
    open_copy(LOSSY);
    MUST(catvm_set_option(vm, "cat", "12"));
    wrap_like("bch", LOSSY " --cat 12");
    MUST(catvm_set_option(vm, "cat", "12") && catvm_set_option(vm, "exhaustive", ""));
    cr_assert_eq(catvm_check(vm), CATVM_HOLDS);
    reports_like(0, "catcheck wrapped.cbc --cat 12 --exhaustive");
    cr_assert_eq(figure_of(CATVM_TAPE_ERRORS), 0);

    open_copy("programs/examples/sieve.cas");
    MUST(catvm_set_option(vm, "blocks", "2") && catvm_set_option(vm, "block-bits", "6"));
    wrap_like("chessboard", "programs/examples/sieve.cas --blocks 2 --block-bits 6");
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    reports_like(0, "catvm wrapped.cbc");

    open_copy("programs/examples/lossy_sixteen.cas");
    wrap_like("tour", "programs/examples/lossy_sixteen.cas");
    REFUSED(catvm_wrap(vm, "bhc"), "bch");
}

Test(isolated, sees_only_the_files_that_it_is_given) {
    REFUSED(catvm_open(vm, REACH), REACH);
    const char *text = "include \"twice.cat\";\nproc main() { halt twice(21); }\n";
    add_in_memory("lib/twice.cat", "proc twice(x : 8) -> 8 { return 2 * x; }\n");
    REFUSED(catvm_open_text(vm, "main.cat", text, strlen(text)), "twice.cat");
    MUST(catvm_add_folder(vm, "lib"));
    open_in_memory("main.cat", text);
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    cr_assert_eq(figure_of(CATVM_RESULT), 42);

    const char *listing = cv_format(ctx, "%s", (const char *)catvm_save(vm, CATVM_ASSEMBLY, NULL));
    MUST(catvm_add_file(vm, "lib/twice.cat", NULL, 0));
    REFUSED(catvm_open_text(vm, "main.cat", text, strlen(text)), "twice.cat");
    open_in_memory("listing.cas", listing);
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    cr_assert_eq(figure_of(CATVM_RESULT), 42);
}

Test(isolated, gives_each_diagnostic_its_place) {
    const char *text = "// \xC3\xA9\nproc main() { /* \xC3\xA9 */ halt nothing; }\n";
    cr_assert_not(catvm_open_text(vm, "bad.cat", text, strlen(text)));
    const CatvmDiagnostic *error = catvm_diagnostic(vm, 0);
    cr_assert(error && error->severity == CATVM_SEVERITY_ERROR && !catvm_diagnostic(vm, 1));
    cr_assert_str_eq(error->file, "bad.cat");
    cr_assert(error->line == 2 && error->column == 28 && error->length == 7);
    ASSERT_CONTAINS(error->message, "'nothing'");

    open_in_memory("fine.cat", "proc main() { }");
    cr_assert_null(catvm_diagnostic(vm, 0));
    REFUSED(catvm_set_option(vm, "max-step", "1"), "did you mean 'max-steps'");
    REFUSED(catvm_set_option(vm, "max-steps", "many"), "whole number");
    cr_assert_null(catvm_diagnostic(vm, 0)->file);
    REFUSED(catvm_report(vm, CATVM_TEXT), "there is no report");
}

Test(isolated, tells_a_missing_figure_from_zero) {
    cr_assert_eq(catvm_interface(), CATVM_INTERFACE);
    cr_assert_str_eq(cv_format(ctx, "catvm %s\n", catvm_version()), shell("catvm --version").out);
    open_in_memory("p.cat", "param D = 1; proc main() { var x : 1 = D; halt 0 / x; }");
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    cr_assert_eq(figure_of(CATVM_RESULT), 0);
    cr_assert_not(catvm_get_figure(vm, CATVM_BOUND, NULL));
    cr_assert_not(catvm_get_figure(vm, (CatvmFigure)1000, NULL));
    MUST(catvm_set_param(vm, "D", 0));
    cr_assert_eq(catvm_run(vm), CATVM_FAULT);
    cr_assert_not(catvm_get_figure(vm, CATVM_RESULT, NULL));
}

typedef struct {
    CatvmStage stage;
    unsigned calls_left;
    bool by_return; // or by catvm_interrupt
} Patience;

static bool wait_a_little(void *data, const CatvmProgress *progress) {
    Patience *patience = data;
    cr_assert_eq(progress->stage, patience->stage);
    if (patience->calls_left && --patience->calls_left)
        return true;
    if (!patience->by_return)
        catvm_interrupt(vm);
    return !patience->by_return;
}

Test(isolated, reports_progress_and_can_be_interrupted) {
    open_in_memory("endless.cat", "cat t : 8; proc main() { while (1) { t += 1; } }");
    for (int by_return = 0; by_return < 2; by_return++) {
        Patience patience = {CATVM_RUNNING, 3, by_return};
        catvm_on_progress(vm, wait_a_little, &patience);
        cr_assert_eq(catvm_run(vm), CATVM_INTERRUPTED);
        cr_assert_gt(figure_of(CATVM_STEPS), 0);
        cr_assert_str_eq(json_member(report_as(CATVM_JSON), "/status"), "interrupted");

        patience = (Patience){CATVM_CHECKING, 3, by_return};
        cr_assert_eq(catvm_check(vm), CATVM_UNKNOWN);
        ASSERT_CONTAINS(report_as(CATVM_TEXT), "interrupted");
    }
    catvm_on_progress(vm, NULL, NULL);
    MUST(catvm_set(vm, CATVM_SET_MAX_STEPS, 100000));
    cr_assert_eq(catvm_run(vm), CATVM_STEP_LIMIT, "an interruption outlived its operation");
}

// A file on disk shows whether it is read again.
Test(reloading, happens_only_when_the_sizes_or_the_input_change, .init = start_handle,
     .fini = finish_handle) {
    open_in_memory("p.cat", "input a : 8; cat t : 8; proc main() { out t; halt a; }");
    write_text("d.json", "{\"a\": 5, \"unused\": 1}");
    MUST(catvm_set_option(vm, "data", "d.json") && catvm_run(vm) == CATVM_OK);
    write_text("d.json", "{\"a\": 6}");
    MUST(catvm_set_option(vm, "tape", "ones") && catvm_set(vm, CATVM_SET_SEED, 3));
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    cr_assert_eq(figure_of(CATVM_RESULT), 5);
    cr_assert_eq(*catvm_output(vm, NULL), 255);
    ASSERT_CONTAINS(catvm_message(vm), "unused");

    MUST(catvm_set_option(vm, "data", "d.json") && catvm_run(vm) == CATVM_OK);
    cr_assert_eq(figure_of(CATVM_RESULT), 6);
    MUST(catvm_set_option(vm, "data", NULL));
    for (uint8_t a = 7; a < 10; a++) {
        MUST(catvm_set_bits(vm, CATVM_BITS_INPUT, &a, 8) && catvm_run(vm) == CATVM_OK);
        cr_assert_eq(figure_of(CATVM_RESULT), a);
    }
}
