#include "api/report/uncharged.h"

#include "api/report/json.h"

enum { PARAMS_WIDTH = 130 }; // so that a report fits one screen

CvUncharged cv_uncharged(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    CvUncharged uncharged = {.instructions = program->code.count,
                             .control_bits = cv_control_bits(program),
                             .input_bits = image->input_length,
                             .inout_bits = image->inout_bits};
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (program->symbols.items[id].kind == CV_PARAM && image->symbols[id].known)
            CV_PUSH(ctx, uncharged.params,
                    {program->symbols.items[id].name, image->symbols[id].value});
    return uncharged;
}

CvUncharged cv_uncharged_so_far(const CvSizes *sizes) {
    const CvProgram *program = sizes->program;
    CvUncharged uncharged = {.instructions = program->code.count,
                             .control_bits = cv_control_bits(program),
                             .sizes_are_open = true,
                             .has_inout = cv_has_inout(program)};
    for (uint32_t id = 0; id < program->symbols.count; id++)
        if (sizes->params[id].known)
            CV_PUSH(sizes->ctx, uncharged.params,
                    {program->symbols.items[id].name, sizes->params[id].value});
    return uncharged;
}

const char *cv_params_text(CvContext *ctx, const CvUncharged *uncharged) {
    CvText text = {.ctx = ctx};
    CV_EACH (param, uncharged->params) {
        if (text.length >= PARAMS_WIDTH) {
            cv_puts(&text, " ...");
            break;
        }
        cv_printf(&text, " %s=%s", param->name, cv_decimal(ctx, param->value));
    }
    return cv_printable(ctx, cv_string(&text), text.length);
}

const char *cv_inout_clause(CvContext *ctx, uint64_t inout_bits) {
    return inout_bits ? cv_format(ctx, ", %s", cv_counted(ctx, inout_bits, "inout bit")) : "";
}

void cv_print_uncharged_json(CvPrinter *printer, const CvUncharged *uncharged) {
    cv_json_integer(printer, "control_bits", uncharged->control_bits);
    if (uncharged->inout_bits)
        cv_json_integer(printer, "inout_bits", uncharged->inout_bits);
    else if (uncharged->sizes_are_open && uncharged->has_inout)
        cv_json_null(printer, "inout_bits");
}

void cv_print_params_json(CvPrinter *printer, const CvUncharged *uncharged) {
    cv_json_object(printer, "params");
    CV_EACH (param, uncharged->params)
        cv_json_integer(printer, param->name, param->value);
    cv_json_end_object(printer);
}

void cv_print_uncharged(CvPrinter *printer, const CvUncharged *uncharged) {
    CvContext *ctx = printer->text.ctx;
    bool open = uncharged->sizes_are_open;
    cv_print_row(printer, "not charged", "%s (%s), %s%s",
                 cv_counted(ctx, uncharged->control_bits, "control bit"),
                 cv_counted(ctx, uncharged->instructions, "instruction"),
                 open ? "the input" : cv_counted(ctx, uncharged->input_bits, "input bit"),
                 open && uncharged->has_inout ? ", the inout views"
                                              : cv_inout_clause(ctx, uncharged->inout_bits));
    if (uncharged->params.count)
        cv_print_row(printer, "", "parameters%s", cv_params_text(ctx, uncharged));
}

void cv_print_peak(CvPrinter *printer, uint64_t peak, uint64_t limit) {
    CvContext *ctx = printer->text.ctx;
    cv_print_row(printer, "clean bits", "%s at the peak, of %s allowed", cv_grouped(ctx, peak),
                 limit == CV_MAX_CLEAN_BITS ? "2^24" : cv_grouped(ctx, limit));
}
