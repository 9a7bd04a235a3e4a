// Running the commands as a user does, in a folder of the test's own.
#ifndef TESTS_SHELL_H
#define TESTS_SHELL_H

#include "tests/support/machine.h"

// For a suite's .init and .fini. The commands are on the PATH, $ROOT is the project, and the
// folder has a link to its programs/.
void enter_sandbox(void);
void leave_sandbox(void);

typedef struct {
    int status;
    const char *out, *err;
} Shell;

Shell shell(const char *format, ...) CV_PRINTF(1, 2);

// The same, but the test fails unless the command exits with `status`.
Shell expect_exit(int status, const char *format, ...) CV_PRINTF(2, 3);

void write_text(const char *path, const char *text);
const char *read_text(const char *path);

// The text of what a JSON pointer such as "/scope/seed" names. The test fails if there is none.
const char *json_member(const char *json, const char *pointer);

// Put before a command, it caps the command's memory at 1 GiB. AddressSanitizer cannot start so.
#ifdef __SANITIZE_ADDRESS__
#define CAPPED ""
#else
#define CAPPED "ulimit -v 1048576; "
#endif

#endif
