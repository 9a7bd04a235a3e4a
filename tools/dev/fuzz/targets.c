#include "tools/dev/fuzz/targets.h"

#include <inttypes.h>
#include <string.h>

#include "api/read/graph.h"
#include "api/read/json_data.h"
#include "compiler/lang/compile.h"
#include "tools/dev/fuzz/circuits.h"
#include "tools/dev/fuzz/exercise.h"
#include "vm/ir/cbc.h"

static void try_program(FuzzTrial *trial, const CvProgram *program) {
    if (fuzz_accepted(trial, program != NULL))
        fuzz_exercise(trial, program);
}

static void try_cas(FuzzTrial *trial, const char *bytes, size_t count) {
    const CvSource *source = fuzz_source(trial->ctx, "fuzzed.cas", bytes, count);
    try_program(trial, cv_assemble(trial->ctx, source, (CvFolders){0}));
}

static void try_cat(FuzzTrial *trial, const char *bytes, size_t count) {
    const CvSource *source = fuzz_source(trial->ctx, "fuzzed.cat", bytes, count);
    try_program(trial, cv_compile(trial->ctx, source, (CvFolders){0}));
}

// The checksum is mended, or no change to a file would get past it.
static void try_cbc(FuzzTrial *trial, const char *bytes, size_t count) {
    char *mended = cv_copy(trial->ctx, bytes, count, 1);
    if (count >= CV_CBC_HEADER_SIZE) {
        uint32_t sum = cv_checksum(bytes + CV_CBC_HEADER_SIZE, count - CV_CBC_HEADER_SIZE);
        memcpy(mended + CV_CBC_HEADER_SIZE - sizeof sum, &sum, sizeof sum);
    }
    try_program(trial, cv_decode(trial->ctx, "fuzzed.cbc", mended, count));
}

// Loads the data for a program that has these declarations, and gives its input.
static bool load_data(FuzzTrial *trial, const char *declarations, const CvDataset *data,
                      CvBits *input) {
    const char *text = cv_format(trial->ctx, "%s.proc main\naccept\n.end\n", declarations);
    const CvSource *source = fuzz_source(trial->ctx, "taker.cas", text, strlen(text));
    const CvProgram *program = cv_assemble(trial->ctx, source, (CvFolders){0});
    if (!program) {
        fuzz_fault(trial, "this is refused:\n%s", text);
        return false;
    }
    return fuzz_accepted(
        trial, cv_load(trial->ctx, program, &(CvLoadRequest){.data = data}, input) != NULL);
}

// The input holds the arcs, each between two of the V vertices, and a matrix of just those arcs.
static void check_graph(FuzzTrial *trial, const CvDataset *graph) {
    CvWide vertices = graph->members.items[0].number, arcs = graph->members.items[1].number;
    CvBits input;
    trial->reach = FUZZ_ACCEPTED;
    if (vertices > 300)
        return;
    if (!load_data(trial,
                   ".param V\n.param E\n.input from[E] : 64\n.input to[E] : 64\n"
                   ".input adj[V * V] : 1\n",
                   graph, &input)) {
        fuzz_fault(trial, "the graph does not load");
        return;
    }
    trial->reach = FUZZ_RAN;
    CvBits matrix = cv_bits_new(trial->ctx, (uint64_t)(vertices * vertices));
    for (uint64_t arc = 0; arc < arcs; arc++) {
        uint64_t from = input.words[arc], to = input.words[arcs + arc];
        if (from < vertices && to < vertices)
            cv_field_set(matrix.words, from * (uint64_t)vertices + to, 1, 1);
        else
            fuzz_fault(trial, "the arc %" PRIu64 " -> %" PRIu64 " leaves the graph", from, to);
    }
    if (cv_bits_next_difference(matrix.words, input.words + 2 * arcs, 0, matrix.length) !=
        matrix.length)
        fuzz_fault(trial, "the matrix differs from the list of arcs");
}

static void try_graph(FuzzTrial *trial, const char *bytes, size_t count) {
    const CvSource *source = fuzz_source(trial->ctx, "fuzzed.txt", bytes, count);
    static const CvGraphOptions options[] = {
        {.direction = CV_AS_THE_FILE_SAYS},
        {.direction = CV_UNDIRECTED},
        {.renumber = true},
        {.has_format = true, .format = CV_GRAPH_MATRIX_MARKET},
        {.has_format = true, .format = CV_GRAPH_METIS},
        {.has_format = true, .format = CV_GRAPH_METIS, .direction = CV_DIRECTED},
    };
    for (size_t i = 0; i < CV_COUNT(options); i++) {
        CvDataset graph = {0};
        if (fuzz_accepted(trial, cv_read_graph(trial->ctx, source, options[i], &graph, NULL)))
            check_graph(trial, &graph);
    }
}

// A list, written out flat, reads back the same and reaches the input whole.
static void check_list(FuzzTrial *trial, const CvMember *list) {
    CvText json = {.ctx = trial->ctx};
    cv_puts(&json, "{\"x\": [");
    CV_EACH (value, list->values)
        cv_printf(&json, "%s%" PRIu64, value == list->values.items ? "" : ", ", *value);
    cv_puts(&json, "]}");
    const CvSource *source = fuzz_source(trial->ctx, "again.json", json.data, json.length);
    CvDataset again = {0};
    CvBits input;
    if (!fuzz_accepted(trial, cv_read_json_data(trial->ctx, source, &again)) ||
        !load_data(trial, ".param n\n.input x[n] : 64\n", &again, &input) ||
        input.length != 64 * list->length ||
        (input.length && memcmp(input.words, list->values.items, input.length / 8) != 0))
        fuzz_fault(trial, "the list '%s' does not come back from %s", list->name, json.data);
    trial->reach = FUZZ_RAN;
}

static void try_json(FuzzTrial *trial, const char *bytes, size_t count) {
    const CvSource *source = fuzz_source(trial->ctx, "fuzzed.json", bytes, count);
    CvDataset data = {0};
    if (!fuzz_accepted(trial, cv_read_json_data(trial->ctx, source, &data)))
        return;
    trial->reach = FUZZ_ACCEPTED;
    load_data(trial,
              ".param n\n.param W = 8\n.require n < 1000, \"n is small\"\n"
              ".input x[n] : W\n.input y : 3\n",
              &data, &(CvBits){0});
    CV_EACH (member, data.members)
        if (member->kind == CV_MEMBER_LIST)
            check_list(trial, member);
}

FuzzTarget *fuzz_target_named(const char *name) {
    static const struct {
        const char *name;
        FuzzTarget *target;
    } targets[] = {
        {"cas", try_cas},   {"cat", try_cat},    {"cbc", try_cbc},      {"graph", try_graph},
        {"json", try_json}, {"qasm", fuzz_qasm}, {"kmx", fuzz_kickmix},
    };
    for (size_t i = 0; i < CV_COUNT(targets); i++)
        if (strcmp(targets[i].name, name) == 0)
            return targets[i].target;
    return NULL;
}
