// DIMACS and its PACE dialects: 'c' comments, one line 'p KIND VERTICES EDGES', then the edges.
#include <ctype.h>
#include <inttypes.h>

#include "api/read/graph/reader.h"

typedef struct {
    const char *name;
    const char *mark; // the word that starts an edge, or NULL if an edge is two bare numbers
    CvArcMeaning meaning;
} Problem;

static const Problem problems[] = {
    {"edge", "e", CV_EDGE},  {"edges", "e", CV_EDGE},  {"col", "e", CV_EDGE},
    {"sp", "a", CV_ONE_WAY}, {"max", "a", CV_ONE_WAY}, {"tw", NULL, CV_EDGE},
    {"cep", NULL, CV_EDGE},
};

static const Problem *problem_named(CvCell name) {
    for (size_t i = 0; i < CV_COUNT(problems); i++)
        if (cv_cell_is(name, problems[i].name))
            return &problems[i];
    return NULL;
}

// A kind that has no reader counts only with both its numbers, since 'p q 1' may be a named edge.
const char *cv_dimacs_problem_line(const char *text) {
    for (const char *line = text; *line; line = cv_line_after(line)) {
        const char *at = line;
        if (!cv_cell_is(cv_take_word(&at), "p"))
            continue;
        CvCell kind = cv_take_word(&at), vertices = cv_take_word(&at), edges = cv_take_word(&at);
        if (problem_named(kind) ? vertices.length > 0
                                : isalpha((uint8_t)*kind.text) && kind.length > 1 &&
                                      cv_cell_is_digits(vertices) && cv_cell_is_digits(edges))
            return line;
    }
    return NULL;
}

// Moves on to the next row that has cells and is no comment. The row has no cells at the end.
static bool next_row(CvRows *rows) {
    rows->cells.count = 0;
    for (const char *line; !rows->cells.count && (line = cv_peek_line(rows));) {
        if (*line == 'c' || cv_is_comment_mark(line[*line == '"']))
            cv_skip_line(rows);
        else if (!cv_read_row(rows, ' '))
            return false;
    }
    return true;
}

static bool is_problem_row(const CvRows *rows) {
    return cv_cell_is(cv_cell_at(rows, 0), "p") && rows->cells.count > 2;
}

// One line of text may stand before the 'p' line as a title. A line of numbers may be an edge.
static bool find_problem_row(CvRows *rows) {
    for (bool titled = false; next_row(rows); titled = true) {
        if (is_problem_row(rows))
            return true;
        if (!rows->cells.count)
            return cv_error(rows->ctx, cv_origin_in(rows->source, rows->source->text, 0),
                            "a DIMACS file needs a 'p' line, such as 'p edge VERTICES EDGES'");
        if (titled || cv_starts_like_number(cv_cell_at(rows, 0).text) ||
            cv_starts_like_number(cv_cell_at(rows, 1).text))
            return cv_error(rows->ctx, rows->origin,
                            "this line comes before the 'p' line of a DIMACS file; remove it, or "
                            "start it with 'c' to make it a comment");
    }
    return false;
}

static bool read_row(CvGraphReader *reader, const Problem *problem) {
    const CvRows *rows = &reader->rows;
    CvCell first = cv_cell_at(rows, 0);
    if (problem->mark ? cv_cell_is(first, problem->mark) : cv_starts_like_number(first.text))
        return cv_read_arc_from_1(reader, problem->mark ? 1 : 0, "DIMACS");
    // Other one-letter lines hold weights, coordinates or solutions. Were one a mistyped edge, the
    // edge count would show it.
    if (first.length == 1 && isalpha((uint8_t)*first.text) && !cv_cell_is(first, "a") &&
        !cv_cell_is(first, "e") && !is_problem_row(rows))
        return true;
    unsigned problem_line = cv_line_number(reader->vertex_count.origin);
    if (is_problem_row(rows))
        return cv_error(reader->ctx, rows->origin,
                        "a DIMACS file has one 'p' line, and this one has it on line %u",
                        problem_line);
    return cv_error(reader->ctx, cv_cell_origin(rows, first),
                    "expected '%s%sFROM TO', as the 'p' line on line %u calls for, found '%s'",
                    problem->mark ? problem->mark : "", problem->mark ? " " : "", problem_line,
                    cv_cell_excerpt(rows, first));
}

// Some published files count each edge twice. A file that has lost half its lines looks the same.
static bool check_count(CvGraphReader *reader) {
    uint64_t listed = reader->arcs.count;
    if (reader->meaning != CV_EDGE || !listed || reader->edge_count.value != 2 * listed)
        return cv_check_edge_count(reader);
    cv_warning(reader->ctx, reader->edge_count.origin,
               "the edge count is %" PRIu64 ", but the file lists %" PRIu64
               "; it is taken to count each edge twice, so check that the file is not cut short",
               reader->edge_count.value, listed);
    return true;
}

bool cv_read_dimacs(CvGraphReader *reader) {
    CvRows *rows = &reader->rows;
    if (!find_problem_row(rows))
        return false;
    CvCell kind = cv_cell_at(rows, 1);
    const Problem *problem = problem_named(kind);
    if (!problem)
        return cv_error(reader->ctx, cv_cell_origin(rows, kind),
                        "expected 'p edge', 'p col', 'p sp', 'p max', 'p tw' or 'p cep', found "
                        "'p %s'; if the file is not DIMACS, give --graph-format",
                        cv_cell_excerpt(rows, kind));
    reader->meaning = problem->meaning;
    if (!cv_read_count(reader, 2, "the vertex count", &reader->vertex_count) ||
        !cv_read_count(reader, 3, "the edge count", &reader->edge_count))
        return false;
    while (next_row(rows)) {
        if (!rows->cells.count)
            return check_count(reader);
        if (!read_row(reader, problem))
            return false;
    }
    return false;
}
