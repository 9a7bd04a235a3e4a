// The way to the SAT solver, against evaluation, truth tables and every tape.
#include "check/prove/algebra.h"
#include "check/prove/decide.h"
#include "check/prove/sat/sweep.h"
#include "tests/support/checking.h"
#include "tests/support/random_program.h"
#include "vm/ir/semantics.h"

TestSuite(prove_sat, .timeout = 600);

static const CvSatLibrary *library(void) {
    cr_assert(ctx->host->sat, "the build has no CaDiCaL; run tools/deps test");
    return ctx->host->sat;
}

enum { UNKNOWNS = 3, VALUES = 16 };

// Random operations on unknowns that are assumed to have certain values.
typedef struct {
    CvTerms terms;
    CvSym syms[VALUES];
    uint64_t numbers[VALUES];
} Values;

static void compute_value(Values *values, Dice *dice, unsigned at, unsigned width) {
    static const CvOpcode ops[] = {CV_ADD, CV_SUB, CV_MUL, CV_AND, CV_OR,  CV_XOR,
                                   CV_SHL, CV_SHR, CV_JEQ, CV_JLT, CV_JBIT};
    CvOpcode op = ops[roll(dice, CV_COUNT(ops))];
    uint64_t i = roll(dice, at), j = roll(dice, at + 1);
    values->numbers[at] = roll(dice, 0) & cv_mask(width); // for j, if that is `at`
    values->syms[at] = cv_known(values->numbers[at]);
    CvSym a = values->syms[i], b = values->syms[j];
    uint64_t x = values->numbers[i], y = values->numbers[j];
    values->syms[at] = cv_is_jump(op)
                           ? cv_sym_is_taken(&values->terms, op, a, b)
                           : cv_sym_compute(&values->terms, op, (CvSym[4]){[1] = a, b}, width);
    values->numbers[at] = cv_is_jump(op)
                              ? cv_is_taken(op, x, y)
                              : cv_compute(op, 0, x, y, 0, cv_mask(width)) & cv_mask(width);
}

static CvSym has_its_number(Values *values, unsigned at) {
    CvSym operands[4] = {[1] = values->syms[at], cv_known(values->numbers[at])};
    return cv_opaque(&values->terms, CV_JEQ, 1, operands, 1);
}

Test(prove_sat, gates_compute_what_the_machine_does) {
    for (uint64_t seed = 0; seed < seeds(300); seed++) {
        CvCancel never = {0};
        Dice dice = {seed};
        Values values = {.terms = {.largest_expanded = seed % 2 ? 1 : 8,
                                   .work_left = UINT64_MAX,
                                   .bytes_left = UINT64_MAX,
                                   .sat = library(),
                                   .cancel = &never}};
        CvTerms *terms = &values.terms;
        cv_terms_init(terms, ctx, cv_new_entry_stack(ctx));
        CvSym fixed = cv_known(1), right = cv_known(1);
        for (unsigned at = 0; at < VALUES; at++) {
            unsigned width = seed % 50 == 0 && at % 4 == 0 ? 64 : 1 + roll(&dice, 1 + seed % 7);
            if (at < UNKNOWNS) {
                values.syms[at] = cv_unknown(terms, CV_FROM_BORROWED, 64UL * at, width);
                values.numbers[at] = roll(&dice, 0) & cv_mask(width);
                fixed = cv_both(terms, fixed, has_its_number(&values, at));
            } else {
                compute_value(&values, &dice, at, width);
                right = cv_both(terms, right, has_its_number(&values, at));
            }
        }
        terms->assumed = fixed;
        CvDecider decider = {0};
        cr_assert_eq(cv_ask_sat(&decider, terms, right), CV_SOMETIMES, "seed %lu", seed);
        cr_assert(!decider.sat_trusted);
        cr_assert_eq(cv_ask_sat(&decider, terms, cv_bit_not(terms, right)), CV_NEVER, "seed %lu",
                     seed);
        cr_assert(decider.sat_trusted);
        cv_close_cone(&decider.cone);
        fresh_context();
    }
}

// A solver that gives up on its first question, which sends even an easy problem to be swept.
static unsigned questions;
static CvSatAnswer (*solve)(CvSat *sat, CvSatQuestion *question);

static CvSatAnswer solve_but_the_first(CvSat *sat, CvSatQuestion *question) {
    return questions++ ? solve(sat, question) : CV_SAT_GAVE_UP;
}

static CvSatLibrary reluctant_library(void) {
    CvSatLibrary reluctant = *library();
    solve = reluctant.solve;
    reluctant.solve = solve_but_the_first;
    return reluctant;
}

static bool value_of(const CvGateGraph *graph, const bool *model, CvWire wire) {
    bool *values = CV_NEW(ctx, bool, graph->nodes.count);
    for (uint32_t node = 1; node < graph->nodes.count; node++) {
        CvGate gate = graph->nodes.items[node];
        bool a = values[cv_node_of(gate.left)] != cv_is_negated(gate.left);
        bool b = values[cv_node_of(gate.right)] != cv_is_negated(gate.right);
        values[node] = gate.kind == CV_NO_GATE    ? model[node]
                       : gate.kind == CV_AND_GATE ? a && b
                                                  : a != b;
    }
    return values[cv_node_of(wire)] != cv_is_negated(wire);
}

// One random circuit is built twice, from different gates. In odd seeds, one input in 2^48 flips an
// output of the second, which simulation cannot see.
Test(prove_sat, a_sweep_joins_equal_nodes_and_no_others) {
    enum { INPUTS = 48, WIRES = 150 };
    CvSatLibrary reluctant = reluctant_library();
    for (uint64_t seed = 0; seed < seeds(60); seed++) {
        Dice dice = {seed};
        CvCancel never = {0};
        CvGateGraph graph = cv_new_gate_graph(ctx, INPUTS);
        CvWire first[WIRES], second[WIRES], needle = seed % 2 ? CV_TRUE_WIRE : CV_FALSE_WIRE;
        for (uint32_t i = 0; i < INPUTS; i++) {
            first[i] = second[i] = cv_negated_if(cv_wire_of(1 + i), roll(&dice, 2));
            needle = cv_and_wires(&graph, needle, first[i]);
        }
        for (uint32_t i = INPUTS; i < WIRES; i++) {
            uint64_t a = roll(&dice, i), b = i - 1 - roll(&dice, 8);
            bool is_xor = roll(&dice, 2);
            CvWire either = cv_or_wires(&graph, second[a], second[b]);
            first[i] = (is_xor ? cv_xor_wires : cv_and_wires)(&graph, first[a], first[b]);
            second[i] =
                cv_xor_wires(&graph, either,
                             (is_xor ? cv_and_wires : cv_xor_wires)(&graph, second[a], second[b]));
        }
        CvWire last = cv_xor_wires(&graph, second[WIRES - 1], needle);
        CvWire goal = cv_xor_wires(&graph, first[WIRES - 1], last);
        CvGateProblem problem = {graph, CV_TRUE_WIRE, .model = CV_NEW(ctx, bool, INPUTS + 1)};
        CV_PUSH(ctx, problem.goals, goal);
        CvSatSession session = {.library = &reluctant, .cancel = &never, .work_left = 10000000};
        questions = 0;
        CvSatAnswer answer = cv_solve_gates(&session, &problem);
        cv_end_session(&session);
        cr_assert_eq(answer, seed % 2 ? CV_SATISFIABLE : CV_UNSATISFIABLE, "seed %lu", seed);
        if (seed % 2)
            cr_assert(value_of(&graph, problem.model, goal), "seed %lu", seed);
        else
            cr_assert_eq(problem.goals.items[0], CV_FALSE_WIRE, "seed %lu", seed);
        fresh_context();
    }
}

static unsigned proofs_by_sat, proofs_by_diagrams, refutations;

static void compare_with_every_tape(CvCheck check, CvSatUse use, const char *text) {
    check.max_steps = check.max_branches = 2000;
    CvFindings truth = run_check(check);
    check.coverage = CV_COVER_PROVED;
    check.proof_work = 3000000;
    check.sat_use = use;
    CvFindings proof = run_check(check);
    if (proof.tally.doubts && !proof.counterexample.violation)
        return;
    cr_assert_str_eq(verdict_of(&proof), verdict_of(&truth), "%s", text);
    refutations += proof.counterexample.violation != 0;
    proofs_by_sat += proof.proof.trusts_sat;
    proofs_by_diagrams += proof.proof.used_diagrams;
    if (proof.counterexample.violation)
        return;
    const CvTally *found = &proof.tally, *exact = &truth.tally;
    cr_assert(proof.proof.errors_are_bound || found->errors == exact->errors, "%s", text);
    cr_assert(proof.proof.peak_is_bound || found->peak == exact->peak, "%s", text);
    cr_assert(found->least_result > found->most_result ||
                  (found->least_result == exact->least_result &&
                   found->most_result == exact->most_result),
              "%s", text);
}

// Each program is allowed just the errors that it needs, or one fewer. In every other one, the
// first question is given up, so that the graph is swept.
Test(prove_sat, never_contradicts_every_tape) {
    CvSatLibrary reluctant = reluctant_library();
    for (uint64_t seed = 0; seed < seeds(1500); seed++) {
        Recipe recipe = {.tape_bits = 6 + seed % 4,
                         .widest = 1 + seed % 5,
                         .statements = 4 + seed % 14,
                         .procs = seed % 5 % 3,
                         .wild = seed % 7 < 2,
                         .inout_bits = seed % 3 ? 0 : seed % 4,
                         .assumes = seed % 6 == 0,
                         .claims = seed % 9 == 0};
        CvHost host = *ctx->host;
        host.sat = seed % 2 ? &reluctant : host.sat;
        const CvHost *usual = ctx->host;
        ctx->host = &host;
        const char *text = random_program(seed, recipe);
        CvProgram *program = assemble_with_claims(text);
        CvLoadRequest request = random_request(seed, recipe);
        request.allowed_errors = (CvGiven){true, recipe.tape_bits};
        program->varies = seed % 3;
        CvCheck check = check_of(load_with(program, request));
        check.max_steps = check.max_branches = 2000;
        uint64_t errors = run_check(check).tally.errors;
        request.allowed_errors.value = errors - (errors && seed % 5 == 1);
        questions = 0;
        check = check_of(load_with(program, request));
        compare_with_every_tape(check, CV_SAT_FIRST, text);
        compare_with_every_tape(check, CV_DIAGRAMS_FIRST, text);
        ctx->host = usual;
        fresh_context();
    }
    cr_log_info("%u proofs trust the SAT solver, and %u programs are refuted", proofs_by_sat,
                refutations);
    cr_assert(proofs_by_sat > seeds(1500) / 20 && proofs_by_diagrams > seeds(1500) / 20);
    cr_assert(refutations > seeds(1500) / 5);
}
