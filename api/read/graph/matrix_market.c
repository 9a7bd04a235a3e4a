// Matrix Market: a banner, '%' comments, a line 'ROWS COLUMNS ENTRIES', then one entry a line.
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "api/read/graph/reader.h"

static const char BANNER[] = "%%MatrixMarket";

// Many published files have one '%' in place of two. A comment that merely starts with the format's
// name is no banner.
static bool is_banner(const char *line) {
    const char *at = line + strspn(line, "%");
    return strncasecmp(line, BANNER, strlen(BANNER)) == 0 ||
           (cv_cell_is(cv_take_word(&at), "MatrixMarket") &&
            cv_cell_is(cv_take_word(&at), "matrix"));
}

const char *cv_matrix_market_banner(const char *text) {
    const char *line = text + strspn(text, " \t\n");
    while (cv_is_comment_mark(*line)) {
        if (is_banner(line))
            return line;
        line = cv_line_after(line);
        line += strspn(line, " \t\n");
    }
    return NULL;
}

static bool read_banner(CvGraphReader *reader, const char *banner) {
    const CvRows *rows = &reader->rows;
    const char *at = banner + strspn(banner, "%");
    cv_take_word(&at); // the name
    cv_take_word(&at); // "matrix"
    CvCell layout = cv_take_word(&at);
    cv_take_word(&at); // the type of the values, which are ignored
    CvCell symmetry = cv_take_word(&at);
    if (!cv_cell_is(layout, "coordinate"))
        return cv_error(reader->ctx, cv_cell_origin(rows, layout),
                        "only Matrix Market's 'coordinate' layout is read as a graph, not '%s'",
                        cv_cell_excerpt(rows, layout));
    if (cv_cell_is(symmetry, "symmetric") || cv_cell_is(symmetry, "skew-symmetric") ||
        cv_cell_is(symmetry, "hermitian"))
        reader->meaning = CV_SYMMETRIC_ENTRY;
    else if (!cv_cell_is(symmetry, "general"))
        return cv_error(reader->ctx, cv_cell_origin(rows, symmetry),
                        "expected 'general', 'symmetric', 'skew-symmetric' or 'hermitian' in the "
                        "Matrix Market banner, found '%s'",
                        cv_cell_excerpt(rows, symmetry));
    return true;
}

static bool read_sizes(CvGraphReader *reader) {
    uint64_t columns = 0;
    if (!cv_read_data_row(reader))
        return false;
    if (!reader->rows.cells.count)
        return cv_error(reader->ctx, cv_origin_in(reader->rows.source, reader->rows.next, 0),
                        "the file ends before Matrix Market's line 'ROWS COLUMNS ENTRIES'");
    if (!cv_read_count(reader, 0, "the number of rows", &reader->vertex_count) ||
        !cv_read_whole_number(reader, 1, "the number of columns", &columns) ||
        !cv_read_count(reader, 2, "the number of entries", &reader->edge_count))
        return false;
    return columns == reader->vertex_count.value ||
           cv_error(reader->ctx, reader->rows.origin,
                    "the matrix of a graph is square, but this one is %" PRIu64 " by %" PRIu64,
                    reader->vertex_count.value, columns);
}

// A symmetric matrix is stored as its lower triangle, and only the banner tells it from a general
// one that happens to be triangular.
static void warn_if_triangular(CvGraphReader *reader) {
    bool below = false, above = false;
    CV_EACH (arc, reader->arcs) {
        below |= arc->from > arc->to;
        above |= arc->from < arc->to;
    }
    if (below && !above)
        cv_warning(reader->ctx, reader->vertex_count.origin,
                   "with no banner each entry is read as one arc, but none is above the diagonal, "
                   "as in a symmetric matrix; give --undirected or --directed");
}

bool cv_read_matrix_market(CvGraphReader *reader) {
    const char *banner = cv_matrix_market_banner(reader->rows.next);
    if ((banner && !read_banner(reader, banner)) || !read_sizes(reader))
        return false;
    for (;;) {
        if (!cv_read_data_row(reader))
            return false;
        if (!reader->rows.cells.count)
            break;
        if (!cv_read_arc_from_1(reader, 0, "Matrix Market"))
            return false;
    }
    if (!banner && reader->options.direction == CV_AS_THE_FILE_SAYS)
        warn_if_triangular(reader);
    return cv_check_edge_count(reader);
}
