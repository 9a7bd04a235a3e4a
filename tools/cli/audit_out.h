// An audit, for a person or as JSON.
#ifndef CV_CLI_AUDIT_OUT_H
#define CV_CLI_AUDIT_OUT_H

#include "tools/cli/json_out.h"
#include "vm/run/audit.h"

void print_audit(CvContext *ctx, const CvAudit *audit, bool interrupted);
void print_audit_json(CvContext *ctx, const CvAudit *audit, bool interrupted);

// Pieces that other reports share.
void print_clean_row(CvContext *ctx, uint64_t peak, uint64_t limit);
void print_not_charged(CvContext *ctx, uint64_t instructions, uint64_t input_bits,
                       json_object *params);

#endif
