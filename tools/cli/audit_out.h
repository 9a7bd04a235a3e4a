// An audit, for a person or as JSON.
#ifndef CV_CLI_AUDIT_OUT_H
#define CV_CLI_AUDIT_OUT_H

#include "vm/run/audit.h"

void print_audit(CvContext *ctx, const CvAudit *audit, bool interrupted);
void print_audit_json(CvContext *ctx, const CvAudit *audit, bool interrupted);

// Pieces that other reports share.
const char *values_text(CvContext *ctx, const uint64_t *values, uint64_t count);
const char *clean_text(CvContext *ctx, const CvImage *image, uint64_t peak);
void print_not_charged(CvContext *ctx, const CvImage *image);

#endif
