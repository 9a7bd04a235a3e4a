// The example programs and the built-in idioms, against plain C.
#include <inttypes.h>

#include "tests/support/shell.h"

TestSuite(examples, .timeout = 60, .init = enter_sandbox, .fini = leave_sandbox);

enum { MOST_VERTICES = 12, MOST_EDGES = 40 };

typedef struct {
    unsigned vertices, edges, from[MOST_EDGES], to[MOST_EDGES];
} Graph;

static const CvProgram *example(const char *name) {
    return open_file(cv_format(ctx, "programs/examples/%s.cas", name));
}

static Outcome run_on_seed(const CvProgram *program, const char *defines, uint64_t seed) {
    return run_loaded(load(program, defines, NULL), (RunSetup){.tape = random_tape(seed)});
}

static void assert_ok(Outcome outcome, uint64_t result, const char *what) {
    cr_assert(outcome.status == CV_OK && outcome.result == result, "%s should give %" PRIu64 ": %s",
              what, result, outcome.summary);
}

static bool has_path(const Graph *graph, unsigned source, unsigned target) {
    bool seen[MOST_VERTICES] = {false};
    unsigned queue[MOST_VERTICES] = {source}, queued = 1;
    seen[source] = true;
    for (unsigned next = 0; next < queued; next++)
        for (unsigned e = 0; e < graph->edges; e++)
            if (graph->from[e] == queue[next] && !seen[graph->to[e]])
                seen[queue[queued++] = graph->to[e]] = true;
    return seen[target];
}

static const char *list_text(const unsigned *values, unsigned count) {
    CvText text = {.ctx = ctx};
    for (unsigned i = 0; i < count; i++)
        cv_printf(&text, "%s%u", i ? "," : "", values[i]);
    return cv_string(&text);
}

static void check_reach(const CvProgram *reach, const Graph *graph, unsigned source,
                        unsigned target, unsigned word_bits, CvFill tape) {
    const char *json = cv_format(
        ctx, "{\"V\":%u, \"S\":%u, \"T\":%u, \"W\":%u, \"E\":%u, \"from\":[%s], \"to\":[%s]}",
        graph->vertices, source, target, word_bits, graph->edges,
        list_text(graph->from, graph->edges), list_text(graph->to, graph->edges));
    assert_ok(run_loaded(load(reach, "", json), (RunSetup){.tape = tape}),
              has_path(graph, source, target), json);
}

Test(examples, reach_knows_the_graph_in_its_drawing) {
    const Graph drawn = {8, 9, {0, 1, 2, 3, 2, 4, 5, 6, 5}, {1, 2, 3, 1, 4, 5, 6, 4, 7}};
    const CvProgram *reach = example("reach");
    for (unsigned pair = 0; pair < 64; pair++) {
        const char *defines = cv_format(ctx, "C=4096 S=%u T=%u", pair / 8, pair % 8);
        Outcome outcome = run_on_seed(reach, defines, pair);
        assert_ok(outcome, has_path(&drawn, pair / 8, pair % 8), defines);
        cr_assert_leq(outcome.peak, 64);
    }
}

Test(examples, reach_agrees_with_breadth_first_search) {
    const CvProgram *reach = example("reach");
    Dice dice = {.seed = 1};
    for (uint64_t trial = 0; trial < 200; trial++) {
        Graph graph = {.vertices = 1 + roll(&dice, 7)};
        graph.edges = roll(&dice, 12);
        for (unsigned e = 0; e < graph.edges; e++) {
            graph.from[e] = roll(&dice, graph.vertices);
            graph.to[e] = roll(&dice, graph.vertices);
        }
        const CvFill tapes[] = {
            random_tape(trial), {.kind = CV_FILL_ONES}, {.kind = CV_FILL_ZEROS}};
        unsigned source = roll(&dice, graph.vertices), target = roll(&dice, graph.vertices);
        check_reach(reach, &graph, source, target, trial % 2 ? 3 : 1 + roll(&dice, 63),
                    tapes[trial % 3]);
    }
}

// There are 4^10 walks, so the count's lowest 20 bits are all 0.
Test(examples, reach_looks_past_the_lowest_word) {
    Graph chain = {.vertices = 11, .edges = 40};
    for (unsigned e = 0; e < chain.edges; e++) {
        chain.from[e] = e / 4;
        chain.to[e] = e / 4 + 1;
    }
    check_reach(example("reach"), &chain, 0, 10, 16, random_tape(1));
    check_reach(example("reach"), &chain, 10, 0, 16, random_tape(2));
}

#define REACH "catvm programs/examples/reach.cas "

Test(examples, reach_reads_graph_files_and_refuses_what_it_cannot_hold) {
    write_text("bare.col", "p edge 8 0\n");
    write_text("loop.txt", "0 0\n");
    ASSERT_CONTAINS(expect_exit(0, REACH "--graph bare.col").out, " 0\nclean bits");
    ASSERT_CONTAINS(expect_exit(0, REACH "--graph loop.txt").out, " 1\nclean bits");
    ASSERT_CONTAINS(expect_exit(2, REACH "-D T=8").err, "must be vertices");
    ASSERT_CONTAINS(expect_exit(2, REACH "-D V=9").err, "give it with --graph");
    ASSERT_CONTAINS(expect_exit(2, REACH "--cat 511").err, "too short");
}

Test(examples, product_restores_the_tape_and_forgetful_does_not) {
    const CvProgram *product = example("product"), *forgetful = example("forgetful");
    for (uint64_t a = 1; a < 1000; a += 37) {
        const char *defines = cv_format(ctx, "A=%" PRIu64 " B=321", a);
        assert_ok(run_on_seed(product, defines, a), a * 321 % 65536, defines);
        Outcome careless = run_on_seed(forgetful, defines, a);
        cr_assert(careless.status == CV_NOT_RESTORED && careless.result == a * 321 % 65536);
    }
}

Test(examples, lossy_counts_collatz_steps_or_says_what_does_not_fit) {
    const CvProgram *lossy = example("lossy");
    for (uint64_t start = 1; start < 400; start++) {
        uint64_t steps = 0, highest = start;
        for (uint64_t n = start; n != 1; steps++) {
            n = n % 2 ? 3 * n + 1 : n / 2;
            highest = cv_max(highest, n);
        }
        const char *defines = cv_format(ctx, "C=4096 START=%" PRIu64, start);
        Outcome outcome = run_on_seed(lossy, defines, start);
        if (steps < 1 << 7 && highest < 1 << 14)
            assert_ok(outcome, steps, defines);
        else
            cr_assert_eq(outcome.status, CV_FAULT, "%s", defines);
        cr_assert_eq(outcome.peak, 7);
    }
}

Test(examples, recursive_gives_fibonacci_numbers) {
    const CvProgram *recursive = example("recursive");
    for (uint64_t k = 0, now = 0, next = 1; k < 18; k++, next += now, now = next - now) {
        const char *defines = cv_format(ctx, "W=8 K=%" PRIu64, k);
        assert_ok(run_on_seed(recursive, defines, k), now % 256, defines);
    }
}

Test(examples, idioms_do_what_their_comments_say) {
    const CvProgram *program =
        assemble(case_text("examples/idioms_do_what_their_comments_say.cas"));
    for (unsigned x = 0; x < 64; x++) {
        Outcome outcome = run_on_seed(program, cv_format(ctx, "X=%u", x), 0);
        assert_ok(outcome, 1 + __builtin_popcount(x % 32), "add_ones");
        cr_assert_str_eq(outcome.output, cv_format(ctx, "%u %u 2 1 0", -x % 64, ~x % 64));
        cr_assert_eq(outcome.peak, 6 + 3 + 2 + 3);
    }
}
