// Multiplying an index out into a size plus terms.
#ifndef CV_IR_INDEX_H
#define CV_IR_INDEX_H

#include "vm/ir/builder.h"

CvIndex cv_index_of(CvBuilder *builder, CvOperand operand);
CvIndex cv_index_scale(CvBuilder *builder, CvIndex index, CvExprId factor);
CvIndex cv_index_negate(CvBuilder *builder, CvIndex index);

// `op` is CV_X_ADD or CV_X_SUB. False, with `sum` spoilt, if it would have too many terms.
bool cv_index_add(CvBuilder *builder, CvIndex *sum, CvExprOp op, const CvIndex *other);

// array[index].
CvOperand cv_element(CvBuilder *builder, CvOperand array, CvIndex index);

#endif
