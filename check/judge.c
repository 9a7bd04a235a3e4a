#include "check/judge.h"

#include <assert.h>
#include <string.h>

#include "check/rare.h"

static void keep_output(CvContext *ctx, const CvState *state, CvAnswer *answer) {
    answer->output.count = 0;
    for (uint64_t i = 0; answer->has_output && i < state->output_count; i++)
        CV_PUSH(ctx, answer->output, state->output[i]);
}

void cv_keep_answer(CvExplorer *explorer, CvAnswer *answer) {
    answer->known = true;
    answer->has_output = !explorer->result.drew;
    answer->result = explorer->result.answer;
    keep_output(explorer->ctx, &explorer->state, answer);
    if (!answer->tape.words)
        answer->tape = cv_bits_new(explorer->ctx, explorer->tape.length);
    uint64_t first = explorer->shared->first_word;
    memcpy(answer->tape.words + first, explorer->tape.words + first,
           (size_t)(explorer->shared->end_word - first) * sizeof(uint64_t));
}

bool cv_answer_matches(const CvExplorer *explorer, const CvAnswer *answer) {
    const CvState *state = &explorer->state;
    if (explorer->result.answer != answer->result)
        return false;
    if (explorer->result.drew || !answer->has_output)
        return true;
    return state->output_count == answer->output.count &&
           (!state->output_count || memcmp(state->output, answer->output.items,
                                           (size_t)state->output_count * sizeof(uint64_t)) == 0);
}

CvViolation cv_judge(const CvExplorer *explorer, const CvAnswer *plain, const CvAnswer *other) {
    const CvTapeResult *result = &explorer->result;
    if (result->violation)
        return result->violation;
    CvViolation rare = cv_judge_rare_errors(explorer);
    if (rare)
        return rare;
    // With `.varies` a tape need have no answer, unless it is to match the plain program's.
    if (!result->has_answer)
        return result->has_odds && plain ? CV_HAS_NO_ANSWER : CV_NO_VIOLATION;
    if (plain && plain->known && !cv_answer_matches(explorer, plain))
        return CV_DIFFERS_FROM_PLAIN;
    bool must_agree = cv_answers_must_agree(explorer->shared->check) && other->known;
    return must_agree && !cv_answer_matches(explorer, other) ? CV_ANSWERS_DIFFER : CV_NO_VIOLATION;
}

CvCounterexample cv_counterexample(const CvExplorer *explorer, const CvAnswer *other) {
    CvContext *ctx = explorer->ctx;
    bool differ = explorer->result.violation == CV_ANSWERS_DIFFER;
    assert(explorer->result.violation && (!differ || other->tape.words));
    return (CvCounterexample){.violation = explorer->result.violation,
                              .tape = cv_bits_clone(ctx, explorer->tape),
                              .input = cv_bits_clone(ctx, explorer->input),
                              .has_other_tape = differ,
                              .other_tape = differ ? cv_bits_clone(ctx, other->tape) : (CvBits){0}};
}

void cv_plain_init(CvExplorer *explorer, CvState *plain) {
    const CvCheck *check = explorer->shared->check;
    if (!check->plain)
        return;
    cv_state_init(plain, check->plain, check->all_inputs ? explorer->input : check->plain_input);
    if (plain->end != CV_RUNNING)
        cv_out_of_memory(explorer->ctx);
}

bool cv_plain_answer(CvExplorer *explorer, CvState *plain, CvAnswer *answer) {
    cv_state_reset(plain);
    cv_fill_into(&(CvFill){.kind = CV_FILL_ZEROS}, plain->tape);
    cv_advance(explorer->shared, explorer->shared->plain_engine, plain, explorer->max_steps);
    cv_is_cancelled(&explorer->shared->cancel, plain->steps + cv_words_for(plain->tape.length));
    answer->known = answer->has_output = plain->end == CV_HALTED;
    answer->result = plain->result;
    keep_output(explorer->ctx, plain, answer);
    return answer->known;
}
