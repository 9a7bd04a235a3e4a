// Every tape, as a decision tree. A run notes the bits that it touches, in order. It stands for all
// tapes that agree on those bits, and the next run flips the last of them that is still 0.
#include "check/tapes.h"

#include "check/guide.h"
#include "vm/load/inout.h"

enum { THINNINGS = 8 };

static bool bit_at(const CvExplorer *explorer, uint64_t place) {
    uint64_t position = explorer->watch.order[place];
    return explorer->tape.words[position / 64] >> position % 64 & 1;
}

static void flip_at(CvExplorer *explorer, uint64_t place) {
    cv_watch_flip(&explorer->watch, explorer->watch.order[place]);
}

// Moves to the next tape that keeps the first `fixed` bits. False if there is none.
static bool next_tape(CvExplorer *explorer, uint64_t fixed) {
    uint64_t count = explorer->watch.count;
    while (count > fixed && bit_at(explorer, count - 1))
        flip_at(explorer, --count);
    if (count <= fixed)
        return false;
    flip_at(explorer, count - 1);
    if (explorer->state.watch)
        cv_watch_forget(&explorer->watch, count);
    return true;
}

static bool visit_subtree(CvExplorer *explorer, const CvPlan *plan, uint64_t prefix,
                          CvTapeVisitor *visit, void *data) {
    CvWatch *watch = explorer->state.watch = &explorer->watch;
    bool goes_on = true;
    watch->preset = prefix;
    do {
        cv_explore(explorer);
        if (cv_shr(prefix, watch->count))
            break; // the run ended above this unit's root, and another unit counts it
        goes_on = visit(data, explorer, watch->count);
        // With every bit listed there is nothing left to notice, and plain counting is faster.
        if (plan->touches_all && watch->count == explorer->shared->reachable_bits)
            explorer->state.watch = NULL;
    } while (goes_on && next_tape(explorer, plan->split_bits));
    for (uint64_t place = 0; place < watch->count; place++)
        if (bit_at(explorer, place))
            flip_at(explorer, place);
    cv_watch_forget(watch, 0);
    explorer->state.watch = NULL;
    return goes_on;
}

// An `assume` such as "every field is less than p" excludes nearly all random values. An extreme
// tape is in no mean, so it can keep its borrowed bits and lose inout 1s, and at last all, until it
// passes.
static void thin_inout_bits(CvExplorer *explorer, uint64_t unit) {
    const CvShared *shared = explorer->shared;
    for (uint64_t round = 1; round <= THINNINGS && explorer->excluded; round++) {
        uint64_t work = explorer->result.work;
        uint64_t seed = cv_splitmix(cv_splitmix(shared->check->seed, unit), round);
        for (uint64_t word = shared->first_word; word < shared->end_word; word++)
            explorer->tape.words[word] &= cv_borrowed_mask(shared->check->image, word * 64, 64) |
                                          (round < THINNINGS ? cv_splitmix(seed, word) : 0);
        cv_explorer_set_tape(explorer, explorer->tape);
        cv_explore(explorer);
        explorer->result.work += work;
    }
}

bool cv_visit_unit(CvExplorer *explorer, const CvPlan *plan, uint64_t unit, CvTapeVisitor *visit,
                   void *data) {
    if (plan->coverage == CV_COVER_EXHAUSTIVE)
        return visit_subtree(explorer, plan, unit, visit, data);
    if (unit == plan->extreme_tapes + plan->random_tapes)
        return cv_visit_guided(explorer, plan, visit, data);
    bool extreme = unit < plan->extreme_tapes;
    if (extreme)
        cv_set_extreme_tape(explorer, unit);
    else
        cv_set_random_tape(explorer, unit - plan->extreme_tapes);
    cv_explore(explorer);
    if (extreme)
        thin_inout_bits(explorer, unit);
    return visit(data, explorer, extreme ? CV_UNWEIGHTED : 0);
}

void cv_set_input(CvExplorer *explorer, const CvPlan *plan, uint64_t number) {
    if (!explorer->shared->check->all_inputs)
        return;
    explorer->input_admission = CV_NOT_ASKED;
    CvFill fill = {.kind = number == 0   ? CV_FILL_ZEROS
                           : number == 1 ? CV_FILL_ONES
                                         : CV_FILL_RANDOM,
                   .seed = ~number};
    if (plan->every_input)
        explorer->input.words[0] = number;
    else
        cv_fill_into(&fill, explorer->input);
}
