// Copying a program's code into a builder, which is what every pass does between its changes.
#ifndef CV_PASS_COPY_H
#define CV_PASS_COPY_H

#include "vm/ir/builder.h"

// Where a register of the old program is in the new one.
typedef struct {
    CvOperand operand; // while it is live
    uint32_t instance;
    uint32_t proc; // of the builder, where it was last declared
} CvCopiedRegister;

typedef struct {
    CvBuilder *builder;
    const CvProgram *from;
    const CvWide *sizes; // if given, every size is written as its number
    CvCopiedRegister *registers;
    CvLabel *labels;         // by instruction, for the copy of its procedure that is being made
    const uint32_t *symbols; // if set, the builder's id for each view
} CvCopier;

// The builder must have the symbols of `from`, under the same ids unless `symbols` is then set.
// Without `sizes`, its expressions too.
CvCopier cv_copier_new(CvBuilder *builder, const CvProgram *from, const CvWide *sizes);

CvExprId cv_copy_size(CvCopier *copier, CvExprId expr);
CvShape cv_copy_shape(CvCopier *copier, const CvShape *shape);
CvOperand cv_copy_operand(CvCopier *copier, CvOperand operand);

// From now on each of the procedure's registers is told apart from every other of its name.
void cv_make_locals_private(CvCopier *copier, const CvProc *proc);

CvOperand cv_copy_alloc(CvCopier *copier, uint32_t reg);
CvOperand cv_copy_alloc_as(CvCopier *copier, uint32_t reg, CvShape shape);
void cv_copy_allocs(CvCopier *copier, CvRegSet set);
void cv_copy_frees(CvCopier *copier, CvRegSet set);

// Starts a procedure with the same name and parameters.
void cv_copy_heading(CvCopier *copier, const CvProc *proc);

// Makes the labels for one copy of a procedure's code. Then for each instruction in turn,
// cv_copy_place puts its label and takes its origin, and cv_copy_instr or something else emits it.
void cv_copy_labels(CvCopier *copier, const CvProc *proc);
const CvInstr *cv_copy_place(CvCopier *copier, uint32_t pc);
void cv_copy_instr(CvCopier *copier, const CvInstr *instr);

void cv_copy_proc(CvCopier *copier, const CvProc *proc);

// A register that collides with no other, and its end.
CvOperand cv_temporary(CvBuilder *builder, const char *name, CvExprId width);
CvOperand cv_temporary_bits(CvBuilder *builder, const char *name, unsigned width);

// Declares a register of the builder again, as after a jump, where the text has freed it.
void cv_redeclare(CvBuilder *builder, CvOperand reg);

// Reads an operand to no effect, if it may fault, so that it faults where it would have.
bool cv_may_fault(CvOperand operand);
void cv_emit_touch(CvBuilder *builder, CvOperand operand);

#endif
