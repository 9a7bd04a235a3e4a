// Replacing files whole.
#ifndef CV_SYSTEM_WRITE_H
#define CV_SYSTEM_WRITE_H

#include "vm/base/context.h"

// The old file stays as it is unless the new one is written whole. A link stays a link. A device,
// a pipe or an open file such as /dev/stdout is added to.
bool cv_write_file(CvContext *ctx, const char *path, const void *bytes, size_t count);

// The same, but the new bytes have reached the disk before they replace the old.
bool cv_write_file_durably(CvContext *ctx, const char *path, const void *bytes, size_t count);

// Reports now what would stop cv_write_file later.
bool cv_check_writable(CvContext *ctx, const char *path);

bool cv_same_file(CvContext *ctx, const char *a, const char *b); // which need not exist yet

#endif
