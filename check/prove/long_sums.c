#include "check/prove/long_sums.h"

#include <string.h>

// Once sums are added whole, all but the shortest are, so that no field collects many summands.
enum { SHARE_OF_A_LONG_SUM_OPENED = 256 };
enum { CONDITIONS_LOOKED_AT = 4, SUMMANDS_OF_A_LINK = 8 };

static uint32_t summands_of(CvSym a) {
    return a.term && cv_is_sum(a, CV_WORDS) ? a.term->count : 0;
}

static uint64_t coefficient_in(const CvFormula *sum, uint64_t monomial) {
    for (uint32_t i = sum->count; i-- > 0 && sum->entries[i].key >= monomial;)
        if (sum->entries[i].key == monomial)
            return sum->entries[i].value;
    return 0;
}

static uint64_t as_monomial(CvTerms *terms, CvSym atom) {
    return cv_monomial(terms, &(CvEntry){atom.term->id, 1}, 1);
}

// If a is long too, and b is not being taken back out of it, it also becomes one atom. When b is
// taken away again, that atom is left alone, which is a itself.
static CvSym add_whole(CvTerms *terms, CvRing ring, CvSym a, uint64_t factor, CvSym b,
                       uint32_t most_opened) {
    uint32_t top = terms->stack_top;
    uint64_t added = as_monomial(terms, b);
    CvPoly sum = {ring, NULL, 1};
    if (summands_of(a) > most_opened && !coefficient_in(a.term, added)) {
        sum.entries = cv_push_entries(terms, 2);
        sum.entries[0] = (CvEntry){as_monomial(terms, a), 1};
    } else {
        CvPoly opened = cv_poly_of(terms, ring, a);
        sum = (CvPoly){ring, cv_push_entries(terms, opened.count + 1), opened.count};
        memcpy(sum.entries, opened.entries, opened.count * sizeof(CvEntry));
    }
    sum.entries[sum.count++] = (CvEntry){added, cv_ring_multiply(ring, factor, 1)};
    CvSym value = cv_poly_value(terms, cv_tidy_poly(terms, sum));
    terms->stack_top = top;
    return value;
}

// a + factor * [whole]
static CvSym with_whole(CvTerms *terms, CvRing ring, CvSym a, uint64_t factor, CvSym whole) {
    return add_whole(terms, ring, a, factor, whole, UINT32_MAX);
}

static bool is_link(const CvTerms *terms, CvSym a) {
    return cv_keeps_gates(terms) && summands_of(a) > SUMMANDS_OF_A_LINK;
}

CvSym cv_accumulate(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width) {
    CvRing ring = cv_word_ring(width);
    if (!is_link(terms, a))
        return cv_sum_add(terms, ring, a, factor, b);
    return with_whole(terms, ring, cv_sum_add(terms, ring, cv_known(0), factor, b), 1, a);
}

static bool has_link(CvTerms *terms, CvSym sum, CvSym link) {
    return is_link(terms, link) && summands_of(sum) &&
           coefficient_in(sum.term, as_monomial(terms, link));
}

bool cv_choose_accumulated(CvTerms *terms, CvSym bit, CvSym if_one, CvSym if_zero, CvSym *chosen) {
    if (has_link(terms, if_zero, if_one))
        return cv_choose_accumulated(terms, cv_bit_not(terms, bit), if_zero, if_one, chosen);
    if (!has_link(terms, if_one, if_zero))
        return false;
    CvRing ring = cv_word_ring(cv_bit_length(cv_most(if_one) | cv_most(if_zero)));
    CvSym change = with_whole(terms, ring, if_one, UINT64_MAX, if_zero);
    *chosen = with_whole(terms, ring, cv_sum_expand(terms, ring, bit, change), 1, if_zero);
    return true;
}

CvSym cv_add_operand(CvTerms *terms, CvSym a, uint64_t factor, CvSym b, unsigned width) {
    CvLongSums *sums = &terms->long_sums;
    CvRing ring = cv_word_ring(width);
    uint32_t summands = cv_same(a, b) ? 0 : summands_of(b);
    uint32_t most_opened = sums->length / SHARE_OF_A_LONG_SUM_OPENED;
    if (sums->way == CV_WATCH_SUMS && summands > sums->length) {
        sums->met = true;
        cv_lose_track(terms, "a sum grew long");
    }
    if (sums->way != CV_ADD_SUMS_WHOLE || summands <= most_opened)
        return cv_accumulate(terms, a, factor, b, width);
    sums->added_whole++;
    return add_whole(terms, ring, a, factor, b, most_opened);
}

// Any multiple of bit - 1 may be added, as that is 0. It takes the one that cancels the bit's atom.
static CvSym given_that(CvTerms *terms, CvSym bit, CvSym sum) {
    CvRing ring = sum.term->ring;
    uint32_t top = terms->stack_top;
    CvPoly form = cv_poly_of(terms, ring, bit); // an atom, or 1 less an atom
    CvEntry atom = form.count ? form.entries[form.count - 1] : (CvEntry){0};
    terms->stack_top = top;
    cv_spend_ticks(terms, sum.term->count);
    uint64_t coefficient = atom.key ? coefficient_in(sum.term, atom.key) : 0;
    if (!coefficient)
        return sum;
    CvSym zero = cv_sum_add(terms, ring, bit, cv_ring_minus_one(ring), cv_known(1));
    return cv_sum_add(terms, ring, sum, cv_ring_multiply(ring, -coefficient, atom.value), zero);
}

CvSym cv_as_compared(CvTerms *terms, const CvCondition *condition, CvSym a) {
    if (terms->long_sums.way != CV_ADD_SUMS_WHOLE)
        return a;
    for (int i = 0; i < CONDITIONS_LOOKED_AT && condition && a.term && cv_is_sum(a, CV_WORDS);
         i++, condition = condition->outer) {
        CvSym simpler = given_that(terms, cv_reveal_bit(terms, condition->last), a);
        terms->long_sums.bits_settled += !cv_same(simpler, a);
        a = simpler;
    }
    return a;
}
