// The work on one row of a sweep. Each row is first tried, which only loads it, and later measured.
#ifndef CV_API_SWEEP_ROW_H
#define CV_API_SWEEP_ROW_H

#include "api/sweep.h"

// Some work on one row, and all that must be freed after it, even if memory runs out.
typedef struct CvRowWork {
    bool (*task)(struct CvRowWork *work);
    CvSweep *sweep;
    CvSweepRow *row;
    const CvObserver *observer;
    CvMonitor monitor;

    CvContext ctx;
    const char *path;  // the program's, at this row's value
    CvOptions options; // likewise
    CvRunRequest request;
    CvLoaded loaded;
    CvRunReport report;
    bool succeeded;
} CvRowWork;

// Does the task in a context of its own, and gives its result.
bool cv_work_on_row(CvContext *ctx, CvRowWork work, bool is_trial);

// The tasks, in runs.c and checks.c. Each is false after a report, or if it was interrupted.
bool cv_try_run_row(CvRowWork *work);
bool cv_run_row(CvRowWork *work);
bool cv_bound_row(CvRowWork *work);
bool cv_try_check_row(CvRowWork *work);
bool cv_check_row(CvRowWork *work);

// Sets the sweep's `run`. False after a report.
bool cv_open_run_once(CvContext *ctx, CvSweep *sweep);

bool cv_sweeps_tape(const CvSweep *sweep);

// These three fail after a report.
bool cv_spares_output(CvContext *ctx, const CvSweep *sweep);
bool cv_set_row_tape(CvRowWork *work, uint64_t most, CvGiven *length);
const CvProgram *cv_open_row_program(CvRowWork *work); // and defines the parameter in `options`

void cv_note_row(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row);
void cv_note_row_program(CvRowWork *work, const CvProgram *program);
void cv_add_row_bound(CvRowWork *work); // of `request`, if the sweep wants bounds

#endif
