// Catalytic algorithms change data between a block and its undo on purpose, so an undo that leaves
// something changed is only a suspect. It is the cause on one of two kinds of evidence:
//
//  1. It fails by itself: also when it starts from just what its forward run left.
//  2. No suspect does, something came between, and the tape comes back once this undo is mended.
#include "vm/run/cause.h"

#include "vm/run/names.h"
#include "vm/run/undoing.h"

enum {
    MOST_SUSPECTS = 32,
    SPARE_STEPS = 1 << 12,
    MOST_WHOLE_RUNS = 4, // on the interpreter, beyond that work
    MOST_WORK = 1 << 25, // for the survey, and as much again for all the experiments
};

// One place in the text.
typedef struct {
    CvFailedUndo failure; // the most telling
    uint64_t failures, last_step;
} Suspect;

typedef struct {
    const CvReplay *replay;
    Suspect suspects[MOST_SUSPECTS]; // in the order of their first failures
    uint32_t count;
    bool surveyed_all;
    CvEngine *engine; // for the rest of a mended run
    uint64_t fast_steps_left;
    uint64_t work_left;
} Inquiry;

static bool is_within(const CvFailedUndo *failure) {
    return failure->region->kind == CV_REGION_WITHIN;
}

static bool is_conclusive(const CvFailedUndo *failure) {
    return !failure->disturbed.bits && failure->lasting;
}

static int weight(const CvFailedUndo *failure) {
    return 4 * !failure->disturbed.bits + 2 * !failure->rewritten + failure->lasting;
}

static bool note_suspect(void *data, const CvFailedUndo *failure) {
    Inquiry *inquiry = data;
    Suspect *suspect = inquiry->suspects, *end = suspect + inquiry->count;
    while (suspect < end &&
           !cv_same_place(suspect->failure.region->origin, failure->region->origin))
        suspect++;
    if (suspect == end) {
        // The last place is kept for a failure that ends the survey.
        if (inquiry->count == MOST_SUSPECTS - 1 && !is_conclusive(failure))
            return true;
        inquiry->count++;
    }
    if (!suspect->failures++ || weight(failure) > weight(&suspect->failure))
        suspect->failure = *failure;
    suspect->last_step = failure->step;
    return !is_conclusive(failure);
}

// The caller frees the state.
static void replay_with(Inquiry *inquiry, CvUndoWatch watch, CvState *state) {
    watch.replay = inquiry->replay;
    watch.work_left = &inquiry->work_left;
    cv_start_replay(inquiry->replay, state);
    cv_watch_undos(&watch, state);
}

static void survey(Inquiry *inquiry) {
    CvState state;
    replay_with(inquiry,
                (CvUndoWatch){.most_steps = inquiry->replay->run->steps,
                              .failed = note_suspect,
                              .data = inquiry},
                &state);
    inquiry->surveyed_all = state.end == CV_HALTED;
    cv_state_free(&state);
}

// An experiment changes the run, so the suspect's last failure may come later than it did.
static uint64_t steps_to_watch(const Suspect *suspect) {
    return 2 * suspect->last_step + SPARE_STEPS;
}

static bool note_own_failure(void *data, const CvFailedUndo *failure) {
    CvFailedUndo *known = data;
    uint64_t real_step = known->step; // an experiment's run may take other steps
    if (is_conclusive(failure) && cv_same_place(failure->region->origin, known->region->origin))
        *known = *failure;
    known->step = real_step;
    return !is_conclusive(known);
}

// If the suspect fails with nothing between, that becomes its failure.
static void try_undisturbed(Inquiry *inquiry, Suspect *suspect) {
    CvState state;
    replay_with(inquiry,
                (CvUndoWatch){.experiment = CV_UNDISTURBED,
                              .subject = suspect->failure.region->origin,
                              .most_steps = steps_to_watch(suspect),
                              .failed = note_own_failure,
                              .data = &suspect->failure},
                &state);
    cv_state_free(&state);
}

// Mending an undo that fails once must put some bits right and none wrong. One that fails often is
// likelier to be part of the method, so mending that must bring the whole tape back.
static bool mending_helps(Inquiry *inquiry, const Suspect *suspect) {
    const CvReplay *replay = inquiry->replay;
    if (!inquiry->work_left || replay->run->steps > inquiry->fast_steps_left)
        return false;
    CvState state;
    replay_with(inquiry,
                (CvUndoWatch){.experiment = suspect->failure.rewritten ? CV_ALL_MENDED : CV_MENDED,
                              .subject = suspect->failure.region->origin,
                              .most_steps = steps_to_watch(suspect)},
                &state);
    uint64_t watched = state.steps;
    cv_replay_until(replay, inquiry->engine, &state, 2 * replay->run->steps + SPARE_STEPS);
    inquiry->fast_steps_left -= cv_min(inquiry->fast_steps_left, state.steps - watched);
    CvReplay mended = {.run = &state, .initial_tape = replay->initial_tape};
    uint64_t errors = 0, put_right = 0, put_wrong = 0;
    bool halted = state.end == CV_HALTED;
    for (uint64_t word = 0; halted && word * 64 < state.tape.length; word++) {
        uint64_t was = cv_wrong_in_word(replay, word), is = cv_wrong_in_word(&mended, word);
        errors += (unsigned)__builtin_popcountll(is);
        put_right |= was & ~is;
        put_wrong |= is & ~was;
    }
    cv_state_free(&state);
    return halted && (errors <= replay->run->image->allowed_errors ||
                      (inquiry->surveyed_all && suspect->failures == 1 && put_right && !put_wrong));
}

static bool fails_by_itself(Inquiry *inquiry, Suspect *suspect) {
    if (suspect->failure.disturbed.bits && inquiry->work_left)
        try_undisturbed(inquiry, suspect);
    return !suspect->failure.disturbed.bits &&
           (suspect->failure.lasting || mending_helps(inquiry, suspect));
}

// To work again and again on tape that the first block has prepared is the usual way to compute.
// Mending that would take the computation away, and any fault in it too, so it would show nothing.
// Between two calls, a change to such tape is just one more step that wants its own undo.
static bool fails_by_disturbance(Inquiry *inquiry, const Suspect *suspect) {
    if (suspect->failure.rewritten && (suspect->failures > 1 || !is_within(&suspect->failure)))
        return false;
    return suspect->failure.disturbed.bits && mending_helps(inquiry, suspect);
}

static const CvFailedUndo *convict(Inquiry *inquiry) {
    Suspect *first = inquiry->suspects, *end = first + inquiry->count;
    for (Suspect *suspect = first; suspect < end; suspect++)
        if (fails_by_itself(inquiry, suspect))
            return &suspect->failure;
    // A second block that upsets an `inverse` is the fault of its `within`.
    for (int withins = 1; withins >= 0; withins--)
        for (Suspect *suspect = first; suspect < end; suspect++)
            if (is_within(&suspect->failure) == withins && fails_by_disturbance(inquiry, suspect))
                return &suspect->failure;
    return NULL;
}

static const char *reason(CvContext *ctx, const CvImage *image, const CvFailedUndo *failure) {
    const CvClash *clash = &failure->clash;
    if (failure->disturbed.bits) {
        const char *name = cv_cell_name(ctx, image, failure->disturbed.id, failure->disturbed.bits);
        const char *use = failure->rewritten ? "changes too" : "reads";
        return is_within(failure)
                   ? cv_format(ctx, ": the second block changed '%s', which the first %s", name,
                               use)
                   : cv_format(ctx, ": '%s', which the procedure reads, had changed since the call",
                               name);
    }
    if (failure->twins[0])
        return cv_format(ctx, ": the call gave it the same data as '%s' and as '%s'",
                         failure->twins[0], failure->twins[1]);
    if (!clash->writer)
        return "";
    const char *written = cv_operand_text(ctx, image->program, clash->writer, clash->written);
    const char *read = cv_operand_text(ctx, image->program, clash->writer, clash->read);
    const char *place = cv_place_text(ctx, clash->writer->origin);
    const char *element = cv_element_name(ctx, image, clash->written, clash->element);
    return written && read
               ? cv_format(ctx, ": '%s' and '%s' were one element at %s", written, read, place)
               : cv_format(ctx, ": %s read '%s', the element that it changes", place, element);
}

CvCause cv_find_cause(CvContext *ctx, const CvReplay *replay) {
    const CvImage *image = replay->run->image;
    if (!cv_has_undos(image->program))
        return (CvCause){0};
    Inquiry inquiry = {.replay = replay, .work_left = MOST_WORK};
    survey(&inquiry);
    if (!inquiry.count)
        return (CvCause){0};
    inquiry.work_left = MOST_WORK;
    inquiry.fast_steps_left = MOST_WORK + MOST_WHOLE_RUNS * replay->run->steps;
    inquiry.engine = cv_engine_new(ctx, image, CV_ENGINE_INTERP, false);
    const CvFailedUndo *failure = convict(&inquiry);
    cv_engine_free(inquiry.engine);
    // Experiments that were interrupted may have let the right suspect go.
    if (!failure || (replay->progress && !replay->progress(replay->data, 1)))
        return (CvCause){0};
    const char *undo = is_within(failure)
                           ? "this 'within'"
                           : cv_format(ctx, "the 'inverse' of '%s'", failure->region->name);
    return (CvCause){failure->region->origin,
                     cv_format(ctx, "%s did not put back '%s'%s", undo,
                               cv_cell_name(ctx, image, failure->field.id, failure->field.bits),
                               reason(ctx, image, failure)),
                     failure->step};
}
