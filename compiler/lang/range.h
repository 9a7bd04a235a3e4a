// Ranges of values, which make the compiler's own registers narrower.
//
// Code is chosen by cv_width_of, which knows only the declarations. Ranges change no instruction:
// when all the code is made, they trim the registers that it uses. So knowing more never costs a
// bit, as it would if a temporary became too narrow to work out one of its operands in.
#ifndef CV_LANG_RANGE_H
#define CV_LANG_RANGE_H

#include "compiler/lang/lower.h"
#include "compiler/lang/sum.h"

// Three bounds on a value, which all hold.
typedef struct {
    CvRange numbers;
    CvExprId width;
    CvExprId below; // a size that is greater, or CV_NONE
} CvValueRange;

typedef struct {
    CvValueRange range;
    CvSum sum;  // equal to the value mod 2^64
    bool exact; // and equal outright
} CvValueEstimate;

// A sum that is not negative where code is being emitted.
typedef struct CvFact {
    CvSum sum;
    const CvFrame *frame; // whose names it uses; NULL once it may no longer hold
    CvAccesses reads;
} CvFact;

typedef struct CvTrim {
    CvExprId width;            // CV_NONE to leave the register as it is
    const CvValueRange *holds; // whenever the program's text reads it, or NULL
} CvTrim;

// range.c
CvValueEstimate cv_estimate_value(CvLowering *lowering, const CvTree *tree); // always exact
CvValueRange cv_range_of(CvLowering *lowering, const CvTree *tree);
CvValueRange cv_range_of_width(CvLowering *lowering, CvExprId width);
void cv_restrict_range(CvLowering *lowering, CvValueRange *range, CvRange numbers);

// The sum that a size equals, or a greater one if a part of the size is negative.
CvSum cv_sum_of_size(CvLowering *lowering, CvExprId size);

// A difference without whose wrapping the tree would need less than 64 bits, or NULL.
const CvTree *cv_costly_difference(CvLowering *lowering, const CvTree *tree);

// facts.c. A fact lasts until `facts.count` is set back, or until it is forgotten.
void cv_learn(CvLowering *lowering, const CvTree *condition, bool truth);
void cv_learn_counter(CvLowering *lowering, const CvStmt *loop);
void cv_learn_order(CvLowering *lowering, const CvSum *less, const CvSum *more, unsigned gap,
                    CvAccesses reads);                               // less + gap <= more
void cv_learn_from_exit(CvLowering *lowering, const CvStmt *branch); // after an `if`
void cv_forget_changed(CvLowering *lowering, const CvStmt *statement);
void cv_forget_before(CvLowering *lowering, const CvStmt *statement);
void cv_forget_after(CvLowering *lowering, const CvStmt *statement);
CvRange cv_range_by_facts(CvLowering *lowering, const CvSum *sum);

// trim.c. A trimmed register computes mod 2^(its final width), so it must be given room for any
// value of which more than the low bits are read.
void cv_trim(CvLowering *lowering, CvField field, const CvTree *value);
void cv_trim_constant(CvLowering *lowering, CvField field, const CvTree *value); // set only once
void cv_trim_copy(CvLowering *lowering, CvOperand copy, CvOperand original);
void cv_trim_counter(CvLowering *lowering, CvField counter, const CvTree *from, const CvTree *to);
void cv_trim_index(CvLowering *lowering, CvOperand sum, const CvIndex *a, const CvIndex *b);
void cv_trim_flat_index(CvLowering *lowering, CvOperand sum, const CvPlace *array,
                        const CvTree *element, uint32_t count); // of its first `count` indices
void cv_make_room(CvLowering *lowering, CvOperand reg, CvExprId width);
void cv_make_room_for(CvLowering *lowering, CvOperand reg, const CvTree *value);
const CvValueRange *cv_range_held(CvLowering *lowering, CvOperand operand); // or NULL
void cv_apply_trims(CvLowering *lowering);

#endif
