// Operands under the names that the source gives them where they are used.
#ifndef CV_RUN_NAMES_H
#define CV_RUN_NAMES_H

#include "vm/ir/structure.h"
#include "vm/run/state.h"

// The innermost procedure or inlined call round a region, itself included. NULL stays NULL.
const CvCodeRegion *cv_enclosing_call(const CvProgram *program, const CvCodeRegion *region);

// The whole procedure of the machine round an instruction. NULL if there is no table.
const CvCodeRegion *cv_procedure_at(const CvProgram *program, uint32_t pc);

// That procedure's name for a register that is its parameter, or NULL. It need not be the
// register's name, since the procedures of a recursion may have one register between them.
CvName cv_parameter_name(const CvProgram *program, uint32_t pc, CvOperand operand);

// Which element of a ref this element of the operand is, at the state's next step; or -1.
CvWide cv_element_of_ref(const CvState *state, const CvBinding *ref, CvOperand operand,
                         CvWide element);

// "Z[1][0]", by the ref or parameter that stands for it at the state's next step. NULL if none
// does.
const char *cv_local_name(CvContext *ctx, const CvState *state, CvOperand operand, CvWide element);

// "a[i]", or the ref that stands for it. NULL if the source would not spell it so.
const char *cv_operand_text(CvContext *ctx, const CvProgram *program, const CvInstr *instr,
                            CvOperand operand);

#endif
