#include "check/prove/linear.h"

#include <assert.h>

enum { TICKS_OF_A_VISIT = 24, MOST_PARITIES = 1 << 22, MOST_ROW_WORDS = 1 << 23 };

static uint64_t parity(uint64_t bits) {
    return cv_popcount(bits) & 1;
}

// Integers add as they xor where no two have a 1 in the same place.
static bool is_linear_sum(const CvTerms *terms, const CvFormula *sum) {
    uint64_t taken = 0;
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        const CvFormula *atom = cv_lone_atom(terms, each.monomial);
        if (each.monomial && !atom)
            return false;
        if (sum->ring.kind != CV_WORDS)
            continue;
        uint64_t places = each.coefficient;
        if (atom && atom->most > 1 && cv_popcount(places) != 1)
            return false;
        places *= atom ? cv_mask(cv_bit_length(atom->most)) : 1;
        if (places & taken)
            return false;
        taken |= places;
    }
    return sum->ring.kind == CV_WORDS || sum->ring.kind == CV_FIELD ||
           sum->ring.kind == CV_BOOLEANS;
}

bool cv_is_linear(const CvTerms *terms, const CvFormula *term) {
    if (term->kind == CV_T_SUM)
        return is_linear_sum(terms, term);
    return term->kind == CV_T_UNKNOWN || term->kind == CV_T_BITS ||
           (cv_is_operation(cv_term(term), CV_SHR) && !cv_argument(terms, term, 2).term);
}

// One bit is followed down from the newest term to the oldest, so that each term is met once, with
// all that is wanted of it. All along, the bit is `bit`, and `form`, and the parities in `wanted`.
typedef struct {
    CvLinearView *view;
    CvTerms *terms;
    uint64_t *wanted; // by id
    bool *is_queued, *is_needed;
    CV_VEC(uint32_t) queue; // a heap of ids, with the greatest on top
    CvLinearBit bit;
    CvBits form;
    uint64_t parity_count;
} Descent;

static void enqueue(Descent *descent, uint32_t id) {
    uint32_t at = descent->queue.count;
    CV_PUSH(&descent->view->cone->ctx, descent->queue, id);
    uint32_t *heap = descent->queue.items;
    for (; at && heap[(at - 1) / 2] < id; at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = id;
    descent->is_queued[id] = true;
}

static uint32_t dequeue(Descent *descent) {
    uint32_t *heap = descent->queue.items, count = --descent->queue.count;
    uint32_t top = heap[0], last = heap[count], at = 0;
    for (uint32_t child = 1; child < count; at = child, child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] > heap[child];
        if (heap[child] < last)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    descent->is_queued[top] = false;
    return top;
}

static void want(Descent *descent, CvSym value, uint64_t mask) {
    cv_spend_ticks(descent->terms, TICKS_OF_A_VISIT);
    mask &= cv_mask(cv_sym_width(value));
    if (!value.term) {
        descent->bit.constant ^= parity(value.number & mask);
        return;
    }
    descent->wanted[value.term->id] ^= mask;
    if (mask && !descent->is_queued[value.term->id])
        enqueue(descent, value.term->id);
}

// Each bit of an atom adds a fixed pattern to a linear sum.
static void open_sum(Descent *descent, const CvFormula *sum, uint64_t mask) {
    for (CvSummands each = {.sum = sum}; cv_next_summand(&each);) {
        const CvFormula *atom = cv_lone_atom(descent->terms, each.monomial);
        CvSym value = atom ? cv_term(atom) : cv_known(1);
        unsigned width = cv_sym_width(value);
        uint64_t bits = 0;
        cv_spend_ticks(descent->terms, width * (2 + cv_product_ticks(sum->ring)));
        for (unsigned i = 0; i < width; i++)
            bits |= parity(cv_ring_multiply(sum->ring, (uint64_t)1 << i, each.coefficient) & mask)
                    << i;
        want(descent, value, bits);
    }
}

static void add_parity(Descent *descent, uint32_t slot, uint64_t mask) {
    CV_PUSH(&descent->view->cone->ctx, descent->bit.parities, {slot, mask});
    descent->parity_count++;
}

static bool is_variable(const CvLinearView *view, const CvFormula *term) {
    return term->kind == CV_T_UNKNOWN ||
           (view->stops_at_shared && cv_is_shared_bit(view->cone->terms, term));
}

static void open_term(Descent *descent, const CvFormula *term, uint64_t mask) {
    const CvTerms *terms = descent->terms;
    if (is_variable(descent->view, term)) {
        cv_field_set(descent->form.words, descent->view->first_column[term->id],
                     cv_bit_length(term->most), mask);
    } else if (!cv_is_linear(terms, term)) {
        add_parity(descent, term->id, mask);
        descent->is_needed[term->id] = true;
    } else if (term->kind == CV_T_SUM) {
        open_sum(descent, term, mask);
    } else if (term->kind == CV_T_BITS) {
        for (uint32_t i = 0; i < term->count; i++)
            want(descent, cv_argument(terms, term, i), mask >> i & 1);
    } else {
        want(descent, cv_argument(terms, term, 1),
             cv_shl(mask, cv_argument(terms, term, 2).number));
    }
}

// Writes the form as an xor of rows, with a new row for what is left of it. That leaves it empty.
static void reduce_form(Descent *descent) {
    CvLinearView *view = descent->view;
    uint64_t *form = descent->form.words, words = cv_words_for(view->column_count);
    cv_spend_ticks(descent->terms, words + 2 * (uint64_t)view->rows.count);
    for (uint32_t i = 0; i < view->rows.count; i++) {
        const CvRow *row = &view->rows.items[i];
        if (!cv_field_get(form, row->pivot, 1))
            continue;
        cv_spend_ticks(descent->terms, words);
        for (uint64_t word = 0; word < words; word++)
            form[word] ^= row->columns.words[word];
        add_parity(descent, view->first_row_slot + i, 1);
    }
    uint64_t word = 0;
    while (word < words && !form[word])
        word++;
    if (word == words)
        return;
    add_parity(descent, view->first_row_slot + view->rows.count, 1);
    CV_PUSH(&view->cone->ctx, view->rows,
            {descent->form, 64 * word + (unsigned)__builtin_ctzll(form[word])});
    descent->form = cv_bits_new(&view->cone->ctx, view->column_count);
}

static CvLinearBit follow_bit(Descent *descent, const CvFormula *term, unsigned position) {
    descent->bit = (CvLinearBit){0};
    want(descent, cv_term(term), (uint64_t)1 << position);
    while (descent->queue.count) {
        uint32_t id = dequeue(descent);
        uint64_t mask = descent->wanted[id];
        descent->wanted[id] = 0;
        if (mask)
            open_term(descent, descent->terms->all.items[id], mask);
    }
    reduce_form(descent);
    return descent->bit;
}

static void need(void *data, const CvFormula *part) {
    Descent *descent = data;
    descent->is_needed[part->id] = true;
}

static void number_columns(CvLinearView *view) {
    view->first_column = CV_NEW(&view->cone->ctx, uint32_t, view->first_row_slot);
    CV_EACH (part, view->cone->parts) {
        if (!is_variable(view, *part))
            continue;
        CV_PUSH(&view->cone->ctx, view->variables, *part);
        view->first_column[(*part)->id] = (uint32_t)view->column_count;
        view->column_count += cv_bit_length((*part)->most);
    }
    assert(view->column_count <= UINT32_MAX);
}

bool cv_view_linearly(CvLinearView *view, const CvFormula *const *roots, uint32_t count,
                      uint32_t most_rows) {
    CvCone *cone = view->cone;
    CvContext *ctx = &cone->ctx;
    uint32_t ids = CV_LAST(cone->parts)->id + 1;
    cv_spend_ticks(cone->terms, ids / 8 + cone->ticks);
    view->first_row_slot = ids;
    number_columns(view);
    Descent descent = {.view = view,
                       .terms = cone->terms,
                       .wanted = CV_NEW(ctx, uint64_t, ids),
                       .is_queued = CV_NEW(ctx, bool, ids),
                       .is_needed = CV_NEW(ctx, bool, ids),
                       .form = cv_bits_new(ctx, view->column_count)};
    for (uint32_t i = 0; i < count; i++)
        need(&descent, roots[i]);
    for (uint32_t i = cone->parts.count; i-- > 0;) {
        CvNeeded needed = {cone->parts.items[i], NULL};
        unsigned width = cv_bit_length(needed.term->most);
        if (!descent.is_needed[needed.term->id])
            continue;
        if (is_variable(view, needed.term) || cv_is_linear(cone->terms, needed.term))
            needed.bits = CV_NEW(ctx, CvLinearBit, width);
        else
            cv_visit_parts(cone->terms, needed.term, need, &descent);
        for (unsigned position = 0; needed.bits && position < width; position++) {
            needed.bits[position] = follow_bit(&descent, needed.term, position);
            if (view->rows.count > most_rows || descent.parity_count > MOST_PARITIES ||
                view->rows.count * cv_words_for(view->column_count) > MOST_ROW_WORDS)
                return false;
        }
        CV_PUSH(ctx, view->needed, needed);
    }
    return true;
}

uint64_t cv_bits_that_matter(const CvLinearView *view, const CvFormula *variable) {
    uint64_t bits = 0;
    cv_spend_ticks(view->cone->terms, 2 * (uint64_t)view->rows.count);
    CV_EACH (row, view->rows)
        bits |= cv_field_get(row->columns.words, view->first_column[variable->id],
                             cv_bit_length(variable->most));
    return bits;
}

// From the last row back, each sets its pivot, which leaves the later rows as they are.
void cv_solve_rows(const CvLinearView *view, const uint64_t *row_values) {
    CvCone *cone = view->cone;
    CvBits solution = cv_bits_new(&cone->ctx, view->column_count);
    uint64_t words = cv_words_for(view->column_count);
    cv_spend_ticks(cone->terms, words * view->rows.count);
    for (uint32_t i = view->rows.count; i-- > 0;) {
        const CvRow *row = &view->rows.items[i];
        uint64_t sum = row_values[i];
        for (uint64_t word = 0; word < words; word++)
            sum ^= solution.words[word] & row->columns.words[word];
        cv_field_set(solution.words, row->pivot, 1, parity(sum));
    }
    CV_EACH (unknown, cone->unknowns)
        cone->values[(*unknown)->id] = cv_field_get(
            solution.words, view->first_column[(*unknown)->id], cv_bit_length((*unknown)->most));
}
