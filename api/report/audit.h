// The report of a run, for a person or as JSON.
#ifndef CV_REPORT_AUDIT_H
#define CV_REPORT_AUDIT_H

#include "api/report/printer.h"
#include "api/run.h"

void cv_print_audit(CvPrinter *printer, const CvRunReport *report);
void cv_print_audit_json(CvPrinter *printer, const CvRunReport *report);

// Pieces that the page shares.

const char *cv_run_status_name(const CvRunReport *report);
const char *cv_run_status_text(const CvRunReport *report);

typedef CV_VEC(const CvShare *) CvShares;
CvShares cv_largest_shares(CvContext *ctx, const CvAudit *audit); // first, and none of no bits
const char *cv_share_name(CvContext *ctx, const CvShare *share);
const char *cv_share_place(CvContext *ctx, const CvShare *share);

// The wrong bits of one field that one line was the last to change.
typedef struct {
    const char *field, *line;
    unsigned bits;
} CvCulprit;

typedef CV_VEC(CvCulprit) CvCulprits;
CvCulprits cv_culprits(CvContext *ctx, const CvAudit *audit);

#endif
