#include "compiler/lang/overlap.h"

#include "compiler/lang/effects.h"

// Only so many indices cross a call, since a ref that is handed on can gain one each time.
enum { MOST_INDICES = 8 };

const CvTrees cv_any_element = {.items = (CvTree *[]){NULL}, .count = 1};

typedef struct {
    CvTree *tree; // NULL if it could be anything
    bool here;    // it stands in the procedure in hand
} Index;

static uint32_t length(const CvTrees *trees) {
    return trees ? trees->count : 0;
}

static uint32_t count_indices(const CvAccess *access) {
    return length(access->outer) + (access->place ? access->place->count : 0) +
           length(access->inner);
}

// Past the last index, it could be anything.
static Index index_at(const CvAccess *access, uint32_t position) {
    if (position < length(access->outer))
        return (Index){access->outer->items[position], false};
    position -= length(access->outer);
    if (access->place && position < access->place->count)
        return (Index){access->place->parts[position], true};
    position -= access->place ? access->place->count : 0;
    return (Index){position < length(access->inner) ? access->inner->items[position] : NULL, false};
}

static CvOverlap compare(Index a, Index b, bool trusting) {
    if (!a.tree || !b.tree || !((a.here && b.here) || (a.tree->is_size && b.tree->is_size)))
        return CV_MAY_MEET;
    if (cv_same_tree(a.tree, b.tree))
        return CV_SAME;
    bool numbers = a.tree->kind == CV_E_NUMBER && b.tree->kind == CV_E_NUMBER;
    return trusting || numbers ? CV_APART : CV_MAY_MEET;
}

CvOverlap cv_overlap(const CvAccess *a, const CvAccess *b, bool trusting) {
    CvOverlap overlap = a->decl == b->decl ? CV_SAME : CV_APART;
    uint64_t count = cv_max(count_indices(a), count_indices(b));
    for (uint32_t i = 0; i < count && overlap != CV_APART; i++) {
        CvOverlap next = compare(index_at(a, i), index_at(b, i), trusting);
        overlap = next < overlap ? next : overlap;
    }
    return overlap;
}

static CvTree *from_outside(const CvAccess *access, uint32_t position) {
    CvTree *tree = index_at(access, position).tree;
    return tree && tree->is_size ? tree : NULL;
}

const CvTrees *cv_indices_from_outside(CvContext *ctx, const CvAccess *access, uint32_t first) {
    uint32_t count = count_indices(access) - first;
    if (count == 0 || count > MOST_INDICES)
        return count ? &cv_any_element : NULL;
    CvTrees indices = {.items = CV_NEW(ctx, CvTree *, count), .count = count, .capacity = count};
    for (uint32_t i = 0; i < count; i++)
        indices.items[i] = from_outside(access, first + i);
    return cv_copy(ctx, &indices, 1, sizeof indices);
}

bool cv_same_from_outside(const CvAccess *a, const CvAccess *b) {
    bool same = count_indices(a) == count_indices(b);
    for (uint32_t i = 0; same && i < count_indices(a); i++) {
        const CvTree *x = from_outside(a, i), *y = from_outside(b, i);
        same = x && y ? x->size == y->size : x == y;
    }
    return same;
}

static bool is_ref(const CvTree *call, uint32_t position) {
    return call->callee->params.items[position]->kind == CV_D_REF;
}

static bool meets_global(const CvTree *call, const CvAccess *argument) {
    CV_EACH (access, call->callee->accesses)
        if (access->decl->kind != CV_D_REF && cv_overlap(access, argument, true) != CV_APART)
            return true;
    return false;
}

// How many of its first indices `a` is sure to share with `b`, up to `most`.
static uint32_t shared_indices(const CvAccess *a, const CvAccess *b, uint32_t most) {
    uint32_t count = 0;
    while (count < most && compare(index_at(a, count), index_at(b, count), true) == CV_SAME)
        count++;
    return count;
}

// Puts the refs that may meet the one at `first`, directly or through others, in `group`.
static uint32_t gather(const CvTree *call, uint32_t first, bool *taken, uint32_t *group) {
    uint32_t count = 0;
    group[count++] = first;
    for (uint32_t member = 0; member < count; member++) {
        CvAccess one = cv_access_to(call->parts[group[member]], false);
        for (uint32_t i = first + 1; i < call->count; i++) {
            if (taken[i] || !is_ref(call, i))
                continue;
            CvAccess other = cv_access_to(call->parts[i], false);
            taken[i] = cv_overlap(&one, &other, true) != CV_APART;
            if (taken[i])
                group[count++] = i;
        }
    }
    return count;
}

CvRefAlias *cv_find_aliases(CvContext *ctx, const CvTree *call) {
    CvRefAlias *aliases = CV_NEW(ctx, CvRefAlias, call->count);
    bool *taken = CV_NEW(ctx, bool, call->count), any = false;
    uint32_t *group = CV_NEW(ctx, uint32_t, call->count);
    for (uint32_t first = 0; first < call->count; first++) {
        if (taken[first] || !is_ref(call, first))
            continue;
        CvAccess leader = cv_access_to(call->parts[first], false);
        uint32_t count = gather(call, first, taken, group), shared = count_indices(&leader);
        bool global = false;
        for (uint32_t i = 0; i < count; i++) {
            CvAccess member = cv_access_to(call->parts[group[i]], false);
            global |= meets_global(call, &member);
            shared = shared_indices(&leader, &member, shared);
        }
        for (uint32_t i = 0; i < count && (global || count > 1); i++) {
            CvAccess member = cv_access_to(call->parts[group[i]], false);
            aliases[group[i]] =
                (CvRefAlias){global ? leader.decl : call->callee->params.items[first],
                             cv_indices_from_outside(ctx, &member, global ? 0 : shared)};
            any = true;
        }
    }
    return any ? aliases : NULL;
}
