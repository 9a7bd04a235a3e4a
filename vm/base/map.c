#include "vm/base/map.h"

#include <string.h>

#include "vm/base/bits.h"

typedef struct CvMapEntry {
    const char *key;
    uint32_t size, hash, value;
} Entry;

uint64_t cv_hash(const void *bytes, size_t size) {
    const char *next = bytes;
    uint64_t hash = size, word;
    for (; size >= sizeof word; size -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = cv_splitmix(hash ^ word, 0);
    }
    for (word = 0; size; size--)
        word = word << 8 | (uint8_t)next[size - 1];
    return cv_splitmix(hash ^ word, 0);
}

static Entry *find(const CvMap *map, const void *key, size_t size, uint32_t hash) {
    for (uint32_t at = hash;; at++) {
        Entry *entry = &map->entries[at & (map->capacity - 1)];
        if (!entry->key ||
            (entry->hash == hash && entry->size == size && memcmp(entry->key, key, size) == 0))
            return entry;
    }
}

static void enlarge(CvContext *ctx, CvMap *map) {
    CvMap old = *map;
    if (old.capacity > UINT32_MAX / 2)
        cv_out_of_memory(ctx);
    uint32_t capacity = old.capacity ? old.capacity * 2 : 16;
    *map = (CvMap){CV_NEW(ctx, Entry, capacity), old.count, capacity};
    for (uint32_t i = 0; i < old.capacity; i++) {
        const Entry *entry = &old.entries[i];
        if (entry->key)
            *find(map, entry->key, entry->size, entry->hash) = *entry;
    }
    cv_release(ctx, old.entries, old.capacity * sizeof(Entry));
}

static Entry *find_or_add(CvContext *ctx, CvMap *map, const void *key, size_t size) {
    if (map->count >= map->capacity / 4 * 3)
        enlarge(ctx, map);
    uint32_t hash = (uint32_t)cv_hash(key, size);
    Entry *entry = find(map, key, size, hash);
    if (!entry->key) {
        char *copy = memcpy(cv_alloc(ctx, size + 1, 1), key, size);
        *entry = (Entry){copy, (uint32_t)size, hash, CV_NONE};
        map->count++;
    }
    return entry;
}

uint32_t cv_map_get(const CvMap *map, const void *key, size_t size) {
    if (!map->count)
        return CV_NONE;
    const Entry *entry = find(map, key, size, (uint32_t)cv_hash(key, size));
    return entry->key ? entry->value : CV_NONE;
}

uint32_t *cv_map_slot(CvContext *ctx, CvMap *map, const void *key, size_t size) {
    return &find_or_add(ctx, map, key, size)->value;
}

uint32_t cv_name_get(const CvMap *map, CvName name, uint64_t scope) {
    uint64_t key[] = {(uintptr_t)name, scope};
    return cv_map_get(map, key, sizeof key);
}

uint32_t *cv_name_slot(CvContext *ctx, CvMap *map, CvName name, uint64_t scope) {
    uint64_t key[] = {(uintptr_t)name, scope};
    return cv_map_slot(ctx, map, key, sizeof key);
}

CvName cv_intern_part(CvContext *ctx, const char *text, size_t length) {
    for (const CvContext *outer = ctx->outer; outer; outer = outer->outer) {
        const Entry *known =
            outer->names.count ? find(&outer->names, text, length, (uint32_t)cv_hash(text, length))
                               : NULL;
        if (known && known->key)
            return known->key;
    }
    return find_or_add(ctx, &ctx->names, text, length)->key;
}

CvName cv_intern(CvContext *ctx, const char *text) {
    return cv_intern_part(ctx, text, strlen(text));
}
