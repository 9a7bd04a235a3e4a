// Building text, reading numbers, and suggesting names.
#ifndef CV_BASE_TEXT_H
#define CV_BASE_TEXT_H

#include "vm/base/arith.h"
#include "vm/base/context.h"

// Growing text or bytes. Start it as {.ctx = ctx}.
typedef struct {
    CvContext *ctx;
    char *data;
    size_t length, capacity;
} CvText;

void cv_append(CvText *text, const void *bytes, size_t count);
void cv_puts(CvText *text, const char *string);
void cv_printf(CvText *text, const char *format, ...) CV_PRINTF(2, 3);
void cv_vprintf(CvText *text, const char *format, va_list arguments) CV_PRINTF(2, 0);
const char *cv_string(const CvText *text);
const char *cv_format(CvContext *ctx, const char *format, ...) CV_PRINTF(2, 3);

const char *cv_decimal(CvContext *ctx, CvWide value);
const char *cv_plural(uint64_t count); // "s" or ""
bool cv_ends_with(const char *text, const char *ending);
bool cv_is_name(const char *text);

// The length of the UTF-8 character that starts `text`, or 0 if none does.
size_t cv_utf8_length(const char *text, size_t available);
size_t cv_utf8_prefix(const char *text, size_t length); // how many bytes at its start are UTF-8

// A copy in which control characters are '?', so that it cannot drive a terminal.
const char *cv_printable(CvContext *ctx, const char *text, size_t length);

// For a message, so cut short if long.
const char *cv_excerpt(CvContext *ctx, const char *text, size_t length);

// Decimal, 0x or 0b, with optional underscores.
typedef enum { CV_NUMBER_OK, CV_NUMBER_MALFORMED, CV_NUMBER_TOO_LARGE } CvNumberStatus;
CvNumberStatus cv_parse_number(const char *text, size_t length, uint64_t *value);

// Finds the likeliest meaning of a misspelt name. Start it as {.typed = name}.
typedef struct {
    const char *typed, *best;
    size_t distance;
} CvSuggestion;

void cv_suggest(CvSuggestion *suggestion, const char *candidate);

// "" if nothing is near.
const char *cv_did_you_mean(CvContext *ctx, const CvSuggestion *suggestion);

#endif
