// One run, bound or check for each value of a size. Each row is loaded in a context of its own, so
// a sweep needs the memory of one run.
#ifndef CV_API_SWEEP_H
#define CV_API_SWEEP_H

#include "api/check.h"
#include "api/run.h"

typedef enum { CV_SWEEP_RUNS, CV_SWEEP_BOUNDS, CV_SWEEP_CHECKS } CvSweepKind;

// In the path and in the options' texts, "{P}" stands for the value of P.
typedef struct {
    CvSweepKind kind;
    const char *values; // like "P=4,8,16" or "P=1..8"
    const char *program_path;
    const CvOptions *options;
    const char *watched; // or NULL: a name that the program must have, for a trace
    const char *output;  // or NULL: a file that the face will write, so none may be read from it
    bool adds_bounds;    // to runs and checks, where there is one
} CvSweepRequest;

typedef struct {
    CvWide value;
    uint64_t control_bits, inout_bits;

    CvGiven bound;
    const char *formula; // or NULL
    bool is_open;        // a size has no value, so `inout_bits` is unknown
    bool assumes_depth;

    // Of a run or a check. A check has the most of any tape, and no steps.
    CvGiven result; // unknown unless it halted, or had one answer
    uint64_t steps, peak, tape_length, errors;

    CvStatus status; // of a run

    CvVerdict verdict; // this and the rest are of a check
    CvCoverage coverage;
    CvViolation violation;
    bool peak_is_bound, errors_are_bound;
} CvSweepRow;

typedef struct {
    CvSweepRequest request;
    CvName name;                      // a parameter, "C" for the tape's length, or only a label
    bool has_inout;                   // only then is there a column for its bits
    bool has_formulas, assumes_depth; // likewise, if any row is open, or rests on a claim
    CV_VEC(CvSweepRow) rows;
    uint64_t clean_limit;

    bool names_files;        // or other text, by the value
    const CvRunRequest *run; // or NULL: what all rows start from, if it is opened only once
    CvMap warnings_given;

    int exit_code;       // of the first run that is not ok, or of the worst verdict
    bool fault_reported; // or a violation: only the first is, since the rest tend to repeat it
    bool interrupted;
} CvSweep;

// Every value is loaded once, so that a bad one costs no time and leaves no half a table. False
// after a report, or if it was interrupted.
bool cv_plan_sweep(CvContext *ctx, CvSweepRequest request, CvMonitor monitor, CvSweep *sweep);

// False after a report, or if it was interrupted. `observer` is for runs, and may be NULL.
bool cv_measure_row(CvContext *ctx, CvSweep *sweep, CvSweepRow *row, const CvObserver *observer,
                    CvMonitor monitor);

CvSweep cv_sorted_sweep(CvContext *ctx, const CvSweep *sweep); // by value

// As in "9 control bits", or "7 to 9 control bits" if the rows have programs of their own.
const char *cv_control_bits_text(CvContext *ctx, const CvSweep *sweep);

// As CSV.
void cv_print_sweep_heading(CvPrinter *printer, const CvSweep *sweep);
void cv_print_sweep_row(CvPrinter *printer, const CvSweep *sweep, const CvSweepRow *row);

#endif
