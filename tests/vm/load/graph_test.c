#include <criterion/criterion.h>
#include <string.h>

#include "vm/base/file.h"
#include "vm/load/dataset.h"

enum { V, E, FROM, TO, ADJ };

static CvContext ctx;
static CvDataset data;

static void free_context(void) {
    cv_context_free(&ctx);
}

TestSuite(graph, .timeout = 60, .fini = free_context);

// Any diagnostics, then the graph as "V: from>to ...".
static const char *read_bytes(const char *bytes, size_t count, bool undirected) {
    data = (CvDataset){0};
    ctx.errors = 0;
    bool read =
        cv_read_graph(&ctx, cv_source_from_bytes(&ctx, "g", bytes, count), undirected, &data);
    cr_assert_eq(read, ctx.errors == 0);
    CvText out = {.ctx = &ctx};
    cv_puts(&out, cv_take_diags(&ctx, "test", false));
    if (read) {
        const CvMember *members = data.members.items;
        cv_printf(&out, "%s:", cv_decimal(&ctx, members[V].number));
        for (uint32_t i = 0; i < members[E].number; i++)
            cv_printf(&out, " %s>%s", cv_decimal(&ctx, members[FROM].values.items[i]),
                      cv_decimal(&ctx, members[TO].values.items[i]));
    }
    return cv_string(&out);
}

static void gives(const char *text, const char *expected) {
    const char *result = read_bytes(text, strlen(text), false);
    cr_expect_str_eq(result, expected, "%s gave %s", text, result);
}

static void says(const char *text, const char *part) {
    const char *result = read_bytes(text, strlen(text), false);
    cr_expect(strstr(result, part), "%s gave %s", text, result);
}

Test(graph, members) {
    gives("1 2\n2 0\n1 2\n0 0\n", "3: 1>2 2>0 1>2 0>0");
    const char *names[] = {"V", "E", "from", "to", "adj"};
    const CvMember *members = data.members.items;
    cr_assert_eq(data.members.count, CV_COUNT(names));
    for (size_t i = 0; i < CV_COUNT(names); i++)
        cr_assert(strcmp(members[i].name, names[i]) == 0 && members[i].optional);
    cr_assert(members[FROM].kind == CV_MEMBER_LIST && members[FROM].length == 4);
    cr_assert(members[ADJ].kind == CV_MEMBER_BIT_LIST && members[ADJ].length == 9);
    cr_assert_arr_eq(members[ADJ].values.items, ((uint64_t[]){5, 6, 5, 0}), 4 * sizeof(uint64_t));
}

Test(graph, every_form_gives_the_same_graph) {
    const char *forms[] = {
        "1 2\n2 0",
        "\xEF\xBB\xBF 1\t2 \r\n\r\n2   0\r\n",
        "1\t\t2\n2\t\t0\n",
        "1, 2 # first\n,,\n2 ,0,\n",
        "sep=;\nvon;nach;Gewicht\n1;2;0,5\n2;0;1,5\n",
        "# one\n% two\nc three\nc\n\"# four, five\",\n1 2 % six\n2 0\n",
        "\"from\",\"to\",\"note\"\n\"1\",\"2\",\"a \"\"b\"\",\n7,8\"\n\"2\",\"0\",x;y\n",
        "from node,to node\n1.0,2.0\n2.00,0\n",
        "1 2 {'weight': 3, 'a': 1}\n2 0 {}\n",
        "target source\n2 1\n0 2\n",
        ",src,dst\n0,1,2\n1,2,0\n",
        "#,from,to\n0,1,2\n1,2,0\n",
        "\tlabel\tSource\tTarget\n0\ta b\t1\t2\n1\t\t2\t0\n",
        "3\n2\n1 2\n2 0\n",
        "3,\n2,\nfrom,to\n1,2\n2,0\n",
        "3\n1 2\n2 0\n",
        "c roads\np sp 3 2\nc---\na 2 3 7\na\t3\t1\t-9\n",
    };
    for (size_t i = 0; i < CV_COUNT(forms); i++)
        gives(forms[i], "3: 1>2 2>0");
}

Test(graph, an_undirected_edge_is_two_arcs) {
    gives("p edge 4 2\nn 1 5\ne 1 2\ne 3 3\ns 2\n", "4: 0>1 1>0 2>2 2>2");
    gives("p col 2 1\ne 2 1\n", "2: 1>0 0>1");
    const char *forms[] = {"0 1\n", "2\n1\n0 1\n", "p sp 2 1\na 1 2 1\n", "p edge 2 1\ne 1 2\n"};
    for (size_t i = 0; i < CV_COUNT(forms); i++)
        cr_expect_str_eq(read_bytes(forms[i], strlen(forms[i]), true), "2: 0>1 1>0");
}

Test(graph, empty_graphs) {
    gives("p edge 0 0\n", "0:");
    gives("5\n0\n", "5:");
    says("", "warning: the file has no edges");
    says("from,to\n", "\n0:");
}

Test(graph, huge_vertex_numbers) {
    gives("4294967294 4294967294\n", "4294967295: 4294967294>4294967294");
    const CvMember *adj = &data.members.items[ADJ];
    cr_assert(adj->length == (CvWide)UINT32_MAX * UINT32_MAX);
    cr_assert(adj->values.items[0] == adj->length - 1);
    gives("0 18446744073709551614\n", "18446744073709551615: 0>18446744073709551614");
    cr_assert_eq(data.members.items[ADJ].kind, CV_MEMBER_UNUSABLE);
    says("0 18446744073709551615\n", "g:1:3: error: 18446744073709551615 is past the limit");
    says("0 99999999999999999999\n", "past the limit");
}

Test(graph, errors_name_the_place_and_cause) {
    says("p edge 3 2\ne 1 2\n", "g:1:10: error: the edge count is 2, but the file lists 1");
    says("3\n1\n0 1\n1 2\n", "g:2:1: error: the edge count is 1, but the file lists 2");
    says("p edge 3 1\ne 0 1\n", "g:2:3: error: there is no vertex 0");
    says("p edge 3 1\ne 1 4\n", "g:2:5: error: there is no vertex 4");
    says("3\n1\n1 3\n", "numbers them from 0");
    says("p sp 3 1\ne 1 2\n", "g:2:1: error: expected 'a FROM TO'");
    says("p cnf 3 1\n", "found 'p cnf'");
    says("p edge 3\n", "the edge count is missing");
    says("p edge 3 0\np edge 3 0\n", "g:2:1: error: a DIMACS file has one 'p' line");
    says("e 1 2\n", "needs a 'p' line");
    says("0 1\n2", "g:2:2: error: a vertex number is missing");
    says("0,,1\n", "g:1:3: error: a vertex number is missing");
    says("-1 2\n", "found '-1'");
    says("ann bob\nbob eve\n", "g:2:1: error: a second row of text");
    says("0 1\nbob eve\n", "g:2:1: error: expected a vertex number, found 'bob'");
    says("0,1,\"a\n1,2,\"b\n", "g:1:5: error: this quote is not closed");
    cr_assert(strstr(read_bytes("0 1\n1 2\0 3", 10, false), "g:2:4: error: a zero byte"));
}

Test(graph, ambiguous_files_are_refused) {
    says("1,000;2\n", "error: expected a vertex number, found '000;2'");
    says("\"1,000\",2\n", "error: expected a vertex number, found '1,000'");
    says("1.000 2\n", "error: expected a vertex number, found '1.000'");
    says("1 000\t2\n", "error: '1 000' before a tab");
    says("0\t1\t5\n1\t\t7\n", "g:2:1: error: this row has a spare tab");
    says("id,u,v\n0,1,2\n", "error: this header suggests");
    says("\"u\" \"v\"\n\"1\" 5 6\n", "error: this row has 3 columns and the header 2");
    says("%%MatrixMarket matrix\n3 3 1\n1 2\n", "error: Matrix Market");
}

Test(graph, lookalikes_get_a_warning) {
    says("3 2\n0 1\n1 2\n", "could be the vertex and edge counts");
    gives("from to\n3 2\n0 1\n1 2\n", "4: 3>2 0>1 1>2");
    says("0 1 0\n0 0 1\n1 0 0\n", "adjacency matrix");
    says("0 1 2 3\n1 2\n", "adjacency lists");
    says("3\n0 1\n1 0\n1 1\n", "lone number");
}

Test(graph, a_cut_in_a_counted_file_is_never_silent) {
    const char *files[] = {"p edge 3 2\ne 1 2\ne 2 3", "3\n2\n0 1\n1 2"};
    for (size_t i = 0; i < CV_COUNT(files); i++)
        for (size_t length = 0; length < strlen(files[i]); length++)
            cr_expect(strstr(read_bytes(files[i], length, false), "g:"), "%zu", length);
}

static const char *manual_example(const char *heading) {
    CvSource *page =
        cv_read_source(&ctx, "docs/inputs.md", (CvFileLimit){1 << 20, "1 MiB"}, CV_NOWHERE);
    cr_assert(page && strstr(page->text, heading));
    const char *start = strchr(strstr(strstr(page->text, heading), "```"), '\n');
    return cv_format(&ctx, "%.*s", (int)strcspn(start, "`"), start);
}

Test(graph, examples_in_the_manual) {
    gives(manual_example("### DIMACS"), "3: 0>1 1>0 1>2 2>1");
    gives(manual_example("### Edge lists"), "3: 0>1 1>2");
}
