// Deciding a goal by trying every value of the rows that it depends on.
//
// A goal that a sum exceeds a limit may depend on many rows, and yet fall into groups of summands
// that share none. The groups vary independently, so the sum's greatest value is the sum of theirs.
#include "check/prove/cases.h"

#include "check/prove/linear.h"

enum { MOST_ROWS = 1024, MOST_ROWS_OF_A_GROUP = 20, TICKS_OF_A_TERM = 6 };

typedef struct {
    CV_VEC(uint32_t) rows;          // slots
    CV_VEC(const CvNeeded *) terms; // oldest first
    CV_VEC(CvEntry) summands;       // an id and its coefficient
    uint64_t ticks;                 // of one case
} Group;

typedef struct {
    CvCone *cone;
    uint64_t constant;
    CV_VEC(const CvFormula *) atoms;
    CV_VEC(uint64_t) coefficients;
    CvLinearView view;
    uint32_t *leaders;       // by slot: another of its group, or 0 for the one that leads it
    uint32_t *group_numbers; // by a leader's slot, from 1
    CV_VEC(Group) groups;
    uint32_t joining; // the slot whose parts are being visited
} Sum;

static uint32_t leader_of(Sum *sum, uint32_t slot) {
    uint32_t *leaders = sum->leaders;
    for (; leaders[slot]; slot = leaders[slot])
        if (leaders[leaders[slot]])
            leaders[slot] = leaders[leaders[slot]];
    return slot;
}

static void join(Sum *sum, uint32_t slot) {
    uint32_t own = leader_of(sum, sum->joining), other = leader_of(sum, slot);
    cv_spend_ticks(sum->cone->terms, 8);
    if (own != other)
        sum->leaders[own] = other;
}

static void join_part(void *data, const CvFormula *part) {
    join(data, part->id);
}

static Group *group_of(Sum *sum, uint32_t slot) {
    uint32_t *number = &sum->group_numbers[leader_of(sum, slot)];
    if (!*number) {
        CV_PUSH(&sum->cone->ctx, sum->groups, {.ticks = CV_TICKS_PER_WORK});
        *number = sum->groups.count;
    }
    return &sum->groups.items[*number - 1];
}

static unsigned linear_width(const CvNeeded *needed) {
    return needed->bits ? cv_bit_length(needed->term->most) : 0;
}

static void form_groups(Sum *sum) {
    const CvLinearView *view = &sum->view;
    CvContext *ctx = &sum->cone->ctx;
    uint32_t slots = view->first_row_slot + view->rows.count;
    sum->leaders = CV_NEW(ctx, uint32_t, slots);
    sum->group_numbers = CV_NEW(ctx, uint32_t, slots);
    CV_EACH (needed, view->needed) {
        sum->joining = needed->term->id;
        if (!needed->bits)
            cv_visit_parts(sum->cone->terms, needed->term, join_part, sum);
        for (unsigned i = 0; i < linear_width(needed); i++)
            CV_EACH (parity, needed->bits[i].parities)
                join(sum, parity->slot);
    }
    for (uint32_t slot = view->first_row_slot; slot < slots; slot++) {
        Group *group = group_of(sum, slot);
        CV_PUSH(ctx, group->rows, slot);
    }
    for (uint32_t i = view->needed.count; i-- > 0;) {
        const CvNeeded *needed = &view->needed.items[i];
        Group *group = group_of(sum, needed->term->id);
        CV_PUSH(ctx, group->terms, needed);
        group->ticks += needed->bits ? TICKS_OF_A_TERM : needed->term->ticks;
        for (unsigned j = 0; j < linear_width(needed); j++)
            group->ticks += 2 + needed->bits[j].parities.count;
    }
    for (uint32_t i = 0; i < sum->atoms.count; i++) {
        Group *group = group_of(sum, sum->atoms.items[i]->id);
        CV_PUSH(ctx, group->summands, {sum->atoms.items[i]->id, sum->coefficients.items[i]});
        group->ticks++;
    }
}

static bool is_affordable(const Sum *sum) {
    uint64_t work = 0;
    CV_EACH (group, sum->groups) {
        if (group->rows.count > MOST_ROWS_OF_A_GROUP)
            return false;
        work += group->ticks / CV_TICKS_PER_WORK << group->rows.count;
    }
    return work < sum->cone->terms->work_left;
}

static uint64_t linear_value(const CvNeeded *needed, const uint64_t *values) {
    uint64_t value = 0;
    for (unsigned i = 0; i < linear_width(needed); i++) {
        uint64_t bits = needed->bits[i].constant;
        CV_EACH (parity, needed->bits[i].parities)
            bits ^= values[parity->slot] & parity->mask;
        value |= (uint64_t)(cv_popcount(bits) & 1) << i;
    }
    return value;
}

// The group's share of the sum, where its rows are the bits of `which`.
static uint64_t try_case(CvCone *cone, const Group *group, uint64_t which) {
    uint64_t *values = cone->values, total = 0;
    cv_spend_ticks(cone->terms, group->ticks);
    for (uint32_t i = 0; i < group->rows.count; i++)
        values[group->rows.items[i]] = which >> i & 1;
    CV_EACH (needed, group->terms)
        values[(*needed)->term->id] = (*needed)->bits ? linear_value(*needed, values)
                                                      : cv_evaluate_part(cone, (*needed)->term);
    CV_EACH (summand, group->summands)
        total += values[summand->key] * summand->value;
    return total;
}

// Leaves the group's rows at values that reach it.
static uint64_t greatest_share(CvCone *cone, const Group *group) {
    uint64_t greatest = 0, best = 0;
    for (uint64_t which = 0; which >> group->rows.count == 0; which++) {
        uint64_t share = try_case(cone, group, which);
        if (share > greatest) {
            greatest = share;
            best = which;
        }
    }
    return try_case(cone, group, best);
}

// The cone's root must imply that the sum exceeds the limit. A tape that reaches the greatest value
// is believed only once the root has been evaluated on it.
static CvFinding decide_excess(Sum *sum, uint64_t limit) {
    CvCone *cone = sum->cone;
    if (!cv_view_linearly(&sum->view, sum->atoms.items, sum->atoms.count, MOST_ROWS))
        return CV_UNDECIDED;
    form_groups(sum);
    if (!is_affordable(sum))
        return CV_UNDECIDED;
    uint64_t *own_values = cone->values, greatest = sum->constant;
    uint64_t *slots = CV_NEW(&cone->ctx, uint64_t, sum->view.first_row_slot + sum->view.rows.count);
    cone->values = slots;
    CV_EACH (group, sum->groups)
        greatest += greatest_share(cone, group);
    cone->values = own_values;
    cone->terms->by_cases->goals++;
    cone->terms->by_cases->sums += sum->groups.count > 1;
    if (greatest <= limit)
        return CV_NEVER;
    cv_solve_rows(&sum->view, slots + sum->view.first_row_slot);
    if (cv_evaluate_cone(cone))
        return CV_SOMETIMES;
    CV_EACH (unknown, cone->unknowns)
        cone->values[(*unknown)->id] = 0;
    return CV_UNDECIDED;
}

static void add_summand(Sum *sum, const CvFormula *atom, uint64_t coefficient) {
    CV_PUSH(&sum->cone->ctx, sum->atoms, atom);
    CV_PUSH(&sum->cone->ctx, sum->coefficients, coefficient);
}

// False unless the bit says that a number is less than a sum of atoms that cannot wrap.
static bool read_comparison(Sum *sum, CvSym bit, uint64_t *limit) {
    const CvTerms *terms = sum->cone->terms;
    if (!cv_is_operation(bit, CV_JLT))
        return false;
    CvSym less = cv_argument(terms, bit.term, 1), more = cv_argument(terms, bit.term, 2);
    if (less.term || !cv_is_sum(more, CV_WORDS) || !more.term->detail)
        return false;
    *limit = less.number;
    for (CvSummands each = {.sum = more.term}; cv_next_summand(&each);) {
        CvMonomial monomial = terms->monomials.items[each.monomial];
        if (monomial.count == 0)
            sum->constant = each.coefficient;
        else if (monomial.count == 1 && monomial.factors[0].value == 1)
            add_summand(sum, terms->all.items[monomial.factors[0].key], each.coefficient);
        else
            return false;
    }
    return true;
}

static CvFinding decide_root(CvLinearView view) {
    CvCone *cone = view.cone;
    const CvFormula *root = CV_LAST(cone->parts);
    CvSym implied = cv_term(root); // a goal's test comes after the condition of its path
    while (cv_is_operation(implied, CV_AND))
        implied = cv_argument(cone->terms, implied.term, 2);
    Sum sum = {.cone = cone, .view = view};
    uint64_t limit = 0;
    CvFinding finding =
        read_comparison(&sum, implied, &limit) ? decide_excess(&sum, limit) : CV_UNDECIDED;
    if (finding != CV_UNDECIDED)
        return finding;
    sum = (Sum){.cone = cone, .view = view};
    add_summand(&sum, root, 1);
    return decide_excess(&sum, 0);
}

CvFinding cv_decide_by_cases(CvCone *cone) {
    bool has_shared_bits = false;
    CV_EACH (part, cone->parts)
        has_shared_bits |= cv_is_shared_bit(cone->terms, *part);
    bool stops_first = cone->terms->by_cases->shares_every_test;
    CvFinding finding = decide_root((CvLinearView){.cone = cone, .stops_at_shared = stops_first});
    if (finding != CV_UNDECIDED || !has_shared_bits)
        return finding;
    return decide_root((CvLinearView){.cone = cone, .stops_at_shared = !stops_first});
}
