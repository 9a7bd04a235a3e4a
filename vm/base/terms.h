// The library's messages name options by the commands' flags. A face that has no flags gives its
// own terms for them, such as `max_steps=` for `--max-steps`.
//
// Terms are put into a message's format, before its arguments are. So a user's text, which is
// always an argument, is never rewritten. cv_error, cv_warning, cv_note and cv_print_row do this
// by themselves; a flag that reaches them in an argument goes through cv_in_terms first.
#ifndef CV_BASE_TERMS_H
#define CV_BASE_TERMS_H

#include "vm/base/context.h"

typedef struct CvFaceTerm {
    struct CvFaceTerm *next;
    const char *phrase, *replacement;
} CvFaceTerm;

// Whether the one can stand for the other in a format: both have `%s` as often, and no other `%`.
bool cv_can_replace(const char *phrase, const char *replacement);

// `text` must be the library's own. A phrase matches whole words, and the longest wins.
const char *cv_in_terms(CvContext *ctx, const char *text) __attribute__((format_arg(2)));

#endif
