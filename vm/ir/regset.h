// Sets of registers. A set never changes and shares its parts with the one it was made from, so
// every instruction can have its live set, however many registers there are.
#ifndef CV_IR_REGSET_H
#define CV_IR_REGSET_H

#include "vm/base/context.h"

typedef uint32_t CvRegSet; // 0 is the empty set

typedef struct {
    CV_VEC(uint64_t) nodes; // a binary trie: two sets, or at the bottom 64 members
    unsigned height;
} CvRegSets;

// Visits the members in rising order.
#define CV_EACH_MEMBER(member, sets, set)                                \
    for (uint32_t member = cv_set_next(sets, set, 0); member != CV_NONE; \
         member = cv_set_next(sets, set, member + 1))

CvRegSets cv_sets_new(CvContext *ctx, uint32_t registers);
CvRegSet cv_set_with(CvContext *ctx, CvRegSets *sets, CvRegSet set, uint32_t member, bool present);
CvRegSet cv_set_union(CvContext *ctx, CvRegSets *sets, CvRegSet a, CvRegSet b);
bool cv_set_has(const CvRegSets *sets, CvRegSet set, uint32_t member);

// The least member from `from` on, or CV_NONE.
uint32_t cv_set_next(const CvRegSets *sets, CvRegSet set, uint32_t from);

// The least member of `a` that `b` lacks, or CV_NONE.
uint32_t cv_set_missing(const CvRegSets *sets, CvRegSet a, CvRegSet b);

// The same, from `from` on.
uint32_t cv_set_next_missing(const CvRegSets *sets, CvRegSet a, CvRegSet b, uint32_t from);

// Whether `b` has all of `a`. `known` has a zeroed entry for each node, and saves later calls from
// comparing the same parts again.
bool cv_set_within(const CvRegSets *sets, CvRegSet a, CvRegSet b, CvRegSet *known);

// Sums of the members' weights, mod 2^32.
typedef struct {
    const uint32_t *of_member;
    uint32_t *of_node; // zeroed, and filled by cv_set_weigh
} CvSetWeights;

void cv_set_weigh(const CvRegSets *sets, CvRegSet set, CvSetWeights weights);

// The total for the members less than `member`, in a set that has been weighed.
uint32_t cv_set_weight_below(const CvRegSets *sets, CvRegSet set, CvSetWeights weights,
                             uint32_t member);

#endif
