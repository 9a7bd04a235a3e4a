#include "api/system/workshop.h"

#include <dirent.h>
#include <stdlib.h>
#include <unistd.h>

#include "vm/base/text.h"

const char *cv_make_workshop(CvContext *ctx, const char *preferred) {
    const char *temporary = getenv("TMPDIR");
    const char *parents[] = {preferred, temporary && temporary[0] == '/' ? temporary : NULL,
                             "/tmp"};
    for (size_t i = 0; i < CV_COUNT(parents); i++) {
        CvText path = {.ctx = ctx};
        cv_printf(&path, "%s/" CV_WORKSHOP_PREFIX "XXXXXX", parents[i] ? parents[i] : "");
        if (parents[i] && mkdtemp(path.data))
            return path.data;
    }
    return NULL;
}

void cv_remove_workshop(const char *path) {
    DIR *listing = opendir(path);
    if (!listing)
        return;
    for (const struct dirent *item; (item = readdir(listing));)
        unlinkat(dirfd(listing), item->d_name, 0);
    closedir(listing);
    rmdir(path);
}
