// C for counted loops. A round is *sure* if it will jump back, within the budget, and no index that
// the counter alone decides is outside its array. Sure rounds need no test but their count, so the
// compiler can often do several at once. The plain code that follows does any other round.
#include "vm/analysis/interval.h"
#include "vm/run/native/printer.h"

enum { LONGEST_UNROLLED_BODY = 8, FEWEST_UNROLLED_ROUNDS = 64 };

// The `loop` that closes a short, straight body at `head` with many rounds, or CV_NONE.
static uint32_t counted_loop(CvPrinter *printer, uint32_t head) {
    const CvInstr *code = printer->image->program->code.items;
    uint32_t end = head;
    while (end - head < LONGEST_UNROLLED_BODY && cv_c_straight(printer, end))
        end += cv_c_straight(printer, end);
    if (end == head || code[end].op != CV_LOOP || code[end].target != head)
        return CV_NONE;
    CvOperand counter = code[end].operands[0], bound = code[end].operands[1];
    if (counter.kind != CV_REGISTER || counter.index || bound.kind != CV_SIZE)
        return CV_NONE;
    for (uint32_t pc = head; pc < end; pc++)
        for (uint32_t i = 0; i < code[pc].operand_count; i++)
            if (cv_is_written(cv_role(&code[pc], i)) &&
                cv_same_operand(code[pc].operands[i], counter))
                return CV_NONE;
    uint64_t rounds = cv_size_value(printer->image, bound.id);
    return rounds >= FEWEST_UNROLLED_ROUNDS &&
                   rounds - 1 <= cv_mask(cv_operand_width(printer->image, counter))
               ? end
               : CV_NONE;
}

// The values of a loop's counter at which the indices that it alone decides are all inside.
typedef struct {
    const CvImage *image;
    uint32_t counter;
    CvRange values;
} SafeRounds;

static CvWide floor_of_quotient(CvWide a, CvWide positive) {
    return a / positive - (a % positive < 0);
}

static void narrow_to_fit(void *data, CvOperand operand) {
    SafeRounds *safe = data;
    if (!cv_c_is_indexed_by(operand, safe->counter))
        return;
    CvWide offset = safe->image->sizes[operand.index->offset];
    CvWide factor = safe->image->sizes[operand.index->terms[0].factor];
    CvRange products = {-offset, (CvWide)cv_usable_length(safe->image, operand) - 1 - offset};
    if (factor < 0) {
        factor = -factor;
        products = (CvRange){-products.most, -products.least};
    }
    if (factor)
        safe->values = cv_range_intersection(safe->values,
                                             (CvRange){-floor_of_quotient(-products.least, factor),
                                                       floor_of_quotient(products.most, factor)});
    else if (products.least > 0 || products.most < 0)
        safe->values = (CvRange){1, 0};
}

void cv_c_sure_rounds(CvPrinter *printer, uint32_t head) {
    uint32_t end = printer->plan->watched ? CV_NONE : counted_loop(printer, head);
    if (end == CV_NONE)
        return;
    const CvInstr *code = printer->image->program->code.items, *loop = &code[end];
    uint64_t last = cv_size_value(printer->image, loop->operands[1].id) - 1;
    SafeRounds safe = {printer->image, loop->operands[0].id, {0, last - 1}};
    for (uint32_t pc = head; pc < end; pc++)
        cv_visit_operands(&code[pc], narrow_to_fit, &safe);
    if (cv_range_is_empty(safe.values))
        return;
    const char *i = cv_c_register(printer, safe.counter);
    const char *past = cv_c_number(printer, (uint64_t)safe.values.most + 1);
    CV_LINE(printer, "if (%s >= %s && %s < %s) {", i,
            cv_c_number(printer, (uint64_t)safe.values.least), i, past);
    CV_LINE(printer, "const uint64_t end = %s + cv_min(%s - %s, (uint64_t)budget / %u);", i, past,
            i, end + 1 - head);
    CV_LINE(printer, "#pragma GCC unroll 4\nfor (; %s < end; %s++, budget -= %u) {", i, i,
            end + 1 - head);
    printer->counter = safe.counter;
    for (uint32_t pc = head; pc < end;)
        pc += cv_c_instruction(printer, pc);
    printer->counter = CV_NONE;
    cv_c_visit(printer, end);
    CV_LINE(printer, "}\n}");
}
