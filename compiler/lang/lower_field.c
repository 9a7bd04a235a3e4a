// The inverse of x = gfmul(x, k, p), and the conditions on which there is one.
#include "compiler/lang/lower.h"
#include "vm/base/gf2.h"

// What the numbers in the text show is a compile error, and what only the sizes show a load error.
static void need_field(CvLowering *lowering, CvOperand k, CvOperand p, CvExprId width) {
    static const char *const degree =
        "this cannot be undone: the degree of the polynomial is not the width of the destination";
    CvBuilder *builder = lowering->builder;
    uint64_t factor, modulus, bits;
    bool known = p.kind == CV_SIZE && cv_known_number(builder, p.id, &modulus);
    const char *problem = NULL;
    if (known && !cv_is_irreducible(modulus))
        problem = "this cannot be undone: the polynomial is not irreducible";
    else if (known && cv_known_number(builder, width, &bits) && cv_bit_length(modulus) != bits + 1)
        problem = degree;
    else if (k.kind == CV_SIZE && cv_known_number(builder, k.id, &factor) &&
             (known ? cv_gfmul(factor, 1, modulus) : factor) == 0)
        problem = "this cannot be undone: it multiplies by 0";
    if (problem) {
        cv_error(lowering->ctx, builder->origin, "%s", problem);
        cv_give_up(lowering->builder);
    } else if (p.kind == CV_SIZE && !(known && cv_known_number(builder, width, &bits))) {
        CvExprId one = cv_number(builder, 1), top = cv_fold(builder, CV_X_SHR, p.id, width);
        cv_require(builder, cv_fold(builder, CV_X_EQ, top, one), degree);
    }
}

void cv_lower_field_division(CvLowering *lowering, const CvStmt *statement) {
    CvOperand parts[2];
    cv_values(lowering, (const CvTree *[]){statement->value, statement->modulus}, 2, CV_NONE,
              parts);
    CvField d = cv_locate_field(lowering, statement->target);
    need_field(lowering, parts[0], parts[1], d.width);
    CV_USE_FUNCTION(lowering, "divide_in_field", d.operand, parts[0], parts[1],
                    cv_size_operand(d.width));
}
