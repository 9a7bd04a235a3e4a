// Where the commands write, and what they must not destroy.
#include "tests/support/shell.h"

static void enter(void) {
    enter_sandbox();
    write_text("inc.cas", ".const K = 5\n");
    write_text("p.cas", case_text("outputs/enter.cas"));
    write_text("tape", "T");
}

TestSuite(outputs, .init = enter, .fini = leave_sandbox, .timeout = 120);

Test(outputs, an_open_file_is_added_to) {
    static const char *const places[] = {"/dev/stdout >>log", "/dev/stderr 2>>log",
                                         "/dev/fd/5 5>>log", "link >>log"};
    const char *expected = cv_format(ctx, "old\n%s", expect_exit(0, "catasm -d p.cas").out);
    expect_exit(0, "ln -s /dev/stdout link");
    for (size_t i = 0; i < CV_COUNT(places); i++) {
        expect_exit(0, "echo old >log; catasm -d p.cas -o %s", places[i]);
        cr_assert_str_eq(read_text("log"), expected, "%s", places[i]);
    }
    expect_exit(0, "echo old >log; sh -c 'exec 5>>log; catasm -d p.cas -o /proc/$$/fd/5; :'");
    cr_assert_str_eq(read_text("log"), expected);
    ASSERT_CONTAINS(expect_exit(2, "catasm p.cas -o /dev/stdin <log").err, "cannot write");
    cr_assert_str_eq(read_text("log"), expected);
}

Test(outputs, what_shares_standard_output_comes_in_order) {
    const char *audit = expect_exit(0, "catvm --tape tape p.cas").out;
    cr_assert_str_eq(
        expect_exit(0, "echo old; catvm --tape tape --tape-out /dev/stdout p.cas; echo new").out,
        cv_format(ctx, "old\n%sTnew\n", audit));
    ASSERT_CONTAINS(expect_exit(0, "echo old; catvm --tape tape --report /dev/stdout p.cas").out,
                    cv_format(ctx, "old\n%s<", audit));
}

Test(outputs, a_link_stays_a_link) {
    expect_exit(
        0, "mkdir d && ln -s second d/first && ln -s new.cbc d/second && "
           "catasm p.cas -o d/first && test -L d/first && test -L d/second && catvm d/new.cbc");
    expect_exit(0, "ln -s circle circle; ln -s no/folder astray; ln -s page alias");
    expect_exit(2, "catasm p.cas -o circle");
    expect_exit(2, "catasm p.cas -o astray");
    expect_exit(0, "test -L circle && test -L astray");
    ASSERT_CONTAINS(expect_exit(2, "catvm --report ./page --tape-out alias p.cas").err,
                    "same file");
}

Test(outputs, no_file_that_was_read_is_written) {
    static const char *const commands[] = {
        "catasm p.cas -o inc.cas",
        "catasm -d p.cas -o hard",
        "catasm -d p.cas -o /dev/stdout >>inc.cas",
        "catc -S p.cas -o inc.cas",
        "catvm p.cas --tape-out inc.cas",
        "catvm p.cas --report soft",
        "catvm p.cas --sweep C=8 --report inc.cas",
        "catvm p.cas --tape /dev/stdin --tape-out tape <tape",
        "catvm p.cas --input-file tape --tape-out tape",
        "catwrap bch --errors 1 p.cas -o inc.cas",
        "catcheck programs/examples/forgetful.cas --against p.cas --tape-out inc.cas"};
    expect_exit(0, "ln inc.cas hard && ln -s inc.cas soft");
    for (size_t i = 0; i < CV_COUNT(commands); i++)
        ASSERT_CONTAINS(expect_exit(2, "%s", commands[i]).err, "would destroy");
    cr_assert_str_eq(read_text("inc.cas"), ".const K = 5\n");
    expect_exit(0, "catvm p.cas --input-file /dev/null --tape-out /dev/null");
}
