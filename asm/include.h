// Finding included files: beside the includer, then in the -I folders, then built in.
#ifndef CV_ASM_INCLUDE_H
#define CV_ASM_INCLUDE_H

#include "asm/assemble.h"
#include "vm/base/file.h"

extern const CvEmbeddedFile cv_built_in_files[];
extern const CvFileLimit cv_source_limit;

typedef struct {
    CvContext *ctx;
    CvBuilder *builder; // gives up if includes nest too deeply
    CvFolders folders;
    CvMap seen;
    bool repeats; // a file is read each time that it is included
    uint64_t bytes;
    unsigned depth; // the caller counts it
} CvIncludes;

CvIncludes cv_includes_new(CvBuilder *builder, const CvSource *first, CvFolders folders);

// The file's text. NULL if it was included before, or after an error. A request from nowhere
// finds only built-in files.
const CvSource *cv_include(CvIncludes *includes, const char *name, CvOrigin request);

// The same for a file that is not built in, which needs no builder. False if there is none.
bool cv_include_users_file(CvIncludes *includes, const char *name, CvOrigin request,
                           const CvSource **source);

#endif
