// The rows of a sweep of runs, or of bounds.
#include "api/bound.h"
#include "api/open.h"
#include "api/report/trace.h"
#include "api/sweep/row.h"

static bool read_request(CvContext *ctx, const CvSweep *sweep, const CvProgram *program,
                         const CvOptions *options, CvRunRequest *request) {
    if (options->against && !program->circuit)
        return cv_error(ctx, CV_NOWHERE,
                        "here --against is only for a circuit; catcheck has it for any program");
    const char *watched = sweep->request.watched;
    return cv_read_run_request(ctx, program, options, request) &&
           (!watched || cv_can_watch(ctx, request->program, watched)) &&
           cv_spares_output(ctx, sweep);
}

bool cv_open_run_once(CvContext *ctx, CvSweep *sweep) {
    const CvOptions *options = sweep->request.options;
    const CvProgram *program = cv_open_program(ctx, sweep->request.program_path, options->folders);
    CvRunRequest *run = CV_NEW(ctx, CvRunRequest, 1);
    sweep->run = run;
    return program && read_request(ctx, sweep, program, options, run);
}

static void copy_shared_request(CvRowWork *work) {
    const CvSweep *sweep = work->sweep;
    CvDataset *defines = &work->request.load.defines;
    work->request = *sweep->run;
    *defines = (CvDataset){0};
    CV_EACH (define, sweep->run->load.defines.members)
        CV_PUSH(&work->ctx, defines->members, *define);
    if (!cv_sweeps_tape(sweep))
        CV_PUSH(&work->ctx, defines->members, {.name = sweep->name, .number = work->row->value});
}

static bool open_run(CvRowWork *work) {
    CvRunRequest *request = &work->request;
    if (work->sweep->run) {
        copy_shared_request(work);
    } else {
        const CvProgram *program = cv_open_row_program(work);
        if (!program || !read_request(&work->ctx, work->sweep, program, &work->options, request))
            return false;
    }
    return !cv_sweeps_tape(work->sweep) ||
           cv_set_row_tape(work, request->start.tape_bits_given, &request->load.tape_length);
}

bool cv_try_run_row(CvRowWork *work) {
    if (!open_run(work) || !cv_load_run(&work->ctx, &work->request, &work->loaded))
        return false;
    cv_note_row_program(work, work->request.program);
    work->sweep->clean_limit = work->loaded.image->clean_limit;
    cv_add_row_bound(work);
    return true;
}

bool cv_bound_row(CvRowWork *work) {
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    CvBoundReport report;
    if (!open_run(work) || !cv_find_bound_figure(&work->ctx, &work->request, &report))
        return false;
    cv_note_row_program(work, work->request.program);
    row->bound = report.clean_bits;
    row->formula = cv_formula_expression(&report, report.formula);
    row->is_open = !report.has_all_sizes;
    row->assumes_depth = report.assumes.count > 0;
    row->inout_bits = report.uncharged.inout_bits;
    sweep->has_formulas |= row->is_open;
    sweep->assumes_depth |= row->assumes_depth;
    return true;
}

bool cv_run_row(CvRowWork *work) {
    CvContext *ctx = &work->ctx;
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    const CvState *state = &work->report.state;
    if (!open_run(work) || !cv_load_run(ctx, &work->request, &work->loaded))
        return false;
    work->ctx.diags.count = 0; // the warnings of loading were given when the value was tried
    if (!cv_start_engine(ctx, &work->loaded))
        return false;
    uint32_t diags_before = ctx->diags.count;
    cv_perform_run(ctx, &work->loaded, &work->loaded.start, work->observer, work->monitor,
                   &work->report);
    if (sweep->fault_reported) {
        ctx->diags.count = diags_before;
    } else if (ctx->diags.count > diags_before) {
        cv_note_row(ctx, sweep, row);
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
