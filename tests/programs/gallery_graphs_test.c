// The gallery's graph programs, against breadth-first search and exact probabilities.
#include <inttypes.h>
#include <math.h>

#include "tests/support/gallery.h"
#include "tests/support/shell.h"

TestSuite(gallery_graphs, .timeout = 120, .init = enter_sandbox, .fini = leave_sandbox);

enum { MOST_VERTICES = 200, MOST_EDGES = 400 };

typedef struct {
    unsigned vertices, edges, source, target;
    uint64_t from[MOST_EDGES], to[MOST_EDGES];
} Question;

static void add_edge(Question *q, uint64_t from, uint64_t to) {
    q->from[q->edges] = from;
    q->to[q->edges++] = to;
}

static Question random_question(Dice *dice, unsigned vertices, unsigned edges) {
    Question q = {.vertices = vertices};
    q.source = roll(dice, vertices);
    q.target = roll(dice, vertices);
    while (q.edges < edges) {
        uint64_t from = roll(dice, vertices);
        add_edge(&q, from, roll(dice, vertices));
    }
    return q;
}

static Question small_question(Dice *dice, unsigned most_vertices) {
    unsigned vertices = 1 + roll(dice, most_vertices);
    return random_question(dice, vertices, roll(dice, 2 * vertices + 1));
}

// From the first vertex to the last, with each edge there `copies` times.
static Question chain(unsigned vertices, unsigned copies) {
    Question q = {.vertices = vertices, .target = vertices - 1};
    for (unsigned e = 0; e < (vertices - 1) * copies; e++)
        add_edge(&q, e / copies, e / copies + 1);
    return q;
}

static Question reversed(Question q) {
    unsigned source = q.source;
    q.source = q.target;
    q.target = source;
    return q;
}

static bool has_path(const Question *q) {
    bool seen[MOST_VERTICES] = {false};
    uint64_t queue[MOST_VERTICES] = {q->source}, queued = 1;
    seen[q->source] = true;
    for (unsigned next = 0; next < queued; next++)
        for (unsigned e = 0; e < q->edges; e++)
            if (q->from[e] == queue[next] && !seen[q->to[e]])
                seen[queue[queued++] = q->to[e]] = true;
    return seen[q->target];
}

// `more` is further members, each followed by a comma.
static const char *as_edges(const Question *q, const char *more) {
    return cv_format(ctx, "{%s \"V\":%u, \"E\":%u, \"S\":%u, \"T\":%u, \"from\":%s, \"to\":%s}",
                     more, q->vertices, q->edges, q->source, q->target,
                     json_list(q->from, q->edges), json_list(q->to, q->edges));
}

static const char *as_matrix(const Question *q) {
    uint64_t cells = (uint64_t)q->vertices * q->vertices, *adjacent = CV_NEW(ctx, uint64_t, cells);
    for (unsigned e = 0; e < q->edges; e++)
        adjacent[q->from[e] * q->vertices + q->to[e]] = 1;
    return cv_format(ctx, "{\"V\":%u, \"S\":%u, \"T\":%u, \"adj\":%s}", q->vertices, q->source,
                     q->target, json_list(adjacent, cells));
}

Test(gallery_graphs, reach_agrees_with_search_for_any_words_and_pieces) {
    const CvProgram *reach = gallery("reach");
    Dice dice = {.seed = 1};
    for (uint64_t trial = 0; trial < seeds(300); trial++) {
        Question q = small_question(&dice, 7);
        unsigned word = 1 + roll(&dice, trial % 5 ? 6 : 64), piece = 1 + roll(&dice, word);
        const char *sizes = trial % 3 ? cv_format(ctx, "\"W\":%u, \"B\":%u,", word, piece) : "";
        expect_result(reach, as_edges(&q, sizes), tape_for_trial(trial), has_path(&q));
    }
}

Test(gallery_graphs, reach_answers_every_pair_of_13_vertices_with_one_word_each) {
    const CvProgram *reach = gallery("reach");
    Question q = random_question(&(Dice){.seed = 2}, 13, 22);
    for (unsigned pair = 0; pair < seeds(169); pair++) {
        q.source = pair / 13;
        q.target = pair % 13;
        Outcome outcome = expect_result(reach, as_edges(&q, ""), random_tape(pair), has_path(&q));
        cr_assert_leq(outcome.tape.length, 2 * 13 * 64);
    }
}

// There are 16^17 walks, so the count's lowest 68 bits are all 0.
Test(gallery_graphs, reach_counts_past_64_bits) {
    const CvProgram *reach = gallery("reach");
    Question there = chain(18, 16), back = reversed(there);
    for (uint64_t trial = 0; trial < 4; trial++) {
        expect_result(reach, as_edges(&there, "\"B\":16,"), tape_for_trial(trial), 1);
        expect_result(reach, as_edges(&back, "\"B\":16,"), tape_for_trial(trial), 0);
    }
}

Test(gallery_graphs, reach_keeps_its_promise) {
    const CvProgram *reach = gallery("reach");
    Question there = chain(2, 1), back = reversed(there), longer = chain(5, 2);
    expect_answer(reach, as_edges(&there, ""), 0, 1);
    expect_answer(reach, as_edges(&back, ""), 0, 0);
    expect_answer(reach, as_edges(&there, "\"W\":1,"), 0, 1);
    expect_answer(reach, as_edges(&back, "\"W\":1,"), 0, 0);
    expect_answer(reach, as_edges(&longer, "\"W\":3,"), 50, 1);
}

Test(gallery_graphs, savitch_agrees_with_search) {
    const CvProgram *savitch = gallery("savitch");
    Dice dice = {.seed = 3};
    for (uint64_t trial = 0; trial < seeds(300); trial++) {
        Question q = small_question(&dice, 11);
        Outcome outcome = expect_result(savitch, as_matrix(&q), random_tape(trial), has_path(&q));
        cr_assert_eq(outcome.tape.length, 0);
    }
    for (unsigned vertices = 1; vertices <= 10; vertices++) {
        Question q = chain(vertices, 1);
        expect_answer(savitch, as_matrix(&q), 0, 1);
    }
}

Test(gallery_graphs, peaks_are_within_those_of_assembly) {
    const CvProgram *reach = gallery("reach"), *savitch = gallery("savitch");
    const uint64_t reach_peaks[] = {12, 16, 20}, savitch_peaks[] = {17, 26, 38};
    for (unsigned i = 0; i < 3; i++) {
        Question q = reversed(chain(4u << i, 1));
        cr_expect_leq(expect_result(reach, as_edges(&q, ""), random_tape(i), 0).peak,
                      reach_peaks[i]);
        cr_expect_leq(expect_result(savitch, as_matrix(&q), random_tape(i), 0).peak,
                      savitch_peaks[i]);
    }
}

Test(gallery_graphs, reach_random_errs_rarely_and_on_one_side) {
    const CvProgram *reach = gallery("reach_random");
    Dice dice = {.seed = 4};
    uint64_t paths = 0, missed = 0;
    for (uint64_t trial = 0; trial < seeds(400); trial++) {
        Question q = trial % 100 ? small_question(&dice, 12) : random_question(&dice, 200, 400);
        const char *json = as_edges(&q, "");
        Outcome outcome = run_loaded(load(reach, "", json),
                                     (RunSetup){.tape = tape_for_trial(trial), .seed = trial});
        cr_assert(outcome.status == CV_OK && outcome.result <= has_path(&q), "%s: %s", json,
                  outcome.summary);
        paths += has_path(&q);
        missed += has_path(&q) - outcome.result;
    }
    cr_assert(paths > seeds(400) / 5 && missed * 20 <= paths, "missed %" PRIu64 " of %" PRIu64,
              missed, paths);
}

// Register i rules out shift i, so only the last of the 2V + 1 shifts is left.
Test(gallery_graphs, reach_random_finds_a_shift_on_the_worst_tape) {
    enum { LOW = 6, HIGH = 5, REGISTERS = 4 };
    uint64_t tape = 0;
    for (unsigned i = 0; i < REGISTERS; i++)
        tape |= ((1ull << (LOW + HIGH)) - 1 - (i << LOW)) << (i * (LOW + HIGH));
    Question q = chain(2, 1);
    Outcome outcome =
        expect_result(gallery("reach_random"), as_edges(&q, "\"M\":6,"), tape_of(tape), 1);
    cr_assert_eq(outcome.tape.length, REGISTERS * (LOW + HIGH));
}

// Of the primes, only 2 and 3 divide the count of 6^2.
Test(gallery_graphs, reach_random_keeps_its_promise) {
    const CvProgram *reach = gallery("reach_random");
    Question there = chain(3, 6), back = reversed(there);
    expect_answer(reach, as_edges(&there, "\"M\":6,"), 8, 1);
    cr_assert_eq(expect_answer(reach, as_edges(&back, "\"M\":6,"), 8, 0).tally.most_result, 0);
}

Test(gallery_graphs, reach_guess_has_a_witness_just_when_there_is_a_path) {
    const CvProgram *reach = gallery("reach_guess");
    Dice dice = {.seed = 5};
    for (uint64_t trial = 0; trial < seeds(120); trial++) {
        Question q = small_question(&dice, 9);
        expect_answer(reach, as_edges(&q, ""), 0, has_path(&q));
    }
    Question q = chain(4, 1);
    Loaded loaded = load(reach, "", as_edges(&q, ""));
    cr_assert_eq(run_loaded(loaded, (RunSetup){.witness = "001001"}).result, 1);
    cr_assert_eq(run_loaded(loaded, (RunSetup){.witness = "000110"}).result, 0);
}

// Edges lead to greater vertices, so the last is a sink.
static Question random_acyclic(Dice *dice, unsigned vertices, unsigned tries) {
    Question q = {.vertices = vertices, .source = roll(dice, vertices) / 2, .target = vertices - 1};
    while (tries--) {
        uint64_t u = roll(dice, vertices), v = roll(dice, vertices);
        if (u != v)
            add_edge(&q, cv_min(u, v), cv_max(u, v));
    }
    return q;
}

static double chance_of_arriving(const Question *q, uint64_t at) {
    double sum = 0, degree = 0;
    for (unsigned e = 0; e < q->edges; e++)
        if (q->from[e] == at) {
            sum += chance_of_arriving(q, q->to[e]);
            degree++;
        }
    return degree ? sum / degree : at == q->target;
}

static bool is_close(const Question *q, unsigned k, uint64_t count) {
    return fabs((double)count - ldexp(chance_of_arriving(q, q->source), (int)k)) <= 2 * q->edges;
}

Test(gallery_graphs, walk_is_close_to_the_probability) {
    const CvProgram *walk = gallery("walk");
    Dice dice = {.seed = 6};
    for (uint64_t trial = 0; trial < seeds(200); trial++) {
        unsigned vertices = 1 + roll(&dice, 9), k = roll(&dice, 12);
        Question q = random_acyclic(&dice, vertices, roll(&dice, 20));
        const char *json = as_edges(&q, cv_format(ctx, "\"K\":%u,", k));
        Outcome outcome =
            run_loaded(load(walk, "", json), (RunSetup){.tape = tape_for_trial(trial)});
        cr_assert(outcome.status == CV_OK && is_close(&q, k, outcome.result), "%s: %s", json,
                  outcome.summary);
    }
}

Test(gallery_graphs, walk_keeps_its_promise_and_varies) {
    Question q = {4, 5, 0, 3, {0, 0, 0, 1, 1}, {1, 2, 3, 2, 3}};
    CvTally tally = expect_holds(check_of(load(gallery("walk"), "K=5", as_edges(&q, "")))).tally;
    cr_assert(is_close(&q, 5, tally.least_result) && is_close(&q, 5, tally.most_result));
    cr_assert_lt(tally.least_result, tally.most_result);
}

Test(gallery_graphs, bad_questions_are_refused) {
    write_text("stray.json", "{\"V\":3, \"from\":[0], \"to\":[3]}");
    write_text("cycle.txt", "0 1\n1 0\n2 3\n");
    const char *const programs[] = {"reach.cat", "reach_random.cat", "reach_guess.cat",
                                    "walk.cat -D K=2"};
    for (unsigned i = 0; i < 4; i++) {
        const char *run = cv_format(ctx, "catvm programs/gallery/%s", programs[i]);
        ASSERT_CONTAINS(expect_exit(5, "%s --data stray.json", run).err, "not a vertex");
        ASSERT_CONTAINS(expect_exit(2, "%s --graph cycle.txt -D T=4", run).err, "must be vertices");
    }
    const char *run = "catvm --graph cycle.txt programs/gallery/";
    ASSERT_CONTAINS(expect_exit(2, "%ssavitch.cat -D S=-1", run).err, "must be vertices");
    ASSERT_CONTAINS(expect_exit(2, "%sreach.cat -D W=0", run).err, "W must be");
    ASSERT_CONTAINS(expect_exit(2, "%sreach_random.cat -D M=1", run).err, "at least 2");
    ASSERT_CONTAINS(expect_exit(2, "%sreach_random.cat -D M=60", run).err, "smaller M");
    ASSERT_CONTAINS(expect_exit(5, "%swalk.cat -D K=2", run).err, "has a cycle");
    ASSERT_CONTAINS(expect_exit(5, "%swalk.cat -D K=2 -D S=2 -D T=2", run).err, "must be a sink");
}
