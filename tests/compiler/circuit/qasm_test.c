#include <inttypes.h>

#include "tests/compiler/circuit/qasm_reading.h"
#include "vm/base/file.h"

TestSuite(qasm, .timeout = 60);

static const char *errors_of(const char *text) {
    cr_assert_null(try_qasm(text), "it was read:\n%.2000s", text);
    return diagnostics();
}

// As in "not t if a !b; 1/8 if t; ", where a fraction is a phase.
static const char *listing(const CvCircuit *circuit) {
    const CvWire *wires = circuit->wires.items;
    CvText list = {.ctx = ctx};
    CV_EACH (gate, circuit->gates) {
        if (gate->kind == CV_GATE_PHASE && gate->angle.denominator)
            cv_printf(&list, "%" PRIu64 "/%" PRIu64, gate->angle.numerator,
                      gate->angle.denominator);
        else if (gate->kind == CV_GATE_PHASE)
            cv_printf(&list, "%.6f", gate->angle.turns);
        else if (gate->kind == CV_GATE_SWAP)
            cv_printf(&list, "swap %s %s", wires[gate->target].name, wires[gate->other].name);
        else
            cv_printf(&list, "%s %s", gate->matrix ? "matrix" : "not", wires[gate->target].name);
        for (uint32_t i = 0; i < gate->control_count; i++)
            cv_printf(&list, "%s %s%s", i ? "" : " if", gate->controls[i].value ? "" : "!",
                      wires[gate->controls[i].wire].name);
        cv_puts(&list, "; ");
    }
    return cv_string(&list);
}

static void expect_gates(const char *text, const char *gates) {
    cr_assert_str_eq(listing(read_qasm(text)), gates, "%s gives %s", text,
                     listing(read_qasm(text)));
}

Test(qasm, registers_keep_their_order_and_those_with_no_qubits_are_left_out) {
    const CvCircuit *circuit =
        read_qasm("OPENQASM 3.0; qubit[2] b; bit[4] c; qubit one; qreg no[0];"
                  "creg d[1]; /* two\nlines **/ qreg α[1]; // last");
    CvText list = {.ctx = ctx};
    CV_EACH (reg, circuit->registers) {
        cv_printf(&list, "%s:", reg->name);
        CV_EACH (wire, reg->wires)
            cv_printf(&list, " %u=%s", *wire, circuit->wires.items[*wire].name);
        cv_puts(&list, "; ");
    }
    cr_assert_str_eq(cv_string(&list), "b: 0=b[0] 1=b[1]; one: 2=one; α: 3=α[0]; ");
    expect_gates("OPENQASM 3; cx $2, $0;", "not q[0] if q[2]; ");
}

Test(qasm, a_register_may_be_named_like_a_gate_or_a_word_of_a_later_version) {
    expect_gates("OPENQASM 2.0; qreg ctrl[1]; qreg input[1]; qreg x[1]; ccx ctrl, input, x;",
                 "not x[0] if ctrl[0] input[0]; ");
    expect_gates("include \"qelib1.inc\"; qreg bit[1]; x bit;", "not bit[0]; ");
}

Test(qasm, a_gate_is_applied_along_whole_registers) {
    expect_gates("qreg a[2]; qreg b[2]; qubit c; ccx a, c, b; cx a[1], b; barrier a, c; barrier;",
                 "not b[0] if a[0] c; not b[1] if a[1] c; not b[0] if a[1]; not b[1] if a[1]; ");
}

#define ABC "qubit a; qubit b; qubit c; "

Test(qasm, a_file_s_own_gate_hides_the_built_in_one_from_that_file_alone) {
    expect_gates(ABC "gate ccx k, l, q { cx k, q; } gate x q { z q; } ccx a, b, c; x a; cx a, b;",
                 "not c if a; 1/2 if a; not b if a; ");
}

Test(qasm, pragmas_and_the_opaque_delay_of_qiskit_do_nothing) {
    expect_gates("OPENQASM 2.0; qreg q[1]; opaque delay(t) a; delay(9.0) q;\n#pragma x q;\n"
                 "pragma x q;\nz q;",
                 "1/2 if q[0]; ");
}

Test(qasm, definitions_and_modifiers_nest) {
    expect_gates(ABC "gate f(x) p, q { cx p, q; p(x / 2) q; barrier p; }"
                     "gate g(x, y) p, q { f(x - y) q, p; gphase(y); swap p, q; }"
                     "negctrl @ inv @ g(pi, pi / 2) c, a, b;",
                 "swap a b if !c; 3/4 if !c; 7/8 if !c a; not a if !c b; ");
    expect_gates(ABC "ctrl @ negctrl @ x a, b, c; negctrl(2) @ z a, b, c; pow(-2) @ t a;",
                 "not c if a !b; 1/2 if !a !b c; 7/8 if a; 7/8 if a; ");
    expect_gates(ABC "gate nothing(x) { } nothing(1); gphase(0.3); delay[10dt] a; x() a;",
                 "not a; ");
}

Test(qasm, a_parameter_that_is_never_read_need_not_be_passed) {
    expect_gates(ABC "gate mcphase(x) q { p(pi) q; } mcphase a;", "1/2 if a; ");
    ASSERT_CONTAINS(errors_of(ABC "gate mcphase(x) q { p(x) q; } mcphase a;"),
                    "'mcphase' takes 1 parameter, not 0");
}

Test(qasm, a_file_may_define_a_built_in_gate_without_changing_the_others) {
    expect_gates(ABC "gate x q { z q; } x a; cx a, b;", "1/2 if a; not b if a; ");
}

Test(qasm, only_a_gate_that_makes_a_superposition_is_a_matrix) {
    expect_gates(ABC "u(pi, 0, pi) a; rx(pi) a; rz(pi / 2) a; y a; h a; id a;",
                 "not a; not a; 1/4 if a; 1/2 if a; not a; matrix a; ");
    expect_gates(ABC "u(0, 0.3, pi / 4 - 0.3) a; u(3.141592653589793, 1, 1 + pi) a;",
                 "1/8 if a; not a; ");
}

Test(qasm, pi_times_a_fraction_is_exact_and_a_decimal_near_one_is_rounded) {
    static const struct {
        const char *radians, *turns;
        bool is_rounded;
    } cases[] = {
        {"pi/3", "1/6"},
        {"-3*π/4", "5/8"},
        {"tau / 5 + pi", "7/10"},
        {"pi*0.25", "1/8"},
        {"2.5e-1 * pi", "1/8"},
        {"pi / 1_000", "1/2000"},
        {"pi / 2^40", "1/2199023255552"},
        {"-2**-2 * pi", "7/8"},
        {"pi / 2^3^2", "1/1024"},
        {"(1 - 1/3) * pi", "1/3"},
        {"pi / pi * pi / 7", "1/14"},
        {"1000000000001 * pi", "1/2"},
        {"0.7853981633974483", "1/8", true},
        {"0.785398164", "1/8", true},
        {"pi * 0.2499999999", "1/8", true},
        {"arccos(0)", "1/4", true},
        {"0.78539817", "0.125000"},
        {"1", "0.159155"},
        {"sqrt(4) * ln(euler)", "0.318310"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *text = cv_format(ctx, "qubit a; p(%s) a;", cases[i].radians);
        expect_gates(text, cv_format(ctx, "%s if a; ", cases[i].turns));
        cr_assert_eq(read_qasm(text)->has_rounded_angles, cases[i].is_rounded, "%s", text);
    }
}

Test(qasm, a_matrix_carries_its_finest_angle) {
    const CvGate *gates = read_qasm("qubit a; rx(pi / 2^30) a; u2(0, pi / 64) a; ry(1) a;"
                                    "ry(5.992112452678286e-06) a; ry(0.0000000015) a;")
                              ->gates.items;
    cr_assert_eq(gates[0].angle.denominator, 1u << 31);
    cr_assert_eq(gates[1].angle.denominator, 128);
    cr_assert_eq(gates[2].angle.denominator, 0);
    cr_assert_eq(gates[3].angle.denominator, 1u << 20);
    cr_assert_eq(gates[4].angle.denominator, 0);
}

Test(qasm, a_measurement_that_no_gate_follows_on_its_wire_is_ignored) {
    expect_gates("qreg q[2]; creg c[2]; x q[0]; measure q[0] -> c[0]; x q[1]; barrier q;"
                 "c[1] = measure q[1]; measure q -> c; c = measure q; measure q;",
                 "not q[0]; not q[1]; ");
}

Test(qasm, a_gate_knows_the_definitions_that_it_came_through) {
    const CvCircuit *circuit = read_qasm("gate inner a, b, c { rccx a, b, c; }\n"
                                         "gate outer a, b, c { inner c, b, a; }\n"
                                         "qreg q[3];\nouter q[0], q[1], q[2];");
    const CvGate *gate = &CV_LAST(circuit->gates);
    cr_assert_str_eq(gate->name, "rccx");
    cr_assert_eq(cv_line_number(gate->origin), 1);
    cr_assert_eq(cv_line_number(*gate->origin.use), 2);
    cr_assert_eq(cv_line_number(*gate->origin.use->use), 4);
    cr_assert_null(gate->origin.use->use->use);
}

static void add_file(const char *path, const char *text) {
    CvMemoryFile *file = CV_NEW(ctx, CvMemoryFile, 1);
    *file = (CvMemoryFile){(CvMemoryFile *)ctx->memory_files, path, text, strlen(text)};
    ctx->memory_files = file;
}

Test(qasm, a_file_is_read_each_time_that_it_is_included) {
    add_file("flip.inc", "x a;");
    add_file("loop.inc", "include \"loop.inc\"; include \"loop.inc\";");
    add_file("cut.inc", "gate g a {");
    expect_gates("qubit a; include \"flip.inc\"; include 'flip.inc';", "not a; not a; ");
    ASSERT_CONTAINS(errors_of("include \"loop.inc\";"),
                    "loop.inc:1:9: error: this is past the limit of 200 includes");
    ASSERT_CONTAINS(errors_of("include \"cut.inc\"; }"), "cut.inc:1:11: error: ");
}

Test(qasm, several_errors_come_with_carets_and_suggestions) {
    cr_assert_str_eq(errors_of("qreg anc[2];\nccz anc[0], anc[1];\nx acn[0];\n"
                               "gate g(x) a { rz(1 / x) a; }\nx anc[0]\nx anc[1];"),
                     "test.qasm:2:1: error: there is no gate 'ccz'; did you mean 'cz'?\n"
                     "    2 | ccz anc[0], anc[1];\n"
                     "      | ^~~\n"
                     "test.qasm:3:3: error: there is no register 'acn'; did you mean 'anc'?\n"
                     "    3 | x acn[0];\n"
                     "      |   ^~~~~~\n"
                     "test.qasm:6:1: error: expected ';', not 'x'\n"
                     "    6 | x anc[1];\n"
                     "      | ^\n");
}

Test(qasm, each_mistake_is_named_with_its_place) {
    static const char *const cases[][2] = {
        {"OPENQASM 4.0;", "2:10: error: only versions 2 and 3"},
        {"include \"qelib.inc\";", "built in; did you mean 'qelib1.inc'?"},
        {"qreg q[1];", "2:6: error: 'q' is declared twice"},
        {"qreg r[1048576];", "2:6: error: the circuit is past the limit of 2^20 wires"},
        {"qreg r[99999999999999999999];", "2:6: error: the circuit is past the limit"},
        {"x q[2];", "2:3: error: this is past the end of 'q', which has 2 qubits"},
        {"x q[18446744073709551616];", "2:3: error: this is past the end of 'q'"},
        {"x q[0:1];", "2:6: error: expected ']', not ':'"},
        {"x c[0];", "2:3: error: 'c' holds bits, not qubits"},
        {"x $0;", "2:3: error: physical qubits are taken as the register 'q'"},
        {"barrier r;", "2:9: error: there is no register 'r'"},
        {"cx q[0];", "2:1: error: 'cx' takes 2 wires, not 1"},
        {"ctrl @ x q[0];", "2:8: error: 'x' takes 2 wires with its controls, not 1"},
        {"ctrl(0) @ x q[0];", "2:1: error: there must be at least one control"},
        {"ctrl(4000000000) @ x q[0];", "2:1: error: this asks for more controls than"},
        {"pow(0.5) @ x q[0];", "2:12: error: only whole powers"},
        {"rz q[0];", "2:1: error: 'rz' takes 1 parameter, not 0"},
        {"cx q[1], q[1];", "2:10: error: this gate names 'q[1]' twice"},
        {"cx q[1], q;", "2:10: error: this gate names 'q[1]' twice"},
        {"qreg r[3]; cx q, r;",
         "2:18: error: 'r' has size 3, but the register before it has size 2"},
        {"gate g a { g a; }", "2:12: error: 'g' is used in its own definition"},
        {"gate f a { g a; } gate g a { f a; }", "2:12: error: there is no gate 'g'"},
        {"gate g a { } gate g a { }", "2:19: error: the gate 'g' is defined twice"},
        {"gate g a, a { }", "2:11: error: 'a' is declared twice"},
        {"gate g a { cx a, a; }", "2:18: error: this gate names 'a' twice"},
        {"gate g a { x q[0]; }", "2:14: error: 'q[0]' is not among the wires of the gate 'g'"},
        {"gate g a { measure a; }", "2:12: error: 'measure' cannot stand here"},
        {"gate g(x) a { } p(x) q;", "2:19: error: there is no parameter or constant 'x'"},
        {"gate pragma a { x a; }\npragma q;", "2:6: error: 'pragma' starts a line that is skipped"},
        {"opaque g a; g q;", "2:13: error: 'g' is opaque"},
        {"p(cosh(1)) q;", "2:3: error: there is no function 'cosh'; did you mean 'cos'?"},
        {"p(pi / 0) q;", "2:1: error: an angle here is not a finite number"},
        {"rx(1e999) q;", "2:1: error: an angle here is not a finite number"},
        {"gate g(x) a { p(1 / x) a; } g(0) q;", "2:29: note: in the gate used here"},
        {"p(pi / 2^70) q;", "2:1: error: an angle here is a fraction whose terms do not fit"},
        {"OPENQASM 3; p(1 / 2 * pi) q;", "2:15: error: OpenQASM 3 would drop this division's"},
        {"OPENQASM 3; p(2 ^ 2) q;", "2:17: error: '^' is no power in OpenQASM 3"},
        {"measure q -> c; x q[1];", "2:19: error: 'q[1]' has been measured"},
        {"measure q[0] -> q[1];", "2:17: error: 'q' holds qubits, not bits"},
        {"reset q;", "2:1: error: 'reset' cannot be checked"},
        {"if (c == 1) x q;", "2:1: error: 'if' is control flow"},
        {"for int i in [0:1] { x q[i]; }", "2:1: error: 'for' is control flow"},
        {"input float[64] theta;", "2:1: error: an 'input' has no value"},
        {"let r = q;", "2:1: error: 'let' is not read"},
        {"x q; /* x q;", "2:6: error: this comment has no closing '*/'"},
        {"include \"qelib1.inc;", "2:9: error: this string has no closing quote"},
        {"include “qelib1.inc”;", "2:9: error: stray '“'"},
        {"x q", "2:4: error: expected ';', not the end of the file"},
    };
    for (size_t i = 0; i < CV_COUNT(cases); i++)
        ASSERT_CONTAINS(errors_of(cv_format(ctx, "qreg q[2]; creg c[2];\n%s", cases[i][0])),
                        cases[i][1]);
    ASSERT_CONTAINS(errors_of(""), "1:1: error: this file has no qubits");
}

// Each gate uses the one before it `uses` times.
static const char *tower(const char *bottom, unsigned height, unsigned uses) {
    CvText text = {.ctx = ctx};
    cv_printf(&text, "qubit q; gate g0 a { %s }\n", bottom);
    for (unsigned level = 1; level <= height; level++) {
        cv_printf(&text, "gate g%u a {", level);
        for (unsigned i = 0; i < uses; i++)
            cv_printf(&text, " g%u a;", level - 1);
        cv_puts(&text, " }\n");
    }
    cv_printf(&text, "g%u q;", height);
    return cv_string(&text);
}

Test(qasm, definitions_may_nest_200_deep) {
    expect_gates(tower("x a;", 199, 1), "not q; ");
    ASSERT_CONTAINS(errors_of(tower("x a;", 200, 1)),
                    "201:15: error: gate definitions are past the nesting limit of 200");
}

Test(qasm, definitions_that_double_are_refused_with_or_without_gates) {
    ASSERT_CONTAINS(errors_of(tower("x a;", 100, 2)),
                    "102:1: error: the circuit is past the limit of 2^20 gates");
    ASSERT_CONTAINS(errors_of(tower("", 100, 2)),
                    "102:1: error: the circuit is past the limit of 2^25 steps to expand");
    ASSERT_CONTAINS(errors_of("qubit q; pow(2^62) @ pow(2^62) @ id q;"), "2^25 steps to expand");
}
