// The operation `bound`: the most clean bits that the text allows, as a formula in the sizes that
// are not given, and as a number if the defaults settle it. Nothing runs.
#ifndef CV_API_BOUND_H
#define CV_API_BOUND_H

#include "api/report/uncharged.h"
#include "api/run.h"
#include "vm/analysis/formula/sizes.h"

typedef struct {
    const CvClaim *claim;
    const CvFormula *depth;
} CvAssumedDepth;

typedef struct {
    CvGiven clean_bits; // unknown if it depends on a size that has no value, or if there is none
    bool has_all_sizes; // and only then does `uncharged` count the input and inout bits
    CvUncharged uncharged;

    CvSizeFormulas sizes;
    const CvFormula *formula; // NULL if it is too long, or if there is none
    CV_VEC(CvAssumedDepth) assumes;
    const CvProc *unclaimed; // on a cycle of calls that no `depth` bounds; or NULL
} CvBoundReport;

// False after a report.
bool cv_find_bound(CvContext *ctx, const CvRunRequest *request, CvBoundReport *report);

// The same, but quicker: it has no formulas if all the sizes are known and nothing recurses.
bool cv_find_bound_figure(CvContext *ctx, const CvRunRequest *request, CvBoundReport *report);

// As a size expression in the parameters alone; NULL for NULL.
const char *cv_formula_expression(const CvBoundReport *report, const CvFormula *formula);

void cv_print_bound(CvPrinter *printer, const CvBoundReport *report);
void cv_print_bound_json(CvPrinter *printer, const CvBoundReport *report);
void cv_print_bound_latex(CvPrinter *printer, const CvBoundReport *report);

#endif
