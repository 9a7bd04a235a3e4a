// A catalytic program multiplies X, and later X + p, where p comes from the input. The products
// cancel if X is the same atom in both. A known p is a constant, which no atom swallows. An unknown
// p is a polynomial, and X itself may hold another, which is too long to multiply out.
//
// So the first factor that is met with some monomials of the tape becomes their base B, and each
// factor F with those same monomials is written [B] + (F - B). That equals F whatever B is, so the
// choice of a base can cost a proof, but cannot make one wrong.
#include "check/prove/factor.h"

#include "vm/base/map.h"

enum { BASE_BYTES = 96 };

static bool is_of_input_alone(CvTerms *terms, uint64_t id) {
    CvMonomial monomial = terms->monomials.items[id];
    cv_spend_ticks(terms, 1 + monomial.count);
    for (uint32_t i = 0; i < monomial.count; i++)
        if (terms->all.items[monomial.factors[i].key]->sources != CV_FROM_INPUT)
            return false;
    return true;
}

static CvSym base_for(CvTerms *terms, CvPoly of_tape, CvPoly whole) {
    CvSym shared = cv_poly_value(terms, of_tape), own = cv_poly_value(terms, whole);
    uint64_t key[] = {shared.term->id, whole.ring.kind, whole.ring.modulus};
    uint32_t *base = cv_map_slot(terms->ctx, &terms->bases, key, sizeof key);
    if (*base != CV_NONE)
        return cv_term(terms->all.items[*base]);
    *base = own.term->id;
    cv_count_memory(terms, BASE_BYTES);
    return own;
}

CvPoly cv_with_tape_hidden(CvTerms *terms, CvPoly poly, uint32_t largest) {
    CvRing ring = poly.ring;
    CvPoly of_tape = {ring, cv_push_entries(terms, poly.count), 0};
    for (uint32_t i = 0; i < poly.count; i++)
        if (!is_of_input_alone(terms, poly.entries[i].key))
            of_tape.entries[of_tape.count++] = poly.entries[i];
    if (of_tape.count <= largest)
        return poly;
    CvSym base = base_for(terms, of_tape, poly);
    CvSym whole = cv_poly_value(terms, poly);
    CvPoly rest =
        cv_poly_of(terms, ring, cv_sum_add(terms, ring, whole, cv_ring_minus_one(ring), base));
    CvPoly factor = {ring, cv_push_entries(terms, (uint64_t)rest.count + 1), rest.count + 1};
    for (uint32_t i = 0; i < rest.count; i++)
        factor.entries[i] = rest.entries[i];
    factor.entries[rest.count] = (CvEntry){cv_monomial(terms, &(CvEntry){base.term->id, 1}, 1), 1};
    return cv_tidy_poly(terms, factor);
}
