// What a flex lexer and a bison parser need round them: spans, literals and syntax errors.
#ifndef CV_ASM_SCAN_H
#define CV_ASM_SCAN_H

#include "vm/base/diag.h"

typedef struct {
    uint32_t start, end;
} CvSpan;

typedef struct {
    CvContext *ctx;
    const CvSource *source;
    uint32_t offset;   // of the next token
    uint32_t brackets; // open ones
    bool ended, stopped;
} CvScan;

// Bison's YYLLOC_DEFAULT for a CvSpan.
#define CV_JOIN_SPANS(whole, parts, count)                                           \
    ((whole) = (CvSpan){(count) ? YYRHSLOC(parts, 1).start : YYRHSLOC(parts, 0).end, \
                        YYRHSLOC(parts, count).end})

// Flex's allocator. A scanner lives in the context, so running out of memory unwinds past it with
// no leak. Only buffers that flex itself fills ever grow, and it is given its text whole.
#define CV_SCANNER_MEMORY                                          \
    void *yyalloc(yy_size_t size, yyscan_t scanner) {              \
        return cv_alloc(yyget_extra(scanner)->ctx, size, 1);       \
    }                                                              \
    void *yyrealloc(void *old, yy_size_t size, yyscan_t scanner) { \
        cv_out_of_memory(yyget_extra(scanner)->ctx);               \
    }                                                              \
    void yyfree(void *old, yyscan_t scanner) {}

static inline CvOrigin cv_span_origin(const CvSource *source, CvSpan span) {
    return (CvOrigin){source, span.start, span.end - span.start, NULL};
}

// A copy of the source that flex may scan in place, of length + 2 bytes.
char *cv_scan_buffer(const CvScan *scan);
CvSpan cv_scan_advance(CvScan *scan, size_t length);

// Each returns false once it has reported an error.
bool cv_scan_number(CvScan *scan, CvSpan span, uint64_t *value);
bool cv_scan_string(CvScan *scan, CvSpan span, CvName *text);
bool cv_scan_bracket(CvScan *scan, CvSpan span);
bool cv_scan_within_nesting(CvScan *scan, CvSpan span, uint32_t depth);
void cv_scan_stray(CvScan *scan, CvSpan span);

// `found` and `expected` are bison's names for tokens.
void cv_scan_unexpected(CvScan *scan, CvSpan span, const char *found, const char *const expected[],
                        int count);

#endif
