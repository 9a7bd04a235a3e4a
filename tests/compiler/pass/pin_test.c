#include "compiler/pass/pin.h"

#include "api/read/graph.h"
#include "compiler/pass/copy.h"
#include "compiler/pass/simplify.h"
#include "tests/support/wrapping.h"

TestSuite(pin, .timeout = 60);

static const char sum[] = "pin/sum.cas";

static const CvProgram *pinned(const char *text, const char *defines, const char *json) {
    return made(cv_pin(ctx, load(assemble(text), defines, json).image));
}

static const char *refusal(const CvProgram *program, CvLoadRequest request) {
    cr_assert_null(cv_load(ctx, program, &request, &(CvBits){0}));
    return diagnostics();
}

Test(pin, takes_the_same_data_without_being_told_its_sizes) {
    const CvProgram *program = pinned(case_text(sum), "W=12 C=40", "{\"x\": [1, 2, 3]}");
    Loaded loaded = load(program, "SPARE=6", "{\"x\": [7, 8, 4000]}");
    Outcome outcome = run_loaded(loaded, (RunSetup){0});

    cr_assert_eq(outcome.result, 4000);
    cr_assert_str_eq(outcome.output, "1");
    cr_assert(program->varies && loaded.image->tape_length == 40);
    cr_assert_eq(loaded.image->allowed_errors, 3);
    cr_assert_eq(loaded.image->views[cv_symbol_named(program, "b")].place, 12);
    cr_assert_eq(program->symbols.items[cv_symbol_named(program, "UNSET")].value, CV_NONE);
    cr_assert_eq(cv_symbol_named(program, "LAST"), CV_NONE);
}

Test(pin, refuses_other_sizes_by_name) {
    const char *data = "{\"x\": [1, 2, 3]}";
    const CvProgram *program = pinned(case_text(sum), "W=12 C=40", data);

    ASSERT_CONTAINS(refusal(program, request_of("W=8", data)), "made for W = 12");
    ASSERT_CONTAINS(refusal(program, request_of("SHIFT=3", data)), "made for SHIFT = -3");
    ASSERT_CONTAINS(refusal(program, request_of("C=41", data)), "tape length C = 40");
    ASSERT_CONTAINS(refusal(program, request_of("", "{\"K\": 2, \"x\": [1, 2]}")), "K = 3");
    ASSERT_CONTAINS(refusal(program, request_of("", "{\"x\": [1, 2]}")), "'x' has 2 values");
    ASSERT_CONTAINS(refusal(program, request_of("", "{}")), "no value for the input 'x'");
}

static CvLoadRequest graph_request(const char *edges) {
    CvDataset *data = CV_NEW(ctx, CvDataset, 1);
    cr_assert(cv_read_graph(ctx, cv_source_new(ctx, "g.txt", edges, strlen(edges)),
                            (CvGraphOptions){0}, data, NULL));
    return (CvLoadRequest){.data = data};
}

Test(pin, refuses_a_graph_of_another_size) {
    const char *text = case_text("pin/refuses_a_graph_of_another_size.cas");
    Loaded original = load_with(assemble(text), graph_request("0 1\n1 3\n"));
    const CvProgram *program = made(cv_pin(ctx, original.image));

    Loaded other = load_with(program, graph_request("3 1\n0 2\n"));
    cr_assert_eq(run_loaded(other, (RunSetup){0}).result, 2);
    ASSERT_CONTAINS(refusal(program, graph_request("0 1\n1 2\n")), "made for V = 4");
    ASSERT_CONTAINS(refusal(program, graph_request("0 3\n")), "made for E = 2");
}

Test(pin, pins_the_input_length_only_where_it_is_named) {
    CvBits input = cv_bits_new(ctx, 5);
    CvLoadRequest request = {.raw_input = &input};
    Loaded naming = load_with(assemble(".proc main\nhalt N\n.end\n"), request);
    Loaded silent = load_with(
        assemble(case_text("pin/pins_the_input_length_only_where_it_is_named.cas")), request);

    cr_assert(cv_reload(ctx, cv_pin(ctx, silent.image), 6));
    cr_assert(cv_reload(ctx, cv_pin(ctx, naming.image), 5));
    cr_assert_null(cv_reload(ctx, cv_pin(ctx, naming.image), 6));
    ASSERT_CONTAINS(diagnostics(), "input length N = 5");
}

Test(pin, a_longer_tape_leaves_the_old_length_in_the_code) {
    const CvProgram *program =
        pinned(case_text("pin/a_longer_tape_leaves_the_old_length_in_the_code.cas"), "C=9", NULL);
    CvBuilder *builder = cv_builder_like(ctx, program);
    CvCopier copier = cv_copier_new(builder, program, NULL);
    cv_pin_tape_length(builder, 100);
    cv_copy_proc(&copier, &program->procs.items[program->main]);
    const CvProgram *longer = made(cv_link(builder));
    Outcome outcome = run_loaded(load(longer, "", NULL), (RunSetup){0});

    cr_assert(outcome.result == 10 && outcome.tape.length == 100);
    ASSERT_CONTAINS(refusal(longer, request_of("C=9", NULL)), "C = 100");
    ASSERT_CONTAINS(refusal(longer, request_of("P=2", NULL)), "P = 1");
}
