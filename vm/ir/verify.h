// The one judge of whether a program obeys the machine's rules. It trusts nothing.
#ifndef CV_IR_VERIFY_H
#define CV_IR_VERIFY_H

#include "vm/ir/program.h"

// Reports every broken rule, and fills in all that program.h says the verifier works out.
bool cv_verify(CvContext *ctx, CvProgram *program);

// Why the operand cannot play this role, or NULL. Front ends ask early, to point at the operand.
const char *cv_operand_problem(CvContext *ctx, const CvProgram *program, CvRole role,
                               CvOperand operand);

// Whether every id in the operand names something.
bool cv_is_operand(const CvProgram *program, CvOperand operand);

// What is wrong with these parts of a verified program, or NULL. The builds of the claims must have
// been verified too.
const char *cv_claims_problem(CvContext *ctx, const CvProgram *program);
const char *cv_structure_problem(CvContext *ctx, const CvProgram *program);

// The first and last stages of cv_verify.
const char *cv_malformation(CvContext *ctx, const CvProgram *program);
void cv_check_liveness(CvContext *ctx, CvProgram *program);

#endif
