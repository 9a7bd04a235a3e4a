// Compiled programs, kept in a folder that only their user can write to.
#ifndef CV_SYSTEM_CACHE_H
#define CV_SYSTEM_CACHE_H

#include "vm/base/context.h"

enum { CV_CACHE_BYTES = 64 << 20 };

// Made if need be. NULL if there is none that is safe to load code from.
const char *cv_cache_folder(CvContext *ctx);

// Tells apart processors that may not run each other's code, as with CC='cc -march=native'.
const char *cv_processor_name(CvContext *ctx);

// The path of a whole entry that was made from exactly this key, or NULL.
const char *cv_cache_find(CvContext *ctx, const char *folder, const char *key);

// Copies a library from its workshop into the cache, and drops the entries longest unused
// if that makes it too large. A failure only means that there is no entry.
void cv_cache_add(CvContext *ctx, const char *folder, const char *key, const char *library);

#endif
