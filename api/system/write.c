#include "api/system/write.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vm/base/file.h"

enum { MOST_LINKS = 40 };

// Writes and closes. Returns 0 or an errno.
static int write_all(int file, const char *bytes, size_t count, bool durably) {
    int failure = 0;
    while (count && !failure) {
        ssize_t written = write(file, bytes, count);
        if (written >= 0) {
            bytes += written;
            count -= (size_t)written;
        } else if (errno != EINTR) {
            failure = errno;
        }
    }
    if (durably && !failure && fsync(file) != 0)
        failure = errno;
    return close(file) != 0 && !failure ? errno : failure;
}

static bool same_inode(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

// A link such as /proc/1/fd/1 stands for a file that some process has open, and not for a name.
static bool is_open_file(const char *path) {
    struct stat link, descriptors;
    return lstat(path, &link) == 0 && S_ISLNK(link.st_mode) &&
           stat("/proc/self/fd", &descriptors) == 0 && link.st_dev == descriptors.st_dev;
}

// Links are followed, even to a file that is yet to be, so that they stay links.
static const char *final_path(CvContext *ctx, const char *path) {
    char target[PATH_MAX];
    for (int links = 0; links < MOST_LINKS && !is_open_file(path); links++) {
        ssize_t length = readlink(path, target, sizeof target - 1);
        if (length < 0)
            break;
        target[length] = '\0';
        path = cv_beside(ctx, path, target);
    }
    return path;
}

// The descriptor of this process that a final path such as /dev/fd/1 names, or -1.
static int own_descriptor(CvContext *ctx, const char *path) {
    const char *name = cv_base_name(path);
    uint64_t number;
    bool named = same_inode(cv_beside(ctx, path, "."), "/dev/fd") &&
                 cv_parse_number(name, strlen(name), &number) == CV_NUMBER_OK && number <= INT_MAX;
    return named ? (int)number : -1;
}

// A device, a pipe or a file that is already open is added to, since it cannot be replaced.
static bool is_stream(const char *path) {
    struct stat status;
    return is_open_file(path) || (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

static int append(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    fflush(NULL); // what was printed earlier may be bound for the same place
    int descriptor = own_descriptor(ctx, path);
    int file = descriptor >= 0 ? fcntl(descriptor, F_DUPFD_CLOEXEC, 0)
                               : open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    return file < 0 ? errno : write_all(file, bytes, count, false);
}

static int replace(CvContext *ctx, const char *path, const void *bytes, size_t count,
                   bool durably) {
    struct stat old;
    bool existed = stat(path, &old) == 0;
    const char *draft;
    int file;
    unsigned attempt = 0;
    do {
        draft = cv_beside(ctx, path, cv_format(ctx, ".catvm-%ld-%u", (long)getpid(), attempt++));
        file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    } while (file < 0 && errno == EEXIST);
    if (file < 0)
        return errno;
    if (existed)
        fchmod(file, old.st_mode & 0777);
    int failure = write_all(file, bytes, count, durably);
    if (!failure && rename(draft, path) != 0)
        failure = errno;
    if (failure)
        unlink(draft);
    return failure;
}

static bool report_write(CvContext *ctx, const char *path, int failure) {
    return !failure || cv_error(ctx, CV_NOWHERE, "cannot write '%s': %s", path, strerror(failure));
}

// What would stop a write to a final path: 0 or an errno.
static int write_obstacle(CvContext *ctx, const char *path) {
    int descriptor = own_descriptor(ctx, path);
    if (descriptor >= 0) {
        int flags = fcntl(descriptor, F_GETFL);
        return flags < 0 || (flags & O_ACCMODE) == O_RDONLY ? EBADF : 0;
    }
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!exists && (errno != ENOENT || !*path))
        return errno;
    if (exists && S_ISDIR(status.st_mode))
        return EISDIR;
    if (exists && access(path, W_OK) != 0)
        return errno;
    return is_stream(path) || access(cv_beside(ctx, path, "."), W_OK) == 0 ? 0 : errno;
}

bool cv_check_writable(CvContext *ctx, const char *path) {
    return report_write(ctx, path, write_obstacle(ctx, final_path(ctx, path)));
}

static bool write_file(CvContext *ctx, const char *path, const void *bytes, size_t count,
                       bool durably) {
    const char *final = final_path(ctx, path);
    int failure = write_obstacle(ctx, final);
    if (!failure)
        failure = is_stream(final) ? append(ctx, final, bytes, count)
                                   : replace(ctx, final, bytes, count, durably);
    return report_write(ctx, path, failure);
}

bool cv_write_file(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    return write_file(ctx, path, bytes, count, false);
}

bool cv_write_file_durably(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    return write_file(ctx, path, bytes, count, true);
}

bool cv_same_file(CvContext *ctx, const char *a, const char *b) {
    a = final_path(ctx, a);
    b = final_path(ctx, b);
    return same_inode(a, b) || (strcmp(cv_base_name(a), cv_base_name(b)) == 0 &&
                                same_inode(cv_beside(ctx, a, "."), cv_beside(ctx, b, ".")));
}
