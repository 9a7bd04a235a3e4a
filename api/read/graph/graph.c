// Picks the reader for a graph file, and turns the arcs that it lists into members.
#include <inttypes.h>
#include <string.h>

#include "api/read/graph/reader.h"
#include "vm/base/map.h"
#include "vm/base/terms.h"

const char *const cv_graph_format_names[] = {"edges", "dimacs", "mtx", "konect", "metis", NULL};

static const struct {
    const char *title;
    bool (*read)(CvGraphReader *reader);
    bool can_renumber; // the others count their vertices, and number them without gaps
} formats[] = {
    [CV_GRAPH_EDGES] = {"edge list", cv_read_edge_list, true},
    [CV_GRAPH_DIMACS] = {"DIMACS", cv_read_dimacs, false},
    [CV_GRAPH_MATRIX_MARKET] = {"Matrix Market", cv_read_matrix_market, false},
    [CV_GRAPH_KONECT] = {"KONECT", cv_read_konect, true},
    [CV_GRAPH_METIS] = {"METIS", cv_read_metis, false},
};

// METIS files do not say what they are.
static CvGraphFormat declared_format(const char *text) {
    if (cv_matrix_market_banner(text))
        return CV_GRAPH_MATRIX_MARKET;
    if (cv_dimacs_problem_line(text))
        return CV_GRAPH_DIMACS;
    return cv_konect_kind_line(text) ? CV_GRAPH_KONECT : CV_GRAPH_EDGES;
}

static bool read_arcs(CvGraphReader *reader) {
    CvContext *ctx = reader->ctx;
    const CvSource *source = reader->rows.source;
    CvOrigin start = cv_origin_in(source, source->text, 0);
    const char *zero = memchr(source->text, 0, source->length);
    if (zero)
        return cv_error(ctx, cv_origin_in(source, zero, 1), "a zero byte: this is not a text file");
    CvGraphFormat format = reader->options.format;
    if (!reader->options.has_format) {
        const char *foreign = cv_foreign_format(source->text);
        if (foreign)
            return cv_error(ctx, start,
                            "this is a %s file, which catvm does not read; save the graph as an "
                            "edge list, with one 'FROM TO' on each line",
                            foreign);
        format = declared_format(source->text);
    }
    if (reader->options.renumber && !formats[format].can_renumber)
        return cv_error(ctx, start,
                        "--renumber is for edge lists; in a %s file, vertex k becomes k - 1",
                        formats[format].title);
    return formats[format].read(reader);
}

static bool only_loops(const CvGraphReader *reader) {
    CV_EACH (arc, reader->arcs)
        if (arc->from != arc->to)
            return false;
    return true;
}

// What each listed arc stands for in the end, given the options and the arcs themselves.
static CvArcMeaning settle_meaning(CvGraphReader *reader) {
    CvArcMeaning meaning = reader->meaning;
    if (reader->options.direction == CV_DIRECTED)
        return CV_ONE_WAY;
    if (reader->options.direction == CV_UNDIRECTED && meaning == CV_ONE_WAY)
        meaning = CV_EDGE_OR_HALF;
    if (meaning == CV_ONE_WAY || meaning == CV_EDGE || only_loops(reader))
        return meaning;
    return cv_arcs_are_symmetric(reader) ? CV_ONE_WAY : meaning;
}

// Whether at most half of the numbers below `vertices` are used.
static bool is_sparse(const CvGraphReader *reader, uint64_t vertices) {
    if (vertices > 4 * (uint64_t)reader->arcs.count)
        return true;
    bool *seen = CV_NEW(reader->ctx, bool, (size_t)vertices);
    CV_EACH (arc, reader->arcs)
        seen[arc->from] = seen[arc->to] = true;
    uint64_t used = 0;
    for (uint64_t vertex = 0; vertex < vertices; vertex++)
        used += seen[vertex];
    cv_release(reader->ctx, seen, (size_t)vertices);
    return 2 * used <= vertices;
}

static CvMember new_member(CvContext *ctx, const char *name, CvOrigin origin) {
    return (CvMember){.name = cv_intern(ctx, name), .origin = origin, .optional = true};
}

static CvMember matrix_of(CvContext *ctx, const CvMember *count, const CvMember *from,
                          const CvMember *to) {
    CvMember adj = new_member(ctx, "adj", count->origin);
    uint64_t vertices = (uint64_t)count->number;
    if (vertices > UINT32_MAX) {
        adj.kind = CV_MEMBER_UNUSABLE;
        adj.problem = cv_format(ctx,
                                cv_in_terms(ctx, "would have 2^64 entries or more, as V is %" PRIu64
                                                 "; give --renumber, or use 'from' and 'to'"),
                                vertices);
        return adj;
    }
    adj.kind = CV_MEMBER_BIT_LIST;
    adj.length = (CvWide)vertices * vertices;
    for (uint32_t i = 0; i < from->values.count; i++)
        CV_PUSH(ctx, adj.values, from->values.items[i] * vertices + to->values.items[i]);
    return adj;
}

static void add_members(CvGraphReader *reader, CvDataset *data) {
    CvContext *ctx = reader->ctx;
    CvMember from = new_member(ctx, "from", CV_NOWHERE), to = new_member(ctx, "to", CV_NOWHERE);
    CvArcMeaning meaning = settle_meaning(reader);
    CV_EACH (arc, reader->arcs) {
        CV_PUSH(ctx, from.values, arc->from);
        CV_PUSH(ctx, to.values, arc->to);
        if (meaning == CV_ONE_WAY || (meaning == CV_SYMMETRIC_ENTRY && arc->from == arc->to))
            continue;
        CV_PUSH(ctx, from.values, arc->to);
        CV_PUSH(ctx, to.values, arc->from);
    }
    from.kind = to.kind = CV_MEMBER_LIST;
    from.length = to.length = from.values.count;

    bool counted = reader->vertex_count.origin.source != NULL;
    CvMember vertices = new_member(ctx, "V", reader->vertex_count.origin);
    CvMember arcs = new_member(ctx, "E", reader->edge_count.origin);
    vertices.number = counted ? reader->vertex_count.value : reader->vertices_used;
    arcs.number = from.length;
    if (!counted && is_sparse(reader, reader->vertices_used))
        vertices.size_advice =
            cv_format(ctx,
                      cv_in_terms(ctx, "V is %" PRIu64 ", but the graph uses few of the numbers "
                                       "below that; --renumber closes the gaps"),
                      reader->vertices_used);

    CvMember members[] = {vertices, arcs, from, to, matrix_of(ctx, &vertices, &from, &to)};
    for (size_t i = 0; i < CV_COUNT(members); i++)
        CV_PUSH(ctx, data->members, members[i]);
}

bool cv_read_graph(CvContext *ctx, const CvSource *source, CvGraphOptions options, CvDataset *data,
                   CvVertexNames *names) {
    CvGraphReader reader = {.ctx = ctx,
                            .options = options,
                            .rows = {.ctx = ctx, .source = source, .next = source->text}};
    if (!read_arcs(&reader))
        return false;
    add_members(&reader, data);
    cv_release(ctx, reader.arcs.items, reader.arcs.capacity * sizeof(CvArc));
    if (names)
        *names = reader.names;
    return true;
}
