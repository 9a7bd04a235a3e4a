#include "vm/run/names.h"

#include <string.h>

#include "vm/ir/spell.h"
#include "vm/load/values.h"
#include "vm/run/reference.h"

const CvCodeRegion *cv_enclosing_call(const CvProgram *program, const CvCodeRegion *region) {
    while (region && region->kind != CV_REGION_PROCEDURE && region->kind != CV_REGION_INLINED_CALL)
        region = cv_parent_region(program, region);
    return region;
}

const CvCodeRegion *cv_procedure_at(const CvProgram *program, uint32_t pc) {
    const CvCodeRegion *region = cv_region_at(program, pc);
    while (region && region->kind != CV_REGION_PROCEDURE)
        region = cv_parent_region(program, region);
    return region;
}

CvName cv_parameter_name(const CvProgram *program, uint32_t pc, CvOperand operand) {
    const CvCodeRegion *procedure = cv_procedure_at(program, pc);
    if (procedure)
        CV_EACH (binding, procedure->bindings)
            if (!binding->is_ref && cv_same_operand(binding->operand, operand))
                return binding->name;
    return NULL;
}

CvWide cv_element_of_ref(const CvState *state, const CvBinding *ref, CvOperand operand,
                         CvWide element) {
    // A ref to wide values is bound to a top word, and counts whole values.
    CvWideVariable wide;
    uint32_t id = cv_find_wide_variable(state->image, operand, &wide) ? wide.top : operand.id;
    if (!ref->is_ref || ref->operand.kind != operand.kind || ref->operand.id != id)
        return -1;
    uint64_t value;
    CvWide first = 0;
    if (!cv_peek(state, ref->operand, &value, &first))
        return -1;
    if (operand.kind != CV_SIZE) {
        first = cv_value_holding(state->image, ref->operand, first);
        element = cv_value_holding(state->image, operand, element);
    }
    if (element < first)
        return -1;
    CvWide rest = element - first;
    for (uint32_t i = 0; i < ref->rank; i++) {
        CvWide length = state->image->sizes[ref->dimensions[i]];
        if (length <= 0)
            return -1;
        rest /= length;
    }
    return rest ? -1 : element - first;
}

static const char *ref_name(CvContext *ctx, const CvImage *image, const CvBinding *ref,
                            CvWide element) {
    const char *indices = "";
    for (uint32_t i = ref->rank; i-- > 0;) {
        CvWide length = image->sizes[ref->dimensions[i]];
        indices = cv_format(ctx, "[%s]%s", cv_decimal(ctx, element % length), indices);
        element /= length;
    }
    return cv_format(ctx, "%s%s", ref->name, indices);
}

// The parameter or ref that is just this operand, in the call round an instruction; or NULL.
static CvName bound_name(const CvProgram *program, uint32_t pc, CvOperand operand) {
    const CvCodeRegion *call = cv_enclosing_call(program, cv_region_at(program, pc));
    if (call)
        CV_EACH (binding, call->bindings)
            if (!binding->rank && cv_same_operand(binding->operand, operand))
                return binding->name;
    return NULL;
}

const char *cv_local_name(CvContext *ctx, const CvState *state, CvOperand operand, CvWide element) {
    const CvProgram *program = state->image->program;
    const CvCodeRegion *call = cv_enclosing_call(program, cv_region_at(program, state->pc));
    CvName name = bound_name(program, state->pc, operand);
    if (name || !call)
        return name;
    CV_EACH (ref, call->bindings) {
        CvWide within = cv_element_of_ref(state, ref, operand, element);
        if (within >= 0)
            return ref_name(ctx, state->image, ref, within);
    }
    return NULL;
}

const char *cv_operand_text(CvContext *ctx, const CvProgram *program, const CvInstr *instr,
                            CvOperand operand) {
    CvName name = bound_name(program, (uint32_t)(instr - program->code.items), operand);
    if (name)
        return name;
    CvText text = {.ctx = ctx};
    cv_spell_operand(&(CvSpeller){.out = &text, .program = program}, operand);
    return strstr(cv_line_text(ctx, instr->origin), cv_string(&text)) ? cv_string(&text) : NULL;
}
