// The .cbc format; docs/formats.md describes its bytes.
#ifndef CV_IR_CBC_H
#define CV_IR_CBC_H

#include "vm/ir/program.h"

#define CV_CBC_MAGIC \
    "\x89"           \
    "CBC\r\n\x1A\n"
enum { CV_CBC_NEWEST_VERSION = 2, CV_CBC_MAGIC_SIZE = 8, CV_CBC_HEADER_SIZE = 16 };

// Version 2 adds named sections to version 1, and is written only for a program that needs one.
// To add a section, list it in the tables of encode.c and decode.c.
CvText cv_encode(CvContext *ctx, const CvProgram *program);

// The same without the structure, on which no verdict depends: what a fingerprint covers.
CvText cv_encode_meaning(CvContext *ctx, const CvProgram *program);

// A verified program, or NULL. `path` is for messages.
CvProgram *cv_decode(CvContext *ctx, const char *path, const void *bytes, size_t count);

// CRC-32, as in gzip and PNG.
uint32_t cv_checksum(const void *bytes, size_t count);

#endif
