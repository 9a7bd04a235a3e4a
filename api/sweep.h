// One run, or one bound, for each value of a size. Each row is loaded in a context of its own, so
// a sweep needs the memory of one run.
#ifndef CV_API_SWEEP_H
#define CV_API_SWEEP_H

#include "api/report/printer.h"
#include "api/run.h"

typedef struct {
    CvWide value;
    CvGiven bound;
    const char *formula; // or NULL
    bool is_open;        // a size has no value, so `inout_bits` is unknown
    bool assumes_depth;
    CvStatus status;
    CvGiven result; // unknown unless it halted
    uint64_t steps, peak, tape_length, errors, inout_bits;
} CvSweepRow;

typedef struct {
    CvName name; // a parameter, or "C" for the tape's length
    bool bounds_only;
    bool has_inout;                   // only then is there a column for its bits
    bool has_formulas, assumes_depth; // likewise, if any row is open, or rests on a claim
    CV_VEC(CvSweepRow) rows;
    CvRunRequest request; // a swept parameter is the last of its defines
    uint64_t clean_limit, control_bits;
    CvStatus status;     // of the first run that is not ok
    bool fault_reported; // or a claim: only the first is, since the rest tend to repeat it
    bool interrupted;
} CvSweep;

// `values` is like "P=4,8,16" or "P=1..8". Every value is loaded once, so that a bad one costs no
// time and leaves no half a table. False after a report, or if it was interrupted.
bool cv_plan_sweep(CvContext *ctx, const CvRunRequest *request, const char *values,
                   bool bounds_only, CvMonitor monitor, CvSweep *sweep);

// False after a report, or if it was interrupted. `observer` may be NULL.
bool cv_measure_row(CvContext *ctx, CvSweep *sweep, CvSweepRow *row, const CvObserver *observer,
                    CvMonitor monitor);

// As CSV.
void cv_print_sweep_heading(CvPrinter *printer, const CvSweep *sweep);
void cv_print_sweep_row(CvPrinter *printer, const CvSweep *sweep, const CvSweepRow *row);

#endif
