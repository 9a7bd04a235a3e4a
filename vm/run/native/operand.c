// C for operands. A check is left out where widths and loop bounds show that it cannot fail.
#include "vm/analysis/operand.h"
#include "vm/run/native/printer.h"
#include "vm/run/threaded.h"

const char *cv_c_number(CvPrinter *printer, uint64_t number) {
    return cv_format(printer->ctx, "%" PRIu64 "ull", number);
}

const char *cv_c_register(CvPrinter *printer, uint32_t reg) {
    return cv_format(printer->ctx, printer->plan->is_local[reg] ? "r%u" : "w[%u]",
                     printer->plan->layout->of_register[reg]);
}

const char *cv_c_temporary(CvPrinter *printer, const char *expression) {
    const char *name = cv_format(printer->ctx, "t%u", printer->temporaries++);
    CV_LINE(printer, "const uint64_t %s = %s;", name, expression);
    return name;
}

bool cv_c_is_indexed_by(CvOperand operand, uint32_t reg) {
    const CvOperand *term =
        operand.index && operand.index->term_count == 1 ? &operand.index->terms[0].operand : NULL;
    return term && term->kind == CV_REGISTER && !term->index && term->id == reg;
}

static bool stays_inside(const CvPrinter *printer, CvOperand operand) {
    CvRange range = cv_index_range_given(printer->image, printer->plan->most, operand.index);
    return operand.kind == CV_SIZE || cv_c_is_indexed_by(operand, printer->counter) ||
           (range.least >= 0 && range.most < cv_usable_length(printer->image, operand));
}

bool cv_c_may_fault(const CvPrinter *printer, CvOperand operand) {
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        if (cv_c_may_fault(printer, operand.index->terms[i].operand))
            return true;
    return !stays_inside(printer, operand);
}

static const char *summand(CvPrinter *printer, CvExprId size, bool exact) {
    CvWide value = printer->image->sizes[size];
    if (!exact)
        return cv_c_number(printer, (uint64_t)value);
    return cv_format(printer->ctx, "%s(CvWide)%s", value < 0 ? "-" : "",
                     cv_c_number(printer, (uint64_t)(value < 0 ? -value : value)));
}

static const char *element_of(CvPrinter *printer, const CvIndex *index, uint64_t length) {
    CvRange range = cv_index_range_given(printer->image, printer->plan->most, index);
    bool exact = cv_range_may_wrap(range, length);
    const char *sum = summand(printer, index->offset, exact);
    for (uint32_t i = 0; i < index->term_count; i++) {
        CvLocated term = cv_c_locate(printer, index->terms[i].operand, true);
        sum =
            cv_format(printer->ctx, "%s + %s * %s", sum,
                      summand(printer, index->terms[i].factor, exact), cv_c_value(printer, &term));
    }
    return cv_c_temporary(printer, exact ? cv_format(printer->ctx, "saturated(%s)", sum) : sum);
}

static const char *first_bit(CvPrinter *printer, const CvLocated *located) {
    const CvExtent *extent = cv_extent(printer->image, located->operand);
    return cv_format(printer->ctx, "%s + %s * %u", cv_c_number(printer, extent->place),
                     located->element, extent->width);
}

CvLocated cv_c_locate(CvPrinter *printer, CvOperand operand, bool touches) {
    CvLocated located = {operand, "0ull",
                         cv_greatest_value(printer->image, printer->plan->most, operand)};
    if (operand.kind == CV_SIZE)
        return located;
    uint64_t length = cv_usable_length(printer->image, operand);
    unsigned width = cv_operand_width(printer->image, operand);
    if (operand.index)
        located.element = element_of(printer, operand.index, length);
    if (!stays_inside(printer, operand))
        CV_LINE(printer, "if (RARELY(%s >= %s)) %s", located.element, cv_c_number(printer, length),
                printer->stop);
    if (touches && width && printer->plan->watched &&
        cv_is_on(printer->image->program, operand, CV_CAT))
        CV_LINE(printer, "touch(v, %s, %u);", first_bit(printer, &located), width);
    return located;
}

// NULL for a field that lies among the packed bits.
static const char *lvalue_of(CvPrinter *printer, const CvLocated *located) {
    CvOperand operand = located->operand;
    if (operand.kind == CV_REGISTER && !operand.index)
        return cv_c_register(printer, operand.id);
    if (operand.kind == CV_REGISTER)
        return cv_format(printer->ctx, "w[%u + %s]", printer->plan->layout->of_register[operand.id],
                         located->element);
    uint32_t spread = printer->plan->spread_as[operand.id];
    return spread == CV_NONE ? NULL : cv_format(printer->ctx, "s%u[%s]", spread, located->element);
}

const char *cv_c_value(CvPrinter *printer, const CvLocated *located) {
    CvOperand operand = located->operand;
    unsigned width = cv_operand_width(printer->image, operand);
    if (operand.kind == CV_SIZE || width == 0)
        return cv_c_number(printer, located->most);
    const char *lvalue = lvalue_of(printer, located);
    if (lvalue)
        return operand.kind == CV_VIEW ? cv_format(printer->ctx, "(uint64_t)%s", lvalue) : lvalue;
    return cv_format(printer->ctx, "%s(%s, %s, %u)",
                     width <= CV_WIDEST_SHORT_FIELD ? "short_get" : "cv_field_get",
                     cv_is_on(printer->image->program, operand, CV_CAT) ? "tape" : "input",
                     first_bit(printer, located), width);
}

void cv_c_store(CvPrinter *printer, const CvLocated *located, const char *value, uint64_t most) {
    unsigned width = cv_operand_width(printer->image, located->operand);
    const char *lvalue = lvalue_of(printer, located);
    if (width == 0)
        return;
    if (!lvalue)
        CV_LINE(printer, "%s(tape, %s, %u, %s);",
                width <= CV_WIDEST_SHORT_FIELD ? "short_set" : "cv_field_set",
                first_bit(printer, located), width, value);
    else if (most <= cv_mask(width))
        CV_LINE(printer, "%s = %s;", lvalue, value);
    else
        CV_LINE(printer, "%s = (%s) & %s;", lvalue, value, cv_c_number(printer, cv_mask(width)));
}
