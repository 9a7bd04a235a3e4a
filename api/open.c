#include "api/open.h"

#include <string.h>

#include "api/circuit/open.h"
#include "asm/include.h"
#include "compiler/lang/compile.h"
#include "vm/ir/cbc.h"

// Room for the most source and the most instructions, each with a long chain of macro uses.
static const CvFileLimit bytecode_limit = {512 << 20, "512 MiB for a .cbc file"};

static CvFileLimit limit_for(const char *path) {
    return cv_ends_with(path, ".cbc") ? bytecode_limit : cv_source_limit;
}

static bool is_bytecode(const char *path, const char *bytes, size_t size) {
    return cv_ends_with(path, ".cbc") ||
           (size >= CV_CBC_MAGIC_SIZE && memcmp(bytes, CV_CBC_MAGIC, CV_CBC_MAGIC_SIZE) == 0);
}

static CvProgram *open_source(CvContext *ctx, const CvSource *source, CvFolders folders) {
    if (!source)
        return NULL;
    if (cv_is_structured(source))
        return cv_compile(ctx, source, folders);
    if (cv_names_circuit(source->path))
        return cv_open_circuit(ctx, source, folders);
    CvProgram *program = cv_assemble(ctx, source, folders);
    if (!program && !cv_ends_with(source->path, ".cas"))
        cv_closing_note(ctx,
                        "'%s' was read as assembly, since its name does not end in '.cat', "
                        "'.qasm' or '.kmx'",
                        source->path);
    return program;
}

CvProgram *cv_open_program(CvContext *ctx, const char *path, CvFolders folders) {
    CvText bytes;
    if (!cv_read_file(ctx, path, limit_for(path), CV_NOWHERE, &bytes))
        return NULL;
    if (is_bytecode(path, bytes.data, bytes.length))
        return cv_decode(ctx, path, bytes.data, bytes.length);
    const CvSource *source = cv_source_from_bytes(ctx, path, bytes.data, bytes.length);
    cv_release(ctx, bytes.data, bytes.capacity); // before the assembler needs the room
    return open_source(ctx, source, folders);
}

CvProgram *cv_open_bytes(CvContext *ctx, const char *path, const char *bytes, size_t size,
                         CvFolders folders) {
    if (size > limit_for(path).bytes) {
        cv_error(ctx, CV_NOWHERE, "'%s' is past the limit of %s", path, limit_for(path).name);
        return NULL;
    }
    if (is_bytecode(path, bytes, size))
        return cv_decode(ctx, path, cv_copy(ctx, bytes, size, 1), size);
    return open_source(ctx, cv_source_from_bytes(ctx, path, bytes, size), folders);
}

CvProgram *cv_open_structured(CvContext *ctx, const char *path, CvFolders folders) {
    if (cv_ends_with(path, ".cas") || cv_ends_with(path, ".cbc") || cv_names_circuit(path))
        return cv_open_program(ctx, path, folders);
    const CvSource *source = cv_read_source(ctx, path, cv_source_limit, CV_NOWHERE);
    if (!source)
        return NULL;
    CvProgram *program = cv_compile(ctx, source, folders);
    if (!program && !cv_is_structured(source))
        cv_closing_note(ctx, "'%s' was not read as assembly, since its name does not end in '.cas'",
                        path);
    return program;
}

CvText cv_save_program(CvContext *ctx, const CvProgram *program, CvForm form) {
    if (program->circuit)
        cv_warn_of_saved_circuit(ctx, program, form != CV_AS_BYTECODE);
    if (form == CV_AS_BYTECODE)
        return cv_encode(ctx, program);
    CvText text = {.ctx = ctx};
    cv_puts(&text, cv_disassemble(ctx, program, form == CV_AS_ASSEMBLY_WITH_SOURCE));
    return text;
}
