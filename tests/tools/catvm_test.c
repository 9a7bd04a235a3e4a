#include "tests/support/shell.h"

TestSuite(catvm, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

static const char faulty[] = "catvm/faulty.cas";
static const char endless[] = "catvm/endless.cas";

Test(catvm, a_fault_shows_its_line_its_values_and_the_calls) {
    write_text("p.cas", case_text(faulty));
    Shell done = expect_exit(5, "catasm p.cas && rm p.cas && catvm --cat 64 p.cbc");
    ASSERT_CONTAINS(done.err, "p.cas:8:1: error: index 4 is outside 'R', which has 4 elements");
    ASSERT_CONTAINS(done.err, "8 | add R[i + 1], i");
    ASSERT_CONTAINS(done.err, "here i = 3");
    ASSERT_CONTAINS(done.err, "p.cas:3:1: note: in 'f', called from 'main'");
    cr_assert_null(strchr(done.out, '\033'));
}

Test(catvm, the_same_source_gives_the_same_bytes_from_any_folder_and_with_any_line_ends) {
    write_text("p.cas", ".include \"inc.cas\"\n.proc main\nhalt K\n.end");
    write_text("inc.cas", ".const K = 5 ; caf\xC3\xA9\n");
    expect_exit(0, "catasm p.cas && mkdir dos && for f in p inc; do (printf '\\357\\273\\277'; sed "
                   "'$!s/$/\\r/' $f.cas) >dos/$f.cas; done"
                   "&& catasm \"$PWD/dos/p.cas\" && cmp p.cbc dos/p.cbc"
                   "&& iconv -f utf-8 -t utf-16 p.cas >dos/p.cas && iconv -f utf-8 -t latin1 "
                   "inc.cas >dos/inc.cas"
                   "&& catasm dos/p.cas && cmp p.cbc dos/p.cbc");
}

Test(catvm, failure_leaves_existing_files_whole) {
    write_text("bad.cas", ".proc main\nnonsense\n.end\n");
    write_text("good.cas", case_text(faulty));
    write_text("kept", "precious");
    expect_exit(2, "catasm bad.cas -o kept");
    expect_exit(2, "catvm --tape kept --tape-out kept good.cas");
    expect_exit(2, "catvm --tape-out kept -D X=1 good.cas");
    expect_exit(2, "ulimit -f 4; catvm --cat 2^20 --tape-out kept good.cas");
    ASSERT_CONTAINS(expect_exit(2, "catasm good.cas -o good.cas").err, "would destroy");
    ASSERT_CONTAINS(expect_exit(2, "catvm --tape-out no/such/folder good.cas").err, "cannot write");
    cr_assert_str_eq(read_text("kept"), "precious");
    cr_assert_str_eq(read_text("good.cas"), case_text(faulty));
    cr_assert_str_eq(shell("ls -A | grep catvm-").out, "");
}

// A C compiler can work out an empty loop's 2^64 steps at once, but not these.
static const char busy[] = "catvm/busy.cas";

Test(catvm, ctrl_c_prints_the_audit_so_far) {
    write_text("p.cas", case_text(busy));
    Shell done = expect_exit(130, "timeout --preserve-status --foreground -s INT 1 catvm p.cas");
    ASSERT_CONTAINS(done.out, "interrupted");
    ASSERT_CONTAINS(done.out, "steps");
}

Test(catvm, a_terminal_gets_colour_and_progress) {
    write_text("p.cas", case_text(busy));
    Shell done = shell(
        "TERM=xterm NO_COLOR= script -qc 'timeout --foreground -s INT 2 catvm p.cas' /dev/null");
    ASSERT_CONTAINS(done.out, "million a second");
    ASSERT_CONTAINS(done.out, "\033[1;33minterrupted");
}

Test(catvm, the_trace_has_a_line_for_each_step) {
    write_text("p.cas", case_text(endless));
    cr_assert_str_eq(expect_exit(6, "catvm --trace --tape zeros --max-steps 3 p.cas").err,
                     "     1  clean 0    p.cas:3: l: add t, 1   | t = 0   -> t = 1\n"
                     "     2  clean 0    p.cas:4: jmp l\n"
                     "     3  clean 0    p.cas:3: l: add t, 1   | t = 1   -> t = 2\n");
}

Test(catvm, wrong_usage_is_explained) {
    static const char *const cases[][2] = {
        {"", "give one program"},
        {"p.cas p.cas", "give only one program"},
        {"--claen 3 p.cas", "did you mean '--clean'?"},
        {"--cle 3 p.cas", "did you mean '--clean'?"},
        {"p.cas --clean", "--clean needs a value"},
        {"--clean -1 p.cas", "takes a whole number from 0 up, not '-1'"},
        {"--seed 18446744073709551616 p.cas", "64 bits"},
        {"--engine fast p.cas", "not 'fast'"},
        {"-D C=4 p.cas", "set with --cat"},
        {"-D W p.cas", "NAME=VALUE"},
        {"--tape p.cas --cat 9999 p.cas", "fewer than --cat 9999"},
        {"--coins 01x p.cas", "character 3"},
        {"missing.cbc", "cannot read 'missing.cbc': No such file"},
    };
    write_text("p.cas", case_text(endless));
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(2, "catvm %s", cases[i][0]).err, cases[i][1]);
    ASSERT_CONTAINS(expect_exit(0, "catvm --help").out, "--max-steps K");
    ASSERT_CONTAINS(expect_exit(0, "catasm --version").out, "catasm ");
}

Test(catvm, text_from_a_program_stays_text) {
    write_text("p.cas", ".proc main\nfail \"\\\"}\033[2J%s\"\n.end\n");
    Shell done = expect_exit(5, "catvm --json p.cas");
    ASSERT_CONTAINS(done.out, "\"message\": \"\\\"}\\u001b[2J%s\"");
    cr_assert_null(strchr(done.err, '\033'));
}
