#include "check/remark.h"

#include <string.h>

#include "vm/base/text.h"

CvRemark cv_remark_clone(CvContext *ctx, CvRemark remark) {
    if (!remark.message)
        return remark;
    remark.file = cv_format(ctx, "%s", remark.file);
    remark.message = cv_format(ctx, "%s", remark.message);
    return remark;
}

CvRemark cv_remark(CvContext *ctx, CvOrigin origin, const char *message) {
    return cv_remark_clone(ctx, (CvRemark){.file = origin.source ? origin.source->name : "",
                                           .line = cv_line_number(origin),
                                           .message = message,
                                           .offset = origin.offset});
}

static int compare(const CvRemark *a, const CvRemark *b) {
    int by_source = strcmp(a->file, b->file);
    if (by_source)
        return by_source;
    if (a->offset != b->offset)
        return a->offset < b->offset ? -1 : 1;
    return strcmp(a->message, b->message);
}

// Also gives the position that the remark has in the set, or would have.
static bool find(CvRemarks set, const CvRemark *remark, uint32_t *position) {
    uint32_t low = 0, high = set.count;
    while (low < high) {
        uint32_t middle = (low + high) / 2;
        if (compare(&set.items[middle], remark) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    *position = low;
    return low < set.count && compare(&set.items[low], remark) == 0;
}

void cv_remarks_add(CvContext *ctx, CvRemarks *set, CvRemark remark) {
    uint32_t at;
    if (find(*set, &remark, &at))
        return;
    CV_PUSH(ctx, *set, {0});
    memmove(&set->items[at + 1], &set->items[at], (set->count - 1 - at) * sizeof remark);
    set->items[at] = cv_remark_clone(ctx, remark);
}

void cv_remarks_intersect(CvRemarks *set, CvRemarks other) {
    uint32_t kept = 0, at;
    CV_EACH (remark, *set)
        if (find(other, remark, &at))
            set->items[kept++] = *remark;
    set->count = kept;
}

static bool read_alike(const CvRemark *a, const CvRemark *b) {
    return a->line == b->line && strcmp(a->file, b->file) == 0 &&
           strcmp(a->message, b->message) == 0;
}

CvRemarks cv_one_per_line(CvContext *ctx, CvRemarks set) {
    CvRemarks lines = {0};
    CV_EACH (remark, set)
        if (!lines.count || !read_alike(remark, &CV_LAST(lines)))
            CV_PUSH(ctx, lines, *remark);
    return lines;
}
