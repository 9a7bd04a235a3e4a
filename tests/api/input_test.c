// Data and graphs as they reach a program, through the commands.
#include <stdlib.h>

#include "tests/support/shell.h"

TestSuite(inputs, .timeout = 120, .init = enter_sandbox, .fini = leave_sandbox);

static void write_taker(const char *declarations, const char *result) {
    write_text("p.cat", cv_format(ctx, "%s\nproc main() { halt %s; }\n", declarations, result));
}

static const char *result_of(const char *command) {
    return json_member(expect_exit(0, "%s --json", command).out, "/result");
}

static const char *with_data(const char *json, const char *program) {
    return cv_format(ctx, "echo '%s' | catvm %s --data -", json, program);
}

Test(inputs, a_list_with_the_views_levels_has_its_lengths) {
    write_taker("input w[2][3] : 2;", "w[1][0]");
    expect_exit(0, "catc p.cat && catasm -d p.cbc -o listed.cas");
    const char *forms[] = {"p.cat", "p.cbc", "listed.cas"};
    for (size_t i = 0; i < CV_COUNT(forms); i++) {
        ASSERT_CONTAINS(
            expect_exit(2, "%s", with_data("{\"w\": [[1,0],[3,2],[0,1]]}", forms[i])).err,
            "<stdin>:1:2: error: 'w' has the shape [3][2], but the program's view has the shape "
            "[2][3]");
        cr_assert_str_eq(result_of(with_data("{\"w\": [[1,0,3],[2,0,1]]}", forms[i])), "2");
    }
    cr_assert_str_eq(result_of(with_data("{\"w\": [1,0,3,2,0,1]}", "p.cat")), "2");
    cr_assert_str_eq(result_of(with_data("{\"w\": [[[1,0],[3,2],[0,1]]]}", "p.cat")), "2");
}

Test(inputs, a_shape_survives_wrapping_and_listing) {
    write_text("p.cas", case_text("input/a_shape_survives_wrapping_and_listing.cas"));
    const char *rows = "{\"w\": [[1,0,3],[2,0,1]]}", *columns = "{\"w\": [[1,0],[3,2],[0,1]]}";
    ASSERT_CONTAINS(expect_exit(0, "catasm -d p.cas").out, ".input  w[D][G] : 2\n");
    expect_exit(0, "echo '%s' | catwrap tour p.cas --data - -o t.cbc && catasm -d t.cbc -o t.cas",
                rows);
    cr_assert_str_eq(result_of(with_data(rows, "t.cas")), "2");
    ASSERT_CONTAINS(expect_exit(2, "%s", with_data(columns, "t.cas")).err, "has the shape [3][2]");
}

Test(inputs, an_empty_list_fits_any_empty_view) {
    write_taker("input w[0][3] : 2;", "7");
    cr_assert_str_eq(result_of(with_data("{\"w\": []}", "p.cat")), "7");
    cr_assert_str_eq(result_of(with_data("{\"w\": [[], []]}", "p.cat")), "7");
}

Test(inputs, dimensions_come_from_the_shape) {
    write_taker("param D, G;\ninput w[D][G] : 2;", "10 * D + G");
    cr_assert_str_eq(result_of(with_data("{\"w\": [[1,0,3],[2,0,1]]}", "p.cat")), "23");
    cr_assert_str_eq(result_of(with_data("{\"w\": []}", "p.cat -D G=4")), "4");
    ASSERT_CONTAINS(expect_exit(2, "%s", with_data("{\"w\": [1,0]}", "p.cat")).err, "no value");
    ASSERT_CONTAINS(shell("%s", with_data("{\"w\": [1,0]}", "p.cat")).err, "needs 2 levels");
    ASSERT_CONTAINS(expect_exit(2, "%s", with_data("{\"w\": [[1],[]]}", "p.cat")).err, "ragged");
    write_taker("param D;\ninput w[D][D] : 2;", "D");
    ASSERT_CONTAINS(expect_exit(2, "%s", with_data("{\"w\": [[1,0]]}", "p.cat")).err,
                    "shape [1][2], but the program's view has the shape [1][1]");
}

Test(inputs, typed_bits_get_a_warning) {
    write_taker("", "0");
    expect_exit(0, "echo 1111 >typed; printf '1\\377' >raw");
    ASSERT_CONTAINS(expect_exit(0, "catvm p.cat --input-file typed").err, "looks like typed bits");
    ASSERT_CONTAINS(expect_exit(0, "catvm p.cat --tape typed").err, "looks like typed bits");
    ASSERT_CONTAINS(expect_exit(0, "catvm p.cat --tape typed --cat 4").err, "like typed bits");
    cr_assert_str_empty(expect_exit(0, "catvm p.cat --input-file raw --tape raw").err);
}

Test(inputs, standard_input_serves_both_programs_of_a_check) {
    write_taker("input x : 3;", "x");
    expect_exit(0, "echo '{\"x\": 5}' | catcheck p.cat --against p.cat --data -");
    ASSERT_CONTAINS(expect_exit(2, "catvm p.cat --data - --graph - </dev/null").err, "both");
    write_text("d.json", "{\"x\": 5}");
    expect_exit(2, "catvm p.cat --data - --tape-out d.json <d.json");
    cr_assert_str_eq(read_text("d.json"), "{\"x\": 5}");
}

Test(inputs, parameters_take_the_names_of_vertices) {
    write_taker("param S, K = 0;", "100 * S + K");
    write_text("names", "north south\nsouth east\n");
    write_text("sparse", "7 40\n40 1200000\n");
    cr_assert_str_eq(result_of("catvm p.cat --graph names --renumber -D S=east -D K=south"), "201");
    cr_assert_str_eq(result_of("catvm p.cat --graph names --renumber -D S=1"), "100");
    cr_assert_str_eq(result_of("catvm p.cat --graph sparse --renumber -D S=40 -D K=40"), "140");
    cr_assert_str_eq(result_of("catvm p.cat --graph sparse --renumber -D S=7 -D K=@40"), "1");
    ASSERT_CONTAINS(expect_exit(0, "catvm p.cat --graph sparse --renumber -D S=7 -D K=40").err,
                    "write K=@40");
    ASSERT_CONTAINS(expect_exit(2, "catvm p.cat --graph sparse --renumber -D S=1").err,
                    "no vertex named '1'");
    ASSERT_CONTAINS(expect_exit(2, "catvm p.cat --renumber").err, "--renumber needs --graph");
}

Test(inputs, too_long_a_tape_offers_renumbering) {
    write_taker("param V;\ncat R[V * V] : 1;", "V");
    write_text("sparse", "7 40\n40 1200000\n");
    ASSERT_CONTAINS(expect_exit(2, "catvm p.cat --graph sparse").err, "--renumber closes the gaps");
    cr_assert_str_eq(result_of("catvm p.cat --graph sparse --renumber"), "3");
}

Test(inputs, a_replay_reads_the_graph_as_the_check_did) {
    write_taker("param S, E;\ncat R : 1;", "10 * S + E + R");
    write_text("sparse", "7 40\n40 1\n");
    Shell check = expect_exit(1, "catcheck p.cat --graph sparse --graph-format edges --undirected "
                                 "--renumber -D S=40 --json");
    long result = strtol(result_of(json_member(check.out, "/counterexample/replay")), NULL, 10);
    cr_assert(result == 14 || result == 15, "%ld", result);
}
