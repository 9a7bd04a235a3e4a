// From the first tape that violates the promise to one that a person can think about.
#include <assert.h>
#include <inttypes.h>
#include <string.h>

#include "check/judge.h"
#include "check/rare.h"
#include "check/twin.h"
#include "vm/load/inout.h"
#include "vm/run/audit.h"

#define WORK_OF_SHRINKING 1e9
#define WORK_OF_SHRINKING_IN_HASTE 2e7
// Only a counterexample that needs thousands of 1s takes more, and that is no easier to read.
#define WORK_OF_SHRINKING_WIRES 5e7
#define AND_MORE ", and more"

enum { MOST_FIELDS_TOLD = 6, MOST_OUTPUTS_TOLD = 8 };

typedef struct {
    CvExplorer *explorer;
    CvCounterexample *found;
    CvAnswer expected; // the plain program's or the other tape's, if the answer is what is wrong
    CvBits goal;       // the tape to move towards: the other tape, or zeros
    CvBits trial;
    double work;
} Shrinker;

static bool violates(Shrinker *shrinker, CvBits tape) {
    CvExplorer *explorer = shrinker->explorer;
    cv_explorer_set_tape(explorer, tape);
    cv_explore(explorer);
    shrinker->work += (double)explorer->result.work + (double)tape.length / 16;
    CvViolation sought = shrinker->found->violation;
    const CvAnswer *plain = sought == CV_DIFFERS_FROM_PLAIN ? &shrinker->expected : NULL;
    return cv_judge(explorer, plain, &shrinker->expected) == sought;
}

// Tries to give a range of bits the goal's values, and failing that each half of it.
static bool shrink_range(Shrinker *shrinker, uint64_t first, uint64_t count) {
    CvBits tape = shrinker->found->tape, trial = shrinker->trial;
    const CvShared *shared = shrinker->explorer->shared;
    double allowed = shared->interrupted         ? WORK_OF_SHRINKING_IN_HASTE
                     : shared->check->is_circuit ? WORK_OF_SHRINKING_WIRES
                                                 : WORK_OF_SHRINKING;
    if (shrinker->work > allowed || cv_bits_next_difference(tape.words, shrinker->goal.words, first,
                                                            first + count) == first + count)
        return false;
    cv_bits_copy(trial.words, first, shrinker->goal.words, first, count);
    if (violates(shrinker, trial)) {
        cv_bits_copy(tape.words, first, trial.words, first, count);
        return true;
    }
    cv_bits_copy(trial.words, first, tape.words, first, count);
    if (count == 1)
        return false;
    bool upper = shrink_range(shrinker, first + count / 2, count - count / 2);
    return shrink_range(shrinker, first, count / 2) || upper;
}

static const char *field_text(CvContext *ctx, CvBits tape, CvTapeField field) {
    return cv_natural_text(ctx, cv_natural_at(ctx, tape.words, field.first, field.width),
                           field.width);
}

// Names the fields in which two tapes differ, with their values in `tape` or, if `both`, in each.
static const char *differences(CvContext *ctx, const CvImage *image, CvBits base, CvBits tape,
                               bool both) {
    CvText text = {.ctx = ctx};
    unsigned told = 0;
    for (uint64_t bit = 0;
         (bit = cv_bits_next_difference(base.words, tape.words, bit, tape.length)) < tape.length;
         told++) {
        if (told == MOST_FIELDS_TOLD) {
            cv_puts(&text, AND_MORE);
            break;
        }
        CvTapeField field = cv_tape_field_at(ctx, image, bit);
        cv_printf(&text, "%s%s ", told ? ", " : "", field.name);
        if (both)
            cv_printf(&text, "goes from %s to ", field_text(ctx, base, field));
        cv_printf(&text, "%s%s", both ? "" : "= ", field_text(ctx, tape, field));
        bit = field.first + field.width;
    }
    return cv_string(&text);
}

static const char *tape_text(CvContext *ctx, const CvImage *image, CvBits tape) {
    const char *fields = differences(ctx, image, cv_bits_new(ctx, tape.length), tape, false);
    const char *rest = strstr(fields, AND_MORE) ? "" : " and zeros elsewhere";
    return *fields ? cv_format(ctx, "the tape with %s%s", fields, rest) : "the tape of zeros";
}

static const char *answer_text(CvContext *ctx, const CvAnswer *answer, const CvAnswer *other) {
    CvText text = {.ctx = ctx};
    if (answer->result != other->result)
        return cv_format(ctx, "the result %" PRIu64, answer->result);
    uint32_t first = 0;
    while (first < answer->output.count && first < other->output.count &&
           answer->output.items[first] == other->output.items[first])
        first++;
    first = first < MOST_OUTPUTS_TOLD ? 0 : first;
    cv_puts(&text, answer->output.count ? "the output" : "no output");
    if (first)
        cv_printf(&text, " (%u equal values)", first);
    for (uint32_t i = first; i < answer->output.count && i < first + MOST_OUTPUTS_TOLD; i++)
        cv_printf(&text, " %" PRIu64, answer->output.items[i]);
    cv_puts(&text, answer->output.count > first + MOST_OUTPUTS_TOLD ? " ..." : "");
    return text.data;
}

static const char *explain_answers(Shrinker *shrinker) {
    CvExplorer *explorer = shrinker->explorer;
    CvContext *ctx = explorer->ctx;
    CvAnswer answer = {0};
    cv_keep_answer(explorer, &answer);
    const char *given = answer_text(ctx, &answer, &shrinker->expected),
               *expected = answer_text(ctx, &shrinker->expected, &answer);
    if (!shrinker->found->has_other_tape)
        return cv_format(ctx, "the answer is %s, but the plain program gives %s", given, expected);
    return cv_format(ctx, "the answer is %s, but on %s it is %s", given,
                     tape_text(ctx, explorer->state.image, shrinker->goal), expected);
}

// The state is left where the run ends, or where it needs a bit that the path lacks.
static void replay(CvExplorer *explorer, CvBits tape, CvBits path) {
    CvState *state = &explorer->state;
    cv_explorer_set_tape(explorer, tape);
    cv_state_reset(state);
    state->coins = state->witness = (CvStream){.bits.given = path, .length = path.length};
    cv_run(explorer->shared->engine, state, UINT64_MAX);
    cv_settle(explorer->shared->engine, state);
}

// `tape`, with the inout bits of `other`.
static CvBits with_inout_of(CvContext *ctx, const CvImage *image, CvBits tape, CvBits other) {
    CvBits mixed = cv_bits_clone(ctx, tape);
    CV_EACH (span, image->inout)
        cv_bits_copy(mixed.words, span->first, other.words, span->first, span->end - span->first);
    return mixed;
}

// Lengthens the path with zeros, as far as the run on this tape needs.
static void complete_path(CvExplorer *explorer, CvBits tape, CvBits *path) {
    const CvState *state = &explorer->state;
    CvBits longer = *path;
    for (replay(explorer, tape, longer); state->wanted_bits; replay(explorer, tape, longer)) {
        longer = cv_bits_new(explorer->ctx, 2 * longer.length + state->wanted_bits);
        cv_bits_copy(longer.words, 0, path->words, 0, path->length);
    }
    longer.length = cv_max(path->length, state->coins.used + state->witness.used);
    *path = longer;
}

static CvAnswer answer_on_path(CvExplorer *explorer, CvBits tape, CvBits path, CvBits *final_tape) {
    const CvState *state = &explorer->state;
    replay(explorer, tape, path);
    assert(state->end == CV_HALTED);
    CvAnswer answer = {.result = state->result};
    for (uint64_t i = 0; i < state->output_count; i++)
        CV_PUSH(explorer->ctx, answer.output, state->output[i]);
    *final_tape = cv_bits_clone(explorer->ctx, state->tape);
    return answer;
}

static const char *explain_dependence(CvExplorer *explorer, CvCounterexample *found) {
    CvContext *ctx = explorer->ctx;
    const CvImage *image = explorer->state.image;
    found->has_other_tape = true;
    found->other_tape = cv_twin_of(explorer, found->tape);
    found->has_path = explorer->shared->random || explorer->shared->guesses;
    found->path = cv_parting_path(explorer);
    complete_path(explorer, found->tape, &found->path);
    complete_path(explorer, found->other_tape, &found->path);
    CvBits end, twins_end;
    CvAnswer answer = answer_on_path(explorer, found->tape, found->path, &end);
    CvAnswer twins = answer_on_path(explorer, found->other_tape, found->path, &twins_end);
    twins_end = with_inout_of(ctx, image, end, twins_end);
    if (cv_bits_next_difference(end.words, twins_end.words, 0, end.length) == end.length)
        return cv_format(ctx, "the answer is %s, but with every borrowed bit 0 it is %s",
                         answer_text(ctx, &answer, &twins), answer_text(ctx, &twins, &answer));
    return cv_format(ctx, "the run ends with %s, but with every borrowed bit 0 it ends with %s",
                     differences(ctx, image, twins_end, end, false),
                     differences(ctx, image, end, twins_end, false));
}

static const char *explain_claim(CvExplorer *explorer, CvCounterexample *found) {
    CvContext *ctx = explorer->ctx;
    const CvClaims *claims = explorer->shared->check->claims;
    const CvClaim *claim = cv_broken_claim(claims, &claims->checked, &explorer->state);
    assert(claim);
    const char *message = cv_broken_claim_text(ctx, claims, &claims->checked, &explorer->state);
    found->claim = cv_remark(ctx, claim->origin, message);
    return cv_format(ctx, "a claim fails at %s: %s", cv_place_text(ctx, claim->origin), message);
}

static const char *explain_run(CvExplorer *explorer, CvCounterexample *found) {
    CvContext *ctx = explorer->ctx;
    CvState *state = &explorer->state;
    replay(explorer, found->tape, found->path);
    if (found->violation == CV_BREAKS_CLAIM)
        return explain_claim(explorer, found);
    if (state->end != CV_HALTED) {
        const char *values = cv_values_text(ctx, state);
        return cv_format(ctx, "the run stops at %s: %s%s%s%s",
                         cv_place_text(ctx, state->image->program->code.items[state->pc].origin),
                         cv_fault_text(ctx, state), *values ? " (" : "", values,
                         *values ? ")" : "");
    }
    uint64_t errors = cv_count_errors(state->image, &(CvFill){.given = found->tape}, state->tape);
    CvBits end = with_inout_of(ctx, state->image, state->tape, found->tape);
    return cv_format(ctx, "the run leaves %" PRIu64 " bit%s wrong, with %" PRIu64 " allowed: %s",
                     errors, cv_plural(errors), state->image->allowed_errors,
                     differences(ctx, state->image, found->tape, end, true));
}

static const char *explain(Shrinker *shrinker) {
    CvExplorer *explorer = shrinker->explorer;
    CvCounterexample *found = shrinker->found;
    if (shrinker->expected.known)
        return explain_answers(shrinker);
    if (found->violation == CV_DEPENDS_ON_BORROWED)
        return explain_dependence(explorer, found);
    if (found->violation == CV_HAS_NO_ANSWER)
        return cv_format(explorer->ctx,
                         "no result has probability 2/3 or more; that of the result 1 is %.6g",
                         cv_dyadic_value(explorer->result.accepting));
    if (found->violation == CV_ERRS_IN_EXPECTATION || found->violation == CV_LOSS_TOO_LIKELY)
        return cv_explain_rare_errors(explorer);
    found->has_path = explorer->shared->random || explorer->shared->guesses;
    found->path = cv_bits_new(explorer->ctx, explorer->result.drew ? explorer->path_length : 0);
    cv_bits_copy(found->path.words, 0, explorer->path_words.items, 0, found->path.length);
    return explain_run(explorer, found);
}

// A twin that breaks the promise by itself is the simpler counterexample. True if it has taken
// over.
static bool yields_to_twin(CvExplorer *explorer, CvCounterexample *found) {
    if (found->violation != CV_DEPENDS_ON_BORROWED)
        return false;
    CvBits twin = cv_twin_of(explorer, found->tape);
    cv_explorer_set_tape(explorer, twin);
    cv_explore(explorer);
    if (!explorer->result.violation)
        return false;
    found->violation = explorer->result.violation;
    found->tape = twin;
    return true;
}

static bool is_wanted(void *data, double done) {
    (void)done;
    CvShared *shared = data;
    return !cv_is_cancelled(&shared->cancel, CV_WORK_BETWEEN_POLLS) && !shared->interrupted;
}

// The explorer's state is at the end of the counterexample's run.
static void find_cause(CvExplorer *explorer, CvCounterexample *found) {
    CvReplay run = {.run = &explorer->state,
                    .initial_tape = &(CvFill){.given = found->tape},
                    .progress = is_wanted,
                    .data = explorer->shared};
    CvCause cause = cv_find_cause(explorer->ctx, &run);
    if (cause.message)
        found->cause = cv_remark(explorer->ctx, cause.origin, cause.message);
}

void cv_refine(CvExplorer *explorer, CvState *plain, CvCounterexample *found) {
    CvContext *ctx = explorer->ctx;
    Shrinker shrinker = {.explorer = explorer,
                         .found = found,
                         .trial = cv_bits_clone(ctx, found->tape),
                         .goal = found->has_other_tape ? found->other_tape
                                                       : cv_bits_new(ctx, found->tape.length)};
    if (explorer->shared->check->all_inputs)
        cv_bits_copy(explorer->input.words, 0, found->input.words, 0, found->input.length);
    if (found->violation == CV_DIFFERS_FROM_PLAIN) {
        cv_plain_answer(explorer, plain, &shrinker.expected);
    } else if (found->has_other_tape) {
        violates(&shrinker, found->other_tape);
        cv_keep_answer(explorer, &shrinker.expected);
    }
    while (shrink_range(&shrinker, 0, found->tape.length)) {
    }
    if (yields_to_twin(explorer, found)) {
        cv_refine(explorer, plain, found);
        return;
    }
    violates(&shrinker, found->tape);
    const char *what = explain(&shrinker);
    found->explanation =
        cv_format(ctx, "On %s, %s.", tape_text(ctx, explorer->state.image, found->tape), what);
    if (found->violation == CV_VIOLATES_RESTORING)
        find_cause(explorer, found);
}
