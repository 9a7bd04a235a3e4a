#include "vm/ir/regset.h"

#include "vm/base/arith.h"

// How many members a node at this height covers.
static uint64_t span(unsigned height) {
    return (uint64_t)64 << height;
}

static CvRegSet half(const CvRegSets *sets, CvRegSet set, bool upper) {
    return (CvRegSet)(sets->nodes.items[set] >> (upper ? 32 : 0));
}

static CvRegSet node(CvContext *ctx, CvRegSets *sets, uint64_t content) {
    if (!content)
        return 0;
    CV_PUSH(ctx, sets->nodes, content);
    return sets->nodes.count - 1;
}

static uint32_t lowest(uint64_t members) {
    return members ? (uint32_t)__builtin_ctzll(members) : CV_NONE;
}

static uint32_t moved_up(uint32_t member, uint64_t by) {
    return member == CV_NONE ? CV_NONE : (uint32_t)(member + by);
}

CvRegSets cv_sets_new(CvContext *ctx, uint32_t registers) {
    CvRegSets sets = {.height = cv_clog2(registers / 64 + 1)};
    CV_PUSH(ctx, sets.nodes, 0);
    return sets;
}

static CvRegSet with(CvContext *ctx, CvRegSets *sets, CvRegSet set, unsigned height,
                     uint32_t member, bool present) {
    if (height == 0) {
        uint64_t bit = (uint64_t)1 << member % 64, members = sets->nodes.items[set];
        return node(ctx, sets, present ? members | bit : members & ~bit);
    }
    bool upper = member & span(height - 1);
    uint64_t changed = with(ctx, sets, half(sets, set, upper), height - 1, member, present);
    uint64_t kept = half(sets, set, !upper);
    return node(ctx, sets, upper ? changed << 32 | kept : kept << 32 | changed);
}

CvRegSet cv_set_with(CvContext *ctx, CvRegSets *sets, CvRegSet set, uint32_t member, bool present) {
    return cv_set_has(sets, set, member) == present
               ? set
               : with(ctx, sets, set, sets->height, member, present);
}

static CvRegSet unite(CvContext *ctx, CvRegSets *sets, CvRegSet a, CvRegSet b, unsigned height) {
    if (!a || !b || a == b)
        return a | b;
    uint64_t content = sets->nodes.items[a] | sets->nodes.items[b];
    if (height > 0) {
        content = unite(ctx, sets, half(sets, a, true), half(sets, b, true), height - 1);
        content = content << 32 |
                  unite(ctx, sets, half(sets, a, false), half(sets, b, false), height - 1);
    }
    return content == sets->nodes.items[a] ? a : node(ctx, sets, content);
}

CvRegSet cv_set_union(CvContext *ctx, CvRegSets *sets, CvRegSet a, CvRegSet b) {
    return unite(ctx, sets, a, b, sets->height);
}

bool cv_set_has(const CvRegSets *sets, CvRegSet set, uint32_t member) {
    for (unsigned height = sets->height; height > 0; height--)
        set = half(sets, set, member & span(height - 1));
    return sets->nodes.items[set] >> member % 64 & 1;
}

static uint32_t missing(const CvRegSets *sets, CvRegSet a, CvRegSet b, unsigned height,
                        uint64_t from) {
    if (!a || a == b || from >= span(height))
        return CV_NONE;
    if (height == 0)
        return lowest((sets->nodes.items[a] & ~sets->nodes.items[b]) >> from << from);
    uint64_t middle = span(height - 1);
    uint32_t member = missing(sets, half(sets, a, false), half(sets, b, false), height - 1, from);
    if (member != CV_NONE)
        return member;
    return moved_up(missing(sets, half(sets, a, true), half(sets, b, true), height - 1,
                            from > middle ? from - middle : 0),
                    middle);
}

uint32_t cv_set_next(const CvRegSets *sets, CvRegSet set, uint32_t from) {
    return missing(sets, set, 0, sets->height, from);
}

uint32_t cv_set_missing(const CvRegSets *sets, CvRegSet a, CvRegSet b) {
    return missing(sets, a, b, sets->height, 0);
}

uint32_t cv_set_next_missing(const CvRegSets *sets, CvRegSet a, CvRegSet b, uint32_t from) {
    return missing(sets, a, b, sets->height, from);
}

static bool within(const CvRegSets *sets, CvRegSet a, CvRegSet b, unsigned height,
                   CvRegSet *known) {
    if (!a || a == b || (b && known[a] == b))
        return true;
    if (height == 0)
        return !(sets->nodes.items[a] & ~sets->nodes.items[b]);
    if (!within(sets, half(sets, a, false), half(sets, b, false), height - 1, known) ||
        !within(sets, half(sets, a, true), half(sets, b, true), height - 1, known))
        return false;
    known[a] = b;
    return true;
}

bool cv_set_within(const CvRegSets *sets, CvRegSet a, CvRegSet b, CvRegSet *known) {
    return within(sets, a, b, sets->height, known);
}

static uint32_t leaf_weight(uint64_t members, const uint32_t *weights) {
    uint32_t total = 0;
    for (; members; members &= members - 1)
        total += weights[lowest(members)];
    return total;
}

// Sets share a node only at the same place, so a node has one weight. It is stored plus 1, so that
// 0 can mean that it is not yet known.
static uint32_t weigh(const CvRegSets *sets, CvRegSet set, unsigned height, uint64_t first,
                      CvSetWeights weights) {
    if (!set)
        return 0;
    uint32_t *known = &weights.of_node[set];
    if (*known)
        return *known - 1;
    if (height == 0)
        *known = 1 + leaf_weight(sets->nodes.items[set], weights.of_member + first);
    else
        *known = 1 + weigh(sets, half(sets, set, false), height - 1, first, weights) +
                 weigh(sets, half(sets, set, true), height - 1, first + span(height - 1), weights);
    return *known - 1;
}

void cv_set_weigh(const CvRegSets *sets, CvRegSet set, CvSetWeights weights) {
    weigh(sets, set, sets->height, 0, weights);
}

uint32_t cv_set_weight_below(const CvRegSets *sets, CvRegSet set, CvSetWeights weights,
                             uint32_t member) {
    uint32_t total = 0;
    for (unsigned height = sets->height; height > 0; height--) {
        bool upper = member & span(height - 1);
        if (upper && half(sets, set, false))
            total += weights.of_node[half(sets, set, false)] - 1;
        set = half(sets, set, upper);
    }
    return total + leaf_weight(sets->nodes.items[set] & cv_mask(member % 64),
                               weights.of_member + (member - member % 64));
}
