// The report of `bound`, for a person, for a script and for a paper.
#include "api/bound.h"

#include <string.h>

#include "api/report/json.h"

static CvFormulaSpeller speller_for(const CvBoundReport *report, bool latex) {
    return (CvFormulaSpeller){
        .algebra = report->sizes.algebra, .latex = latex, .constants = report->sizes.constants};
}

static const char *equation(CvFormulaSpeller *speller, CvDefinition definition) {
    const char *name = cv_formula_text(speller, cv_formula_name(speller->algebra, definition.name));
    const char *value = cv_formula_text(speller, definition.value);
    return cv_format(speller->algebra->ctx, speller->latex ? "$%s = %s$" : "%s = %s", name, value);
}

static const char *listed_before(CvContext *ctx, const char *item, const char *list) {
    return *list ? cv_format(ctx, "%s, %s", item, list) : item;
}

// Of the parameters that have been written so far. One may bring in an earlier one.
static const char *defaults_text(CvFormulaSpeller *speller, const CvBoundReport *report) {
    const char *list = "";
    for (uint32_t i = report->sizes.defaults.count; i-- > 0;) {
        CvDefinition param = report->sizes.defaults.items[i];
        if (cv_has_written(speller, param.name))
            list = listed_before(speller->algebra->ctx, equation(speller, param), list);
    }
    return list;
}

// Of the constants that have been written so far, each in terms of those before it.
static const char *constants_text(CvFormulaSpeller *speller) {
    CvDefinitions all = speller->constants;
    const char *list = "";
    while (speller->constants.count) {
        CvDefinition constant = all.items[--speller->constants.count];
        if (cv_has_written(speller, constant.name))
            list = listed_before(speller->algebra->ctx, equation(speller, constant), list);
    }
    speller->constants = all;
    return list;
}

// The compiler names a procedure's copies and its inverse, so the source has the name to show.
static const char *why_no_formula(CvContext *ctx, const CvBoundReport *report) {
    const CvProc *proc = report->unclaimed;
    const CvClaims *claims = report->sizes.program->claims;
    if (!proc)
        return "it would be too long; give more of the sizes";
    if (claims && claims->unchecked)
        return cv_format(ctx, "recursion leaves it open, since %s", claims->unchecked);
    CvOrigin origin = proc->origin;
    if (!origin.source || !cv_is_structured(origin.source))
        return cv_format(ctx,
                         "recursion leaves it open; '%s' calls itself, and only a .cat program can "
                         "claim a depth",
                         proc->name);
    return cv_format(ctx,
                     "recursion leaves it open; put 'depth e;' at the start of '%s' (%s), where e "
                     "is the most calls of it that are open at once",
                     cv_excerpt(ctx, origin.source->text + origin.offset, origin.length),
                     cv_place_text(ctx, origin));
}

static const char *bits_text(CvFormulaSpeller *speller, const CvFormula *formula,
                             const char *unit) {
    CvContext *ctx = speller->algebra->ctx;
    const char *plural = formula == cv_formula_number(speller->algebra, 1) ? "" : "s";
    return cv_format(ctx, speller->latex ? "$%s$ %s%s" : "%s %s%s",
                     cv_formula_text(speller, formula), unit, plural);
}

static void print_clean_rows(CvPrinter *printer, const CvBoundReport *report,
                             CvFormulaSpeller *speller) {
    CvContext *ctx = printer->text.ctx;
    bool has_figure = report->clean_bits.known;
    const char *label = has_figure ? "formula" : "bound";
    if (has_figure && report->clean_bits.value <= UINT64_MAX)
        cv_print_row(printer, "bound", "%s, on any path through the text%s",
                     cv_counted(ctx, (uint64_t)report->clean_bits.value, "clean bit"),
                     report->assumes.count ? " that keeps the claims below" : "");
    else if (has_figure)
        cv_print_row(printer, "bound", "%s clean bits", cv_decimal(ctx, report->clean_bits.value));
    if (!report->formula)
        cv_print_paragraph(printer, label, cv_format(ctx, "none: %s", why_no_formula(ctx, report)));
    else if (!has_figure || !cv_is_constant(report->formula, NULL))
        cv_print_row(printer, label, "%s", bits_text(speller, report->formula, "clean bit"));
}

void cv_print_bound(CvPrinter *printer, const CvBoundReport *report) {
    CvContext *ctx = printer->text.ctx;
    CvFormulaSpeller speller = speller_for(report, false);

    // The names are explained under the bound, so the later rows are spelled first.
    CvPrinter later = {.text.ctx = ctx};
    if (report->sizes.tape_length)
        cv_print_row(&later, "tape", "%s", bits_text(&speller, report->sizes.tape_length, "bit"));
    CV_EACH (assumed, report->assumes)
        cv_print_row(&later, assumed == report->assumes.items ? "assumes" : "",
                     "the claim that '%s' has depth %s (%s)", assumed->claim->procedure,
                     cv_formula_text(&speller, assumed->depth),
                     cv_place_text(ctx, assumed->claim->origin));
    print_clean_rows(printer, report, &speller);
    constants_text(&speller); // for the parameters that they bring in
    const char *defaults = defaults_text(&speller, report), *constants = constants_text(&speller);
    if (*constants)
        cv_print_row(printer, "", "where %s", constants);
    if (*defaults)
        cv_print_row(printer, "", "by default %s", defaults);
    cv_puts(&printer->text, cv_string(&later.text));
    cv_print_uncharged(printer, &report->uncharged);
}

void cv_print_bound_json(CvPrinter *printer, const CvBoundReport *report) {
    cv_json_object(printer, NULL);
    cv_json_integer_if(printer, "bound", report->clean_bits.known, report->clean_bits.value);
    cv_print_uncharged_json(printer, &report->uncharged);
    cv_json_text(printer, "formula", cv_formula_expression(report, report->formula));
    cv_json_text(printer, "tape_formula", cv_formula_expression(report, report->sizes.tape_length));
    cv_json_array(printer, "assumes");
    CV_EACH (assumed, report->assumes) {
        cv_json_object(printer, NULL);
        cv_json_text(printer, "procedure", assumed->claim->procedure);
        cv_json_text(printer, "depth", cv_formula_expression(report, assumed->depth));
        cv_json_place(printer, assumed->claim->origin);
        cv_json_end_object(printer);
    }
    cv_json_end_array(printer);
    if (!report->formula)
        cv_json_text(printer, "reason", why_no_formula(printer->text.ctx, report));
    cv_json_end_report(printer);
}

void cv_print_bound_latex(CvPrinter *printer, const CvBoundReport *report) {
    CvContext *ctx = printer->text.ctx;
    CvText *out = &printer->text;
    if (!report->formula) {
        const char *why = why_no_formula(ctx, report);
        cv_printf(out, "%% There is no formula: %s\n", cv_printable(ctx, why, strlen(why)));
        return;
    }
    CvFormulaSpeller speller = speller_for(report, true);
    cv_printf(out, "At most %s", bits_text(&speller, report->formula, "clean bit"));
    if (report->sizes.tape_length)
        cv_printf(out, "\nand %s", bits_text(&speller, report->sizes.tape_length, "tape bit"));
    cv_printf(out, ",\nwith %s%s", cv_counted(ctx, report->uncharged.control_bits, "control bit"),
              cv_has_inout(report->sizes.program) ? " and the data changed in place" : "");
    cv_puts(out, " not charged");
    CV_EACH (assumed, report->assumes)
        cv_printf(out, ",\n%s \\texttt{%s} recurses to a depth of at most $%s$",
                  assumed == report->assumes.items ? "provided that" : "and that",
                  cv_latex_word(ctx, assumed->claim->procedure),
                  cv_formula_text(&speller, assumed->depth));
    const char *constants = constants_text(&speller);
    if (*constants)
        cv_printf(out, ",\nwhere %s", constants);
    cv_puts(out, ".\n");
}
