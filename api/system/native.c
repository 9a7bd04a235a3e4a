// When to get an image's native code from the cache or the compiler.
#include "vm/run/native/native.h"

#include <assert.h>
#include <pthread.h>

#include "api/system/build.h"
#include "api/system/cache.h"
#include "api/system/members.h"
#include "api/system/system.h"
#include "vm/run/native/activation.h"

// Compiling starts once interpreting has taken about as long as a quick compilation would. So even
// where the two must share a processor, a run takes at most about twice the time of the better
// engine. A look in the cache is worth its time much sooner.
enum { STEPS_BEFORE_COMPILING = 10000000, STEPS_PER_INSTRUCTION = 50000, LOOKUP_SHARE = 4 };

typedef struct {
    CvNative code; // first, so that a pointer to it is a pointer to the whole
    CvBuild build;
    const CvLayout *layout;
    bool watched, spreads;
    const char *source;  // if it was given as text, and then there is no layout
    uint64_t worthwhile; // the steps after which it is compiled
    CvContext ctx;       // its own, since any thread may come to use it
    pthread_mutex_t lock;
    uint64_t interpreted; // steps so far
    bool at_once;
} Native;

static Native *new_native(CvContext *ctx, uint64_t worthwhile) {
    Native *native = CV_NEW(ctx, Native, 1);
    native->worthwhile = worthwhile;
    native->ctx.host = &cv_system_host;
    pthread_mutex_init(&native->lock, NULL);
    native->code.stage = CV_NATIVE_AWAITED;
    return native;
}

static CvNative *open_native(CvContext *ctx, const CvLayout *layout, bool watched, bool spreads) {
    uint64_t instructions = layout->image->program->code.count;
    Native *native = new_native(ctx, STEPS_BEFORE_COMPILING + STEPS_PER_INSTRUCTION * instructions);
    native->layout = layout;
    native->watched = watched;
    native->spreads = spreads;
    return &native->code;
}

static CvNative *open_text(CvContext *ctx, const char *source, uint64_t cost) {
    Native *native = new_native(ctx, cost);
    native->source = source;
    return &native->code;
}

static void close_native(CvNative *code) {
    Native *native = (Native *)code;
    cv_build_close(&native->build);
    cv_context_free(&native->ctx);
    pthread_mutex_destroy(&native->lock);
}

static void look_in_cache(Native *native) {
    CvContext *ctx = &native->ctx;
    const CvNativePlan *plan = native->code.plan =
        native->source ? NULL
                       : cv_plan_native(ctx, native->layout, native->watched, native->spreads);
    cv_build_open(&native->build, ctx, plan ? cv_generate_c(ctx, plan) : native->source,
                  plan && plan->recurses, cv_processor_name(ctx));
}

static void advance(void *data) {
    Native *native = data;
    CvBuild *build = &native->build;
    uint64_t worthwhile = native->worthwhile;
    if (!build->source && (native->at_once || native->interpreted >= worthwhile / LOOKUP_SHARE))
        look_in_cache(native);
    if (!build->entry && native->at_once)
        cv_build_now(build);
    else if (!build->entry && !build->compiler && native->interpreted >= worthwhile)
        cv_build_start(build);
    cv_build_poll(build);
}

static void try_to_advance(Native *native) {
    if (!cv_guard(&native->ctx, advance, native))
        native->build.problem = "there is not enough memory";
    native->code.entry = (void (*)(void))native->build.entry;
    if (native->build.entry)
        native->code.stage = CV_NATIVE_READY;
    else if (native->build.problem || native->at_once)
        native->code.stage = CV_NATIVE_UNWANTED;
}

static void note(CvNative *code, uint64_t steps) {
    Native *native = (Native *)code;
    if (pthread_mutex_trylock(&native->lock) != 0)
        return;
    native->interpreted += steps;
    if (code->stage == CV_NATIVE_AWAITED)
        try_to_advance(native);
    pthread_mutex_unlock(&native->lock);
}

static const char *demand(CvNative *code) {
    Native *native = (Native *)code;
    assert(code->stage == CV_NATIVE_AWAITED);
    native->at_once = true;
    try_to_advance(native);
    return native->build.problem;
}

static bool activate(const CvNative *code, CvState *state, uint64_t budget) {
    return cv_activate(code->plan, ((const Native *)code)->build.entry, state, budget);
}

const CvNativeEngine cv_system_native = {open_native, close_native, note,
                                         demand,      activate,     open_text};
