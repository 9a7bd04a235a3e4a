// An audit, for a person or as JSON.
#ifndef CV_CLI_AUDIT_OUT_H
#define CV_CLI_AUDIT_OUT_H

#include "tools/cli/json_out.h"
#include "vm/run/audit.h"

void print_audit(CvContext *ctx, const CvAudit *audit, bool interrupted);
void print_audit_json(CvContext *ctx, const CvAudit *audit, bool interrupted);

// What the text alone allows.
void print_bound(CvContext *ctx, const CvImage *image, bool as_json);

// Pieces that other reports share.
const char *verdict_text(const CvAudit *audit, bool interrupted);
const char *params_text(CvContext *ctx, json_object *params); // each with a space before it

typedef CV_VEC(const CvShare *) Shares;
Shares largest_shares(CvContext *ctx, const CvAudit *audit); // first, and none of no bits
const char *share_name(CvContext *ctx, const CvShare *share);
const char *share_place(CvContext *ctx, const CvShare *share);

// The wrong bits of one field that one line was the last to change.
typedef struct {
    const char *field, *line;
    unsigned bits;
} Culprit;

typedef CV_VEC(Culprit) Culprits;
Culprits culprits_of(CvContext *ctx, const CvAudit *audit);
void print_clean_row(CvContext *ctx, uint64_t peak, uint64_t limit);
void print_not_charged(CvContext *ctx, uint64_t instructions, uint64_t input_bits,
                       json_object *params);

#endif
