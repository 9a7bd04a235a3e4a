#include "tests/support/formulas.h"

#include "tests/support/shell.h"

CvBoundReport bound_of(const CvProgram *program, CvLoadRequest request) {
    CvBoundReport report;
    bool found = cv_find_bound(ctx, &(CvRunRequest){.program = program, .load = request}, &report);
    cr_assert(found, "%s", diagnostics());
    return report;
}

const char *json_formula(const CvBoundReport *report, const char *member) {
    CvPrinter printer = {.text.ctx = ctx};
    cv_print_bound_json(&printer, report);
    const char *formula = json_member(cv_string(&printer.text), cv_format(ctx, "/%s", member));
    cr_assert_str_neq(formula, "null", "%s", cv_string(&printer.text));
    return formula;
}

int64_t value_at(const char *expression, const CvImage *image) {
    CvText text = {.ctx = ctx};
    for (uint32_t id = 0; id < image->program->symbols.count; id++)
        if (image->program->symbols.items[id].kind == CV_PARAM && image->symbols[id].known)
            cv_printf(&text, ".param %s = %s\n", image->program->symbols.items[id].name,
                      cv_decimal(ctx, image->symbols[id].value));
    cv_printf(&text, ".proc main\n halt %s\n.end\n", expression);
    CvLoadRequest request = {.tape_length = {true, image->tape_length}};
    const CvImage *evaluated = load_with(assemble(cv_string(&text)), request).image;
    return (int64_t)cv_size_value(evaluated, evaluated->program->code.items[0].operands[0].id);
}
