// A goal's graph as a list of operations on *rows*. A row holds one value for each lane, and all
// its lanes are equally wide: 8, 16, 32 or 64 bits, or 1 if the graph has been sliced.
#ifndef CV_LANES_KERNEL_H
#define CV_LANES_KERNEL_H

#include "vm/run/lanes/abi.h"
#include "vm/run/lanes/goal.h"

// Long enough to hide the choice of the next operation, and short enough for the nearest cache.
enum { CV_ROW_BYTES = 1024, CV_ROW_WORDS = CV_ROW_BYTES / 8 };
enum { CV_MOST_LANE_ORDER = 13 }; // a row has at most 2 to this power lanes

typedef struct {
    uint8_t op;       // a CvLaneOp
    uint8_t width;    // of the result
    uint8_t distance; // of a shift
    bool is_cut;      // the result may be wider than that until it is cut
    uint32_t to;      // a row; or for CV_LANE_COUNT, which count
    uint32_t a, b, c;
} CvRowOp;

// A row that no operation writes.
typedef struct {
    uint32_t row;
    uint8_t op; // CV_LANE_CONSTANT or CV_LANE_FIELD
    uint8_t source, width;
    uint64_t number;
} CvRowStart;

// Where to find one bit of a value that is kept.
typedef struct {
    uint32_t row, bit;
} CvKeptBit;

typedef CV_VEC(CvKeptBit) CvKeptBits;

typedef struct {
    unsigned lane_bits;
    uint32_t rows, counts;
    CV_VEC(CvRowStart) constants, fields;
    CV_VEC(CvRowOp) ops;
    CV_VEC(CvKeptBits) kept; // as in the goal
} CvKernel;

typedef enum { CV_SLICED_IF_FASTER, CV_NEVER_SLICED, CV_ALWAYS_SLICED } CvSlicing;

// The kernel is made in `ctx`, and the working is done in the graph's context.
const CvKernel *cv_kernel_new(CvContext *ctx, const CvLaneGoal *goal, CvSlicing slicing);

static inline uint32_t cv_lane_count(const CvKernel *kernel) {
    return CV_ROW_BYTES * 8 / kernel->lane_bits;
}

// A word of a row in which every lane has this value.
static inline uint64_t cv_in_every_lane(unsigned lane_bits, uint64_t value) {
    return value * (UINT64_MAX / cv_mask(lane_bits));
}

// The vectors that this processor has, of those that we use: 32 bytes with AVX2, and otherwise 16.
unsigned cv_vector_bytes(void);

// interpret.c does what a CvKernelEntry does, with vectors of up to cv_vector_bytes().
void cv_interpret_kernel(const CvKernel *kernel, unsigned vector_bytes, uint64_t *rows,
                         uint32_t *counts);

// generate.c gives one as C, under the name CV_NATIVE_ENTRY. It holds no text of the user's.
const char *cv_kernel_c(CvContext *ctx, const CvKernel *kernel, unsigned vector_bytes);

#endif
