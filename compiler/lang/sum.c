#include "compiler/lang/sum.h"

#include <stdlib.h>

// Two facts in a row show that `n - j` cannot wrap where j < i and i < n.
enum { MOST_FACTS_COMBINED = 2 };

static bool same_value(const CvSummand *a, const CvSummand *b) {
    if (!a->tree || !b->tree)
        return a->tree == b->tree && a->size == b->size;
    return cv_same_tree(a->tree, b->tree);
}

static uint32_t position_in(const CvSum *sum, const CvSummand *summand) {
    uint32_t at = 0;
    while (at < sum->count && !same_value(&sum->summands[at], summand))
        at++;
    return at;
}

bool cv_add_sum(CvSum *sum, int64_t factor, const CvSum *other, bool collect) {
    assert(llabs(factor) <= CV_LARGEST_FACTOR);
    for (uint32_t i = 0; i < other->count; i++) {
        const CvSummand *summand = &other->summands[i];
        uint32_t at = collect ? position_in(sum, summand) : sum->count;
        if (at == CV_MOST_SUMMANDS)
            return false;
        CvSummand *own = &sum->summands[at];
        if (at == sum->count) {
            *own = *summand;
            own->factor = 0;
            sum->count++;
        }
        own->factor += factor * summand->factor;
        if (llabs(own->factor) > CV_LARGEST_FACTOR)
            return false;
        if (own->factor == 0)
            *own = sum->summands[--sum->count];
    }
    sum->constant += factor * other->constant;
    CvWide limit = (CvWide)CV_LARGEST_FACTOR << 64;
    return -limit <= sum->constant && sum->constant <= limit;
}

// How many times to take the fact from the sum, so that a summand cancels. 0 if none would.
static int64_t cancelling_multiple(const CvSum *sum, const CvSum *fact) {
    for (uint32_t i = 0; i < fact->count; i++) {
        uint32_t at = position_in(sum, &fact->summands[i]);
        int64_t multiple =
            at < sum->count ? sum->summands[at].factor / fact->summands[i].factor : 0;
        if (multiple > 0)
            return multiple;
    }
    return 0;
}

// A sum is at least what is left of it when a multiple of a fact is taken away.
static CvWide least_of(const CvSum *sum, const CvSum *const facts[], uint32_t count,
                       unsigned steps) {
    CvRange range = {sum->constant, sum->constant};
    for (uint32_t i = 0; i < sum->count; i++)
        range = cv_range_add(range, sum->summands[i].factor, sum->summands[i].numbers);
    for (uint32_t i = 0; steps && i < count; i++) {
        int64_t multiple = cancelling_multiple(sum, facts[i]);
        if (!multiple)
            continue;
        CvSum rest = *sum;
        if (!cv_add_sum(&rest, -multiple, facts[i], true))
            continue;
        CvWide least = least_of(&rest, facts, count, steps - 1);
        range.least = least > range.least ? least : range.least;
    }
    return range.least;
}

CvRange cv_sum_range(const CvSum *sum, const CvSum *const facts[], uint32_t count) {
    CvSum negated = *sum;
    negated.constant = -sum->constant;
    for (uint32_t i = 0; i < sum->count; i++)
        negated.summands[i].factor = -sum->summands[i].factor;
    return (CvRange){least_of(sum, facts, count, MOST_FACTS_COMBINED),
                     -least_of(&negated, facts, count, MOST_FACTS_COMBINED)};
}
