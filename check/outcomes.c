#include "check/outcomes.h"

#include "vm/base/bits.h"

enum { FEWEST_SLOTS = 64 };

// The slot that has the pair's number, or else the empty one where it belongs.
static CvOutcome *slot_of(const CvOutcomes *outcomes, CvOutcomePair pair) {
    for (uint64_t at = cv_splitmix(cv_splitmix(pair.second, pair.is_fork), pair.first);; at++) {
        CvOutcome *slot = &outcomes->slots.items[at & (outcomes->slots.count - 1)];
        if (!*slot)
            return slot;
        const CvOutcomePair *there = &outcomes->pairs.items[*slot - 1];
        if (there->first == pair.first && there->second == pair.second &&
            there->is_fork == pair.is_fork)
            return slot;
    }
}

static void double_slots(CvContext *ctx, CvOutcomes *outcomes) {
    uint64_t count = cv_max(FEWEST_SLOTS, 2 * (uint64_t)outcomes->slots.count);
    for (outcomes->slots.count = 0; outcomes->slots.count < count;)
        CV_PUSH(ctx, outcomes->slots, 0);
    for (uint32_t i = 0; i < outcomes->pairs.count; i++)
        *slot_of(outcomes, outcomes->pairs.items[i]) = i + 1;
}

static CvOutcome number_of(CvContext *ctx, CvOutcomes *outcomes, CvOutcomePair pair) {
    if (outcomes->pairs.count >= outcomes->slots.count / 2)
        double_slots(ctx, outcomes);
    CvOutcome *slot = slot_of(outcomes, pair);
    if (!*slot) {
        CV_PUSH(ctx, outcomes->pairs, pair);
        *slot = outcomes->pairs.count;
    }
    return *slot;
}

CvOutcome cv_list_with(CvContext *ctx, CvOutcomes *outcomes, CvOutcome list, const uint64_t *words,
                       uint64_t count) {
    for (uint64_t i = 0; i < count; i++)
        list = number_of(ctx, outcomes, (CvOutcomePair){list, false, words[i]});
    return list;
}

bool cv_is_fork(const CvOutcomes *outcomes, CvOutcome outcome) {
    return outcome != CV_EMPTY_LIST && outcomes->pairs.items[outcome - 1].is_fork;
}

// A bit that changes nothing still takes its place in the stream, unless no later bit matters.
static CvOutcome fork_of(CvContext *ctx, CvOutcomes *outcomes, CvOutcome zero, CvOutcome one) {
    if (zero == one && !cv_is_fork(outcomes, zero))
        return zero;
    return number_of(ctx, outcomes, (CvOutcomePair){zero, true, one});
}

// A value's highest bit is the last to be drawn.
CvOutcome cv_draw_outcome(CvContext *ctx, CvOutcomes *outcomes, CvOutcome *by_value,
                          unsigned width) {
    for (uint64_t half = ((uint64_t)1 << width) / 2; half > 0; half /= 2)
        for (uint64_t value = 0; value < half; value++)
            by_value[value] = fork_of(ctx, outcomes, by_value[value], by_value[value + half]);
    return by_value[0];
}

CvOutcome cv_after_bit(const CvOutcomes *outcomes, CvOutcome outcome, bool bit) {
    if (!cv_is_fork(outcomes, outcome))
        return outcome;
    const CvOutcomePair *pair = &outcomes->pairs.items[outcome - 1];
    return bit ? (CvOutcome)pair->second : pair->first;
}
