#include "compiler/wrap/edges.h"

#include "compiler/pass/block.h"
#include "compiler/pass/simplify.h"
#include "vm/analysis/operand.h"
#include "vm/ir/index.h"

CvWayBack cv_way_back(const CvImage *image, const CvInstr *instr, CvOpcode *inverse) {
    const CvOperand *operands = instr->operands;
    CvOpcode op = instr->op;
    unsigned dependent = 0;
    for (uint32_t i = 1; i < instr->operand_count; i++)
        dependent += cv_depends_on(image, operands[i], operands[0]);
    *inverse = cv_opcodes[op].inverse;
    bool updates = cv_role(instr, 0) == CV_UPDATED, has_inverse = *inverse != CV_ONE_WAY;
    if (op == CV_SWAP || (!dependent && updates && has_inverse))
        return CV_INVERTIBLE;
    if (!dependent && !updates)
        return CV_ERASING;
    if (dependent > 1 || updates || !has_inverse)
        return CV_SEARCHED;
    if (cv_same_operand(operands[0], operands[1]))
        return CV_INVERTIBLE;
    *inverse = op; // d = a - d and d = a xor d undo themselves; lowering turns d = a + d round
    return op != CV_ADD && cv_same_operand(operands[0], operands[2]) ? CV_INVERTIBLE : CV_SEARCHED;
}

typedef struct {
    CvBuilder *builder;
    const CvImage *image;
    CvCopier copier;
} Lowering;

static CvOperand number(Lowering *lowering, uint64_t value) {
    return cv_constant(lowering->builder, value);
}

static void drop_scalar(Lowering *lowering, CvOperand reg) {
    CV_EMIT(lowering->builder, CV_MOV, reg, number(lowering, 0));
    CV_EMIT(lowering->builder, CV_FREE, reg);
}

static void zero_element(Lowering *lowering, CvOperand array, CvOperand index) {
    CvBuilder *builder = lowering->builder;
    CvOperand element = cv_element(builder, array, cv_index_of(builder, index));
    CV_EMIT(builder, CV_MOV, element, number(lowering, 0));
}

static void zero_by_counting(Lowering *lowering, CvOperand array, uint64_t length) {
    CvBuilder *builder = lowering->builder;
    CvOperand i = cv_temporary_bits(builder, "element", cv_clog2(length));
    CvLabel next = cv_new_label(builder, NULL), done = cv_new_label(builder, NULL);
    cv_place_label(builder, next);
    zero_element(lowering, array, i);
    CV_EMIT_JUMP(builder, CV_JGE, done, i, number(lowering, length - 1));
    CV_EMIT(builder, CV_ADD, i, i, number(lowering, 1));
    cv_emit_jmp(builder, next);
    cv_place_label(builder, done);
    CV_EMIT(builder, CV_XOR, i, i, number(lowering, length - 1));
    CV_EMIT(builder, CV_FREE, i);
}

static void drop(Lowering *lowering, uint32_t id) {
    CvBuilder *builder = lowering->builder;
    CvOperand reg = lowering->copier.registers[id].operand;
    uint64_t length = lowering->image->registers[id].length;
    if (cv_register_bits(lowering->image, id) == 0)
        length = 0;
    if (lowering->image->program->registers.items[id].shape.length == CV_NONE) {
        drop_scalar(lowering, reg);
        return;
    }
    if (length > CV_LONGEST_UNROLLED)
        zero_by_counting(lowering, reg, length);
    for (uint64_t i = 0; length <= CV_LONGEST_UNROLLED && i < length; i++)
        zero_element(lowering, reg, number(lowering, i));
    CV_EMIT(builder, CV_FREE, reg);
}

// An unconditional jump to the target of `jump`, after which the text has the same live set.
static void go(Lowering *lowering, const CvInstr *jump) {
    const CvProgram *program = lowering->image->program;
    CvRegSet kept = program->code.items[jump->target].live;
    for (uint32_t reg = cv_set_missing(&program->sets, jump->live, kept); reg != CV_NONE;
         reg = cv_set_next_missing(&program->sets, jump->live, kept, reg + 1))
        drop(lowering, reg);
    cv_emit_jmp(lowering->builder, lowering->copier.labels[jump->target]);
    cv_change_live_set(&lowering->copier, kept, jump->live);
}

static void lower_branch(Lowering *lowering, const CvInstr *jump, const CvOperand *operands) {
    CvBuilder *builder = lowering->builder;
    CvLabel taken = cv_new_label(builder, NULL), passed = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, jump->op, taken, operands[0], operands[1]);
    cv_emit_jmp(builder, passed);
    cv_place_label(builder, taken);
    go(lowering, jump);
    cv_place_label(builder, passed);
}

// There is no test for i + 1 < n, so i is raised first, and then compared.
static void raise_and_compare(Lowering *lowering, CvOperand i, CvOperand n, uint64_t most,
                              CvLabel again, CvLabel narrow) {
    CvBuilder *builder = lowering->builder;
    CvLabel last = cv_new_label(builder, NULL), full = cv_new_label(builder, NULL);
    CV_EMIT_JUMP(builder, CV_JGE, last, i, n);
    CV_EMIT_JUMP(builder, CV_JEQ, full, i, number(lowering, most));
    CV_EMIT(builder, CV_ADD, i, i, number(lowering, 1));
    CV_EMIT_JUMP(builder, CV_JLT, again, i, n);
    cv_emit_jmp(builder, last);
    cv_place_label(builder, full);
    CV_EMIT_JUMP(builder, CV_JGT, narrow, n, number(lowering, most + 1));
    cv_place_label(builder, last);
}

static void lower_loop(Lowering *lowering, const CvInstr *loop, const CvOperand *operands) {
    CvBuilder *builder = lowering->builder;
    const CvImage *image = lowering->image;
    CvOperand i = operands[0], n = operands[1];
    uint64_t most = cv_mask(cv_operand_width(image, loop->operands[0]));
    CvLabel again = cv_new_label(builder, NULL), narrow = cv_new_label(builder, NULL);
    CvLabel last = cv_new_label(builder, NULL);
    bool copied = cv_depends_on(image, loop->operands[1], loop->operands[0]);
    if (copied) {
        n = cv_temporary_bits(builder, "rounds", cv_operand_width(image, loop->operands[1]));
        CV_EMIT(builder, CV_XOR, n, n, operands[1]);
    }
    if (n.kind == CV_SIZE) {
        uint64_t final = cv_max(cv_size_value(image, n.id), 1) - 1;
        CV_EMIT_JUMP(builder, CV_JGE, last, i, number(lowering, final));
        if (final > most)
            CV_EMIT_JUMP(builder, CV_JEQ, narrow, i, number(lowering, most));
        CV_EMIT(builder, CV_ADD, i, i, number(lowering, 1));
    } else {
        raise_and_compare(lowering, i, n, most, again, narrow);
        cv_emit_jmp(builder, last);
    }
    cv_place_label(builder, again);
    if (copied)
        drop_scalar(lowering, n);
    go(lowering, loop);
    cv_begin_block(builder, narrow, copied ? CV_CARRIED(n) : (CvCarried){0});
    cv_emit_fail(builder, "the counter of this loop is too narrow");
    cv_place_label(builder, last);
    if (copied)
        drop_scalar(lowering, n);
    CV_EMIT(builder, CV_MOV, i, number(lowering, 0));
}

static CvOperand substitute(void *data, CvOperand operand) {
    const CvOperand *pair = data;
    return cv_same_operand(operand, pair[0]) ? pair[1] : operand;
}

// A swap is not its own inverse if it moves one of its operands, or if they overlap in part.
static void lower_swap(Lowering *lowering, const CvInstr *swap, const CvOperand *operands) {
    CvBuilder *builder = lowering->builder;
    const CvImage *image = lowering->image;
    const CvOperand *old = swap->operands;
    const CvExtent *a = cv_extent(image, old[0]), *b = cv_extent(image, old[1]);
    bool first_moves = cv_index_depends_on(image, old[0], old[1]);
    bool second_moves = cv_index_depends_on(image, old[1], old[0]);
    bool one_moves = first_moves || second_moves;
    bool in_part = a->width && cv_may_overlap(image, old[0], old[1]) &&
                   a->place % a->width != b->place % a->width;
    if (!one_moves && !in_part) {
        CV_EMIT(builder, CV_SWAP, operands[0], operands[1]);
        return;
    }
    // If one operand is in the other's index, it goes first, and its copy takes its place there.
    CvOperand first = operands[0], second = operands[1];
    if (first_moves && !second_moves) {
        first = operands[1];
        second = operands[0];
    }
    CvOperand copy = cv_temporary_bits(builder, "swapped", a->width);
    CV_EMIT(builder, CV_XOR, copy, copy, first);
    if (one_moves) {
        CV_EMIT(builder, CV_SWAP, first,
                cv_map_operand(builder->ctx, second, substitute, (CvOperand[]){first, copy}));
    } else {
        CV_EMIT(builder, CV_MOV, first, second);
        CV_EMIT(builder, CV_MOV, second, copy);
    }
    drop_scalar(lowering, copy);
}

static void lower(Lowering *lowering, const CvInstr *instr) {
    CvOperand operands[3] = {0};
    if (instr->op == CV_FREE) {
        for (uint32_t i = 0; i < instr->operand_count; i++)
            drop(lowering, instr->operands[i].id);
        return;
    }
    for (uint32_t i = 0; instr->op != CV_ALLOC && i < cv_min(instr->operand_count, 3); i++)
        operands[i] = cv_copy_operand(&lowering->copier, instr->operands[i]);
    if (instr->op == CV_JMP)
        go(lowering, instr);
    else if (instr->op == CV_LOOP)
        lower_loop(lowering, instr, operands);
    else if (cv_class_of(instr->op) == CV_CLASS_BRANCH)
        lower_branch(lowering, instr, operands);
    else if (instr->op == CV_SWAP)
        lower_swap(lowering, instr, operands);
    else if (instr->op == CV_ADD && cv_same_operand(instr->operands[0], instr->operands[2]))
        CV_EMIT(lowering->builder, CV_ADD, operands[0], operands[2], operands[1]);
    else
        cv_copy_instr(&lowering->copier, instr);
}

static void emit_main(void *state) {
    Lowering *lowering = state;
    CvBuilder *builder = lowering->builder;
    const CvProgram *program = lowering->image->program;
    const CvProc *main_proc = &program->procs.items[program->main];
    cv_copy_heading(&lowering->copier, main_proc);
    cv_copy_labels(&lowering->copier, main_proc);
    for (uint32_t pc = 0; pc < program->code.count; pc++)
        lower(lowering, cv_copy_place(&lowering->copier, pc));
    cv_end_blocks(builder);
}

const CvImage *cv_lower_to_edges(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    CvBuilder *builder = cv_builder_like(ctx, program);
    Lowering lowering = {builder, image, cv_copier_new(builder, program, NULL)};
    return cv_reload(ctx, cv_build(builder, emit_main, &lowering), image->input_length);
}
