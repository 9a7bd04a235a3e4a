// The machine's limits, as docs/reference.md states them.
#ifndef CV_BASE_LIMITS_H
#define CV_BASE_LIMITS_H

#include <stdint.h>

#define CV_MAX_TAPE_BITS ((uint64_t)1 << 34) // and of input
#define CV_MAX_INDEX_FACTOR ((int64_t)1 << 60)

enum {
    CV_MAX_CLEAN_BITS = 1 << 24,
    CV_MAX_ARRAY_LENGTH = 1 << 24,
    CV_MAX_INSTRUCTIONS = 1 << 20,
    CV_MAX_MACRO_USES = 1 << 24,
    CV_MAX_NESTING = 200,
    CV_MAX_SOURCE_BYTES = 64 << 20,
    CV_MAX_OUTPUT_VALUES = 1 << 28,
    CV_MAX_INDEX_TERMS = 3,
};

#endif
