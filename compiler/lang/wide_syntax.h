#ifndef CV_LANG_WIDE_SYNTAX_H
#define CV_LANG_WIDE_SYNTAX_H

#include "compiler/lang/check.h"
#include "compiler/lang/parse.h"

// NULL unless the token is a number of more than 64 bits, within the limit on its length.
CvTree *cv_scan_wide_number(CvScan *scan, CvSpan span);

// Checks the declared width, and sets `is_wide` if the text alone shows that it is past 64 bits.
CvExprId cv_check_width(CvChecker *checker, CvDecl *decl);

// The first wide literal among the operands, or NULL.
const CvTree *cv_wide_number_in(const CvTree *tree);

#endif
