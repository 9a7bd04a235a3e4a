#include "check/prove/sat/chains.h"

// A shorter one is left as the program has it, as its links may be shared with another's.
enum { FEWEST_OPERANDS = 16 };

typedef struct {
    CvContext *ctx;
    const CvTerms *terms;
    uint32_t *uses; // by id
    CvChain operands, links;
} Search;

static void count_use(void *data, const CvFormula *part) {
    ((Search *)data)->uses[part->id]++;
}

static bool may_be_chained(const CvFormula *part) {
    CvSym a = cv_term(part);
    if (cv_is_sum(a, CV_WORDS) || cv_is_sum(a, CV_RESIDUES))
        return true;
    return (cv_is_operation(a, CV_AND) || cv_is_operation(a, CV_OR) ||
            cv_is_operation(a, CV_XOR)) &&
           part->entries[1].key && part->entries[2].key && part->ring.modulus == 1;
}

// A sum of words within another may be opened if it wraps no sooner.
static bool continues(const CvFormula *head, const CvFormula *part) {
    if (head->kind == CV_T_OPERATION)
        return cv_is_operation(cv_term(part), (CvOpcode)head->detail) && may_be_chained(part);
    return head->ring.kind == CV_WORDS && cv_is_sum(cv_term(part), CV_WORDS) &&
           part->ring.modulus >= head->ring.modulus;
}

static const CvFormula *first_factor(const Search *search, CvChainOperand operand) {
    return search->terms->all.items[operand.product.factors[0].key];
}

static void open_link(Search *search, const CvFormula *head, const CvFormula *link,
                      uint64_t coefficient) {
    CvChain *operands = &search->operands;
    uint32_t first = operands->count;
    if (link->kind == CV_T_SUM)
        for (CvSummands each = {.sum = link}; cv_next_summand(&each);)
            CV_PUSH(
                search->ctx, *operands,
                {search->terms->monomials.items[each.monomial], coefficient * each.coefficient});
    else
        for (int i = 1; i <= 2; i++)
            CV_PUSH(search->ctx, *operands, {{&link->entries[i], 1}, 1});
    for (uint32_t i = operands->count; i-- > first;) {
        CvChainOperand operand = operands->items[i];
        // An argument has 0 where a monomial's factor has its exponent.
        if (operand.product.count != 1 || operand.product.factors[0].value > 1)
            continue;
        const CvFormula *part = first_factor(search, operand);
        if (search->uses[part->id] == 1 && continues(head, part)) {
            CV_PUSH(search->ctx, search->links, operand);
            operands->items[i] = operands->items[--operands->count];
        }
    }
}

CvChains cv_find_chains(CvContext *ctx, const CvCone *cone, CvSyms wanted) {
    uint32_t ids = CV_LAST(cone->parts)->id + 1;
    CvChains chains = {CV_NEW(ctx, CvChain *, ids), CV_NEW(ctx, bool, ids)};
    Search search = {.ctx = ctx, .terms = cone->terms, .uses = CV_NEW(ctx, uint32_t, ids)};
    CV_EACH (part, cone->parts)
        cv_visit_parts(cone->terms, *part, count_use, &search);
    CV_EACH (part, wanted)
        if (part->term)
            count_use(&search, part->term);
    for (uint32_t i = cone->parts.count; i-- > 0;) {
        const CvFormula *head = cone->parts.items[i];
        if (chains.is_link[head->id] || !may_be_chained(head))
            continue;
        search.operands.count = search.links.count = 0;
        open_link(&search, head, head, 1);
        for (uint32_t next = 0; next < search.links.count; next++) {
            CvChainOperand link = search.links.items[next];
            open_link(&search, head, first_factor(&search, link), link.coefficient);
        }
        if (search.operands.count < FEWEST_OPERANDS)
            continue;
        CV_EACH (link, search.links)
            chains.is_link[first_factor(&search, *link)->id] = true;
        chains.headed[head->id] = cv_copy(ctx, &search.operands, 1, sizeof(CvChain));
        search.operands = (CvChain){0};
    }
    return chains;
}

void cv_visit_chained(const CvCone *cone, const CvChains *chains, const CvFormula *part,
                      CvPartVisitor *visit, void *data) {
    if (!chains->headed[part->id]) {
        cv_visit_parts(cone->terms, part, visit, data);
        return;
    }
    CV_EACH (operand, *chains->headed[part->id])
        for (uint32_t i = 0; i < operand->product.count; i++)
            visit(data, cone->terms->all.items[operand->product.factors[i].key]);
}
