// Where a report goes, and the rows that every report for a person is made of.
#ifndef CV_REPORT_PRINTER_H
#define CV_REPORT_PRINTER_H

#include "vm/base/text.h"

// Start it as {.text.ctx = ctx}.
typedef struct CvPrinter {
    CvText text;
    bool colour;
    bool after_json_value; // so the next needs a comma

    // If it is set, this takes the text so far and empties it. An output can have 2^28 values.
    void (*drain)(struct CvPrinter *printer);
} CvPrinter;

typedef enum { CV_STYLE_GOOD, CV_STYLE_BAD, CV_STYLE_UNSURE, CV_STYLE_FAINT } CvStyle;

const char *cv_styled(const CvPrinter *printer, CvStyle style, const char *text);

// "label      text"
void cv_print_row(CvPrinter *printer, const char *label, const char *format, ...) CV_PRINTF(3, 4);
void cv_print_paragraph(CvPrinter *printer, const char *label, const char *text); // in many rows

const char *cv_grouped(CvContext *ctx, uint64_t number);                    // 1,234,567
const char *cv_counted(CvContext *ctx, uint64_t number, const char *thing); // 1 bit, 4,096 bits
const char *cv_duration(CvContext *ctx, double seconds);                    // 3 minutes

// Quoted, if need be, so that a shell takes it as one word of plain text.
const char *cv_shell_word(CvContext *ctx, const char *text);

#endif
