// Sweeps over families of files, sweeps of checks, and their figures.
#include <stdlib.h>

#include "tests/support/shell.h"

// It sums K numbers in as few bits as that takes.
static const char sum[] = "param K;\ninput a[K] : 4;\n"
                          "proc main() {\n"
                          "    var total : bits(15 * K);\n"
                          "    for i in 0 .. K { total += a[i]; }\n"
                          "    halt total;\n"
                          "}\n";

// It forgets to restore its field once that has 6 bits.
static const char narrow[] = ".param W\n.cat field : W\n.proc main\nalloc copy : W\n"
                             "add field, 32\nhalt 7\n.end\n";

static void enter(void) {
    enter_sandbox();
    write_text("sum.cat", sum);
    write_text("narrow.cas", narrow);
    write_text("c1.json", "{\"a\": [9]}");
    write_text("c2.json", "{\"a\": [9, 5]}");
    write_text("c4.json", "{\"a\": [9, 5, 15, 15]}");
}

TestSuite(sweep, .init = enter, .fini = leave_sandbox, .timeout = 60);

static const char *column(const char *csv_file, int number) {
    return expect_exit(0, "cut -d, -f%d %s | paste -sd' '", number, csv_file).out;
}

Test(sweep, each_row_of_a_family_is_the_run_of_its_own_file) {
    expect_exit(0, "catvm --sweep n=1,2,2^2 --data 'c{n}.json' sum.cat >rows");
    cr_assert_str_eq(column("rows", 3), "result 9 14 44\n");
    const char *alone = expect_exit(0, "catvm --data c4.json --json sum.cat").out;
    ASSERT_CONTAINS(read_text("rows"),
                    cv_format(ctx, "\n4,ok,44,%s,%s,", json_member(alone, "/steps"),
                              json_member(alone, "/clean/peak")));
    expect_exit(0, "catvm --bound --sweep n=1,2,4 --data 'c{n}.json' sum.cat >bounds");
    cr_assert_str_eq(column("bounds", 2) + strlen("bound"),
                     column("rows", 5) + strlen("peak_clean"));
}

Test(sweep, a_name_that_is_a_parameter_too_sets_it) {
    expect_exit(0, "catvm --sweep K=2,4 --data 'c{K}.json' sum.cat");
    ASSERT_CONTAINS(
        expect_exit(2, "cp c1.json c2.json; catvm --sweep K=1,2 --data 'c{K}.json' sum.cat").err,
        "that is with K=2");
}

Test(sweep, the_value_may_name_the_program_or_stand_in_a_define) {
    expect_exit(0, "cp narrow.cas p3.cas; sed 's/halt 7/add copy, 1\\nhalt 8/' narrow.cas >p5.cas; "
                   "catvm --sweep k=3,5 -D 'W={k}' 'p{k}.cas' >rows");
    cr_assert_str_eq(column("rows", 3), "result 7 8\n");
    cr_assert_str_eq(column("rows", 5), "peak_clean 3 5\n");
}

Test(sweep, a_vertex_is_named_as_it_is_in_a_define) {
    write_text("g.txt", "2 0\n0 1\n");
    const char *rest = "--graph g.txt --directed --renumber -D T=0 programs/gallery/reach.cat";
    expect_exit(0, "catvm --sweep S=0..2 %s >runs; catcheck --sweep S=0..2 %s >checks", rest, rest);
    cr_assert_str_eq(column("runs", 3), "result 1 0 1\n");
    cr_assert_str_eq(column("checks", 5), "result 1 0 1\n");
}

Test(sweep, a_file_whose_name_has_the_braces_is_still_that_file) {
    expect_exit(0, "cp c2.json 'c{C}.json'; catvm --sweep C=1,4 --data 'c{C}.json' sum.cat >rows");
    cr_assert_str_eq(column("rows", 3), "result 14 14\n");
}

Test(sweep, a_bad_file_is_named_with_its_place_before_anything_runs) {
    write_text("c3.json", "{\n\"a\": [1, 2, 99]}");
    for (int is_check = 0; is_check < 2; is_check++) {
        const char *command = is_check ? "catcheck" : "catvm";
        Shell done = expect_exit(2, "%s --sweep n=1..4 --data 'c{n}.json' sum.cat", command);
        cr_assert_str_eq(done.out, "");
        ASSERT_CONTAINS(done.err, "c3.json:2:");
        ASSERT_CONTAINS(done.err, "[1, 2, 99]");
        ASSERT_CONTAINS(done.err, "that is with n=3");
        ASSERT_CONTAINS(expect_exit(2, "%s --sweep n=4,5 --data 'c{n}.json' sum.cat", command).err,
                        "cannot read 'c5.json'");
    }
}

Test(sweep, no_file_of_the_family_is_written_over) {
    expect_exit(0, "cp c2.json c2.svg; cp c1.json c1.svg");
    ASSERT_CONTAINS(
        expect_exit(2, "catvm --sweep n=1,2 --data 'c{n}.svg' --report c2.svg sum.cat").err,
        "would destroy");
    ASSERT_CONTAINS(
        expect_exit(2, "catcheck --sweep n=1,2 --data 'c{n}.svg' --report c2.svg sum.cat").err,
        "would destroy");
    expect_exit(0, "cmp c2.json c2.svg");
}

Test(sweep, checks_have_a_verdict_each_and_the_first_violation_replays) {
    Shell done = expect_exit(1, "catcheck --sweep W=4..7 narrow.cas");
    cr_assert_str_eq(done.out, "W,verdict,coverage,reason,result,peak_clean,cat_length,max_errors,"
                               "control_bits,upper_bounds\n"
                               "4,holds,exhaustive,,7,4,4,0,2,\n"
                               "5,holds,exhaustive,,7,5,5,0,2,\n"
                               "6,violated,exhaustive,not-restored,7,6,6,1,2,\n"
                               "7,violated,exhaustive,not-restored,7,7,7,2,2,\n");
    cr_assert_null(strstr(done.err, "W=7"));
    expect_exit(1, "%s", strstr(done.err, "catvm narrow.cas -D W=6"));
    ASSERT_CONTAINS(expect_exit(7, "catcheck --sweep W=4 --max-steps 1 narrow.cas").err,
                    "W=4 is undecided");
    ASSERT_CONTAINS(expect_exit(0, "catcheck --sweep C=5,9 -D W=5 --samples 3 narrow.cas").out,
                    "\n9,holds,sampled,,7,5,9,0,");
}

Test(sweep, each_check_has_its_own_checkpoint) {
    const char *sweep = "catcheck --sweep W=4,5 --exhaustive narrow.cas";
    ASSERT_CONTAINS(expect_exit(2, "%s --checkpoint saved", sweep).err, "as in 'saved{W}.json'");
    const char *first = expect_exit(0, "%s --checkpoint 'saved{W}'", sweep).out;
    cr_assert_str_eq(json_member(read_text("saved5"), "/checkpoint/check/tape_bits"), "5");
    cr_assert_str_eq(expect_exit(0, "%s --checkpoint 'saved{W}'", sweep).out, first);
}

Test(sweep, what_does_not_go_with_it_is_refused) {
    static const char *const cases[][2] = {
        {"catcheck --sweep X=1 -D W=1", "no parameter 'X'"},
        {"catcheck --sweep W=1 --shard 1/2", "prints many checks as CSV"},
        {"catcheck --sweep W=1 --report page.html", "writes a figure, F.svg"},
        {"catcheck -D W=1 --report figure.svg", "needs --sweep"},
        {"catvm --sweep W=1 --against sum.cat", "only for a circuit"},
        {"catcheck --sweep C=-1 -D W=1", "cannot have -1 bits"},
        {"echo {} | catcheck --sweep W=1,2 --data -", "must be an ordinary file"},
        {"catvm --bound --sweep W=1 --report page.html", "only a --sweep of bounds has a figure"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(2, "%s narrow.cas", cases[i][0]).err, cases[i][1]);
}

// The heights of the discs, after the one in the legend, must be those of the peaks: 1, 2 and 5.
Test(sweep, a_figure_has_its_points_where_the_figures_are) {
    expect_exit(0, "catcheck --sweep W=5,1,2 --report f.svg narrow.cas");
    const char *discs =
        expect_exit(0, "grep -o 'c[xy]=\"[0-9.]*' f.svg | cut -c5- | tail -n +3").out;
    double x[3], y[3];
    for (int i = 0; i < 3; i++) {
        char *rest;
        x[i] = strtod(discs, &rest);
        y[i] = strtod(rest, &rest);
        discs = rest;
    }
    cr_assert_str_eq(discs, "\n");
    cr_assert(x[1] > x[0] && y[1] < y[0]);
    cr_assert_float_eq((x[2] - x[0]) / (x[1] - x[0]), 4, 0.01);
    cr_assert_float_eq((y[2] - y[0]) / (y[1] - y[0]), 4, 0.01);
    ASSERT_CONTAINS(read_text("f.svg"), ">most on any tape<");
    ASSERT_CONTAINS(read_text("f.svg"), "Not charged: 2 control bits");
}

Test(sweep, a_figure_never_shows_a_weak_finding_as_a_strong_one) {
    expect_exit(1, "catcheck --sweep W=5,6 --samples 9 --report f.svg narrow.cas");
    ASSERT_CONTAINS(read_text("f.svg"), ">most in a sample<");
    ASSERT_CONTAINS(read_text("f.svg"), ">promise broken<");
    cr_assert_null(strstr(read_text("f.svg"), "any tape"));
    expect_exit(3, "catvm --sweep W=3..5 --clean 3 --report f.svg narrow.cas");
    ASSERT_CONTAINS(read_text("f.svg"), "Not shown: 2 values");
}

static const char *texts_of(const char *figure) {
    return expect_exit(0, "grep '^<text' %s | sed 's/<tspan[^>]*>/^/; s/<[^>]*>//g' | paste -sd'|'",
                       figure)
        .out;
}

// Besides the legend's, there is a solid line for 1 and 2, and another for 4 and 5.
Test(sweep, no_line_passes_over_a_broken_promise) {
    write_text("p.cat", "param W; cat t : 2; proc main() { if (W == 3) { t += 1; } }");
    expect_exit(1, "catcheck --sweep W=1..5 --report f.svg p.cat");
    cr_assert_str_eq(expect_exit(0, "grep -c 'dasharray=\"none' f.svg").out, "3\n");
}

Test(sweep, a_checks_bound_is_for_its_input_and_is_said_to_lie_behind_the_line) {
    write_text("p.cat", "param W; input x[N] : 1; proc main() { var c : N + W; halt c; }");
    expect_exit(0, "catcheck --sweep W=1,2 --input 101 --report f.svg p.cat");
    ASSERT_CONTAINS(texts_of("f.svg"), "|bound (the same)|");
    write_text("p.cat", "param W; input x : 1; proc main() { if (x == 1) { var c : W; halt c; } }");
    expect_exit(0, "catcheck --sweep W=1,2 --input 0 --report f.svg p.cat");
    ASSERT_CONTAINS(texts_of("f.svg"), "|bound|");
}

Test(sweep, axes_suit_their_values) {
    write_text("p.cat", "param W; proc main() { var c[max(W, 1)] : 1; halt c[0]; }");
    static const char *const cases[][2] = {
        {"1000001..1000006", "|1000002|1000004|1000006|"},
        {"-1..1", "|&#8722;1|0|1|"},
        {"7", "|6|7|8|steps"},
        {"10,100,1000", "|10^1|10^2|10^3|steps"},
        {"16,256,4096", "|10^1|10^2|10^3|10^4|clean bits"}}; // else a line would look exponential
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        expect_exit(0, "catvm --sweep W=%s --report f.svg p.cat", cases[i][0]);
        ASSERT_CONTAINS(texts_of("f.svg"), cases[i][1]);
    }
}

Test(sweep, figures_are_sound_xml_whatever_the_name_and_however_few_the_points) {
    expect_exit(
        0,
        "cp narrow.cas '<b>&\".cas'; set -- '<b>&\".cas'; "
        "catvm -D W=3 --report run.svg \"$1\"; catvm -D W=3 --clean 0 --report fault.SVG \"$1\"; "
        "catvm --sweep W=1 --report one.svg \"$1\"; "
        "catvm --sweep W=1,2 --clean 0 --report none.svg \"$1\"; "
        "catvm --sweep C=2^3,2^9,2^20 -D W=2 --report wide.svg \"$1\"; "
        "catvm --sweep W=1..64 --bound --report bounds.svg \"$1\"");
    expect_exit(0, "xmllint --noout run.svg fault.SVG one.svg none.svg wide.svg bounds.svg");
    expect_exit(1, "grep -iE 'nan|inf\\b|<b>|var\\(|<script|href' *.svg fault.SVG");
    ASSERT_CONTAINS(read_text("fault.SVG"), "at the end: clean-overflow");
    ASSERT_CONTAINS(read_text("wide.svg"), "font-size=\"6\">20</tspan>");
}
