#include <criterion/criterion.h>
#include <string.h>

#include "api/read/graph.h"
#include "api/system/system.h"
#include "vm/base/file.h"

enum { V, E, FROM, TO, ADJ };

static CvContext ctx = {.host = &cv_system_host};
static CvDataset data;
static CvGraphOptions options; // for all that a test reads from then on

static void free_context(void) {
    cv_context_free(&ctx);
}

TestSuite(graph, .timeout = 60, .fini = free_context);

// Any diagnostics, then the graph as "V: from>to ...".
static const char *read_bytes(const char *bytes, size_t count) {
    data = (CvDataset){0};
    ctx.errors = 0;
    bool read =
        cv_read_graph(&ctx, cv_source_from_bytes(&ctx, "g", bytes, count), options, &data, NULL);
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
    const char *result = read_bytes(text, strlen(text));
    cr_expect_str_eq(result, expected, "%s gave %s", text, result);
}

static void says(const char *text, const char *part) {
    const char *result = read_bytes(text, strlen(text));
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

Test(graph, a_comment_that_cuts_a_row_short_is_named) {
    says("name,from,to\nno #1,1,2\n", "missing from column 2; a comment starts here");
    gives("name,from,to\n\"no #1\",1,2\n", "3: 1>2");
}

Test(graph, an_undirected_edge_is_two_arcs) {
    gives("p edge 4 2\nn 1 5\ne 1 2\ne 3 3\ns 2\n", "4: 0>1 1>0 2>2 2>2");
    gives("p col 2 1\ne 2 1\n", "2: 1>0 0>1");
    options.direction = CV_UNDIRECTED;
    const char *forms[] = {"0 1\n", "2\n1\n0 1\n", "p sp 2 1\na 1 2 1\n", "p edge 2 1\ne 1 2\n"};
    for (size_t i = 0; i < CV_COUNT(forms); i++)
        gives(forms[i], "2: 0>1 1>0");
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
    says("p edge 3 3\ne 1 2\n", "g:1:10: error: the edge count is 3, but the file lists 1");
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
    cr_assert(strstr(read_bytes("0 1\n1 2\0 3", 10), "g:2:4: error: a zero byte"));
}

Test(graph, ambiguous_files_are_refused) {
    says("1,000;2\n", "error: expected a vertex number, found '000;2'");
    says("\"1,000\",2\n", "error: expected a vertex number, found '1,000'");
    says("1.000 2\n", "error: expected a vertex number, found '1.000'");
    says("1 000\t2\n", "error: '1 000' before a tab");
    says("0\t1\t5\n1\t\t7\n", "g:2:1: error: this row has a spare tab");
    says("id,u,v\n0,1,2\n", "error: this header suggests");
    says("\"u\" \"v\"\n\"1\" 5 6\n", "error: this row has 3 columns and the header 2");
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
            cr_expect(strstr(read_bytes(files[i], length), "g:"), "%zu", length);
}

static void use_format(CvGraphFormat format) {
    options = (CvGraphOptions){.has_format = true, .format = format};
}

Test(graph, a_label_is_no_comment) {
    gives("colour,from,to\nred,0,1\n\"#00ff00\",1,2\nblue,2,3\n", "4: 0>1 1>2 2>3");
    gives("label\tfrom\tto\na\t0\t1\nc\t1\t2\ne\t2\t3\n", "4: 0>1 1>2 2>3");
    gives("label from to\nc 0 1\nc a longer note\np 1 2\n", "3: 0>1 1>2");
    gives("id,from,to\n\"# a note, quoted\",,\n# it's 6\" long\nx,0,1\n", "2: 0>1");
    gives("from to\nc a note\n0 1\n", "2: 0>1");
    gives("\"#\",\"from\",\"to\"\n0,1,2\n", "3: 1>2");
    says("colour,from,to\n\"#00ff00\",1,x\n", "g:2:13: error: expected a vertex number");
}

Test(graph, a_comment_that_fits_the_header_gets_a_warning) {
    const char *text = "colour,from,to\nred,0,1\n#N/A,1,2\n%,2,3\n";
    says(text, "g:3:1: warning: this row is skipped as a comment, but it fits the header (2 rows");
    says(text, "\n2: 0>1");
    says("colour,from,to\n#,1,2\n", "fits the header");
    gives("colour,from,to\n# red, green, blue\nred,0,1\n", "2: 0>1");
}

Test(graph, matrix_market) {
    gives("%%MatrixMarket matrix coordinate real general\n% x\n3 3 2\n1 2 .5\n3 1 -1\n",
          "3: 0>1 2>0");
    gives("%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n3 3\n", "4: 1>0 0>1 2>2");
    gives("% MatrixMarket file, made into an edge list\n1 2\n", "3: 1>2");
    says("%%MatrixMarket,matrix\n1 1 0\n", "error: only Matrix Market's");
    says("%%MatrixMarket matrix array real general\n1 1\n1\n", "not 'array'");
    says("%%MatrixMarket matrix coordinate real odd\n1 1 0\n", "found 'odd'");
    says("%%MatrixMarket matrix coordinate real general\n2 3 0\n", "is 2 by 3");
    says("%%MatrixMarket matrix coordinate real general\n2 2 1\n0 1 1\n", "no vertex 0");
    says("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 1 1\n", "the file lists 1");
}

Test(graph, matrix_market_without_its_banner) {
    says("5 5 2\n1 2 7\n2 3 4\n",
         "warning: this row is read as one edge, but it fits as the sizes");
    use_format(CV_GRAPH_EDGES);
    gives("5 5 2\n1 2 7\n2 3 4\n", "6: 5>5 1>2 2>3");
    use_format(CV_GRAPH_MATRIX_MARKET);
    gives("5 5 2\n1 2 7\n2 3 4\n", "5: 0>1 1>2");
    says("3 3 1\n2 1\n", "give --undirected or --directed");
    options.direction = CV_DIRECTED;
    gives("3 3 1\n2 1\n", "3: 1>0");
}

Test(graph, konect_and_snap_say_their_direction) {
    gives("% sym unweighted\n% 2 3 3\n1 2\n2 3\n", "4: 1>2 2>1 2>3 3>2");
    gives("% asym positive\n1 2 5\n", "3: 1>2");
    gives("% bip unweighted\n1 1\n2 1\n", "3: 0>2 2>0 1>2 2>1");
    gives("% bip unweighted\n% 1 3 4\n1 2\n", "7: 0>4 4>0");
    says("% sym unweighted\n% 2 3 3\n1 2\n", "is it cut short?");
    says("% bip\n0 1\n", "has a vertex 0");
    says("% bip\n18446744073709551614 1\n", "past the limit");
    gives("# Undirected graph: g.txt\n# Nodes: 2\n0\t1\n", "2: 0>1 1>0");
    gives("# Undirected graph: g.txt\n0\t1\n1\t0\n", "2: 0>1 1>0");
    gives("# Directed graph: g.txt\n0\t1\n", "2: 0>1");
}

Test(graph, options_settle_the_direction) {
    const char *symmetric = "%%MatrixMarket matrix coordinate pattern symmetric\n2 2 1\n2 1\n";
    options.direction = CV_UNDIRECTED;
    gives(symmetric, "2: 1>0 0>1");
    gives("% sym\n1 0\n", "2: 1>0 0>1");
    gives("0 1\n1 0\n", "2: 0>1 1>0");
    gives("0 1\n2 0\n", "3: 0>1 1>0 2>0 0>2");
    options.direction = CV_DIRECTED;
    gives(symmetric, "2: 1>0");
    gives("p edge 2 1\ne 1 2\n", "2: 0>1");
    gives("# Undirected graph\n0 1\n", "2: 0>1");
}

Test(graph, metis) {
    const char *path = "% a path, and a vertex apart\n4 2\n3\n\n1 4\n3\n";
    const char *triangle = "3 3\n2 3\n1 3\n1 2\n", *weighted = "2 1 1\n2 9\n1 9\n";
    says(path, "--graph-format metis");
    says(triangle, "--graph-format metis");
    says(weighted, "--graph-format metis");
    says("4 5\n2 3 4\n1 3\n1 2 4\n1 3\n", "--graph-format metis");
    use_format(CV_GRAPH_METIS);
    gives(path, "4: 0>2 2>0 2>3 3>2");
    gives(weighted, "2: 0>1 1>0");
    gives("3 1 111 2\n1 5 5 2 9\n1 5 5 1 9\n1 5 5\n", "3: 0>1 1>0");
    gives("3 1\n2\n1", "3: 0>1 1>0");
    says("2 1\n2\n1\n1\n", "g:4:1: error: this would be the line of vertex 3");
    says("2 1 1\n2\n1 9\n", "lacks a weight");
    says("3 1\n2\n3\n", "but this file does not");
    says("2 1\n2\n", "give --directed");
    options.direction = CV_DIRECTED;
    gives("2 1\n2\n", "2: 0>1");
}

Test(graph, dialects_of_dimacs) {
    gives("c x\np tw 3 1\n1 3\n", "3: 0>2 2>0");
    gives("p cep 3 1\n2 3\n", "3: 1>2 2>1");
    gives("p max 2 1\nn 1 s\nn 2 t\na 1 2 5\n", "2: 0>1");
    gives("A title\np sp 2 1\na 1 2\n", "2: 0>1");
    says("p edge 3 4\ne 1 2\ne 2 3\n", "warning: the edge count is 4, but the file lists 2");
    says("p edge 3 4\ne 1 2\ne 2 3\n", "\n3: 0>1 1>0 1>2 2>1");
    says("p sp 3 2\na 1 2\n", "error: the edge count is 2");
    says("c x\n17\np edge 2 1\ne 1 2\n", "g:2:1: error: this line comes before the 'p' line");
}

Test(graph, renumbering) {
    says("north south\nsouth east\n", "--renumber");
    says("0 1\nsouth east\n", "--renumber");
    options.renumber = true;
    const char *forms[] = {
        "north south\nsouth east\n",
        "7 40\n40.0 1200000\n",
        "u,v\n7,40\n040,1200000\n",
        "b c\nc d\n",
        "a 1\n1 e\n",
        "p q 3\nq r 4\n",
        "from,to\nNew York,1st Ave\n1st Ave,\"a,b\"\n",
        "from,to\n10 20 Street,Oslo\nOslo,Rome\n",
        "Washington, DC\tRome\nRome\tParis, TX\n",
        "a b {'w': 1, 'x': 2}\nb d {'w': 3, 'x': 4}\n",
        "\"#a\",\"b \"\"x\"\"\"\nb \"x\",d\n",
        "w;target;source\n0,5;b;a\n1,5;d;b\n",
        "3\n2\nx y\ny z\n",
    };
    for (size_t i = 0; i < CV_COUNT(forms); i++)
        gives(forms[i], "3: 0>1 1>2");
    says("u,v\nann,bob\nbob,eve\n", "if it is a header, name its columns");
    says("ann bob\n1 2\nbob 1\n", "read as a header, but it names a vertex");
    says("7 40\nc a note\n", "an edge from the vertex 'c'");
    says("Rome Oslo\nNew York Rome\n", "a name that holds a space");
    says("5 5 2\n1 2 7\n2 3 4\n", "--graph-format mtx");
    says("p edge 2 0\n", "--renumber is for edge lists");
    says("% bip\n1 1\n", "would merge the two classes");
}

Test(graph, other_formats_are_refused_by_name) {
    says("*Vertices 2\n1 \"a\"\n*Edges\n1 2\n", "error: this is a Pajek file");
    says("<?xml version=\"1.0\"?>\n<graphml>\n", "GraphML");
    says("graph [\n  node [\n", "GML");
    says("Creator \"x\"\ngraph\n[\n", "GML");
    says("/* x */\n// y\nstrict digraph G\n{\n0 -> 1\n}\n", "Graphviz");
    says("graph{0 -- 1}", "Graphviz");
    gives("graph from to\n9 0 1\n", "2: 0>1");
}

// Whatever its format, a file that is written from a matrix must read back as that matrix.
Test(graph, random_graphs_survive_each_format) {
    for (uint64_t seed = 0; seed < 200; seed++) {
        unsigned size = 1 + seed % 8, edges = 0;
        uint64_t matrix = 0;
        CvText pairs = {.ctx = &ctx}, lists = {.ctx = &ctx};
        for (unsigned a = 0; a < size; a++) {
            for (unsigned b = 0; b < size; b++) {
                if (a == b || cv_splitmix(seed, cv_min(a, b) * size + cv_max(a, b)) % 3)
                    continue;
                matrix |= (uint64_t)1 << (a * size + b);
                cv_printf(&lists, "%u ", b + 1);
                if (a > b) {
                    cv_printf(&pairs, "%u %u\n", a + 1, b + 1);
                    edges++;
                }
            }
            cv_puts(&lists, "\n");
        }
        const char *files[] = {
            cv_format(&ctx, "p tw %u %u\n%s", size, edges, cv_string(&pairs)),
            cv_format(&ctx, "%%%%MatrixMarket matrix coordinate pattern symmetric\n%u %u %u\n%s",
                      size, size, edges, cv_string(&pairs)),
            cv_format(&ctx, "%u %u\n%s", size, edges, cv_string(&lists))};
        CvGraphFormat formats[] = {CV_GRAPH_DIMACS, CV_GRAPH_MATRIX_MARKET, CV_GRAPH_METIS};
        for (size_t i = 0; i < CV_COUNT(files); i++) {
            use_format(formats[i]);
            options.direction = seed / 8 % 2 ? CV_UNDIRECTED : CV_AS_THE_FILE_SAYS;
            const char *said = read_bytes(files[i], strlen(files[i]));
            cr_assert_eq(ctx.errors, 0, "%s", said);
            uint64_t found = 0;
            CV_EACH (one, data.members.items[ADJ].values)
                found |= (uint64_t)1 << *one;
            cr_assert(found == matrix && data.members.items[V].number == size &&
                          data.members.items[E].number == 2 * (CvWide)edges,
                      "%s gave %s", files[i], said);
        }
    }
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
    gives(manual_example("### Matrix Market"), "3: 1>0 0>1 2>1 1>2");
    gives(manual_example("### KONECT"), "3: 0>2 2>0 1>2 2>1");
    use_format(CV_GRAPH_METIS);
    gives(manual_example("### METIS"), "3: 0>1 1>0 1>2 2>1");
}
