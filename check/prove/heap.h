// The memory of the terms and of the paths' cells, which is freed and used again once no path holds
// them. The head of term.h has the rule that makes this safe.
#ifndef CV_PROVE_HEAP_H
#define CV_PROVE_HEAP_H

#include "vm/base/context.h"

enum { CV_HEAP_GRAIN = 16, CV_HEAP_SIZES = 256 }; // a larger block goes back to the system
enum { CV_CALLS_REMEMBERED = 256 };

// Only the young can be freed. Whatever leaves these two lists alive is kept for good.
typedef struct {
    CV_VEC(struct CvFormula *) young_terms; // oldest first
    CV_VEC(struct CvMemoryNode *) young_nodes;
    void *spare[CV_HEAP_SIZES]; // by size in grains: freed blocks, each with the next at its start
    const struct CvOpenCall *calls[CV_CALLS_REMEMBERED]; // recent ones, to be shared
    uint64_t taken, due; // bytes since the last collection, and how many call for the next
    uint64_t collections, terms_freed;
    uint32_t ids_vacated; // since the index of the terms was last laid out
    bool keeps_all;       // all that exists at the next safe point is to be kept for good

    // For tests. It collects at every safe point and reuses no block, so a stale pointer shows.
    bool is_eager;
} CvHeap;

#endif
