#include "compiler/circuit/classical.h"

const CvCircuit *cv_make_classical(CvContext *ctx, const CvCircuit *circuit) {
    CV_EACH (gate, circuit->gates)
        if (gate->kind == CV_GATE_MATRIX) {
            cv_error(ctx, gate->origin, "`%s` puts %s in superposition", gate->name,
                     circuit->wires.items[gate->target].name);
            return NULL;
        }
    return circuit;
}
