#include "compiler/circuit/kickmix/read.h"
#include "tests/support/machine.h"

TestSuite(kickmix, .timeout = 60);

static CvCircuit *try_read(const char *text) {
    return cv_read_kickmix(ctx, cv_source_new(ctx, "test.kmx", text, strlen(text)));
}

static CvCircuit *read_text(const char *text) {
    CvCircuit *circuit = try_read(text);
    cr_assert_not_null(circuit, "%s", diagnostics());
    return circuit;
}

static const char *errors_of(const char *text) {
    cr_assert_null(try_read(text), "it was read:\n%s", text);
    return diagnostics();
}

static const char *registers_of(const char *text) {
    const CvCircuit *circuit = read_text(text);
    CvText list = {.ctx = ctx};
    CV_EACH (reg, circuit->registers) {
        cv_printf(&list, reg->only_numbers ? "(%s)" : "%s", reg->name);
        CV_EACH (wire, reg->wires)
            cv_printf(&list, " %s", circuit->wires.items[*wire].name);
        cv_puts(&list, "; ");
    }
    return cv_string(&list);
}

Test(kickmix, registers_keep_their_order_and_names) {
    cr_assert_str_eq(registers_of("APPEND_TO_REGISTER q2 r1 # lowest\n"
                                  "\tAPPEND_TO_REGISTER q0 r1\n"
                                  "APPEND_TO_REGISTER b1 r0\n"
                                  "REGISTER r1 \"sum\"\n\n"
                                  "INFO_TAG \"\\P\\Q\\B\\n\\r\"\n"
                                  "DEBUG_PRINT q7 b7 r7\n"
                                  "REGISTER r3"),
                     "r0 b[1]; sum q[2] q[0]; r3; (q) q[0] q[1] q[2]; (b) b[0] b[1]; "
                     "(r1) q[2] q[0]; ");
    cr_assert_str_eq(diagnostics(), "");
    cr_assert_str_eq(registers_of(""), "");
}

Test(kickmix, a_name_that_an_option_could_not_use_gives_way_to_the_number) {
    cr_assert_str_eq(registers_of("X q0\nREGISTER r0 \"q\"\nREGISTER r1 \"two words\"\n"
                                  "REGISTER r2 \"b\"\nREGISTER r3 \"b\"\nREGISTER r4 \"r0\"\n"),
                     "r0; r1; b; r3; r4; (q) q[0]; (r2); ");
    const char *warnings = diagnostics();
    ASSERT_CONTAINS(warnings, "2:14: warning: this name is taken, so the register is called r0");
    ASSERT_CONTAINS(warnings, "3:14: warning: this name is not one word");
}

Test(kickmix, the_bits_give_way_to_a_register_named_b) {
    cr_assert_str_eq(registers_of("HMR q0 b0\nREGISTER r0 \"b\"\nAPPEND_TO_REGISTER q0 r0"),
                     "b q[0]; (q) q[0]; (bit) bit[0]; (r0) q[0]; ");
    cr_assert_str_eq(diagnostics(), "");
}

Test(kickmix, exponents_are_exact) {
    static const struct {
        const char *exponent;
        uint64_t numerator, denominator;
    } cases[] = {
        {"1.0", 1, 2},
        {"0.5", 1, 4},
        {"-0.5", 3, 4},
        {"+1.50", 3, 4},
        {"-2.5", 3, 4},
        {"-0.0", 0, 1},
        {"10", 0, 1},
        {"0.1", 1, 20},
        {"0.4", 1, 5},
        {"1.2", 3, 5},
        {"123456789012345678901234567891.25", 5, 8},
        {"0.250000000000000000000000000000000000000000000000000000000000000000000000", 1, 8},
        {"0.00000000000000000021684043449710088680149056017398834228515625", 1, 1ULL << 63},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        CvAngle angle =
            read_text(cv_format(ctx, "Z_POW q0 %s", cases[i].exponent))->gates.items[0].angle;
        cr_assert_eq(angle.numerator, cases[i].numerator, "%s", cases[i].exponent);
        cr_assert_eq(angle.denominator, cases[i].denominator, "%s", cases[i].exponent);
    }
}

Test(kickmix, each_mistake_is_named_with_its_place) {
    static const char *const cases[][2] = {
        {"CXX q0 q1", "2:1: error: kickmix has no instruction 'CXX'; did you mean"},
        {"CX q0", "2:1: error: CX is written as 'CX q0 q1'"},
        {"CCX q0 q1 q2 q3 q4", "2:1: error: CCX is written as"},
        {"X b0", "2:1: error: X is written as"},
        {"X 0", "2:1: error: X is written as"},
        {"X q0 \"text\"", "2:1: error: X is written as"},
        {"PUSH_CONDITION b0", "is written as 'PUSH_CONDITION if b0'"},
        {"POP_CONDITION if b0", "is written as 'POP_CONDITION'"},
        {"CCX q0 q1 q0", "2:11: error: CCX names q0 twice"},
        {"X q0 if q1", "2:9: error: expected a bit, not 'q1'"},
        {"X q0 if b0 q1", "2:12: error: 'q1' cannot stand here"},
        {"X Q0", "2:3: error: expected a target such as q0, b0 or r0, not 'Q0'"},
        {"q0", "2:1: error: expected an instruction, not 'q0'"},
        {"CX q0, q1", "2:6: error: stray ','"},
        {"X q1048576", "2:3: error: this is past the limit of q1048575"},
        {"REGISTER r99999999999999999999999", "2:10: error: this is past the limit of r1048575"},
        {"Z_POW q0 1e-3", "2:10: error: an exponent is a plain decimal"},
        {"Z_POW q0 0.00000000000000000000000000000000000000588", "2:10: error: this phase cannot"},
        {"Z_POW q0 0.000000000000000000108420217248550443400745280086994171142578125", "exactly"},
        {"INFO_TAG \"a\\b\"", "2:10: error: quoted text has no '#', and only the escapes"},
        {"INFO_TAG \"a", "2:10: error: this string has no closing quote"},
        {"APPEND_TO_REGISTER q0 r1", "2:20: error: q0 is already in r0"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *errors =
            errors_of(cv_format(ctx, "APPEND_TO_REGISTER q0 r0\n%s\nH q0\n", cases[i][0]));
        ASSERT_CONTAINS(errors, cases[i][1]);
        ASSERT_CONTAINS(errors, "3:1: error: kickmix has no instruction 'H'");
    }
}

enum { QUBITS = 4, BITS = 3, LINES = 40 };

// The phase is in sixteenths of a turn.
typedef struct {
    bool q[QUBITS], b[BITS];
    unsigned phase;
    uint64_t outcomes;
} Machine;

typedef struct {
    Machine machine;
    bool stack[LINES];
    unsigned depth;
    CvText text;
} Trial;

static bool measure(Machine *machine, bool *qubit) {
    bool outcome = machine->outcomes & 1;
    machine->outcomes >>= 1;
    machine->phase += 8 * (outcome && *qubit);
    *qubit = false;
    return outcome;
}

// Writes a line, and does what the specification says of it.
static void add_line(Trial *trial, Dice *dice) {
    unsigned i = roll(dice, QUBITS), j = (i + 1 + roll(dice, 2)) % QUBITS, k = (i + 3) % QUBITS;
    unsigned bit = roll(dice, BITS), condition = roll(dice, 2 * BITS), eighths = roll(dice, 16);
    Machine m = trial->machine;
    CvText *text = &trial->text;
    switch (roll(dice, 17)) {
    case 0: cv_printf(text, "X q%u", i), m.q[i] ^= 1; break;
    case 1: cv_printf(text, "CX q%u q%u", i, j), m.q[j] ^= m.q[i]; break;
    case 2: cv_printf(text, "CCX q%u q%u q%u", i, j, k), m.q[k] ^= m.q[i] & m.q[j]; break;
    case 3: cv_puts(text, "NEG"), m.phase += 8; break;
    case 4: cv_printf(text, "Z q%u", i), m.phase += 8 * m.q[i]; break;
    case 5: cv_printf(text, "CZ q%u q%u", i, j), m.phase += 8 * m.q[i] * m.q[j]; break;
    case 6:
        cv_printf(text, "CCZ q%u q%u q%u", i, j, k), m.phase += 8 * m.q[i] * m.q[j] * m.q[k];
        break;
    case 7:
        cv_printf(text, "Z_POW q%u -%.3f", i, eighths / 8.0), m.phase -= eighths * m.q[i];
        break;
    case 8:
        cv_printf(text, "SWAP q%u q%u", i, j), m.q[i] = m.q[j], m.q[j] = trial->machine.q[i];
        break;
    case 9: cv_printf(text, "R q%u", i), measure(&m, &m.q[i]); break;
    case 10: cv_printf(text, "HMR q%u b%u", i, bit), m.b[bit] = measure(&m, &m.q[i]); break;
    case 11: cv_printf(text, "BIT_INVERT b%u", bit), m.b[bit] ^= 1; break;
    case 12: cv_printf(text, "BIT_STORE0 b%u", bit), m.b[bit] = 0; break;
    case 13: cv_printf(text, "BIT_STORE1 b%u", bit), m.b[bit] = 1; break;
    case 14:
        cv_printf(text, "PUSH_CONDITION if b%u\n", bit);
        trial->stack[trial->depth++] = m.b[bit];
        return;
    default:
        cv_puts(text, "POP_CONDITION\n");
        trial->depth -= trial->depth > 0;
        return;
    }
    bool happens = condition >= BITS || trial->machine.b[condition];
    for (unsigned level = 0; level < trial->depth; level++)
        happens &= trial->stack[level];
    cv_puts(text, condition < BITS ? cv_format(ctx, " if b%u\n", condition) : "\n");
    if (happens)
        trial->machine = m;
}

static void apply(const CvGate *gate, bool *const wires[], Machine *machine) {
    bool happens = true;
    for (uint32_t i = 0; i < gate->control_count; i++) {
        CvControl control = gate->controls[i];
        cr_assert(control.wire != gate->target && control.wire != gate->other);
        happens &= *wires[control.wire] == control.value;
    }
    if (!happens)
        return;
    if (gate->kind == CV_GATE_PHASE) {
        machine->phase += 16 * gate->angle.numerator / gate->angle.denominator;
        return;
    }
    bool *target = wires[gate->target], value = *target;
    if (gate->kind == CV_GATE_MEASURE)
        value = measure(machine, target);
    else if (gate->kind == CV_GATE_SWAP)
        *target = *wires[gate->other];
    else
        *target = gate->kind == CV_GATE_NOT && !value;
    if (gate->other != CV_NONE)
        *wires[gate->other] = value;
}

Test(kickmix, the_gates_do_what_the_instructions_say) {
    for (uint64_t seed = 0; seed < seeds(2000); seed++) {
        fresh_context();
        Dice dice = {seed};
        Machine actual = {.outcomes = roll(&dice, 0)};
        for (int i = 0; i < QUBITS + BITS; i++)
            *(i < QUBITS ? &actual.q[i] : &actual.b[i - QUBITS]) = roll(&dice, 2);
        Trial trial = {.machine = actual, .text.ctx = ctx};
        for (int i = 0; i < LINES; i++)
            add_line(&trial, &dice);
        const CvCircuit *circuit = read_text(trial.text.data);
        bool memory[QUBITS + BITS + LINES] = {0}, *wires[CV_COUNT(memory)];
        for (size_t i = 0; i < CV_COUNT(memory); i++)
            wires[i] = &memory[i];
        CV_EACH (reg, circuit->registers)
            for (uint32_t i = 0; i < reg->wires.count; i++)
                wires[reg->wires.items[i]] = reg->name[0] == 'q' ? &actual.q[i] : &actual.b[i];
        CV_EACH (gate, circuit->gates)
            apply(gate, wires, &actual);
        const Machine *wanted = &trial.machine;
        cr_assert(!memcmp(actual.q, wanted->q, QUBITS) && !memcmp(actual.b, wanted->b, BITS) &&
                      actual.phase % 16 == wanted->phase % 16 &&
                      actual.outcomes == wanted->outcomes,
                  "seed %d:\n%s", (int)seed, trial.text.data);
    }
}
