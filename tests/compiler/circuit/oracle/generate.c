#include "tests/compiler/circuit/oracle/generate.h"

// Each doubles the work of the simulator.
enum { MAX_MEASUREMENTS = 3, BIT_COUNT = 3 };

static unsigned size_of(unsigned set) {
    return __builtin_popcount(set);
}

static unsigned pick(Dice *dice, unsigned set) {
    cr_assert(set);
    for (uint64_t skipped = roll(dice, size_of(set)); skipped; skipped--)
        set &= set - 1;
    return __builtin_ctz(set);
}

static unsigned all_qubits(const Circuit *circuit) {
    return (1u << first_qubit(circuit, REGISTER_COUNT)) - 1;
}

static unsigned data_qubits(const Circuit *circuit) {
    return (1u << first_qubit(circuit, REG_DIRTY)) - 1;
}

static void add(Circuit *circuit, Gate gate) {
    CV_PUSH(ctx, circuit->gates, gate);
}

// Undoes the gates from `first` to before `end`.
static void add_inverse(Circuit *circuit, unsigned first, unsigned end) {
    while (end-- > first) {
        Gate gate = circuit->gates.items[end];
        if (gate.name >= GATE_S && gate.name <= GATE_U && gate.name != GATE_H)
            gate.inverse = !gate.inverse;
        add(circuit, gate);
    }
}

// ---- Gates drawn blindly ----

static void draw_controls(Dice *dice, Gate *gate, unsigned candidates, unsigned most,
                          bool may_negate) {
    for (uint64_t count = roll(dice, most + 1); count && candidates; count--) {
        unsigned control = 1u << pick(dice, candidates);
        candidates &= ~control;
        *(may_negate && !roll(dice, 8) ? &gate->zeros : &gate->ones) |= control;
    }
}

// Only the qubits of `open` are put in superposition, and they are seldom controls.
static Gate draw_qasm_gate(Dice *dice, unsigned qubits, unsigned open) {
    static const GateName names[] = {GATE_X, GATE_X, GATE_X, GATE_X,  GATE_Y,    GATE_Z,    GATE_S,
                                     GATE_T, GATE_T, GATE_P, GATE_RZ, GATE_SWAP, GATE_RCCX, GATE_H,
                                     GATE_H, GATE_H, GATE_H, GATE_SX, GATE_RX,   GATE_RY,   GATE_U};
    Gate gate = {.name = names[roll(dice, CV_COUNT(names))]};
    bool opens = gate.name >= GATE_H && gate.name <= GATE_U;
    if (opens && !open)
        gate.name = GATE_X;
    gate.target = pick(dice, open && (opens || roll(dice, 2)) ? open : qubits);
    unsigned others = qubits & ~(1u << gate.target) & (roll(dice, 16) ? ~open : ~0u);
    if (size_of(others) < (gate.name == GATE_RCCX ? 2 : gate.name == GATE_SWAP))
        gate.name = GATE_X;
    if (gate.name == GATE_SWAP || gate.name == GATE_RCCX)
        others &= ~(1u << (gate.other = pick(dice, others)));
    if (gate.name == GATE_RCCX)
        others &= ~(1u << (gate.third = pick(dice, others)));
    unsigned most = !roll(dice, 20) ? MAX_QUBITS : gate.name == GATE_X ? 2 : roll(dice, 2);
    draw_controls(dice, &gate, others, most, true);
    gate.in_twelfths = !roll(dice, 8);
    int unit = roll(dice, 4) ? 4 : 1;
    for (int i = 0; i < 3; i++)
        gate.angles[i] = ((int)roll(dice, 41) - 20) * unit;
    return gate;
}

static Gate draw_kickmix_gate(Dice *dice, unsigned qubits, bool may_measure) {
    static const GateName names[] = {GATE_X, GATE_X,          GATE_X,          GATE_Z,
                                     GATE_P, GATE_SWAP,       GATE_NEG,        GATE_HMR,
                                     GATE_R, GATE_BIT_INVERT, GATE_BIT_STORE0, GATE_BIT_STORE1};
    enum { UNITARY_COUNT = 7 };
    Gate gate = {.name = names[roll(dice, may_measure ? CV_COUNT(names) : UNITARY_COUNT)]};
    gate.target = gate.name >= GATE_BIT_INVERT ? roll(dice, BIT_COUNT) : pick(dice, qubits);
    unsigned others = qubits & ~(1u << gate.target);
    if (gate.name == GATE_SWAP && !others)
        gate.name = GATE_X;
    if (gate.name == GATE_X || gate.name == GATE_Z)
        draw_controls(dice, &gate, others, 2, false);
    gate.other = gate.name == GATE_SWAP ? pick(dice, others) : roll(dice, BIT_COUNT);
    gate.angles[0] = (int)roll(dice, 16);
    gate.if_bits = roll(dice, 3) ? 0 : roll(dice, 1 << BIT_COUNT);
    return gate;
}

static void add_blindly(Dice *dice, Circuit *circuit, unsigned count, unsigned open) {
    while (count--)
        add(circuit, circuit->is_kickmix ? draw_kickmix_gate(dice, all_qubits(circuit), false)
                                         : draw_qasm_gate(dice, all_qubits(circuit), open));
}

Circuit random_tangle(Dice *dice) {
    Circuit circuit = {.sizes = {[REG_A] = 2 + roll(dice, 5)}};
    for (uint64_t parts = 1 + roll(dice, 3); parts; parts--) {
        unsigned first = circuit.gates.count, open = 0;
        for (uint64_t count = 1 + roll(dice, 2); count; count--)
            open |= 1u << pick(dice, all_qubits(&circuit));
        add_blindly(dice, &circuit, 1 + roll(dice, 10), open);
        unsigned end = circuit.gates.count;
        add_blindly(dice, &circuit, roll(dice, 3), 0);
        add_inverse(&circuit, first, end);
    }
    return circuit;
}

// ---- The ways to write a controlled NOT ----

static void add_cx(Circuit *circuit, unsigned control, unsigned target) {
    add(circuit, (Gate){GATE_X, target, .ones = 1u << control});
}

static void add_t(Circuit *circuit, unsigned target, bool inverse) {
    add(circuit, (Gate){GATE_T, target, .inverse = inverse});
}

// The textbook's, from H, T and CNOT.
static void add_toffoli(Circuit *circuit, unsigned a, unsigned b, unsigned target) {
    add(circuit, (Gate){GATE_H, target});
    for (int i = 0; i < 4; i++) {
        add_cx(circuit, i % 2 ? a : b, target);
        add_t(circuit, target, i % 2 == 0);
    }
    add_t(circuit, b, false);
    add(circuit, (Gate){GATE_H, target});
    add_cx(circuit, a, b);
    add_t(circuit, a, false);
    add_t(circuit, b, true);
    add_cx(circuit, a, b);
}

// A Toffoli gate but for phases, which cancel when it is undone.
static void add_relative_toffoli(Dice *dice, Circuit *circuit, unsigned a, unsigned b,
                                 unsigned target) {
    enum { BUILT_IN, WITH_T, MARGOLUS } way = roll(dice, 3);
    if (way == BUILT_IN) {
        add(circuit, (Gate){GATE_RCCX, target, a, b});
        return;
    }
    if (way == WITH_T)
        add(circuit, (Gate){GATE_H, target});
    for (int i = 0; i < 4; i++) {
        if (i)
            add_cx(circuit, i % 2 ? b : a, target);
        if (way == WITH_T)
            add_t(circuit, target, i % 2);
        else
            add(circuit, (Gate){GATE_RY, target, .angles = {i < 2 ? 2 : -2}});
    }
    if (way == WITH_T)
        add(circuit, (Gate){GATE_H, target});
}

static void add_not(Dice *dice, Circuit *circuit, Gate gate, unsigned busy);

// Two of the controls go into a helper, which then stands for them.
static void add_not_with_helper(Dice *dice, Circuit *circuit, Gate gate, unsigned helper,
                                unsigned busy) {
    unsigned a = pick(dice, gate.ones), b = pick(dice, gate.ones & ~(1u << a));
    bool is_dirty = qubits_of(circuit, REG_DIRTY) >> helper & 1;
    gate.ones ^= 1u << a | 1u << b | 1u << helper;
    busy |= 1u << helper;
    if (is_dirty)
        add_not(dice, circuit, gate, busy);
    unsigned first = circuit->gates.count;
    if (circuit->is_kickmix)
        add(circuit, (Gate){GATE_X, helper, .ones = 1u << a | 1u << b});
    else
        add_relative_toffoli(dice, circuit, a, b, helper);
    unsigned end = circuit->gates.count;
    add_not(dice, circuit, gate, busy);
    if (circuit->is_kickmix && !is_dirty && measurement_count(circuit) < MAX_MEASUREMENTS) {
        unsigned bit = 1 + roll(dice, BIT_COUNT - 1);
        add(circuit, (Gate){GATE_HMR, helper, bit});
        add(circuit, (Gate){GATE_Z, a, .ones = 1u << b, .if_bits = 1u << bit});
    } else {
        add_inverse(circuit, first, end);
    }
}

static Gate renamed(Gate gate, GateName name) {
    gate.name = name;
    return gate;
}

// `busy` are the helpers that are in use.
static void add_not(Dice *dice, Circuit *circuit, Gate gate, unsigned busy) {
    unsigned helpers = all_qubits(circuit) & ~data_qubits(circuit) & ~busy;
    unsigned controls = size_of(gate.ones);
    if (controls >= 2 && helpers && (circuit->is_kickmix || roll(dice, 4))) {
        add_not_with_helper(dice, circuit, gate, pick(dice, helpers), busy);
        return;
    }
    enum { PLAIN, WITH_T, WITH_Z, WITH_ROOTS } way = circuit->is_kickmix ? PLAIN : roll(dice, 4);
    if (way == WITH_T && controls == 2) {
        add_toffoli(circuit, __builtin_ctz(gate.ones), 31 - __builtin_clz(gate.ones), gate.target);
    } else if (way == WITH_Z) {
        add(circuit, (Gate){GATE_H, gate.target});
        add(circuit, renamed(gate, GATE_Z));
        add(circuit, (Gate){GATE_H, gate.target});
    } else if (way == WITH_ROOTS) {
        add(circuit, renamed(gate, GATE_SX));
        add(circuit, renamed(gate, GATE_SX));
    } else {
        add(circuit, gate);
    }
}

// ---- What the circuits compute ----

static Data and_of_all(Data data) {
    data.flag ^= data.a == 7;
    return data;
}

static Data keyed_and(Data data) {
    data.flag ^= data.key && data.a == 3;
    return data;
}

static Data added(Data data) {
    data.sum += data.a;
    return data;
}

static Data subtracted(Data data) {
    data.sum -= data.a;
    return data;
}

static Data added_with_carry(Data data) {
    data.flag ^= data.a + data.sum > 3;
    return added(data);
}

static Data masked(Data data) {
    data.sum ^= data.a == 3;
    return data;
}

// The first qubits are `a`, and a gate's controls are written as a set.
#define NOT(qubit, controls) \
    { GATE_X, qubit, .ones = controls }

static const struct {
    Claim claim;
    unsigned sizes[REG_DIRTY], gate_count;
    Gate gates[5];
} tasks[] = {
    {{{"flag ^= all i in 0 .. 3 : a[i]"}, and_of_all}, {3, 0, 1}, 1, {NOT(3, 0x7)}},
    {{{"sum == (old(sum) ^ (old(a) == 3))"}, masked}, {2, 1}, 1, {NOT(2, 0x3)}},
    {{{"sum += a"}, added}, {2, 2}, 3, {NOT(3, 0x5), NOT(2, 0x1), NOT(3, 0x2)}},
    {{{"sum -= a"}, subtracted}, {1, 3}, 3, {NOT(1, 0x1), NOT(2, 0x3), NOT(3, 0x7)}},
    {{{"sum += a", "flag ^= a + sum > 3"}, added_with_carry},
     {2, 2, 1},
     5,
     {NOT(4, 0xd), NOT(3, 0x5), NOT(2, 0x1), NOT(4, 0xa), NOT(3, 0x2)}},
    // The last is for kickmix alone.
    {{{"flag ^= key & a[0] & a[1]"}, keyed_and},
     {2, 0, 1},
     1,
     {{GATE_X, 2, .ones = 0x3, .if_bits = 1}}},
};

static void add_task(Dice *dice, Circuit *circuit, unsigned task, const Gate *phase) {
    for (unsigned i = 0; i < tasks[task].gate_count; i++) {
        if (!roll(dice, 2 * tasks[task].gate_count)) {
            unsigned first = circuit->gates.count, open = 1u << pick(dice, all_qubits(circuit));
            add_blindly(dice, circuit, 1 + roll(dice, 6), open);
            add_inverse(circuit, first, circuit->gates.count);
        }
        add_not(dice, circuit, tasks[task].gates[i], 0);
    }
    if (phase)
        add(circuit, *phase);
}

// The same task done another way, with the same phase or none, and with the same helpers or few.
static const Circuit *plain_circuit(Dice *dice, const Circuit *circuit, unsigned task,
                                    const Gate *phase) {
    Circuit *plain = CV_NEW(ctx, Circuit, 1);
    memcpy(plain->sizes, tasks[task].sizes, sizeof tasks[task].sizes);
    plain->has_key = circuit->has_key;
    plain->is_kickmix = circuit->has_key || !roll(dice, 4);
    plain->sizes[REG_ZEROED] = plain->is_kickmix;
    if (plain->is_kickmix == circuit->is_kickmix && roll(dice, 2))
        memcpy(plain->sizes, circuit->sizes, sizeof circuit->sizes);
    for (unsigned i = 0; i < tasks[task].gate_count; i++)
        add_not(dice, plain, tasks[task].gates[i], 0);
    if (phase && roll(dice, 4))
        add(plain, *phase);
    return plain;
}

Question random_question(Dice *dice, Asking asking, bool is_kickmix) {
    unsigned task = roll(dice, CV_COUNT(tasks) - !is_kickmix);
    Question question = {.circuit = {.is_kickmix = is_kickmix}};
    Circuit *circuit = &question.circuit;
    memcpy(circuit->sizes, tasks[task].sizes, sizeof tasks[task].sizes);
    circuit->has_key = task == CV_COUNT(tasks) - 1;
    unsigned helpers = 1 + roll(dice, 2);
    circuit->sizes[REG_ZEROED] = roll(dice, helpers + 1);
    if (!is_kickmix && roll(dice, 2))
        circuit->sizes[REG_ZEROED] = 0;
    circuit->sizes[REG_DIRTY] = helpers - circuit->sizes[REG_ZEROED];

    Gate on_data = {GATE_P, pick(dice, data_qubits(circuit))};
    on_data.angles[0] = 1 + (int)roll(dice, 15);
    const Gate *phase = roll(dice, asking == ASK_ENSURE ? 6 : 2) ? NULL : &on_data;
    add_task(dice, circuit, task, phase);
    if (asking == ASK_ENSURE)
        question.claim = &tasks[task].claim;
    if (asking == ASK_AGAINST)
        question.against = plain_circuit(dice, circuit, task, phase);
    question.any_phase = asking != ASK_PROMISE && !roll(dice, 3);
    return question;
}

// ---- Mistakes ----

void remove_a_gate(Dice *dice, Circuit *circuit) {
    unsigned at = roll(dice, circuit->gates.count);
    Gate *gates = circuit->gates.items;
    memmove(&gates[at], &gates[at + 1], (--circuit->gates.count - at) * sizeof *gates);
}

void insert_a_gate(Dice *dice, Circuit *circuit) {
    unsigned qubits = roll(dice, 3) ? all_qubits(circuit) : data_qubits(circuit);
    Gate gate = circuit->is_kickmix ? draw_kickmix_gate(dice, qubits, true)
                                    : draw_qasm_gate(dice, qubits, 0);
    if (!roll(dice, 5)) {
        unsigned helper = pick(dice, all_qubits(circuit) & ~data_qubits(circuit));
        gate = (Gate){GATE_X, pick(dice, data_qubits(circuit)), .ones = 1u << helper};
    }
    // At either end, no qubit is in superposition.
    unsigned count = circuit->gates.count;
    unsigned at = roll(dice, 2) ? roll(dice, count + 1) : roll(dice, 2) * count;
    add(circuit, gate);
    Gate *gates = circuit->gates.items;
    memmove(&gates[at + 1], &gates[at], (count - at) * sizeof *gates);
    gates[at] = gate;
}
