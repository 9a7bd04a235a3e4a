#include "api/bound.h"

#include "api/report/json.h"
#include "vm/analysis/bound.h"

bool cv_find_bound(CvContext *ctx, const CvRunRequest *request, CvBoundReport *report) {
    CvRunRequest without_input = *request;
    without_input.load.any_input = true;
    without_input.start.tape_data = NULL;
    without_input.skips_claims = true;
    CvLoaded loaded;
    if (!cv_load_run(ctx, &without_input, &loaded))
        return false;
    report->clean_bits = cv_clean_bound(ctx, loaded.image, false);
    report->uncharged = cv_uncharged(ctx, loaded.image);
    return true;
}

void cv_print_bound(CvPrinter *printer, const CvBoundReport *report) {
    if (report->clean_bits.known)
        cv_print_row(
            printer, "bound", "%s, on any path through the text",
            cv_counted(printer->text.ctx, (uint64_t)report->clean_bits.value, "clean bit"));
    else
        cv_print_row(printer, "bound", "none: recursion leaves it open");
    cv_print_uncharged(printer, &report->uncharged);
}

void cv_print_bound_json(CvPrinter *printer, const CvBoundReport *report) {
    cv_json_object(printer, NULL);
    cv_json_integer_if(printer, "bound", report->clean_bits.known, report->clean_bits.value);
    cv_print_uncharged_json(printer, &report->uncharged);
    cv_json_end_report(printer);
}
