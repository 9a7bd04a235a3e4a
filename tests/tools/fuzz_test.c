// The fuzzer's targets, on the inputs that once broke them and on the project's own files.
#include <glob.h>

#include "asm/include.h"
#include "tests/support/machine.h"
#include "tools/dev/fuzz/targets.h"

TestSuite(fuzz, .timeout = 120);

static FuzzReach try_bytes(const char *target, const char *bytes, size_t count, const char *name) {
    FuzzTrial trial = {.ctx = ctx};
    cr_assert(fuzz_target_named(target), "there is no target for %s", name);
    fuzz_target_named(target)(&trial, bytes, count);
    cr_assert_null(trial.fault, "%s: %.3000s", name, trial.fault);
    fresh_context();
    return trial.reach;
}

// Gives how many of the files got as far as a run. With no `target`, each file's ending names one.
static unsigned replay(const char *pattern, const char *target) {
    glob_t files;
    unsigned ran = 0;
    cr_assert_eq(glob(pattern, 0, NULL, &files), 0, "nothing matches %s", pattern);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        const char *path = files.gl_pathv[i];
        CvText bytes;
        cr_assert(cv_read_file(ctx, path, cv_source_limit, CV_NOWHERE, &bytes));
        ran += try_bytes(target ? target : strrchr(path, '.') + 1, bytes.data, bytes.length,
                         path) == FUZZ_RAN;
    }
    globfree(&files);
    return ran;
}

Test(fuzz, the_kept_cases_find_no_fault) {
    replay("tests/samples/fuzz/*", NULL);
}

Test(fuzz, the_seeds_reach_the_last_check_of_each_target) {
    cr_assert_geq(replay("programs/examples/*.cas", NULL), 5);
    cr_assert_geq(replay("programs/gallery/*.cat", NULL), 5);
    cr_assert_geq(replay("tests/samples/*.cbc", NULL), 1);
    cr_assert_geq(replay("programs/gallery/samples/*.txt", "graph"), 2);
    cr_assert_geq(replay("programs/gallery/samples/*.json", NULL), 3);
    cr_assert_geq(replay("programs/circuits/*.qasm", NULL), 3);
    cr_assert_geq(replay("programs/circuits/*.kmx", NULL), 1);
}

Test(fuzz, a_changed_cbc_gets_past_the_checksum) {
    CvText bytes;
    cr_assert(cv_read_file(ctx, "tests/samples/version1.cbc", cv_source_limit, CV_NOWHERE, &bytes));
    bytes.data[12] ^= 1;
    cr_assert_eq(try_bytes("cbc", bytes.data, bytes.length, "a wrong checksum"), FUZZ_RAN);
}

static FuzzReach try_include(const char *target, const char *form, const char *path) {
    const char *text = cv_format(ctx, form, path);
    return try_bytes(target, text, strlen(text), "an include");
}

Test(fuzz, includes_find_only_the_built_in_library) {
    const char *assembly = ".include \"%s\"\n.proc main\naccept\n.end\n";
    char *on_disk = realpath("programs/lib/idioms.cas", NULL);
    cr_assert_eq(try_include("cas", assembly, "idioms.cas"), FUZZ_RAN);
    cr_assert_eq(try_include("cas", assembly, on_disk), FUZZ_REFUSED);
    free(on_disk);
    on_disk = realpath("programs/gallery/savitch.cat", NULL);
    cr_assert_eq(try_include("cat", "include \"%s\";", on_disk), FUZZ_REFUSED);
    free(on_disk);
    on_disk = realpath("programs/circuits/adder.qasm", NULL);
    cr_assert_eq(try_include("qasm", "include \"%s\";", on_disk), FUZZ_REFUSED);
    free(on_disk);
}
