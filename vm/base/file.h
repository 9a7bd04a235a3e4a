// Reading files within a limit, and replacing them whole.
#ifndef CV_BASE_FILE_H
#define CV_BASE_FILE_H

#include "vm/base/bits.h"
#include "vm/base/diag.h"

// A table of these, made by tools/dev/embed, ends with a NULL name.
typedef struct {
    const char *name, *text;
} CvEmbeddedFile;

typedef struct {
    uint64_t bytes;
    const char *name; // completes "past the limit of ..."
} CvFileLimit;

// Failures are reported at `blame`. The bytes are followed by 16 zero bytes.
bool cv_read_file(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame,
                  CvText *bytes);

// The file's bits, but no more than `wanted`, so that the start of an endless file will do.
bool cv_read_bits(CvContext *ctx, const char *path, uint64_t wanted, CvBits *bits);

// Text as people save it (a byte-order mark, UTF-16, Latin-1, CRLF or CR) as a clean source.
// NULL after a report.
CvSource *cv_source_from_bytes(CvContext *ctx, const char *path, const char *bytes, size_t count);
CvSource *cv_read_source(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame);

// Whether this context has read that regular file, under any name.
bool cv_was_read(CvContext *ctx, const char *path);
void cv_mark_as_read(CvContext *ctx, const char *path); // for a file read by other means

// The old file stays as it is unless the new one is written whole. A link stays a link. A device,
// a pipe or an open file such as /dev/stdout is added to.
bool cv_write_file(CvContext *ctx, const char *path, const void *bytes, size_t count);

// Reports now what would stop cv_write_file later.
bool cv_check_writable(CvContext *ctx, const char *path);

bool cv_same_file(CvContext *ctx, const char *a, const char *b); // which need not exist yet
const char *cv_base_name(const char *path);
const char *cv_beside(CvContext *ctx, const char *path, const char *name);

#endif
