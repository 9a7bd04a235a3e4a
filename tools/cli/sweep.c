#include "tools/cli/sweep.h"

#include <string.h>
#include <strings.h>

#include "api/report/figure/figures.h"
#include "api/report/page/pages.h"
#include "api/system/write.h"
#include "tools/cli/terminal.h"
#include "vm/base/file.h"

bool names_a_figure(const char *path) {
    const char *ending = path ? strrchr(path, '.') : NULL;
    return ending && strcasecmp(ending, ".svg") == 0;
}

static bool is_not_interrupted(void *data, const CvProgress *progress) {
    (void)data;
    (void)progress;
    return !was_interrupted();
}

// As the command exits when it is interrupted outside a sweep.
static int code_when_interrupted(const CvSweep *sweep) {
    if (sweep->request.kind != CV_SWEEP_CHECKS)
        return CV_EXIT_INTERRUPTED;
    return sweep->exit_code == CV_VIOLATED ? CV_VIOLATED : CV_UNKNOWN;
}

static bool write_plots(CvContext *ctx, const CvSweep *sweep) {
    const char *path = sweep->request.output, *name = cv_base_name(sweep->request.program_path);
    CvText text =
        names_a_figure(path) ? cv_sweep_figure(ctx, name, sweep) : cv_sweep_page(ctx, name, sweep);
    return cv_write_file(ctx, path, text.data, text.length);
}

int run_sweep(Command *command, CvSweepRequest request, RowWatcher watcher) {
    CvContext *ctx = command->ctx;
    CvSweep sweep;
    request.program_path = only_argument(command, "one program");
    request.adds_bounds = names_a_figure(request.output);
    if (!request.program_path || (request.output && !cv_check_writable(ctx, request.output)))
        return EXIT_USAGE;
    catch_interrupt();
    if (!cv_plan_sweep(ctx, request, (CvMonitor){is_not_interrupted, NULL}, &sweep) &&
        !sweep.interrupted)
        return EXIT_USAGE;
    cv_print_sweep_heading(start_report(command), &sweep);
    show_report(command);
    CV_EACH (row, sweep.rows) {
        if (was_interrupted())
            return code_when_interrupted(&sweep);
        bool measured =
            cv_measure_row(ctx, &sweep, row, watcher.observer, watcher.begin(watcher.data));
        watcher.end(watcher.data);
        if (!measured)
            return sweep.interrupted ? code_when_interrupted(&sweep) : EXIT_USAGE;
        cv_print_sweep_row(&command->printer, &sweep, row);
        show_report(command);
        print_diags(command);
    }
    return !request.output || write_plots(ctx, &sweep) ? sweep.exit_code : EXIT_USAGE;
}
