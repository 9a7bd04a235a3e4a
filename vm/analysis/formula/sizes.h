// A program's size expressions as formulas in the sizes that are left open.
#ifndef CV_FORMULA_SIZES_H
#define CV_FORMULA_SIZES_H

#include "vm/analysis/formula/spell.h"
#include "vm/load/sizes.h"

// The sizes that become numbers. The others stay as names, even those that have a default.
typedef struct {
    const CvGiven *params; // by symbol
    CvGiven tape_length, input_length;
} CvFixedSizes;

typedef struct {
    CvAlgebra *algebra; // it knows what the loader demands of the sizes
    const CvProgram *program;
    const CvFormula **of_expr;
    const CvFormula **depths; // by claim: the most open calls, if it is a `depth` that has a size
    const CvFormula *tape_length;
    CvDefinitions constants; // those that widths and lengths mention
    CvDefinitions defaults;  // of the parameters that are left open, and of C
} CvSizeFormulas;

CvSizeFormulas cv_size_formulas(CvContext *ctx, const CvProgram *program, CvFixedSizes fixed);

const CvFormula *cv_shape_bits(const CvSizeFormulas *sizes, const CvShape *shape);

#endif
