// Size expressions and operands in assembly syntax, for listings and messages.
#ifndef CV_IR_SPELL_H
#define CV_IR_SPELL_H

#include "vm/ir/program.h"

typedef struct {
    CvText *out;
    const CvProgram *program;
    const CvName *expr_names;     // if given, expressions to write by a name
    const CvName *register_names; // if given, in place of the program's
    size_t stop_at;               // if not 0, the length of text past which "..." stands for more
} CvSpeller;

void cv_spell_expr(const CvSpeller *speller, CvExprId expr);
void cv_spell_definition(const CvSpeller *speller, CvExprId id); // even if it has a name
void cv_spell_operand(const CvSpeller *speller, CvOperand operand);

// For messages, so cut short if long.
const char *cv_expr_text(CvContext *ctx, const CvProgram *program, CvExprId expr);

#endif
