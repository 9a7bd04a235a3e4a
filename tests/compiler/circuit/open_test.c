// Open wires: the gates that come out of cv_make_classical.
#include <complex.h>
#include <math.h>

#include "compiler/circuit/classical.h"
#include "compiler/circuit/qasm/read.h"
#include "tests/compiler/circuit/oracle/generate.h"

#define HEADER "OPENQASM 3.0; include \"stdgates.inc\"; qubit a; qubit b; qubit o; qubit[40] c;\n"

static const CvCircuit *try_classical(const char *text) {
    const CvSource *source = cv_source_new(ctx, "test.qasm", text, strlen(text));
    const CvCircuit *circuit = cv_read_qasm(ctx, source, (CvFolders){0});
    cr_assert(circuit, "%s\n%s", diagnostics(), text);
    return cv_make_classical(ctx, circuit);
}

static const CvCircuit *classical(const char *gates) {
    const CvCircuit *circuit = try_classical(cv_format(ctx, HEADER "%s", gates));
    cr_assert(circuit, "%s", diagnostics());
    return circuit;
}

static const char *refusal(const char *gates) {
    cr_assert_null(try_classical(cv_format(ctx, HEADER "%s", gates)));
    return diagnostics();
}

static const char *listing(const CvCircuit *circuit) {
    static const char *const kinds[] = {"not",     "swap",  "phase",  "matrix",
                                        "measure", "clear", "unknown"};
    const CvWire *wires = circuit->wires.items;
    CvText text = {.ctx = ctx};
    CV_EACH (gate, circuit->gates) {
        cv_printf(&text, "%s%s ", text.length ? "; " : "", kinds[gate->kind]);
        if (gate->kind == CV_GATE_PHASE)
            cv_printf(&text, "%d/%d", (int)gate->angle.numerator, (int)gate->angle.denominator);
        else
            cv_puts(&text, wires[gate->target].name);
        for (uint32_t i = 0; i < gate->control_count; i++)
            cv_printf(&text, "%s %s%s", i ? "" : " if", gate->controls[i].value ? "" : "!",
                      wires[gate->controls[i].wire].name);
    }
    return cv_string(&text);
}

#define EXPECT_GATES(gates, expected) cr_assert_str_eq(listing(classical(gates)), expected)

// `format` once for each I below `count`. J stands for I + 1.
static const char *for_each(int count, const char *format) {
    CvText text = {.ctx = ctx};
    for (int i = 0; i < count; i++)
        for (const char *letter = format; *letter; letter++)
            if (*letter == 'I' || *letter == 'J')
                cv_printf(&text, "%d", i + (*letter == 'J'));
            else
                cv_append(&text, letter, 1);
    return cv_string(&text);
}

Test(open_wires, a_toffoli_gate_comes_out_as_one) {
    EXPECT_GATES("h o; ctrl(2) @ z a, b, o; h o;", "not o if a b");
    EXPECT_GATES("h o; negctrl(3) @ z a, b, c[0], o; h o;", "not o if !a !b !c[0]");
    EXPECT_GATES("h o; t o; cx b, o; tdg o; cx a, o; t o; cx b, o; tdg o; h o;",
                 "phase 1/4 if b a; phase 1/2 if a o; not o if b a");
    EXPECT_GATES("h o; h o;", "");
}

Test(open_wires, a_value_is_copied_only_if_its_wire_changes) {
    EXPECT_GATES("h o; cx a, o; h o;", "phase 1/2 if a o");
    EXPECT_GATES(
        "h o; cx a, o; x a; h o;",
        "not remembered[0] if a; not a; phase 1/2 if remembered[0] o; clear remembered[0]");
}

Test(open_wires, memory_is_shared_and_reused) {
    const CvCircuit *circuit =
        classical(for_each(100, "h o; h b; cx a, o; cx a, b; cx c[0], a; h o; h b;"));
    cr_assert_eq(circuit->wires.count, 43 + 1);
}

Test(open_wires, a_xor_of_remembered_values_takes_no_room) {
    const char *twelve = for_each(12, "cx c[I], o;");
    const char *sums = for_each(11, "cx c[I], c[J]; x c[J]; cx c[J], o;");
    cr_assert_null(
        strstr(listing(classical(cv_format(ctx, "h o; %s %s h o;", twelve, sums))), "unknown"));
}

Test(open_wires, many_controls_are_one_value) {
    const char *gate = cv_format(ctx, "ctrl(40) @ sx %s o;", for_each(40, "c[I], "));
    const char *gates = listing(classical(cv_format(ctx, "%s %s", gate, gate)));
    ASSERT_CONTAINS(gates, "not o if remembered[0]; clear remembered[0]");
    cr_assert_null(strstr(gates, "unknown"));
}

Test(open_wires, a_row_in_superposition_becomes_a_check) {
    const CvCircuit *circuit = classical("ch a, o;\nx b;\ncx o, b;\n");
    cr_assert_str_eq(listing(circuit), "not b; unknown o if a; not b if o");
    cr_assert_eq(cv_line_number(circuit->gates.items[1].origin), 4);
    EXPECT_GATES("h o;", "unknown o");
}

Test(open_wires, a_swap_carries_the_superposition_along) {
    EXPECT_GATES("h o; cz a, o; swap o, a; h a;", "swap o; not a if o");
}

Test(open_wires, a_thirteenth_value_is_refused) {
    const char *message = refusal(cv_format(ctx, "h o;\n%s h o;", for_each(13, "cx c[I], o;\n")));
    ASSERT_CONTAINS(message, "test.qasm:15:1: error: 'cx' makes the superposition of o depend on "
                             "more than 12 values");
    ASSERT_CONTAINS(message, "test.qasm:2:1: note: the superposition starts at this 'h'");
}

Test(open_wires, what_rounding_could_hide_is_refused) {
    ASSERT_CONTAINS(refusal("rx(pi/2**50) o;"), ":2:1: error: 'rx' turns o by an angle");
    ASSERT_CONTAINS(refusal("h o;\np(pi/2**20) o; h o;"), ":3:1: error: 'p' turns o by an angle");
    ASSERT_CONTAINS(refusal("h o; rz(1e-8) o; h o;"), "'rz' turns o by an angle");
    ASSERT_CONTAINS(refusal("h o; p(pi/50000) o; p(-2*pi/50001) o; p(pi/50002) o; h o;"),
                    ":2:21: error: 'p' turns o by an angle");
}

Test(open_wires, other_fractions_of_a_turn_are_exact_too) {
    EXPECT_GATES("ry(pi/3) o; ry(-pi/3) o;", "");
    EXPECT_GATES("h o; crx(2*pi/3) a, o; h o;", "phase 5/6 if a; phase 1/3 if a o");
}

Test(open_wires, the_finest_angles_are_not_lost) {
    EXPECT_GATES("h o; p(pi/2**19) o; h o;", "unknown o");
    EXPECT_GATES("h o; rx(pi/2**19) o; h o;", "phase 2097151/2097152; phase 1/1048576 if o");
    // These fail to cancel by only 2e-11: off the diagonal, and then in the phase.
    EXPECT_GATES("rx(pi/2**19) o; p(pi/2**19) o; rx(-pi/2**19) o;", "unknown o");
    ASSERT_CONTAINS(refusal("rx(pi/2**19) o; ry(pi/2**19) o; rx(-pi/2**19) o; ry(-pi/2**19) o;"),
                    "'ry' ends the superposition of o with a phase");
}

Test(open_wires, rounding_does_not_pile_up_in_a_long_superposition) {
    EXPECT_GATES(cv_format(ctx, "h o; %s %s h o;", for_each(5000, "t o; cx a, o; h o;"),
                           for_each(5000, "h o; cx a, o; tdg o;")),
                 "");
}

// ---- Against the simulator ----

static bool controls_hold(const CvGate *gate, const bool *values) {
    for (uint32_t i = 0; i < gate->control_count; i++)
        if (values[gate->controls[i].wire] != gate->controls[i].value)
            return false;
    return true;
}

// The circuit has one register, so that its wires are the simulator's qubits.
static End run_gates(const CvCircuit *circuit, unsigned qubit_count, unsigned start) {
    bool *values = CV_NEW(ctx, bool, circuit->wires.count);
    for (unsigned qubit = 0; qubit < qubit_count; qubit++)
        values[qubit] = start >> qubit & 1;
    double turns = 0;
    CV_EACH (gate, circuit->gates) {
        if (!controls_hold(gate, values))
            continue;
        switch (gate->kind) {
        case CV_GATE_NOT: values[gate->target] ^= 1; break;
        case CV_GATE_CLEAR: values[gate->target] = 0; break;
        case CV_GATE_PHASE:
            turns += (double)gate->angle.numerator / (double)gate->angle.denominator;
            break;
        case CV_GATE_SWAP: {
            bool target = values[gate->target];
            values[gate->target] = values[gate->other];
            values[gate->other] = target;
            break;
        }
        case CV_GATE_UNKNOWN: return (End){0};
        default: cr_assert_fail("a gate of kind %d is left", gate->kind);
        }
    }
    End end = {.is_classical = true, .phase = cexp(2 * M_PI * I * turns)};
    for (unsigned wire = 0; wire < circuit->wires.count; wire++)
        end.state |= values[wire] ? 1u << (wire < qubit_count ? wire : MAX_QUBITS) : 0;
    return end;
}

Test(open_wires, every_run_that_ends_agrees_with_the_state_vector) {
    unsigned total = seeds(5000), refused = 0, whole = 0, partial = 0, with_memory = 0;
    for (unsigned seed = 0; seed < total; seed++, fresh_context()) {
        Dice dice = {seed};
        Circuit tangle = random_tangle(&dice);
        const char *text = circuit_text(&tangle, &dice);
        const CvCircuit *circuit = try_classical(text);
        if (!circuit) {
            refused++;
            continue;
        }
        unsigned qubit_count = tangle.sizes[REG_A], start_count = 1u << qubit_count, ended = 0;
        End expected[MAX_STATES];
        simulate(&tangle, start_count, 0, 0, expected);
        double complex common_factor = 0;
        for (unsigned start = 0; start < start_count; start++) {
            End end = run_gates(circuit, qubit_count, start);
            if (!end.is_classical)
                continue;
            if (!ended++)
                common_factor = expected[start].phase / end.phase;
            if (!expected[start].is_classical || end.state != expected[start].state ||
                !same_phase(end.phase * common_factor, expected[start].phase))
                cr_assert_fail("seed %u, from state %u:\n%s\n%s", seed, start, text,
                               listing(circuit));
        }
        whole += ended == start_count;
        partial += ended && ended < start_count;
        with_memory += ended && circuit->wires.count > qubit_count;
    }
    cr_log_info("%u whole, %u in part, %u with memory, %u refused", whole, partial, with_memory,
                refused);
    cr_assert_gt(whole, total / 3);
    cr_assert_gt(partial, total / 10);
    cr_assert_gt(with_memory, total / 10);
    cr_assert_leq(refused, total / 100);
}
