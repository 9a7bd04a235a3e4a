// A context owns the memory, the interned names and the diagnostics of one piece of work.
// Nothing in it is freed singly, and an allocation never returns NULL: it unwinds to cv_guard.
#ifndef CV_BASE_CONTEXT_H
#define CV_BASE_CONTEXT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CV_NONE UINT32_MAX
#define CV_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CV_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))

// A growing array in a context. All zeros is the empty one.
#define CV_VEC(T)                 \
    struct {                      \
        T *items;                 \
        uint32_t count, capacity; \
    }
#define CV_PUSH(ctx, vec, ...)                                                        \
    do {                                                                              \
        __typeof__(*(vec).items) pushed_ = __VA_ARGS__;                               \
        if ((vec).count == (vec).capacity)                                            \
            (vec).items = cv_grow(ctx, (vec).items, &(vec).capacity, sizeof pushed_); \
        (vec).items[(vec).count++] = pushed_;                                         \
    } while (0)
#define CV_EACH(item, vec)                                                                        \
    for (__typeof__(*(vec).items) *item = (vec).items; item && item != (vec).items + (vec).count; \
         item++)
#define CV_LAST(vec) ((vec).items[(vec).count - 1])
#define CV_NEW(ctx, T, count) ((T *)cv_alloc(ctx, count, sizeof(T)))

// Names from one context are equal only if they are the same pointer.
typedef const char *CvName;

typedef struct {
    struct CvBlock *blocks;
    char *next;
    size_t left;
} CvArena;

// From byte strings to numbers; see map.h.
typedef struct {
    struct CvMapEntry *entries;
    uint32_t count, capacity;
} CvMap;

// A file that a face holds in memory. It hides any that the host has under the same path.
typedef struct CvMemoryFile {
    struct CvMemoryFile *next;
    const char *path, *bytes;
    size_t size;
} CvMemoryFile;

typedef struct CvHost CvHost;
typedef CV_VEC(struct CvDiag) CvDiags;

typedef struct CvContext {
    const struct CvContext *outer; // whose names this one shares, or NULL
    const CvHost *host;            // or NULL, and then nothing but memory is asked of the system
    const CvMemoryFile *memory_files;
    const struct CvFaceTerm *terms; // see terms.h

    CvArena arena;
    CvArena scratch; // for what one statement needs; see cv_clear_scratch
    CvMap names;
    CvDiags diags;
    CvMap files_read; // see cv_was_read
    uint32_t errors;
    bool out_of_memory;
    jmp_buf *escape;
} CvContext;

// For work that ends before `outer` does. It has the same names, host, files and terms.
CvContext cv_context_within(const CvContext *outer);

// Runs work(argument). False if memory ran out on the way. Outside a guard, that aborts.
bool cv_guard(CvContext *ctx, void (*work)(void *), void *argument);
_Noreturn void cv_out_of_memory(CvContext *ctx);
void cv_context_free(CvContext *ctx);

// All memory comes zeroed.
void *cv_alloc(CvContext *ctx, size_t count, size_t size);
void *cv_copy(CvContext *ctx, const void *items, size_t count, size_t size);
void *cv_scratch(CvContext *ctx, size_t size);
void cv_clear_scratch(CvContext *ctx);

// `items` came from cv_alloc(old_size). What is added to it is not zeroed.
void *cv_resize(CvContext *ctx, void *items, size_t old_size, size_t new_size);
void cv_release(CvContext *ctx, void *items, size_t size);
void *cv_grow(CvContext *ctx, void *items, uint32_t *capacity, size_t item_size);

#endif
