#include "vm/run/native/native.h"

#include "vm/run/native/cache.h"

// Compiling starts once interpreting has taken about as long as a quick compilation would. A look
// in the cache is worth its time much sooner.
enum { STEPS_BEFORE_COMPILING = 20000000, STEPS_PER_INSTRUCTION = 50000, LOOKUP_SHARE = 8 };

// A check can leave no processor idle. After so many times those steps, the compiler gets its
// share. It must start again for that, since a process cannot be given its priority back.
enum { PATIENCE = 100 };

void cv_native_init(CvNative *native, const CvLayout *layout, bool watched, bool spreads) {
    native->layout = layout;
    native->watched = watched;
    native->spreads = spreads;
    pthread_mutex_init(&native->lock, NULL);
    native->stage = CV_NATIVE_AWAITED;
}

void cv_native_free(CvNative *native) {
    if (!native->layout)
        return;
    cv_build_close(&native->build);
    cv_context_free(&native->ctx);
    pthread_mutex_destroy(&native->lock);
}

static void advance(void *data) {
    CvNative *native = data;
    CvBuild *build = &native->build;
    uint64_t worthwhile = STEPS_BEFORE_COMPILING + (uint64_t)STEPS_PER_INSTRUCTION *
                                                       native->layout->image->program->code.count;
    if (!native->plan && (native->at_once || native->interpreted >= worthwhile / LOOKUP_SHARE)) {
        native->plan =
            cv_plan_native(&native->ctx, native->layout, native->watched, native->spreads);
        cv_build_open(build, &native->ctx, cv_generate_c(&native->ctx, native->plan),
                      native->plan->recurses, cv_processor_name(&native->ctx));
    }
    if (!build->entry && native->at_once)
        cv_build_now(build);
    else if (!build->entry && !build->compiler && native->interpreted >= worthwhile)
        cv_build_start(build, CV_BUILD_WHEN_IDLE);
    cv_build_poll(build);
    if (build->compiler && !native->insists && native->interpreted >= worthwhile * PATIENCE) {
        native->insists = true;
        cv_build_start(build, CV_BUILD_BESIDE);
    }
}

static void try_to_advance(CvNative *native) {
    if (!cv_guard(&native->ctx, advance, native))
        native->build.problem = "there is not enough memory";
    if (native->build.entry)
        native->stage = CV_NATIVE_READY;
    else if (native->build.problem || native->at_once)
        native->stage = CV_NATIVE_UNWANTED;
}

void cv_native_note(CvNative *native, uint64_t steps) {
    if (pthread_mutex_trylock(&native->lock) != 0)
        return;
    native->interpreted += steps;
    if (native->stage == CV_NATIVE_AWAITED)
        try_to_advance(native);
    pthread_mutex_unlock(&native->lock);
}

const char *cv_native_demand(CvNative *native) {
    native->at_once = true;
    try_to_advance(native);
    return native->build.problem;
}
