#include "tests/support/shell.h"

TestSuite(catwrap_json, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

// s = 5, c = 8 and e = 1, so there are 9 error patterns.
static const char program[] = ".errors 1\n.cat bit[8] : 1\n.proc main\nalloc r : 5\nhalt r\n.end\n";

Test(catwrap_json, gives_the_figures_of_each_construction) {
    static const char *const cases[][3] = {
        {"catwrap bch --json p.cas -o w.cbc", "\"tape_bits\": 8, \"errors\": 0}",
         "\"paper_clean_bits\": 57, \"result_bits\": 5, \"least_sketch_bits\": 4}"},
        {"catwrap tour --json p.cas -o w.cbc", "\"tape_bits\": 8, \"errors\": 0}",
         "\"paper_clean_bits\": 11, \"result_bits\": 5, \"counter_bits\": 4,"},
        {"catwrap chessboard --blocks 2 --block-bits 2 --json p.cas -o w.cbc",
         "\"tape_bits\": 16, \"errors\": 3}",
         "\"paper_clean_bits\": 6, \"result_bits\": 5, \"blocks\": 2, \"block_bits\": 2}"}};
    write_text("p.cas", program);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const char *report = expect_exit(0, "%s", cases[i][0]).out;
        ASSERT_CONTAINS(report, "\"before\": {\"bound\": 5, \"control_bits\": 1,");
        ASSERT_CONTAINS(report, cases[i][1]);
        ASSERT_CONTAINS(report, cases[i][2]);
    }
}

Test(catwrap_json, has_null_for_what_is_unknown_and_reports_errors) {
    write_text("p.cas", ".param K\n.errors K\n.proc main\nhalt K\n.end\n");
    ASSERT_CONTAINS(expect_exit(0, "catwrap bch --json p.cas -o w.cbc").out,
                    "\"before\": null, \"after\": null, \"paper_clean_bits\": null");
    ASSERT_CONTAINS(expect_exit(2, "catwrap tour --json p.cas -o w.cbc").out,
                    "\"status\": \"error\"");
}
