// Files that are valid edge lists, and are read as such, but were probably meant otherwise.
#include "api/read/graph/edge_list.h"
#include "vm/base/terms.h"

static uint32_t count_tabs(const char *start, const char *end) {
    uint32_t tabs = 0;
    for (; start < end; start++)
        tabs += *start == '\t';
    return tabs;
}

static void note_first_row(CvListSigns *signs, const CvRows *rows) {
    CvCell third = cv_cell_at(rows, 2);
    signs->first_row = rows->origin;
    signs->first_width = signs->narrowest = rows->cells.count;
    if (third.length &&
        cv_parse_number(third.text, third.length, &signs->third_number) != CV_NUMBER_OK)
        signs->third_number = UINT64_MAX;
}

void cv_note_signs(CvEdgeList *list) {
    CvListSigns *signs = &list->signs;
    const CvRows *rows = &list->reader->rows;
    uint32_t width = rows->cells.count;
    if (list->reader->arcs.count)
        signs->later_cells += width;
    else
        note_first_row(signs, rows);
    signs->widest = (uint32_t)cv_max(signs->widest, width);
    signs->narrowest = (uint32_t)cv_min(signs->narrowest, width);
    CV_EACH (cell, rows->cells) {
        signs->beyond_bits |= cell->length != 1 || (*cell->text != '0' && *cell->text != '1');
        signs->beyond_integers |= !cv_cell_is_digits(*cell);
    }
    CvCell first = cv_cell_at(rows, 0), second = cv_cell_at(rows, 1);
    const char *start = rows->source->text + rows->origin.offset;
    if (rows->separator == ' ' && (!signs->gap_row.source || width < signs->gap_width) &&
        count_tabs(start, second.text) > 1) {
        signs->gap_row = rows->origin;
        signs->gap_width = width;
    }
    if (cv_cell_is(first, "c") && list->header.from == 0 && signs->c_rows++ == 0)
        signs->c_row = rows->origin;
    signs->numeric_rows += cv_cell_is_digits(first) && cv_cell_is_digits(second);
}

// Whether a METIS file with this first row would have as many numbers as follow it.
static bool fits_metis(const CvListSigns *signs, CvArc first, uint64_t later_rows) {
    uint64_t flags = signs->third_number;
    if (signs->beyond_integers || later_rows != first.from || flags > 111 || flags % 10 > 1 ||
        flags / 10 % 10 > 1)
        return false;
    CvWide per_vertex = flags / 100 + flags / 10 % 10, per_edge = flags % 10 ? 4 : 2;
    return signs->later_cells == per_vertex * first.from + per_edge * first.to;
}

// Completes "this row is read as one edge, but ...". NULL if there is no doubt.
static const char *doubt_about_numbers(const CvEdgeList *list) {
    const CvGraphReader *reader = list->reader;
    const CvListSigns *signs = &list->signs;
    uint32_t rows = reader->arcs.count;
    CvArc first = reader->arcs.items[0];
    bool may_count = !reader->vertex_count.origin.source && rows > 1 && !reader->options.renumber;
    bool bounds_the_rest = may_count;
    for (uint32_t i = 1; i < rows && bounds_the_rest; i++)
        bounds_the_rest =
            cv_max(reader->arcs.items[i].from, reader->arcs.items[i].to) <= first.from;

    if (bounds_the_rest && first.to == first.from && signs->first_width == 3 &&
        signs->third_number == rows - 1)
        return "it fits as the sizes of a Matrix Market file that has lost its banner; if it is "
               "one, give --graph-format mtx";
    if (bounds_the_rest && first.to == rows - 1)
        return "it could be the vertex and edge counts; if it is, put each on its own line, or "
               "for METIS adjacency lists give --graph-format metis";
    if (may_count && fits_metis(signs, first, rows - 1))
        return "it fits as the counts of METIS adjacency lists; if the file holds those, give "
               "--graph-format metis";
    if (rows > 2 && signs->narrowest == rows && signs->widest == rows && !signs->beyond_bits)
        return "the file looks like an adjacency matrix; if it is, list its edges one to a line";
    if (signs->narrowest != signs->widest && !signs->beyond_integers)
        return "the rows differ in length like adjacency lists; if they are METIS's, give "
               "--graph-format metis, and otherwise list the edges one to a line";
    if (reader->options.renumber && !signs->beyond_integers && first.from == first.to &&
        signs->first_width == 3 && signs->third_number == rows - 1)
        return "it fits as the sizes of a Matrix Market file; if it is one, give --graph-format "
               "mtx";
    return NULL;
}

// Among names, a header that says neither 'from' nor 'to' looks like any other row.
static bool first_edge_stands_apart(const CvEdgeList *list) {
    const CvGraphReader *reader = list->reader;
    if (reader->arcs.count < 2 || list->signs.numeric_rows)
        return false;
    for (uint32_t i = 1; i < reader->arcs.count; i++)
        if (cv_min(reader->arcs.items[i].from, reader->arcs.items[i].to) <=
            reader->arcs.items[0].to)
            return false;
    return true;
}

static void doubt_first_row(const CvEdgeList *list) {
    const CvGraphReader *reader = list->reader;
    const char *doubt = doubt_about_numbers(list);
    if (!doubt && reader->options.renumber && first_edge_stands_apart(list))
        doubt = "no other row mentions its names; if it is a header, name its columns 'from' and "
                "'to'";
    if (doubt)
        cv_warning(reader->ctx, list->signs.first_row,
                   "this row is read as one edge, but %s (--graph-format edges, or a header row "
                   "'from to', settles that it is an edge)",
                   cv_in_terms(reader->ctx, doubt));
}

static void doubt_names(const CvEdgeList *list) {
    const CvGraphReader *reader = list->reader;
    const CvListSigns *signs = &list->signs;
    CvContext *ctx = reader->ctx;
    if (signs->c_rows && signs->numeric_rows &&
        signs->c_rows + signs->numeric_rows == reader->arcs.count)
        cv_warning(ctx, signs->c_row,
                   "with --renumber this row is an edge from the vertex 'c'; if it is a comment, "
                   "start it with '#'");
    else if (list->fixed_separator == ' ' && signs->narrowest != signs->widest &&
             signs->beyond_integers)
        cv_warning(ctx, signs->first_row,
                   "the rows differ in length, and each is read as an edge between its first two "
                   "words; put quotes round a name that holds a space");
    if (list->header.origin.source && !list->header.names_ends &&
        (cv_vertex_named(ctx, &reader->names, list->header.first) != CV_NONE ||
         cv_vertex_named(ctx, &reader->names, list->header.second) != CV_NONE))
        cv_warning(ctx, list->header.origin,
                   "this row is read as a header, but it names a vertex; if it is an edge, put a "
                   "header row 'from to' above it");
}

bool cv_judge_signs(CvEdgeList *list) {
    const CvGraphReader *reader = list->reader;
    const CvListSigns *signs = &list->signs;
    const CvStatedCount *count = &reader->vertex_count;
    CvContext *ctx = reader->ctx;
    uint64_t full_width = cv_max(signs->widest, list->fixed_separator ? 0 : list->header.width);
    if (signs->gap_row.source && signs->gap_width < full_width)
        return cv_error(ctx, signs->gap_row,
                        "this row has a spare tab and fewer columns than others, so a vertex may "
                        "be missing; fill the empty cell or remove the tab");
    if (list->dropped_rows)
        cv_warning(ctx, list->dropped_row,
                   "this row is skipped as a comment, but it fits the header%s; if it is an edge, "
                   "put quotes round its first cell",
                   list->dropped_rows > 1 ? cv_format(ctx, " (%u rows do)", list->dropped_rows)
                                          : "");
    if (count->origin.source && !reader->edge_count.origin.source &&
        count->value != reader->vertices_used)
        cv_warning(ctx, count->origin,
                   "this lone number is read as the vertex count, but may count edges; give both "
                   "counts, vertices first, each on its own line");
    if (!reader->arcs.count && !count->origin.source)
        cv_warning(ctx, cv_origin_in(reader->rows.source, reader->rows.source->text, 0),
                   "the file has no edges, so the graph has no vertices");
    bool format_is_known =
        reader->options.has_format || cv_konect_kind_line(reader->rows.source->text);
    if (reader->arcs.count && !list->header.origin.source && !format_is_known)
        doubt_first_row(list);
    if (reader->options.renumber)
        doubt_names(list);
    return true;
}
