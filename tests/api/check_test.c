#include "api/check.h"

#include <string.h>

#include "api/open.h"
#include "tests/support/shell.h"

TestSuite(check_operation, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 60);

static bool stop_at_third_call(void *calls, const CvProgress *progress) {
    cr_assert_eq(progress->stage, CV_STAGE_CHECKING);
    return ++*(unsigned *)calls < 3;
}

static CvCheckReport check_without_host(const char *text, CvOptions options, CvMonitor monitor) {
    ctx->host = NULL;
    const CvProgram *program = cv_open_bytes(ctx, "p.cas", text, strlen(text), options.folders);
    CvCheckReport report;
    cr_assert(program && cv_perform_check(ctx, program, "p.cas", &options, monitor, &report));
    return report;
}

Test(check_operation, needs_no_host_to_write_the_commands_shard) {
    const char *text = ".cat t : 12\n.proc main\nand t, 5\nhalt 0\n.end\n";
    write_text("p.cas", text);
    const char *expected = expect_exit(1, "catcheck --jobs 3 --shard 1/1 p.cas").out;
    CvCheckReport report =
        check_without_host(text, (CvOptions){.shard = "1/1", .jobs = {true, 3}}, (CvMonitor){0});
    CvPrinter printer = {.text.ctx = ctx};
    cv_print_check_json(&printer, &report);
    cr_assert_eq(cv_verdict(&report), CV_VIOLATED);
    cr_assert_str_eq(printer.text.data, expected);
}

// The first two calls come as stages start, so only a poll from within the work makes the third.
Test(check_operation, the_monitor_stops_endless_work_on_the_callers_thread) {
    const char *text = ".cat t : 50\n.proc main\nadd t, 1\nsub t, 1\nhalt 0\n.end\n";
    unsigned calls = 0;
    CvCheckReport report = check_without_host(text, (CvOptions){.exhaustive = true, .force = true},
                                              (CvMonitor){stop_at_third_call, &calls});
    cr_assert_eq(cv_verdict(&report), CV_UNKNOWN);
    cr_assert_eq(report.tally.doubts, CV_DOUBT_INTERRUPTED);
    cr_assert_gt(report.tally.tapes, 0);
}

Test(check_operation, a_shard_with_a_latin_1_file_name_merges) {
    Shell merged =
        expect_exit(1, "catcheck --merge --json \"$ROOT\"/tests/samples/version1-latin1.json");
    ASSERT_CONTAINS(json_member(merged.out, "/counterexample/replay"), "caf?.cas");
}
