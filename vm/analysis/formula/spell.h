// Formulas as a person writes them: with common factors taken out, and with constants by name.
#ifndef CV_FORMULA_SPELL_H
#define CV_FORMULA_SPELL_H

#include "vm/analysis/formula/formula.h"
#include "vm/base/text.h"

typedef struct {
    CvName name;
    const CvFormula *value;
} CvDefinition;

typedef CV_VEC(CvDefinition) CvDefinitions;

typedef struct {
    CvAlgebra *algebra;
    bool latex;              // otherwise as a size expression
    CvDefinitions constants; // to write by name; a later one is preferred
    CvMap written;           // the names so far
} CvFormulaSpeller;

const char *cv_formula_text(CvFormulaSpeller *speller, const CvFormula *formula); // NULL for NULL
bool cv_has_written(const CvFormulaSpeller *speller, CvName name);

// The letters, digits and underscores of a name, for LaTeX.
const char *cv_latex_word(CvContext *ctx, const char *name);

#endif
