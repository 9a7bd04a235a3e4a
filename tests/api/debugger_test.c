// What the C interface gives a debugger: searches within a run, and descriptions of it.
#include <assert.h>
#include <json-c/json.h>
#include <stdlib.h>

#include "tests/support/handle.h"

TestSuite(debugger, .timeout = 120, .init = start_isolated_handle, .fini = finish_handle);

static const char *about(CatvmTopic topic, const char *pointer) {
    const char *json = catvm_describe(vm, topic);
    MUST(json);
    return json_member(json, pointer);
}

static uint32_t line_now(void) {
    return (uint32_t)strtoul(about(CATVM_ABOUT_CALLS, "/frames/0/place/line"), NULL, 10);
}

static uint64_t tape_as(CatvmTape which) {
    uint64_t bits = 0;
    cr_assert(catvm_read_tape(vm, which, &bits, figure_of(CATVM_TAPE_LENGTH)));
    return bits;
}

// ---- Searches, against a record of every step ----

typedef struct {
    uint32_t line;
    uint64_t flipped;
} Step;

typedef CV_VEC(Step) Steps;

// A step that faults is the last.
static Steps record_steps(void) {
    Steps steps = {0};
    for (CatvmStatus status = catvm_start(vm); status == CATVM_STEP_LIMIT;) {
        Step step = {line_now(), tape_as(CATVM_TAPE_NOW)};
        status = catvm_step(vm, CATVM_NEXT_INSTRUCTION);
        if (status == CATVM_STEP_LIMIT && figure_of(CATVM_STEPS) == steps.count)
            break;
        step.flipped ^= tape_as(CATVM_TAPE_NOW);
        CV_PUSH(ctx, steps, step);
    }
    return steps;
}

// Each gives whether there was something to find.
static bool expect_line_found(Steps steps, uint32_t from, uint32_t line, bool backwards) {
    int64_t expected = from, direction = backwards ? -1 : 1;
    do
        expected += direction;
    while (expected >= 0 && expected < steps.count && steps.items[expected].line != line);
    catvm_seek(vm, UINT64_MAX);
    uint64_t end = figure_of(CATVM_STEPS);
    bool found, exists = expected >= 0 && expected < steps.count;
    catvm_seek(vm, from);
    MUST(catvm_seek_line(vm, backwards, "p.cas", &line, 1, &found) != CATVM_ERROR);
    cr_assert_eq(found, exists);
    cr_assert_eq(figure_of(CATVM_STEPS), exists ? (uint64_t)expected : backwards ? 0 : end);
    return found;
}

static bool expect_change_found(Steps steps, uint32_t from, unsigned first, unsigned count) {
    uint32_t after = from;
    while (after > 0 && !(steps.items[after - 1].flipped >> first & cv_mask(count)))
        after--;
    bool found;
    catvm_seek(vm, from);
    MUST(catvm_seek_change(vm, first, count, &found) != CATVM_ERROR);
    cr_assert_eq(found, after > 0);
    cr_assert_eq(figure_of(CATVM_STEPS), found ? after - 1 : from);
    return found;
}

static void search_at_random(Dice *dice, unsigned rounds, unsigned counts[2]) {
    Steps steps = record_steps();
    assert(steps.count > 0);
    for (unsigned i = 0; i < rounds; i++) {
        uint32_t from = (uint32_t)roll(dice, steps.count);
        counts[expect_line_found(steps, from, steps.items[roll(dice, steps.count)].line, i % 2)]++;
        counts[expect_change_found(steps, from, (unsigned)roll(dice, 40), 1 + i % 3)]++;
    }
}

Test(debugger, searches_in_random_programs_find_what_a_record_of_every_step_shows) {
    unsigned counts[2] = {0};
    for (uint64_t seed = 0; seed < seeds(60); seed++) {
        Dice dice = {.seed = seed};
        open_random_run(&dice, 500);
        search_at_random(&dice, 10, counts);
        fresh_context();
    }
    cr_assert(counts[false] > 10 && counts[true] > 10);
}

// The fields are read all the time, but each is written in one short stretch.
Test(debugger, searches_cross_many_snapshots) {
    open_in_memory("p.cas", ".cat t[5] : 8\n"
                            ".proc main\n"
                            "        alloc i : 3\n"
                            "        alloc j : 11\n"
                            "outer:  add t[i], 77\n"
                            "inner:  jz t[2], on\n"
                            "on:     loop j, 2047, inner\n"
                            "        xor t[i], 5\n"
                            "        loop i, 5, outer\n"
                            "        halt 0\n"
                            ".end\n");
    Steps steps = record_steps();
    cr_assert_gt(steps.count, 20000);
    for (uint32_t from = 0; from < steps.count; from += 2048 - from % 3) {
        for (uint32_t line = 3; line <= 11; line++) {
            expect_line_found(steps, from, line, false);
            expect_line_found(steps, from, line, true);
        }
        for (unsigned field = 0; field < 6; field++)
            expect_change_found(steps, from, 8 * field, 8);
    }
}

static bool stop_soon(void *calls, const CatvmProgress *progress) {
    (void)progress;
    return ++*(int *)calls < 50;
}

Test(debugger, a_search_of_an_endless_run_can_be_interrupted) {
    open_in_memory("p.cas", ".proc main\nagain: jmp again\n.end\n");
    int calls = 0;
    bool found = true;
    catvm_start(vm);
    catvm_on_progress(vm, stop_soon, &calls);
    cr_assert_eq(catvm_seek_line(vm, false, "p.cas", &(uint32_t){3}, 1, &found), CATVM_INTERRUPTED);
    cr_assert(!found);
    calls = 0;
    cr_assert_eq(catvm_seek_cause(vm, &found), CATVM_INTERRUPTED);
    cr_assert_eq(catvm_seek(vm, 5), CATVM_STEP_LIMIT);
}

// ---- Calls and variables ----

static const char *const inlined_calls = "cat R[2][3] : 8;\n"
                                         "proc bump(ref x, by : 4) {\n"
                                         "    x += by;\n"
                                         "}\n"
                                         "proc fill(ref row) {\n"
                                         "    for k in 0 .. 3 {\n"
                                         "        bump(row[k], 5);\n"
                                         "    }\n"
                                         "}\n"
                                         "proc main() {\n"
                                         "    var n : 5 = 9;\n"
                                         "    within { fill(R[1]); } do { out n; }\n"
                                         "}\n";

static json_object *member_of(json_object *object, const char *key) {
    return json_object_object_get(object, key);
}

// "bump:3 x->R[1][2]=[0]; main:12 n:5=[9]", and the sum of the bits.
static const char *calls_text(uint64_t *bits) {
    json_object *frames = json_tokener_parse(about(CATVM_ABOUT_CALLS, "/frames"));
    CvText text = {.ctx = ctx};
    *bits = 0;
    for (size_t i = 0; i < json_object_array_length(frames); i++) {
        json_object *frame = json_object_array_get_idx(frames, i);
        json_object *variables = member_of(frame, "variables");
        cv_printf(&text, "%s%s%s:%d", i ? "; " : "",
                  json_object_get_boolean(member_of(frame, "backwards")) ? "undo " : "",
                  json_object_get_string(member_of(frame, "procedure")),
                  json_object_get_int(member_of(member_of(frame, "place"), "line")));
        for (size_t j = 0; j < json_object_array_length(variables); j++) {
            json_object *variable = json_object_array_get_idx(variables, j);
            const char *referent = json_object_get_string(member_of(variable, "refers_to"));
            *bits += json_object_get_uint64(member_of(variable, "bits"));
            cv_printf(&text, " %s%s%s=%s", json_object_get_string(member_of(variable, "name")),
                      referent ? "->" : ":",
                      referent ? referent : json_object_get_string(member_of(variable, "bits")),
                      json_object_to_json_string_ext(member_of(variable, "values"),
                                                     JSON_C_TO_STRING_PLAIN));
        }
    }
    json_object_put(frames);
    return cv_string(&text);
}

static const char *calls_now(void) {
    return calls_text(&(uint64_t){0});
}

static void go_to_line(uint32_t line, bool backwards) {
    bool found;
    catvm_seek_line(vm, backwards, "p.cat", &line, 1, &found);
    cr_assert(found);
}

Test(debugger, inlined_calls_are_frames_and_refs_show_what_they_stand_for) {
    open_in_memory("p.cat", inlined_calls);
    MUST(catvm_set_option(vm, "tape", "zeros"));
    catvm_start(vm);
    for (int i = 0; i < 3; i++)
        go_to_line(3, false);
    cr_assert_str_eq(calls_now(), "bump:3 x->R[1][2]=[0] by:0=[5]; "
                                  "fill:7 k:2=[2] row->R[1]=[5,5,0]; main:12 n:5=[9]");
    go_to_line(7, false);
    ASSERT_CONTAINS(calls_now(), "undo bump:3 x->R[1][2]=[5]");
    go_to_line(11, true);
    cr_assert_eq(figure_of(CATVM_STEPS), 0);
}

Test(debugger, a_parameter_has_its_own_bits_unless_it_shares_the_callers) {
    open_in_memory("p.cat", "cat a : 8;\n"
                            "proc add(amount : 4, n : 4) {\n"
                            "    a += amount * n;\n"
                            "}\n"
                            "proc main() { var n : 3 = a & 0; add(n + 5, n); }\n");
    catvm_start(vm);
    go_to_line(3, false);
    cr_assert_str_eq(calls_now(), "add:3 amount:4=[5] n->n=[0]; main:5 n:3=[0]");
}

Test(debugger, a_ref_to_a_wide_value_shows_all_of_it) {
    open_in_memory("p.cat", "cat t[2] : 100;\n"
                            "proc f(ref x, ref y) {\n"
                            "    x += y;\n"
                            "}\n"
                            "proc main() { var v : 70 = 1 << 69; f(t[1], v); f(t[1], v); }\n");
    MUST(catvm_set_option(vm, "tape", "zeros"));
    catvm_start(vm);
    go_to_line(3, false);
    go_to_line(3, false);
    cr_assert_str_eq(calls_now(), "f:3 x->t[1]=[\"590295810358705651712\"] "
                                  "y->v=[\"590295810358705651712\"]; "
                                  "main:5 v:70=[\"590295810358705651712\"]");
}

Test(debugger, the_variables_of_the_gallery_add_up_to_the_live_clean_bits) {
    static const char *const runs[][3] = {{"tree_eval", "data", "tree.json"},
                                          {"savitch", "graph", "roads.txt"},
                                          {"determinant", "data", "vandermonde.json"},
                                          {"circuit", "data", "gates.json"}};
    const char *folder = cv_format(ctx, "%s/programs/gallery", getenv("ROOT"));
    catvm_free(vm);
    vm = catvm_new();
    for (size_t i = 0; i < CV_COUNT(runs); i++) {
        MUST(catvm_open(vm, cv_format(ctx, "%s/%s.cat", folder, runs[i][0])));
        MUST(catvm_set_option(vm, runs[i][1], cv_format(ctx, "%s/samples/%s", folder, runs[i][2])));
        MUST(catvm_start(vm) != CATVM_ERROR);
        for (uint64_t steps = 0, bits; steps < 20000; steps += 97) {
            catvm_seek(vm, steps);
            const char *calls = calls_text(&bits);
            cr_assert_eq(bits, figure_of(CATVM_LIVE_CLEAN), "%s", calls);
        }
    }
}

// ---- Causes ----

static const char *calls_at_cause(const char *text) {
    bool found;
    open_in_memory("p.cat", text);
    MUST(catvm_set_option(vm, "tape", "zeros"));
    catvm_start(vm);
    MUST(catvm_seek_cause(vm, &found) != CATVM_ERROR);
    return found ? calls_now() : "none";
}

Test(debugger, the_cause_is_the_undo_that_fails) {
    cr_assert_str_eq(calls_at_cause("cat a[4] : 8;\n"
                                    "proc main() {\n"
                                    "    var pos : 2;\n"
                                    "    for i in 0 .. 6 {\n"
                                    "        within { a[pos] += 1; }\n"
                                    "        do { if (i == 4) { pos += 1; } }\n"
                                    "    }\n"
                                    "}\n"),
                     "undo main:5 pos:2=[1] i:3=[4]");
}

Test(debugger, with_no_undo_it_is_the_last_change_of_a_wrong_bit) {
    cr_assert_str_eq(calls_at_cause("cat a : 8;\ncat b : 8;\nproc main() {\n"
                                    "    a += 1;\n    b += 1;\n    b -= 1;\n}\n"),
                     "main:4");
}

Test(debugger, a_fault_is_its_own_cause_and_a_good_run_has_none) {
    ASSERT_CONTAINS(
        calls_at_cause("cat a : 8;\nproc main() {\n    out 1;\n    out 1 / a;\n    out 2;\n}\n"),
        "main:4");
    cr_assert_str_eq(calls_at_cause(inlined_calls), "none");
    cr_assert_eq(tape_as(CATVM_TAPE_WRONG), 0);
}

// The claim calls the procedure too, which must not be taken for the program's own work.
Test(debugger, a_broken_claim_is_found_in_the_round_that_breaks_it) {
    const char *calls = calls_at_cause("proc twice(x : 8) -> 8 { return x + x; }\n"
                                       "proc main() {\n"
                                       "    var sum : 8;\n"
                                       "    for i in 0 .. 9 {\n"
                                       "        sum += twice(i);\n"
                                       "        assert twice(sum) < 50;\n"
                                       "    }\n"
                                       "    halt sum;\n"
                                       "}\n");
    ASSERT_CONTAINS(calls, "sum:8=[30] i:4=[5]");
}

static uint32_t line_of_cause_in_circuit(const char *gates, const char *ensure) {
    open_in_memory(
        "p.qasm",
        cv_format(ctx, "OPENQASM 2.0; include \"qelib1.inc\"; qreg a[1]; qreg b[1]; qreg c[1];\n%s",
                  gates));
    MUST(catvm_set_option(vm, "dirty", "a") && catvm_set_option(vm, "set", "a=1") &&
         catvm_set_option(vm, "ensure", ensure));
    bool found;
    catvm_start(vm);
    MUST(catvm_seek_cause(vm, &found) != CATVM_ERROR);
    return found ? line_now() : 0;
}

Test(debugger, the_cause_in_a_circuit_is_the_gate_that_spoils_a_wire) {
    cr_assert_eq(line_of_cause_in_circuit("cx a, b;\ncx a, b;\nx b;\n", NULL), 0);
    cr_assert_eq(line_of_cause_in_circuit("cx a, b;\ncx a, b;\ncx a, b;\nx b;\nx c;\n", NULL), 4);
    cr_assert_eq(line_of_cause_in_circuit("x b;\nx a;\nx c;\n", NULL), 3);
    cr_assert_eq(line_of_cause_in_circuit("x c;\nx b;\nx c;\n", "c ^= 0"), 3);
}

// ---- Descriptions ----

Test(debugger, the_tape_has_its_views_its_start_and_its_wrong_bits) {
    open_in_memory("p.cat", "param K = 2 + 1;\ninout d : 4;\ncat M[2][K] : 3;\n"
                            "proc main() { d ^= 15; M[1][0] ^= 5; }\n");
    cr_assert_str_eq(about(CATVM_ABOUT_PARAMETERS, "/parameters/0/name"), "K");
    ASSERT_CONTAINS(about(CATVM_ABOUT_SOURCES, "/sources/0/text"), "inout d");
    REFUSED(catvm_describe(vm, CATVM_ABOUT_VIEWS), "was no run");
    REFUSED(catvm_describe(vm, (CatvmTopic)99), "no topic 99");
    cr_assert(!catvm_read_tape(vm, CATVM_TAPE_NOW, &(uint8_t){0}, 1));

    MUST(catvm_set_option(vm, "tape", "ones"));
    MUST(catvm_set_bits(vm, CATVM_BITS_OVER_TAPE, &(uint8_t){0x12}, 8));
    cr_assert_eq(catvm_run(vm), CATVM_NOT_RESTORED);
    cr_assert_str_eq(about(CATVM_ABOUT_VIEWS, "/views/0/inout"), "true");
    cr_assert_str_eq(about(CATVM_ABOUT_VIEWS, "/views/1"),
                     "{ \"name\": \"M\", \"first\": 4, \"width\": 3, \"stride\": 3, \"count\": 6, "
                     "\"dimensions\": [ 2, 3 ], \"inout\": false }");
    cr_assert_eq(tape_as(CATVM_TAPE_AT_START), 0x3FFF12);
    cr_assert_eq(tape_as(CATVM_TAPE_NOW), 0x3FFF12 ^ 15 ^ 5 << 13);
    cr_assert_eq(tape_as(CATVM_TAPE_WRONG), 5 << 13);
    cr_assert(!catvm_read_tape(vm, CATVM_TAPE_NOW, &(uint64_t){0}, 23));
    cr_assert_str_eq(about(CATVM_ABOUT_COURSE, "/moments/2/most_wrong"), "2");
    cr_assert_str_eq(about(CATVM_ABOUT_COURSE, "/lines/0/steps"), "3");

    MUST(catvm_set_bits(vm, CATVM_BITS_OVER_TAPE, &(uint64_t){0xF0F0F0F0F0}, 64));
    catvm_run(vm);
    cr_assert_eq(tape_as(CATVM_TAPE_AT_START), 0x30F0F0);
}

Test(debugger, a_counterexample_gives_the_settings_of_its_run) {
    open_in_memory(
        "p.cas", ".input x : 3\n.cat t : 4\n.proc main\nalloc c : 2\nrand c\n"
                 "jne x, 5, fine\njne c, 2, fine\njne t, 9, fine\nxor t, 1\nfine: halt 0\n.end\n");
    MUST(catvm_set_option(vm, "all-inputs", ""));
    cr_assert_eq(catvm_check(vm), CATVM_VIOLATED);
    cr_assert_str_eq(about(CATVM_ABOUT_COUNTEREXAMPLE, "/tape"), "1001");
    cr_assert_str_eq(about(CATVM_ABOUT_COUNTEREXAMPLE, "/options/input"), "101");
    cr_assert_str_eq(about(CATVM_ABOUT_COUNTEREXAMPLE, "/options/coins"), "01");
    cr_assert_str_eq(about(CATVM_ABOUT_COUNTEREXAMPLE, "/options/data"), "null");
    MUST(catvm_set(vm, CATVM_SET_ERRORS, 1));
    cr_assert_eq(catvm_check(vm), CATVM_HOLDS);
    cr_assert_str_eq(about(CATVM_ABOUT_COUNTEREXAMPLE, "/tape"), "null");
}
