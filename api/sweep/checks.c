// The rows of a sweep of checks.
#include "api/sweep/row.h"

static bool open_check(CvRowWork *work, CvCheck *check) {
    CvContext *ctx = &work->ctx;
    CvOptions *options = &work->options;
    const CvProgram *program = cv_open_row_program(work);
    return program &&
           (!cv_sweeps_tape(work->sweep) || cv_set_row_tape(work, UINT64_MAX, &options->cat)) &&
           cv_read_check_options(ctx, options, check) &&
           cv_load_check(ctx, program, options, check) && cv_spares_output(ctx, work->sweep);
}

// The bound is for the sizes that the check has loaded.
bool cv_try_check_row(CvRowWork *work) {
    CvCheck check;
    if (!open_check(work, &check))
        return false;
    const CvImage *image = check.image;
    cv_note_row_program(work, image->program);
    work->request = (CvRunRequest){.program = image->program,
                                   .load.tape_length = {true, image->tape_length},
                                   .load.raw_input = &check.input};
    CvUncharged uncharged = cv_uncharged(&work->ctx, image);
    CV_EACH (param, uncharged.params)
        CV_PUSH(&work->ctx, work->request.load.defines.members,
                {.name = param->name, .number = param->value});
    cv_add_row_bound(work);
    return true;
}

static void explain_verdict(CvRowWork *work, const CvCheckReport *report) {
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

bool cv_check_row(CvRowWork *work) {
    CvSweep *sweep = work->sweep;
    CvSweepRow *row = work->row;
    CvCheck loaded;
    CvCheckReport report;
    if (!open_check(work, &loaded))
        return false;
    work->ctx.diags.count = 0; // the warnings of loading were given when the value was tried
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
