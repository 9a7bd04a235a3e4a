#include "vm/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vm/base/encoding.h"
#include "vm/base/limits.h"
#include "vm/base/map.h"

enum { PADDING = 16, FIRST_READ = 65536, MOST_LINKS = 40 };

// The same for every name of a file.
typedef struct {
    uint64_t device, inode;
} Identity;

bool cv_was_read(CvContext *ctx, const char *path) {
    struct stat status;
    return stat(path, &status) == 0 &&
           cv_map_get(&ctx->files_read, &(Identity){status.st_dev, status.st_ino},
                      sizeof(Identity)) != CV_NONE;
}

void cv_mark_as_read(CvContext *ctx, const char *path) {
    struct stat status;
    if (stat(path, &status) == 0 && S_ISREG(status.st_mode))
        *cv_map_slot(ctx, &ctx->files_read, &(Identity){status.st_dev, status.st_ino},
                     sizeof(Identity)) = 0;
}

// Reads at most `most` bytes. Returns 0 or an errno.
static int read_up_to(const char *path, uint64_t most, CvText *bytes) {
    struct stat status;
    bool sized = stat(path, &status) == 0 && S_ISREG(status.st_mode);
    cv_mark_as_read(bytes->ctx, path);
    size_t room = cv_min(most, sized ? (uint64_t)status.st_size + 1 : FIRST_READ);
    *bytes = (CvText){bytes->ctx, cv_alloc(bytes->ctx, room + PADDING, 1), 0, room + PADDING};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return errno;
    ssize_t got = 1;
    while (got > 0 && bytes->length < most) {
        if (bytes->length == room) {
            room = cv_min(most, room * 2);
            bytes->data = cv_resize(bytes->ctx, bytes->data, bytes->capacity, room + PADDING);
            bytes->capacity = room + PADDING;
        }
        got = read(file, bytes->data + bytes->length, room - bytes->length);
        bytes->length += got > 0 ? (size_t)got : 0;
    }
    int failure = got < 0 ? errno : 0;
    close(file);
    memset(bytes->data + bytes->length, 0, PADDING);
    return failure;
}

static bool read_within(CvContext *ctx, const char *path, uint64_t wanted, CvFileLimit limit,
                        CvOrigin blame, CvText *bytes) {
    struct stat status;
    bool too_long = wanted > limit.bytes && stat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                    (uint64_t)status.st_size > limit.bytes;
    *bytes = (CvText){.ctx = ctx};
    int failure = too_long ? 0 : read_up_to(path, cv_min(wanted, limit.bytes + 1), bytes);
    if (failure)
        return cv_error(ctx, blame, "cannot read '%s': %s", path, strerror(failure));
    if (too_long || bytes->length > limit.bytes)
        return cv_error(ctx, blame, "'%s' is past the limit of %s", path, limit.name);
    return true;
}

bool cv_read_file(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame,
                  CvText *bytes) {
    return read_within(ctx, path, UINT64_MAX, limit, blame, bytes);
}

bool cv_read_bits(CvContext *ctx, const char *path, uint64_t wanted, CvBits *bits) {
    static const CvFileLimit limit = {CV_MAX_TAPE_BITS / 8, "2^34 bits of tape or input"};
    CvText bytes;
    if (!read_within(ctx, path, wanted / 8 + (wanted % 8 != 0), limit, CV_NOWHERE, &bytes))
        return false;
    *bits = (CvBits){(uint64_t *)bytes.data, cv_min(wanted, bytes.length * 8)};
    cv_bits_clear(bits->words, bits->length, bytes.length * 8 - bits->length);
    return true;
}

static void unify_line_ends(CvText *text) {
    size_t kept = 0;
    for (size_t at = 0; at < text->length; at++) {
        if (text->data[at] != '\r')
            text->data[kept++] = text->data[at];
        else if (text->data[at + 1] != '\n')
            text->data[kept++] = '\n';
    }
    if (kept < text->length)
        text->data[kept] = '\0';
    text->length = kept;
}

CvSource *cv_source_from_bytes(CvContext *ctx, const char *path, const char *bytes, size_t count) {
    CvText text = {.ctx = ctx};
    if (!cv_to_utf8(bytes, count, &text)) {
        cv_error(ctx, CV_NOWHERE, "this host cannot convert the encoding of '%s'; save it as UTF-8",
                 path);
        return NULL;
    }
    unify_line_ends(&text);
    return cv_source_new(ctx, path, cv_string(&text), text.length);
}

CvSource *cv_read_source(CvContext *ctx, const char *path, CvFileLimit limit, CvOrigin blame) {
    CvText bytes;
    if (!cv_read_file(ctx, path, limit, blame, &bytes))
        return NULL;
    CvSource *source = cv_source_from_bytes(ctx, path, bytes.data, bytes.length);
    cv_release(ctx, bytes.data, bytes.capacity);
    return source;
}

// Writes and closes. Returns 0 or an errno.
static int write_all(int file, const char *bytes, size_t count) {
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
    return file < 0 ? errno : write_all(file, bytes, count);
}

static int replace(CvContext *ctx, const char *path, const void *bytes, size_t count) {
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
    int failure = write_all(file, bytes, count);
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

bool cv_write_file(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    const char *final = final_path(ctx, path);
    int failure = write_obstacle(ctx, final);
    if (!failure)
        failure =
            is_stream(final) ? append(ctx, final, bytes, count) : replace(ctx, final, bytes, count);
    return report_write(ctx, path, failure);
}

bool cv_same_file(CvContext *ctx, const char *a, const char *b) {
    a = final_path(ctx, a);
    b = final_path(ctx, b);
    return same_inode(a, b) || (strcmp(cv_base_name(a), cv_base_name(b)) == 0 &&
                                same_inode(cv_beside(ctx, a, "."), cv_beside(ctx, b, ".")));
}

const char *cv_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *cv_beside(CvContext *ctx, const char *path, const char *name) {
    int folder = name[0] == '/' ? 0 : (int)(cv_base_name(path) - path);
    return cv_format(ctx, "%.*s%s", folder, path, name);
}
