#include "api/sweep/row.h"

#include <string.h>

#include "api/bound.h"
#include "api/open.h"
#include "api/sweep/values.h"
#include "vm/base/file.h"
#include "vm/base/map.h"

// ---- What the tasks share ----

bool cv_sweeps_tape(const CvSweep *sweep) {
    return strcmp(sweep->name, "C") == 0;
}

bool cv_spares_output(CvContext *ctx, const CvSweep *sweep) {
    const char *output = sweep->request.output;
    return !output || !cv_was_read(ctx, output) ||
           cv_error(ctx, CV_NOWHERE, "writing '%s' would destroy a file that is being read",
                    output);
}

bool cv_set_row_tape(CvRowWork *work, uint64_t most, CvGiven *length) {
    CvWide value = work->row->value;
    *length = (CvGiven){true, value};
    return (value >= 0 && value <= most) ||
           cv_error(&work->ctx, CV_NOWHERE, "the tape cannot have %s bits",
                    cv_decimal(&work->ctx, value));
}

// The value goes into the options, so it means what -D means, and a replay command has it. A name
// that picks files need not be a parameter too.
const CvProgram *cv_open_row_program(CvRowWork *work) {
    CvContext *ctx = &work->ctx;
    const CvSweep *sweep = work->sweep;
    const CvProgram *program = cv_open_program(ctx, work->path, work->options.folders);
    if (!program || cv_sweeps_tape(sweep))
        return program;
    uint32_t id = cv_symbol_named(program, sweep->name);
    if (!sweep->names_files || (id != CV_NONE && program->symbols.items[id].kind == CV_PARAM))
        CV_PUSH(ctx, work->options.define,
                cv_format(ctx, "%s=%s", sweep->name, cv_decimal(ctx, work->row->value)));
    return program;
}

void cv_note_row(CvContext *ctx, const CvSweep *sweep, const CvSweepRow *row) {
    cv_note(ctx, CV_NOWHERE, "that is with %s=%s from --sweep", sweep->name,
            cv_decimal(ctx, row->value));
}

void cv_note_row_program(CvRowWork *work, const CvProgram *program) {
    work->sweep->has_inout |= cv_has_inout(program);
    work->row->control_bits = cv_control_bits(program);
}

// A program that has no bound is measured all the same, so nothing that this says is kept.
void cv_add_row_bound(CvRowWork *work) {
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

// ---- Doing a task ----

static void do_task(void *data) {
    CvRowWork *work = data;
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
static bool warnings_are_new(CvContext *ctx, CvRowWork *work) {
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

bool cv_work_on_row(CvContext *ctx, CvRowWork work, bool is_trial) {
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
