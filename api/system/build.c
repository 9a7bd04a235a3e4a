#include "api/system/build.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "api/system/cache.h"
#include "api/system/process.h"
#include "api/system/workshop.h"
#include "api/system/write.h"
#include "vm/base/file.h"

extern char **environ;

enum { LONGEST_COMPLAINT = 400, NANOSECONDS_BETWEEN_POLLS = 1000000 };

static void add_words(CvBuild *build, const char *text) {
    while (*(text += strspn(text, " \t"))) {
        int length = (int)strcspn(text, " \t");
        CV_PUSH(build->ctx, build->command, cv_format(build->ctx, "%.*s", length, text));
        text += length;
    }
}

// The cache may be on a file system that runs no code, as a cluster's homes often are.
static void *open_temporary_copy(CvContext *ctx, const char *path) {
    CvText bytes;
    if (!cv_read_file(ctx, path, (CvFileLimit){CV_CACHE_BYTES, "a library"}, CV_NOWHERE, &bytes))
        return NULL;
    const char *folder = cv_make_workshop(ctx, NULL);
    if (!folder)
        return NULL;
    const char *copy = cv_format(ctx, "%s/program.so", folder);
    void *library = cv_write_file(ctx, copy, bytes.data, bytes.length)
                        ? dlopen(copy, RTLD_NOW | RTLD_LOCAL)
                        : NULL;
    cv_remove_workshop(folder);
    return library;
}

static bool load(CvBuild *build, const char *path) {
    build->library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    if (path && !build->library && build->cache)
        build->library = open_temporary_copy(build->ctx, path);
    void *symbol = build->library ? dlsym(build->library, CV_NATIVE_ENTRY) : NULL;
    memcpy((void *)&build->entry, (const void *)&symbol, sizeof symbol);
    return symbol != NULL;
}

void cv_build_open(CvBuild *build, CvContext *ctx, const char *source, bool recursive,
                   const char *processor) {
    *build = (CvBuild){.ctx = ctx, .source = source, .cache = cv_cache_folder(ctx)};
    const char *chosen = getenv("CC");
    add_words(build, chosen && chosen[strspn(chosen, " \t")] ? chosen : "cc");
    add_words(build, "-O2 -w -pipe -fPIC -shared -fno-strict-aliasing -ftree-vectorize");
    if (recursive) // or gcc finds a procedure with its checks too long to inline in itself
        add_words(
            build,
            "--param=max-inline-insns-single=300 --param=max-inline-insns-recursive=1000 "
            "--param=max-inline-recursive-depth=3 --param=min-inline-recursive-probability=0");
#ifdef __x86_64__
    if (__builtin_cpu_supports("bmi2"))
        add_words(build, "-mbmi2");
    if (__builtin_cpu_supports("avx2"))
        add_words(build, "-mavx2");
#endif
    CvText key = {.ctx = ctx};
    CV_EACH (word, build->command)
        cv_printf(&key, "%s ", *word);
    cv_printf(&key, "%s\n%s", processor, source);
    build->key = key.data;
    if (build->cache)
        load(build, cv_cache_find(ctx, build->cache, build->key));
}

static const char *in_workshop(const CvBuild *build, const char *name) {
    return cv_format(build->ctx, "%s/%s", build->workshop, name);
}

// A compiler that is killed cannot remove its temporary files, so they go in the workshop.
static const char *const *compiler_environment(CvBuild *build) {
    CV_VEC(const char *) settings = {0};
    for (char **setting = environ; setting && *setting; setting++)
        if (strncmp(*setting, "TMPDIR=", strlen("TMPDIR=")) != 0)
            CV_PUSH(build->ctx, settings, *setting);
    CV_PUSH(build->ctx, settings, cv_format(build->ctx, "TMPDIR=%s", build->workshop));
    CV_PUSH(build->ctx, settings, NULL);
    return settings.items;
}

// The compiler inherits one end of a pipe. However this process dies, the other end closes, and
// Linux then ends the compiler with SIGIO.
static int spawn_on_lifeline(CvBuild *build, const char *const command[]) {
    const char *const *environment = compiler_environment(build);
    const char *log = in_workshop(build, "log");
    int ends[2];
    if (pipe(ends) != 0)
        return errno;
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    int error = cv_spawn(&build->compiler, command, environment, NULL, log);
    if (error)
        close(ends[1]);
    else if (fcntl(ends[0], F_SETOWN, -build->compiler) == 0)
        fcntl(ends[0], F_SETFL, O_ASYNC);
    close(ends[0]);
    build->lifeline = ends[1];
    return error;
}

static void forget_compiler(CvBuild *build) {
    close(build->lifeline);
    build->compiler = 0;
}

static void clear_away(CvBuild *build) {
    if (build->compiler) {
        cv_end_process(build->compiler);
        forget_compiler(build);
    }
    if (build->workshop)
        cv_remove_workshop(build->workshop);
    build->workshop = NULL;
}

void cv_build_start(CvBuild *build) {
    CvContext *ctx = build->ctx;
    clear_away(build);
    build->workshop = cv_make_workshop(ctx, build->cache);
    const char *source = build->workshop ? in_workshop(build, "program.c") : NULL;
    if (!source || !cv_write_file(ctx, source, build->source, strlen(build->source))) {
        build->problem = "there is no folder to compile in";
        return;
    }
    CV_VEC(const char *) command = {0};
    CV_EACH (word, build->command)
        CV_PUSH(ctx, command, *word);
    CV_PUSH(ctx, command, source);
    CV_PUSH(ctx, command, "-o");
    CV_PUSH(ctx, command, in_workshop(build, "program.so"));
    CV_PUSH(ctx, command, NULL);
    int error = spawn_on_lifeline(build, command.items);
    if (error) {
        build->problem = cv_format(ctx, "cannot run '%s': %s", command.items[0], strerror(error));
        clear_away(build);
    }
}

static const char *complaint(CvBuild *build) {
    CvText log = {0};
    cv_read_file(build->ctx, in_workshop(build, "log"), (CvFileLimit){CV_CACHE_BYTES, "a log"},
                 CV_NOWHERE, &log);
    size_t length = log.length ? cv_min(strcspn(log.data, "\n"), LONGEST_COMPLAINT) : 0;
    return cv_format(build->ctx, "'%s' failed%s%s", build->command.items[0], length ? ": " : "",
                     length ? cv_printable(build->ctx, log.data, length) : "");
}

// In a process that ignores SIGCHLD, waitpid fails once the compiler has ended, and its status is
// lost. What it made is then used if it loads, but is not kept.
void cv_build_poll(CvBuild *build) {
    int status = 0;
    pid_t ended = build->compiler ? waitpid(build->compiler, &status, WNOHANG) : 0;
    if (!ended)
        return;
    forget_compiler(build);
    const char *library = in_workshop(build, "program.so");
    if (status != 0 || access(library, F_OK) != 0)
        build->problem = complaint(build);
    else if (!load(build, library))
        build->problem = cv_format(build->ctx, "cannot load what was compiled: %s", dlerror());
    else if (build->cache && ended > 0)
        cv_cache_add(build->ctx, build->cache, build->key, library);
    clear_away(build);
}

static const int stopping_signals[] = {SIGINT, SIGTERM, SIGHUP};

// Of those signals, one that is not ignored, and that was not blocked `before`.
static bool stopping_signal_is_pending(const sigset_t *before) {
    sigset_t pending;
    sigpending(&pending);
    for (size_t i = 0; i < CV_COUNT(stopping_signals); i++) {
        int number = stopping_signals[i];
        struct sigaction action;
        if (sigismember(&pending, number) && !sigismember(before, number) &&
            sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            return true;
    }
    return false;
}

typedef struct {
    CvBuild *build;
    sigset_t blocked_before;
} Wait;

static void compile_until_signalled(void *data) {
    Wait *wait = data;
    cv_build_start(wait->build);
    while (wait->build->compiler && !stopping_signal_is_pending(&wait->blocked_before)) {
        nanosleep(&(struct timespec){.tv_nsec = NANOSECONDS_BETWEEN_POLLS}, NULL);
        cv_build_poll(wait->build);
    }
}

void cv_build_now(CvBuild *build) {
    Wait wait = {.build = build};
    sigset_t held;
    sigemptyset(&held);
    for (size_t i = 0; i < CV_COUNT(stopping_signals); i++)
        sigaddset(&held, stopping_signals[i]);
    pthread_sigmask(SIG_BLOCK, &held, &wait.blocked_before);
    if (!cv_guard(build->ctx, compile_until_signalled, &wait))
        build->problem = "there is not enough memory";
    clear_away(build);
    pthread_sigmask(SIG_SETMASK, &wait.blocked_before, NULL);
}

void cv_build_close(CvBuild *build) {
    clear_away(build);
    if (build->library)
        dlclose(build->library);
}
