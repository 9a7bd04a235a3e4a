// What a check says about a place in the source. It holds no source, so a shard can store it.
#ifndef CV_CHECK_REMARK_H
#define CV_CHECK_REMARK_H

#include "vm/base/source.h"

// All zeros is no remark. Otherwise no text is NULL, and a remark about nowhere has line 0.
typedef struct {
    const char *file; // as the user gave it
    uint64_t line;
    const char *message;
    // These identify the statement, wherever its file lay and whatever shares its line.
    const char *source_name;
    uint64_t offset;
} CvRemark;

typedef CV_VEC(CvRemark) CvRemarks; // a set, in the order of the source

// Each of these copies the texts into `ctx`.
CvRemark cv_remark(CvContext *ctx, CvOrigin origin, const char *message);
CvRemark cv_remark_clone(CvContext *ctx, CvRemark remark);
void cv_remarks_add(CvContext *ctx, CvRemarks *set, CvRemark remark);

void cv_remarks_intersect(CvRemarks *set, CvRemarks other);

#endif
