// The range of an expression, from those of its parts and from the facts that hold where it stands.
#include "compiler/lang/range.h"
#include "compiler/lang/wide.h"

static const CvRange any_word = {0, UINT64_MAX};

typedef struct {
    CvLowering *lowering;
    bool holds_still;    // no call in the expression changes anything
    bool hopeful;        // differences are taken not to wrap, to see what that would save
    const CvTree *hoped; // the last difference for which that mattered
} Estimator;

static CvValueEstimate estimate(Estimator *self, const CvTree *tree);

CvValueRange cv_range_of_width(CvLowering *lowering, CvExprId width) {
    return (CvValueRange){{0, cv_mask(cv_widest(lowering->builder, width))}, width, CV_NONE};
}

// Bounds contradict each other only in code that never runs.
void cv_restrict_range(CvLowering *lowering, CvValueRange *range, CvRange numbers) {
    CvBuilder *builder = lowering->builder;
    if (!cv_ranges_overlap(range->numbers, numbers))
        return;
    range->numbers = cv_range_intersection(range->numbers, numbers);
    unsigned bits = cv_bit_length((uint64_t)range->numbers.most);
    if (bits < cv_widest(builder, range->width))
        range->width = cv_narrower(builder, range->width, cv_number(builder, bits));
}

CvSum cv_sum_of_size(CvLowering *lowering, CvExprId size) {
    CvWide offset = 0;
    CvExprId base = cv_split_size(lowering->builder, size, &offset);
    return (CvSum){offset, base != CV_NONE, {{any_word, .size = base, .factor = 1}}};
}

static CvValueEstimate estimate_size(CvLowering *lowering, CvExprId size, CvExprId width) {
    CvValueEstimate result = {.range = cv_range_of_width(lowering, width)};
    result.sum = cv_sum_of_size(lowering, size);
    uint64_t number = (uint64_t)result.sum.constant;
    result.exact = result.sum.count ? result.sum.constant == 0 : result.sum.constant == number;
    if (!result.sum.count)
        cv_restrict_range(lowering, &result.range, (CvRange){number, number});
    return result;
}

// The value as a sum of itself alone.
static CvSum whole(const CvTree *tree, CvValueRange range) {
    CvSummand summand = {range.numbers, tree->is_size ? NULL : tree, tree->size, range.width, 1};
    return (CvSum){0, 1, {summand}};
}

static CvValueEstimate estimate_whole(Estimator *self, const CvTree *tree, CvValueRange range) {
    CvSum sum = whole(tree, range);
    cv_restrict_range(self->lowering, &range, cv_range_by_facts(self->lowering, &sum));
    return (CvValueEstimate){range, whole(tree, range), true};
}

static CvValueEstimate estimate_leaf(Estimator *self, const CvTree *tree) {
    CvLowering *lowering = self->lowering;
    CvExprId width = cv_width_of(lowering, tree);
    const CvValueRange *held = NULL;
    if (tree->is_size)
        return estimate_size(lowering, tree->size, width);
    if ((tree->kind == CV_E_PLACE && !cv_is_bit(lowering, tree)) || tree->kind == CV_E_OPERAND) {
        CvOperand operand =
            tree->kind == CV_E_PLACE ? cv_binding(lowering, tree->decl)->base : tree->operand;
        if (operand.kind == CV_SIZE)
            return estimate_size(lowering, operand.id, width);
        held = cv_range_held(lowering, operand);
    }
    return estimate_whole(self, tree, held ? *held : cv_range_of_width(lowering, width));
}

static CvRange product_range(CvRange a, CvRange b) {
    CvUWide most = (CvUWide)a.most * (CvUWide)b.most;
    return most > UINT64_MAX ? any_word : (CvRange){a.least * b.least, (CvWide)most};
}

static CvRange hull(CvRange a, CvRange b) {
    return (CvRange){a.least < b.least ? a.least : b.least, a.most > b.most ? a.most : b.most};
}

// Of the last two operands, or twice of the only one.
static CvRange operator_range(CvExprOp op, CvRange a, CvRange b) {
    uint64_t a_least = (uint64_t)a.least, a_most = (uint64_t)a.most;
    uint64_t b_least = (uint64_t)b.least, b_most = (uint64_t)b.most;
    switch (op) {
    case CV_X_MUL: return product_range(a, b);
    case CV_X_DIV: return (CvRange){a_least / cv_max(b_most, 1), a_most / cv_max(b_least, 1)};
    case CV_X_MOD: return (CvRange){0, cv_min(a_most, cv_max(b_most, 1) - 1)};
    case CV_X_SHL:
        return b_most < 64 ? product_range(a, (CvRange){cv_shl(1, b_least), cv_shl(1, b_most)})
                           : any_word;
    case CV_X_SHR: return (CvRange){cv_shr(a_least, b_most), cv_shr(a_most, b_least)};
    case CV_X_AND: return (CvRange){0, cv_min(a_most, b_most)};
    case CV_X_OR: return (CvRange){cv_max(a_least, b_least), a.most + b.most};
    case CV_X_XOR: return (CvRange){0, a.most + b.most};
    case CV_X_MIN: return (CvRange){cv_min(a_least, b_least), cv_min(a_most, b_most)};
    case CV_X_MAX: return (CvRange){cv_max(a_least, b_least), cv_max(a_most, b_most)};
    case CV_X_CHOOSE: return hull(a, b);
    case CV_X_BITS: return (CvRange){cv_bit_length(a_least), cv_bit_length(a_most)};
    case CV_X_CLOG2: return (CvRange){cv_clog2(a_least), cv_clog2(a_most)};
    default: return any_word;
    }
}

// Of a << j, where j is below a size.
static CvExprId shifted_width(CvBuilder *builder, CvExprId a, CvExprId below) {
    CvExprId one = cv_number(builder, 1), word = cv_number(builder, 64);
    if (a == one) {
        below = cv_never_negative(builder, below)
                    ? below
                    : cv_fold(builder, CV_X_MAX, below, cv_number(builder, 0));
        return cv_fold(builder, CV_X_MIN, below, word);
    }
    CvExprId most = cv_fold(builder, CV_X_SUB, cv_fold(builder, CV_X_MAX, below, one), one);
    return cv_width_sum(builder, a, cv_fold(builder, CV_X_MIN, most, word));
}

// Of a sum that is not negative, so that only what it adds counts.
static CvExprId width_of_sum(CvBuilder *builder, const CvSum *sum) {
    CvWide rest = sum->constant;
    unsigned added = 0;
    for (uint32_t i = 0; i < sum->count; i++) {
        const CvSummand *summand = &sum->summands[i];
        added += summand->factor > 0;
        rest += summand->factor < 0 ? summand->factor * summand->numbers.least : 0;
    }
    if (rest > UINT64_MAX)
        return cv_number(builder, 64);
    CvExprId width = cv_number(builder, rest > 0 ? cv_bit_length((uint64_t)rest) : 0);
    for (uint32_t i = 0; i < sum->count; i++) {
        const CvSummand *summand = &sum->summands[i];
        if (summand->factor < 0)
            continue;
        CvExprOp measure = added == 1 && rest < 0 ? CV_X_CLOG2 : CV_X_BITS;
        CvExprId own =
            summand->tree ? summand->width : cv_size_width(builder, measure, summand->size);
        if (summand->factor > 1)
            own =
                cv_width_sum(builder, own, cv_number(builder, cv_clog2((uint64_t)summand->factor)));
        width = cv_wider(builder, width, own);
    }
    unsigned carries = cv_clog2(added + (rest > 0));
    return carries ? cv_width_sum(builder, width, cv_number(builder, carries)) : width;
}

static bool is_small_number(const CvSum *sum) {
    return !sum->count && sum->constant >= 0 && sum->constant <= CV_LARGEST_FACTOR;
}

// False unless the operator is linear.
static bool combine_sums(const Estimator *self, CvExprOp op, const CvSum *a, const CvSum *b,
                         CvSum *sum) {
    *sum = op == CV_X_ADD || op == CV_X_SUB ? *a : (CvSum){0};
    if (op == CV_X_ADD || op == CV_X_SUB || op == CV_X_NEG)
        return cv_add_sum(sum, op == CV_X_ADD ? 1 : -1, b, self->holds_still);
    if (op == CV_X_MUL && is_small_number(a))
        return cv_add_sum(sum, (int64_t)a->constant, b, false);
    return op == CV_X_MUL && is_small_number(b) && cv_add_sum(sum, (int64_t)b->constant, a, false);
}

// A part of a sum may wrap, as in `x - y + 7`, so long as the whole does not.
static void bound_by_sum(Estimator *self, const CvTree *tree, CvValueEstimate *result) {
    CvLowering *lowering = self->lowering;
    CvRange numbers = cv_range_by_facts(lowering, &result->sum);
    if (self->hopeful && tree->op == CV_X_SUB && numbers.least < 0 && numbers.most > 0) {
        self->hoped = tree;
        numbers.least = 0;
    }
    if (numbers.least < 0)
        return;
    if (cv_is_number(lowering->builder->program, result->range.width, 64))
        result->range.width = width_of_sum(lowering->builder, &result->sum);
    result->exact = numbers.most <= UINT64_MAX;
    if (result->exact)
        cv_restrict_range(lowering, &result->range, numbers);
}

static CvValueEstimate estimate_operand(Estimator *self, const CvTree *tree, uint32_t position) {
    if (tree->op != CV_X_CHOOSE)
        return estimate(self, tree->parts[position]);
    uint32_t known = self->lowering->facts.count;
    if (self->holds_still)
        cv_learn(self->lowering, tree->parts[0], position == 1);
    CvValueEstimate result = estimate(self, tree->parts[position]);
    self->lowering->facts.count = known;
    return result;
}

static CvValueEstimate estimate(Estimator *self, const CvTree *tree) {
    if (tree->is_size || tree->kind != CV_E_APPLY || cv_is_test(tree))
        return estimate_leaf(self, tree);
    CvLowering *lowering = self->lowering;
    CvValueEstimate a = estimate_operand(self, tree, tree->count > 1 ? tree->count - 2 : 0);
    CvValueEstimate b = tree->count > 1 ? estimate_operand(self, tree, tree->count - 1) : a;
    CvExprId width = tree->op == CV_X_SHL && b.range.below != CV_NONE
                         ? shifted_width(lowering->builder, a.range.width, b.range.below)
                         : cv_width_of_operator(lowering, tree, a.range.width, b.range.width);
    CvValueEstimate result = {.range = cv_range_of_width(lowering, width)};
    cv_restrict_range(lowering, &result.range,
                      operator_range(tree->op, a.range.numbers, b.range.numbers));
    if (combine_sums(self, tree->op, &a.sum, &b.sum, &result.sum)) {
        bound_by_sum(self, tree, &result);
        return result;
    }
    result = estimate_whole(self, tree, result.range);
    if (tree->op == CV_X_MOD && self->holds_still && b.exact && b.sum.count)
        cv_learn_order(lowering, &result.sum, &b.sum, 1, (CvAccesses){0});
    return result;
}

// What is learnt of remainders on the way serves only this expression.
static CvValueEstimate estimate_root(Estimator *self, const CvTree *tree) {
    if (cv_is_wide(self->lowering, tree)) // its arithmetic is not mod 2^64
        return estimate_leaf(self, tree);
    uint32_t known = self->lowering->facts.count;
    self->holds_still = !cv_call_with_effects(tree);
    CvValueEstimate result = estimate(self, tree);
    self->lowering->facts.count = known;
    return result;
}

CvValueEstimate cv_estimate_value(CvLowering *lowering, const CvTree *tree) {
    CvValueEstimate result = estimate_root(&(Estimator){.lowering = lowering}, tree);
    if (!result.exact)
        result.sum = whole(tree, result.range);
    result.exact = true;
    return result;
}

CvValueRange cv_range_of(CvLowering *lowering, const CvTree *tree) {
    return cv_estimate_value(lowering, tree).range;
}

const CvTree *cv_costly_difference(CvLowering *lowering, const CvTree *tree) {
    Estimator self = {.lowering = lowering, .hopeful = true};
    CvExprId width = estimate_root(&self, tree).range.width;
    return cv_is_number(lowering->builder->program, width, 64) ? NULL : self.hoped;
}
