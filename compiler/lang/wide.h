// Wide integers and single bits, as the rest of lowering sees them.
#ifndef CV_LANG_WIDE_H
#define CV_LANG_WIDE_H

#include "compiler/lang/lower.h"

// wide_place.c. The registers of a wide variable, or of an array of them: two are added to `live`.
CvPlace cv_allocate_wide(CvLowering *lowering, const char *name, CvOrigin origin, CvExprId width,
                         uint32_t rank, const CvExprId *dimensions);
CvTree *cv_wide_tree(CvLowering *lowering, const CvTree *like, CvPlace place); // of one integer
_Noreturn void cv_refuse(CvLowering *lowering, const CvTree *tree, const char *message);

// wide_width.c
bool cv_is_wide(CvLowering *lowering, const CvTree *tree); // false for a test, which gives a bit
CvExprId cv_ring_of(CvLowering *lowering, const CvTree *tree); // the width of its widest operand
CvExprId cv_low_word_width(CvLowering *lowering,
                           const CvTree *tree); // the most that it can need, up to 64
void cv_need_one_word(CvLowering *lowering, const CvTree *tree); // an error if it may not fit

// lower_wide.c. Those that give a bool are false, and emit nothing, if no wide integer or single
// bit is concerned.
bool cv_lower_wide_statement(CvLowering *lowering, const CvStmt *statement);
bool cv_jump_if_wide(CvLowering *lowering, const CvTree *tree, bool truth, CvLabel target);
bool cv_compares_wide(CvLowering *lowering, const CvTree *tree);
void cv_update_wide(CvLowering *lowering, CvPlace x, CvExprOp op, const CvTree *value);
void cv_store_cut_wide(CvLowering *lowering, CvField d, const CvTree *wide);
CvOperand cv_cut_wide(CvLowering *lowering, const CvTree *wide, CvExprId low_bits); // as cv_value

// lower_bit.c, for `x[k]`.
bool cv_is_bit(CvLowering *lowering, const CvTree *tree);
const CvTree *cv_bit_as_test(CvLowering *lowering, const CvTree *tree); // any other tree as it is
void cv_jump_if_bit(CvLowering *lowering, const CvTree *bit, bool truth, CvLabel target);
void cv_lower_bit_statement(CvLowering *lowering, const CvStmt *statement);

#endif
