#include "tests/support/shell.h"

TestSuite(catwrap, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

Test(catwrap, bch_needs_no_sizes_and_pins_none) {
    write_text(
        "p.cas",
        ".param K\n.errors K\n.cat bit[C] : 1\n.proc main\nflip bit[C - 1], 0\nhalt K\n.end\n");
    ASSERT_CONTAINS(expect_exit(0, "catwrap bch p.cas -o w.cbc").out, "give the sizes");
    ASSERT_CONTAINS(expect_exit(0, "catwrap bch --lean --cat 64 -D K=1 p.cas -o w.cas").out,
                    "the paper");
    expect_exit(0, "for f in w.cbc w.cas; do catvm --errors 0 --cat 999 -D K=3 $f || exit; done");
    ASSERT_CONTAINS(expect_exit(2, "catvm -D K=3 w.cbc").err, "--cat");
    expect_exit(1, "catwrap bch --errors 0 p.cas -o w.cbc && catvm --cat 99 -D K=1 w.cbc");
}

Test(catwrap, wrong_usage_is_explained_and_writes_nothing) {
    static const char *const cases[][2] = {
        {"", "the first argument is the construction"},
        {"bhc p.cas -o w.cbc", "did you mean 'bch'?"},
        {"bch p.cas", "with -o"},
        {"bch p.cas -o p.cas", "would destroy"},
        {"bch --code hamming p.cas -o w.cbc", "bch or rs"},
        {"bch -D X=1 p.cas -o w.cbc", "no parameter 'X'"},
    };
    expect_exit(0, "cp programs/examples/lossy.cas p.cas");
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(2, "catwrap %s", cases[i][0]).err, cases[i][1]);
    expect_exit(0, "test ! -e w.cbc && cmp p.cas programs/examples/lossy.cas");
}
