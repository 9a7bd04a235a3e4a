// The simulator's circuits as .qasm and .kmx files.
#include <math.h>

#include "tests/compiler/circuit/oracle/simulator.h"

static const struct {
    const char *qasm, *kickmix;
    unsigned angle_count;
    unsigned most_controls; // of those that OpenQASM 2 has a name for, as cx and ccx
} spellings[] = {
    [GATE_X] = {"x", "X", 0, 2},
    [GATE_Y] = {"y", NULL, 0, 1},
    [GATE_Z] = {"z", "Z", 0, 1},
    [GATE_S] = {"s"},
    [GATE_T] = {"t"},
    [GATE_P] = {"p", "Z_POW", 1, 1},
    [GATE_RZ] = {"rz", NULL, 1, 1},
    [GATE_H] = {"h", NULL, 0, 1},
    [GATE_SX] = {"sx", NULL, 0, 1},
    [GATE_RX] = {"rx", NULL, 1, 1},
    [GATE_RY] = {"ry", NULL, 1, 1},
    [GATE_U] = {"U", NULL, 3},
    [GATE_SWAP] = {"swap", "SWAP", 0, 1},
    [GATE_RCCX] = {"rccx"},
    [GATE_NEG] = {NULL, "NEG"},
    [GATE_HMR] = {NULL, "HMR"},
    [GATE_R] = {NULL, "R"},
    [GATE_BIT_INVERT] = {NULL, "BIT_INVERT"},
    [GATE_BIT_STORE0] = {NULL, "BIT_STORE0"},
    [GATE_BIT_STORE1] = {NULL, "BIT_STORE1"},
};

static void print_qubit(CvText *text, const Circuit *circuit, unsigned qubit, const char *after) {
    Register reg = 0;
    while (!(qubits_of(circuit, reg) >> qubit & 1))
        reg++;
    cv_printf(text, " %s[%u]%s", register_names[reg], qubit - first_qubit(circuit, reg), after);
}

// True if it took a modifier, which only OpenQASM 3 has.
static bool print_qasm_name(CvText *text, const Gate *gate, Dice *dice) {
    const char *name = spellings[gate->name].qasm;
    unsigned ones = __builtin_popcount(gate->ones), zeros = __builtin_popcount(gate->zeros);
    bool has_dagger = gate->name == GATE_S || gate->name == GATE_T;
    bool inverts = gate->inverse && !has_dagger;
    bool names_controls = ones <= spellings[gate->name].most_controls && roll(dice, 8);
    if (zeros)
        cv_printf(text, "negctrl(%u) @ ", zeros);
    if (inverts)
        cv_puts(text, "inv @ ");
    if (ones && !names_controls)
        cv_printf(text, "ctrl(%u) @ ", ones);
    cv_printf(text, "%.*s%s%s", names_controls ? ones : 0, "cc", name,
              gate->inverse && has_dagger ? "dg" : "");
    return zeros || inverts || (ones && !names_controls);
}

static void print_qasm_operands(CvText *text, const Circuit *circuit, const Gate *gate,
                                Dice *dice) {
    unsigned angle_count = spellings[gate->name].angle_count;
    for (unsigned i = 0; i < angle_count; i++) {
        cv_puts(text, i ? ", " : "(");
        if (gate->in_twelfths || roll(dice, 4))
            cv_printf(text, "%d*pi/%d", gate->angles[i], gate->in_twelfths ? 12 : 8);
        else
            cv_printf(text, "%.11f", gate->angles[i] * M_PI / 8);
    }
    cv_puts(text, angle_count ? ")" : "");
    for (unsigned qubit = 0; qubit < MAX_QUBITS; qubit++)
        if (gate->zeros >> qubit & 1)
            print_qubit(text, circuit, qubit, ",");
    for (unsigned qubit = 0; qubit < MAX_QUBITS; qubit++)
        if (gate->ones >> qubit & 1)
            print_qubit(text, circuit, qubit, ",");
    if (gate->name == GATE_SWAP || gate->name == GATE_RCCX)
        print_qubit(text, circuit, gate->other, ",");
    if (gate->name == GATE_RCCX)
        print_qubit(text, circuit, gate->third, ",");
    print_qubit(text, circuit, gate->target, ";\n");
}

static const char *qasm_text(const Circuit *circuit, Dice *dice) {
    CvText body = {.ctx = ctx}, text = {.ctx = ctx};
    bool is_version_3 = !roll(dice, 4);
    CV_EACH (gate, circuit->gates) {
        is_version_3 |= print_qasm_name(&body, gate, dice);
        print_qasm_operands(&body, circuit, gate, dice);
    }
    cv_puts(&text, is_version_3 ? "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n"
                                : "OPENQASM 2.0;\ninclude \"qelib1.inc\";\n");
    unsigned first = roll(dice, REGISTER_COUNT);
    for (unsigned i = 0; i < REGISTER_COUNT; i++) {
        Register reg = (first + i) % REGISTER_COUNT;
        if (circuit->sizes[reg] && is_version_3)
            cv_printf(&text, "qubit[%u] %s;\n", circuit->sizes[reg], register_names[reg]);
        else if (circuit->sizes[reg])
            cv_printf(&text, "qreg %s[%u];\n", register_names[reg], circuit->sizes[reg]);
    }
    cv_puts(&text, cv_string(&body));
    return cv_string(&text);
}

static void print_kickmix_gate(CvText *text, const Gate *gate) {
    cr_assert(spellings[gate->name].kickmix && !gate->zeros);
    unsigned pushed = gate->if_bits & (gate->if_bits - 1);
    for (unsigned bit = 0; bit < MAX_QUBITS; bit++)
        if (pushed >> bit & 1)
            cv_printf(text, "PUSH_CONDITION if b%u\n", bit);
    cv_printf(text, "%.*s%s", __builtin_popcount(gate->ones), "CCC", spellings[gate->name].kickmix);
    for (unsigned qubit = 0; qubit < MAX_QUBITS; qubit++)
        if (gate->ones >> qubit & 1)
            cv_printf(text, " q%u", qubit);
    if (gate->name != GATE_NEG)
        cv_printf(text, " %c%u", gate->name >= GATE_BIT_INVERT ? 'b' : 'q', gate->target);
    if (gate->name == GATE_SWAP || gate->name == GATE_HMR)
        cv_printf(text, " %c%u", gate->name == GATE_HMR ? 'b' : 'q', gate->other);
    if (gate->name == GATE_P)
        cv_printf(text, " %g", ((gate->inverse ? -gate->angles[0] : gate->angles[0]) & 15) / 8.0);
    if (gate->if_bits)
        cv_printf(text, " if b%d", __builtin_ctz(gate->if_bits));
    cv_puts(text, "\n");
    for (int i = 0; i < __builtin_popcount(pushed); i++)
        cv_puts(text, "POP_CONDITION\n");
}

// Zeroed qubits are those in no register.
static const char *kickmix_text(const Circuit *circuit) {
    CvText text = {.ctx = ctx};
    unsigned number = 0;
    for (Register reg = 0; reg < REG_ZEROED; reg++) {
        if (!circuit->sizes[reg])
            continue;
        cv_printf(&text, "REGISTER r%u \"%s\"\n", number, register_names[reg]);
        for (unsigned qubit = 0; qubit < MAX_QUBITS; qubit++)
            if (qubits_of(circuit, reg) >> qubit & 1)
                cv_printf(&text, "APPEND_TO_REGISTER q%u r%u\n", qubit, number);
        number++;
    }
    if (circuit->has_key)
        cv_printf(&text, "REGISTER r%u \"key\"\nAPPEND_TO_REGISTER b0 r%u\n", number, number);
    CV_EACH (gate, circuit->gates)
        print_kickmix_gate(&text, gate);
    return cv_string(&text);
}

const char *circuit_text(const Circuit *circuit, Dice *dice) {
    return circuit->is_kickmix ? kickmix_text(circuit) : qasm_text(circuit, dice);
}
