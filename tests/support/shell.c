#include "tests/support/shell.h"

#include <json.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "api/system/write.h"
#include "vm/base/file.h"

static char sandbox[] = "/tmp/catvm-test-XXXXXX";

void enter_sandbox(void) {
    char root[PATH_MAX];
    cr_assert(getcwd(root, sizeof root) && mkdtemp(sandbox) && chdir(sandbox) == 0);
    cr_assert(getenv("CATVM_BIN"), "run the tests through make");
    setenv("ROOT", root, 1);
    setenv("PATH", cv_format(ctx, "%s:%s", getenv("CATVM_BIN"), getenv("PATH")), 1);
    setenv("XDG_CACHE_HOME", cv_format(ctx, "%s/.cache", sandbox), 1);
    cr_assert_eq(symlink(cv_format(ctx, "%s/programs", root), "programs"), 0);
}

void leave_sandbox(void) {
    cr_assert_eq(system(cv_format(ctx, "chmod -R u+w %s; rm -rf %s", sandbox, sandbox)), 0);
}

void write_text(const char *path, const char *text) {
    cr_assert(cv_write_file(ctx, path, text, strlen(text)), "%s", diagnostics());
}

const char *read_text(const char *path) {
    CvText bytes;
    cr_assert(cv_read_file(ctx, path, (CvFileLimit){1 << 28, "a test"}, CV_NOWHERE, &bytes), "%s",
              diagnostics());
    return bytes.data;
}

static Shell run_formatted(int expected, const char *format, va_list arguments) {
    CvText command = {.ctx = ctx};
    cv_vprintf(&command, format, arguments);
    const char *out = cv_format(ctx, "%s/.out", sandbox), *err = cv_format(ctx, "%s/.err", sandbox);
    int status = system(cv_format(ctx, "(%s\n) >%s 2>%s </dev/null", command.data, out, err));
    Shell done = {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text(out), read_text(err)};
    cr_assert(expected < 0 || done.status == expected, "`%.300s` exits %d, not %d:\n%.2000s%.2000s",
              command.data, done.status, expected, done.out, done.err);
    return done;
}

Shell shell(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Shell done = run_formatted(-1, format, arguments);
    va_end(arguments);
    return done;
}

Shell expect_exit(int status, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    Shell done = run_formatted(status, format, arguments);
    va_end(arguments);
    return done;
}

const char *json_member(const char *json, const char *pointer) {
    json_object *root = json_tokener_parse(json), *found;
    cr_assert(root && json_pointer_get(root, pointer, &found) == 0, "no %s in %s", pointer, json);
    const char *text = cv_format(ctx, "%s", found ? json_object_get_string(found) : "null");
    json_object_put(root);
    return text;
}
