#include "api/sweep.h"

#include <stdlib.h>
#include <string.h>

#include "api/bound.h"
#include "api/open.h"
#include "api/report/trace.h"
#include "api/sweep/values.h"
#include "vm/base/file.h"
#include "vm/base/map.h"

// Some work on one row, and all that must be freed after it, even if memory runs out.
typedef struct RowWork {
    bool (*task)(struct RowWork *work);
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
} RowWork;

// ---- Opening a row ----

static bool is_of_tape(const CvSweep *sweep) {
    return strcmp(sweep->name, "C") == 0;
}

// A name that picks files need not be a parameter too.
static bool is_of_parameter(const CvSweep *sweep, const CvProgram *program) {
    uint32_t id = cv_symbol_named(program, sweep->name);
    bool is_declared = id != CV_NONE && program->symbols.items[id].kind == CV_PARAM;
    return !is_of_tape(sweep) && (is_declared || !sweep->names_files);
}

static bool spares_output(CvContext *ctx, const CvSweep *sweep) {
    const char *output = sweep->request.output;
    return !output || !cv_was_read(ctx, output) ||
           cv_error(ctx, CV_NOWHERE, "writing '%s' would destroy a file that is being read",
                    output);
}

static bool read_run(CvContext *ctx, const CvSweep *sweep, const char *path,
                     const CvOptions *options, CvRunRequest *request) {
    const CvProgram *program = cv_open_program(ctx, path, options->folders);
    const char *watched = sweep->request.watched;
    return program && cv_read_run_request(ctx, program, options, request) &&
           (!watched || cv_can_watch(ctx, request->program, watched)) && spares_output(ctx, sweep);
}

static bool set_tape_length(RowWork *work, uint64_t most, CvGiven *length) {
    CvWide value = work->row->value;
    *length = (CvGiven){true, value};
    return (value >= 0 && value <= most) ||
           cv_error(&work->ctx, CV_NOWHERE, "the tape cannot have %s bits",
                    cv_decimal(&work->ctx, value));
}

static bool open_run(RowWork *work) {
    CvContext *ctx = &work->ctx;
    const CvSweep *sweep = work->sweep;
    CvRunRequest *request = &work->request;
    if (sweep->run)
        *request = *sweep->run;
    else if (!read_run(ctx, sweep, work->path, &work->options, request))
        return false;
    if (is_of_tape(sweep))
        return set_tape_length(work, request->start.tape_bits_given, &request->load.tape_length);
    CvDataset given = request->load.defines;
    request->load.defines = (CvDataset){0};
    CV_EACH (define, given.members)
        CV_PUSH(ctx, request->load.defines.members, *define);
    if (is_of_parameter(sweep, request->program))
        CV_PUSH(ctx, request->load.defines.members,
                {.name = sweep->name, .number = work->row->value});
    return true;
}

// The value goes into the options, so that a counterexample's replay command has it.
static bool open_check(RowWork *work, CvCheck *check) {
    CvContext *ctx = &work->ctx;
    const CvSweep *sweep = work->sweep;
    CvOptions *options = &work->options;
    const CvProgram *program = cv_open_program(ctx, work->path, options->folders);
    if (!program || (is_of_tape(sweep) && !set_tape_length(work, UINT64_MAX, &options->cat)))
        return false;
    if (is_of_parameter(sweep, program))
        CV_PUSH(ctx, options->define,
                cv_format(ctx, "%s=%s", sweep->name, cv_decimal(ctx, work->row->value)));
    return cv_read_check_options(ctx, options, check) &&
           cv_load_check(ctx, program, options, check) && spares_output(ctx, sweep);
}

// ---- Working on a row ----

static void note_value(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row) {
    cv_note(ctx, CV_NOWHERE, "that is with %s=%s from --sweep", sweep->name,
            cv_decimal(ctx, row->value));
}

static void do_task(void *data) {
    RowWork *work = data;
    work->path =
        cv_text_of_row(&work->ctx, work->sweep, work->row, work->sweep->request.program_path);
    work->options = cv_options_of_row(&work->ctx, work->sweep, work->row);
    work->succeeded = work->task(work);
}

// The sources that a row has opened end with it, so a diagnostic takes a copy of its own.
static void keep_diags(CvContext *ctx, CvContext *from) {
    const CvSource *original = NULL, *copy = NULL;
    CV_EACH (diag, from->diags) {
        const CvSource *source = diag->origin.source;
        if (source && source != original) {
            original = source;
            copy = cv_source_new(ctx, cv_format(ctx, "%s", source->path),
                                 cv_copy(ctx, source->text, (size_t)source->length + 1, 1),
                                 source->length);
        }
        diag->origin.source = source ? copy : NULL;
        diag->origin.use = NULL; // its notes have said that
    }
    cv_copy_diags(ctx, from);
}

// Warnings tend to be the same in every row. Those of the first are given, and any that are new
// where the rows have files of their own.
static bool warnings_are_new(CvContext *ctx, RowWork *work) {
    CvSweep *sweep = work->sweep;
    if (!sweep->names_files)
        return work->row == sweep->rows.items;
    uint64_t hash = 0;
    CV_EACH (diag, work->ctx.diags)
        hash = cv_splitmix(hash, cv_hash(diag->message, strlen(diag->message)));
    if (cv_map_get(&sweep->warnings_given, &hash, sizeof hash) != CV_NONE)
        return false;
    *cv_map_slot(ctx, &sweep->warnings_given, &hash, sizeof hash) = 0;
    return true;
}

static bool work_on_row(CvContext *ctx, RowWork work, bool is_trial) {
    work.ctx = cv_context_within(ctx);
    bool had_memory = cv_guard(&work.ctx, do_task, &work);
    cv_stop_engine(&work.loaded);
    cv_state_free(&work.report.state);
    if (!is_trial || !work.succeeded || warnings_are_new(ctx, &work))
        keep_diags(ctx, &work.ctx);
    if (is_trial && work.row->formula)
        work.row->formula = cv_format(ctx, "%s", work.row->formula);
    cv_context_free(&work.ctx);
    if (!had_memory)
        cv_out_of_memory(ctx);
    return work.succeeded;
}

// ---- Trying each value ----

static void note_program(RowWork *work, const CvProgram *program) {
    work->sweep->has_inout |= cv_has_inout(program);
    work->row->control_bits = cv_control_bits(program);
}

// A program that has no bound is measured all the same, so nothing that this says is kept.
static void add_bound(RowWork *work) {
    CvContext *ctx = &work->ctx;
    uint32_t diags = ctx->diags.count, errors = ctx->errors;
    CvBoundReport report;
    if (work->sweep->request.adds_bounds && cv_find_bound_figure(ctx, &work->request, &report)) {
        work->row->bound = report.clean_bits;
        work->row->assumes_depth = report.assumes.count > 0;
    }
    ctx->diags.count = diags;
    ctx->errors = errors;
}

static bool try_run(RowWork *work) {
    if (!open_run(work) || !cv_load_run(&work->ctx, &work->request, &work->loaded))
        return false;
    note_program(work, work->request.program);
    work->sweep->clean_limit = work->loaded.image->clean_limit;
    add_bound(work);
    return true;
}

// The bound is for the sizes that the check has loaded.
static bool try_check(RowWork *work) {
    CvCheck check;
    if (!open_check(work, &check))
        return false;
    const CvImage *image = check.image;
    note_program(work, image->program);
    work->request =
        (CvRunRequest){.program = image->program, .load.tape_length = {true, image->tape_length}};
    CvUncharged uncharged = cv_uncharged(&work->ctx, image);
    CV_EACH (param, uncharged.params)
        CV_PUSH(&work->ctx, work->request.load.defines.members,
                {.name = param->name, .number = param->value});
    add_bound(work);
    return true;
}

static bool find_bound(RowWork *work) {
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    CvBoundReport report;
    if (!open_run(work) || !cv_find_bound_figure(&work->ctx, &work->request, &report))
        return false;
    note_program(work, work->request.program);
    row->bound = report.clean_bits;
    row->formula = cv_formula_expression(&report, report.formula);
    row->is_open = !report.has_all_sizes;
    row->assumes_depth = report.assumes.count > 0;
    row->inout_bits = report.uncharged.inout_bits;
    sweep->has_formulas |= row->is_open;
    sweep->assumes_depth |= row->assumes_depth;
    return true;
}

static bool open_once_if_it_can(CvContext *ctx, CvSweep *sweep) {
    if (sweep->names_files || sweep->request.kind == CV_SWEEP_CHECKS)
        return cv_can_reopen(ctx, sweep);
    CvRunRequest *run = CV_NEW(ctx, CvRunRequest, 1);
    sweep->run = run;
    return read_run(ctx, sweep, sweep->request.program_path, sweep->request.options, run);
}

bool cv_plan_sweep(CvContext *ctx, CvSweepRequest request, CvMonitor monitor, CvSweep *sweep) {
    static bool (*const trials[])(RowWork *) = {
        [CV_SWEEP_RUNS] = try_run, [CV_SWEEP_BOUNDS] = find_bound, [CV_SWEEP_CHECKS] = try_check};
    *sweep = (CvSweep){.request = request};
    if (!cv_read_sweep_values(ctx, sweep) || !open_once_if_it_can(ctx, sweep))
        return false;
    CV_EACH (row, sweep->rows) {
        sweep->interrupted =
            !cv_goes_on(monitor, (CvProgress){.stage = CV_STAGE_RUNNING, .done = -1});
        if (sweep->interrupted)
            return false;
        RowWork work = {.task = trials[request.kind], .sweep = sweep, .row = row};
        if (!work_on_row(ctx, work, true)) {
            note_value(ctx, sweep, row);
            return false;
        }
    }
    return true;
}

// ---- Measuring ----

// The warnings of loading were given when the value was tried.
static void drop_diags(RowWork *work) {
    work->ctx.diags.count = 0;
}

static bool run(RowWork *work) {
    CvContext *ctx = &work->ctx;
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    const CvState *state = &work->report.state;
    if (!open_run(work) || !cv_load_run(ctx, &work->request, &work->loaded))
        return false;
    drop_diags(work);
    if (!cv_start_engine(ctx, &work->loaded))
        return false;
    uint32_t diags_before = ctx->diags.count;
    cv_perform_run(ctx, &work->loaded, &work->loaded.start, work->observer, work->monitor,
                   &work->report);
    if (sweep->fault_reported) {
        ctx->diags.count = diags_before;
    } else if (ctx->diags.count > diags_before) {
        note_value(ctx, sweep, row);
        sweep->fault_reported = true;
    }
    row->status = cv_run_status(&work->report);
    row->result = (CvGiven){state->end == CV_HALTED, state->result};
    row->steps = state->steps;
    row->peak = state->peak;
    row->tape_length = state->image->tape_length;
    row->errors = work->report.audit.errors;
    row->inout_bits = state->image->inout_bits;
    if (!sweep->exit_code)
        sweep->exit_code = (int)row->status;
    sweep->interrupted = cv_run_exit_code(&work->report) == CV_EXIT_INTERRUPTED;
    return !sweep->interrupted;
}

static void explain_verdict(RowWork *work, const CvCheckReport *report) {
    CvContext *ctx = &work->ctx;
    CvSweep *sweep = work->sweep;
    const char *row = cv_format(ctx, "%s=%s", sweep->name, cv_decimal(ctx, work->row->value));
    if (cv_verdict(report) == CV_UNKNOWN)
        cv_note(ctx, CV_NOWHERE, "%s is undecided: %s", row, cv_doubt_text(ctx, report));
    if (cv_verdict(report) != CV_VIOLATED || sweep->fault_reported)
        return;
    cv_note(ctx, CV_NOWHERE, "%s is violated: %s", row, report->counterexample.explanation);
    if (report->replay)
        cv_note(ctx, CV_NOWHERE, "replay: %s", report->replay);
    if (report->other_replay)
        cv_note(ctx, CV_NOWHERE, "and: %s", report->other_replay);
    sweep->fault_reported = true;
}

static bool check(RowWork *work) {
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    CvCheck loaded;
    CvCheckReport report;
    if (!open_check(work, &loaded))
        return false;
    drop_diags(work);
    if (!cv_run_check(&work->ctx, &loaded, work->path, NULL, &work->options, work->monitor,
                      &report))
        return false;
    sweep->interrupted = report.tally.doubts & CV_DOUBT_INTERRUPTED;
    explain_verdict(work, &report);
    row->verdict = cv_verdict(&report);
    row->coverage = cv_least_coverage(&report);
    row->violation = report.counterexample.violation;
    row->result = (CvGiven){cv_has_one_answer(&report), report.tally.least_answer};
    row->peak = report.tally.peak;
    row->tape_length = report.scope.tape_bits;
    row->errors = report.tally.errors;
    row->inout_bits = report.scope.uncharged.inout_bits;
    row->peak_is_bound = report.scope.proof.peak_is_bound;
    row->errors_are_bound = report.scope.proof.errors_are_bound;
    if (sweep->exit_code != CV_VIOLATED && row->verdict != CV_HOLDS)
        sweep->exit_code = (int)row->verdict;
    return !sweep->interrupted;
}

bool cv_measure_row(CvContext *ctx, CvSweep *sweep, CvSweepRow *row, const CvObserver *observer,
                    CvMonitor monitor) {
    if (sweep->request.kind == CV_SWEEP_BOUNDS) // the plan has found it
        return true;
    RowWork work = {.task = sweep->request.kind == CV_SWEEP_RUNS ? run : check,
                    .sweep = sweep,
                    .row = row,
                    .observer = observer,
                    .monitor = monitor};
    return work_on_row(ctx, work, false);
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
