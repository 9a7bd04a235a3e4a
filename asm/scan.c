#include "asm/scan.h"

#include <string.h>

#include "vm/base/limits.h"
#include "vm/base/map.h"

enum { LONGEST_QUOTED = 40, MOST_LISTED = 4 };

static CvOrigin at(const CvScan *scan, CvSpan span) {
    return cv_span_origin(scan->source, span);
}

static const char *quoted(const CvScan *scan, CvSpan span) {
    return cv_printable(scan->ctx, scan->source->text + span.start,
                        (size_t)cv_min(span.end - span.start, LONGEST_QUOTED));
}

char *cv_scan_buffer(const CvScan *scan) {
    return memcpy(cv_alloc(scan->ctx, (size_t)scan->source->length + 2, 1), scan->source->text,
                  scan->source->length);
}

CvSpan cv_scan_advance(CvScan *scan, size_t length) {
    CvSpan span = {scan->offset, scan->offset + (uint32_t)length};
    scan->offset = span.end;
    return span;
}

bool cv_scan_number(CvScan *scan, CvSpan span, uint64_t *value) {
    switch (cv_parse_number(scan->source->text + span.start, span.end - span.start, value)) {
    case CV_NUMBER_OK: return true;
    case CV_NUMBER_TOO_LARGE:
        return cv_error(scan->ctx, at(scan, span), "this number does not fit in 64 bits");
    default: return cv_error(scan->ctx, at(scan, span), "'%s' is not a number", quoted(scan, span));
    }
}

bool cv_scan_string(CvScan *scan, CvSpan span, CvName *text) {
    const char *source = scan->source->text;
    CvText plain = {.ctx = scan->ctx};
    for (uint32_t i = span.start + 1; i + 1 < span.end; i++) {
        bool escape = source[i] == '\\';
        i += escape;
        if (!source[i] || (escape && source[i] != '\\' && source[i] != '"'))
            return cv_error(scan->ctx, at(scan, (CvSpan){i - escape, i + 1}),
                            "a string holds text, and only the escapes \\\" and \\\\");
        cv_append(&plain, &source[i], 1);
    }
    *text = cv_intern(scan->ctx, cv_string(&plain));
    return true;
}

bool cv_scan_within_nesting(CvScan *scan, CvSpan span, uint32_t depth) {
    if (depth <= CV_MAX_NESTING)
        return true;
    if (!scan->stopped)
        cv_error(scan->ctx, at(scan, span), "this is past the nesting limit of %d", CV_MAX_NESTING);
    scan->stopped = true;
    return false;
}

bool cv_scan_bracket(CvScan *scan, CvSpan span) {
    if (strchr("([{", scan->source->text[span.start]))
        return cv_scan_within_nesting(scan, span, ++scan->brackets);
    scan->brackets -= scan->brackets > 0;
    return true;
}

void cv_scan_stray(CvScan *scan, CvSpan span) {
    if (scan->source->text[span.start] == '"')
        cv_error(scan->ctx, at(scan, span), "this string has no closing quote");
    else if (scan->source->text[span.start] == '\0')
        cv_error(scan->ctx, at(scan, span), "this file holds a zero byte, so it is not text");
    else
        cv_error(scan->ctx, at(scan, span), "stray '%s'", quoted(scan, span));
    scan->stopped |= scan->source->text[span.start] == '\0' || cv_too_many_errors(scan->ctx);
}

static bool is_listed(const char *const names[], int count, const char *name) {
    for (int i = 0; i < count; i++)
        if (strcmp(names[i], name) == 0)
            return true;
    return false;
}

// Where an expression could go on, the operators would drown what matters.
static bool matters(const char *token) {
    static const char *const closers[] = {"')'", "']'",  "':'", "','",
                                          "';'", "'..'", "'{'", "the end of the line"};
    return is_listed(closers, CV_COUNT(closers), token);
}

void cv_scan_unexpected(CvScan *scan, CvSpan span, const char *found, const char *const expected[],
                        int count) {
    CvText wanted = {.ctx = scan->ctx};
    if (is_listed(expected, count, "a number"))
        cv_puts(&wanted, "a value");
    else
        for (int i = 0; i < count; i++)
            if (count <= MOST_LISTED || matters(expected[i]))
                cv_printf(&wanted, "%s%s", wanted.length ? " or " : "", expected[i]);
    if (span.end > span.start && scan->source->text[span.start] != '\n')
        found = cv_format(scan->ctx, "'%s'", quoted(scan, span));
    if (wanted.length)
        cv_error(scan->ctx, at(scan, span), "expected %s, not %s", cv_string(&wanted), found);
    else
        cv_error(scan->ctx, at(scan, span), "%s cannot stand here", found);
}
