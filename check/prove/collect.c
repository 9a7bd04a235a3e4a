// Mark and sweep. The roots are the paths of the run in hand, and the terms that are kept.
#include "check/prove/collect.h"

#include <assert.h>
#include <string.h>

#include "vm/base/bits.h"

enum { BYTES_BETWEEN_COLLECTIONS = 1 << 20, TICKS_OF_A_VISIT = 2, BYTES_REUSED_PER_TICK = 8 };

// An array of this many ids is so large that its pages come from the system, untouched.
enum { IDS_OF_A_SPARSE_INDEX = 1 << 22, FEWEST_IDS_VACATED = 1 << 19 };

static size_t grains_of(size_t bytes) {
    return (bytes + CV_HEAP_GRAIN - 1) / CV_HEAP_GRAIN;
}

void *cv_take_block(CvTerms *terms, size_t bytes) {
    CvHeap *heap = &terms->heap;
    size_t grains = grains_of(bytes);
    heap->taken += bytes;
    if (grains >= CV_HEAP_SIZES || !heap->spare[grains]) {
        cv_count_own_memory(terms, grains * CV_HEAP_GRAIN);
        return cv_alloc(terms->ctx, grains, CV_HEAP_GRAIN);
    }
    cv_spend_ticks(terms, bytes / BYTES_REUSED_PER_TICK);
    void **block = (void **)heap->spare[grains];
    heap->spare[grains] = *block;
    return (void *)block;
}

void cv_free_block(CvTerms *terms, void *block, size_t bytes) {
    CvHeap *heap = &terms->heap;
    size_t grains = grains_of(bytes);
    if (heap->is_eager) {
        memset(block, 0xff, bytes);
    } else if (grains >= CV_HEAP_SIZES) {
        cv_release(terms->ctx, block, grains * CV_HEAP_GRAIN);
        terms->bytes_left += grains * CV_HEAP_GRAIN;
    } else {
        *(void **)block = heap->spare[grains];
        heap->spare[grains] = block;
    }
}

const CvOpenCall *cv_open_call(CvTerms *terms, CvOpenCall call) {
    const CvOpenCall **recent =
        &terms->heap.calls[cv_splitmix(call.pc, call.depth) % CV_CALLS_REMEMBERED];
    if (!*recent || (*recent)->outer != call.outer || (*recent)->pc != call.pc ||
        (*recent)->depth != call.depth || (*recent)->first_slot != call.first_slot ||
        (*recent)->bits_below != call.bits_below)
        *recent = memcpy(cv_take_own_memory(terms, sizeof call), &call, sizeof call);
    return *recent;
}

// Gives the bytes that it has looked through.
static uint64_t mark_path(CvTerms *terms, const CvPath *path) {
    for (uint32_t i = 0; i < path->case_count; i++)
        cv_mark_term(path->cases[i].term);
    return sizeof *path + cv_mark_memory(terms, &path->registers) +
           cv_mark_memory(terms, &path->tape) + cv_mark_memory(terms, &path->output);
}

// A sum's parts are the atoms of its monomials, which are kept already.
static void mark_parts(const CvTerms *terms, const CvFormula *term) {
    for (uint32_t i = 0; term->kind != CV_T_SUM && i < term->count; i++) {
        CvSym part = cv_argument(terms, term, i);
        if (term->is_kept)
            cv_keep(part);
        else
            cv_mark_term(part.term);
    }
}

// Parts are older than their term, so one pass from the newest decides on all.
static void sweep_terms(CvTerms *terms) {
    CvHeap *heap = &terms->heap;
    CvFormula **young = heap->young_terms.items;
    for (uint32_t i = heap->young_terms.count; i-- > 0;) {
        CvFormula *term = young[i];
        if (term->is_kept || term->is_marked) {
            mark_parts(terms, term);
            young[i] = term->is_kept ? NULL : term;
            term->is_marked = false;
        } else {
            cv_free_term(terms, term);
            young[i] = NULL;
            heap->terms_freed++;
            heap->ids_vacated++;
        }
    }
    uint32_t survivors = 0;
    for (uint32_t i = 0; i < heap->young_terms.count; i++)
        if (young[i])
            young[survivors++] = young[i];
    heap->young_terms.count = survivors;
}

// No id is used twice, so the index of the terms only grows. A fresh copy takes up memory for no
// more than the pages on which some term is alive.
static void thin_index(CvTerms *terms) {
    if (terms->heap.ids_vacated < cv_max(FEWEST_IDS_VACATED, 2 * (uint64_t)terms->table_size))
        return;
    uint32_t capacity = (uint32_t)cv_max(terms->all.capacity, IDS_OF_A_SPARSE_INDEX);
    const CvFormula **index = CV_NEW(terms->ctx, const CvFormula *, capacity);
    for (uint32_t i = 0; i < terms->table_size; i++)
        if (terms->table[i])
            index[terms->table[i]->id] = terms->table[i];
    cv_release(terms->ctx, (void *)terms->all.items, terms->all.capacity * sizeof(CvFormula *));
    terms->all.items = index;
    terms->all.capacity = capacity;
    terms->heap.ids_vacated = 0;
}

void cv_collect(CvSymRun *run, const CvPath *in_hand) {
    CvTerms *terms = run->terms;
    CvHeap *heap = &terms->heap;
    if (heap->keeps_all) {
        heap->young_terms.count = heap->young_nodes.count = 0;
        heap->taken = 0;
        heap->keeps_all = false;
        return;
    }
    // Work is spent only at the end, since giving up half way would leave the lists torn.
    uint64_t visits = (uint64_t)heap->young_terms.count + heap->young_nodes.count;
    heap->collections++;
    uint64_t traced = mark_path(terms, in_hand);
    CV_EACH (path, run->waiting)
        traced += mark_path(terms, path);
    cv_sweep_memories(terms);
    sweep_terms(terms);
    thin_index(terms);

    // What is alive must be looked through again, so the next collection waits for as much anew.
    uint64_t alive = traced + heap->young_terms.count * sizeof(CvFormula);
    heap->taken = 0;
    heap->due = cv_max(alive, cv_min(BYTES_BETWEEN_COLLECTIONS, terms->bytes_left / 4));
    if (heap->is_eager)
        heap->due = 0;
    else
        cv_spend_ticks(terms, TICKS_OF_A_VISIT * (visits + traced / sizeof(CvCell)));
}
