// Ordering, forking and merging paths.
#include "check/prove/path.h"

#include <assert.h>

#include "check/prove/cases.h"
#include "check/prove/ranges.h"
#include "check/prove/residues.h"
#include "vm/base/map.h"

enum { MOST_WAITING = 2048, CONDITIONS_LOOKED_AT = 64 };

// A path that has jumped back ranks just after the loop's last latch, so it waits for all others in
// the same round.
void cv_move_to(const CvSymRun *run, CvPath *path, uint32_t pc) {
    bool back = run->loops.number[pc] <= run->loops.number[path->pc];
    path->rank = back ? 2 * run->loops.last_latch[pc] + 1 : cv_rank(run, pc);
    path->pc = pc;
}

CvSym cv_condition_bit(const CvCondition *condition) {
    return condition ? condition->whole : cv_known(1);
}

static uint32_t length_of(const CvCondition *condition) {
    return condition ? condition->length : 0;
}

static const CvCondition *narrowed(CvSymRun *run, const CvCondition *outer, CvSym bit) {
    assert(cv_most(bit) <= 1);
    if (cv_is(bit, 1))
        return outer;
    CvCondition *condition = cv_take_own_memory(run->terms, sizeof *condition);
    *condition = (CvCondition){outer, bit, cv_both(run->terms, cv_condition_bit(outer), bit),
                               length_of(outer) + 1};
    cv_keep(condition->last);
    cv_keep(condition->whole);
    return condition;
}

CvSym cv_given(CvSymRun *run, const CvPath *path, CvSym bit) {
    if (!bit.term)
        return bit;
    bit = cv_hide_bit(run->terms, bit);
    uint32_t fact = cv_map_get(&run->terms->facts, &bit.term->id, sizeof bit.term->id);
    if (fact != CV_NONE)
        return cv_known(fact);
    CvSym opposite = cv_bit_not(run->terms, bit);
    const CvCondition *condition = path->condition;
    cv_spend_ticks(run->terms, cv_min(length_of(condition), CONDITIONS_LOOKED_AT));
    for (int i = 0; condition && i < CONDITIONS_LOOKED_AT; i++, condition = condition->outer)
        if (cv_same(condition->last, bit) || cv_same(condition->last, opposite))
            return cv_known(cv_same(condition->last, bit));
    return cv_implied_by_ranges(run->terms, path->condition, bit);
}

CvPath cv_fork(CvSymRun *run, CvPath *path, CvSym bit) {
    cv_spend(run->terms, 1);
    CvPath copy = *path;
    copy.condition = narrowed(run, path->condition, bit);
    copy.owner = ++run->owners;
    path->owner = ++run->owners;
    return copy;
}

void cv_park(CvSymRun *run, const CvPath *path) {
    if (run->waiting.count == MOST_WAITING)
        cv_lose_track(run->terms, "too many branches on the tape are open at once");
    CV_PUSH(run->terms->ctx, run->waiting, *path);
}

static uint32_t depth_of(const CvOpenCall *call) {
    return call ? call->depth : 0;
}

// Negative if a is behind b. The outermost frame in which they differ decides, and a path that is
// inside a call is ahead of one that has yet to make it. A later case is run to its end first.
static int compare_places(const CvSymRun *run, const CvPath *a, const CvPath *b) {
    if (a->fixed.number != b->fixed.number) {
        cv_spend_ticks(run->terms, 1);
        return a->fixed.number > b->fixed.number ? -1 : 1;
    }
    if (a->track != b->track) {
        cv_spend_ticks(run->terms, 2);
        return a->track < b->track ? -1 : 1;
    }
    const CvOpenCall *x = a->call, *y = b->call;
    uint32_t left = a->rank, right = b->rank;
    int order = (a->pc > b->pc) - (a->pc < b->pc);
    uint32_t deepest = (uint32_t)cv_max(depth_of(x), depth_of(y));
    for (; depth_of(x) > depth_of(y); x = x->outer, order = 1)
        left = cv_rank(run, x->pc);
    for (; depth_of(y) > depth_of(x); y = y->outer, order = -1)
        right = cv_rank(run, y->pc);
    for (;; x = x->outer, y = y->outer) {
        order = left == right ? order : left < right ? -1 : 1;
        if (x == y || !x || !y)
            break;
        left = cv_rank(run, x->pc);
        right = cv_rank(run, y->pc);
    }
    cv_spend_ticks(run->terms, 2 * (uint64_t)(1 + deepest - depth_of(x)));
    return order;
}

bool cv_is_behind_all(const CvSymRun *run, const CvPath *path) {
    CV_EACH (other, run->waiting)
        if (compare_places(run, path, other) >= 0)
            return false;
    return true;
}

typedef struct {
    CvSymRun *run;
    CvMemory *into;
    uint64_t owner;
    CvSym first; // whether the tape is on the first path
    bool is_tape;
} Merge;

static void merge_cell(void *data, uint64_t address, CvCell a, CvCell b) {
    Merge *merge = data;
    if (merge->is_tape && (!a.writer || !b.writer))
        (a.writer ? &b : &a)->value = cv_initial_cell(merge->run, address);
    CvTerms *terms = merge->run->terms;
    CvCell cell = {terms->by_cases ? cv_choose_by_xor(terms, merge->first, a.value, b.value)
                                   : cv_choose(terms, merge->first, a.value, b.value),
                   (uint32_t)cv_max(a.writer, b.writer)};
    cv_memory_set(merge->run->terms, merge->into, merge->owner, address, cell);
}

// Within what their conditions share, the rest of each excludes the other's, so "or" is "xor".
static void merge_paths(CvSymRun *run, CvPath *path, const CvPath *other) {
    CvTerms *terms = run->terms;
    assert(path->pc == other->pc && depth_of(path->call) == depth_of(other->call));
    const CvCondition *sides[] = {path->condition, other->condition};
    CvSym own[] = {cv_known(1), cv_known(1)};
    while (sides[0] != sides[1]) {
        int longer = length_of(sides[1]) > length_of(sides[0]);
        own[longer] = cv_sum_expand(terms, CV_BOOLEAN_RING, own[longer], sides[longer]->last);
        sides[longer] = sides[longer]->outer;
    }
    CvPath before = *path;
    path->condition = narrowed(run, sides[0], cv_bit_xor(terms, own[0], own[1]));
    path->steps = cv_max(path->steps, other->steps);
    Merge merge = {run, &path->registers, path->owner = ++run->owners, cv_reveal_bit(terms, own[0]),
                   false};
    cv_memory_compare(terms, &before.registers, &other->registers, merge_cell, &merge);
    merge.into = &path->output;
    cv_memory_compare(terms, &before.output, &other->output, merge_cell, &merge);
    merge.into = &path->tape;
    merge.is_tape = true;
    cv_memory_compare(terms, &before.tape, &other->tape, merge_cell, &merge);
}

// The latest to be parked are merged first, since their conditions share the most.
static bool take_next_path(CvSymRun *run, CvPath *path) {
    bool sets_apart = false; // a path only once, so that the tracks do not multiply
    CvPath *waiting = run->waiting.items;
    uint32_t first = 0, remaining = 0;
    if (!run->waiting.count)
        return false;
    cv_spend(run->terms, run->waiting.count);
    for (uint32_t i = 1; i < run->waiting.count; i++)
        if (compare_places(run, &waiting[i], &waiting[first]) <= 0)
            first = i;
    *path = waiting[first];
    waiting[first].pc = CV_NONE;
    for (uint32_t i = first; i-- > 0;) {
        const CvPath *other = &waiting[i];
        if (compare_places(run, path, other) == 0 && path->output_count == other->output_count &&
            path->drawn == other->drawn && !path->case_count && !other->case_count) {
            if (!path->track && cv_have_different_shifts(run, path, other)) {
                waiting[i].track = ++run->owners;
                sets_apart = true;
                continue;
            }
            merge_paths(run, path, other);
            waiting[i].pc = CV_NONE;
        }
    }
    for (uint32_t i = 0; i < run->waiting.count; i++)
        if (waiting[i].pc != CV_NONE)
            waiting[remaining++] = waiting[i];
    run->waiting.count = remaining;
    if (sets_apart)
        path->track = ++run->owners;
    return true;
}

bool cv_next_path(CvSymRun *run, CvPath *path) {
    while (take_next_path(run, path))
        if (!cv_has_too_few_terms(run->terms, path->condition))
            return true;
    return false;
}
