// Joining the shards of a check.
#include <inttypes.h>
#include <string.h>

#include "api/check/stored.h"
#include "vm/base/file.h"
#include "vm/base/host.h"

enum { MISSING_LISTED = 10 };

typedef struct {
    const char *name;
    CvCheckReport report;
    uint64_t version;
    bool intact;
    CvStoredValues scope;
} Shard;

typedef CV_VEC(Shard) Shards;

// The outline's own errors are worded for data that people write, so this replaces them.
static bool outline(CvContext *ctx, const CvSource *source, CvJson *json) {
    uint32_t diags = ctx->diags.count, errors = ctx->errors;
    if (cv_parse_json_object(ctx, source, json))
        return true;
    const char *fault =
        source->text + (ctx->diags.count > diags ? ctx->diags.items[diags].origin.offset : 0);
    size_t end =
        json->values.count ? json->values.items[0].offset + json->values.items[0].length : 0;
    bool has_more = end && cv_outline_text(ctx, source->text, end, json);
    ctx->diags.count = diags;
    ctx->errors = errors;
    if (has_more)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' has more after its JSON; give each part its own file", source->path);
    return cv_error(
        ctx, CV_NOWHERE, "'%s' is not whole JSON (%s); did its job finish?", source->path,
        fault[strspn(fault, " \t\n")] ? "unexpected character" : "unexpected end of data");
}

static bool read_source(CvContext *ctx, const CvSource *source, Shard *shard) {
    CvWalk walk = {.ctx = ctx};
    CvNode root = {.walk = &walk, .text = source->text};
    *shard = (Shard){.name = source->path};
    bool is_list = source->text[0] == '['; // JSON, perhaps, but with no members
    if (!is_list && !outline(ctx, source, &root.json))
        return false;
    if (!cv_walk_has(&root, "shard", false))
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' is not a part of a check; parts come from 'catcheck --shard K/N'",
                        shard->name);
    uint32_t scope_sum = cv_walk_scope(&root, &shard->report.scope);
    shard->scope = walk.values;
    walk.values = (CvStoredValues){0};
    uint32_t counterexample_sum = cv_walk_counterexample(&root, &shard->report);
    shard->version = cv_walk_shard(&root, &shard->report, scope_sum, counterexample_sum);
    bool lacks_replay = cv_names_a_tape(&shard->report.counterexample) && !shard->report.replay;
    shard->intact = !walk.damaged && !lacks_replay && shard->report.part >= 1 &&
                    shard->report.part <= shard->report.parts;
    return true;
}

static bool read_shard(CvContext *ctx, const CvShardFile *file, Shard *shard) {
    const char *bytes = cv_string(&file->bytes);
    const CvSource *decoded = cv_source_from_bytes(ctx, file->name, bytes, file->bytes.length);
    if (!decoded || !read_source(ctx, decoded, shard))
        return false;
    if (shard->version < 1 || shard->version > CV_NEWEST_SHARD_VERSION)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' has shard version %" PRIu64
                        ", and this catcheck reads versions 1 to %d",
                        file->name, shard->version, CV_NEWEST_SHARD_VERSION);
    // The first release wrote file names in any encoding, and summed their bytes as they were.
    if (!shard->intact && strncmp(bytes, "{\"", 2) == 0 &&
        !read_source(ctx, cv_source_new(ctx, file->name, bytes, file->bytes.length), shard))
        return false;
    return shard->intact ||
           cv_error(ctx, CV_NOWHERE, "'%s' is damaged: its checksum does not match", file->name);
}

static bool has_value(CvStoredValues values, const CvStoredValue *wanted) {
    CV_EACH (value, values)
        if (strcmp(value->key, wanted->key) == 0 && strcmp(value->text, wanted->text) == 0)
            return true;
    return false;
}

// What tells the checks of two shards apart, or NULL.
static const char *difference(const Shard *shard, const Shard *first) {
    if (shard->report.parts != first->report.parts)
        return "the number of parts";
    CV_EACH (value, shard->scope)
        if (!has_value(first->scope, value))
            return strcmp(value->key, "fingerprint") == 0 ? "program or input" : value->key;
    return shard->scope.count == first->scope.count ? NULL : "scope";
}

static const char *name_of_part(Shards seen, uint64_t part) {
    CV_EACH (shard, seen)
        if (shard->report.part == part)
            return shard->name;
    return NULL;
}

static bool fits(CvContext *ctx, Shards seen, const Shard *shard) {
    const char *differs = seen.count ? difference(shard, seen.items) : NULL;
    if (differs)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' and '%s' are from different checks: they differ in %s",
                        seen.items[0].name, shard->name, differs);
    const char *twin = name_of_part(seen, shard->report.part);
    return !twin || cv_error(ctx, CV_NOWHERE, "part %" PRIu64 " is repeated, in '%s' and '%s'",
                             shard->report.part, twin, shard->name);
}

static bool none_is_missing(CvContext *ctx, Shards seen) {
    CvText list = {.ctx = ctx};
    uint64_t parts = seen.items[0].report.parts, missing = parts - seen.count, listed = 0;
    for (uint64_t part = 1; listed < cv_min(missing, MISSING_LISTED); part++)
        if (!name_of_part(seen, part))
            cv_printf(&list, "%s%" PRIu64, listed++ ? ", " : "", part);
    return !missing || cv_error(ctx, CV_NOWHERE, "of %" PRIu64 " parts, these are missing: %s%s",
                                parts, cv_string(&list), listed < missing ? ", ..." : "");
}

static void add_part(CvContext *ctx, CvCheckReport *whole, const CvCheckReport *part) {
    cv_tally_merge(ctx, &whole->tally, &part->tally);
    whole->lacks_details |= part->lacks_details;
    if (cv_comes_first(&part->counterexample, &whole->counterexample)) {
        whole->counterexample = part->counterexample;
        whole->example = part->example;
        whole->replay = part->replay;
        whole->other_replay = part->other_replay;
    }
}

bool cv_merge_shards(CvContext *ctx, const CvShardFile *files, size_t count, CvCheckReport *whole) {
    if (!CV_HOST_HAS(ctx->host, decode_json_token))
        return cv_error(ctx, CV_NOWHERE, "this host reads no JSON, so it cannot merge shards");
    Shards seen = {0};
    for (size_t i = 0; i < count; i++) {
        Shard shard;
        if (!read_shard(ctx, &files[i], &shard) || !fits(ctx, seen, &shard))
            return false;
        CV_PUSH(ctx, seen, shard);
    }
    if (!seen.count)
        return cv_error(ctx, CV_NOWHERE, "give the files of the parts to merge");
    if (!none_is_missing(ctx, seen))
        return false;
    *whole = (CvCheckReport){.scope = seen.items[0].report.scope, .tally = cv_empty_tally()};
    CV_EACH (shard, seen)
        add_part(ctx, whole, &shard->report);
    whole->tally.knows_unreached &= !whole->lacks_details;
    cv_conclude_check(ctx, whole);
    return true;
}
