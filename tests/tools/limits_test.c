// Each limit is refused by name within 1 GiB, and what is just inside it works.
#include "tests/support/shell.h"

TestSuite(limits, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 200);

static void refused(const char *arguments, const char *limit) {
    ASSERT_CONTAINS(expect_exit(2, CAPPED "catvm %s", arguments).err, limit);
}

static void write_main(const char *before, const char *body) {
    write_text("p.cas", cv_format(ctx, "%s.proc main\n%s\naccept\n.end\n", before, body));
}

static const char *repeated(const char *text, size_t times) {
    CvText all = {.ctx = ctx};
    while (times--)
        cv_puts(&all, text);
    return cv_string(&all);
}

// m0 has this body, and each further macro uses the one before `fan` times.
static const char *tower(const char *body, int height, size_t fan) {
    CvText text = {.ctx = ctx};
    cv_printf(&text, ".macro m0\n%s\n.endm\n", body);
    for (int i = 1; i <= height; i++)
        cv_printf(&text, ".macro m%d\n%s.endm\n", i, repeated(cv_format(ctx, "m%d\n", i - 1), fan));
    return text.data;
}

Test(limits, sizes) {
    write_main(".param K = 0\n.param L = 0\n.input x[L] : 1\n", "alloc a[K] : 0");
    refused("--clean 16777217 p.cas", "2^24 clean bits");
    refused("--cat 17179869185 p.cas", "2^34 bits");
    refused("-D K=16777217 p.cas", "2^24 elements");
    expect_exit(0, CAPPED "catvm --clean 2^24 -D K=2^24 p.cas");
    write_text("d.json", "{}");
    refused("-D L=2^35 --data d.json p.cas", "2^34 bits");
    expect_exit(0, "truncate -s 2147483649 huge");
    refused("--input-file huge p.cas", "2^34 bits");
    refused("--tape huge p.cas", "2^34 bits");
    expect_exit(0, CAPPED "catvm --tape huge --cat 100 p.cas");
}

Test(limits, source_bytes) {
    expect_exit(0, "truncate -s 67108865 huge.cas");
    refused("huge.cas", "64 MiB of source");
    refused("/dev/zero", "64 MiB of source");
    write_main(".include \"huge.cas\"\n", "");
    refused("p.cas", "64 MiB of source");
}

Test(limits, instructions) {
    write_main(tower("out 1", 60, 2), "m60");
    refused("p.cas", "2^20 instructions");
    write_main("", repeated("out 1\n", 1 << 20));
    refused("p.cas", "2^20 instructions");
}

Test(limits, macro_uses) {
    write_main(tower("", 24, 2), "m24");
    refused("p.cas", "2^24 macro uses");
}

Test(limits, nesting) {
    write_main(tower("out 1", 200, 1), "m199");
    expect_exit(0, "catvm p.cas");
    write_main(tower("out 1", 200, 1), "m200");
    refused("p.cas", "nesting limit of 200");
    write_main(".macro again\nagain\nagain\n.endm\n", "again");
    refused("p.cas", "nesting limit of 200");
    write_main("", cv_format(ctx, "out %s1%s", repeated("(", 200), repeated(")", 200)));
    expect_exit(0, "catvm p.cas");
    static const char *const openers[] = {"(", "-", "1+", "1?1:", "bits("};
    for (size_t i = 0; i < CV_COUNT(openers); i++) {
        write_main("", cv_format(ctx, "out %s1", repeated(openers[i], 100000)));
        refused("p.cas", "nesting limit of 200");
    }
    expect_exit(0, "for i in $(seq 201); do echo \".include \\\"$((i + 1)).cas\\\"\" >$i.cas; "
                   "done; : >201.cas; : >202.cas");
    write_main(".include \"1.cas\"\n", "");
    refused("p.cas", "nesting limit of 200");
    write_main(".include \"2.cas\"\n", "");
    expect_exit(0, "catvm p.cas");
}

#ifndef __SANITIZE_ADDRESS__
Test(limits, the_largest_program_runs) {
    write_main("", repeated("alloc x : 3\nadd x, 1\nfree x\n", (1 << 20) / 3));
    ASSERT_CONTAINS(expect_exit(0, CAPPED "catasm p.cas && catvm --json p.cbc").out,
                    "\"steps\": 1048576, \"control_bits\": 20");
}

Test(limits, a_run_that_exhausts_the_host_is_a_fault) {
    write_main("", "l: out 1\njmp l");
    ASSERT_CONTAINS(expect_exit(5, "ulimit -v 200000; catvm p.cas").err, "memory");
    ASSERT_CONTAINS(expect_exit(5, CAPPED "catvm --cat 2^34 p.cas").err, "memory");
}

Test(limits, endless_recursion_meets_the_clean_limit) {
    write_main(".proc f\ncall f\nret\n.end\n", "call f");
    ASSERT_CONTAINS(expect_exit(3, CAPPED "catvm p.cas").out, "in 16,777,216 frames");
}
#endif
