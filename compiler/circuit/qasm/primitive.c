// The circuit's gates for x, swap, gphase and U.
#include <complex.h>
#include <math.h>

#include "compiler/circuit/angle.h"
#include "compiler/circuit/qasm/reader.h"
#include "vm/base/limits.h"

typedef struct {
    CvQasmReader *reader;
    const CvQasmPrimitive *primitive;
} Emitter;

static void emit(Emitter out, CvGate gate) {
    CvQasmReader *reader = out.reader;
    if (reader->failed || !cv_qasm_spend(reader, reader->controls.count, reader->call.origin))
        return;
    if (reader->circuit->gates.count == CV_MAX_INSTRUCTIONS) {
        CV_QASM_ERROR(reader, reader->call.origin, "the circuit is past the limit of 2^20 gates");
        reader->scan->stopped = true;
        return;
    }
    gate.control_count = reader->controls.count;
    gate.controls =
        cv_copy(reader->ctx, reader->controls.items, gate.control_count, sizeof(CvControl));
    gate.name = out.primitive->name;
    gate.origin = out.primitive->origin;
    CV_PUSH(reader->ctx, reader->circuit->gates, gate);
}

static void emit_not(Emitter out) {
    emit(out, (CvGate){CV_GATE_NOT, .target = out.primitive->wires[0], .other = CV_NONE});
}

static CvAngle angle_of(Emitter out, CvQasmNumber radians) {
    if (cv_qasm_is_exact(radians) && (radians.times_pi || !radians.numerator))
        return cv_exact_angle(radians.numerator, 2 * (uint64_t)radians.denominator);
    if (radians.precision == CV_QASM_TOO_LONG && !out.reader->failed)
        CV_QASM_ERROR(out.reader, out.primitive->origin,
                      "an angle here is a fraction whose terms do not fit in 63 bits");
    return cv_decimal_angle(radians.value, &out.reader->circuit->has_rounded_angles);
}

// It is the angle itself that is rounded, not its half.
static CvAngle half_angle_of(Emitter out, CvQasmNumber radians) {
    int64_t steps;
    CvAngle whole = angle_of(out, radians);
    if (!whole.denominator)
        return cv_inexact_angle(radians.value / 2 / CV_RADIANS_PER_TURN);
    if (!radians.times_pi && cv_round_radians(radians.value, &steps))
        return cv_exact_angle(steps, UINT64_C(2) << CV_ANGLE_BITS);
    return angle_of(out, cv_qasm_divide(radians, cv_qasm_fraction(2, 1)));
}

// With no control it would be a factor of the whole circuit, which nothing can observe.
static void emit_phase(Emitter out, CvQasmNumber radians) {
    if (out.reader->controls.count == 0)
        return;
    CvAngle angle = angle_of(out, radians);
    if (!cv_angle_is_zero(angle))
        emit(out, (CvGate){CV_GATE_PHASE, .target = CV_NONE, .other = CV_NONE, .angle = angle});
}

// Gives one phase to the wire's 0 and another to its 1.
static void emit_diagonal(Emitter out, CvQasmNumber on_0, CvQasmNumber on_1) {
    emit_phase(out, on_0);
    CV_PUSH(out.reader->ctx, out.reader->controls, {out.primitive->wires[0], true});
    emit_phase(out, cv_qasm_subtract(on_1, on_0));
    out.reader->controls.count--;
}

static void emit_matrix(Emitter out, CvAngle half_theta, CvAngle phi, CvAngle lambda) {
    double _Complex turn = cv_phase_factor(half_theta);
    double cosine = creal(turn), sine = cimag(turn);
    CvMatrix *matrix = CV_NEW(out.reader->ctx, CvMatrix, 1);
    matrix->entries[0][0] = cosine;
    matrix->entries[0][1] = -sine * cv_phase_factor(lambda);
    matrix->entries[1][0] = sine * cv_phase_factor(phi);
    matrix->entries[1][1] = cosine * cv_phase_factor(cv_add_angles(phi, lambda));
    CvAngle step = cv_common_step(cv_scale_angle(half_theta, 2), cv_common_step(phi, lambda));
    emit(out, (CvGate){CV_GATE_MATRIX, .target = out.primitive->wires[0], .other = CV_NONE,
                       .angle = step, .matrix = matrix});
}

// With c and s for the cosine and sine of theta / 2, U(theta, phi, lambda) is
//
//     c              -s e^(i lambda)
//     s e^(i phi)     c e^(i (phi + lambda))
//
// Where c or s is 0, the angles are added before they are rounded: only their sum may be round.
static void emit_u(Emitter out, CvQasmNumber theta, CvQasmNumber phi, CvQasmNumber lambda) {
    CvAngle half_theta = half_angle_of(out, theta);
    CvQasmNumber pi = cv_qasm_pi_times(1, 1);
    CvQasmNumber sign = cv_qasm_pi_times(half_theta.turns >= 0.5, 1); // of whichever is not 0
    if (half_theta.denominator == 1 || half_theta.denominator == 2) {
        emit_diagonal(out, sign, cv_qasm_add(sign, cv_qasm_add(phi, lambda)));
    } else if (half_theta.denominator == 4) {
        emit_diagonal(out, cv_qasm_add(sign, phi), cv_qasm_add(cv_qasm_add(sign, pi), lambda));
        emit_not(out);
    } else {
        CvAngle phi_angle = angle_of(out, phi);
        emit_matrix(out, half_theta, phi_angle, angle_of(out, lambda));
    }
}

static bool are_finite(Emitter out, uint32_t count) {
    for (uint32_t i = 0; i < count; i++)
        if (!isfinite(out.primitive->parameters[i].value))
            return CV_QASM_ERROR(out.reader, out.primitive->origin,
                                 "an angle here is not a finite number");
    return true;
}

void cv_qasm_emit(CvQasmReader *reader, const CvQasmPrimitive *primitive) {
    Emitter out = {reader, primitive};
    const CvQasmNumber *angles = primitive->parameters;
    if (primitive->kind == CV_QASM_X) {
        emit_not(out);
    } else if (primitive->kind == CV_QASM_SWAP) {
        emit(out,
             (CvGate){CV_GATE_SWAP, .target = primitive->wires[0], .other = primitive->wires[1]});
    } else if (primitive->kind == CV_QASM_GPHASE) {
        if (are_finite(out, 1))
            emit_phase(out, primitive->inverted ? cv_qasm_negate(angles[0]) : angles[0]);
    } else if (are_finite(out, 3)) {
        if (primitive->inverted)
            emit_u(out, cv_qasm_negate(angles[0]), cv_qasm_negate(angles[2]),
                   cv_qasm_negate(angles[1]));
        else
            emit_u(out, angles[0], angles[1], angles[2]);
    }
}
