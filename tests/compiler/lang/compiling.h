// Compiling .cat text within a test.
#ifndef TESTS_LANG_COMPILING_H
#define TESTS_LANG_COMPILING_H

#include "compiler/lang/compile.h"
#include "tests/support/machine.h"

// NULL, with diagnostics, if it is refused.
static inline CvProgram *try_compile(const char *text) {
    return cv_compile(ctx, cv_source_new(ctx, "test.cat", text, strlen(text)), (CvFolders){0});
}

// Whether a procedure has a parameter in a register of main.
static inline bool shares_a_parameter(const CvProgram *program) {
    CV_EACH (region, program->structure->regions)
        CV_EACH (binding, region->bindings)
            if (region->kind == CV_REGION_PROCEDURE && !binding->is_ref &&
                program->registers.items[binding->operand.id].proc == program->main)
                return true;
    return false;
}

#endif
