// Runs a case: a program under tests/cases/AREA/ whose comments say what must happen to it. The
// build makes each file a test, `case_AREA/NAME`, which `make check ONLY=...` can pick.
//
// A directive is a comment that starts with `;>` in assembly, `#>` in kickmix, and `//>` in .cat
// and .qasm.
//
// The file is first assembled or compiled. Each error and warning must be expected, errors in their
// order; a note may be. The message must contain the WORDS.
//
//     error: WORDS            on this line or, if the directive stands alone, on the code above it
//     error 7: WORDS          the same, at column 7
//     error 3:7: WORDS        at line 3, column 7, for places that a comment would move
//     error anywhere: WORDS   with any place, or none
//     warning: WORDS          `warning` and `note` have the same four forms
//     compiles                for a file that expects nothing else
//
// Then come any number of runs. The expectations after a run belong to it, and it needs one.
//
//     catvm OPTIONS           runs that command on the file, with --json. The shell reads the
//     catcheck OPTIONS        options, and $HERE is the file's folder
//     MEMBER = VALUE          a member of the report, as in `status = ok`, `output = [1, 2]`,
//                             `clean/peak = 9` or `counterexample/reason = fault`
//     MEMBER has WORDS        the member contains the words
//     MEMBER lacks WORDS      it does not
//
// `exit`, `stdout` and `stderr` count as members. Unless it says otherwise, a run must exit with 0,
// and say no more on standard error than compiling did.
//
//     used by PATH            this is no case: that file includes or loads it, and must name it
#ifndef TESTS_CASES_DRIVER_H
#define TESTS_CASES_DRIVER_H

#include "tests/support/shell.h"

// What is wrong with the case, or NULL. It needs a sandbox, and the path must be absolute.
const char *case_problem(const char *path);

// The build writes one of these for each file.
#define CASE(suite, name, path)                                                       \
    Test(suite, name, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120) { \
        expect_case(path);                                                            \
    }

void expect_case(const char *path_in_project);

#endif
