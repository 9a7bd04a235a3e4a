#include "api/circuit/open.h"

#include "asm/include.h"
#include "compiler/circuit/classical.h"
#include "compiler/circuit/kickmix/read.h"
#include "compiler/circuit/lower.h"
#include "compiler/circuit/qasm/read.h"
#include "vm/base/file.h"
#include "vm/base/terms.h"

bool cv_names_circuit(const char *path) {
    return cv_ends_with(path, ".qasm") || cv_ends_with(path, ".kmx");
}

static const CvCircuit *read_circuit(CvContext *ctx, const CvSource *source, CvFolders folders) {
    const CvCircuit *circuit = cv_ends_with(source->path, ".kmx")
                                   ? cv_read_kickmix(ctx, source)
                                   : cv_read_qasm(ctx, source, folders);
    return circuit ? cv_make_classical(ctx, circuit) : NULL;
}

CvProgram *cv_open_circuit(CvContext *ctx, const CvSource *source, CvFolders folders) {
    const CvCircuit *circuit = read_circuit(ctx, source, folders);
    return circuit ? cv_lower_circuit(ctx, circuit, source, &(CvCircuitPromise){0}) : NULL;
}

static const char *option_for_circuits(const CvOptions *options) {
    if (options->dirty || options->zeroed)
        return options->dirty ? "--dirty" : "--zeroed";
    if (options->ensure.count)
        return "--ensure";
    return options->any_phase ? "--any-phase" : NULL;
}

static bool read_plain(CvContext *ctx, const CvOptions *options, CvCircuitPromise *promise) {
    if (!cv_names_circuit(options->against))
        return cv_error(ctx, CV_NOWHERE,
                        "a circuit can be checked only against a .qasm or .kmx file, not '%s'",
                        options->against);
    promise->against_source = cv_read_source(ctx, options->against, cv_source_limit, CV_NOWHERE);
    if (promise->against_source)
        promise->against = read_circuit(ctx, promise->against_source, options->folders);
    return promise->against != NULL;
}

const CvProgram *cv_program_for(CvContext *ctx, const CvProgram *opened, const CvOptions *options) {
    const CvLoweredCircuit *lowered = opened->circuit;
    const char *option = option_for_circuits(options);
    if (!lowered && option) {
        cv_error(ctx, CV_NOWHERE, "%s is only for a circuit, in a .qasm or .kmx file",
                 cv_in_terms(ctx, option));
        return NULL;
    }
    if (!lowered || (!option && !options->against))
        return opened;
    CvCircuitPromise promise = {.dirty = options->dirty,
                                .zeroed = options->zeroed,
                                .ensures = options->ensure,
                                .any_phase = options->any_phase};
    if (options->against && !read_plain(ctx, options, &promise))
        return NULL;
    return cv_lower_circuit(ctx, lowered->wirings.own.circuit, lowered->source, &promise);
}
