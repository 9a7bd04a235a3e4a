#include "check/twin.h"

#include "vm/load/inout.h"

void cv_twin_init(CvExplorer *explorer) {
    const CvShared *shared = explorer->shared;
    CvTwin *twin = &explorer->twin;
    twin->borrowed = cv_bits_new(explorer->ctx, explorer->tape.length).words;
    twin->set_aside = cv_bits_new(explorer->ctx, explorer->tape.length).words;
    twin->seen = cv_bits_new(explorer->ctx, explorer->tape.length).words;
    for (uint64_t word = shared->first_word; word < shared->end_word; word++)
        twin->borrowed[word] = cv_borrowed_mask(shared->check->image, word * 64, 64);
}

CvBits cv_twin_of(const CvExplorer *explorer, CvBits tape) {
    CvBits twin = cv_bits_new(explorer->ctx, tape.length);
    for (uint64_t word = explorer->shared->first_word; word < explorer->shared->end_word; word++)
        twin.words[word] = tape.words[word] & ~explorer->twin.borrowed[word];
    return twin;
}

// The twin may touch inout bits that the tape does not, so enumeration must branch on those too.
// It must not branch on the twin's borrowed bits, so the watch is told that it has seen them all.
static void turn_to_twin(CvExplorer *explorer) {
    CvTwin *twin = &explorer->twin;
    for (uint64_t word = explorer->shared->first_word; word < explorer->shared->end_word; word++) {
        twin->set_aside[word] = explorer->tape.words[word] & twin->borrowed[word];
        twin->seen[word] = explorer->watch.seen[word];
        explorer->state.tape.words[word] = explorer->tape.words[word] &= ~twin->borrowed[word];
        explorer->watch.seen[word] |= twin->borrowed[word];
    }
    twin->is_running = true;
}

static void turn_back(CvExplorer *explorer) {
    CvTwin *twin = &explorer->twin;
    for (uint64_t word = explorer->shared->first_word; word < explorer->shared->end_word; word++) {
        explorer->state.tape.words[word] = explorer->tape.words[word] |= twin->set_aside[word];
        explorer->watch.seen[word] &= twin->seen[word] | ~twin->borrowed[word];
    }
    twin->is_running = false;
}

CvOutcome cv_output_so_far(CvExplorer *explorer, CvOutcome before) {
    return cv_list_with(explorer->ctx, &explorer->twin.outcomes, before, explorer->state.output,
                        explorer->state.output_count);
}

// The list is the output, the changed words of the inout bits, how many those are, and the result.
// A path that does not halt has the empty list.
CvOutcome cv_ending_outcome(CvExplorer *explorer, CvOutcome output) {
    CvOutcomes *outcomes = &explorer->twin.outcomes;
    if (explorer->state.end != CV_HALTED)
        return CV_EMPTY_LIST;
    CvOutcome list = output;
    uint64_t changed = 0;
    cv_sort_changes(explorer);
    CV_EACH (change, explorer->changes) {
        uint64_t flipped = change->flipped & ~explorer->twin.borrowed[change->word];
        if (!flipped)
            continue;
        list = cv_list_with(explorer->ctx, outcomes, list, (uint64_t[]){change->word, flipped}, 2);
        changed++;
    }
    return cv_list_with(explorer->ctx, outcomes, list,
                        (uint64_t[]){changed, explorer->state.result}, 2);
}

static CvOutcome follow_all_paths(CvExplorer *explorer) {
    cv_run_tape(explorer);
    if (explorer->result.drew)
        return explorer->twin.outcome;
    return cv_ending_outcome(explorer, cv_output_so_far(explorer, CV_EMPTY_LIST));
}

void cv_explore_with_twin(CvExplorer *explorer) {
    CvTwin *twin = &explorer->twin;
    CvTapeResult *result = &explorer->result;
    cv_forget_outcomes(&twin->outcomes);
    turn_to_twin(explorer);
    twin->expected = follow_all_paths(explorer);
    turn_back(explorer);
    unsigned doubts = result->doubts;
    uint64_t work = result->work;
    cv_clear_result(result);
    twin->outcome = follow_all_paths(explorer);
    result->doubts |= doubts;
    result->work += work + twin->outcomes.pairs.count;
    if (!result->doubts && !result->violation && twin->outcome != twin->expected)
        result->violation = CV_DEPENDS_ON_BORROWED;
}

CvBits cv_parting_path(CvExplorer *explorer) {
    const CvOutcomes *outcomes = &explorer->twin.outcomes;
    CvOutcome own = explorer->twin.outcome, twins = explorer->twin.expected;
    // Each fork on the way has a lower number than the one before it.
    CvBits path = cv_bits_new(explorer->ctx, cv_max(own, twins));
    for (path.length = 0; cv_is_fork(outcomes, own) || cv_is_fork(outcomes, twins);) {
        bool bit = cv_after_bit(outcomes, own, 0) == cv_after_bit(outcomes, twins, 0);
        cv_field_set(path.words, path.length++, 1, bit);
        own = cv_after_bit(outcomes, own, bit);
        twins = cv_after_bit(outcomes, twins, bit);
    }
    return path;
}
