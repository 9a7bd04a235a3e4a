// How a compiled kernel (kernel.h) is called.
#ifndef CV_LANES_ABI_H
#define CV_LANES_ABI_H

#include <stdint.h>

// It runs all the operations, and sets every count. `rows` is aligned to a cache line, and is
// followed by a spare row for each count.
typedef void CvKernelEntry(uint64_t *rows, uint32_t *counts);

#endif
