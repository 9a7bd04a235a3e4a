// METIS: a line 'VERTICES EDGES [FLAGS [WEIGHTS]]', then one line of neighbours for each vertex.
#include <inttypes.h>

#include "api/read/graph/reader.h"
#include "vm/base/terms.h"

// Where the neighbours stand in a vertex's line, among sizes and weights that are ignored.
typedef struct {
    uint64_t first, step;
} Columns;

// The three digits of FLAGS say whether there are vertex sizes, vertex weights and edge weights.
static bool read_header(CvGraphReader *reader, Columns *columns) {
    const CvRows *rows = &reader->rows;
    uint64_t flags = 0, weights = 1;
    if (!cv_read_data_row(reader))
        return false;
    if (!rows->cells.count)
        return cv_error(reader->ctx, cv_origin_in(rows->source, rows->next, 0),
                        "the file ends before METIS's line 'VERTICES EDGES'");
    if (!cv_read_count(reader, 0, "the vertex count", &reader->vertex_count) ||
        !cv_read_count(reader, 1, "the edge count", &reader->edge_count) ||
        (rows->cells.count > 2 && !cv_read_whole_number(reader, 2, "the flags", &flags)) ||
        (rows->cells.count > 3 && !cv_read_whole_number(reader, 3, "a weight count", &weights)))
        return false;
    uint64_t has_sizes = flags / 100, has_weights = flags / 10 % 10, has_edge_weights = flags % 10;
    if (has_sizes > 1 || has_weights > 1 || has_edge_weights > 1)
        return cv_error(reader->ctx, cv_cell_origin(rows, cv_cell_at(rows, 2)),
                        "METIS's flags are up to three digits, each 0 or 1");
    *columns = (Columns){has_sizes + (has_weights ? cv_max(weights, 1) : 0), 1 + has_edge_weights};
    return true;
}

static bool read_neighbours(CvGraphReader *reader, Columns columns, uint64_t vertex) {
    const CvRows *rows = &reader->rows;
    uint32_t width = rows->cells.count;
    if (width && vertex >= reader->vertex_count.value)
        return cv_error(reader->ctx, rows->origin,
                        "this would be the line of vertex %" PRIu64 ", but the vertex count is "
                        "%" PRIu64 "; in METIS an empty line is a vertex with no neighbours",
                        vertex + 1, reader->vertex_count.value);
    if (width && (width < columns.first || (width - columns.first) % columns.step))
        return cv_error(reader->ctx, rows->origin,
                        "this line lacks a weight that the flags on line %u call for",
                        cv_line_number(reader->vertex_count.origin));
    for (uint64_t column = columns.first; column < width; column += columns.step) {
        CvArc arc = {.from = vertex};
        if (!cv_read_vertex_from_1(reader, (uint32_t)column, "METIS", &arc.to))
            return false;
        cv_add_arc(reader, arc);
    }
    return true;
}

// Editors drop empty lines at a file's end, so it is the edges that show whether it is whole.
static bool check_edges(CvGraphReader *reader) {
    const CvStatedCount *count = &reader->edge_count;
    uint32_t listed = reader->arcs.count;
    bool directed = reader->options.direction == CV_DIRECTED;
    if (listed != 2 * (CvWide)count->value && !(directed && listed == count->value))
        return cv_error(
            reader->ctx, count->origin,
            "the edge count is %" PRIu64 ", but the file lists %u neighbours, and "
            "METIS lists each edge from both ends%s",
            count->value, listed,
            listed == count->value ? cv_in_terms(reader->ctx, "; for arcs, give --directed") : "");
    return directed || cv_arcs_are_symmetric(reader) ||
           cv_error(reader->ctx, count->origin,
                    "METIS lists each edge from both ends, but this file does not; look for a "
                    "line that is missing or spare, or give --directed");
}

bool cv_read_metis(CvGraphReader *reader) {
    CvRows *rows = &reader->rows;
    Columns columns = {0, 1};
    if (!read_header(reader, &columns))
        return false;
    uint64_t vertex = 0;
    for (const char *line; (line = cv_peek_line(rows));) {
        if (cv_is_comment_mark(*line))
            cv_skip_line(rows);
        else if (!cv_read_row(rows, cv_find_separator(line)) ||
                 !read_neighbours(reader, columns, vertex++))
            return false;
    }
    return check_edges(reader);
}
