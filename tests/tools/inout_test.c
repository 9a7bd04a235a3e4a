#include "tests/support/handle.h"

static void start(void) {
    start_handle();
    write_text("p.cas", case_text("inout/add_rows.cas"));
    write_text("t.json", "{\"y\": [[1, 2], [3, 4]], \"z\": 3}");
}

TestSuite(inout_tools, .timeout = 60, .init = start, .fini = finish_handle);

#define FINAL_VALUES "\"inout\": {\"y\": [[1, 5], [3, 4]], \"z\": 0}"

Test(inout_tools, every_form_of_a_program_keeps_its_views) {
    expect_exit(0, "catasm p.cas && catasm -d p.cbc >listing.cas");
    static const char *const forms[] = {"p.cas", "p.cbc", "listing.cas"};
    for (size_t i = 0; i < CV_COUNT(forms); i++) {
        const char *audit = expect_exit(0, "catvm --json --tape-data t.json %s", forms[i]).out;
        ASSERT_CONTAINS(audit, FINAL_VALUES);
        cr_assert_str_eq(json_member(audit, "/cat/inout_bits"), "14");
    }
    ASSERT_CONTAINS(expect_exit(0, "catvm --tape-data - p.cas <t.json").out,
                    "inout        y = 1 5 3 4\n             z = 0\n");
}

Test(inout_tools, tape_data_leaves_the_other_bits_to_the_tape_option) {
    write_text("t.json", "\xEF\xBB\xBF{\"t\": 5,\r\n\t\"z\": 0}\r\n");
    expect_exit(0, "catvm --tape ones --cat 24 --tape-data t.json --tape-out end p.cas");
    cr_assert_str_eq(read_text("end"), "\x75\xFD\xFD"); // t = 5, y = 7 2 7 7, z = 1, then ones
}

Test(inout_tools, bad_tape_data_is_refused_with_its_place) {
    static const char *const cases[][3] = {
        {"{\"yy\": 1}", "", "no view of the tape named 'yy'; did you mean 'y'?"},
        {"{\"W\": 1}", "", "give parameters and input with --data"},
        {"{\"z\": 4}", "", "z is 4, which does not fit in 2 unsigned bits"},
        {"{\"z\": [1]}", "", "'z' must be one number"},
        {"{\"y\": [1, 2, 3]}", "", "'y' has 3 values"},
        {"{\"y\": [[1, 2, 3, 4]]}", "", "has the shape [1][4]"},
        {"{\"z\": 1}", "--cat 17", "'z' reaches past the end of the tape"},
        {"{\"z\": 3, \"y\": [1, 2, 3, 7]}", "--sweep W=3,2", "y[1][1] is 7"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        write_text("t.json", cases[i][0]);
        Shell run = expect_exit(2, "catvm --tape-data t.json %s p.cas", cases[i][1]);
        ASSERT_CONTAINS(run.err, cases[i][2]);
        ASSERT_CONTAINS(run.err, "t.json:1:");
        cr_assert_str_empty(run.out);
    }
    write_text("o.cas", ".inout a : 4\n.inout b : 2 @ 2\n.proc main\naccept\n.end\n");
    write_text("t.json", "{\"a\": 12, \"b\": 1}");
    ASSERT_CONTAINS(expect_exit(2, "catvm --tape-data t.json o.cas").err, "at tape bit 3");
    ASSERT_CONTAINS(expect_exit(2, "catvm --tape-data - --data - p.cas <t.json").err,
                    "cannot both read standard input");
}

Test(inout_tools, a_sweep_lays_the_data_out_for_each_size) {
    write_text("s.cas", ".param W\n.cat t : W\n.inout y : W\n.proc main\nhalt y\n.end\n");
    write_text("t.json", "{\"y\": 6}");
    cr_assert_str_eq(expect_exit(0, "catvm --sweep W=3,9 --tape-data t.json s.cas").out,
                     "W,status,result,steps,peak_clean,cat_length,errors,control_bits,inout_bits\n"
                     "3,ok,6,1,0,6,0,0,3\n9,ok,6,1,0,18,0,0,9\n");
}

Test(inout_tools, whatever_shows_clean_bits_shows_inout_bits) {
    static const char *const cases[][2] = {
        {"catvm p.cas", "14 inout bits"},
        {"catvm --bound p.cas", "14 inout bits"},
        {"catvm --bound --json p.cas", "\"inout_bits\": 14"},
        {"catvm --bound --sweep W=3 p.cas", "W,bound,control_bits,inout_bits\n3,0,3,14\n"},
        {"catvm --report r.html p.cas >out && cat r.html", "inout bits</small><b>14<"},
        {"catvm --report r.html --sweep W=3,4 p.cas >out && cat r.html", "Inout bits"},
        {"catcheck --exhaustive p.cas", "14 inout bits"},
        {"catcheck --exhaustive --json p.cas", "\"control_bits\": 3, \"inout_bits\": 14"},
        {"for k in 1 2; do catcheck --exhaustive --shard $k/2 p.cas >$k.json; done; "
         "catcheck --merge 1.json 2.json",
         "14 inout bits"}};
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(expect_exit(0, "%s", cases[i][0]).out, cases[i][1]);
}

Test(inout_tools, the_c_interface_reads_tape_data_anew_for_each_run) {
    MUST(catvm_open(vm, "p.cas"));
    MUST(catvm_set_option(vm, "tape-data", "t.json"));
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    ASSERT_CONTAINS(report_as(CATVM_JSON), FINAL_VALUES);
    cr_assert_eq(figure_of(CATVM_INOUT_BITS), 14);
    add_in_memory("other.json", "{\"z\": 1}");
    MUST(catvm_set_option(vm, "tape-data", "other.json"));
    cr_assert_eq(catvm_run(vm), CATVM_OK);
    cr_assert_str_eq(json_member(report_as(CATVM_JSON), "/inout/z"), "2");
}

Test(inout_tools, catwrap_refuses_with_the_reason) {
    static const char *const wraps[] = {"bch", "tour", "chessboard --blocks 1"};
    for (size_t i = 0; i < CV_COUNT(wraps); i++)
        ASSERT_CONTAINS(expect_exit(2, "catwrap %s p.cas -o w.cbc", wraps[i]).err,
                        "would take changes of 'y' for errors");
    expect_exit(0, "test ! -e w.cbc");
}
