// The driver must fail a case that is wrong in any way.
#include "tests/cases/driver.h"

#include <limits.h>
#include <unistd.h>

TestSuite(driver, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

#define FINE "proc main() { out 1; halt 2; }\n"
#define BROKEN "proc main() { out a; out b; }\n"
#define DOUBTFUL "cat m[2][3] : 1; proc main() { out m[0][4]; }\n"

static const char *problem_of(const char *text) {
    char folder[PATH_MAX];
    cr_assert(getcwd(folder, sizeof folder));
    write_text("sample.cat", text);
    const char *problem = case_problem(cv_format(ctx, "%s/sample.cat", folder));
    return problem ? problem : "it passes";
}

Test(driver, passes_what_is_right) {
    cr_assert_str_eq(problem_of(FINE "//> catvm\n//> output = [1]\n//> result = 2"), "it passes");
    cr_assert_str_eq(problem_of(BROKEN "//> error 19: 'a'\n//> error 1:26: 'b'"), "it passes");
}

Test(driver, fails_a_wrong_expectation) {
    static const char *const cases[][2] = {
        {FINE "//> catvm\n//> result = 3", "result is '2'"},
        {FINE "//> catvm\n//> output = [1, 1]", "output is"},
        {FINE "//> catvm\n//> status has fault", "status is 'ok'"},
        {FINE "//> catvm\n//> status lacks ok", "status is 'ok'"},
        {FINE "//> catvm\n//> reslut = 2", "reslut is 'absent'"},
        {FINE "//> catvm\n//> result = 2\n//> catcheck\n//> verdict = violated", "verdict is"},
        {FINE "//> catvm --max-steps 1\n//> steps = 1", "exit is '6'"},
        {FINE "//> error: anything", "missing error"},
        {FINE "//> used by Makefile", "does not use it"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(problem_of(cases[i][0]), cases[i][1]);
}

Test(driver, fails_an_unknown_directive) {
    ASSERT_CONTAINS(problem_of(FINE "//> compiles\n//> eror: x"), "line 3: unknown directive");
    ASSERT_CONTAINS(problem_of(FINE "//> result = 2"), "unknown directive"); // it has no run
}

Test(driver, fails_a_file_or_run_with_no_expectation) {
    ASSERT_CONTAINS(problem_of(FINE), "the file has no expectation");
    ASSERT_CONTAINS(problem_of(FINE "//> catvm"), "'catvm' has no expectation");
}

Test(driver, fails_an_unexpected_diagnostic) {
    static const char *const cases[] = {
        DOUBTFUL "//> compiles",
        DOUBTFUL "//> error: passes a row",
        BROKEN "//> error: 'a'",
        BROKEN "//> error: 'b'\n//> error: 'a'",
        BROKEN "//> error 20: 'a'\n//> error: 'b'",
        BROKEN "\n//> error: 'a'\n//> error: 'b'",
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(problem_of(cases[i]), "unexpected diagnostic");
    ASSERT_CONTAINS(problem_of(FINE "//> catvm -D Q=1\n//> exit = 2"), "stderr is");
}
