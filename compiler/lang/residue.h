// Registers mod P. A clean one holds its value. A borrowed one holds any number, which stands for
// its remainder; the quotient names its run of P numbers, and no operation changes that.
#ifndef CV_LANG_RESIDUE_H
#define CV_LANG_RESIDUE_H

#include "compiler/lang/lower.h"

static inline bool cv_is_borrowed_residue(const CvPlace *place) {
    return place->modulus && place->base.kind == CV_VIEW;
}

// residue_read.c. Each gives the same code with `R % P` for every read of a borrowed register, so
// that the rest of lowering sees plain integers. That depends on what the refs in hand stand for.
const CvTree *cv_reduce_reads(CvLowering *lowering, const CvTree *tree);
const CvTree *cv_reduce_indices(CvLowering *lowering, const CvTree *place);
const CvStmt *cv_reduce_statement(CvLowering *lowering, const CvStmt *statement); // not its blocks

// The same for a value that matters only mod `modulus`, which may need no reducing.
const CvTree *cv_reduce_factor(CvLowering *lowering, const CvTree *tree, const CvTree *modulus);

// The value of one field of this place, in a new temporary if it must be reduced.
CvOperand cv_reduce_field(CvLowering *lowering, const CvPlace *place, CvOperand field);

// Whether the text shows that the two are the same size.
bool cv_same_modulus(const CvLowering *lowering, const CvTree *a, const CvTree *b);

// residue_write.c. False, with nothing done, unless the statement writes a register mod P.
bool cv_lower_residue_write(CvLowering *lowering, const CvStmt *statement);

// Does an assignment to `d` in place of its own target. `d` is clean.
void cv_assign_residue(CvLowering *lowering, CvField d, const CvTree *modulus,
                       const CvStmt *statement);
void cv_add_residue(CvLowering *lowering, CvOperand d, const CvTree *modulus, const CvTree *value);

// residue_shift.c
void cv_apply_shift(CvLowering *lowering); // at the start of main
void cv_halt_unshifted(CvLowering *lowering, CvOperand value, bool code_follows); // on each way out

#endif
