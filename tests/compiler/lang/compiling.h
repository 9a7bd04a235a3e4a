// Compiling .cat text within a test.
#ifndef TESTS_LANG_COMPILING_H
#define TESTS_LANG_COMPILING_H

#include "compiler/lang/compile.h"
#include "tests/support/machine.h"

// NULL, with diagnostics, if it is refused.
static inline CvProgram *try_compile(const char *text) {
    return cv_compile(ctx, cv_source_new(ctx, "test.cat", text, strlen(text)), (CvFolders){0});
}

#endif
