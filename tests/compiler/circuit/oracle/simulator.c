#include "tests/compiler/circuit/oracle/simulator.h"

#include <complex.h>
#include <math.h>

typedef double complex Amplitude;
typedef struct {
    Amplitude top_left, top_right, bottom_left, bottom_right;
} Matrix;

const char *const register_names[REGISTER_COUNT] = {"a", "sum", "flag", "anc", "help"};

unsigned first_qubit(const Circuit *circuit, Register reg) {
    unsigned first = 0;
    for (Register earlier = 0; earlier < reg; earlier++)
        first += circuit->sizes[earlier];
    return first;
}

unsigned qubits_of(const Circuit *circuit, Register reg) {
    return ((1u << circuit->sizes[reg]) - 1) << first_qubit(circuit, reg);
}

unsigned measurement_count(const Circuit *circuit) {
    unsigned count = 0;
    CV_EACH (gate, circuit->gates)
        count += gate->name == GATE_HMR || gate->name == GATE_R;
    return count;
}

bool same_phase(Amplitude a, Amplitude b) {
    return fabs(creal(a - b)) + fabs(cimag(a - b)) < 1e-9;
}

static Matrix matrix_of(const Gate *gate) {
    double unit = M_PI / (gate->in_twelfths ? 12 : 8);
    double theta = gate->angles[0] * unit, c = cos(theta / 2), s = sin(theta / 2);
    Amplitude phi = cexp(I * gate->angles[1] * unit);
    Amplitude lambda = cexp(I * gate->angles[2] * unit);
    switch (gate->name) {
    case GATE_X: return (Matrix){0, 1, 1, 0};
    case GATE_Y: return (Matrix){0, -I, I, 0};
    case GATE_Z: return (Matrix){1, 0, 0, -1};
    case GATE_S: return (Matrix){1, 0, 0, I};
    case GATE_T: return (Matrix){1, 0, 0, (1 + I) * M_SQRT1_2};
    case GATE_P: return (Matrix){1, 0, 0, cexp(I * theta)};
    case GATE_RZ: return (Matrix){c - I * s, 0, 0, c + I * s};
    case GATE_H: return (Matrix){M_SQRT1_2, M_SQRT1_2, M_SQRT1_2, -M_SQRT1_2};
    case GATE_SX: return (Matrix){(1 + I) / 2, (1 - I) / 2, (1 - I) / 2, (1 + I) / 2};
    case GATE_RX: return (Matrix){c, -I * s, -I * s, c};
    case GATE_RY: return (Matrix){c, -s, s, c};
    case GATE_U: return (Matrix){c, -lambda * s, phi * s, phi * lambda * c};
    case GATE_NEG: return (Matrix){-1, 0, 0, -1};
    default: cr_assert_fail("gate %d has no matrix", gate->name); return (Matrix){0};
    }
}

static Matrix adjoint(Matrix m) {
    return (Matrix){conj(m.top_left), conj(m.bottom_left), conj(m.top_right), conj(m.bottom_right)};
}

// One state vector for each start, side by side.
typedef struct {
    unsigned state_count, start_count;
    Amplitude *amplitudes; // [state][start]
} Vectors;

// Mixes each state that has `ones` and lacks `zeros` with the one that differs from it in `change`.
static void mix(Vectors *vectors, Matrix m, unsigned ones, unsigned zeros, unsigned change) {
    for (unsigned state = 0; state < vectors->state_count; state++) {
        if ((state & ones) != ones || (state & zeros))
            continue;
        Amplitude *top = &vectors->amplitudes[state * vectors->start_count];
        Amplitude *bottom = &vectors->amplitudes[(state ^ change) * vectors->start_count];
        for (unsigned start = 0; start < vectors->start_count; start++) {
            Amplitude x = top[start], y = bottom[start];
            if (x == 0 && y == 0)
                continue;
            top[start] = m.top_left * x + m.top_right * y;
            bottom[start] = m.bottom_left * x + m.bottom_right * y;
        }
    }
}

static void apply_unitary(Vectors *vectors, const Gate *gate) {
    unsigned target = 1u << gate->target, other = 1u << gate->other, third = 1u << gate->third;
    unsigned ones = gate->ones, zeros = gate->zeros | target;
    if (gate->name == GATE_SWAP) {
        mix(vectors, (Matrix){0, 1, 1, 0}, ones | other, zeros, target | other);
    } else if (gate->name == GATE_RCCX) {
        mix(vectors, matrix_of(&(Gate){GATE_Y}), ones | other | third, zeros, target);
        mix(vectors, matrix_of(&(Gate){GATE_Z}), ones | other, zeros | third, target);
    } else {
        Matrix matrix = matrix_of(gate);
        mix(vectors, gate->inverse ? adjoint(matrix) : matrix, ones, zeros, target);
    }
}

// H, then the projection on the outcome, which had probability 1/2, and then a reset to 0.
static void measure(Vectors *vectors, unsigned qubit, unsigned outcome) {
    apply_unitary(vectors, &(Gate){GATE_H, qubit});
    Matrix keep = outcome ? (Matrix){0, M_SQRT2, 0, 0} : (Matrix){M_SQRT2, 0, 0, 0};
    mix(vectors, keep, 0, 1u << qubit, 1u << qubit);
}

static void apply_all(Vectors *vectors, const Circuit *circuit, unsigned bits, unsigned outcomes) {
    CV_EACH (gate, circuit->gates) {
        unsigned outcome = outcomes & 1;
        if (gate->name == GATE_HMR || gate->name == GATE_R)
            outcomes >>= 1;
        if ((bits & gate->if_bits) != gate->if_bits)
            continue;
        switch (gate->name) {
        case GATE_HMR:
            bits = (bits & ~(1u << gate->other)) | outcome << gate->other;
            measure(vectors, gate->target, outcome);
            break;
        case GATE_R: measure(vectors, gate->target, outcome); break;
        case GATE_BIT_INVERT: bits ^= 1u << gate->target; break;
        case GATE_BIT_STORE0: bits &= ~(1u << gate->target); break;
        case GATE_BIT_STORE1: bits |= 1u << gate->target; break;
        default: apply_unitary(vectors, gate);
        }
    }
}

void simulate(const Circuit *circuit, unsigned start_count, unsigned key, unsigned outcomes,
              End *ends) {
    static Amplitude amplitudes[MAX_STATES * MAX_STATES];
    Vectors vectors = {1u << first_qubit(circuit, REGISTER_COUNT), start_count, amplitudes};
    cr_assert_leq(vectors.state_count, MAX_STATES);
    memset(amplitudes, 0, sizeof *amplitudes * vectors.state_count * start_count);
    for (unsigned start = 0; start < start_count; start++)
        amplitudes[start * start_count + start] = 1;
    apply_all(&vectors, circuit, key, outcomes);
    for (unsigned start = 0; start < start_count; start++) {
        ends[start] = (End){0};
        for (unsigned state = 0; state < vectors.state_count; state++) {
            Amplitude amplitude = amplitudes[state * start_count + start];
            if (creal(amplitude * conj(amplitude)) > 1 - 1e-12)
                ends[start] = (End){true, state, amplitude};
        }
    }
}
