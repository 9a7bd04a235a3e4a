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

static const CvGate *first_superposition_check(const CvCircuit *circuit) {
    if (circuit)
        CV_EACH (gate, circuit->gates)
            if (gate->kind == CV_GATE_UNKNOWN)
                return gate;
    return NULL;
}

void cv_warn_of_saved_circuit(CvContext *ctx, const CvProgram *program, bool as_listing) {
    const CvLoweredCircuit *lowered = program->circuit;
    if (as_listing && program->claims)
        cv_warning(ctx, CV_NOWHERE,
                   "a listing has only the gates, so a check of it leaves out the phase, --ensure "
                   "and --against; a .cbc keeps them");
    const CvGate *gate = first_superposition_check(lowered->wirings.own.circuit);
    if (!gate && !as_listing)
        gate = first_superposition_check(lowered->promise.against);
    if (gate)
        cv_warning(ctx, gate->origin,
                   "if a run leaves a wire in superposition here, a check of the saved program "
                   "says 'violated' where that of the circuit says 'unknown'");
}
