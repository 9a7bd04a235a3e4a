#include "vm/base/context.h"

#include <stdlib.h>
#include <string.h>

// An allocation of OWN_BLOCK bytes or more gets a block to itself, so that it can be resized.
// Under AddressSanitizer all do, so that overruns are seen.
#ifdef __SANITIZE_ADDRESS__
enum { OWN_BLOCK = 1 };
#else
enum { OWN_BLOCK = 4096 };
#endif
enum { SHARED_BLOCK = 32768, ALIGNMENT = _Alignof(max_align_t) };

typedef struct CvBlock {
    struct CvBlock *next, **link; // `link` is the pointer that leads here
    max_align_t data[];
} CvBlock;

CvContext cv_context_within(const CvContext *outer) {
    return (CvContext){.outer = outer,
                       .host = outer->host,
                       .memory_files = outer->memory_files,
                       .terms = outer->terms};
}

bool cv_guard(CvContext *ctx, void (*work)(void *), void *argument) {
    jmp_buf escape;
    jmp_buf *outer = ctx->escape;
    ctx->escape = &escape;
    if (setjmp(escape) == 0)
        work(argument);
    ctx->escape = outer;
    return !ctx->out_of_memory;
}

void cv_out_of_memory(CvContext *ctx) {
    ctx->out_of_memory = true;
    if (!ctx->escape)
        abort();
    longjmp(*ctx->escape, 1);
}

static void relink(CvBlock *block) {
    *block->link = block;
    if (block->next)
        block->next->link = &block->next;
}

static void *add_block(CvContext *ctx, CvArena *arena, size_t size) {
    CvBlock *block = calloc(1, sizeof *block + size);
    if (!block)
        cv_out_of_memory(ctx);
    block->next = arena->blocks;
    block->link = &arena->blocks;
    relink(block);
    return block->data;
}

static CvBlock *block_of(void *data) {
    return (CvBlock *)((char *)data - offsetof(CvBlock, data));
}

static void *take(CvContext *ctx, CvArena *arena, size_t size) {
    if (size >= OWN_BLOCK)
        return add_block(ctx, arena, size);
    size = (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    if (size >= arena->left) {
        arena->next = add_block(ctx, arena, SHARED_BLOCK);
        arena->left = SHARED_BLOCK;
    }
    arena->next += size;
    arena->left -= size;
    return arena->next - size;
}

static void free_arena(CvArena *arena) {
    for (CvBlock *block = arena->blocks, *next; block; block = next) {
        next = block->next;
        free(block);
    }
    *arena = (CvArena){0};
}

void cv_context_free(CvContext *ctx) {
    free_arena(&ctx->arena);
    free_arena(&ctx->scratch);
    *ctx = (CvContext){.host = ctx->host};
}

void *cv_alloc(CvContext *ctx, size_t count, size_t size) {
    if (size && count > PTRDIFF_MAX / size)
        cv_out_of_memory(ctx);
    return take(ctx, &ctx->arena, count * size);
}

void *cv_copy(CvContext *ctx, const void *items, size_t count, size_t size) {
    void *copy = cv_alloc(ctx, count, size);
    return count ? memcpy(copy, items, count * size) : copy;
}

void *cv_scratch(CvContext *ctx, size_t size) {
    return take(ctx, &ctx->scratch, size);
}

void cv_clear_scratch(CvContext *ctx) {
    // Freeing after every statement would cost more than the statement.
    CvBlock *newest = ctx->scratch.blocks;
    if (newest && newest->next)
        free_arena(&ctx->scratch);
}

void *cv_resize(CvContext *ctx, void *items, size_t old_size, size_t new_size) {
    if (old_size < OWN_BLOCK) {
        void *moved = cv_alloc(ctx, new_size, 1);
        return old_size ? memcpy(moved, items, old_size < new_size ? old_size : new_size) : moved;
    }
    CvBlock *block = realloc(block_of(items), sizeof *block + new_size);
    if (!block)
        cv_out_of_memory(ctx);
    relink(block);
    return block->data;
}

void cv_release(CvContext *ctx, void *items, size_t size) {
    (void)ctx;
    if (size < OWN_BLOCK)
        return;
    CvBlock *block = block_of(items);
    *block->link = block->next;
    if (block->next)
        block->next->link = block->link;
    free(block);
}

void *cv_grow(CvContext *ctx, void *items, uint32_t *capacity, size_t item_size) {
    if (*capacity > UINT32_MAX / 2)
        cv_out_of_memory(ctx);
    uint32_t larger = *capacity ? *capacity * 2 : 4;
    items = cv_resize(ctx, items, *capacity * item_size, larger * item_size);
    *capacity = larger;
    return items;
}
