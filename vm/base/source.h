// Source text, and places in it.
#ifndef CV_BASE_SOURCE_H
#define CV_BASE_SOURCE_H

#include "vm/base/context.h"

typedef struct {
    const char *path; // as the user gave it: for messages
    const char *name; // relative, wherever the file lay: what a .cbc keeps
    const char *text; // UTF-8 with \n line ends, and a 0 after it
    uint32_t length;
    const uint32_t *lines_before; // at every so many bytes, so that finding a line is quick
} CvSource;

// A stretch of a source. All zeros is nowhere.
typedef struct CvOrigin {
    const CvSource *source;
    uint32_t offset, length;
    const struct CvOrigin *use; // the macro use that led here, if any
} CvOrigin;

#define CV_BUILT_IN_FOLDER "<built-in>/"
#define CV_NOWHERE ((CvOrigin){0})

// The text is not copied.
CvSource *cv_source_new(CvContext *ctx, const char *path, const char *text, size_t length);

// `start` points into the source's text.
CvOrigin cv_origin_in(const CvSource *source, const char *start, size_t length);

bool cv_is_structured(const CvSource *source); // a .cat file, where a use is an inlined call

uint32_t cv_line_number(CvOrigin origin); // from 1; 0 for nowhere
CvOrigin cv_whole_line(CvOrigin origin);  // without its line end
CvOrigin cv_outermost(CvOrigin origin);   // the macro use that the user wrote outside any macro

// The place itself, or for built-in text the nearest use of it that the user wrote.
CvOrigin cv_users_own(CvOrigin origin);

// "file:line", and the line's text with no indentation.
const char *cv_place_text(CvContext *ctx, CvOrigin origin);
const char *cv_line_text(CvContext *ctx, CvOrigin origin);

#endif
