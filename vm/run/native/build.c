#include "vm/run/native/build.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <unistd.h>

#include "vm/base/file.h"
#include "vm/base/process.h"
#include "vm/base/workshop.h"
#include "vm/run/native/cache.h"

extern char **environ;

enum { LOWEST_PRIORITY = 19, LONGEST_COMPLAINT = 400 };

static void add_words(CvBuild *build, const char *text) {
    while (*(text += strspn(text, " \t"))) {
        int length = (int)strcspn(text, " \t");
        CV_PUSH(build->ctx, build->command, cv_format(build->ctx, "%.*s", length, text));
        text += length;
    }
}

static bool load(CvBuild *build, const char *path) {
    build->library = path ? dlopen(path, RTLD_NOW | RTLD_LOCAL) : NULL;
    void *symbol = build->library ? dlsym(build->library, CV_NATIVE_ENTRY) : NULL;
    memcpy((void *)&build->entry, (const void *)&symbol, sizeof symbol);
    return symbol != NULL;
}

// The key names the processor's features too, since a cluster's machines may share one cache.
void cv_build_open(CvBuild *build, CvContext *ctx, const char *source, bool recursive) {
    *build = (CvBuild){.ctx = ctx, .source = source, .cache = cv_cache_folder(ctx)};
    const char *chosen = getenv("CC");
    add_words(build, chosen && chosen[strspn(chosen, " \t")] ? chosen : "cc");
    add_words(build, "-O2 -w -pipe -fPIC -shared -fno-strict-aliasing");
    if (recursive) // or gcc finds a procedure with its checks too long to inline in itself
        add_words(build,
                  "--param=max-inline-insns-single=300 --param=max-inline-insns-recursive=1000");
#ifdef __x86_64__
    if (__builtin_cpu_supports("bmi2"))
        add_words(build, "-mbmi2");
#endif
    struct utsname host = {0};
    uname(&host);
    CvText key = {.ctx = ctx};
    CV_EACH (word, build->command)
        cv_printf(&key, "%s ", *word);
    cv_printf(&key, "%s\n%s", host.machine, source);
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
// Linux then ends a compiler that is apart with SIGIO.
static int spawn_on_lifeline(CvBuild *build, const char *const command[], bool apart) {
    const char *const *environment = compiler_environment(build);
    const char *log = in_workshop(build, "log");
    int ends[2];
    if (pipe(ends) != 0)
        return errno;
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    int error = cv_spawn_in(&build->compiler, command, environment, NULL, log, apart);
    if (error)
        close(ends[1]);
    else if (apart && fcntl(ends[0], F_SETOWN, -build->compiler) == 0)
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

void cv_build_start(CvBuild *build, CvBuildManner manner) {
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
    int error = spawn_on_lifeline(build, command.items, manner != CV_BUILD_AWAITED);
    if (error) {
        build->problem = cv_format(ctx, "cannot run '%s': %s", command.items[0], strerror(error));
        clear_away(build);
    } else if (manner == CV_BUILD_WHEN_IDLE) {
        setpriority(PRIO_PGRP, (id_t)build->compiler, LOWEST_PRIORITY);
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

void cv_build_poll(CvBuild *build, bool wait) {
    int status = 0;
    pid_t ended = 0;
    while (build->compiler && (ended = waitpid(build->compiler, &status, wait ? 0 : WNOHANG)) < 0 &&
           errno == EINTR)
        ;
    if (!ended)
        return;
    forget_compiler(build);
    const char *library = in_workshop(build, "program.so");
    if (ended < 0 || status != 0)
        build->problem = complaint(build);
    else if (!load(build, library))
        build->problem = cv_format(build->ctx, "cannot load what was compiled: %s", dlerror());
    else if (build->cache)
        cv_cache_add(build->ctx, build->cache, build->key, library);
    clear_away(build);
}

void cv_build_close(CvBuild *build) {
    clear_away(build);
    if (build->library)
        dlclose(build->library);
}
