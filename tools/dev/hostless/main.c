// Linked with all of the library but the system's host, and with no library but C's own.
#include <stdio.h>

#include "api/open.h"

int main(void) {
    static const char text[] = ".proc main\n    halt 0\n.end\n";
    CvMemoryFile file = {.path = "main.cas", .bytes = text, .size = sizeof text - 1};
    CvContext ctx = {.memory_files = &file};
    bool opened = cv_open_program(&ctx, file.path, (CvFolders){0}) != NULL;
    fputs(cv_take_diags(&ctx, "hostless", false), stderr);
    cv_context_free(&ctx);
    return !opened;
}
