// Ctrl-C, and the signals with which a batch system ends a job.
#include "tests/support/shell.h"

static const char *const signals[] = {"INT", "TERM", "HUP"};

// `stop SIGNAL COMMAND...` sends the signal once the file `started` exists. The shell becomes the
// command, so that its exit code is seen.
static const char stop[] = "#!/bin/sh\nsignal=$1; shift; rm -f started\n"
                           "(until [ -s started ] || ! kill -0 $$; do sleep 0.05; done; kill -s "
                           "$signal $$) >/dev/null 2>&1 &\n"
                           "exec env --default-signal \"$@\"\n";

// In place of a compiler or a solver, it never ends.
static const char slow[] = "#!/bin/sh\necho $$ >\"$HERE/started\"\nexec sleep 100\n";

static void enter(void) {
    enter_sandbox();
    write_text("stop", stop);
    write_text("slow", slow);
    write_text("busy.cas", case_text("signals/enter.cas"));
    expect_exit(0, "chmod +x stop slow; mkdir tmp");
}

TestSuite(signals, .init = enter, .fini = leave_sandbox, .timeout = 90);

static Shell expect_clean_end(int status, const char *signal, const char *command) {
    Shell done =
        expect_exit(status, "export HERE=$PWD TMPDIR=$PWD/tmp CC=$PWD/slow; exec ./stop %s %s",
                    signal, command);
    cr_assert_str_eq(shell("find . -name 'catvm-work-*'").out, "", "%s", command);
    expect_exit(1, "kill -0 \"$(cat started)\"");
    return done;
}

Test(signals, a_run_reports_and_leaves_no_compiler) {
    for (size_t i = 0; i < CV_COUNT(signals); i++)
        ASSERT_CONTAINS(expect_clean_end(130, signals[i], "catvm busy.cas").out, "the run so far");
    ASSERT_CONTAINS(expect_clean_end(130, "TERM", "catvm --sweep C=32,33 busy.cas").out,
                    "C,status");
}

// `timeout` signals the command, and then its whole group.
Test(signals, one_that_comes_twice_at_once_is_one_ctrl_c) {
    for (int i = 0; i < 3; i++)
        ASSERT_CONTAINS(expect_exit(130, "env --default-signal timeout --preserve-status -s INT 1 "
                                         "catvm --engine interp busy.cas")
                            .out,
                        "the run so far");
}

Test(signals, a_sweep_can_be_stopped_while_it_tries_its_values) {
    write_text("wide.cas",
               case_text("signals/a_sweep_can_be_stopped_while_it_tries_its_values.cas"));
    expect_exit(0, "(printf '{\"a\": ['; yes 1, | head -n 262143; echo '1]}') >wide.json");
    Shell done = expect_exit(130, "timeout --preserve-status 2 catvm wide.cas --data wide.json "
                                  "--sweep K=1..4096 --engine interp");
    ASSERT_CONTAINS(done.out, "K,status");
}

Test(signals, a_check_reports_and_leaves_no_compiler) {
    for (size_t i = 0; i < CV_COUNT(signals); i++)
        ASSERT_CONTAINS(
            expect_clean_end(7, signals[i],
                             "catcheck --exhaustive -D W=40 programs/examples/product.cas")
                .out,
            "interrupted");
}

Test(signals, the_wait_for_a_compiler_ends_too) {
    ASSERT_CONTAINS(expect_clean_end(130, "TERM", "catvm --engine native busy.cas").out,
                    "the run so far");
    ASSERT_CONTAINS(
        expect_clean_end(7, "HUP", "catcheck --engine native programs/examples/product.cas").out,
        "interrupted");
}

Test(signals, a_proof_reports_and_leaves_no_solver) {
    write_text("sum.cas", case_text("signals/a_proof_reports_and_leaves_no_solver.cas"));
    for (size_t i = 0; i < CV_COUNT(signals); i++)
        ASSERT_CONTAINS(
            expect_clean_end(7, signals[i], "catcheck --prove --solver ./slow sum.cas").out,
            "interrupted");
}

Test(signals, nohup_is_respected) {
    Shell done =
        expect_exit(0, "HERE=$PWD CC=$PWD/slow nohup catvm --engine native busy.cas >out & "
                       "until [ -s started ]; do sleep 0.05; done; kill -s HUP $!; sleep 0.5; "
                       "test ! -s out; quiet=$?; kill $!; wait $!; cat out; exit $quiet");
    ASSERT_CONTAINS(done.out, "interrupted");
}

// On a terminal, the progress line tells when the replay has begun.
Test(signals, a_replay_that_is_cut_short_is_not_a_success) {
    write_text("p.cas", case_text("signals/a_replay_that_is_cut_short_is_not_a_success.cas"));
    write_text("page", "old");
    Shell done = expect_exit(
        130, "TERM=xterm script -qefc './stop INT catvm --report page p.cas' /dev/null >screen & "
             "until grep -q replaying screen; do sleep 0.05; done; echo >started; wait $!; "
             "status=$?; cat screen; exit $status");
    ASSERT_CONTAINS(done.out, "'page' is not written");
    cr_assert_str_eq(read_text("page"), "old");
}
