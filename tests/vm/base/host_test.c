// Files in memory, and the library with no host.
#include <errno.h>

#include "api/open.h"
#include "api/read/json_data.h"
#include "api/system/system.h"
#include "check/prove/solver.h"
#include "tests/support/machine.h"
#include "vm/base/file.h"

static const CvFileLimit eight_bytes = {8, "8 bytes"};

static void without_host(void) {
    ctx->host = NULL;
}

TestSuite(host, .init = without_host, .fini = fresh_context);

static void hold(const char *path, const char *text) {
    CvMemoryFile file = {(CvMemoryFile *)ctx->memory_files, path, text, strlen(text)};
    ctx->memory_files = cv_copy(ctx, &file, 1, sizeof file);
}

static void expect_report(const char *part) {
    const char *said = diagnostics();
    cr_expect(strstr(said, part), "no \"%s\" in: %s", part, said);
}

Test(host, a_memory_file_is_found_under_every_spelling_and_no_other) {
    hold("./a//b.cas", "");
    hold("../up.cas", "");
    const char *same[] = {"a/b.cas", "a/./b.cas", "x/y/../../a/b.cas", "a/../a/b.cas",
                          "x/../../up.cas"};
    const char *other[] = {"",          "a",      "b.cas",  "/a/b.cas",   "../a/b.cas",
                           "x/a/b.cas", "a/b.ca", "up.cas", "a/.../b.cas"};
    CvFileStatus status;
    for (size_t i = 0; i < CV_COUNT(same); i++)
        cr_expect(cv_find_file(ctx, same[i], &status), "%s", same[i]);
    for (size_t i = 0; i < CV_COUNT(other); i++)
        cr_expect_not(cv_find_file(ctx, other[i], &status), "%s", other[i]);
}

Test(host, memory_files_are_included_once_from_beside_and_from_folders) {
    hold("main.cas", ".include \"b.cas\"\n.include \"./b.cas\"\n.include \"a/../b.cas\"\n"
                     ".include \"c.cas\"\n.include \"lib/c.cas\"\n.proc main\nhalt 0\n.end\n");
    hold("b.cas", ".const B = 1\n.include \"main.cas\"\n");
    hold("lib/c.cas", ".const D = B\n.include \"../b.cas\"\n");
    CvFolders folders = {0};
    CV_PUSH(ctx, folders, "lib/");
    cr_expect(cv_open_program(ctx, "main.cas", folders), "%s", diagnostics());
    cr_expect(cv_was_read(ctx, "./lib/c.cas"));
    cr_expect_not(cv_open_program(ctx, "main.cas", (CvFolders){0}));
    expect_report("'c.cas' is not beside this file");
}

Test(host, a_memory_file_hides_the_hosts_and_has_the_same_limit) {
    ctx->host = &cv_system_host;
    hold("Makefile", "a\r\nb");
    hold("long", "123456789");
    cr_expect_str_eq(cv_read_source(ctx, "./Makefile", eight_bytes, CV_NOWHERE)->text, "a\nb");
    cr_expect_not(cv_read_source(ctx, "long", eight_bytes, CV_NOWHERE));
    expect_report("'long' is past the limit of 8 bytes");
    CvBits bits;
    cr_assert(cv_read_bits(ctx, "long", 12, &bits));
    cr_expect(bits.length == 12 && bits.words[0] == 0x231);
}

Test(host, with_none_there_are_no_other_files_and_no_json) {
    cr_expect_not(cv_read_source(ctx, "Makefile", eight_bytes, CV_NOWHERE));
    expect_report("cannot read 'Makefile': only the files that were given in memory");
    cr_expect_not(cv_read_standard_input(ctx, eight_bytes));
    expect_report("cannot read standard input");
    cr_expect_not(cv_read_json_data(ctx, cv_source_new(ctx, "a.json", "{}", 2), &(CvDataset){0}));
    expect_report("cannot read 'a.json': there is no JSON reader here");
}

Test(host, with_none_auto_interprets_and_native_is_refused) {
    CvLoadRequest request = {.tape_length = {true, 8}};
    CvBits input;
    const CvImage *image =
        cv_load(ctx, try_assemble(".proc main\n    halt 0\n.end\n"), &request, &input);
    cr_assert(image, "%s", diagnostics());
    Loaded loaded = {.image = image, .input = input};
    cr_expect_eq(
        run_with(cv_engine_new(ctx, image, CV_ENGINE_AUTO, false), loaded, (RunSetup){0}).steps, 1);
    cr_expect_not(cv_engine_new(ctx, image, CV_ENGINE_NATIVE, false));
    expect_report("the native engine needs a C compiler, and none can be run here");
}

Test(host, with_none_the_solver_is_given_up) {
    CvCancel cancel = {0};
    CvSolver solver = cv_solver_for(NULL, "z3", 1000);
    cr_expect_str_eq(cv_run_solver(ctx, &solver, (CvText){.ctx = ctx}, &cancel), "");
    cr_expect(solver.error == ENOSYS && !cv_solver_is_ready(&solver));
}
