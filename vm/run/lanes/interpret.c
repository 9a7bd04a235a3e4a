// A kernel with no compiler: each operation is a short loop over the vectors of a row. There is one
// function for each width of lane and of vector, and the processor is asked which it can run.
#include <assert.h>

#include "vm/run/lanes/kernel.h"

#define ROW(number) (&rows[(size_t)(number)*CV_ROW_WORDS])

#ifdef __wasm__
#define UNROLLED // it would add a quarter of a megabyte to the playground
#else
#define UNROLLED _Pragma("GCC unroll 16")
#endif

#define RUN_OPERATION(name, formula)                                        \
    case CV_LANE_##name:                                                    \
        UNROLLED for (size_t i = 0; i < VECTORS; i++) {                     \
            __attribute__((unused)) Vector a = as[i], b = bs[i], c = cs[i]; \
            ((Vector *)ROW(op.to))[i] = (formula)&mask;                     \
        }                                                                   \
        break;

// Sliced lanes are never cut, so their type does not matter.
#define DEFINE_RUNNER(function, Lane, bytes, target)                                        \
    target static void function(const CvKernel *kernel, uint64_t *rows, uint32_t *counts) { \
        typedef Lane Vector __attribute__((vector_size(bytes), may_alias));                 \
        enum { VECTORS = CV_ROW_BYTES / (bytes) };                                          \
        CV_EACH (next, kernel->ops) {                                                       \
            CvRowOp op = *next;                                                             \
            const Vector *as = (Vector *)ROW(op.a), *bs = (Vector *)ROW(op.b);              \
            const Vector *cs = (Vector *)ROW(op.c);                                         \
            Lane k = op.distance, mask = (Lane)cv_mask(op.is_cut ? op.width : 64);          \
            switch (op.op) {                                                                \
                CV_LANE_OPERATIONS(RUN_OPERATION)                                           \
            default: counts[op.to] = count_common_bits(ROW(op.a), ROW(op.b));               \
            }                                                                               \
        }                                                                                   \
    }

// It is inlined so that it gets its caller's instruction for counting bits.
static inline __attribute__((always_inline)) uint32_t count_common_bits(const uint64_t *a,
                                                                        const uint64_t *b) {
    uint32_t count = 0;
#pragma GCC unroll 8
    for (size_t i = 0; i < CV_ROW_WORDS; i++)
        count += (uint32_t)__builtin_popcountll(a[i] & b[i]);
    return count;
}

typedef void Runner(const CvKernel *kernel, uint64_t *rows, uint32_t *counts);

#define DEFINE_RUNNERS(table, bytes, target)           \
    DEFINE_RUNNER(table##_8, uint8_t, bytes, target)   \
    DEFINE_RUNNER(table##_16, uint16_t, bytes, target) \
    DEFINE_RUNNER(table##_32, uint32_t, bytes, target) \
    DEFINE_RUNNER(table##_64, uint64_t, bytes, target) \
    static Runner *const table[] = {table##_8, table##_16, table##_32, table##_64};

DEFINE_RUNNERS(narrow, 16, )

#ifdef __x86_64__
DEFINE_RUNNERS(wide, 32, __attribute__((target("avx2,popcnt"))))

unsigned cv_vector_bytes(void) {
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("popcnt") ? 32 : 16;
}
#else
static Runner *const *const wide = narrow;

unsigned cv_vector_bytes(void) {
    return 16;
}
#endif

void cv_interpret_kernel(const CvKernel *kernel, unsigned vector_bytes, uint64_t *rows,
                         uint32_t *counts) {
    assert(vector_bytes <= cv_vector_bytes());
    unsigned width = cv_clog2(kernel->lane_bits == 1 ? 8 : kernel->lane_bits / 8);
    (vector_bytes == 32 ? wide : narrow)[width](kernel, rows, counts);
}
