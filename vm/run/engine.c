#include "vm/run/engine.h"

#include "vm/run/reference.h"
#include "vm/run/threaded.h"

struct CvEngine {
    const CvLayout *layout;        // NULL if the reference engine does everything
    const CvThreaded *threaded[2]; // without and with a watch
};

CvEngine *cv_engine_new(CvContext *ctx, const CvImage *image, CvEngineKind kind, bool watching) {
    CvEngine *engine = CV_NEW(ctx, CvEngine, 1);
    engine->layout = kind == CV_ENGINE_REFERENCE ? NULL : cv_layout_new(ctx, image);
    for (int watched = 0; engine->layout && watched <= watching; watched++)
        engine->threaded[watched] = cv_thread(ctx, engine->layout, watched);
    return engine;
}

void cv_settle(const CvEngine *engine, CvState *state) {
    if (engine->layout)
        cv_pack(engine->layout, state);
}

static bool goes_on(const CvState *state, uint64_t until) {
    return state->end == CV_RUNNING && !state->wanted_bits && state->steps < until;
}

void cv_run(CvEngine *engine, CvState *state, uint64_t until) {
    const CvThreaded *threaded = state->observer ? NULL : engine->threaded[state->watch != NULL];
    state->wanted_bits = 0;
    while (goes_on(state, until)) {
        if (threaded && (state->unpacked.current || cv_unpack(engine->layout, state)))
            cv_interpret(threaded, state, until - state->steps);
        // What the interpreter leaves is a fault, or the last stretch before the step limit.
        for (int i = 0; i < CV_LONGEST_STRETCH && goes_on(state, until); i++) {
            cv_settle(engine, state);
            cv_reference_step(state);
        }
    }
}
