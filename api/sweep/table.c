// A sweep as text.
#include <inttypes.h>

#include "api/sweep.h"

const char *cv_control_bits_text(CvContext *ctx, const CvSweep *sweep) {
    uint64_t least = UINT64_MAX, most = 0;
    CV_EACH (row, sweep->rows) {
        least = cv_min(least, row->control_bits);
        most = cv_max(most, row->control_bits);
    }
    const char *text = cv_counted(ctx, most, "control bit");
    return least < most ? cv_format(ctx, "%" PRIu64 " to %s", least, text) : text;
}

void cv_print_sweep_heading(CvPrinter *printer, const CvSweep *sweep) {
    static const char *const columns[] = {
        [CV_SWEEP_RUNS] = "status,result,steps,peak_clean,cat_length,errors",
        [CV_SWEEP_BOUNDS] = "bound",
        [CV_SWEEP_CHECKS] = "verdict,coverage,reason,result,peak_clean,cat_length,max_errors"};
    cv_printf(&printer->text, "%s,%s,control_bits%s%s%s%s\n", sweep->name,
              columns[sweep->request.kind], sweep->has_inout ? ",inout_bits" : "",
              sweep->has_formulas ? ",formula" : "", sweep->assumes_depth ? ",assumes" : "",
              sweep->request.kind == CV_SWEEP_CHECKS ? ",upper_bounds" : "");
}

static const char *cell(CvContext *ctx, CvGiven figure) {
    return figure.known ? cv_decimal(ctx, figure.value) : "";
}

static void print_figures(CvText *text, CvSweepKind kind, const CvSweepRow *row) {
    const char *result = cell(text->ctx, row->result);
    switch (kind) {
    case CV_SWEEP_BOUNDS: cv_puts(text, cell(text->ctx, row->bound)); return;
    case CV_SWEEP_RUNS:
        cv_printf(text, "%s,%s,%" PRIu64, cv_status_name(row->status), result, row->steps);
        break;
    case CV_SWEEP_CHECKS:
        cv_printf(text, "%s,%s,%s,%s", cv_verdict_name(row->verdict),
                  cv_coverage_name(row->coverage), cv_violation_names[row->violation], result);
        break;
    }
    cv_printf(text, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64, row->peak, row->tape_length, row->errors);
}

void cv_print_sweep_row(CvPrinter *printer, const CvSweep *sweep, const CvSweepRow *row) {
    CvText *text = &printer->text;
    cv_printf(text, "%s,", cv_decimal(text->ctx, row->value));
    print_figures(text, sweep->request.kind, row);
    cv_printf(text, ",%" PRIu64, row->control_bits);
    if (sweep->has_inout)
        cv_printf(text, ",%s", cell(text->ctx, (CvGiven){!row->is_open, row->inout_bits}));
    if (sweep->has_formulas) // a formula has commas, but no quotes
        cv_printf(text, ",\"%s\"", row->formula ? row->formula : cell(text->ctx, row->bound));
    if (sweep->assumes_depth)
        cv_puts(text, row->assumes_depth ? ",depth" : ",");
    if (sweep->request.kind == CV_SWEEP_CHECKS)
        cv_printf(text, ",%s%s%s", row->peak_is_bound ? "peak_clean" : "",
                  row->peak_is_bound && row->errors_are_bound ? " " : "",
                  row->errors_are_bound ? "max_errors" : "");
    cv_puts(text, "\n");
}
