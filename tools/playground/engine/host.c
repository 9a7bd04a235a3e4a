// The host of a browser's worker. It has no files, threads, solvers or native code, and asks
// JavaScript only to decode JSON, to show progress and for the time. library.ts is the other side.
#include <time.h>

#include "api/handle/handle.h"
#include "vm/base/host.h"

#ifdef __wasm__
#define IMPORT(name) __attribute__((import_module("worker"), import_name(name)))
_Static_assert(offsetof(CatvmDiagnostic, length) == 20, "handle.ts reads it as six words");
#else
#define IMPORT(name) // for the linter
#endif

// Puts a string's content in its place, and gives its length; or -1 if the token is not valid.
IMPORT("decodeJsonToken") int worker_decode_json_token(char *token, size_t length);
IMPORT("showProgress") void worker_show_progress(CatvmStage stage, double done, double steps);
IMPORT("seconds") double worker_seconds(void);

static const char *decode_json_token(CvText *token) {
    int length = worker_decode_json_token(token->data, token->length);
    if (length < 0)
        return "unexpected character";
    token->length = (size_t)length;
    token->data[length] = '\0';
    return NULL;
}

// A busy worker hears nothing, so the page stops one by ending it.
static bool show_progress(void *data, const CatvmProgress *progress) {
    (void)data;
    worker_show_progress(progress->stage, progress->done, (double)progress->steps);
    return true;
}

// Emscripten's C library lacks it. The library only measures how long things take.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int timespec_get(struct timespec *now, int base) {
    double seconds = worker_seconds();
    now->tv_sec = (time_t)seconds;
    now->tv_nsec = (long)((seconds - (double)now->tv_sec) * 1e9);
    return base;
}

Catvm *catvm_new(void) {
    static const CvHost host = {.decode_json_token = decode_json_token};
    Catvm *vm = cv_handle_new(&host);
    catvm_on_progress(vm, show_progress, NULL);
    return vm;
}
