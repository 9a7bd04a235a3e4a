// Hash maps from byte strings to numbers, and the interning of names. A map cannot be iterated,
// so no result ever depends on an address.
#ifndef CV_BASE_MAP_H
#define CV_BASE_MAP_H

#include "vm/base/context.h"

// The value stored under a key, or CV_NONE. A struct used as a key must have no padding.
uint32_t cv_map_get(const CvMap *map, const void *key, size_t size);

// Where the key's value is stored, until the next insertion. A new key starts at CV_NONE.
uint32_t *cv_map_slot(CvContext *ctx, CvMap *map, const void *key, size_t size);

// The same two, for a key made of a name and a number.
uint32_t cv_name_get(const CvMap *map, CvName name, uint64_t scope);
uint32_t *cv_name_slot(CvContext *ctx, CvMap *map, CvName name, uint64_t scope);

CvName cv_intern_part(CvContext *ctx, const char *text, size_t length);
CvName cv_intern(CvContext *ctx, const char *text);

uint64_t cv_hash(const void *bytes, size_t size);

#endif
