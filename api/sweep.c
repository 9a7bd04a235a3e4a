#include "api/sweep.h"

#include <inttypes.h>
#include <string.h>

#include "api/bound.h"
#include "vm/base/map.h"

enum { MOST_VALUES = 4096 };

// Some work on one row, and all that must be freed after it, even if memory runs out.
typedef struct RowWork {
    bool (*task)(struct RowWork *work);
    CvSweep *sweep;
    CvSweepRow *row;
    const CvObserver *observer;
    CvMonitor monitor;

    CvContext ctx;
    CvLoaded loaded;
    CvRunReport report;
    bool succeeded;
} RowWork;

// "8" or "1..8".
static bool read_values(CvContext *ctx, const char *item, CvSweep *sweep) {
    const char *dots = strstr(item, "..");
    const char *first_text = dots ? cv_format(ctx, "%.*s", (int)(dots - item), item) : item;
    CvWide first, last;
    if (!cv_parse_size(ctx, "--sweep", first_text, true, &first) ||
        !cv_parse_size(ctx, "--sweep", dots ? dots + 2 : item, true, &last))
        return false;
    if (last < first)
        return cv_error(ctx, CV_NOWHERE, "the range %s of --sweep is empty", item);
    if (last - first >= MOST_VALUES - sweep->rows.count)
        return cv_error(ctx, CV_NOWHERE, "--sweep is past its limit of %d values", MOST_VALUES);
    for (; first <= last; first++)
        CV_PUSH(ctx, sweep->rows, {.value = first});
    return true;
}

static bool read_sweep(CvContext *ctx, const char *text, CvSweep *sweep) {
    const char *item = strchr(text, '=');
    sweep->name = item ? cv_intern_part(ctx, text, (size_t)(item - text)) : "";
    if (!item || !cv_is_name(sweep->name))
        return cv_error(ctx, CV_NOWHERE, "--sweep takes P=4,8,16 or P=1..8, not '%s'", text);
    while (*item++) {
        int length = (int)strcspn(item, ",");
        if (!read_values(ctx, cv_format(ctx, "%.*s", length, item), sweep))
            return false;
        item += length;
    }
    return true;
}

static bool is_of_tape(const CvSweep *sweep) {
    return strcmp(sweep->name, "C") == 0;
}

static void note_value(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row) {
    cv_note(ctx, CV_NOWHERE, "that is with %s=%s from --sweep", sweep->name,
            cv_decimal(ctx, row->value));
}

static void do_task(void *data) {
    RowWork *work = data;
    work->succeeded = work->task(work);
}

static bool work_on_row(CvContext *ctx, RowWork work) {
    CvLoadRequest *load = &work.sweep->request.load;
    if (is_of_tape(work.sweep))
        load->tape_length = (CvGiven){true, work.row->value};
    else
        CV_LAST(load->defines.members).number = work.row->value;
    work.ctx = cv_context_within(ctx);
    bool had_memory = cv_guard(&work.ctx, do_task, &work);
    cv_stop_engine(&work.loaded);
    cv_state_free(&work.report.state);
    cv_copy_diags(ctx, &work.ctx);
    if (work.row->formula)
        work.row->formula = cv_format(ctx, "%s", work.row->formula);
    cv_context_free(&work.ctx);
    if (!had_memory)
        cv_out_of_memory(ctx);
    return work.succeeded;
}

// The warnings of loading are given once, when the first value is tried.
static void drop_warnings(RowWork *work) {
    work->ctx.diags.count = 0;
}

static bool try_loading(RowWork *work) {
    CvSweep *sweep = work->sweep;
    if (!cv_load_run(&work->ctx, &sweep->request, &work->loaded))
        return false;
    if (work->row != sweep->rows.items)
        drop_warnings(work);
    sweep->clean_limit = work->loaded.image->clean_limit;
    return true;
}

static bool find_bound(RowWork *work) {
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    CvBoundReport report;
    if (!cv_find_bound_figure(&work->ctx, &sweep->request, &report))
        return false;
    if (row != sweep->rows.items)
        drop_warnings(work);
    row->bound = report.clean_bits;
    row->formula = cv_formula_expression(&report, report.formula);
    row->is_open = !report.has_all_sizes;
    row->assumes_depth = report.assumes.count > 0;
    row->inout_bits = report.uncharged.inout_bits;
    sweep->has_formulas |= row->is_open;
    sweep->assumes_depth |= row->assumes_depth;
    return true;
}

bool cv_plan_sweep(CvContext *ctx, const CvRunRequest *request, const char *values,
                   bool bounds_only, CvMonitor monitor, CvSweep *sweep) {
    *sweep = (CvSweep){.request = *request,
                       .bounds_only = bounds_only,
                       .has_inout = cv_has_inout(request->program),
                       .control_bits = cv_control_bits(request->program)};
    bool (*task)(RowWork *) = bounds_only ? find_bound : try_loading;
    if (!read_sweep(ctx, values, sweep))
        return false;
    if (!is_of_tape(sweep))
        CV_PUSH(ctx, sweep->request.load.defines.members, {.name = sweep->name});
    CV_EACH (row, sweep->rows) {
        sweep->interrupted =
            !cv_goes_on(monitor, (CvProgress){.stage = CV_STAGE_RUNNING, .done = -1});
        if (sweep->interrupted)
            return false;
        if (is_of_tape(sweep) && (row->value < 0 || row->value > request->start.tape_bits_given))
            return cv_error(ctx, CV_NOWHERE, "the tape cannot have %s bits",
                            cv_decimal(ctx, row->value));
        if (!work_on_row(ctx, (RowWork){.task = task, .sweep = sweep, .row = row})) {
            note_value(ctx, sweep, row);
            return false;
        }
    }
    return true;
}

static bool run(RowWork *work) {
    CvContext *ctx = &work->ctx;
    CvSweep *sweep = work->sweep;
    const CvState *state = &work->report.state;
    if (!cv_load_run(ctx, &sweep->request, &work->loaded))
        return false;
    drop_warnings(work);
    if (!cv_start_engine(ctx, &work->loaded))
        return false;
    uint32_t diags_before = ctx->diags.count;
    cv_perform_run(ctx, &work->loaded, &work->loaded.start, work->observer, work->monitor,
                   &work->report);
    if (sweep->fault_reported) {
        ctx->diags.count = diags_before;
    } else if (ctx->diags.count > diags_before) {
        note_value(ctx, sweep, work->row);
        sweep->fault_reported = true;
    }
    *work->row = (CvSweepRow){.value = work->row->value,
                              .status = cv_run_status(&work->report),
                              .result = {state->end == CV_HALTED, state->result},
                              .steps = state->steps,
                              .peak = state->peak,
                              .tape_length = state->image->tape_length,
                              .errors = work->report.audit.errors,
                              .inout_bits = state->image->inout_bits};
    if (sweep->status == CV_OK)
        sweep->status = work->row->status;
    sweep->interrupted = cv_run_exit_code(&work->report) == CV_EXIT_INTERRUPTED;
    return !sweep->interrupted;
}

bool cv_measure_row(CvContext *ctx, CvSweep *sweep, CvSweepRow *row, const CvObserver *observer,
                    CvMonitor monitor) {
    if (sweep->bounds_only) // the plan has found it
        return true;
    return work_on_row(
        ctx,
        (RowWork){
            .task = run, .sweep = sweep, .row = row, .observer = observer, .monitor = monitor});
}

void cv_print_sweep_heading(CvPrinter *printer, const CvSweep *sweep) {
    cv_printf(&printer->text, "%s,%s,control_bits%s%s%s\n", sweep->name,
              sweep->bounds_only ? "bound" : "status,result,steps,peak_clean,cat_length,errors",
              sweep->has_inout ? ",inout_bits" : "", sweep->has_formulas ? ",formula" : "",
              sweep->assumes_depth ? ",assumes" : "");
}

static const char *cell(CvContext *ctx, CvGiven figure) {
    return figure.known ? cv_decimal(ctx, figure.value) : "";
}

void cv_print_sweep_row(CvPrinter *printer, const CvSweep *sweep, const CvSweepRow *row) {
    CvText *text = &printer->text;
    cv_printf(text, "%s,", cv_decimal(text->ctx, row->value));
    if (sweep->bounds_only)
        cv_puts(text, cell(text->ctx, row->bound));
    else
        cv_printf(text, "%s,%s,%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%" PRIu64,
                  cv_status_name(row->status), cell(text->ctx, row->result), row->steps, row->peak,
                  row->tape_length, row->errors);
    cv_printf(text, ",%" PRIu64, sweep->control_bits);
    if (sweep->has_inout)
        cv_printf(text, ",%s", cell(text->ctx, (CvGiven){!row->is_open, row->inout_bits}));
    if (sweep->has_formulas) // a formula has commas, but no quotes
        cv_printf(text, ",\"%s\"", row->formula ? row->formula : cell(text->ctx, row->bound));
    if (sweep->assumes_depth)
        cv_puts(text, row->assumes_depth ? ",depth" : ",");
    cv_puts(text, "\n");
}
