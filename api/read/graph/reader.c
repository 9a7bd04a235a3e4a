#include "api/read/graph/reader.h"

#include <assert.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

bool cv_read_data_row(CvGraphReader *reader) {
    CvRows *rows = &reader->rows;
    rows->cells.count = 0;
    for (const char *line; !rows->cells.count && (line = cv_peek_line(rows));) {
        if (cv_is_comment_mark(line[*line == '"']))
            cv_skip_line(rows);
        else if (!cv_read_row(rows, cv_find_separator(line)))
            return false;
    }
    return true;
}

bool cv_read_whole_number(CvGraphReader *reader, uint32_t column, const char *what,
                          uint64_t *value) {
    const CvRows *rows = &reader->rows;
    CvCell cell = cv_cell_at(rows, column), digits = cv_without_zero_decimals(cell);
    CvOrigin origin = cv_cell_origin(rows, cell);
    if (!cell.length)
        return cv_error(
            reader->ctx, origin, "%s is missing from column %u%s", what, column + 1,
            cv_is_comment_mark(*cell.text)
                ? "; a comment starts here, so put quotes round a cell that has this mark"
                : "");
    if (!cv_cell_is_digits(digits))
        return cv_error(reader->ctx, origin, "expected %s, found '%s'%s", what,
                        cv_cell_excerpt(rows, cell),
                        cv_starts_like_number(cell.text)
                            ? "; write plain digits, with one kind of separator between columns"
                            : "");
    if (cv_parse_number(digits.text, digits.length, value) != CV_NUMBER_OK || *value == UINT64_MAX)
        return cv_error(reader->ctx, origin, "%s is past the limit of 2^64 - 2 for %s",
                        cv_cell_excerpt(rows, cell), what);
    return true;
}

bool cv_read_count(CvGraphReader *reader, uint32_t column, const char *what, CvStatedCount *count) {
    count->origin = cv_cell_origin(&reader->rows, cv_cell_at(&reader->rows, column));
    return cv_read_whole_number(reader, column, what, &count->value);
}

bool cv_read_vertex_from_1(CvGraphReader *reader, uint32_t column, const char *format,
                           uint64_t *vertex) {
    const CvStatedCount *count = &reader->vertex_count;
    assert(count->origin.source);
    uint64_t number = 0;
    if (!cv_read_whole_number(reader, column, "a vertex number", &number))
        return false;
    if (number == 0 || number > count->value)
        return cv_error(reader->ctx,
                        cv_cell_origin(&reader->rows, cv_cell_at(&reader->rows, column)),
                        "there is no vertex %" PRIu64 ": line %u gives a vertex count of %" PRIu64
                        ", and %s numbers them from 1",
                        number, cv_line_number(count->origin), count->value, format);
    *vertex = number - 1;
    return true;
}

bool cv_read_arc_from_1(CvGraphReader *reader, uint32_t first_column, const char *format) {
    CvArc arc = {0};
    if (!cv_read_vertex_from_1(reader, first_column, format, &arc.from) ||
        !cv_read_vertex_from_1(reader, first_column + 1, format, &arc.to))
        return false;
    cv_add_arc(reader, arc);
    return true;
}

void cv_add_arc(CvGraphReader *reader, CvArc arc) {
    CV_PUSH(reader->ctx, reader->arcs, arc);
    reader->vertices_used = cv_max(reader->vertices_used, cv_max(arc.from, arc.to) + 1);
}

bool cv_check_edge_count(CvGraphReader *reader) {
    const CvStatedCount *count = &reader->edge_count;
    uint32_t listed = reader->arcs.count;
    if (!count->origin.source || count->value == listed)
        return true;
    return cv_error(
        reader->ctx, count->origin, "the edge count is %" PRIu64 ", but the file lists %u; %s",
        count->value, listed,
        listed < count->value ? "if it is not cut short, correct the count" : "correct the count");
}

static int compare_arcs(const void *left, const void *right) {
    const CvArc *a = left, *b = right;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    if (a->to != b->to)
        return a->to < b->to ? -1 : 1;
    return 0;
}

// The arcs that go up must be the reverses of those that go down.
bool cv_arcs_are_symmetric(CvGraphReader *reader) {
    size_t ups = 0, downs = 0;
    CV_EACH (arc, reader->arcs) {
        ups += arc->from < arc->to;
        downs += arc->from > arc->to;
    }
    if (ups != downs || ups == 0)
        return ups == downs;
    CvArc *up = CV_NEW(reader->ctx, CvArc, 2 * ups), *down = up + ups;
    CvArc *next_up = up, *next_down = down;
    CV_EACH (arc, reader->arcs) {
        if (arc->from < arc->to)
            *next_up++ = *arc;
        else if (arc->from > arc->to)
            *next_down++ = (CvArc){arc->to, arc->from};
    }
    qsort(up, ups, sizeof *up, compare_arcs);
    qsort(down, ups, sizeof *down, compare_arcs);
    bool symmetric = memcmp(up, down, ups * sizeof *up) == 0;
    cv_release(reader->ctx, up, 2 * ups * sizeof *up);
    return symmetric;
}
