// Only the reference engine can stop at any moment, and it is slow. So the interpreter first runs
// each slice between two snapshots, and notes if it comes to a wanted instruction or touches a
// wanted bit. Only such a slice is then taken a step at a time.
#include "api/search.h"

#include <string.h>

#include "vm/ir/structure.h"
#include "vm/run/undoing.h"

#define NEVER UINT64_MAX

typedef struct {
    CvStepper *stepper;
    CvState *state;

    // A moment is wanted if its step is at one of these instructions, or else changes such a bit.
    const bool *at;
    CvTapeSpan bits;

    uint64_t *visits; // with `at`
    CvWatch watch;    // without: it has seen every other bit already
    uint64_t touched_bit;
    bool changed;
} Search;

static bool has_visited(const Search *search) {
    for (uint32_t pc = 0; pc < search->state->image->program->code.count; pc++)
        if (search->at[pc] && search->visits[pc])
            return true;
    return false;
}

static bool may_have_moment(Search *search, uint64_t first, uint64_t end) {
    CvState *state = search->state;
    cv_seek(search->stepper, first);
    if (search->stepper->interrupted)
        return false;
    if (search->at) {
        state->visits =
            memset(search->visits, 0, state->image->program->code.count * sizeof *state->visits);
    } else {
        cv_watch_forget(&search->watch, 0);
        state->watch = &search->watch;
    }
    cv_run_on(search->stepper, end);
    state->visits = NULL;
    state->watch = NULL;
    return !search->stepper->interrupted &&
           (search->at ? has_visited(search) : search->watch.count > 0);
}

static void note_change(void *data, const CvState *state, uint64_t first, uint64_t flipped) {
    (void)state;
    Search *search = data;
    for (; flipped; flipped &= flipped - 1) {
        uint64_t bit = first + (unsigned)__builtin_ctzll(flipped);
        search->changed |= bit >= search->bits.first && bit < search->bits.end;
    }
}

// The first or the last wanted moment of a slice, or NEVER.
static uint64_t find_moment(Search *search, uint64_t first, uint64_t end, bool wants_last) {
    CvStepper *stepper = search->stepper;
    CvState *state = search->state;
    uint64_t found = NEVER;
    CvProgress progress = {.stage = CV_STAGE_REPLAYING, .done = -1, .steps = first};
    stepper->interrupted = !cv_goes_on(stepper->monitor, progress);
    if (stepper->interrupted || !may_have_moment(search, first, end))
        return NEVER;
    cv_seek(stepper, first);
    CvObserver observer = {.tape_change = note_change, .data = search};
    state->observer = search->at ? NULL : &observer;
    for (bool goes_on = true; goes_on && state->steps < end && cv_may_step_on(stepper);) {
        uint64_t moment = state->steps;
        bool is_at = search->at && search->at[state->pc];
        search->changed = false;
        goes_on = cv_take_step(stepper);
        if (is_at || search->changed) {
            found = moment;
            goes_on &= wants_last;
        }
    }
    state->observer = NULL;
    return stepper->interrupted ? NEVER : found;
}

static uint64_t search_backwards(Search *search) {
    uint64_t found = NEVER;
    for (uint64_t end = cv_moments_before(search->state);
         end > 0 && found == NEVER && !search->stepper->interrupted;) {
        uint64_t first = (end - 1) - (end - 1) % search->stepper->interval;
        found = find_moment(search, first, end, true);
        end = first;
    }
    return found;
}

static uint64_t search_forwards(Search *search) {
    CvStepper *stepper = search->stepper;
    const CvState *state = search->state;
    uint64_t found = NEVER;
    for (cv_take_step(stepper); found == NEVER && !stepper->interrupted &&
                                state->end == CV_RUNNING &&
                                state->steps < stepper->report->start.max_steps;) {
        uint64_t first = state->steps;
        found = find_moment(search, first, first - first % stepper->interval + stepper->interval,
                            false);
    }
    return found;
}

// Goes to the wanted moment. The engine lays out a state as the stepper's own does.
static bool perform(Search *search, CvEngine *engine, bool backwards) {
    CvStepper *stepper = search->stepper;
    stepper->interrupted = false;
    if (!search->state->tape.words)
        return false;
    stepper->engine = engine;
    uint64_t found = backwards ? search_backwards(search) : search_forwards(search);
    stepper->engine = stepper->loaded->engine;
    if (found != NEVER)
        cv_seek(stepper, found);
    return found != NEVER && !stepper->interrupted;
}

// Native code would take longer to compile than it could save.
static CvEngineKind searching_kind(const CvStepper *stepper) {
    return stepper->loaded->engine_kind == CV_ENGINE_REFERENCE ? CV_ENGINE_REFERENCE
                                                               : CV_ENGINE_INTERP;
}

static bool is_on_lines(CvOrigin origin, const CvLineGoal *goal) {
    if (!origin.source || strcmp(origin.source->path, goal->file) != 0)
        return false;
    uint32_t line = cv_line_number(origin);
    for (size_t i = 0; i < goal->count; i++)
        if (goal->lines[i] == line)
            return true;
    return false;
}

static bool comes_from(const CvInstr *instr, CvOrigin place) {
    for (const CvOrigin *origin = &instr->origin; origin; origin = origin->use)
        if (cv_same_place(*origin, place))
            return true;
    return false;
}

// Several statements can start at one instruction, as a call and the first of its inlined body do.
// With no table of statements, a macro's use starts at the first of its instructions.
static bool starts_on_lines(const CvProgram *program, uint32_t pc, const CvLineGoal *goal) {
    const CvInstr *instr = &program->code.items[pc];
    for (const CvCodeRegion *region = cv_region_at(program, pc); region && region->first == pc;
         region = cv_parent_region(program, region))
        if (cv_is_statement(region) && is_on_lines(region->origin, goal))
            return true;
    for (const CvOrigin *origin = &instr->origin; origin && !program->structure;
         origin = origin->use)
        if (is_on_lines(*origin, goal) && (pc == 0 || !comes_from(instr - 1, *origin)))
            return true;
    return false;
}

bool cv_seek_line(CvContext *ctx, CvStepper *stepper, const CvLineGoal *goal) {
    const CvImage *image = stepper->loaded->image;
    bool *at = CV_NEW(ctx, bool, image->program->code.count);
    for (uint32_t pc = 0; pc < image->program->code.count; pc++)
        at[pc] = starts_on_lines(image->program, pc, goal);
    Search search = {.stepper = stepper,
                     .state = &stepper->report->state,
                     .at = at,
                     .visits = CV_NEW(ctx, uint64_t, image->program->code.count)};
    CvEngine *engine =
        cv_counting_engine_new(ctx, image, searching_kind(stepper), (CvCounted){.usually = at});
    bool found = perform(&search, engine, goal->backwards);
    cv_engine_free(engine);
    if (!found && goal->backwards && !stepper->interrupted)
        cv_seek(stepper, 0);
    return found;
}

bool cv_seek_change(CvContext *ctx, CvStepper *stepper, CvTapeSpan bits) {
    const CvImage *image = stepper->loaded->image;
    bits.end = cv_min(bits.end, image->tape_length);
    bits.first = cv_min(bits.first, bits.end);
    CvBits seen = cv_bits_new(ctx, image->tape_length);
    cv_fill_into(&(CvFill){.kind = CV_FILL_ONES}, seen);
    cv_bits_clear(seen.words, bits.first, bits.end - bits.first);
    Search search = {.stepper = stepper, .state = &stepper->report->state, .bits = bits};
    search.watch = (CvWatch){.seen = seen.words, .order = &search.touched_bit, .capacity = 1};
    uint64_t before = cv_moments_before(search.state);
    CvEngine *engine = cv_engine_new(ctx, image, searching_kind(stepper), true);
    bool found = perform(&search, engine, true);
    cv_engine_free(engine);
    if (!found && !stepper->interrupted)
        cv_seek(stepper, before);
    return found;
}
