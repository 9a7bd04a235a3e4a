// Helpers for generated code, which carries this as text after arith.h and abi.h.
#ifndef CV_NATIVE_SUPPORT_H
#define CV_NATIVE_SUPPORT_H

#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define OFTEN(condition) __builtin_expect(!!(condition), 1)
#define APART __attribute__((noinline))
#define NOWHERE UINT32_MAX

// Only the compiler knows how large a frame is, so the stack itself is looked at.
#define TOO_DEEP(active, calls) \
    ((calls) == (active)->calls_end || (uintptr_t)__builtin_frame_address(0) < (active)->stack_end)

static inline uint64_t saturated(CvWide index) {
    return index < 0 || index > UINT64_MAX ? UINT64_MAX : (uint64_t)index;
}

// For a field that lies within 8 bytes, wherever it starts.
static inline uint64_t short_get(const uint64_t *words, uint64_t first, unsigned width) {
    uint64_t bytes = ((const uint8_t *)words)[first / 8];
    if (width > 1)
        __builtin_memcpy(&bytes, (const uint8_t *)words + first / 8, sizeof bytes);
    return bytes >> first % 8 & cv_mask(width);
}

static inline void short_set(uint64_t *words, uint64_t first, unsigned width, uint64_t value) {
    uint8_t *at = (uint8_t *)words + first / 8;
    uint64_t bytes = *at;
    if (width > 1)
        __builtin_memcpy(&bytes, at, sizeof bytes);
    bytes ^= (bytes ^ value << first % 8) & cv_mask(width) << first % 8;
    __builtin_memcpy(at, &bytes, width > 1 ? sizeof bytes : 1);
}

static inline void touch(CvActivation *active, uint64_t first, unsigned width) {
    if (cv_field_get(active->seen, first, width) != cv_mask(width))
        active->watch(active, first, width);
}

// `last` holds the last modulus, and its reciprocal.
static inline uint64_t gfmul_varying(uint64_t a, uint64_t b, uint64_t p, uint64_t *last) {
    if (RARELY(p <= 1))
        return 0;
    if (RARELY(p != last[0]))
        last[1] = cv_gf_reciprocal(last[0] = p);
    return cv_gfmul_short(a, b, p, last[1]);
}

#endif
