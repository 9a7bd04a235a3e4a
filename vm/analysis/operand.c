#include "vm/analysis/operand.h"

uint64_t cv_greatest_value(const CvImage *image, const uint64_t *maxima, CvOperand operand) {
    if (operand.kind == CV_SIZE)
        return cv_size_value(image, operand.id);
    return maxima && operand.kind == CV_REGISTER ? maxima[operand.id]
                                                 : cv_mask(cv_operand_width(image, operand));
}

static uint64_t greatest_written(const CvImage *image, const CvInstr *instr) {
    if (instr->op != CV_MOV && instr->op != CV_LOOP)
        return UINT64_MAX;
    uint64_t source = cv_greatest_value(image, NULL, instr->operands[1]);
    return instr->op == CV_LOOP && source ? source - 1 : source;
}

const uint64_t *cv_register_maxima(CvContext *ctx, const CvImage *image) {
    uint64_t *maxima = CV_NEW(ctx, uint64_t, image->program->registers.count);
    CV_EACH (proc, image->program->procs)
        CV_EACH (param, proc->params)
            maxima[*param] = cv_mask(image->registers[*param].width);
    CV_EACH (instr, image->program->code) {
        for (uint32_t i = 0; i < instr->operand_count; i++) {
            uint32_t id = instr->operands[i].id;
            if (instr->operands[i].kind == CV_REGISTER && cv_is_written(cv_role(instr, i)))
                maxima[id] = cv_min(cv_max(maxima[id], greatest_written(image, instr)),
                                    cv_mask(image->registers[id].width));
        }
    }
    return maxima;
}

CvRange cv_index_range_given(const CvImage *image, const uint64_t *maxima, const CvIndex *index) {
    if (!index)
        return (CvRange){0, 0};
    CvRange range = {image->sizes[index->offset], image->sizes[index->offset]};
    for (const CvTerm *term = index->terms; term < index->terms + index->term_count; term++)
        range = cv_range_add(range, image->sizes[term->factor],
                             (CvRange){0, cv_greatest_value(image, maxima, term->operand)});
    return range;
}

// Those that the operand can name without a fault.
static CvRange bits_of(const CvImage *image, CvOperand operand) {
    CvRange usable = {0, (CvWide)cv_usable_length(image, operand) - 1};
    CvRange elements = cv_range_intersection(cv_index_range(image, operand.index), usable);
    return cv_range_is_empty(elements) ? elements
                                       : cv_bits_of_elements(cv_extent(image, operand), elements);
}

bool cv_may_overlap(const CvImage *image, CvOperand a, CvOperand b) {
    bool on_tape = cv_is_on(image->program, a, CV_CAT) && cv_is_on(image->program, b, CV_CAT);
    bool one_register = a.kind == CV_REGISTER && b.kind == CV_REGISTER && a.id == b.id;
    return (on_tape || one_register) && cv_ranges_overlap(bits_of(image, a), bits_of(image, b));
}

bool cv_index_depends_on(const CvImage *image, CvOperand operand, CvOperand written) {
    for (uint32_t i = 0; operand.index && i < operand.index->term_count; i++)
        if (cv_depends_on(image, operand.index->terms[i].operand, written))
            return true;
    return false;
}

bool cv_depends_on(const CvImage *image, CvOperand operand, CvOperand written) {
    return cv_may_overlap(image, operand, written) || cv_index_depends_on(image, operand, written);
}
