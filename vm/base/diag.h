// Diagnostics. The library collects them in the context, and the commands print them.
#ifndef CV_BASE_DIAG_H
#define CV_BASE_DIAG_H

#include "vm/base/source.h"
#include "vm/base/text.h"

enum { CV_MAX_ERRORS = 20 };

typedef enum { CV_ERROR, CV_WARNING, CV_NOTE } CvSeverity;

typedef struct CvDiag {
    CvSeverity severity;
    CvOrigin origin;
    const char *message;
} CvDiag;

// Each adds a note for the macro uses that led to `origin`. cv_error always returns false.
bool cv_error(CvContext *ctx, CvOrigin origin, const char *format, ...) CV_PRINTF(3, 4);
void cv_warning(CvContext *ctx, CvOrigin origin, const char *format, ...) CV_PRINTF(3, 4);
void cv_note(CvContext *ctx, CvOrigin origin, const char *format, ...) CV_PRINTF(3, 4);

// A note on all the errors so far. It is kept however many they are.
void cv_closing_note(CvContext *ctx, const char *format, ...) CV_PRINTF(2, 3);

// Past CV_MAX_ERRORS nothing more is recorded, so work may as well stop.
bool cv_too_many_errors(const CvContext *ctx);

// Puts the diagnostics from number `first` on into the order of the text, each with its notes.
void cv_sort_diags(CvContext *ctx, uint32_t first);

// From a context that is about to end. Their sources must outlive it.
void cv_copy_diags(CvContext *ctx, const CvContext *from);

const char *cv_severity_name(CvSeverity severity);
uint32_t cv_column_number(CvOrigin origin); // in characters, from 1

// Renders every diagnostic so far, and forgets them. Each is `file:line:column: error: message`,
// the line and a caret; one with no origin starts with `command` instead.
const char *cv_take_diags(CvContext *ctx, const char *command, bool colour);

#endif
