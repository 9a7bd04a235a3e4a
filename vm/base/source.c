#include "vm/base/source.h"

#include <string.h>

#include "vm/base/file.h"
#include "vm/base/text.h"

enum { STRIDE = 256, LONGEST_SHOWN = 160 };

static uint32_t count_lines(const char *text, size_t length) {
    uint32_t lines = 0;
    for (size_t i = 0; i < length; i++)
        lines += text[i] == '\n';
    return lines;
}

CvSource *cv_source_new(CvContext *ctx, const char *path, const char *text, size_t length) {
    uint32_t *lines_before = CV_NEW(ctx, uint32_t, length / STRIDE + 1);
    for (size_t i = 0; i < length / STRIDE; i++)
        lines_before[i + 1] = lines_before[i] + count_lines(text + i * STRIDE, STRIDE);
    CvSource *source = CV_NEW(ctx, CvSource, 1);
    *source = (CvSource){path, cv_base_name(path), text, (uint32_t)length, lines_before};
    return source;
}

uint32_t cv_line_number(CvOrigin origin) {
    if (!origin.source)
        return 0;
    uint32_t rest = origin.offset % STRIDE;
    return 1 + origin.source->lines_before[origin.offset / STRIDE] +
           count_lines(origin.source->text + origin.offset - rest, rest);
}

CvOrigin cv_whole_line(CvOrigin origin) {
    const char *text = origin.source->text;
    uint32_t start = origin.offset, end = origin.offset;
    while (start > 0 && text[start - 1] != '\n')
        start--;
    while (end < origin.source->length && text[end] != '\n')
        end++;
    return (CvOrigin){origin.source, start, end - start, origin.use};
}

CvOrigin cv_origin_in(const CvSource *source, const char *start, size_t length) {
    return (CvOrigin){source, (uint32_t)(start - source->text), (uint32_t)length, NULL};
}

bool cv_is_structured(const CvSource *source) {
    return source && cv_ends_with(source->name, ".cat");
}

CvOrigin cv_outermost(CvOrigin origin) {
    while (origin.use)
        origin = *origin.use;
    return origin;
}

CvOrigin cv_users_own(CvOrigin origin) {
    while (origin.use &&
           strncmp(origin.source->name, CV_BUILT_IN_FOLDER, strlen(CV_BUILT_IN_FOLDER)) == 0)
        origin = *origin.use;
    return origin;
}

const char *cv_place_text(CvContext *ctx, CvOrigin origin) {
    if (!origin.source)
        return "generated code";
    const char *path = origin.source->path;
    return cv_format(ctx, "%s:%u", cv_printable(ctx, path, strlen(path)), cv_line_number(origin));
}

const char *cv_line_text(CvContext *ctx, CvOrigin origin) {
    if (!origin.source)
        return "";
    CvOrigin line = cv_whole_line(origin);
    const char *text = line.source->text + line.offset;
    size_t indent = strspn(text, " \t");
    return cv_printable(ctx, text + indent, (size_t)cv_min(line.length - indent, LONGEST_SHOWN));
}
