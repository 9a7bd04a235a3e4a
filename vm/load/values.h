// A view or a register as the values that its source declares. Each is one field, unless the view
// is wide (see vm/ir/wide.h).
#ifndef CV_LOAD_VALUES_H
#define CV_LOAD_VALUES_H

#include "vm/base/natural.h"
#include "vm/ir/shape.h"
#include "vm/load/image.h"

typedef struct {
    uint64_t count, width;
    uint64_t fields; // in each, at least 1
    uint64_t stride; // the bits from one to the next: the width, and any spare bits
} CvValueLayout;

CvValueLayout cv_value_layout(const CvImage *image, CvOperand operand);

// The two registers of a wide variable; see cv_holds_full_words.
typedef struct {
    uint32_t full, top;
    uint64_t full_words, width; // of each value
} CvWideVariable;

// False unless the operand is one of them.
bool cv_find_wide_variable(const CvImage *image, CvOperand operand, CvWideVariable *variable);

// "R[2]" or "R[1][0]", for the value with this number, counting row by row.
const char *cv_value_name(CvContext *ctx, const CvImage *image, CvOperand array, CvWide value);

// The number of the value that an element is, or is a word of. Below the array it is negative.
CvWide cv_value_holding(const CvImage *image, CvOperand array, CvWide element);

#endif
