#include "vm/run/engine.h"

#include "vm/base/host.h"
#include "vm/run/native/native.h"
#include "vm/run/reference.h"
#include "vm/run/threaded.h"

enum {
    // How many steps the interpreter takes between tries of the native code.
    SHORTEST_BURST = 16,
    SURE_BURST = 4 * CV_LONGEST_SUPERBLOCK, // if it takes none of so many, the next step is unusual
    LONGEST_BURST = 1 << 16,
    STEPS_PER_SPREAD_ITEM = 16,
    LONGEST_PAUSE = 64, // times the cost of spreading
    STEPS_PER_NOTE = 1 << 20,
};

struct CvEngine {
    const CvLayout *layout;         // NULL if the reference engine does everything
    const CvThreaded *threaded[2];  // without and with a watch
    CvNative *native[2];            // likewise; NULL if the program is only interpreted
    const CvThreaded *counting;     // for states that count exactly, or NULL
    const CvNativeEngine *compiler; // the host's, or NULL
    const uint32_t *idle; // by instruction: how many in a row only allocate or free no bits
};

static const uint32_t *count_idle(CvContext *ctx, const CvImage *image) {
    const CvProgram *program = image->program;
    uint32_t *idle = CV_NEW(ctx, uint32_t, program->code.count);
    for (uint32_t pc = program->code.count - 1; pc-- > 0;) {
        CvOpcode op = program->code.items[pc].op;
        if ((op == CV_ALLOC || op == CV_FREE) && image->live_bits[pc] == image->live_bits[pc + 1])
            idle[pc] = idle[pc + 1] + 1;
    }
    return idle;
}

// The clean limit does not bound how many registers of no bits a recursion declares, so those
// steps are taken together. An observer sees each of them.
static void step_by_reference(const CvEngine *engine, CvState *state, uint64_t until) {
    uint64_t idle = state->observer ? 0 : cv_min(engine->idle[state->pc], until - state->steps);
    for (uint64_t i = 0; state->visits && i < idle; i++)
        state->visits[state->pc + i]++;
    state->pc += (uint32_t)idle;
    state->steps += idle;
    if (!idle)
        cv_reference_step(state);
}

static bool demand_native(CvContext *ctx, CvEngine *engine) {
    if (!engine->compiler)
        return cv_error(ctx, CV_NOWHERE,
                        "the native engine needs a C compiler, and none can be run here; the "
                        "engine 'auto' needs none");
    if (!engine->native[0])
        cv_warning(ctx, CV_NOWHERE,
                   "the native engine takes up to %d instructions and 2^26 clean fields, so this "
                   "program is interpreted",
                   CV_LONGEST_NATIVE_PROGRAM);
    for (int watched = 0; watched < 2 && engine->native[watched]; watched++) {
        const char *problem = engine->compiler->demand(engine->native[watched]);
        if (problem)
            return cv_error(ctx, CV_NOWHERE,
                            "the native engine needs a C compiler, in CC or as cc, but %s",
                            problem);
        if (engine->native[watched]->stage != CV_NATIVE_READY)
            break; // a signal ended the wait
    }
    return true;
}

// The words stay where they are, so a state can pass between the two layouts.
static CvLayout *with_counts(CvContext *ctx, const CvLayout *layout, const bool *counted) {
    CvLayout *copy = cv_copy(ctx, layout, 1, sizeof *layout);
    copy->counted = counted;
    return copy;
}

static CvEngine *new_engine(CvContext *ctx, const CvImage *image, CvEngineKind kind, bool checking,
                            CvCounted counted) {
    CvEngine *engine = CV_NEW(ctx, CvEngine, 1);
    engine->compiler = ctx->host ? ctx->host->native : NULL;
    bool compiles = engine->compiler && (kind == CV_ENGINE_AUTO || kind == CV_ENGINE_NATIVE) &&
                    image->program->code.count <= CV_LONGEST_NATIVE_PROGRAM;
    engine->idle = count_idle(ctx, image);
    engine->layout = kind == CV_ENGINE_REFERENCE ? NULL : cv_layout_new(ctx, image);
    if (engine->layout && counted.usually)
        engine->layout = with_counts(ctx, engine->layout, counted.usually);
    if (engine->layout && counted.exactly)
        engine->counting = cv_thread(ctx, with_counts(ctx, engine->layout, counted.exactly), false);
    for (int watched = 0; engine->layout && watched <= checking; watched++) {
        engine->threaded[watched] = cv_thread(ctx, engine->layout, watched);
        if (compiles)
            engine->native[watched] =
                engine->compiler->open(ctx, engine->layout, watched, !checking);
    }
    if (kind != CV_ENGINE_NATIVE || demand_native(ctx, engine))
        return engine;
    cv_engine_free(engine);
    return NULL;
}

CvEngine *cv_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind, bool checking) {
    return new_engine(ctx, image, kind, checking, (CvCounted){0});
}

CvEngine *cv_counting_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind,
                                 CvCounted counted) {
    return new_engine(ctx, image, kind, true, counted);
}

CvEngine *cv_recording_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind,
                                  const bool *counted) {
    CvEngine *engine = new_engine(ctx, image, CV_ENGINE_REFERENCE, false, (CvCounted){0});
    const CvLayout *plain = kind == CV_ENGINE_REFERENCE ? NULL : cv_layout_new(ctx, image);
    if (plain) {
        CvLayout *layout = with_counts(ctx, plain, counted);
        layout->records = true;
        engine->layout = layout;
        engine->threaded[0] = cv_thread(ctx, layout, false);
    }
    return engine;
}

void cv_engine_free(CvEngine *engine) {
    for (int watched = 0; engine && engine->compiler && watched < 2; watched++)
        if (engine->native[watched])
            engine->compiler->close(engine->native[watched]);
}

void cv_settle(const CvEngine *engine, CvState *state) {
    if (engine->layout)
        cv_pack(engine->layout, state);
}

static bool goes_on(const CvState *state, uint64_t until) {
    return state->end == CV_RUNNING && !state->wanted_bits && state->steps < until;
}

// Gives the next burst. It doubles while activations are too short to pay, and varies, so that the
// interpreter cannot keep stopping at a place where no activation starts.
static uint64_t try_native(const CvEngine *engine, const CvNative *native, CvState *state,
                           uint64_t until, uint64_t burst) {
    uint64_t before = state->steps, cost = native->plan->spread_items * STEPS_PER_SPREAD_ITEM;
    CvUnpacked *unpacked = &state->unpacked;
    if (before + SURE_BURST < unpacked->next_native)
        return unpacked->next_native - before;
    if (!engine->compiler->activate(native, state, until - before))
        return cv_min(burst + burst / 4 + 1, LONGEST_BURST);
    if (state->steps - before >= cost) {
        unpacked->native_pause = 0;
    } else if (until - state->steps >= cost) { // spreading was wasted, and not for want of budget
        unpacked->native_pause = cv_min(2 * unpacked->native_pause + cost, LONGEST_PAUSE * cost);
        unpacked->next_native = state->steps + unpacked->native_pause;
    }
    return state->steps - before >= cv_max(cost, cv_min(burst, LONGEST_BURST))
               ? SHORTEST_BURST
               : cv_max(cost, cv_min(2 * burst + 1, LONGEST_BURST));
}

static void note_interpreted(const CvEngine *engine, CvNative *native, CvUnpacked *unpacked,
                             uint64_t steps) {
    if ((unpacked->unnoted_steps += steps) < STEPS_PER_NOTE)
        return;
    engine->compiler->note(native, unpacked->unnoted_steps);
    unpacked->unnoted_steps = 0;
}

// Runs as far as the fast engines can take it.
static void run_unpacked(const CvEngine *engine, const CvThreaded *code, CvState *state,
                         uint64_t until) {
    CvNative *native = state->counts_exactly ? NULL : engine->native[state->watch != NULL];
    for (uint64_t burst = SHORTEST_BURST;;) {
        CvNativeStage stage = native ? atomic_load_explicit(&native->stage, memory_order_acquire)
                                     : CV_NATIVE_UNWANTED;
        if (stage == CV_NATIVE_READY)
            burst = try_native(engine, native, state, until, burst);
        else
            burst = stage == CV_NATIVE_AWAITED ? STEPS_PER_NOTE : UINT64_MAX;
        if (!goes_on(state, until))
            return;
        uint64_t before = state->steps, left = until - before;
        cv_interpret(code, state, cv_min(burst, left));
        if (stage == CV_NATIVE_AWAITED)
            note_interpreted(engine, native, &state->unpacked, state->steps - before);
        if (burst >= left || !goes_on(state, until) ||
            (state->steps == before && burst >= SURE_BURST))
            return;
    }
}

void cv_run_slice(CvEngine *engine, CvState *state, uint64_t until, uint64_t limit) {
    const CvThreaded *code =
        state->counts_exactly ? engine->counting : engine->threaded[state->watch != NULL];
    bool can_unpack = code && (!state->observer || code->layout->records);
    until = cv_min(until, limit);
    uint64_t furthest = until + cv_min(limit - until, SURE_BURST);
    state->wanted_bits = 0;
    while (goes_on(state, until)) {
        if (can_unpack && (state->unpacked.current || cv_unpack(engine->layout, state)))
            run_unpacked(engine, code, state, furthest);
        // What is left is a fault, or the last superblock before the step limit.
        for (int i = 0; i < CV_LONGEST_SUPERBLOCK && goes_on(state, until); i++) {
            cv_settle(engine, state);
            step_by_reference(engine, state, until);
        }
    }
}

void cv_run(CvEngine *engine, CvState *state, uint64_t until) {
    cv_run_slice(engine, state, until, until);
}
