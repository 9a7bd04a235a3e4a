// An entry is a shared library, then its whole key, then a checksum of both. The loader ignores
// what follows a library. So neither a clash of hashes nor a damaged file can run the wrong code.
#include "api/system/cache.h"

#include <dirent.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#ifdef __x86_64__
#include <cpuid.h>
#elif defined(__linux__)
#include <sys/auxv.h>
#endif

#include "api/system/workshop.h"
#include "api/system/write.h"
#include "vm/base/file.h"
#include "vm/base/map.h"

#define ENTRY_ENDING ".so"
// A run that gets SIGKILL while it compiles leaves its workshop, for a later one to remove.
enum { ABANDONED_SECONDS = 24 * 60 * 60 };

static bool is_private(const struct stat *status) {
    return status->st_uid == geteuid() && !(status->st_mode & (S_IWGRP | S_IWOTH));
}

const char *cv_cache_folder(CvContext *ctx) {
    const char *root = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (!root || root[0] != '/')
        root = home && home[0] == '/' ? cv_format(ctx, "%s/.cache", home) : NULL;
    if (!root)
        return NULL;
    const char *folder = cv_format(ctx, "%s/catvm", root);
    mkdir(root, S_IRWXU);
    mkdir(folder, S_IRWXU);
    struct stat above, own;
    if (stat(root, &above) != 0 || lstat(folder, &own) != 0)
        return NULL;
    // Whoever can write to the folder above could put another in this one's place.
    bool held = (above.st_uid == geteuid() || above.st_uid == 0) &&
                (!(above.st_mode & S_IWOTH) || above.st_mode & S_ISVTX);
    return held && S_ISDIR(own.st_mode) && is_private(&own) ? folder : NULL;
}

const char *cv_processor_name(CvContext *ctx) {
    struct utsname host = {0};
    uname(&host);
    CvText name = {.ctx = ctx};
    cv_puts(&name, host.machine);
#ifdef __x86_64__
    // The model, its features, and the registers that the system saves.
    static const unsigned leaves[][2] = {{1, 0}, {7, 0}, {7, 1}, {0xd, 0}, {0x80000001, 0}};
    for (size_t i = 0; i < CV_COUNT(leaves); i++) {
        unsigned a = 0, b = 0, c = 0, d = 0;
        __get_cpuid_count(leaves[i][0], leaves[i][1], &a, &b, &c, &d);
        bool names_the_core = leaves[i][0] == 1;
        cv_printf(&name, " %x:%x:%x:%x", a, names_the_core ? 0 : b, c, d);
    }
#elif defined(__linux__)
    cv_printf(&name, " %lx:%lx", getauxval(AT_HWCAP), getauxval(AT_HWCAP2));
#else
    cv_printf(&name, " %s", host.nodename);
#endif
    return name.data;
}

static const char *entry_path(CvContext *ctx, const char *folder, const char *key) {
    return cv_format(ctx, "%s/%016" PRIx64 ENTRY_ENDING, folder, cv_hash(key, strlen(key)));
}

static bool read_entry(CvContext *ctx, const char *path, CvText *bytes) {
    struct stat status;
    return lstat(path, &status) == 0 && S_ISREG(status.st_mode) && is_private(&status) &&
           cv_read_file(ctx, path, (CvFileLimit){CV_CACHE_BYTES, "the cache"}, CV_NOWHERE, bytes);
}

const char *cv_cache_find(CvContext *ctx, const char *folder, const char *key) {
    const char *path = entry_path(ctx, folder, key);
    size_t length = strlen(key);
    uint64_t checksum;
    CvText bytes;
    if (!read_entry(ctx, path, &bytes) || bytes.length < length + sizeof checksum)
        return NULL;
    size_t end = bytes.length - sizeof checksum;
    memcpy(&checksum, bytes.data + end, sizeof checksum);
    if (checksum != cv_hash(bytes.data, end) || memcmp(bytes.data + end - length, key, length) != 0)
        return NULL;
    utimensat(AT_FDCWD, path, NULL, 0);
    return path;
}

typedef struct {
    const char *path;
    struct stat status;
} Entry;

static int newest_first(const void *a, const void *b) {
    const struct timespec *x = &((const Entry *)a)->status.st_mtim,
                          *y = &((const Entry *)b)->status.st_mtim;
    if (x->tv_sec != y->tv_sec)
        return x->tv_sec < y->tv_sec ? 1 : -1;
    return (x->tv_nsec < y->tv_nsec) - (x->tv_nsec > y->tv_nsec);
}

static void trim(CvContext *ctx, const char *folder) {
    CV_VEC(Entry) entries = {0};
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *item; (item = readdir(listing));) {
        Entry entry = {.path = cv_format(ctx, "%s/%s", folder, item->d_name)};
        if (lstat(entry.path, &entry.status) != 0)
            continue;
        if (S_ISREG(entry.status.st_mode) && cv_ends_with(item->d_name, ENTRY_ENDING))
            CV_PUSH(ctx, entries, entry);
        else if (S_ISDIR(entry.status.st_mode) &&
                 strncmp(item->d_name, CV_WORKSHOP_PREFIX, strlen(CV_WORKSHOP_PREFIX)) == 0 &&
                 time(NULL) - entry.status.st_mtime > ABANDONED_SECONDS)
            cv_remove_workshop(entry.path);
    }
    closedir(listing);
    if (entries.count)
        qsort(entries.items, entries.count, sizeof(Entry), newest_first);
    off_t total = 0;
    CV_EACH (entry, entries)
        if ((total += entry->status.st_size) > CV_CACHE_BYTES)
            unlink(entry->path);
}

void cv_cache_add(CvContext *ctx, const char *folder, const char *key, const char *library) {
    const char *whole = cv_format(ctx, "%s.entry", library);
    CvText bytes;
    if (chmod(library, S_IRWXU) != 0 || !read_entry(ctx, library, &bytes))
        return;
    cv_puts(&bytes, key);
    uint64_t checksum = cv_hash(bytes.data, bytes.length);
    cv_append(&bytes, &checksum, sizeof checksum);
    if (cv_write_file(ctx, whole, bytes.data, bytes.length) && chmod(whole, S_IRWXU) == 0 &&
        rename(whole, entry_path(ctx, folder, key)) == 0)
        trim(ctx, folder);
}
