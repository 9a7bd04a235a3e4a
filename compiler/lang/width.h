// Reasoning about widths, which are size expressions. Numbers are folded and what is evident is
// left out, so that listings stay readable.
//
// Sizes are numbered as they are made, and the numbers reach the bytecode. C leaves the order of
// arguments open, so at most one argument of a call, or part of an initializer, may make a size.
#ifndef CV_LANG_WIDTH_H
#define CV_LANG_WIDTH_H

#include "vm/ir/builder.h"

// Whether the size is a number in the text, or a constant that is one.
bool cv_known_number(const CvBuilder *builder, CvExprId size, uint64_t *value);
bool cv_never_negative(const CvBuilder *builder, CvExprId size);

// Whether the size is made of numbers alone, and has a value.
bool cv_constant_size(const CvBuilder *builder, CvExprId size, CvWide *value);

// Writes the size as a base plus a number. The base is CV_NONE if the number is all of it.
CvExprId cv_split_size(const CvBuilder *builder, CvExprId size, CvWide *offset);

// The most that a width can be, whatever the sizes, up to 64.
unsigned cv_widest(const CvBuilder *builder, CvExprId width);

// False where it cannot be told from the text.
bool cv_no_wider(const CvBuilder *builder, CvExprId a, CvExprId b);

CvExprId cv_fold(CvBuilder *builder, CvExprOp op, CvExprId a, CvExprId b); // `b` may be unused
CvExprId cv_narrower(CvBuilder *builder, CvExprId a, CvExprId b);
CvExprId cv_wider(CvBuilder *builder, CvExprId a, CvExprId b);
CvExprId cv_width_sum(CvBuilder *builder, CvExprId a, CvExprId b); // at most 64

// `op` of a size that is taken mod 2^64, for CV_X_BITS or CV_X_CLOG2.
CvExprId cv_size_width(CvBuilder *builder, CvExprOp op, CvExprId size);
CvExprId cv_all_ones(CvBuilder *builder, CvExprId width);

#endif
