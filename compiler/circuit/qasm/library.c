// The built-in gates: those of qelib1.inc and stdgates.inc, and Qiskit's additions. Each has the
// matrix that Qiskit gives it, with its global phase, which `ctrl` brings to light.
//
// They are defined so that a gate that permutes the wires' values, with or without phases, never
// passes through a superposition.
#include "compiler/circuit/qasm/reader.h"
#include "vm/base/map.h"

static const struct {
    const char *name;
    CvQasmGateKind kind;
    uint32_t parameter_count, wire_count;
} primitives[] = {
    {"x", CV_QASM_X, 0, 1},
    {"swap", CV_QASM_SWAP, 0, 2},
    {"gphase", CV_QASM_GPHASE, 1, 0},
    {"U", CV_QASM_U, 3, 1},
};

static const char definitions[] =
    "gate id q { }\n"
    "gate u0(a) q { }\n"
    "gate p(a) q { ctrl @ gphase(a) q; }\n"
    "gate phase(a) q { p(a) q; }\n"
    "gate u1(a) q { p(a) q; }\n"
    "gate z q { p(pi) q; }\n"
    "gate s q { p(pi / 2) q; }\n"
    "gate sdg q { p(-pi / 2) q; }\n"
    "gate t q { p(pi / 4) q; }\n"
    "gate tdg q { p(-pi / 4) q; }\n"
    "gate rz(a) q { gphase(-a / 2); p(a) q; }\n"

    "gate u(a, b, c) q { U(a, b, c) q; }\n"
    "gate u3(a, b, c) q { U(a, b, c) q; }\n"
    "gate u2(b, c) q { U(pi / 2, b, c) q; }\n"
    "gate y q { U(pi, pi / 2, pi / 2) q; }\n"
    "gate h q { U(pi / 2, 0, pi) q; }\n"
    "gate rx(a) q { U(a, -pi / 2, pi / 2) q; }\n"
    "gate ry(a) q { U(a, 0, 0) q; }\n"
    "gate sx q { gphase(pi / 4); rx(pi / 2) q; }\n"
    "gate sxdg q { inv @ sx q; }\n"

    "gate CX k, q { ctrl @ x k, q; }\n"
    "gate cx k, q { ctrl @ x k, q; }\n"
    "gate cy k, q { ctrl @ y k, q; }\n"
    "gate cz k, q { ctrl @ z k, q; }\n"
    "gate ch k, q { ctrl @ h k, q; }\n"
    "gate csx k, q { ctrl @ sx k, q; }\n"
    "gate cp(a) k, q { ctrl @ p(a) k, q; }\n"
    "gate cphase(a) k, q { ctrl @ p(a) k, q; }\n"
    "gate cu1(a) k, q { ctrl @ p(a) k, q; }\n"
    "gate crx(a) k, q { ctrl @ rx(a) k, q; }\n"
    "gate cry(a) k, q { ctrl @ ry(a) k, q; }\n"
    "gate crz(a) k, q { ctrl @ rz(a) k, q; }\n"
    "gate cu3(a, b, c) k, q { ctrl @ U(a, b, c) k, q; }\n"
    "gate cu(a, b, c, d) k, q { p(d) k; ctrl @ U(a, b, c) k, q; }\n"
    "gate cswap k, q, r { ctrl @ swap k, q, r; }\n"
    "gate ccx k, l, q { ctrl(2) @ x k, l, q; }\n"
    "gate c3x k, l, m, q { ctrl(3) @ x k, l, m, q; }\n"
    "gate c4x k, l, m, n, q { ctrl(4) @ x k, l, m, n, q; }\n"
    "gate c3sqrtx k, l, m, q { ctrl(3) @ sx k, l, m, q; }\n"

    "gate rxx(a) q, r { cx q, r; rx(a) q; cx q, r; }\n"
    "gate rzz(a) q, r { gphase(-a / 2); negctrl @ p(a) q, r; negctrl @ p(a) r, q; }\n"
    "gate rccx k, l, q { cz k, q; ctrl @ s k, l; ccx k, l, q; }\n"
    "gate rc3x k, l, m, q {\n"
    "    ctrl @ s k, l;\n"
    "    ctrl(2) @ z k, l, q;\n"
    "    ctrl(2) @ s k, l, m;\n"
    "    c3x k, l, m, q;\n"
    "}\n";

void cv_qasm_define_library(CvQasmReader *reader) {
    reader->in_library = true;
    for (size_t i = 0; i < CV_COUNT(primitives); i++) {
        CvQasmGate *gate =
            cv_qasm_new_gate(reader, cv_intern(reader->ctx, primitives[i].name), CV_NOWHERE);
        gate->kind = primitives[i].kind;
        gate->parameter_count = primitives[i].parameter_count;
        gate->wire_count = primitives[i].wire_count;
    }
    cv_qasm_parse(reader, cv_source_new(reader->ctx, CV_BUILT_IN_FOLDER "gates.inc", definitions,
                                        sizeof definitions - 1));
    reader->in_library = false;
}
