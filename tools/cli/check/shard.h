// Parts of a check, stored and joined. docs/formats.md describes the format.
#ifndef CV_CLI_CHECK_SHARD_H
#define CV_CLI_CHECK_SHARD_H

#include "tools/cli/check/report.h"

enum { SHARD_VERSION = 1 };

// The report's JSON, with all that merging needs in its member "shard". `part` counts from 1.
json_object *shard_json(CvContext *ctx, const Report *report, uint64_t part, uint64_t parts);

typedef struct {
    const char *name, *text;
} ShardText;

// False, after a report, unless these are all the parts of one check, once each.
bool merge_shards(CvContext *ctx, const ShardText *shards, size_t count, Report *whole);

#endif
