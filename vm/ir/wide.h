// Views of values that may be wider than a field. To the machine such a view is an ordinary array
// of words, even if it holds one value. Only data files, reports and listings know better.
//
// A value of L bits is max(1, ceil(L / 64)) words of min(L, 64) bits, the lowest first, and the
// values follow each other row by row. So word k of value i is element i * words + k. Past 64 bits,
// the top word may have spare bits, which are no part of the value.
#ifndef CV_IR_WIDE_H
#define CV_IR_WIDE_H

#include "vm/ir/builder.h"

// How many words a value takes, and how wide they are. Both are numbers if `value_width` is one.
CvExprId cv_wide_words(CvBuilder *builder, CvExprId value_width);
CvExprId cv_wide_word_width(CvBuilder *builder, CvExprId value_width);

// The shape to give cv_define. The dimensions, which it copies, are those of the source: none for
// one value, and one for `R[V]`.
CvShape cv_wide_shape(CvBuilder *builder, CvExprId value_width, uint32_t rank,
                      const CvExprId *dimensions);

#endif
