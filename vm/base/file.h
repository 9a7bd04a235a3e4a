// Reading files within a limit. A context's memory files are found before its host's.
#ifndef CV_BASE_FILE_H
#define CV_BASE_FILE_H

#include "vm/base/bits.h"
#include "vm/base/diag.h"
#include "vm/base/host.h"

// A table of these, made by tools/dev/embed, ends with a NULL name.
typedef struct {
    const char *name, *text;
} CvEmbeddedFile;

typedef struct {
    uint64_t bytes;
    const char *name; // completes "past the limit of ..."
} CvFileLimit;

bool cv_find_file(const CvContext *ctx, const char *path, CvFileStatus *status);

// Failures are reported at `blame`. The bytes are followed by CV_FILE_PADDING zeros.
bool cv_read_file(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame,
                  CvText *bytes);

// The file's bits, but no more than `wanted`, so that the start of an endless file will do.
bool cv_read_bits(CvContext *ctx, const char *path, uint64_t wanted, CvBits *bits);

// Text as people save it (a byte-order mark, UTF-16, Latin-1, CRLF or CR) as a clean source.
// NULL after a report.
CvSource *cv_source_from_bytes(CvContext *ctx, const char *path, const char *bytes, size_t count);
CvSource *cv_read_source(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame);
CvSource *cv_read_standard_input(CvContext *ctx, CvFileLimit limit);

// Whether this context has read that regular file, under any name.
bool cv_was_read(CvContext *ctx, const char *path);

const char *cv_base_name(const char *path);
const char *cv_beside(CvContext *ctx, const char *path, const char *name);

#endif
