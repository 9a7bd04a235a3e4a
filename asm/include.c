#include "asm/include.h"

#include <string.h>

#include "vm/base/map.h"

const CvFileLimit cv_source_limit = {CV_MAX_SOURCE_BYTES, "64 MiB of source"};

static bool is_first_sight(CvIncludes *includes, const void *key, size_t size) {
    uint32_t *slot = cv_map_slot(includes->ctx, &includes->seen, key, size);
    bool first = *slot == CV_NONE;
    *slot = 0;
    return first;
}

CvIncludes cv_includes_new(CvBuilder *builder, const CvSource *first, CvFolders folders) {
    CvContext *ctx = builder->ctx;
    CvIncludes includes = {
        .ctx = ctx, .builder = builder, .folders = folders, .bytes = first ? first->length : 0};
    CvFileStatus status;
    if (first && cv_find_file(ctx, first->path, &status))
        is_first_sight(&includes, status.identity, sizeof status.identity);
    return includes;
}

static const CvSource *read_included(CvIncludes *includes, const char *path, const char *name,
                                     CvOrigin request) {
    CvFileLimit left = cv_source_limit;
    left.bytes -= cv_min(includes->bytes, left.bytes);
    CvSource *source = cv_read_source(includes->ctx, path, left, request);
    if (source) {
        source->name = name[0] == '/' ? cv_base_name(name) : name;
        includes->bytes += source->length;
    }
    return source;
}

static const CvSource *include_built_in(CvIncludes *includes, const char *name, CvOrigin request) {
    CvSuggestion suggestion = {.typed = name};
    for (const CvEmbeddedFile *file = cv_built_in_files; file->name; file++) {
        cv_suggest(&suggestion, file->name);
        if (strcmp(file->name, name) != 0)
            continue;
        if (!is_first_sight(includes, &file, sizeof file))
            return NULL;
        const char *path = cv_format(includes->ctx, CV_BUILT_IN_FOLDER "%s", name);
        CvSource *source = cv_source_new(includes->ctx, path, file->text, strlen(file->text));
        source->name = path;
        return source;
    }
    cv_error(includes->ctx, request, "'%s' is not beside this file, in a -I folder or built in%s",
             name, cv_did_you_mean(includes->ctx, &suggestion));
    return NULL;
}

bool cv_include_users_file(CvIncludes *includes, const char *name, CvOrigin request,
                           const CvSource **source) {
    CvContext *ctx = includes->ctx;
    const CvSource *includer = request.source;
    bool is_users_file =
        includer && strncmp(includer->path, CV_BUILT_IN_FOLDER, strlen(CV_BUILT_IN_FOLDER)) != 0;
    *source = NULL;
    for (uint32_t i = 0; is_users_file && i <= includes->folders.count; i++) {
        const char *path = i == 0 ? cv_beside(ctx, includer->path, name)
                                  : cv_format(ctx, "%s/%s", includes->folders.items[i - 1], name);
        CvFileStatus status;
        if (!cv_find_file(ctx, path, &status))
            continue;
        if (includes->repeats || is_first_sight(includes, status.identity, sizeof status.identity))
            *source = read_included(includes, path,
                                    i == 0 ? cv_beside(ctx, includer->name, name) : name, request);
        return true;
    }
    return false;
}

const CvSource *cv_include(CvIncludes *includes, const char *name, CvOrigin request) {
    if (includes->depth >= CV_MAX_NESTING) {
        cv_error(includes->ctx, request, "includes are past the nesting limit of %d",
                 CV_MAX_NESTING);
        cv_give_up(includes->builder);
    }
    const CvSource *source;
    if (cv_include_users_file(includes, name, request, &source))
        return source;
    return include_built_in(includes, name, request);
}
