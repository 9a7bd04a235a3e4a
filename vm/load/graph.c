// Graph files: DIMACS, and edge lists as people and spreadsheets write them. See docs/inputs.md.
#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "vm/base/map.h"
#include "vm/load/dataset.h"

enum { MAX_CELLS = 1 << 16 };

typedef struct {
    const char *text; // without quotes or blanks round it
    uint32_t length;
    bool quoted;
} Cell;

typedef struct {
    uint64_t value;
    CvOrigin origin; // nowhere if the file does not give it
} Count;

typedef struct {
    CvContext *ctx;
    const CvSource *source;
    const char *next;
    bool undirected;

    CV_VEC(Cell) cells; // the row being read, without empty cells at its end
    char separator;     // the row's; a space stands for any run of blanks
    CvOrigin row;

    const char *dimacs_mark; // the word that starts an edge, once there has been a 'p' line
    Count vertex_count, edge_count;
    struct {
        CvOrigin origin;
        uint32_t width, from, to;
        char separator; // 0 if each row shows its own
    } header;

    uint64_t edges, vertices_used;
    CV_VEC(uint64_t) from, to;

    // Signs that the file is not the edge list it seems.
    CvOrigin first_edge, gap_row;
    uint32_t narrowest, widest, gap_width;
    uint64_t greatest_after_first;
    bool beyond_bits, beyond_integers;
} Reader;

static CvOrigin place_of(const Reader *r, Cell cell) {
    return cv_origin_in(r->source, cell.text, cell.length);
}

static const char *shown(const Reader *r, Cell cell) {
    return cv_excerpt(r->ctx, cell.text, cell.length);
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static bool is_comment_mark(char c) {
    return c == '#' || c == '%';
}

static bool is_word(Cell cell, const char *word) {
    return cell.length == strlen(word) && strncasecmp(cell.text, word, cell.length) == 0;
}

static bool is_integer(Cell cell) {
    return cell.length && strspn(cell.text, "0123456789") >= cell.length;
}

static bool starts_like_number(const char *text) {
    return isdigit((uint8_t)text[*text == '-' || *text == '+' || *text == '.']);
}

// Cell `index` of the row, or an empty one at its end.
static Cell cell_at(const Reader *r, uint32_t index) {
    return index < r->cells.count
               ? r->cells.items[index]
               : (Cell){r->source->text + r->row.offset + r->row.length, 0, false};
}

// Rows and cells

static bool is_comment(const Reader *r, const char *line) {
    if (*line == 'c')
        return r->dimacs_mark || is_blank(line[1]) || line[1] == '\n' || !line[1];
    if (!r->edges && *line == '#' && (line[1] == ',' || line[1] == ';') &&
        isalpha((uint8_t)line[2]))
        return false; // the heading of a column of row numbers
    return is_comment_mark(line[*line == '"']) || (!r->edges && strncmp(line, "sep=", 4) == 0);
}

// In a row of numbers only the mark after the first one separates. So "1;2;0,5" has a decimal
// comma, and "1,000;2" is refused rather than read as an edge from 1 to 0.
static char find_separator(const Reader *r, const char *line) {
    if (r->dimacs_mark || (*line == 'p' && is_blank(line[1])))
        return ' ';
    if (r->header.separator)
        return r->header.separator;
    const char *at = line;
    if (starts_like_number(line + (*line == '"'))) {
        if (*at == '"')
            at += 1 + strcspn(at + 1, "\"\n");
        at += strcspn(at, ",; \t\n");
        at += strspn(at, " \t");
        return (char)(*at == ',' || *at == ';' ? *at : ' ');
    }
    for (bool quoted = false; *at && *at != '\n'; at++) {
        quoted ^= *at == '"';
        if (!quoted && (*at == ',' || *at == ';' || *at == '\t'))
            return *at;
    }
    return ' ';
}

static void skip_padding(Reader *r) {
    while (*r->next == ' ' || (*r->next == '\t' && r->separator != '\t'))
        r->next++;
}

static bool at_row_end(const Reader *r) {
    const char *at = r->next;
    return !*at || *at == '\n' ||
           (is_comment_mark(*at) && r->separator != '\t' && at > r->source->text &&
            is_blank(at[-1]));
}

static bool at_cell_end(const Reader *r) {
    return at_row_end(r) || *r->next == r->separator || (r->separator == ' ' && *r->next == '\t');
}

// As in CSV, it may hold separators, doubled quotes and line ends.
static bool read_quoted_cell(Reader *r, Cell *cell) {
    const char *open = r->next, *close = strchr(open + 1, '"');
    while (close && close[1] == '"')
        close = strchr(close + 2, '"');
    if (close) {
        r->next = close + 1;
        if (r->separator != ' ')
            skip_padding(r);
    }
    if (!close || !at_cell_end(r))
        return cv_error(r->ctx, cv_origin_in(r->source, open, 1),
                        "this quote is not closed at the end of a cell");
    const char *start = open + 1 + strspn(open + 1, " \t");
    *cell = (Cell){start, (uint32_t)(close - start), true};
    return true;
}

static bool read_cell(Reader *r, Cell *cell) {
    if (*r->next == '"') {
        if (!read_quoted_cell(r, cell))
            return false;
    } else {
        const char *start = r->next;
        while (!at_cell_end(r))
            r->next++;
        *cell = (Cell){start, (uint32_t)(r->next - start), false};
    }
    while (cell->length && is_blank(cell->text[cell->length - 1]))
        cell->length--;
    return true;
}

// Leaves `next` on the row's last line. A comment or an empty row has no cells.
static bool read_row(Reader *r) {
    const char *start = r->next, *line = start + strspn(start, " \t");
    r->cells.count = 0;
    if (is_comment(r, line))
        return true;
    r->separator = find_separator(r, line);
    for (skip_padding(r); !at_row_end(r); skip_padding(r)) {
        Cell cell = {0};
        if (!read_cell(r, &cell))
            return false;
        if (r->cells.count == MAX_CELLS)
            return cv_error(r->ctx, place_of(r, cell), "this row is past the limit of %d columns",
                            MAX_CELLS);
        CV_PUSH(r->ctx, r->cells, cell);
        r->next += *r->next == r->separator;
    }
    while (r->cells.count && !CV_LAST(r->cells).length)
        r->cells.count--;
    r->row = cv_origin_in(r->source, start, (size_t)(r->next - start));
    return true;
}

// Numbers and edges

static bool read_number(Reader *r, uint32_t column, const char *what, uint64_t *value) {
    Cell cell = cell_at(r, column), digits = cell;
    if (!cell.length)
        return cv_error(r->ctx, place_of(r, cell), "%s is missing from column %u", what,
                        column + 1);
    // Tables of floats have 7.0 or 7.00, but 7.000 may be seven thousand.
    const char *point = memchr(cell.text, '.', cell.length);
    if (point) {
        Cell decimals = {point, (uint32_t)(cell.text + cell.length - point), false};
        if (is_word(decimals, ".0") || is_word(decimals, ".00"))
            digits.length -= decimals.length;
    }
    if (!is_integer(digits))
        return cv_error(r->ctx, place_of(r, cell), "expected %s, found '%s'; %s", what,
                        shown(r, cell),
                        starts_like_number(cell.text)
                            ? "write plain digits, with one kind of separator between columns"
                            : "number the vertices, and start any other text with '#'");
    if (cv_parse_number(digits.text, digits.length, value) != CV_NUMBER_OK || *value == UINT64_MAX)
        return cv_error(r->ctx, place_of(r, cell), "%s is past the limit of 2^64 - 2 for %s",
                        shown(r, cell), what);
    return true;
}

static bool read_count(Reader *r, uint32_t column, const char *what, Count *count) {
    count->origin = place_of(r, cell_at(r, column));
    return read_number(r, column, what, &count->value);
}

static bool read_vertex(Reader *r, uint32_t column, uint64_t *vertex) {
    uint64_t number = 0, first = r->dimacs_mark != NULL;
    if (!read_number(r, column, "a vertex number", &number))
        return false;
    const Count *count = &r->vertex_count;
    *vertex = number - first;
    if (count->origin.source && *vertex >= count->value)
        return cv_error(
            r->ctx, place_of(r, cell_at(r, column)),
            "there is no vertex %" PRIu64 ": line %u gives a vertex count of %" PRIu64 ", and %s",
            number, cv_line_number(count->origin), count->value,
            first ? "DIMACS numbers them from 1"
                  : "an edge list numbers them from 0; renumber them or raise the count");
    r->vertices_used = cv_max(r->vertices_used, *vertex + 1);
    return true;
}

static void add_arc(Reader *r, uint64_t from, uint64_t to) {
    CV_PUSH(r->ctx, r->from, from);
    CV_PUSH(r->ctx, r->to, to);
}

static bool read_edge(Reader *r, uint32_t from_column, uint32_t to_column) {
    uint64_t from, to;
    if (!read_vertex(r, from_column, &from) || !read_vertex(r, to_column, &to))
        return false;
    if (r->edges++)
        r->greatest_after_first = cv_max(r->greatest_after_first, cv_max(from, to));
    else
        r->first_edge = r->row;
    add_arc(r, from, to);
    if (r->undirected)
        add_arc(r, to, from);
    return true;
}

// DIMACS

static bool read_problem_line(Reader *r) {
    if (r->edges || r->vertex_count.origin.source)
        return cv_error(r->ctx, r->row, "a DIMACS file has one 'p' line, before all its edges");
    Cell kind = cell_at(r, 1);
    bool directed = is_word(kind, "sp");
    if (!directed && !is_word(kind, "edge") && !is_word(kind, "edges") && !is_word(kind, "col"))
        return cv_error(r->ctx, place_of(r, kind),
                        "expected 'p edge', 'p col' or 'p sp', found 'p %s'", shown(r, kind));
    r->dimacs_mark = directed ? "a" : "e";
    r->undirected |= !directed;
    return read_count(r, 2, "the vertex count", &r->vertex_count) &&
           read_count(r, 3, "the edge count", &r->edge_count);
}

static bool read_dimacs_row(Reader *r) {
    Cell mark = cell_at(r, 0);
    if (is_word(mark, r->dimacs_mark))
        return read_edge(r, 1, 2);
    // Other one-letter lines hold weights, coordinates or solutions. Were one a mistyped edge, the
    // edge count would show it.
    bool annotation = mark.length == 1 && isalpha((uint8_t)*mark.text) && !is_word(mark, "a") &&
                      !is_word(mark, "e");
    return annotation ||
           cv_error(r->ctx, place_of(r, mark),
                    "expected '%s FROM TO', as the 'p' line on line %u calls for, found '%s'",
                    r->dimacs_mark, cv_line_number(r->vertex_count.origin), shown(r, mark));
}

// Edge lists

static uint32_t find_column(const Reader *r, const char *const *names) {
    for (uint32_t column = 0; column < r->cells.count; column++)
        for (const char *const *name = names; *name; name++)
            if (is_word(r->cells.items[column], *name))
                return column;
    return CV_NONE;
}

static bool read_header(Reader *r) {
    uint32_t from = find_column(r, (const char *[]){"from", "source", "src", NULL});
    uint32_t to =
        find_column(r, (const char *[]){"to", "target", "dst", "dest", "destination", NULL});
    r->header.origin = r->row;
    r->header.width = r->cells.count;
    if (from != CV_NONE && to != CV_NONE && (from != 0 || to != 1)) {
        r->header.from = from;
        r->header.to = to;
        r->header.separator = r->separator;
        return true;
    }
    Cell first = cell_at(r, 0);
    bool numbered = r->cells.count > 2 && (!first.length || is_word(first, "#") ||
                                           is_word(first, "id") || is_word(first, "index"));
    bool elsewhere = (from != CV_NONE && from != 0) || (to != CV_NONE && to != 1);
    if (numbered || (elsewhere && r->separator != ' '))
        return cv_error(r->ctx, r->row,
                        "this header suggests that the first two columns are not an edge's ends; "
                        "name the right ones 'from' and 'to'");
    return true;
}

static bool check_columns(Reader *r) {
    uint32_t width = r->cells.count;
    Cell first = cell_at(r, 0), second = cell_at(r, 1);
    bool shifted = r->header.separator == ' ' && width != r->header.width;
    // R writes a quoted name before each row, and gives that column no heading.
    bool named =
        r->header.width > 1 && width == r->header.width + 1 && first.quoted && !second.quoted;
    if (shifted || named)
        return cv_error(r->ctx, r->row,
                        "this row has %u column%s and the header %u, so it is unclear which are "
                        "the edge's ends; give each column a one-word heading",
                        width, cv_plural(width), r->header.width);
    if (r->separator == ' ' && second.length == 3 && second.text == first.text + first.length + 1 &&
        second.text[-1] == ' ' && second.text[3] == '\t')
        return cv_error(r->ctx, r->row,
                        "'%s %s' before a tab may be one number or two; use only tabs or only "
                        "spaces between columns, and plain digits",
                        shown(r, first), shown(r, second));
    return true;
}

static uint32_t count_tabs(const char *start, const char *end) {
    uint32_t tabs = 0;
    for (; start < end; start++)
        tabs += *start == '\t';
    return tabs;
}

static void note_shape(Reader *r) {
    uint32_t width = r->cells.count;
    r->widest = (uint32_t)cv_max(r->widest, width);
    r->narrowest = (uint32_t)cv_min(r->narrowest, width);
    CV_EACH (cell, r->cells) {
        r->beyond_bits |= cell->length != 1 || (*cell->text != '0' && *cell->text != '1');
        r->beyond_integers |= !is_integer(*cell);
    }
    const char *start = r->source->text + r->row.offset;
    if (r->separator == ' ' && width < r->gap_width && count_tabs(start, cell_at(r, 1).text) > 1) {
        r->gap_row = r->row;
        r->gap_width = width;
    }
}

static bool read_list_row(Reader *r) {
    Cell first = cell_at(r, 0), second = cell_at(r, 1);
    bool numeric = starts_like_number(first.text) || starts_like_number(second.text);
    if (!r->edges) {
        if ((is_word(first, "e") || is_word(first, "a")) && numeric)
            return cv_error(
                r->ctx, r->row,
                "a DIMACS edge needs a 'p' line before it, such as 'p %s VERTICES EDGES'",
                is_word(first, "a") ? "sp" : "edge");
        if (!numeric && !r->header.origin.source)
            return read_header(r);
        if (!numeric && !r->header.separator)
            return cv_error(r->ctx, r->row,
                            "a second row of text, after the header on line %u; vertices must be "
                            "numbers, and a title or note must start with '#'",
                            cv_line_number(r->header.origin));
        if (r->cells.count == 1 && !r->vertex_count.origin.source && !r->header.origin.source)
            return read_count(r, 0, "the vertex count", &r->vertex_count);
        if (r->cells.count == 1 && r->vertex_count.origin.source && !r->edge_count.origin.source)
            return read_count(r, 0, "the edge count", &r->edge_count);
    }
    note_shape(r);
    return check_columns(r) && read_edge(r, r->header.from, r->header.to);
}

// These files are valid edge lists, and are read as such, but were probably meant otherwise.
static void warn_of_lookalikes(Reader *r) {
    const Count *count = &r->vertex_count;
    bool bare = !r->header.origin.source;
    if (count->origin.source && !r->edge_count.origin.source && count->value != r->vertices_used)
        cv_warning(r->ctx, count->origin,
                   "this lone number is read as the vertex count, but may count edges; give both "
                   "counts, vertices first, each on its own line");
    if (!r->edges && !count->origin.source)
        cv_warning(r->ctx, cv_origin_in(r->source, r->source->text, 0),
                   "the file has no edges, so the graph has no vertices");
    if (!r->edges || !bare)
        return;
    const char *doubt = NULL;
    if (r->edges > 2 && r->narrowest == r->edges && r->widest == r->edges && !r->beyond_bits)
        doubt = "the file looks like an adjacency matrix; if it is, list its edges one to a line";
    else if (r->narrowest != r->widest && !r->beyond_integers)
        doubt = "the rows differ in length like adjacency lists; if they are, list the edges one "
                "to a line";
    if (!count->origin.source && r->edges > 1 && r->to.items[0] == r->edges - 1 &&
        r->greatest_after_first <= r->from.items[0])
        doubt = "it could be the vertex and edge counts; if it is, put each on its own line";
    if (doubt)
        cv_warning(r->ctx, r->first_edge,
                   "this row is read as one edge, but %s (a header row 'from to' settles that it "
                   "is an edge)",
                   doubt);
}

// The whole file

static bool read_rows(Reader *r) {
    const char *text = r->source->text, *zero = memchr(text, 0, r->source->length);
    if (zero)
        return cv_error(r->ctx, cv_origin_in(r->source, zero, 1),
                        "a zero byte: this is not a text file");
    if (strncasecmp(text, "%%MatrixMarket", strlen("%%MatrixMarket")) == 0)
        return cv_error(r->ctx, cv_origin_in(r->source, text, 0),
                        "Matrix Market is not an edge list; remove this line and the line of "
                        "sizes to read it as one");
    while (*r->next) {
        if (!read_row(r))
            return false;
        if (r->cells.count) {
            bool problem = r->separator == ' ' && r->cells.count > 2 && is_word(cell_at(r, 0), "p");
            if (!(problem          ? read_problem_line(r)
                  : r->dimacs_mark ? read_dimacs_row(r)
                                   : read_list_row(r)))
                return false;
        }
        r->next += strcspn(r->next, "\n");
        r->next += *r->next == '\n';
    }
    return true;
}

static bool check_totals(Reader *r) {
    const Count *count = &r->edge_count;
    if (count->origin.source && count->value != r->edges)
        return cv_error(r->ctx, count->origin,
                        "the edge count is %" PRIu64 ", but the file lists %" PRIu64 "; %s",
                        count->value, r->edges,
                        r->edges < count->value ? "if it is not cut short, correct the count"
                                                : "correct the count");
    if (r->gap_width < cv_max(r->widest, r->header.separator ? 0 : r->header.width))
        return cv_error(r->ctx, r->gap_row,
                        "this row has a spare tab and fewer columns than others, so a vertex may "
                        "be missing; fill the empty cell or remove the tab");
    return true;
}

static CvMember *add_member(Reader *r, CvDataset *data, const char *name, CvOrigin origin) {
    CV_PUSH(r->ctx, data->members,
            {.name = cv_intern(r->ctx, name), .origin = origin, .optional = true});
    return &CV_LAST(data->members);
}

static void set_list(CvMember *member, uint64_t *items, uint32_t count) {
    member->kind = CV_MEMBER_LIST;
    member->length = count;
    member->values.items = items;
    member->values.count = member->values.capacity = count;
}

static void add_members(Reader *r, CvDataset *data) {
    CvOrigin counted = r->vertex_count.origin;
    uint64_t vertices = counted.source ? r->vertex_count.value : r->vertices_used;
    uint32_t arcs = r->from.count;
    add_member(r, data, "V", counted)->number = vertices;
    add_member(r, data, "E", r->edge_count.origin)->number = arcs;
    set_list(add_member(r, data, "from", CV_NOWHERE), r->from.items, arcs);
    set_list(add_member(r, data, "to", CV_NOWHERE), r->to.items, arcs);

    CvMember *adj = add_member(r, data, "adj", counted);
    if (vertices > UINT32_MAX) {
        adj->kind = CV_MEMBER_UNUSABLE;
        adj->problem = cv_format(r->ctx,
                                 "would have 2^64 entries or more, as V is %" PRIu64
                                 "; renumber the vertices, or use 'from' and 'to'",
                                 vertices);
        return;
    }
    uint64_t *ones = CV_NEW(r->ctx, uint64_t, arcs);
    for (uint32_t i = 0; i < arcs; i++)
        ones[i] = r->from.items[i] * vertices + r->to.items[i];
    set_list(adj, ones, arcs);
    adj->kind = CV_MEMBER_BIT_LIST;
    adj->length = (CvWide)vertices * vertices;
}

bool cv_read_graph(CvContext *ctx, const CvSource *source, bool undirected, CvDataset *data) {
    Reader r = {.ctx = ctx,
                .source = source,
                .next = source->text,
                .undirected = undirected,
                .header.to = 1,
                .narrowest = UINT32_MAX,
                .gap_width = UINT32_MAX};
    if (!read_rows(&r) || !check_totals(&r))
        return false;
    if (!r.dimacs_mark)
        warn_of_lookalikes(&r);
    add_members(&r, data);
    return true;
}
