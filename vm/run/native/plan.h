// What the native engine decides about an image before it prints any C.
#ifndef CV_NATIVE_PLAN_H
#define CV_NATIVE_PLAN_H

#include "vm/run/layout.h"

// A view that is worked on as an array of whole bytes, and not in place, during an activation.
typedef struct {
    uint32_t symbol;
    uint64_t length;
    unsigned item_bytes;
    bool written;
} CvSpreadView;

typedef struct {
    CV_VEC(uint32_t) locals; // the words that are C variables, in rising order
    uint32_t first_word;
    bool all_local;
    // It is recursive, or runs within a recursion. It then has a second function, which keeps no
    // record of its call unless the activation stops, so that it is short enough to be inlined.
    bool has_quick;
} CvProcPlan;

typedef struct {
    const CvLayout *layout;
    bool watched, recurses;
    CvProcPlan *procs;
    bool *is_local;            // by register
    const uint64_t *most;      // by register: no value that it takes is greater
    const bool *is_target;     // by instruction
    const bool *never_borrows; // by instruction
    bool *is_entry;            // by instruction: whether an activation can start there
    uint32_t *spread_as;       // by symbol: its place in `spread`, or CV_NONE
    CV_VEC(CvSpreadView) spread;
    uint64_t spread_items;
} CvNativePlan;

enum { CV_MOST_LOCALS = 128 }; // in one procedure

// Spreading pays only on long runs, so it is optional.
const CvNativePlan *cv_plan_native(CvContext *ctx, const CvLayout *layout, bool watched,
                                   bool spreads);

// A whole C file. Nothing in it comes from the program but numbers.
const char *cv_generate_c(CvContext *ctx, const CvNativePlan *plan);

#endif
