// Finds indices that leave their row. The machine checks only the flattened index, so such an index
// reaches a neighbouring row in silence. This makes no size and emits no code.
#include <inttypes.h>

#include "compiler/lang/lower.h"
#include "vm/base/map.h"

enum { DEEPEST_SIZE = 8, LARGEST_OFFSET = 1 << 30 };

// `base + offset`, where the base is a size that is unknown until loading, or CV_NONE for 0.
typedef struct {
    bool known;
    CvExprId base;
    int64_t offset;
} Bound;

static Bound combine(CvExprOp op, Bound a, Bound b) {
    Bound result = {0};
    if (op == CV_X_ADD && (a.base == CV_NONE || b.base == CV_NONE))
        result = (Bound){true, a.base == CV_NONE ? b.base : a.base, a.offset + b.offset};
    else if (op == CV_X_SUB && (b.base == CV_NONE || b.base == a.base))
        result = (Bound){true, b.base == CV_NONE ? a.base : CV_NONE, a.offset - b.offset};
    else if (op == CV_X_MUL && a.base == CV_NONE && b.base == CV_NONE)
        result = (Bound){a.offset >= 0 && b.offset >= 0, CV_NONE, a.offset * b.offset};
    bool fits = result.offset >= -LARGEST_OFFSET && result.offset <= LARGEST_OFFSET;
    return a.known && b.known && fits ? result : (Bound){0};
}

static Bound size_bound(const CvBuilder *builder, CvExprId size, unsigned depth) {
    const CvProgram *program = builder->program;
    const CvExpr *expr = &program->exprs.items[size];
    Bound bound = {0};
    if (expr->op == CV_X_NUMBER && expr->value <= LARGEST_OFFSET)
        return (Bound){true, CV_NONE, (int64_t)expr->value};
    if (depth && expr->op == CV_X_SYMBOL && program->symbols.items[expr->value].kind == CV_CONST)
        return size_bound(builder, program->symbols.items[expr->value].value, depth - 1);
    if (depth && (expr->op == CV_X_ADD || expr->op == CV_X_SUB || expr->op == CV_X_MUL))
        bound = combine(expr->op, size_bound(builder, expr->parts[0], depth - 1),
                        size_bound(builder, expr->parts[1], depth - 1));
    return bound.known ? bound : (Bound){true, size, 0};
}

// The greatest value that the tree takes, or the least. A name that is tested may be kept in range
// by the test, so nothing is known of it.
static Bound extreme(CvLowering *lowering, const CvTree *tree, bool greatest) {
    const CvBuilder *builder = lowering->builder;
    if (tree->is_size)
        return size_bound(builder, tree->size, DEEPEST_SIZE);
    if (tree->kind == CV_E_APPLY && tree->count == 2)
        return combine(tree->op, extreme(lowering, tree->parts[0], greatest),
                       extreme(lowering, tree->parts[1], greatest != (tree->op == CV_X_SUB)));
    if (tree->kind != CV_E_PLACE || tree->count || tree->decl->is_tested)
        return (Bound){0};
    const CvDecl *decl = tree->decl;
    CvOperand given = cv_binding(lowering, decl)->base;
    if (decl->kind == CV_D_PARAM && given.kind == CV_SIZE)
        return size_bound(builder, given.id, DEEPEST_SIZE);
    if (decl->kind != CV_D_COUNTER || !decl->from->is_size || !decl->to->is_size)
        return (Bound){0};
    Bound first = size_bound(builder, decl->from->size, DEEPEST_SIZE);
    Bound last = combine(CV_X_SUB, size_bound(builder, decl->to->size, DEEPEST_SIZE),
                         (Bound){true, CV_NONE, 1});
    if (first.base == CV_NONE && first.offset < 0)
        first.offset = 0;
    bool empty = first.base == last.base && first.offset > last.offset;
    return empty ? (Bound){0} : greatest ? last : first;
}

// NULL if there is none to be seen.
static const char *overrun(CvLowering *lowering, CvExprId row_length, const CvTree *index) {
    CvContext *ctx = lowering->ctx;
    Bound length = size_bound(lowering->builder, row_length, DEEPEST_SIZE);
    Bound least = extreme(lowering, index, false), most = extreme(lowering, index, true);
    if (least.known && least.base == CV_NONE && least.offset < 0)
        return cv_format(ctx, "index %" PRId64 " lies before its row", least.offset);
    if (!most.known || most.base != length.base || most.offset < length.offset)
        return NULL;
    if (most.base != CV_NONE)
        return "this index passes the end of its row";
    return cv_format(ctx, "index %" PRId64 " passes a row of %" PRId64, most.offset, length.offset);
}

void cv_check_row_index(CvLowering *lowering, const CvPlace *row, const CvTree *index) {
    if (row->rank >= cv_shape_of(lowering->builder->program, row->base)->rank)
        return; // a whole array, whose ends the machine checks
    const char *problem = overrun(lowering, row->dimensions[0], index);
    if (!problem)
        return;
    uintptr_t key = (uintptr_t)index;
    uint32_t *seen = cv_map_slot(lowering->ctx, &lowering->overruns, &key, sizeof key);
    CvOrigin origin = index->origin;
    origin.use = lowering->frame->use;
    if (*seen == CV_NONE)
        cv_warning(lowering->ctx, origin, "%s, so it reaches another row, or faults", problem);
    *seen = 0;
}
