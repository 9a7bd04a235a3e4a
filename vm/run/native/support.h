// Helpers for generated code, which carries this as text after arith.h and abi.h.
#ifndef CV_NATIVE_SUPPORT_H
#define CV_NATIVE_SUPPORT_H

#define RARELY(condition) __builtin_expect(!!(condition), 0)
#define OFTEN(condition) __builtin_expect(!!(condition), 1)
#define HIDDEN(function) ((__typeof__(&(function)) volatile){function})
#define WITHIN inline __attribute__((always_inline))
#define COLD __attribute__((noinline, cold))
#define NOWHERE UINT32_MAX

// Only the compiler knows how large a frame is, so the stack itself is looked at.
#define STACK_IS_FULL(active) ((uintptr_t)(char[1]){0} < (active)->stack_end)

#define ROOM(bits, calls) ((uint32_t)(bits) << (CV_ROOM_CALLS_WIDTH + 1) | (uint32_t)(calls))
#define LACKS(room, needed) \
    (((room) - (needed)) & ROOM(1 << CV_ROOM_BITS_WIDTH, 1 << CV_ROOM_CALLS_WIDTH))

// For the outermost quick function. If there is more room than can be said, it only stops sooner.
static inline uint32_t first_room(CvActivation *active, uint64_t base, uint32_t *calls) {
    uint64_t bits = cv_min(active->peak - base, cv_mask(CV_ROOM_BITS_WIDTH));
    uint64_t depth = cv_min((uint64_t)(active->calls_end - calls), cv_mask(CV_ROOM_CALLS_WIDTH));
    active->room_top = base + bits;
    active->room_calls = calls + depth;
    return ROOM(bits, depth);
}

// `rest` is the steps from `pc` to the procedure's end, which were counted ahead.
static COLD void stop_quick(CvActivation *active, int64_t budget, uint32_t room, uint32_t pc,
                            uint32_t rest) {
    active->pc = pc;
    active->steps_left = budget + rest;
    active->base = active->room_top - (room >> (CV_ROOM_CALLS_WIDTH + 1));
    active->unwound = active->calls = active->room_calls - (room & cv_mask(CV_ROOM_CALLS_WIDTH));
}

static COLD void suspend_quick(CvActivation *active, uint32_t pc, uint32_t rest, uint32_t saved) {
    *--active->unwound = pc;
    active->steps_left += rest;
    active->spill -= saved;
}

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
