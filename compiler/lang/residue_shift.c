// The shift that takes the borrowed registers mod P out of their last, partial runs, where `modmac`
// would do nothing. A register is in that run only if the bits above its lowest clog2(P) are all
// 1s. Adding the same number to those top bits of all n registers leaves one of them so for at most
// n numbers, and there are 2^bits(n) > n to choose from.
#include "compiler/lang/residue.h"
#include "vm/base/map.h"
#include "vm/ir/index.h"

// A loop over the registers of one declaration. A single register needs none.
typedef struct {
    CvOperand field, counter;
    CvLabel top, end;
} Sweep;

static Sweep begin_sweep(CvLowering *lowering, const CvDecl *decl) {
    CvBuilder *builder = lowering->builder;
    Sweep sweep = {.field = cv_binding(lowering, decl)->base};
    cv_at(lowering, decl->origin);
    if (!decl->is_array)
        return sweep;
    sweep.top = cv_new_label(builder, NULL);
    sweep.end = cv_new_label(builder, NULL);
    uint64_t length;
    if (!cv_known_number(builder, decl->shape.length, &length) || length == 0)
        CV_EMIT_JUMP(builder, CV_JEQ, sweep.end, cv_size_operand(decl->shape.length),
                     cv_constant(builder, 0));
    CvShape shape = cv_scalar(cv_fold(builder, CV_X_CLOG2, decl->shape.length, 0));
    sweep.counter = cv_allocate(lowering, "temporary", decl->origin, shape);
    sweep.field = cv_element(builder, sweep.field, cv_index_of(builder, sweep.counter));
    cv_place_label(builder, sweep.top);
    return sweep;
}

static void end_sweep(CvLowering *lowering, const CvDecl *decl, const Sweep *sweep) {
    if (!decl->is_array)
        return;
    CV_EMIT_JUMP(lowering->builder, CV_LOOP, sweep->top, sweep->counter,
                 cv_size_operand(decl->shape.length));
    cv_free_since(lowering, lowering->live.count - 1);
    cv_place_label(lowering->builder, sweep->end);
}

static CvExprId in_top_bits(CvBuilder *builder, const CvDecl *decl, CvExprId number) {
    return cv_fold(builder, CV_X_SHL, number, decl->width->size);
}

// `op` is CV_MAC or CV_MSUB.
static void shift_all(CvLowering *lowering, CvOpcode op, CvOperand amount) {
    CvBuilder *builder = lowering->builder;
    CV_EACH (decl, lowering->residues) {
        Sweep sweep = begin_sweep(lowering, *decl);
        CvExprId unit = in_top_bits(builder, *decl, cv_number(builder, 1));
        CV_EMIT(builder, op, sweep.field, amount, cv_size_operand(unit));
        end_sweep(lowering, *decl, &sweep);
    }
}

// Each shift is tried on the tape itself, so no register's top bits need a clean copy.
void cv_apply_shift(CvLowering *lowering) {
    CvBuilder *builder = lowering->builder;
    if (!lowering->residues.count)
        return;
    CvOrigin origin = lowering->residues.items[0]->origin;
    cv_at(lowering, origin);
    cv_begin_region(builder, (CvCodeRegion){.kind = CV_REGION_STATEMENT});
    CvOperand shift = cv_allocate(lowering, "mod_shift", origin, cv_scalar(lowering->shift.width));
    lowering->shift.operand = shift;
    CvLabel next = cv_new_label(builder, cv_intern(lowering->ctx, "next_shift"));
    CvLabel trial = cv_new_label(builder, cv_intern(lowering->ctx, "try_shift"));
    CvOperand one = cv_constant(builder, 1);
    cv_emit_jmp(builder, trial);
    cv_place_label(builder, next);
    CV_EMIT(builder, CV_ADD, shift, shift, one);
    shift_all(lowering, CV_MAC, one);
    cv_place_label(builder, trial);
    CvExprId ones = cv_all_ones(builder, lowering->shift.width);
    CV_EACH (decl, lowering->residues) {
        Sweep sweep = begin_sweep(lowering, *decl);
        CV_EMIT_JUMP(builder, CV_JGE, next, sweep.field,
                     cv_size_operand(in_top_bits(builder, *decl, ones)));
        end_sweep(lowering, *decl, &sweep);
    }
    cv_end_region(builder);
}

// Only another view can lie over such a register, through '@'.
static bool sees_shift(CvLowering *lowering, CvOperand value) {
    CV_EACH (decl, lowering->residues)
        if (cv_operand_reads(lowering, value, value.index, cv_binding(lowering, *decl)->base))
            return true;
    return false;
}

// All but the shift and the result is freed first, so that the counter adds nothing to the peak.
// The lines after the `halt` need those registers, and get them from `alloc`s that never run.
void cv_halt_unshifted(CvLowering *lowering, CvOperand value, bool code_follows) {
    CvBuilder *builder = lowering->builder;
    if (!lowering->residues.count) {
        CV_EMIT(builder, CV_HALT, value);
        return;
    }
    CvOrigin origin = builder->origin;
    if (sees_shift(lowering, value))
        value = cv_snapshot(lowering, &(CvTree){.origin = origin}, value);
    CV_VEC(CvOperand) spare = {0};
    CV_EACH (reg, lowering->live)
        if (!cv_same_operand(*reg, lowering->shift.operand) &&
            !cv_operand_reads(lowering, value, value.index, *reg))
            CV_PUSH(lowering->ctx, spare, *reg);
    if (spare.count)
        cv_emit(builder,
                (CvInstr){.op = CV_FREE, .operands = spare.items, .operand_count = spare.count});
    shift_all(lowering, CV_MSUB, lowering->shift.operand);
    builder->origin = origin;
    CV_EMIT(builder, CV_HALT, value);
    if (!code_follows)
        return;
    CV_EACH (operand, spare) {
        CvRegister reg = builder->program->registers.items[operand->id];
        cv_emit_alloc(builder, reg.name, reg.instance, reg.shape);
    }
}
