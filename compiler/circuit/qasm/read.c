#include "compiler/circuit/qasm/read.h"

#include <string.h>

#include "compiler/circuit/qasm/reader.h"
#include "vm/base/limits.h"

void cv_qasm_parse(CvQasmReader *reader, const CvSource *source) {
    CvScan scan = {.ctx = reader->ctx, .source = source};
    CvScan *includer = reader->scan;
    reader->scan = &scan;
    cv_run_qasm_parser(reader, &scan);
    reader->scan = includer;
    reader->failed |= scan.stopped;
    if (includer)
        includer->stopped |= scan.stopped;
}

void cv_qasm_version(CvQasmReader *reader, CvQasmNumber version, CvOrigin origin) {
    if (version.value >= 2 && version.value < 4) {
        reader->version = (unsigned)version.value;
        return;
    }
    CV_QASM_ERROR(reader, origin, "only versions 2 and 3 of OpenQASM are read");
    reader->scan->stopped = true;
}

static const CvSource *read_included(CvQasmReader *reader, const char *name, CvOrigin request) {
    CvContext *ctx = reader->ctx;
    const CvSource *source;
    if (cv_include_users_file(&reader->includes, name, request, &source))
        return source;
    CvSuggestion suggestion = {.typed = name};
    cv_suggest(&suggestion, "qelib1.inc");
    cv_suggest(&suggestion, "stdgates.inc");
    cv_error(ctx, request, "'%s' is not beside this file, in a -I folder or built in%s", name,
             cv_did_you_mean(ctx, &suggestion));
    return NULL;
}

void cv_qasm_include(CvQasmReader *reader, const char *name, CvOrigin origin) {
    bool is_old_library = strcmp(name, "qelib1.inc") == 0;
    if (is_old_library && !reader->version)
        reader->version = 2;
    if (is_old_library || strcmp(name, "stdgates.inc") == 0)
        return;
    const CvSource *source = NULL;
    if (++reader->include_count > CV_MAX_NESTING)
        cv_error(reader->ctx, origin, "this is past the limit of %d includes", CV_MAX_NESTING);
    else
        source = read_included(reader, name, origin);
    if (source)
        cv_qasm_parse(reader, source);
    else
        reader->failed = reader->scan->stopped = true;
}

CvCircuit *cv_read_qasm(CvContext *ctx, const CvSource *source, CvFolders folders) {
    // An included file may apply gates, so including it twice is not the same as once.
    CvIncludes includes = {
        .ctx = ctx, .folders = folders, .repeats = true, .bytes = source->length};
    CvQasmReader reader = {.ctx = ctx,
                           .includes = includes,
                           .circuit = CV_NEW(ctx, CvCircuit, 1),
                           .physicals = CV_NONE};
    cv_qasm_define_library(&reader);
    cv_qasm_parse(&reader, source);
    if (!reader.failed && reader.circuit->wires.count == 0)
        CV_QASM_ERROR(&reader, cv_origin_in(source, source->text, 0), "this file has no qubits");
    return reader.failed ? NULL : reader.circuit;
}
