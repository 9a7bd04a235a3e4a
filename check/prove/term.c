#include "check/prove/term.h"

#include <assert.h>
#include <string.h>

#include "vm/base/bits.h"
#include "vm/base/map.h"

enum { STACK_ENTRIES = 1 << 20, FIRST_TABLE_SIZE = 256, MAP_ENTRY_BYTES = 64 };
enum { ZEROED_ENTRIES = 1024, BYTES_PER_TICK = 2, TICKS_OF_A_PART = 2 };

// What a resize adds is not zeroed, which would take longer than a small proof.
CvEntry *cv_new_entry_stack(CvContext *ctx) {
    return cv_resize(ctx, CV_NEW(ctx, CvEntry, ZEROED_ENTRIES), ZEROED_ENTRIES * sizeof(CvEntry),
                     STACK_ENTRIES * sizeof(CvEntry));
}

void cv_terms_init(CvTerms *terms, CvContext *ctx, CvEntry *stack) {
    terms->ctx = ctx;
    terms->table = CV_NEW(ctx, const CvFormula *, FIRST_TABLE_SIZE);
    terms->table_size = FIRST_TABLE_SIZE;
    terms->stack = stack;
    terms->assumed = cv_known(1);
    CV_PUSH(ctx, terms->all, NULL);
    CV_PUSH(ctx, terms->monomials, {NULL, 0});
}

void cv_lose_track(CvTerms *terms, const char *why) {
    terms->lost = why;
    cv_keep_all(terms); // whoever goes on may hold what a run has left
    longjmp(*terms->escape, 1);
}

static _Noreturn void run_out(CvTerms *terms, CvBudget budget) {
    terms->budgets_spent |= budget;
    cv_lose_track(terms, budget == CV_BUDGET_OF_WORK ? CV_OUT_OF_WORK : CV_OUT_OF_MEMORY);
}

void cv_spend(CvTerms *terms, uint64_t work) {
    if (work > terms->work_left && terms->work_to_borrow) {
        terms->work_left += terms->work_borrowed = terms->work_to_borrow;
        terms->work_to_borrow = 0;
    }
    if (work > terms->work_left)
        run_out(terms, CV_BUDGET_OF_WORK);
    if (cv_is_cancelled(terms->cancel, work))
        cv_lose_track(terms, "the proof was interrupted");
    terms->work_left -= work;
}

void cv_count_own_memory(CvTerms *terms, size_t bytes) {
    if (bytes > terms->bytes_left)
        run_out(terms, CV_BUDGET_OF_MEMORY);
    terms->bytes_left -= bytes;
    cv_spend_ticks(terms, bytes / BYTES_PER_TICK);
}

void *cv_take_own_memory(CvTerms *terms, size_t bytes) {
    cv_count_own_memory(terms, bytes);
    return cv_alloc(terms->ctx, bytes, 1);
}

void cv_count_memory(CvTerms *terms, size_t bytes) {
    cv_keep_all(terms);
    cv_count_own_memory(terms, bytes);
}

void *cv_take_memory(CvTerms *terms, size_t bytes) {
    cv_keep_all(terms);
    return cv_take_own_memory(terms, bytes);
}

CvEntry *cv_push_entries(CvTerms *terms, uint64_t count) {
    if (count > STACK_ENTRIES - terms->stack_top)
        cv_lose_track(terms, "a polynomial grew too large");
    cv_spend(terms, 1 + count / 4);
    terms->stack_top += (uint32_t)count;
    return terms->stack + terms->stack_top - count;
}

// Its entries follow it in one block.
static size_t size_of(const CvFormula *formula) {
    return sizeof *formula + formula->count * sizeof(CvEntry);
}

static bool are_equal(const CvFormula *a, const CvFormula *b) {
    return a->hash == b->hash && a->kind == b->kind && a->ring.kind == b->ring.kind &&
           a->ring.modulus == b->ring.modulus && a->detail == b->detail && a->count == b->count &&
           (!a->count || memcmp(a->entries, b->entries, a->count * sizeof(CvEntry)) == 0);
}

static const CvFormula **slot_of(const CvTerms *terms, const CvFormula *formula) {
    uint64_t at = formula->hash;
    while (terms->table[at &= terms->table_size - 1] && !are_equal(terms->table[at], formula))
        at++;
    return &terms->table[at];
}

static void grow_table(CvTerms *terms) {
    const CvFormula **old = terms->table;
    uint32_t old_size = terms->table_size;
    terms->table_size *= 2;
    terms->table = CV_NEW(terms->ctx, const CvFormula *, terms->table_size);
    for (uint32_t i = 0; i < old_size; i++)
        if (old[i])
            *slot_of(terms, old[i]) = old[i];
    cv_release(terms->ctx, (void *)old, old_size * sizeof(CvFormula *));
}

// A later term moves into the gap if its own search passes there.
static void remove_from_table(CvTerms *terms, const CvFormula *term) {
    const CvFormula **table = terms->table;
    uint64_t mask = terms->table_size - 1, gap = term->hash & mask;
    while (table[gap] != term)
        gap = (gap + 1) & mask;
    for (uint64_t at = (gap + 1) & mask; table[at]; at = (at + 1) & mask) {
        if (((at - table[at]->hash) & mask) >= ((at - gap) & mask)) {
            table[gap] = table[at];
            gap = at;
        }
    }
    table[gap] = NULL;
    terms->table_count--;
}

void cv_free_term(CvTerms *terms, CvFormula *term) {
    remove_from_table(terms, term);
    terms->all.items[term->id] = NULL;
    terms->bytes_left += MAP_ENTRY_BYTES;
    term->id = CV_NONE;
    cv_free_block(terms, term, size_of(term));
}

static void inherit(void *data, const CvFormula *part) {
    CvFormula *formula = data;
    assert(part->id < formula->id);
    formula->depth = (uint32_t)cv_max(formula->depth, part->depth + 1);
    formula->sources |= part->sources;
    formula->ticks += TICKS_OF_A_PART;
}

// What an evaluation costs beyond reading the parts: powers, and products that are slow.
static uint64_t ticks_of_arithmetic(const CvTerms *terms, const CvFormula *formula) {
    if (cv_is_operation(cv_term(formula), CV_GFMUL))
        return cv_product_ticks((CvRing){CV_FIELD, cv_most(cv_argument(terms, formula, 3))});
    if (formula->kind != CV_T_SUM || formula->ring.kind == CV_BOOLEANS)
        return 0;
    uint64_t products = 0, squarings = 0;
    for (uint32_t i = 0; i < formula->count; i++) {
        CvMonomial monomial = terms->monomials.items[formula->entries[i].key];
        products += monomial.count + 1;
        for (uint32_t j = 0; j < monomial.count; j++)
            squarings += cv_bit_length(monomial.factors[j].value) - 1;
    }
    return (products + 2 * squarings) * cv_product_ticks(formula->ring) + 4 * squarings;
}

CvSym cv_intern_formula(CvTerms *terms, CvFormula formula) {
    cv_spend(terms, 1);
    cv_spend_ticks(terms, 4 * (uint64_t)formula.count);
    formula.hash = cv_splitmix(
        cv_hash(formula.entries, formula.count * sizeof(CvEntry)) ^ formula.ring.modulus,
        (uint64_t)formula.detail << 8 | formula.kind << 4 | formula.ring.kind);
    const CvFormula **slot = slot_of(terms, &formula);
    if (*slot)
        return cv_term(*slot);
    CvFormula *interned = cv_take_block(terms, size_of(&formula));
    cv_count_own_memory(terms, MAP_ENTRY_BYTES);
    *interned = formula;
    if (formula.count)
        interned->entries = memcpy(interned + 1, formula.entries, formula.count * sizeof(CvEntry));
    interned->id = terms->all.count;
    cv_visit_parts(terms, interned, inherit, interned);
    cv_spend_ticks(terms, interned->ticks);
    interned->ticks += TICKS_OF_A_PART + ticks_of_arithmetic(terms, interned);
    CV_PUSH(terms->ctx, terms->all, *slot = interned);
    CV_PUSH(terms->ctx, terms->heap.young_terms, interned);
    if (++terms->table_count >= terms->table_size / 2)
        grow_table(terms);
    return cv_term(interned);
}

uint32_t cv_monomial(CvTerms *terms, const CvEntry *factors, uint32_t count) {
    if (count == 0)
        return 0;
    cv_spend_ticks(terms, CV_TICKS_OF_A_LOOKUP + 4 * (uint64_t)count);
    uint32_t *id = cv_map_slot(terms->ctx, &terms->monomial_ids, factors, count * sizeof *factors);
    if (*id == CV_NONE) {
        size_t size = count * sizeof *factors;
        cv_count_own_memory(terms, MAP_ENTRY_BYTES + size);
        CV_PUSH(terms->ctx, terms->monomials,
                {memcpy(cv_take_own_memory(terms, size), factors, size), count});
        for (uint32_t i = 0; i < count; i++) // a monomial is never freed
            cv_keep(cv_term(terms->all.items[factors[i].key]));
        *id = terms->monomials.count - 1;
    }
    return *id;
}

CvSym cv_unknown(CvTerms *terms, CvUnknownSource source, uint64_t first, unsigned width) {
    if (width == 0)
        return cv_known(0);
    return cv_intern_formula(terms, (CvFormula){CV_T_UNKNOWN,
                                                {.modulus = first},
                                                width,
                                                .most = cv_mask(width),
                                                .sources = (uint8_t)source});
}

CvSym cv_opaque(CvTerms *terms, CvOpcode op, unsigned width, const CvSym operands[4],
                uint64_t most) {
    CvEntry entries[4];
    for (int i = 0; i < 4; i++)
        entries[i] = cv_as_argument(operands[i]);
    most = cv_min(most, cv_mask(width));
    return most ? cv_intern_formula(
                      terms,
                      (CvFormula){CV_T_OPERATION, {.modulus = width}, op, 4, entries, .most = most})
                : cv_known(0);
}

bool cv_next_summand(CvSummands *summands) {
    const CvFormula *sum = summands->sum;
    if (!summands->pending && summands->next == sum->count)
        return false;
    if (sum->ring.kind != CV_BOOLEANS) {
        summands->monomial = sum->entries[summands->next].key;
        summands->coefficient = sum->entries[summands->next++].value;
        return true;
    }
    if (!summands->pending)
        summands->pending = sum->entries[summands->next++].value;
    summands->monomial =
        sum->entries[summands->next - 1].key * 64 + (unsigned)__builtin_ctzll(summands->pending);
    summands->coefficient = 1;
    summands->pending &= summands->pending - 1;
    return true;
}

void cv_visit_parts(const CvTerms *terms, const CvFormula *formula, CvPartVisitor *visit,
                    void *data) {
    for (uint32_t i = 0; formula->kind != CV_T_SUM && i < formula->count; i++)
        if (formula->entries[i].key)
            visit(data, terms->all.items[formula->entries[i].key]);
    for (CvSummands each = {.sum = formula}; formula->kind == CV_T_SUM && cv_next_summand(&each);) {
        CvMonomial monomial = terms->monomials.items[each.monomial];
        for (uint32_t i = 0; i < monomial.count; i++)
            visit(data, terms->all.items[monomial.factors[i].key]);
    }
}
