#include "api/read/graph/rows.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

enum { MAX_CELLS = 1 << 16 };

// Where the reading of one row has got to.
typedef struct {
    CvRows *rows;
    const char *at;
    const char *problem; // what is wrong at `at`, once reading has failed
} Cursor;

static bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

const char *cv_peek_line(const CvRows *rows) {
    return *rows->next ? rows->next + strspn(rows->next, " \t") : NULL;
}

const char *cv_line_after(const char *line) {
    line += strcspn(line, "\n");
    return *line ? line + 1 : line;
}

void cv_skip_line(CvRows *rows) {
    rows->next = cv_line_after(rows->next);
}

CvCell cv_take_word(const char **at) {
    const char *start = *at + strspn(*at, " \t");
    *at = start + strcspn(start, " \t\n");
    return (CvCell){start, (uint32_t)(*at - start), false};
}

bool cv_starts_like_number(const char *text) {
    if (*text == '-' || *text == '+' || *text == '.')
        text++;
    return isdigit((uint8_t)*text);
}

// In a row of numbers only the mark after the first one separates. So "1;2;0,5" has a decimal
// comma, and "1,000;2" is refused rather than read as an edge from 1 to 0.
char cv_find_separator(const char *line) {
    const char *at = line;
    if (cv_starts_like_number(line + (*line == '"'))) {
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

static void skip_padding(Cursor *cursor) {
    while (*cursor->at == ' ' || (*cursor->at == '\t' && cursor->rows->separator != '\t'))
        cursor->at++;
}

// A blank and then a comment mark end a row too, unless tabs separate its cells.
static bool at_row_end(const Cursor *cursor) {
    const char *at = cursor->at;
    return !*at || *at == '\n' ||
           (cv_is_comment_mark(*at) && cursor->rows->separator != '\t' &&
            at > cursor->rows->source->text && is_blank(at[-1]));
}

static bool at_cell_end(const Cursor *cursor) {
    char separator = cursor->rows->separator;
    return at_row_end(cursor) || *cursor->at == separator ||
           (separator == ' ' && *cursor->at == '\t');
}

// As in CSV, it may hold separators, doubled quotes and line ends.
static bool read_quoted_cell(Cursor *cursor, CvCell *cell) {
    const char *open = cursor->at, *close = strchr(open + 1, '"');
    while (close && close[1] == '"')
        close = strchr(close + 2, '"');
    if (close) {
        cursor->at = close + 1;
        if (cursor->rows->separator != ' ')
            skip_padding(cursor);
    }
    if (!close || !at_cell_end(cursor)) {
        cursor->at = open;
        cursor->problem = "this quote is not closed at the end of a cell";
        return false;
    }
    const char *start = open + 1 + strspn(open + 1, " \t");
    *cell = (CvCell){start, (uint32_t)(close - start), true};
    return true;
}

static bool read_cell(Cursor *cursor, CvCell *cell) {
    if (*cursor->at == '"') {
        if (!read_quoted_cell(cursor, cell))
            return false;
    } else {
        const char *start = cursor->at;
        while (!at_cell_end(cursor))
            cursor->at++;
        *cell = (CvCell){start, (uint32_t)(cursor->at - start), false};
    }
    while (cell->length && is_blank(cell->text[cell->length - 1]))
        cell->length--;
    return true;
}

static bool read_cells(Cursor *cursor, char separator) {
    CvRows *rows = cursor->rows;
    rows->cells.count = 0;
    rows->separator = separator;
    for (skip_padding(cursor); !at_row_end(cursor); skip_padding(cursor)) {
        if (rows->cells.count == MAX_CELLS) {
            cursor->problem =
                cv_format(rows->ctx, "this row is past the limit of %d columns", MAX_CELLS);
            return false;
        }
        CvCell cell = {0};
        if (!read_cell(cursor, &cell))
            return false;
        CV_PUSH(rows->ctx, rows->cells, cell);
        if (*cursor->at == separator)
            cursor->at++;
    }
    while (rows->cells.count && !CV_LAST(rows->cells).length)
        rows->cells.count--;
    rows->origin = cv_origin_in(rows->source, rows->next, (size_t)(cursor->at - rows->next));
    return true;
}

bool cv_preview_row(CvRows *rows, char separator) {
    return read_cells(&(Cursor){.rows = rows, .at = rows->next}, separator);
}

bool cv_read_row(CvRows *rows, char separator) {
    Cursor cursor = {.rows = rows, .at = rows->next};
    if (!read_cells(&cursor, separator))
        return cv_error(rows->ctx, cv_origin_in(rows->source, cursor.at, 1), "%s", cursor.problem);
    rows->next = cv_line_after(cursor.at);
    return true;
}

CvCell cv_cell_at(const CvRows *rows, uint32_t column) {
    if (column < rows->cells.count)
        return rows->cells.items[column];
    return (CvCell){rows->source->text + rows->origin.offset + rows->origin.length, 0, false};
}

CvOrigin cv_cell_origin(const CvRows *rows, CvCell cell) {
    return cv_origin_in(rows->source, cell.text, cell.length);
}

const char *cv_cell_excerpt(const CvRows *rows, CvCell cell) {
    return cv_excerpt(rows->ctx, cell.text, cell.length);
}

bool cv_cell_is(CvCell cell, const char *word) {
    return cell.length == strlen(word) && strncasecmp(cell.text, word, cell.length) == 0;
}

bool cv_cell_is_digits(CvCell cell) {
    return cell.length && strspn(cell.text, "0123456789") >= cell.length;
}

CvCell cv_without_zero_decimals(CvCell cell) {
    const char *point = memchr(cell.text, '.', cell.length);
    if (point) {
        CvCell decimals = {point, (uint32_t)(cell.text + cell.length - point), false};
        if (cv_cell_is(decimals, ".0") || cv_cell_is(decimals, ".00"))
            cell.length -= decimals.length;
    }
    return cell;
}
