#include "api/bound.h"

#include <string.h>

#include "vm/analysis/bound.h"
#include "vm/analysis/formula/abbreviate.h"
#include "vm/analysis/formula/peak.h"

enum { READABLE_LENGTH = 200 };

const char *cv_formula_expression(const CvBoundReport *report, const CvFormula *formula) {
    return cv_formula_text(&(CvFormulaSpeller){.algebra = report->sizes.algebra}, formula);
}

// A formula that is too long to read gives up a few bits, if that shortens it.
static const CvFormula *readable(const CvBoundReport *report, CvArms arms) {
    const CvFormula *best = NULL;
    size_t length = SIZE_MAX;
    for (CvRounding rounding = CV_DROP_CAPS;
         rounding <= CV_DROP_CONDITIONS && length > READABLE_LENGTH; rounding++) {
        const CvFormula *formula = cv_round_up(report->sizes.algebra, arms, rounding);
        if (formula && strlen(cv_formula_expression(report, formula)) < length) {
            best = formula;
            length = strlen(cv_formula_expression(report, formula));
        }
    }
    return best;
}

// The loader judges only those that the given sizes let it work out.
static bool requirements_can_hold(CvContext *ctx, const CvSizeFormulas *sizes) {
    CV_EACH (requirement, sizes->program->requirements) {
        CvWide truth;
        if (cv_is_constant(sizes->of_expr[requirement->value], &truth) && !truth)
            return cv_error(ctx, requirement->origin, "%s", requirement->text);
    }
    return true;
}

static CvFixedSizes with_defaults(const CvSizes *sizes) {
    CvGiven *params = CV_NEW(sizes->ctx, CvGiven, sizes->program->symbols.count);
    for (uint32_t id = 0; id < sizes->program->symbols.count; id++)
        if (sizes->program->symbols.items[id].kind == CV_PARAM)
            params[id] = cv_symbol_value(sizes, id);
    return (CvFixedSizes){params, sizes->tape_length, sizes->input_length};
}

static CvFixedSizes as_given(const CvSizes *sizes, const CvLoadRequest *request) {
    return (CvFixedSizes){sizes->params, request->tape_length,
                          request->raw_input ? sizes->input_length : (CvGiven){0}};
}

static void note_claims(CvContext *ctx, CvPeakFormula peak, CvBoundReport *report) {
    const CvProgram *program = report->sizes.program;
    if (peak.unclaimed != CV_NONE)
        report->unclaimed = &program->procs.items[peak.unclaimed];
    CV_EACH (id, peak.assumed)
        CV_PUSH(ctx, report->assumes,
                {&program->claims->list.items[*id], report->sizes.depths[*id]});
}

static bool find_formulas(const CvSizes *sizes, const CvLoadRequest *request,
                          CvBoundReport *report) {
    CvContext *ctx = sizes->ctx;
    report->sizes = cv_size_formulas(ctx, sizes->program, as_given(sizes, request));
    CvPeakFormula peak = cv_peak_formula(&report->sizes);
    if (peak.unclaimed == CV_NONE)
        report->formula = readable(report, peak.arms);
    if (report->formula && strlen(cv_formula_expression(report, report->formula)) > READABLE_LENGTH)
        cv_abbreviate(&report->sizes, report->formula);
    if (!report->clean_bits.known) {
        CvSizeFormulas settled = cv_size_formulas(ctx, sizes->program, with_defaults(sizes));
        if (!requirements_can_hold(ctx, &settled))
            return false;
        CvPeakFormula figure = cv_peak_formula(&settled);
        report->clean_bits.known =
            figure.unclaimed == CV_NONE &&
            cv_is_constant(cv_greatest(settled.algebra, figure.arms), &report->clean_bits.value);
        if (peak.unclaimed != CV_NONE) // the defaults may steer clear of that cycle
            peak.assumed = figure.assumed;
    }
    note_claims(ctx, peak, report);
    return true;
}

static bool find_bound(CvContext *ctx, const CvRunRequest *request, bool needs_formulas,
                       CvBoundReport *report) {
    CvSizes sizes;
    const CvImage *image;
    if (!cv_load_sizes(ctx, request->program, &request->load, &sizes, &image))
        return false;
    *report = (CvBoundReport){.has_all_sizes = image != NULL};
    report->uncharged = image ? cv_uncharged(ctx, image) : cv_uncharged_so_far(&sizes);
    if (image)
        report->clean_bits = cv_clean_bound(ctx, image, true);
    return (report->clean_bits.known && !needs_formulas) ||
           find_formulas(&sizes, &request->load, report);
}

bool cv_find_bound(CvContext *ctx, const CvRunRequest *request, CvBoundReport *report) {
    return find_bound(ctx, request, true, report);
}

bool cv_find_bound_figure(CvContext *ctx, const CvRunRequest *request, CvBoundReport *report) {
    return find_bound(ctx, request, false, report);
}
