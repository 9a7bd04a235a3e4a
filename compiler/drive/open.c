#include "compiler/drive/open.h"

#include <string.h>

#include "asm/include.h"
#include "compiler/lang/compile.h"
#include "vm/ir/cbc.h"

// Room for the most source and the most instructions, each with a long chain of macro uses.
static const CvFileLimit bytecode_limit = {512 << 20, "512 MiB for a .cbc file"};

CvProgram *cv_open_program(CvContext *ctx, const char *path, CvFolders folders) {
    bool named_bytecode = cv_ends_with(path, ".cbc");
    CvText bytes;
    if (!cv_read_file(ctx, path, named_bytecode ? bytecode_limit : cv_source_limit, CV_NOWHERE,
                      &bytes))
        return NULL;
    if (named_bytecode || memcmp(bytes.data, CV_CBC_MAGIC, CV_CBC_MAGIC_SIZE) == 0)
        return cv_decode(ctx, path, bytes.data, bytes.length);
    const CvSource *source = cv_source_from_bytes(ctx, path, bytes.data, bytes.length);
    cv_release(ctx, bytes.data, bytes.capacity);
    if (!source)
        return NULL;
    if (cv_is_structured(source))
        return cv_compile(ctx, source, folders);
    CvProgram *program = cv_assemble(ctx, source, folders);
    if (!program && !cv_ends_with(path, ".cas"))
        cv_closing_note(ctx, "'%s' was read as assembly, since its name does not end in '.cat'",
                        path);
    return program;
}
