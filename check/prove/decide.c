#include "check/prove/decide.h"

#include "check/prove/algebra.h"
#include "check/prove/cases.h"

enum { WORK_OF_ENUMERATING = 1 << 25, WORK_OF_PRUNING = 1 << 15 };

typedef struct {
    uint64_t *masks; // by id
    uint64_t mask;
} Demand;

static void demand(void *data, const CvFormula *part) {
    Demand *wanted = data;
    wanted->masks[part->id] |= wanted->mask;
}

// The bits of its parts that a term can depend on.
static uint64_t bits_used(const CvTerms *terms, const CvFormula *part) {
    if (cv_is_sum(cv_term(part), CV_WORDS))
        return cv_mask((unsigned)part->ring.modulus);
    if (cv_is_operation(cv_term(part), CV_SHR) && !cv_argument(terms, part, 2).term)
        return cv_shl(cv_mask((unsigned)part->ring.modulus), cv_argument(terms, part, 2).number);
    return UINT64_MAX;
}

static CvFinding try_all(CvCone *cone, uint64_t work) {
    Demand wanted = {.masks = CV_NEW(&cone->ctx, uint64_t, CV_LAST(cone->parts)->id + 1)};
    uint64_t bits = 0;
    wanted.masks[CV_LAST(cone->parts)->id] = 1;
    CV_EACH (part, cone->parts) {
        wanted.mask = bits_used(cone->terms, *part);
        cv_visit_parts(cone->terms, *part, demand, &wanted);
    }
    CV_EACH (unknown, cone->unknowns)
        bits += cv_popcount(wanted.masks[(*unknown)->id] &= (*unknown)->most);
    uint64_t work_left = cone->terms->work_left;
    if (cv_shr(work, bits) < cone->cost)
        return CV_UNDECIDED;
    if (cv_shr(work_left / 2, bits) < cone->cost ||
        cv_shr(work_left, bits) <= 1 + cone->ticks / CV_TICKS_PER_WORK) {
        cone->terms->budgets_spent |= CV_BUDGET_OF_WORK;
        return CV_UNDECIDED;
    }
    for (uint64_t tried = 0; tried >> bits == 0; tried++) {
        if (cv_evaluate_cone(cone))
            return CV_SOMETIMES;
        CV_EACH (unknown, cone->unknowns) {
            uint64_t *value = &cone->values[(*unknown)->id], mask = wanted.masks[(*unknown)->id];
            if ((*value = (*value - mask) & mask))
                break;
        }
    }
    return CV_NEVER;
}

static CvFinding enumerate(CvDecider *decider, CvTerms *terms, CvSym bit) {
    if (!bit.term) {
        cv_close_cone(&decider->cone);
        return bit.number ? CV_SOMETIMES : CV_NEVER;
    }
    cv_open_cone(&decider->cone, terms, bit.term);
    CvFinding finding = terms->by_cases ? cv_decide_by_cases(&decider->cone) : CV_UNDECIDED;
    if (finding == CV_UNDECIDED)
        finding = try_all(&decider->cone, WORK_OF_ENUMERATING);
    decider->enumerated |= finding == CV_NEVER;
    return finding;
}

// First without the assumptions, which may speak of many more bits.
CvFinding cv_enumerate(CvDecider *decider, CvTerms *terms, CvSym bit) {
    CvFinding finding = enumerate(decider, terms, bit);
    if (finding == CV_NEVER || cv_is(terms->assumed, 1))
        return finding;
    return enumerate(decider, terms, cv_both(terms, terms->assumed, bit));
}

CvFinding cv_decide(CvDecider *decider, CvTerms *terms, CvSym bit) {
    CvFinding finding = cv_keeps_gates(terms) ? cv_ask_sat(decider, terms, bit) : CV_UNDECIDED;
    if (finding == CV_UNDECIDED)
        finding = cv_enumerate(decider, terms, bit);
    if (finding != CV_UNDECIDED)
        return finding;
    return cv_search(&decider->cone) ? CV_SOMETIMES : cv_ask_solver(decider);
}

static bool is_plainly_never(CvTerms *terms, CvSym bit) {
    if (!bit.term)
        return !bit.number;
    cv_open_cone(terms->spare_cone, terms, bit.term);
    return try_all(terms->spare_cone, WORK_OF_PRUNING) == CV_NEVER;
}

bool cv_is_plainly_never(CvTerms *terms, CvSym bit) {
    return is_plainly_never(terms, bit) ||
           (terms->assumed.term && is_plainly_never(terms, cv_both(terms, terms->assumed, bit)));
}
