// What a program has for nothing. Every report shows it beside the clean bits, so that nobody
// quotes those alone.
#ifndef CV_REPORT_UNCHARGED_H
#define CV_REPORT_UNCHARGED_H

#include "api/report/printer.h"
#include "vm/load/image.h"

typedef struct {
    const char *name;
    CvWide value;
} CvParam;

typedef struct {
    uint64_t instructions, control_bits, input_bits;
    uint64_t inout_bits;    // they may change, so a program could use them as scratch
    CV_VEC(CvParam) params; // those that have a value
    bool sizes_are_open;    // so the input and inout bits are not counted
    bool has_inout;
} CvUncharged;

CvUncharged cv_uncharged(CvContext *ctx, const CvImage *image);
CvUncharged cv_uncharged_so_far(const CvSizes *sizes); // with sizes left open

// " P=4 Q=7", cut short if long.
const char *cv_params_text(CvContext *ctx, const CvUncharged *uncharged);

// ", 12 inout bits", or nothing if there are none.
const char *cv_inout_clause(CvContext *ctx, uint64_t inout_bits);

// The members "control_bits" and, if there are any, "inout_bits".
void cv_print_uncharged_json(CvPrinter *printer, const CvUncharged *uncharged);

void cv_print_params_json(CvPrinter *printer, const CvUncharged *uncharged); // the member "params"
void cv_print_uncharged(CvPrinter *printer, const CvUncharged *uncharged);
void cv_print_peak(CvPrinter *printer, uint64_t peak, uint64_t limit);

#endif
