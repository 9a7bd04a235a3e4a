// The cause of a failure in gallery programs with a planted bug, and the trace.
#include <string.h>

#include "tests/support/shell.h"

TestSuite(cause, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

#define SAMPLES "programs/gallery/samples/"
#define REACH "reach.cat", "--graph " SAMPLES "roads.txt -D S=7 -D T=0 -D W=3 -D B=3"
#define MATRICES "matrix_product.cat", "--data " SAMPLES "fibonacci.json"
#define TREE "tree_eval.cat", "--data " SAMPLES "tree.json"

typedef struct {
    const char *program, *options;
    const char *edit;        // for sed
    const char *line, *says; // parts of the cause; NULL if no undo is at fault
} Bug;

Test(cause, a_bug_in_the_gallery_leads_to_its_undo_or_to_none) {
    static const Bug bugs[] = {
        {REACH, "s/x\\[k\\] -= 1;//", "} inverse {", "of 'add'"},
        {REACH, "s/borrow = x\\[k\\] <= /borrow = x[k] < /", "} inverse {", "of 'add'"},
        {REACH, "s/x\\[top\\] -= borrow;//", "} inverse {", "of 'add'"},
        {REACH, "s/round(R\\[1\\], R\\[0\\]/round(R[1], R[1]/", "} inverse {",
         "the same data as 'x' and as 'y'"},
        {MATRICES, "s/entry += R0\\[I\\]\\[J\\]/R0[I][J] *= 3/", "add(R0, R1, R2",
         "changed 'R0[0][1]'"},
        {TREE, "s/for w in 1 /for w in 0 /", "scale(w)", "put back 'A[0]'"},
        {TREE, "s/add_children(); *\\/\\/.*//", NULL, NULL},
        {TREE, "s/pass in 0 .. 2/pass in 0 .. 1/", NULL, NULL},
    };
    for (const Bug *bug = bugs; bug < bugs + CV_COUNT(bugs); bug++) {
        expect_exit(0, "sed '%s' programs/gallery/%s > p.cat", bug->edit, bug->program);
        const char *json = expect_exit(1, "catvm --json --no-claims p.cat %s", bug->options).out;
        if (!bug->line) {
            cr_assert_null(strstr(json, "\"cause\""), "%s: %s", bug->edit, json);
            continue;
        }
        ASSERT_CONTAINS(json_member(json, "/cause/message"), bug->says);
        ASSERT_CONTAINS(shell("sed -n %sp p.cat", json_member(json, "/cause/line")).out, bug->line);
    }
}

Test(cause, the_text_and_the_page_have_it) {
    write_text("p.cat", case_text("cause/two_indices_meet.cat"));
    ASSERT_CONTAINS(expect_exit(1, "catvm --report p.html p.cat").out, "cause        p.cat:5: ");
    ASSERT_CONTAINS(read_text("p.html"), "The cause is at p.cat:5");
}

Test(cause, calls_that_wait_for_their_undo_take_bounded_memory) {
    write_text("p.cat", "cat a : 32;\n"
                        "proc add(k : 30) { a += k; } inverse { a -= k; }\n"
                        "proc main() { for i in 0 .. 20000000 { add(i); } undo add(1); }\n");
    cr_assert_null(strstr(expect_exit(1, CAPPED "catvm p.cat").out, "cause"));
}

TestSuite(trace, .init = enter_sandbox, .fini = leave_sandbox, .timeout = 120);

static const char traced[] = "cat m[2][2] : 4, low : 1 @ 0;\n"
                             "input unused : 0;\n"
                             "proc add(ref row, k : 4) { row[1] += k; }\n"
                             "proc flip(ref x) { x ^= 1; } inverse { x -= 1; }\n"
                             "proc main() {\n"
                             "    var three : 4 = 3;\n"
                             "    within { add(m[1], three); flip(m[0][0]); } do { }\n"
                             "}\n";

static const char *watched(const char *name) {
    write_text("p.cat", traced);
    return expect_exit(0, "catvm --tape zeros --watch %s p.cat 2>&1 >/dev/null | cut -d: -f2-",
                       name)
        .out;
}

Test(trace, it_has_the_names_the_values_and_the_direction) {
    cr_assert_str_eq(watched("row"), "3: proc add(ref row, k : 4) { row[1] += k; }"
                                     "   | row[1] = 0, k = 3   -> row[1] (m[1][1]) = 3\n"
                                     "3: (backwards) proc add(ref row, k : 4) { row[1] += k; }"
                                     "   | row[1] = 3, k = 3   -> row[1] (m[1][1]) = 0\n");
    cr_assert_str_eq(watched("low"), "4: proc flip(ref x) { x ^= 1; } inverse { x -= 1; }"
                                     "   | x = 0   -> x (m[0][0]) = 1\n"
                                     "4: (inverse) proc flip(ref x) { x ^= 1; } inverse { x -= 1; }"
                                     "   | x = 1   -> x (m[0][0]) = 0\n");
    cr_assert_str_eq(watched("three"), "6: var three : 4 = 3;   -> three = 3\n");
}

Test(trace, a_name_that_cannot_be_watched_is_explained) {
    write_text("p.cat", traced);
    ASSERT_CONTAINS(expect_exit(2, "catvm --watch thre p.cat").err, "did you mean 'three'?");
    ASSERT_CONTAINS(expect_exit(2, "catvm --watch unused p.cat").err, "no step writes 'unused'");
    ASSERT_CONTAINS(expect_exit(2, "catvm --watch 'm[0]' p.cat").err, "a name with no index");
}

// The two procedures have one register between them, and each calls it by its own name.
Test(trace, a_parameter_of_a_whole_recursion_keeps_its_names) {
    write_text("p.cat", "proc even(n : 3) { if (n) { odd(n - 1); } }\n"
                        "proc odd(m : 3) { if (m) { even(m - 1); } }\n"
                        "proc main() { even(3); }\n");
    ASSERT_CONTAINS(expect_exit(0, "catvm --watch n p.cat").err, "| n = 3   -> n");
    ASSERT_CONTAINS(expect_exit(0, "catvm --watch m p.cat").err, "| m = 2   -> m");
    write_text("p.cat",
               "proc even(n : 3) { odd(n - 1); } proc odd(m : 3) { out 6 / m; even(m - 1); }"
               "proc main() { even(3); }");
    ASSERT_CONTAINS(expect_exit(5, "catvm p.cat").err, "here m = 0");
}

Test(cause, it_is_found_in_a_recursion_with_one_copy_of_its_parameter) {
    write_text("p.cat", "cat a[4] : 4;\n"
                        "proc f(d : 2) { a[d] += 1; if (d) { f(d - 1); } }\n"
                        "inverse { if (d) { undo f(d - 1); } a[d] -= d != 1; }\n"
                        "proc start() { f(3); undo f(3); }\n"
                        "proc main() { start(); }\n");
    const char *json = expect_exit(1, "catvm --json p.cat").out;
    cr_assert_str_eq(json_member(json, "/cause/line"), "3");
    ASSERT_CONTAINS(json_member(json, "/cause/message"), "'a[1]'");
}
