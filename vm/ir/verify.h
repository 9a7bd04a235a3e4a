// The one judge of whether a program obeys the machine's rules. It trusts nothing.
#ifndef CV_IR_VERIFY_H
#define CV_IR_VERIFY_H

#include "vm/ir/program.h"

// Reports every broken rule, and fills in all that program.h says the verifier works out.
bool cv_verify(CvContext *ctx, CvProgram *program);

// Why the operand cannot play this role, or NULL. Front ends ask early, to point at the operand.
const char *cv_operand_problem(CvContext *ctx, const CvProgram *program, CvRole role,
                               CvOperand operand);

// The first and last stages of cv_verify.
const char *cv_malformation(CvContext *ctx, const CvProgram *program);
void cv_check_liveness(CvContext *ctx, CvProgram *program);

#endif
