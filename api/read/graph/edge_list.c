// Edge lists: comments, perhaps two counts and a header, and then one edge in each row.
#include "api/read/graph/edge_list.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "vm/base/terms.h"

static const char *const from_headings[] = {"from", "source", "src", NULL};
static const char *const to_headings[] = {"to", "target", "dst", "dest", "destination", NULL};

static uint32_t find_column(const CvRows *rows, const char *const *headings) {
    for (uint32_t column = 0; column < rows->cells.count; column++)
        for (const char *const *heading = headings; *heading; heading++)
            if (cv_cell_is(rows->cells.items[column], *heading))
                return column;
    return CV_NONE;
}

static bool names_both_ends(const CvRows *rows) {
    return find_column(rows, from_headings) != CV_NONE && find_column(rows, to_headings) != CV_NONE;
}

// Separators

static bool starts_with_two_numbers(const char *line) {
    size_t digits = strspn(line, "0123456789.\""), gap = strspn(line + digits, ",; \t\"");
    return digits && gap && isdigit((uint8_t)line[digits + gap]);
}

// Names may hold spaces, and the commas of "Washington, DC", so the rarest mark wins. What follows
// " {" is a dictionary of attributes, as NetworkX writes them.
static char separator_among_names(const char *line) {
    for (const char *mark = "\t;,"; *mark; mark++) {
        bool quoted = false;
        for (const char *at = line; *at && *at != '\n'; at++) {
            quoted ^= *at == '"';
            if (!quoted && *at == ' ' && (at[1] == '{' || cv_is_comment_mark(at[1])))
                break;
            if (!quoted && *at == *mark)
                return *mark;
        }
    }
    return ' ';
}

static bool holds_names(const CvEdgeList *list, const char *line) {
    return list->reader->options.renumber && !starts_with_two_numbers(line);
}

static char separator_of(const CvEdgeList *list, const char *line) {
    if (list->fixed_separator)
        return list->fixed_separator;
    if (list->reader->options.renumber && list->header.names_ends)
        return list->header.separator;
    if (holds_names(list, line))
        return separator_among_names(line);
    return cv_find_separator(line);
}

// Comments

// Whether the row has a vertex wherever the header wants one, its first cell apart.
static bool fits_header(const CvEdgeList *list) {
    const CvRows *rows = &list->reader->rows;
    bool names = list->reader->options.renumber;
    uint32_t ends[] = {list->header.from, list->header.to};
    for (size_t i = 0; i < CV_COUNT(ends); i++) {
        CvCell cell = cv_cell_at(rows, ends[i]);
        bool is_vertex =
            names ? cell.length > 0 : cv_cell_is_digits(cv_without_zero_decimals(cell));
        if (ends[i] != 0 && !is_vertex)
            return false;
    }
    return rows->separator != ' ' || rows->cells.count == list->header.width;
}

// A line that starts with the word 'c' or with a quoted comment mark may be a row, as in
// "#00ff00",1,2. It may also be a comment, which a spreadsheet quotes if it holds a comma.
static bool is_row_after_all(CvEdgeList *list, const char *line) {
    const CvGraphReader *reader = list->reader;
    CvRows *rows = &list->reader->rows;
    if (!cv_preview_row(rows, separator_of(list, line)))
        return false;
    if (*line == '"' && !list->header.origin.source && !reader->arcs.count && names_both_ends(rows))
        return true;
    if (list->header.from == 0 || list->header.to == 0)
        return reader->options.renumber && rows->cells.count > 1;
    return fits_header(list) || (rows->separator != ' ' && rows->cells.count == list->header.width);
}

static void note_comment(CvEdgeList *list, const char *line) {
    CvRows *rows = &list->reader->rows;
    // SNAP's files say so in a comment above their edges.
    const char *words = line + 1;
    if (*line == '#' && !list->reader->arcs.count &&
        cv_cell_is(cv_take_word(&words), "undirected") &&
        strncasecmp(cv_take_word(&words).text, "graph", strlen("graph")) == 0)
        list->reader->meaning = CV_EDGE_OR_HALF;
    if (list->header.width > 1 && cv_preview_row(rows, list->header.separator) &&
        fits_header(list) && list->dropped_rows++ == 0)
        list->dropped_row = rows->origin;
}

static bool is_comment(CvEdgeList *list, const char *line) {
    bool before_edges = !list->reader->arcs.count;
    if (before_edges && !list->header.origin.source && *line == '#' &&
        (line[1] == ',' || line[1] == ';') && isalpha((uint8_t)line[2]))
        return false; // the heading of a column of row numbers
    if (cv_is_comment_mark(*line)) {
        note_comment(list, line);
        return true;
    }
    if ((*line == 'c' && strchr(" \t\n", line[1])) || (*line == '"' && cv_is_comment_mark(line[1])))
        return !is_row_after_all(list, line);
    return before_edges && strncmp(line, "sep=", strlen("sep=")) == 0;
}

// The header

static bool read_header(CvEdgeList *list) {
    const CvRows *rows = &list->reader->rows;
    uint32_t from = find_column(rows, from_headings), to = find_column(rows, to_headings);
    CvCell first = cv_cell_at(rows, 0);
    list->header.origin = rows->origin;
    list->header.width = rows->cells.count;
    list->header.separator = rows->separator;
    list->header.names_ends = names_both_ends(rows);
    list->header.first = first;
    list->header.second = cv_cell_at(rows, 1);
    if (list->header.names_ends && (from != 0 || to != 1)) {
        list->header.from = from;
        list->header.to = to;
        list->fixed_separator = rows->separator;
        return true;
    }
    bool numbered =
        rows->cells.count > 2 && (!first.length || cv_cell_is(first, "#") ||
                                  cv_cell_is(first, "id") || cv_cell_is(first, "index"));
    bool elsewhere = (from != CV_NONE && from != 0) || (to != CV_NONE && to != 1);
    if (numbered || (elsewhere && rows->separator != ' '))
        return cv_error(rows->ctx, rows->origin,
                        "this header suggests that the first two columns are not an edge's ends; "
                        "name the right ones 'from' and 'to'");
    return true;
}

// Where vertices may be names, a first row of text is a header only if it says so, or if numbers
// follow it.
static bool heads_names(const CvRows *rows) {
    const char *line = rows->next + strspn(rows->next, " \t\n");
    while (cv_is_comment_mark(*line)) {
        line = cv_line_after(line);
        line += strspn(line, " \t\n");
    }
    return names_both_ends(rows) || starts_with_two_numbers(line);
}

// Edges

static bool check_columns(const CvEdgeList *list) {
    const CvRows *rows = &list->reader->rows;
    uint32_t width = rows->cells.count, headings = list->header.width;
    CvCell first = cv_cell_at(rows, 0), second = cv_cell_at(rows, 1);
    bool shifted = list->fixed_separator == ' ' && headings && width != headings;
    // R writes a quoted name before each row, and gives that column no heading.
    bool named = headings > 1 && width == headings + 1 && first.quoted &&
                 (!second.quoted || list->reader->options.renumber);
    if (shifted || named)
        return cv_error(rows->ctx, rows->origin,
                        "this row has %u column%s and the header %u, so it is unclear which are "
                        "the edge's ends; give each column a one-word heading",
                        width, cv_plural(width), headings);
    if (rows->separator == ' ' && second.length == 3 &&
        second.text == first.text + first.length + 1 && second.text[-1] == ' ' &&
        second.text[3] == '\t')
        return cv_error(rows->ctx, rows->origin,
                        "'%s %s' before a tab may be one number or two; use only tabs or only "
                        "spaces between columns, and plain digits",
                        cv_cell_excerpt(rows, first), cv_cell_excerpt(rows, second));
    return true;
}

static bool read_vertex(CvEdgeList *list, uint32_t column, uint64_t *vertex) {
    CvGraphReader *reader = list->reader;
    const CvRows *rows = &reader->rows;
    CvCell cell = cv_cell_at(rows, column);
    CvOrigin origin = cv_cell_origin(rows, cell);
    if (rows->cells.count == 1 && column == 1 && !list->header.origin.source &&
        !reader->options.has_format && cv_cell_is_digits(cv_cell_at(rows, 0)))
        return cv_error(reader->ctx, origin,
                        "a vertex number is missing from column 2; if the rows are METIS "
                        "adjacency lists, give --graph-format metis");
    if (cell.length && reader->options.renumber)
        *vertex = cv_number_vertex(reader->ctx, &reader->names, cell);
    else if (cell.length && !cv_starts_like_number(cell.text))
        return cv_error(reader->ctx, origin,
                        "expected a vertex number, found '%s'; give --renumber if the vertices "
                        "have names, and start any other text with '#'",
                        cv_cell_excerpt(rows, cell));
    else if (!cv_read_whole_number(reader, column, "a vertex number", vertex))
        return false;
    const CvStatedCount *count = &reader->vertex_count;
    if (count->origin.source && *vertex >= count->value)
        return cv_error(
            reader->ctx, origin,
            "there is no vertex %s: line %u gives a vertex count of %" PRIu64 ", and %s",
            cv_cell_excerpt(rows, cell), cv_line_number(count->origin), count->value,
            reader->options.renumber
                ? "that many are named already"
                : cv_in_terms(
                      reader->ctx,
                      "an edge list numbers them from 0; give --renumber or raise the count"));
    return true;
}

static bool read_edge(CvEdgeList *list) {
    CvArc arc = {0};
    cv_note_signs(list);
    if (!check_columns(list) || !read_vertex(list, list->header.from, &arc.from) ||
        !read_vertex(list, list->header.to, &arc.to))
        return false;
    cv_add_arc(list->reader, arc);
    return true;
}

// Until the first edge, a row may also be a count or the header.
static bool read_leading_row(CvEdgeList *list, const char *line) {
    CvGraphReader *reader = list->reader;
    const CvRows *rows = &reader->rows;
    CvCell first = cv_cell_at(rows, 0), second = cv_cell_at(rows, 1);
    bool numeric = cv_starts_like_number(first.text) || cv_starts_like_number(second.text);
    bool has_header = list->header.origin.source, has_count = reader->vertex_count.origin.source;
    bool names = reader->options.renumber;
    if ((cv_cell_is(first, "e") || cv_cell_is(first, "a")) && numeric && !names &&
        !list->fixed_separator)
        return cv_error(reader->ctx, rows->origin,
                        "a DIMACS edge needs a 'p' line before it, such as 'p %s VERTICES EDGES'; "
                        "if this is a vertex's name, give --renumber",
                        cv_cell_is(first, "a") ? "sp" : "edge");
    if (!numeric && !has_header && (!names || heads_names(rows)))
        return read_header(list);
    if (!numeric && !names && !list->fixed_separator)
        return cv_error(reader->ctx, rows->origin,
                        "a second row of text, after the header on line %u; give --renumber if "
                        "the vertices have names, and start a title or note with '#'",
                        cv_line_number(list->header.origin));
    if (rows->cells.count == 1 && numeric && !has_count && !has_header)
        return cv_read_count(reader, 0, "the vertex count", &reader->vertex_count);
    if (rows->cells.count == 1 && has_count && !reader->edge_count.origin.source)
        return cv_read_count(reader, 0, "the edge count", &reader->edge_count);
    // A name may hold any mark, so later rows cannot be left to show their own separator.
    if (holds_names(list, line))
        list->fixed_separator = rows->separator;
    return read_edge(list);
}

bool cv_read_edge_list(CvGraphReader *reader) {
    CvEdgeList list = {.reader = reader, .header.to = 1};
    CvRows *rows = &reader->rows;
    for (const char *line; (line = cv_peek_line(rows));) {
        if (is_comment(&list, line)) {
            cv_skip_line(rows);
            continue;
        }
        if (!cv_read_row(rows, separator_of(&list, line)))
            return false;
        if (rows->cells.count &&
            !(reader->arcs.count ? read_edge(&list) : read_leading_row(&list, line)))
            return false;
    }
    return cv_check_edge_count(reader) && cv_judge_signs(&list);
}
