// Reading OpenQASM within a test.
#ifndef TESTS_QASM_READING_H
#define TESTS_QASM_READING_H

#include "compiler/circuit/qasm/read.h"
#include "tests/support/machine.h"

static inline CvCircuit *try_qasm(const char *text) {
    return cv_read_qasm(ctx, cv_source_new(ctx, "test.qasm", text, strlen(text)), (CvFolders){0});
}

static inline CvCircuit *read_qasm(const char *text) {
    CvCircuit *circuit = try_qasm(text);
    cr_assert_not_null(circuit, "%s", diagnostics());
    return circuit;
}

#endif
