#include "vm/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vm/base/limits.h"

enum { PADDING = 16, FIRST_READ = 65536 };

// Reads at most `most` bytes. Returns 0 or an errno.
static int read_up_to(const char *path, uint64_t most, CvText *bytes) {
    struct stat status;
    bool sized = stat(path, &status) == 0 && S_ISREG(status.st_mode);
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

static void put_character(CvText *out, uint32_t code) {
    size_t length = code < 0x80 ? 1 : code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
    uint8_t bytes[4];
    for (size_t i = length - 1; i > 0; i--, code >>= 6)
        bytes[i] = (uint8_t)(0x80 | (code & 0x3F));
    bytes[0] = (uint8_t)(length == 1 ? code : 0xF00U >> length | code);
    cv_append(out, bytes, length);
}

static void from_utf16(CvText *out, const uint8_t *bytes, size_t count) {
    size_t high = bytes[0] == 0xFF;
    for (size_t at = 2; at + 1 < count; at += 2) {
        uint32_t code = (uint32_t)bytes[at + high] << 8 | bytes[at + 1 - high];
        if (code >> 10 == 0x36 && at + 3 < count) {
            at += 2;
            code = 0x10000 +
                   ((code & 0x3FF) << 10 | (bytes[at + high] & 3U) << 8 | bytes[at + 1 - high]);
        }
        put_character(out, code >> 11 == 0x1B ? 0xFFFD : code);
    }
}

// A byte that is no part of a UTF-8 character is taken as Latin-1.
static void from_utf8(CvText *out, const char *bytes, size_t count) {
    size_t copied = count >= 3 && memcmp(bytes, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    for (size_t at = copied; at < count;) {
        size_t length = (uint8_t)bytes[at] < 0x80 ? 1 : cv_utf8_length(bytes + at, count - at);
        if (length == 0) {
            cv_append(out, bytes + copied, at - copied);
            put_character(out, (uint8_t)bytes[at]);
            copied = ++at;
        }
        at += length;
    }
    cv_append(out, bytes + copied, count - copied);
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
    if (count >= 2 && (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0))
        from_utf16(&text, (const uint8_t *)bytes, count);
    else
        from_utf8(&text, bytes, count);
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

// A link is followed, so that it stays a link.
static const char *final_path(CvContext *ctx, const char *path) {
    char *resolved = cv_alloc(ctx, PATH_MAX, 1);
    return realpath(path, resolved) ? resolved : path;
}

static int replace(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    struct stat old;
    bool existed = stat(path, &old) == 0;
    if (existed && !S_ISREG(old.st_mode)) { // a device or a pipe
        int file = open(path, O_WRONLY | O_CLOEXEC);
        return file < 0 ? errno : write_all(file, bytes, count);
    }
    path = final_path(ctx, path);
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

bool cv_check_writable(CvContext *ctx, const char *path) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    if (!*path || (exists && S_ISDIR(status.st_mode)))
        return report_write(ctx, path, *path ? EISDIR : ENOENT);
    if (exists && access(path, W_OK) != 0)
        return report_write(ctx, path, errno);
    if (exists && !S_ISREG(status.st_mode))
        return true;
    const char *folder = cv_beside(ctx, final_path(ctx, path), ".");
    return report_write(ctx, path, access(folder, W_OK) == 0 ? 0 : errno);
}

bool cv_write_file(CvContext *ctx, const char *path, const void *bytes, size_t count) {
    return cv_check_writable(ctx, path) &&
           report_write(ctx, path, replace(ctx, path, bytes, count));
}

bool cv_same_file(const char *a, const char *b) {
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

const char *cv_base_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *cv_beside(CvContext *ctx, const char *path, const char *name) {
    int folder = name[0] == '/' ? 0 : (int)(cv_base_name(path) - path);
    return cv_format(ctx, "%.*s%s", folder, path, name);
}
