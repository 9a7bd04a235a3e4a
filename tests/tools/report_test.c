// catvm's --report, --bound and --sweep, and its list of wrong bits.
#include "tests/support/shell.h"

TestSuite(report, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

static void write_hostile_page(void) {
    write_text("<i>&.cas", case_text("report/write_hostile_page.cas"));
    expect_exit(5, "catvm --report p.html '<i>&.cas'");
}

Test(report, users_text_stays_text) {
    write_hostile_page();
    ASSERT_CONTAINS(read_text("p.html"), "&#60;script&#62;");
    expect_exit(1, "grep -E '<script|<img|<i>|https?:' p.html");
}

Test(report, a_browser_shows_the_plots_and_runs_nothing) {
    if (shell("command -v chromium").status != 0)
        cr_skip_test("chromium is not installed");
    write_hostile_page();
    const char *dom =
        expect_exit(0, "HOME=$PWD chromium --headless --disable-gpu --disable-quic --no-first-run "
                       "--disable-background-networking --disable-component-update --disable-sync "
                       "$([ $(id -u) = 0 ] && echo --no-sandbox) --user-data-dir=browser "
                       "--dump-dom file://$PWD/p.html")
            .out;
    ASSERT_CONTAINS(dom, "<title>Audit of &lt;i&gt;&amp;.cas</title>");
    ASSERT_CONTAINS(dom, "&lt;/td&gt;&lt;script&gt;document.title='ran'");
    ASSERT_CONTAINS(dom, "<title>t[2]: 1 flip, 1 wrong</title></rect>");
    ASSERT_CONTAINS(dom, "aria-label=\"Clean bits over time\"");
}

Test(report, a_long_source_and_a_busy_tape_stay_under_2_mb) {
    CvText text = {.ctx = ctx};
    cv_printf(
        &text,
        ".cat a_view_with_a_name_that_goes_on_and_on_and_on[4096] : 64\n.proc main\nalloc i : 12\n"
        "l: xor a_view_with_a_name_that_goes_on_and_on_and_on[i], -1\nloop i, 4096, l\n");
    for (int i = 0; i < 4000; i++) {
        cv_puts(&text, "add i, 1 ; ");
        for (int j = 0; j < 40; j++)
            cv_puts(&text, "<&>\"'");
        cv_puts(&text, "\n");
    }
    cv_puts(&text, "accept\n.end\n");
    write_text("p.cas", text.data);
    expect_exit(1, "catvm --report p.html p.cas");
    ASSERT_CONTAINS(read_text("p.html"), "only its busiest lines");
    cr_assert_lt(strlen(read_text("p.html")), 2000000);
}

Test(report, runs_of_no_steps_and_no_tape_have_pages_too) {
    write_text("p.cas", ".proc main\nfail \"at once\"\n.end\n");
    expect_exit(5, "catvm --report p.html p.cas");
    expect_exit(5, "catvm --report s.html --sweep C=0,5 p.cas");
    expect_exit(1, "grep -iE 'nan|inf\\b' p.html s.html");
}

Test(report, wrong_bits_are_named_in_the_users_terms) {
    write_text("p.cat", case_text("report/wrong_bits_are_named_in_the_users_terms.cat"));
    ASSERT_CONTAINS(
        expect_exit(1, "catvm --json p.cat").out,
        "\"wrong\": [{\"bit\": 251, \"field\": \"R[1][2]\", \"file\": \"p.cat\", \"line\": 3}]");
    write_text("p.cas", case_text("report/wrong_bits_are_named_in_the_users_terms_2.cas"));
    cr_assert_str_eq(
        expect_exit(0, "catvm --json p.cas | grep -o '\"line\": .' | uniq -c | xargs").out,
        "64 line: 5 36 line: 6\n");
    expect_exit(1, "catvm --errors 128 --json p.cas | grep wrong");
}

Test(report, a_bound_follows_every_path_and_needs_no_input) {
    write_text("p.cas", case_text("report/a_bound_follows_every_path_and_needs_no_input.cas"));
    cr_assert_str_eq(expect_exit(0, "catvm --bound --json -D W=15 p.cas").out,
                     "{\"bound\": 16, \"control_bits\": 3, \"formula\": \"16\", "
                     "\"tape_formula\": \"0\", \"assumes\": []}\n");
}

Test(report, a_sweep_has_a_row_for_each_value) {
    write_text("p.cas", case_text("report/a_sweep_has_a_row_for_each_value.cas"));
    cr_assert_str_eq(expect_exit(3, "catvm --clean 4 -D W=1 --sweep W=8,3..4 p.cas").out,
                     "W,status,result,steps,peak_clean,cat_length,errors,control_bits\n"
                     "8,clean-overflow,,0,0,8,0,1\n3,ok,3,2,3,3,0,1\n4,ok,4,2,4,4,0,1\n");
    static const char *const cases[][2] = {
        {"W", "takes P=4,8,16"},        {"W=1,,2", "--sweep"},         {"W=5..1", "is empty"},
        {"W=0..2^40", "limit of 4096"}, {"X=1", "no parameter 'X'"},   {"W=1,65", "with W=65"},
        {"W=1 --json", "no --json"},    {"C=-1 -D W=1", "cannot have"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        Shell run = expect_exit(2, "catvm --sweep %s p.cas", cases[i][0]);
        ASSERT_CONTAINS(run.err, cases[i][1]);
        if (strstr(cases[i][0], "--json"))
            cr_assert_str_eq(json_member(run.out, "/status"), "error");
        else
            cr_assert_str_empty(run.out);
    }
}

Test(report, a_sweep_explains_its_first_fault) {
    write_text("p.cas", case_text("report/a_sweep_explains_its_first_fault.cas"));
    Shell run = expect_exit(3, "catvm --clean 4 --sweep W=4..6 --report s.html p.cas");
    ASSERT_CONTAINS(run.err, "p.cas:3:1: error: 'r' needs 5 clean bits");
    ASSERT_CONTAINS(run.err, "with W=5 from --sweep");
    cr_assert_null(strstr(run.err, "W=6"));
    ASSERT_CONTAINS(read_text("s.html"), "clean-overflow");
}

#ifndef __SANITIZE_ADDRESS__
TestSuite(sweep_limits, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

// Each value's input takes a megabyte.
Test(sweep_limits, a_sweep_needs_the_memory_of_one_run) {
    write_text("p.cas", case_text("report/a_sweep_needs_the_memory_of_one_run.cas"));
    expect_exit(0, "seq 65536 | sed 's/$/ 0/' >edges");
    const char *sweep = "ulimit -v 102400; catvm --graph edges --sweep K=1..200 p.cas";
    ASSERT_CONTAINS(expect_exit(0, "%s", sweep).out, "\n200,ok,200,");
    ASSERT_CONTAINS(expect_exit(0, "%s --bound", sweep).out, "\n200,0,");
}
#endif
