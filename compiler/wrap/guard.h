// A step backwards meets states that no run reaches, in which an instruction may fault. These
// emit a jump to `bad` that is taken exactly when it would, on an input of any length.
#ifndef CV_WRAP_GUARD_H
#define CV_WRAP_GUARD_H

#include "compiler/pass/copy.h"
#include "vm/load/image.h"

// The copier's program is the image's, and so are the operands.
void cv_guard_operand(CvCopier *copier, const CvImage *image, CvOperand operand, CvLabel bad);

// The operands from number `first` on, and the divisor.
void cv_guard_operands(CvCopier *copier, const CvImage *image, const CvInstr *instr, uint32_t first,
                       CvLabel bad);

#endif
