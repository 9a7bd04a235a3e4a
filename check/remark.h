// What a check says about a place in the source. It holds no source, so a shard can store it.
#ifndef CV_CHECK_REMARK_H
#define CV_CHECK_REMARK_H

#include "vm/base/source.h"

// All zeros is no remark. Otherwise no text is NULL, and a remark about nowhere has line 0.
typedef struct {
    const char *file; // the source's relative name, which is the same on every machine
    uint64_t line;
    const char *message;
    uint64_t offset; // it tells apart the statements of one line
} CvRemark;

typedef CV_VEC(CvRemark) CvRemarks; // a set, in the order of the source

// Each of these copies the texts into `ctx`.
CvRemark cv_remark(CvContext *ctx, CvOrigin origin, const char *message);
CvRemark cv_remark_clone(CvContext *ctx, CvRemark remark);
void cv_remarks_add(CvContext *ctx, CvRemarks *set, CvRemark remark);

void cv_remarks_intersect(CvRemarks *set, CvRemarks other);

// For a report, which does not tell apart the statements of a line.
CvRemarks cv_one_per_line(CvContext *ctx, CvRemarks set);

#endif
