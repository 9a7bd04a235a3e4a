#include "compiler/pass/block.h"

#include <assert.h>

void cv_jump_with(CvBuilder *builder, CvLabel target, CvCarried carried) {
    assert(carried.count > 0);
    cv_emit_jmp(builder, target);
    cv_emit(builder,
            (CvInstr){.op = CV_FREE, .operands = carried.items, .operand_count = carried.count});
}

void cv_begin_block(CvBuilder *builder, CvLabel label, CvCarried carried) {
    CV_EACH (reg, carried)
        cv_redeclare(builder, *reg);
    cv_place_label(builder, label);
}

void cv_change_live_set(CvCopier *copier, CvRegSet from, CvRegSet to) {
    const CvRegSets *sets = &copier->from->sets;
    for (uint32_t reg = cv_set_missing(sets, from, to); reg != CV_NONE;
         reg = cv_set_next_missing(sets, from, to, reg + 1))
        CV_EMIT(copier->builder, CV_FREE, copier->registers[reg].operand);
    for (uint32_t reg = cv_set_missing(sets, to, from); reg != CV_NONE;
         reg = cv_set_next_missing(sets, to, from, reg + 1))
        cv_copy_alloc(copier, reg);
}

void cv_end_blocks(CvBuilder *builder) {
    cv_emit_fail(builder, "unreachable");
    cv_end_proc(builder);
}
