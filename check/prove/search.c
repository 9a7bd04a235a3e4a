// Looks for a tape that makes a bit 1. It starts from some tape, and pushes the wanted value down
// through the terms, solving each for one of its parts. That finds needles which sampling never
// would. It may be wrong in any way, since what it finds is evaluated.
#include "check/prove/decide.h"
#include "vm/base/bits.h"

enum { TRIES = 48, PUSHES_PER_TRY = 4, DEEPEST_PUSH = 200, WORK_OF_SEARCHING = 1 << 26 };
enum { PASSES_OF_A_PUSH = 5 }; // what changing a term's value costs, in evaluations of it

typedef struct {
    CvCone *cone;
    uint64_t draws, pushes_left;
    uint64_t work_reserved; // it stops when only this is left
    unsigned depth;
    bool seeks_corners;
} Search;

static uint64_t draw(Search *search) {
    return cv_splitmix(0, search->draws++);
}

static bool can_afford(const Search *search, uint64_t ticks) {
    return search->cone->terms->work_left > search->work_reserved + ticks / CV_TICKS_PER_WORK;
}

static void push(Search *search, CvSym a, uint64_t wanted);

static uint64_t odd_inverse(uint64_t odd) {
    return cv_ring_power(cv_word_ring(64), odd, UINT64_MAX >> 1);
}

static void push_monomial(Search *search, CvMonomial monomial, uint64_t wanted) {
    uint64_t chosen = draw(search) % monomial.count;
    for (uint32_t i = 0; i < monomial.count; i++)
        if (i == chosen || wanted)
            push(search, cv_term(search->cone->terms->all.items[monomial.factors[i].key]),
                 i == chosen ? wanted : 1);
}

// What a monomial must become for its summand to change by `change`, as nearly as it can.
static uint64_t solved(CvRing ring, uint64_t coefficient, uint64_t old, uint64_t change) {
    if (ring.kind == CV_WORDS) {
        unsigned twos = (unsigned)__builtin_ctzll(coefficient);
        return (old + (change >> twos) * odd_inverse(coefficient >> twos)) &
               cv_mask((unsigned)ring.modulus - twos);
    }
    uint64_t order =
        ring.kind == CV_RESIDUES ? ring.modulus : (uint64_t)1 << cv_bit_length(ring.modulus >> 1);
    uint64_t inverse = coefficient == 1 ? 1 : cv_ring_power(ring, coefficient, order - 2);
    return cv_ring_add(ring, old, cv_ring_multiply(ring, change, inverse));
}

static void push_sum(Search *search, const CvFormula *sum, uint64_t wanted) {
    const CvCone *cone = search->cone;
    const CvMonomial *monomials = cone->terms->monomials.items;
    bool to_the_top = sum->detail && wanted == sum->most;
    CvSummands chosen = {0};
    uint64_t seen = 0;
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        CvMonomial monomial = monomials[each.monomial];
        for (uint32_t i = 0; to_the_top && i < monomial.count; i++) {
            const CvFormula *atom = cone->terms->all.items[monomial.factors[i].key];
            push(search, cv_term(atom), atom->most);
        }
        if (monomial.count && draw(search) % ++seen == 0)
            chosen = each;
    }
    if (to_the_top || !seen)
        return;
    cv_spend_ticks(cone->terms, 64 * (4 + 2 * cv_product_ticks(sum->ring))); // for an inverse
    uint64_t change = cv_ring_add(
        sum->ring, wanted,
        cv_ring_multiply(sum->ring, cone->values[sum->id], cv_ring_minus_one(sum->ring)));
    push_monomial(search, monomials[chosen.monomial],
                  solved(sum->ring, chosen.coefficient,
                         cv_monomial_value(cone, sum->ring, chosen.monomial), change));
}

static bool has_factor(CvMonomial monomial, uint64_t atom) {
    for (uint32_t i = 0; i < monomial.count; i++)
        if (monomial.factors[i].key == atom)
            return true;
    return false;
}

// With all its atoms 0, a sum of bits is its constant. With just those of its shortest monomial 1,
// it is the opposite, however seldom it is so otherwise.
static void push_to_corner(Search *search, const CvFormula *sum, uint64_t wanted) {
    const CvTerms *terms = search->cone->terms;
    CvMonomial shortest = {0};
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        CvMonomial monomial = terms->monomials.items[each.monomial];
        if (!monomial.count)
            wanted ^= 1;
        else if (!shortest.count || monomial.count < shortest.count)
            shortest = monomial;
    }
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        CvMonomial monomial = terms->monomials.items[each.monomial];
        for (uint32_t i = 0; i < monomial.count; i++) {
            uint64_t atom = monomial.factors[i].key, value = wanted && has_factor(shortest, atom);
            if (search->cone->values[atom] != value)
                push(search, cv_term(terms->all.items[atom]), value);
        }
    }
}

static void push_operation(Search *search, const CvFormula *operation, uint64_t wanted) {
    CvSym a = cv_argument(search->cone->terms, operation, 1),
          b = cv_argument(search->cone->terms, operation, 2);
    uint64_t x = cv_cone_value(search->cone, a), y = cv_cone_value(search->cone, b);
    bool first = !b.term || (a.term && draw(search) % 2);
    uint64_t window = cv_shl(cv_mask((unsigned)operation->ring.modulus), y);
    switch (operation->detail) {
    case CV_AND:
    case CV_OR:
        push(search, first ? a : b, wanted);
        if (wanted == (operation->detail == CV_AND))
            push(search, first ? b : a, wanted);
        break;
    case CV_JEQ: push(search, first ? a : b, (first ? y : x) ^ !wanted); break;
    case CV_JLT: push(search, first ? a : b, first ? y - wanted : x + wanted); break;
    case CV_SHR: push(search, a, (x & ~window) | cv_shl(wanted, y)); break;
    case CV_DIV: push(search, a, wanted * y); break;
    default: push(search, first ? a : b, draw(search)); // a guess suits any operation
    }
}

static void push(Search *search, CvSym a, uint64_t wanted) {
    const CvFormula *term = a.term;
    uint64_t *values = search->cone->values;
    if (!term || search->pushes_left <= term->count || search->depth == DEEPEST_PUSH ||
        !can_afford(search, PASSES_OF_A_PUSH * term->ticks))
        return;
    search->pushes_left -= term->count + 1;
    cv_spend_ticks(search->cone->terms, 4 + term->ticks);
    values[term->id] = cv_evaluate_part(search->cone, term);
    wanted &= cv_mask(cv_sym_width(a));
    if (values[term->id] == wanted)
        return;
    cv_spend_ticks(search->cone->terms, (PASSES_OF_A_PUSH - 1) * term->ticks);
    search->depth++;
    if (term->kind == CV_T_UNKNOWN)
        values[term->id] = wanted;
    else if (search->seeks_corners && cv_is_sum(a, CV_BOOLEANS))
        push_to_corner(search, term, wanted);
    else if (term->kind == CV_T_SUM)
        push_sum(search, term, wanted);
    else if (term->kind == CV_T_OPERATION)
        push_operation(search, term, wanted);
    for (uint32_t i = 0; term->kind == CV_T_BITS && i < term->count; i++)
        push(search, cv_argument(search->cone->terms, term, i), wanted >> i & 1);
    values[term->id] = cv_evaluate_part(search->cone, term);
    search->depth--;
}

bool cv_search(CvCone *cone) {
    uint64_t work_left = cone->terms->work_left;
    Search search = {.cone = cone,
                     .work_reserved = work_left - cv_min(WORK_OF_SEARCHING, work_left / 2)};
    for (uint64_t attempt = 0; attempt < TRIES && can_afford(&search, PUSHES_PER_TRY * cone->ticks);
         attempt++) {
        search.seeks_corners = attempt % 4 == 2;
        CV_EACH (unknown, cone->unknowns)
            cone->values[(*unknown)->id] =
                (attempt < 2 ? -attempt : draw(&search)) & (*unknown)->most;
        for (int pushes = 0; pushes < PUSHES_PER_TRY; pushes++) {
            if (cv_evaluate_cone(cone))
                return true;
            if (!can_afford(&search, cone->ticks))
                return false;
            search.pushes_left = 64 * cone->cost;
            push(&search, cv_term(CV_LAST(cone->parts)), 1);
        }
    }
    return false;
}
