// Cutting text into rows of cells, as people and spreadsheets write them.
#ifndef CV_READ_GRAPH_ROWS_H
#define CV_READ_GRAPH_ROWS_H

#include "vm/base/diag.h"

typedef struct {
    const char *text; // without quotes or blanks round it
    uint32_t length;
    bool quoted;
} CvCell;

typedef struct {
    CvContext *ctx;
    const CvSource *source;
    const char *next; // the start of the line to be read next

    // The row that was read last.
    CV_VEC(CvCell) cells; // without empty cells at its end
    char separator;       // a space stands for any run of blanks
    CvOrigin origin;
} CvRows;

// The next line from its first character that is no blank, or NULL at the end of the text.
const char *cv_peek_line(const CvRows *rows);
const char *cv_line_after(const char *line);
void cv_skip_line(CvRows *rows);

// Reads the next row, which a quoted cell may carry over several lines. The first reports a row
// that it cannot read. The second is silent, and leaves `next` where it is.
bool cv_read_row(CvRows *rows, char separator);
bool cv_preview_row(CvRows *rows, char separator);

// The separator that a line shows, where numbers are expected.
char cv_find_separator(const char *line);

// Cell `column` of the row, or an empty one at its end.
CvCell cv_cell_at(const CvRows *rows, uint32_t column);
CvOrigin cv_cell_origin(const CvRows *rows, CvCell cell);
const char *cv_cell_excerpt(const CvRows *rows, CvCell cell);

bool cv_cell_is(CvCell cell, const char *word); // in either case
bool cv_cell_is_digits(CvCell cell);

// Tables of floats have 7.0 or 7.00, which this makes 7. It leaves 7.000, which may be 7000.
CvCell cv_without_zero_decimals(CvCell cell);

// Takes the next run of characters up to a blank or the line's end.
CvCell cv_take_word(const char **at);

bool cv_starts_like_number(const char *text);

static inline bool cv_is_comment_mark(char c) {
    return c == '#' || c == '%';
}

#endif
