// Finding and reading the system's files.
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "api/system/members.h"

enum { FIRST_READ = 65536 };

bool cv_system_find_file(const char *path, CvFileStatus *status) {
    struct stat found;
    if (stat(path, &found) != 0 || S_ISDIR(found.st_mode))
        return false;
    *status = (CvFileStatus){
        {found.st_dev, found.st_ino}, (uint64_t)found.st_size, S_ISREG(found.st_mode)};
    return true;
}

// Standard input is read as it stands, since /dev/stdin cannot be opened when it is a socket.
int cv_system_read_file(const char *path, uint64_t most, CvText *bytes) {
    CvFileStatus status;
    bool sized = path && cv_system_find_file(path, &status) && status.is_regular;
    size_t room = cv_min(most, sized ? status.size + 1 : FIRST_READ);
    bytes->capacity = room + CV_FILE_PADDING;
    bytes->data = cv_alloc(bytes->ctx, bytes->capacity, 1);
    int file = path ? open(path, O_RDONLY | O_CLOEXEC) : STDIN_FILENO;
    if (file < 0)
        return errno;
    ssize_t got = 1;
    while (got > 0 && bytes->length < most) {
        if (bytes->length == room) {
            room = cv_min(most, room * 2);
            bytes->data =
                cv_resize(bytes->ctx, bytes->data, bytes->capacity, room + CV_FILE_PADDING);
            bytes->capacity = room + CV_FILE_PADDING;
        }
        got = read(file, bytes->data + bytes->length, room - bytes->length);
        bytes->length += got > 0 ? (size_t)got : 0;
    }
    int failure = got < 0 ? errno : 0;
    if (path)
        close(file);
    memset(bytes->data + bytes->length, 0, CV_FILE_PADDING);
    return failure;
}
