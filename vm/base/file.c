#include "vm/base/file.h"

#include <string.h>

#include "vm/base/encoding.h"
#include "vm/base/limits.h"
#include "vm/base/map.h"

// Goes through a path's names from last to first, so that `a/./b/../c` gives c and then a.
typedef struct {
    const char *path, *name;
    size_t left, length; // of the path before the name, and of the name
    size_t ups;          // each ".." that has yet to cancel a name
} PathWalk;

static bool previous_name(PathWalk *walk) {
    while (walk->left) {
        size_t end = walk->left, start = end;
        while (start && walk->path[start - 1] != '/')
            start--;
        walk->left = start ? start - 1 : 0;
        walk->name = walk->path + start;
        walk->length = end - start;
        if (walk->length <= 2 && strncmp(walk->name, "..", walk->length) == 0) // "", "." or ".."
            walk->ups += walk->length == 2;
        else if (walk->ups)
            walk->ups--;
        else
            return true;
    }
    return false;
}

// Memory has no links, so the spelling alone decides.
static bool is_same_path(const char *first, const char *second) {
    PathWalk a = {.path = first, .left = strlen(first)},
             b = {.path = second, .left = strlen(second)};
    while (previous_name(&a))
        if (!previous_name(&b) || a.length != b.length || memcmp(a.name, b.name, a.length) != 0)
            return false;
    return !previous_name(&b) && a.ups == b.ups && (*first == '/') == (*second == '/');
}

static const CvMemoryFile *find_in_memory(const CvContext *ctx, const char *path) {
    const CvMemoryFile *file = ctx->memory_files;
    while (file && !is_same_path(file->path, path))
        file = file->next;
    return file;
}

bool cv_find_file(const CvContext *ctx, const char *path, CvFileStatus *status) {
    const CvMemoryFile *file = find_in_memory(ctx, path);
    if (!file)
        return CV_HOST_HAS(ctx->host, find_file) && ctx->host->find_file(path, status);
    *status = (CvFileStatus){{UINT64_MAX, (uintptr_t)file}, file->size, true};
    return true;
}

bool cv_was_read(CvContext *ctx, const char *path) {
    CvFileStatus status;
    return cv_find_file(ctx, path, &status) &&
           cv_map_get(&ctx->files_read, status.identity, sizeof status.identity) != CV_NONE;
}

static void mark_as_read(CvContext *ctx, const char *path) {
    CvFileStatus status;
    if (cv_find_file(ctx, path, &status) && status.is_regular)
        *cv_map_slot(ctx, &ctx->files_read, status.identity, sizeof status.identity) = 0;
}

// Reads at most `most` bytes, from standard input if `path` is NULL. Gives NULL, or why it cannot.
static const char *read_up_to(CvContext *ctx, const char *path, uint64_t most, CvText *bytes) {
    const CvMemoryFile *file = path ? find_in_memory(ctx, path) : NULL;
    mark_as_read(ctx, path ? path : "/dev/stdin");
    if (file) {
        size_t length = (size_t)cv_min(most, file->size), capacity = length + CV_FILE_PADDING;
        *bytes = (CvText){ctx, cv_alloc(ctx, capacity, 1), 0, capacity};
        cv_append(bytes, file->bytes, length);
        return NULL;
    }
    if (!CV_HOST_HAS(ctx->host, read_file))
        return "only the files that were given in memory can be read here";
    int failure = ctx->host->read_file(path, most, bytes);
    return failure ? strerror(failure) : NULL;
}

static bool read_within(CvContext *ctx, const char *path, uint64_t wanted, CvFileLimit limit,
                        CvOrigin blame, CvText *bytes) {
    CvFileStatus status;
    bool too_long = path && wanted > limit.bytes && cv_find_file(ctx, path, &status) &&
                    status.is_regular && status.size > limit.bytes;
    *bytes = (CvText){.ctx = ctx};
    const char *problem =
        too_long ? NULL : read_up_to(ctx, path, cv_min(wanted, limit.bytes + 1), bytes);
    if (!problem && !too_long && bytes->length <= limit.bytes)
        return true;
    const char *name = path ? cv_format(ctx, "'%s'", path) : "standard input";
    return problem ? cv_error(ctx, blame, "cannot read %s: %s", name, problem)
                   : cv_error(ctx, blame, "%s is past the limit of %s", name, limit.name);
}

bool cv_read_file(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame,
                  CvText *bytes) {
    return read_within(ctx, path, UINT64_MAX, limit, blame, bytes);
}

bool cv_read_bits(CvContext *ctx, const char *path, uint64_t wanted, CvBits *bits) {
    static const CvFileLimit limit = {CV_MAX_TAPE_BITS / 8, "2^34 bits of tape or input"};
    CvText bytes;
    if (!read_within(ctx, path, wanted / 8 + (wanted % 8 != 0), limit, CV_NOWHERE, &bytes))
        return false;
    *bits = (CvBits){(uint64_t *)bytes.data, cv_min(wanted, bytes.length * 8)};
    cv_bits_clear(bits->words, bits->length, bytes.length * 8 - bits->length);
    return true;
}

static void unify_line_ends(CvText *text) {
    size_t kept = 0;
    for (size_t at = 0; at < text->length; at++) {
        if (text->data[at] != '\r')
            text->data[kept++] = text->data[at];
        else if (text->data[at + 1] != '\n')
            text->data[kept++] = '\n';
    }
    if (kept < text->length)
        text->data[kept] = '\0';
    text->length = kept;
}

CvSource *cv_source_from_bytes(CvContext *ctx, const char *path, const char *bytes, size_t count) {
    CvText text = {.ctx = ctx};
    if (!cv_to_utf8(bytes, count, &text)) {
        cv_error(ctx, CV_NOWHERE, "this host cannot convert the encoding of '%s'; save it as UTF-8",
                 path);
        return NULL;
    }
    unify_line_ends(&text);
    return cv_source_new(ctx, path, cv_string(&text), text.length);
}

CvSource *cv_read_source(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame) {
    CvText bytes;
    if (!cv_read_file(ctx, path, limit, blame, &bytes))
        return NULL;
    CvSource *source = cv_source_from_bytes(ctx, path ? path : "<stdin>", bytes.data, bytes.length);
    cv_release(ctx, bytes.data, bytes.capacity);
    return source;
}

CvSource *cv_read_standard_input(CvContext *ctx, CvFileLimit limit) {
    return cv_read_source(ctx, NULL, limit, CV_NOWHERE);
}

const char *cv_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *cv_beside(CvContext *ctx, const char *path, const char *name) {
    int folder = name[0] == '/' ? 0 : (int)(cv_base_name(path) - path);
    return cv_format(ctx, "%.*s%s", folder, path, name);
}
