// Each built-in gate against its matrix, as textbooks and Qiskit's Operator give it. A gate is
// tried under a control, so that its global phase counts, and also inverted.
#include <complex.h>
#include <math.h>

#include "tests/compiler/circuit/qasm_reading.h"

TestSuite(qasm_gates, .timeout = 60);

enum { MOST_STATES = 64 };

// [state after][state before], with wire 0 as the lowest bit.
typedef struct {
    unsigned wires;
    double complex at[MOST_STATES / 2][MOST_STATES / 2];
} Unitary;

static Unitary *identity(unsigned wires) {
    Unitary *unitary = CV_NEW(ctx, Unitary, 1);
    unitary->wires = wires;
    for (unsigned state = 0; state < 1u << wires; state++)
        unitary->at[state][state] = 1;
    return unitary;
}

// Puts a 2 by 2 matrix between two states.
static Unitary *with(Unitary *unitary, unsigned first, unsigned second, CvMatrix matrix) {
    unsigned states[] = {first, second};
    for (unsigned i = 0; i < 4; i++)
        unitary->at[states[i / 2]][states[i % 2]] = matrix.entries[i / 2][i % 2];
    return unitary;
}

static Unitary *controlled(unsigned controls, CvMatrix matrix) {
    return with(identity(controls + 1), (1u << controls) - 1, (2u << controls) - 1, matrix);
}

static void apply(const CvGate *gate, double complex amplitudes[MOST_STATES]) {
    double complex after[MOST_STATES] = {0};
    for (unsigned state = 0; state < MOST_STATES; state++) {
        bool acts = true;
        for (uint32_t i = 0; i < gate->control_count; i++)
            acts &= (state >> gate->controls[i].wire & 1) == gate->controls[i].value;
        if (!acts || gate->kind == CV_GATE_PHASE) {
            after[state] += amplitudes[state] * (acts ? cexp(2 * M_PI * I * gate->angle.turns) : 1);
            continue;
        }
        unsigned value = state >> gate->target & 1, flipped = state ^ 1u << gate->target;
        if (gate->kind == CV_GATE_NOT) {
            after[flipped] += amplitudes[state];
        } else if (gate->kind == CV_GATE_SWAP) {
            bool differ = value != (state >> gate->other & 1);
            after[differ ? flipped ^ 1u << gate->other : state] += amplitudes[state];
        } else {
            after[state] += amplitudes[state] * gate->matrix->entries[value][value];
            after[flipped] += amplitudes[state] * gate->matrix->entries[!value][value];
        }
    }
    memcpy(amplitudes, after, sizeof after);
}

static void expect_under_control(const char *call, const Unitary *expected, bool inverted) {
    unsigned wires = expected->wires, control = 1u << wires;
    CvText text = {.ctx = ctx};
    cv_printf(&text, "qubit[6] q; ctrl @ %s%s q[%u]", inverted ? "inv @ " : "", call, wires);
    for (unsigned i = 0; i < wires; i++)
        cv_printf(&text, ", q[%u]", i);
    cv_puts(&text, ";");
    const CvCircuit *circuit = read_qasm(cv_string(&text));
    for (unsigned before = 0; before < 2 * control; before++) {
        double complex amplitudes[MOST_STATES] = {0};
        amplitudes[before] = 1;
        CV_EACH (gate, circuit->gates)
            apply(gate, amplitudes);
        for (unsigned after = 0; after < 2 * control; after++) {
            double complex entry = before == after;
            if (before & after & control)
                entry = inverted ? conj(expected->at[before - control][after - control])
                                 : expected->at[after - control][before - control];
            if (cabs(amplitudes[after] - entry) > 1e-12)
                cr_assert_fail("%s is wrong from %u to %u", text.data, before, after);
        }
    }
}

static void expect(const char *call, const Unitary *expected) {
    expect_under_control(call, expected, false);
    expect_under_control(call, expected, true);
}

#define MATRIX(a, b, c, d) ((CvMatrix){{{a, b}, {c, d}}})
#define X MATRIX(0, 1, 1, 0)
#define Y MATRIX(0, -I, I, 0)
#define Z MATRIX(1, 0, 0, -1)
#define H MATRIX(M_SQRT1_2, M_SQRT1_2, M_SQRT1_2, -M_SQRT1_2)
#define SX MATRIX((1 + I) / 2, (1 - I) / 2, (1 - I) / 2, (1 + I) / 2)

Test(qasm_gates, those_with_no_parameter) {
    const struct {
        const char *name;
        unsigned controls;
        CvMatrix matrix;
    } gates[] = {
        {"id", 0, MATRIX(1, 0, 0, 1)},
        {"x", 0, X},
        {"CX", 1, X},
        {"cx", 1, X},
        {"ccx", 2, X},
        {"c3x", 3, X},
        {"c4x", 4, X},
        {"y", 0, Y},
        {"cy", 1, Y},
        {"z", 0, Z},
        {"cz", 1, Z},
        {"h", 0, H},
        {"ch", 1, H},
        {"s", 0, MATRIX(1, 0, 0, I)},
        {"sdg", 0, MATRIX(1, 0, 0, -I)},
        {"t", 0, MATRIX(1, 0, 0, (1 + I) * M_SQRT1_2)},
        {"tdg", 0, MATRIX(1, 0, 0, (1 - I) * M_SQRT1_2)},
        {"sx", 0, SX},
        {"csx", 1, SX},
        {"c3sqrtx", 3, SX},
        {"sxdg", 0, MATRIX((1 - I) / 2, (1 + I) / 2, (1 + I) / 2, (1 - I) / 2)},
        {"pow(2) @ sx", 0, X},
        {"pow(-3) @ pow(2) @ t", 0, MATRIX(1, 0, 0, I)},
        {"pow(0) @ h", 0, MATRIX(1, 0, 0, 1)},
    };
    for (size_t i = 0; i < CV_COUNT(gates); i++)
        expect(gates[i].name, controlled(gates[i].controls, gates[i].matrix));
    expect("swap", with(identity(2), 1, 2, X));
    expect("cswap", with(identity(3), 3, 5, X));
    expect("negctrl @ h", with(identity(2), 0, 2, H));
    expect("rccx", with(with(identity(3), 3, 7, Y), 1, 5, Z));
    expect("rc3x", with(with(identity(4), 3, 11, MATRIX(I, 0, 0, -I)), 7, 15, MATRIX(0, 1, -1, 0)));
}

// The multiples of pi make a rotation diagonal or a NOT, with either sign.
static const struct {
    const char *text;
    double radians;
} angles[] = {
    {"0", 0},       {"0.7", 0.7},         {"-pi / 4", -M_PI / 4},         {"pi", M_PI},
    {"-pi", -M_PI}, {"2 * pi", 2 * M_PI}, {"9.42477796076938", 3 * M_PI},
};

static const char *call(const char *name, const char *parameters) {
    return cv_format(ctx, "%s(%s)", name, parameters);
}

Test(qasm_gates, those_with_one_angle) {
    for (size_t i = 0; i < CV_COUNT(angles); i++) {
        const char *angle = angles[i].text;
        double half = angles[i].radians / 2;
        CvMatrix p = MATRIX(1, 0, 0, cexp(2 * I * half));
        CvMatrix rx = MATRIX(cos(half), -I * sin(half), -I * sin(half), cos(half));
        CvMatrix ry = MATRIX(cos(half), -sin(half), sin(half), cos(half));
        CvMatrix rz = MATRIX(cexp(-I * half), 0, 0, cexp(I * half));
        const struct {
            const char *name, *with_control;
            CvMatrix matrix;
        } gates[] = {{"p", "cp", p},    {"u1", "cu1", p},  {"phase", "cphase", p},
                     {"rx", "crx", rx}, {"ry", "cry", ry}, {"rz", "crz", rz}};
        for (size_t j = 0; j < CV_COUNT(gates); j++) {
            expect(call(gates[j].name, angle), controlled(0, gates[j].matrix));
            expect(call(gates[j].with_control, angle), controlled(1, gates[j].matrix));
        }
        expect(call("rxx", angle), with(with(identity(2), 0, 3, rx), 1, 2, rx));
        expect(call("rzz", angle), with(with(identity(2), 0, 1, rz), 3, 2, rz));
        expect(call("u0", angle), identity(1));
        expect(call("ctrl @ gphase", angle), controlled(0, p));
    }
}

static CvMatrix u(double theta, double phi, double lambda, double gamma) {
    return MATRIX(cexp(I * gamma) * cos(theta / 2), -cexp(I * (gamma + lambda)) * sin(theta / 2),
                  cexp(I * (gamma + phi)) * sin(theta / 2),
                  cexp(I * (gamma + phi + lambda)) * cos(theta / 2));
}

Test(qasm_gates, the_general_gate_has_the_phase_that_qiskit_gives_it) {
    for (size_t i = 0; i < CV_COUNT(angles); i++) {
        const char *three = cv_format(ctx, "%s, 0.3, pi / 5", angles[i].text);
        CvMatrix matrix = u(angles[i].radians, 0.3, M_PI / 5, 0);
        expect(call("U", three), controlled(0, matrix));
        expect(call("u", three), controlled(0, matrix));
        expect(call("u3", three), controlled(0, matrix));
        expect(call("cu3", three), controlled(1, matrix));
        expect(cv_format(ctx, "cu(%s, 1.1)", three),
               controlled(1, u(angles[i].radians, 0.3, M_PI / 5, 1.1)));
    }
    expect("u2(0.3, 1.1)", controlled(0, u(M_PI / 2, 0.3, 1.1, 0)));
}

Test(qasm_gates, a_phase_that_openqasm_3_gives_otherwise_is_warned_of_where_it_matters) {
    read_qasm("qubit[2] q; U(1, 2, 3) q; ctrl @ h q[0], q[1]; cu3(1, 2, 3) q[0], q[1];");
    cr_assert_str_eq(diagnostics(), "");
    read_qasm("qubit[2] q; gate g a { U(1, 2, 3) a; }\nctrl @ g q[0], q[1];");
    ASSERT_CONTAINS(diagnostics(), "1:24: warning: under a control, the global phase of 'U'");
}
