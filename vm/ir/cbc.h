// The .cbc format; docs/formats.md describes its bytes.
#ifndef CV_IR_CBC_H
#define CV_IR_CBC_H

#include "vm/ir/program.h"

#define CV_CBC_MAGIC \
    "\x89"           \
    "CBC\r\n\x1A\n"
enum { CV_CBC_VERSION = 1, CV_CBC_MAGIC_SIZE = 8, CV_CBC_HEADER_SIZE = 16 };

CvText cv_encode(CvContext *ctx, const CvProgram *program);

// A verified program, or NULL. `path` is for messages.
CvProgram *cv_decode(CvContext *ctx, const char *path, const void *bytes, size_t count);

// CRC-32, as in gzip and PNG.
uint32_t cv_checksum(const void *bytes, size_t count);

#endif
