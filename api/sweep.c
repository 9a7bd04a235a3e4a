#include "api/sweep.h"

#include <stdlib.h>

#include "api/sweep/row.h"
#include "api/sweep/values.h"

// With --renumber, the value may be a vertex's name, which only the reader of the graph knows.
static bool open_once_if_it_can(CvContext *ctx, CvSweep *sweep) {
    bool rows_differ = sweep->names_files || sweep->request.options->renumber;
    return rows_differ || sweep->request.kind == CV_SWEEP_CHECKS ? cv_can_reopen(ctx, sweep)
                                                                 : cv_open_run_once(ctx, sweep);
}

bool cv_plan_sweep(CvContext *ctx, CvSweepRequest request, CvMonitor monitor, CvSweep *sweep) {
    static bool (*const trials[])(CvRowWork *) = {[CV_SWEEP_RUNS] = cv_try_run_row,
                                                  [CV_SWEEP_BOUNDS] = cv_bound_row,
                                                  [CV_SWEEP_CHECKS] = cv_try_check_row};
    *sweep = (CvSweep){.request = request};
    if (!cv_read_sweep_values(ctx, sweep) || !open_once_if_it_can(ctx, sweep))
        return false;
    CV_EACH (row, sweep->rows) {
        sweep->interrupted =
            !cv_goes_on(monitor, (CvProgress){.stage = CV_STAGE_RUNNING, .done = -1});
        if (sweep->interrupted)
            return false;
        CvRowWork work = {.task = trials[request.kind], .sweep = sweep, .row = row};
        if (!cv_work_on_row(ctx, work, true)) {
            cv_note_row(ctx, sweep, row);
            return false;
        }
    }
    return true;
}

bool cv_measure_row(CvContext *ctx, CvSweep *sweep, CvSweepRow *row, const CvObserver *observer,
                    CvMonitor monitor) {
    if (sweep->request.kind == CV_SWEEP_BOUNDS) // the plan has found it
        return true;
    CvRowWork work = {.task = sweep->request.kind == CV_SWEEP_RUNS ? cv_run_row : cv_check_row,
                      .sweep = sweep,
                      .row = row,
                      .observer = observer,
                      .monitor = monitor};
    return cv_work_on_row(ctx, work, false);
}

static int by_value(const void *a, const void *b) {
    CvWide x = ((const CvSweepRow *)a)->value, y = ((const CvSweepRow *)b)->value;
    return (x > y) - (x < y);
}

CvSweep cv_sorted_sweep(CvContext *ctx, const CvSweep *sweep) {
    CvSweep sorted = *sweep;
    sorted.rows.items = cv_copy(ctx, sweep->rows.items, sweep->rows.count, sizeof(CvSweepRow));
    qsort(sorted.rows.items, sorted.rows.count, sizeof(CvSweepRow), by_value);
    return sorted;
}
