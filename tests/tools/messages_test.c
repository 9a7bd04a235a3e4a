// What the commands tell a person or a script about errors, places and files.
#include <stdlib.h>

#include "tests/support/shell.h"

TestSuite(messages, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

Test(messages, json_places_an_error_in_a_program) {
    write_text("p.cas", ".proc main\n  halt nothing\n.end\n");
    static const char *const commands[] = {"catvm", "catvm --bound", "catcheck"};
    for (size_t i = 0; i < CV_COUNT(commands); i++) {
        Shell done = expect_exit(2, "%s --json p.cas", commands[i]);
        cr_assert_str_eq(json_member(done.out, "/status"), "error");
        cr_assert_str_eq(json_member(done.out, "/diagnostics/0/severity"), "error");
        cr_assert_str_eq(json_member(done.out, "/diagnostics/0/file"), "p.cas");
        cr_assert_str_eq(json_member(done.out, "/diagnostics/0/line"), "2");
        cr_assert_str_eq(json_member(done.out, "/diagnostics/0/column"), "8");
        ASSERT_CONTAINS(done.err, json_member(done.out, "/diagnostics/0/message"));
    }
}

Test(messages, json_is_one_object_after_any_error) {
    static const char *const cases[][2] = {
        {"catvm --claen 3 --json p.cas", "no option '--claen'"},
        {"catvm --json absent.cat", "cannot read"},
        {"catvm --json -D Q=1 p.cas", "no parameter 'Q'"},
        {"catcheck --json --merge p.cas", "not whole JSON"},
#ifndef __SANITIZE_ADDRESS__
        {"ulimit -v 100000; catvm --json --input-file /dev/zero p.cas", "too little memory"},
#endif
    };
    expect_exit(0, "cp programs/examples/product.cas p.cas");
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(
            json_member(expect_exit(2, "%s", cases[i][0]).out, "/diagnostics/0/message"),
            cases[i][1]);
    const char *late = expect_exit(2, "catvm --json --tape-out /dev/full p.cas").out;
    cr_assert_str_eq(strchr(late, '\n'), "\n");
    cr_assert_str_eq(expect_exit(2, "catvm -- --json").out, "");
    cr_assert_str_eq(expect_exit(2, "catasm --json p.cas").out, "");
}

Test(messages, registers_of_one_name_have_their_own_lines) {
    write_text("p.cas", case_text("messages/registers_of_one_name_have_their_own_lines.cas"));
    const char *audit = expect_exit(0, "catvm --json p.cas").out;
    ASSERT_CONTAINS(audit, "{\"name\": \"x\", \"bits\": 2, \"file\": \"p.cas\", \"line\": 2}");
    ASSERT_CONTAINS(audit, "{\"name\": \"x\", \"bits\": 3, \"file\": \"p.cas\", \"line\": 7}");
}

Test(messages, a_file_that_fails_under_a_doubtful_name_says_how_it_was_read) {
    expect_exit(0, "for f in T.CAT t.cat.txt; do cp programs/gallery/reach.cat $f; done; cp "
                   "programs/examples/product.cas P.CAS; cp P.CAS P.CAT");
    ASSERT_CONTAINS(expect_exit(2, "catvm T.CAT").err, "'T.CAT' was read as assembly");
    ASSERT_CONTAINS(expect_exit(2, "catcheck t.cat.txt").err,
                    "does not end in '.cat', '.qasm' or '.kmx'");
    ASSERT_CONTAINS(expect_exit(2, "catc P.CAS").err, "does not end in '.cas'");
    cr_assert_str_eq(expect_exit(0, "catvm P.CAT").err, "");
}

Test(messages, any_file_name_gives_valid_json_parts_that_merge_and_a_replay_that_runs) {
    static const char *const names[] = {"caf\xE9.cas", "two\nlines.cas", "ends\n\n",
                                        "-%s\\n'\"$x`\r\033.cas"};
    for (size_t i = 0; i < CV_COUNT(names); i++) {
        write_text(names[i], read_text("programs/examples/forgetful.cas"));
        setenv("NAME", names[i], 1);
        expect_exit(1, "for k in 1 2; do catcheck -D W=8 --exhaustive --shard $k/2 -- \"$NAME\" "
                       ">$k.json; done");
        expect_exit(2, "catvm --json -- \"$NAME.absent\" >error.json");
        expect_exit(1, "catvm --json -- \"$NAME\" >audit.json");
        expect_exit(0, "iconv -f utf-8 -t utf-16 1.json 2.json error.json audit.json");
        expect_exit(1, "%s",
                    json_member(expect_exit(1, "catcheck --merge --json ?.json").out,
                                "/counterexample/replay"));
        expect_exit(1, "catcheck --merge ?.json | sed -n 's/^replay *//p' >replay; sh replay");
        ASSERT_CONTAINS(expect_exit(1, "bash replay").out, "not-restored");
    }
}
