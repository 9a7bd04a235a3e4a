#include "tools/cli/check/shard.h"

#include <inttypes.h>
#include <string.h>

#include "vm/ir/cbc.h"

enum { MISSING_LISTED = 10 };

static json_object *digits_json(CvDyadic x) {
    json_object *digits = json_object_new_array();
    CV_EACH (digit, x)
        json_object_array_add(digits, json_object_new_uint64(*digit));
    return digits;
}

static size_t length_of(json_object *array) {
    return json_object_is_type(array, json_type_array) ? json_object_array_length(array) : 0;
}

static CvDyadic read_digits(CvContext *ctx, json_object *object, const char *key) {
    json_object *digits = json_object_object_get(object, key);
    CvDyadic x = {0};
    for (size_t i = 0; i < length_of(digits); i++)
        cv_dyadic_add(ctx, &x, json_object_get_uint64(json_object_array_get_idx(digits, i)),
                      i * 64);
    return x;
}

#define EXACT_SUMS(X) X(least_accepting) X(most_accepting) X(expected_errors) X(odds_weight)

static json_object *tally_json(const CvTally *tally) {
    json_object *object = json_object_new_object();
#define X(name, combine) json_set_count(object, #name, tally->name);
    CV_FIGURES(X)
#undef X
#define X(name) json_set(object, #name, digits_json(tally->name));
    EXACT_SUMS(X)
#undef X
    json_object *histogram = json_add_array(object, "histogram");
    CV_EACH (bin, tally->histogram) {
        json_object *item = json_append_object(histogram);
        json_set_count(item, "errors", bin->errors);
        json_set(item, "weight", digits_json(bin->weight));
    }
    return object;
}

static CvTally read_tally(CvContext *ctx, json_object *object) {
    CvTally tally = {0};
#define X(name, combine) tally.name = json_count(object, #name);
    CV_FIGURES(X)
#undef X
#define X(name) tally.name = read_digits(ctx, object, #name);
    EXACT_SUMS(X)
#undef X
    json_object *histogram = json_object_object_get(object, "histogram");
    for (size_t i = 0; i < length_of(histogram); i++) {
        json_object *item = json_object_array_get_idx(histogram, i);
        CV_PUSH(ctx, tally.histogram,
                {json_count(item, "errors"), read_digits(ctx, item, "weight")});
    }
    return tally;
}

// It depends on no layout and no order of members, so a part may pass through other JSON tools.
static uint32_t checksum_of(json_object *value) {
    uint32_t sum = 0;
    if (json_object_is_type(value, json_type_object)) {
        json_object_object_foreach (value, key, member) {
            uint32_t pair[] = {cv_checksum(key, strlen(key)), checksum_of(member)};
            sum += strcmp(key, "checksum") == 0 ? 0 : cv_checksum(pair, sizeof pair);
        }
    } else if (json_object_is_type(value, json_type_array)) {
        for (size_t i = 0; i < length_of(value); i++)
            sum = cv_checksum((uint32_t[]){sum, checksum_of(json_object_array_get_idx(value, i))},
                              2 * sizeof sum);
    } else if (value) {
        sum = cv_checksum(json_object_get_string(value), strlen(json_object_get_string(value)));
    }
    return sum;
}

static uint32_t shard_checksum(json_object *root) {
    uint32_t parts[] = {checksum_of(json_object_object_get(root, "shard")),
                        checksum_of(json_object_object_get(root, "scope")),
                        checksum_of(json_object_object_get(root, "counterexample"))};
    return cv_checksum(parts, sizeof parts);
}

json_object *shard_json(CvContext *ctx, const Report *report, uint64_t part, uint64_t parts) {
    json_object *root = report_json(ctx, report), *shard = json_add_object(root, "shard");
    json_set_count(shard, "version", SHARD_VERSION);
    json_set_count(shard, "part", part);
    json_set_count(shard, "parts", parts);
    json_set_count(shard, "counterexample_unit", report->counterexample_unit);
    json_set(shard, "tally", tally_json(&report->tally));
    json_set_count(shard, "checksum", shard_checksum(root));
    return root;
}

typedef struct {
    CvContext *ctx;
    Report *whole;
    const char *first_name;
    uint64_t parts;
    CV_VEC(struct Seen {
        uint64_t part;
        const char *name;
    }) seen;
} Merge;

static const char *name_of_part(const Merge *merge, uint64_t part) {
    CV_EACH (seen, merge->seen)
        if (seen->part == part)
            return seen->name;
    return NULL;
}

static const char *first_difference(json_object *a, json_object *b) {
    json_object_object_foreach (a, key, member) {
        if (!json_object_equal(member, json_object_object_get(b, key)))
            return strcmp(key, "fingerprint") == 0 ? "program or input" : key;
    }
    return "scope";
}

static bool fits(Merge *merge, const char *name, json_object *root) {
    CvContext *ctx = merge->ctx;
    json_object *shard = json_object_object_get(root, "shard"),
                *scope = json_object_object_get(root, "scope");
    uint64_t part = json_count(shard, "part"), parts = json_count(shard, "parts");
    if (!shard)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' is not a part of a check; parts come from 'catcheck --shard K/N'",
                        name);
    if (json_count(shard, "version") != SHARD_VERSION)
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' has shard version %" PRIu64 ", and this catcheck reads version %d",
                        name, json_count(shard, "version"), SHARD_VERSION);
    if (json_count(shard, "checksum") != shard_checksum(root) || part < 1 || part > parts ||
        !json_object_is_type(scope, json_type_object))
        return cv_error(ctx, CV_NOWHERE, "'%s' is damaged: its checksum does not match", name);
    if (!merge->first_name) {
        merge->first_name = name;
        merge->parts = parts;
        merge->whole->scope = json_object_get(scope);
    }
    if (parts != merge->parts || !json_object_equal(scope, merge->whole->scope))
        return cv_error(ctx, CV_NOWHERE,
                        "'%s' and '%s' are from different checks: they differ in %s",
                        merge->first_name, name,
                        parts != merge->parts ? "the number of parts"
                                              : first_difference(scope, merge->whole->scope));
    if (name_of_part(merge, part))
        return cv_error(ctx, CV_NOWHERE, "part %" PRIu64 " is repeated, in '%s' and '%s'", part,
                        name_of_part(merge, part), name);
    CV_PUSH(ctx, merge->seen, {part, name});
    return true;
}

static void take_in(Merge *merge, json_object *root) {
    Report *whole = merge->whole;
    json_object *shard = json_object_object_get(root, "shard"),
                *found = json_object_object_get(root, "counterexample");
    CvTally tally = read_tally(merge->ctx, json_object_object_get(shard, "tally"));
    cv_tally_merge(merge->ctx, &whole->tally, &tally);
    uint64_t unit = json_count(shard, "counterexample_unit");
    if (found && (!whole->counterexample || unit < whole->counterexample_unit)) {
        json_object_put(whole->counterexample);
        whole->counterexample = json_object_get(found);
        whole->counterexample_unit = unit;
    }
}

static bool report_missing(const Merge *merge) {
    CvText list = {.ctx = merge->ctx};
    uint64_t missing = merge->parts - merge->seen.count, listed = 0;
    for (uint64_t part = 1; listed < cv_min(missing, MISSING_LISTED); part++)
        if (!name_of_part(merge, part))
            cv_printf(&list, "%s%" PRIu64, listed++ ? ", " : "", part);
    return cv_error(merge->ctx, CV_NOWHERE, "of %" PRIu64 " parts, these are missing: %s%s",
                    merge->parts, cv_string(&list), listed < missing ? ", ..." : "");
}

bool merge_shards(CvContext *ctx, const ShardText *shards, size_t count, Report *whole) {
    Merge merge = {.ctx = ctx, .whole = whole};
    *whole = (Report){.tally = cv_empty_tally()};
    bool fine = true;
    for (size_t i = 0; i < count && fine; i++) {
        json_tokener *tokener = json_tokener_new();
        json_object *root = json_tokener_parse_ex(tokener, shards[i].text, -1);
        const char *rest = shards[i].text + json_tokener_get_parse_end(tokener);
        if (!root)
            fine =
                cv_error(ctx, CV_NOWHERE, "'%s' is not whole JSON (%s); did its job finish?",
                         shards[i].name, json_tokener_error_desc(json_tokener_get_error(tokener)));
        else if (rest[strspn(rest, " \t\n")])
            fine = cv_error(ctx, CV_NOWHERE,
                            "'%s' has more after its JSON; give each part its own file",
                            shards[i].name);
        else if ((fine = fits(&merge, shards[i].name, root)))
            take_in(&merge, root);
        json_object_put(root);
        json_tokener_free(tokener);
    }
    if (fine && merge.seen.count < merge.parts)
        fine = report_missing(&merge);
    if (!fine)
        free_report(whole);
    return fine;
}
