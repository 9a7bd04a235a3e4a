#include "compiler/lang/width.h"

enum { MOST_LOOKED_AT = 200 };

static const CvExpr *unfolded(const CvBuilder *builder, CvExprId size) {
    const CvProgram *program = builder->program;
    const CvExpr *expr = &program->exprs.items[size];
    for (int i = 0; i < MOST_LOOKED_AT && expr->op == CV_X_SYMBOL &&
                    program->symbols.items[expr->value].kind == CV_CONST;
         i++)
        expr = &program->exprs.items[program->symbols.items[expr->value].value];
    return expr;
}

bool cv_known_number(const CvBuilder *builder, CvExprId size, uint64_t *value) {
    const CvExpr *expr = unfolded(builder, size);
    *value = expr->value;
    return expr->op == CV_X_NUMBER;
}

static bool never_negative(const CvBuilder *builder, CvExprId size, int *budget) {
    const CvExpr *expr = unfolded(builder, size);
    if (--*budget < 0)
        return false;
    switch (expr->op) {
    case CV_X_SYMBOL:
    case CV_X_NEG:
    case CV_X_INVERT:
    case CV_X_SUB:
    case CV_X_CHOOSE: return false;
    case CV_X_MAX:
    case CV_X_AND:
        return never_negative(builder, expr->parts[0], budget) ||
               never_negative(builder, expr->parts[1], budget);
    case CV_X_MOD:
    case CV_X_SHL:
    case CV_X_SHR:
    case CV_X_POW: return never_negative(builder, expr->parts[0], budget);
    case CV_X_MUL:
    case CV_X_DIV:
    case CV_X_ADD:
    case CV_X_XOR:
    case CV_X_OR:
    case CV_X_MIN:
        return never_negative(builder, expr->parts[0], budget) &&
               never_negative(builder, expr->parts[1], budget);
    default: return true;
    }
}

bool cv_never_negative(const CvBuilder *builder, CvExprId size) {
    return never_negative(builder, size, &(int){MOST_LOOKED_AT});
}

static bool no_wider(const CvBuilder *builder, CvExprId a, CvExprId b, int *budget) {
    const CvExpr *x = unfolded(builder, a), *y = unfolded(builder, b);
    if (x == y || (x->op == CV_X_NUMBER && x->value == 0))
        return true;
    if (x->op == CV_X_NUMBER && y->op == CV_X_NUMBER)
        return x->value <= y->value;
    if (--*budget < 0)
        return false;
    if (x->op == CV_X_CLOG2 && y->op == CV_X_BITS)
        return unfolded(builder, x->parts[0]) == unfolded(builder, y->parts[0]);
    if (x->op == CV_X_BITS && no_wider(builder, x->parts[0], b, budget))
        return true;
    if (x->op == CV_X_MAX)
        return no_wider(builder, x->parts[0], b, budget) &&
               no_wider(builder, x->parts[1], b, budget);
    if (y->op == CV_X_MIN)
        return no_wider(builder, a, y->parts[0], budget) &&
               no_wider(builder, a, y->parts[1], budget);
    for (int i = 0; i < 2; i++) {
        bool grows = y->op == CV_X_MAX ||
                     (y->op == CV_X_ADD && never_negative(builder, y->parts[!i], budget));
        if ((x->op == CV_X_MIN && no_wider(builder, x->parts[i], b, budget)) ||
            (grows && no_wider(builder, a, y->parts[i], budget)))
            return true;
    }
    return false;
}

bool cv_no_wider(const CvBuilder *builder, CvExprId a, CvExprId b) {
    uint64_t bits;
    return (cv_known_number(builder, b, &bits) && bits == 64) ||
           no_wider(builder, a, b, &(int){MOST_LOOKED_AT});
}

CvExprId cv_fold(CvBuilder *builder, CvExprOp op, CvExprId a, CvExprId b) {
    uint64_t x, y = 0;
    CvWide value;
    bool unary = cv_expr_ops[op].arity == 1;
    if (cv_known_number(builder, a, &x) && (unary || cv_known_number(builder, b, &y)) &&
        !cv_apply(op, x, y, &value))
        return cv_number(builder, value);
    return cv_shallow(builder, "WIDTH", cv_expr(builder, op, (CvExprId[]){a, b}));
}

CvExprId cv_narrower(CvBuilder *builder, CvExprId a, CvExprId b) {
    if (cv_no_wider(builder, a, b))
        return a;
    return cv_no_wider(builder, b, a) ? b : cv_fold(builder, CV_X_MIN, a, b);
}

CvExprId cv_wider(CvBuilder *builder, CvExprId a, CvExprId b) {
    if (cv_no_wider(builder, a, b))
        return b;
    return cv_no_wider(builder, b, a) ? a : cv_fold(builder, CV_X_MAX, a, b);
}

CvExprId cv_width_sum(CvBuilder *builder, CvExprId a, CvExprId b) {
    CvExprId word = cv_number(builder, 64);
    if (a == word || b == word)
        return word;
    return cv_fold(builder, CV_X_MIN, cv_fold(builder, CV_X_ADD, a, b), word);
}

CvExprId cv_size_width(CvBuilder *builder, CvExprOp op, CvExprId size) {
    CvExprId width = cv_fold(builder, op, size, 0);
    if (cv_never_negative(builder, size))
        return width;
    CvExprId negative = cv_fold(builder, CV_X_LT, size, cv_number(builder, 0));
    return cv_expr(builder, CV_X_CHOOSE, (CvExprId[]){negative, cv_number(builder, 64), width});
}

CvExprId cv_all_ones(CvBuilder *builder, CvExprId width) {
    CvExprId spare = cv_fold(builder, CV_X_SUB, cv_number(builder, 64), width);
    return cv_fold(builder, CV_X_SHR, cv_number(builder, UINT64_MAX), spare);
}

static bool constant_size(const CvBuilder *builder, CvExprId size, CvWide *value, int *budget) {
    const CvExpr *expr = unfolded(builder, size);
    unsigned arity = cv_expr_ops[expr->op].arity;
    CvWide parts[2] = {0};
    *value = expr->value;
    if (arity == 0 || arity > 2 || --*budget < 0)
        return expr->op == CV_X_NUMBER;
    for (unsigned i = 0; i < arity; i++)
        if (!constant_size(builder, expr->parts[i], &parts[i], budget))
            return false;
    return expr->op != CV_X_BOTH && expr->op != CV_X_EITHER &&
           !cv_apply(expr->op, parts[0], parts[1], value);
}

bool cv_constant_size(const CvBuilder *builder, CvExprId size, CvWide *value) {
    return constant_size(builder, size, value, &(int){MOST_LOOKED_AT});
}

CvExprId cv_split_size(const CvBuilder *builder, CvExprId size, CvWide *offset) {
    if (cv_constant_size(builder, size, offset))
        return CV_NONE;
    *offset = 0;
    for (int i = 0; i < MOST_LOOKED_AT; i++) {
        const CvExpr *expr = unfolded(builder, size);
        CvWide number;
        if ((expr->op != CV_X_ADD && expr->op != CV_X_SUB) ||
            !cv_constant_size(builder, expr->parts[1], &number))
            break;
        *offset += expr->op == CV_X_ADD ? number : -number;
        size = expr->parts[0];
    }
    return size;
}

// It may be too high, and is 64 for all that it does not follow.
static unsigned widest(const CvBuilder *builder, CvExprId width, int *budget) {
    const CvExpr *expr = unfolded(builder, width);
    CvWide number;
    if (--*budget < 0)
        return 64;
    if (constant_size(builder, width, &number, budget))
        return number >= 0 && number < 64 ? (unsigned)number : 64;
    if (expr->op != CV_X_MIN && expr->op != CV_X_MAX && expr->op != CV_X_ADD)
        return 64;
    unsigned a = widest(builder, expr->parts[0], budget);
    unsigned b = widest(builder, expr->parts[1], budget);
    return (unsigned)(expr->op == CV_X_MIN   ? cv_min(a, b)
                      : expr->op == CV_X_MAX ? cv_max(a, b)
                                             : cv_min(a + b, 64));
}

unsigned cv_widest(const CvBuilder *builder, CvExprId width) {
    return widest(builder, width, &(int){MOST_LOOKED_AT});
}
