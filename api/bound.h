// The operation `bound`: the most clean bits that the text allows. Nothing runs.
#ifndef CV_API_BOUND_H
#define CV_API_BOUND_H

#include "api/report/uncharged.h"
#include "api/run.h"

typedef struct {
    CvGiven clean_bits; // unknown if the program can recurse
    CvUncharged uncharged;
} CvBoundReport;

// False after a report.
bool cv_find_bound(CvContext *ctx, const CvRunRequest *request, CvBoundReport *report);

void cv_print_bound(CvPrinter *printer, const CvBoundReport *report);
void cv_print_bound_json(CvPrinter *printer, const CvBoundReport *report);

#endif
