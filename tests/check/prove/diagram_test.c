// Decision diagrams and long chains, against truth tables, the machine's arithmetic and every tape.
#include "check/prove/algebra.h"
#include "check/prove/decide.h"
#include "check/prove/sat/blast.h"
#include "check/prove/sat/diagram.h"
#include "tests/support/checking.h"
#include "vm/ir/semantics.h"

TestSuite(prove_diagrams, .timeout = 600);

static uint64_t table_of_variable(unsigned variable) {
    uint64_t table = 0;
    for (unsigned row = 0; row < 64; row++)
        table |= (uint64_t)(row >> (variable - 1) & 1) << row;
    return table;
}

Test(prove_diagrams, edges_are_equal_just_if_their_truth_tables_are) {
    enum { VARIABLES = 6, FUNCTIONS = 1500 };
    for (uint64_t seed = 0; seed < seeds(20); seed++) {
        Dice dice = {seed};
        CvCancel never = {0};
        CvDiagrams diagrams = cv_new_diagrams(ctx, &never, UINT64_MAX);
        CvEdge edges[FUNCTIONS] = {CV_FALSE_WIRE};
        uint64_t tables[FUNCTIONS] = {0};
        for (unsigned i = 1; i <= VARIABLES; i++) {
            edges[i] = cv_variable_edge(&diagrams, i);
            tables[i] = table_of_variable(i);
        }
        for (unsigned i = VARIABLES + 1; i < FUNCTIONS; i++) {
            uint64_t a = roll(&dice, i), b = roll(&dice, i), how = roll(&dice, 8);
            uint64_t x = how & 1 ? ~tables[a] : tables[a], y = how & 2 ? ~tables[b] : tables[b];
            tables[i] = how & 4 ? x & y : x ^ y;
            edges[i] =
                cv_join_edges(&diagrams, how & 4 ? CV_AND_GATE : CV_XOR_GATE,
                              cv_negated_if(edges[a], how & 1), cv_negated_if(edges[b], how & 2));
            bool is_canonical = true, values[VARIABLES + 1] = {0};
            for (unsigned j = 0; j < i; j++)
                is_canonical &= (edges[i] == edges[j]) == (tables[i] == tables[j]) &&
                                (edges[i] == cv_not_wire(edges[j])) == (tables[i] == ~tables[j]);
            uint64_t row = 0;
            if (tables[i])
                cv_follow_to_true(&diagrams, edges[i], values);
            for (unsigned variable = 1; variable <= VARIABLES; variable++)
                row |= (uint64_t)values[variable] << (variable - 1);
            if (!is_canonical || (tables[i] && !(tables[i] >> row & 1)))
                cr_assert_fail("seed %lu, function %u", seed, i);
        }
        cr_assert_gt(diagrams.table_size, 1024, "the tables never grew");
        fresh_context();
    }
}

// Whether the `and` of many inputs differs from itself in another order, perhaps less one input.
static CvSatAnswer compare_products(uint32_t inputs, bool drops_one, uint64_t steps) {
    CvCancel never = {0};
    CvGateProblem problem = {cv_new_gate_graph(ctx, inputs), CV_TRUE_WIRE,
                             .model = CV_NEW(ctx, bool, inputs + 1)};
    CvWire forwards = CV_TRUE_WIRE, turned = CV_TRUE_WIRE;
    for (uint32_t i = 0; i < inputs; i++) {
        forwards = cv_and_wires(&problem.graph, forwards, cv_wire_of(1 + i));
        if (!drops_one || i + 1 < inputs)
            turned = cv_and_wires(&problem.graph, turned, cv_wire_of(1 + (i + 1) % inputs));
    }
    CV_PUSH(ctx, problem.goals, cv_xor_wires(&problem.graph, forwards, turned));
    CvDiagrams diagrams = cv_new_diagrams(ctx, &never, steps);
    return cv_solve_by_diagrams(&diagrams, &problem);
}

Test(prove_diagrams, running_out_of_steps_gives_no_answer) {
    for (int wrong = 0; wrong < 2; wrong++) {
        CvSatAnswer truth = wrong ? CV_SATISFIABLE : CV_UNSATISFIABLE;
        for (uint64_t steps = 0; steps < 100; steps++) {
            CvSatAnswer answer = compare_products(20, wrong, steps);
            cr_assert(answer == CV_SAT_GAVE_UP || (answer == truth && steps > 20));
        }
        cr_assert_eq(compare_products(200000, wrong, 1000000), truth);
    }
}

enum { BITS = 24, WORDS = 2 };

// A symbolic value, and what it is for one choice of the unknowns.
typedef struct {
    CvSym sym;
    uint64_t number;
} Value;

static Value computed(CvTerms *terms, CvOpcode op, Value d, Value a, Value b, unsigned width) {
    return (Value){cv_sym_compute(terms, op, (CvSym[4]){d.sym, a.sym, b.sym}, width),
                   cv_compute(op, d.number, a.number, b.number, 0, cv_mask(width)) &
                       cv_mask(width)};
}

static Value chosen(CvTerms *terms, Value bit, Value a, Value b) {
    return (Value){cv_choose(terms, bit.sym, a.sym, b.sym), bit.number ? a.number : b.number};
}

static CvSym has_its_number(CvTerms *terms, Value value) {
    return cv_opaque(terms, CV_JEQ, 1, (CvSym[4]){[1] = value.sym, cv_known(value.number)}, 1);
}

// Bits and words collect long chains, at times under a branch, and now and then one reads another.
static void change_a_value(CvTerms *terms, Dice *dice, const Value bits[], Value sums[],
                           const unsigned widths[]) {
    static const CvOpcode bitwise[] = {CV_XOR, CV_AND};
    uint64_t which = roll(dice, WORDS + 2), number = roll(dice, 64);
    Value *sum = &sums[which], constant = {cv_known(number), number};
    Value operand = roll(dice, 40) ? bits[roll(dice, BITS)] : sums[roll(dice, WORDS + 2)];
    if (which >= WORDS) {
        if (roll(dice, 40) && !operand.number) // or the product would always be 0
            operand = computed(terms, CV_XOR, operand, operand, (Value){cv_known(1), 1}, 1);
        *sum = computed(terms, bitwise[which - WORDS], *sum, *sum, operand, 1);
        return;
    }
    Value before = *sum;
    if (roll(dice, 3))
        *sum =
            computed(terms, number % 2 ? CV_MAC : CV_MSUB, *sum, operand, constant, widths[which]);
    else
        *sum = computed(terms, number % 2 ? CV_ADD : CV_SUB, *sum, *sum, operand, widths[which]);
    while (roll(dice, 4) == 0) {
        Value test = bits[roll(dice, BITS)];
        *sum =
            roll(dice, 2) ? chosen(terms, test, *sum, before) : chosen(terms, test, before, *sum);
    }
}

static Value turned(CvTerms *terms, Dice *dice, Value phase, Value bit, uint64_t modulus) {
    CvOpcode op = roll(dice, 2) ? CV_MODMAC : CV_MODMSUB;
    uint64_t angle = roll(dice, modulus);
    unsigned width = cv_bit_length(modulus - 1);
    CvSym operands[4] = {phase.sym, bit.sym, cv_known(angle), cv_known(modulus)};
    return (Value){cv_sym_compute(terms, op, operands, width),
                   cv_compute(op, phase.number, bit.number, angle, modulus, cv_mask(width))};
}

static unsigned links_in(const CvCone *cone) {
    CvChains chains = cv_find_chains(ctx, cone, (CvSyms){0});
    unsigned links = 0;
    CV_EACH (part, cone->parts)
        links += chains.is_link[(*part)->id];
    return links;
}

// Few are unknown, and the others are gates on them. It is assumed that each has its number.
static void make_bits(CvTerms *terms, Dice *dice, Value bits[BITS]) {
    *terms = (CvTerms){.largest_expanded = 1,
                       .work_left = UINT64_MAX,
                       .bytes_left = UINT64_MAX,
                       .has_diagrams = true,
                       .cancel = CV_NEW(ctx, CvCancel, 1)};
    cv_terms_init(terms, ctx, cv_new_entry_stack(ctx));
    for (unsigned i = 0; i < BITS; i++) {
        if (i < 6) {
            bits[i] = (Value){cv_unknown(terms, CV_FROM_BORROWED, i, 1), roll(dice, 2)};
            terms->assumed = cv_both(terms, terms->assumed, has_its_number(terms, bits[i]));
        } else {
            Value a = bits[roll(dice, i - 1)];
            bits[i] = computed(terms, i % 3 ? CV_XOR : CV_AND, a, a, bits[i - 1], 1);
        }
    }
}

Test(prove_diagrams, chains_compute_what_the_machine_does) {
    uint64_t links = 0;
    for (uint64_t seed = 0; seed < seeds(400); seed++) {
        Dice dice = {seed};
        Value bits[BITS], sums[WORDS + 2] = {[WORDS + 1] = {cv_known(1), 1}};
        unsigned widths[WORDS] = {2 + seed % 3, seed % 8 ? 2 + seed % 7 : 14};
        CvTerms terms;
        make_bits(&terms, &dice, bits);
        for (unsigned i = 0; i < 200; i++)
            change_a_value(&terms, &dice, bits, sums, widths);
        Value phase = {0};
        for (unsigned i = 0; i < BITS; i++)
            phase = turned(&terms, &dice, phase, bits[i], seed % 50 ? 3 + seed % 30 : INT64_MAX);
        CvSym right = has_its_number(&terms, phase);
        for (unsigned i = 0; i < WORDS + 2; i++)
            right = cv_both(&terms, right, has_its_number(&terms, sums[i]));
        CvDecider decider = {0};
        cr_assert_eq(cv_ask_sat(&decider, &terms, right), CV_SOMETIMES, "seed %lu", seed);
        links += links_in(&decider.cone);
        cr_assert_eq(cv_ask_sat(&decider, &terms, cv_bit_not(&terms, right)), CV_NEVER, "seed %lu",
                     seed);
        cr_assert(decider.diagrams_used && !decider.sat_trusted);
        cv_close_cone(&decider.cone);
        fresh_context();
    }
    cr_assert_gt(links, 20 * seeds(400));
}

// The number of bits varies, so that the sum may end on a full link.
static Value plus_many_bits(CvTerms *terms, Dice *dice, Value sum, const Value bits[],
                            unsigned width) {
    for (uint64_t i = roll(dice, 8); i < BITS; i++) {
        uint64_t number = 1 + roll(dice, 63);
        sum = computed(terms, CV_MAC, sum, bits[i], (Value){cv_known(number), number}, width);
    }
    return sum;
}

static Value one_of_many(CvTerms *terms, Dice *dice, const Value bits[]) {
    Value any = {0};
    for (unsigned i = 0; i + 1 < BITS; i++) {
        Value both = computed(terms, CV_AND, bits[i], bits[i], bits[roll(dice, BITS)], 1);
        any = (Value){cv_one_of(terms, any.sym, both.sym), any.number | both.number};
    }
    return any;
}

typedef enum { SQUARE, PRODUCT, CHOICE_OF_WIDTHS, DISJUNCTION, RESIDUE, READINGS } Reading;

// A long sum is read in a way in which it cannot be opened, and the result is added to at length.
static Value read_a_chain(CvTerms *terms, Dice *dice, const Value bits[], Reading reading) {
    enum { WIDTH = 6 };
    Value sum = plus_many_bits(terms, dice, (Value){0}, bits, WIDTH), read;
    if (reading == SQUARE) {
        read = computed(terms, CV_MUL, sum, sum, sum, WIDTH);
    } else if (reading == PRODUCT) {
        Value other = plus_many_bits(terms, dice, (Value){0}, bits, WIDTH);
        read = computed(terms, CV_MUL, sum, sum, other, WIDTH);
    } else if (reading == CHOICE_OF_WIDTHS) {
        read = chosen(terms, bits[0], computed(terms, CV_ADD, sum, sum, bits[1], WIDTH / 2), sum);
    } else if (reading == DISJUNCTION) {
        read = one_of_many(terms, dice, bits);
    } else {
        return turned(terms, dice, turned(terms, dice, (Value){0}, bits[0], 11), sum, 11);
    }
    return plus_many_bits(terms, dice, read, bits, WIDTH);
}

// Whether the gates of a bit can give 1, and whether they can give 0.
static void ask_in_order(CvTerms *terms, CvSym bit, CvOrdering ordering, bool gives[2]) {
    CvCone cone = {0};
    cv_open_cone(&cone, terms, cv_both(terms, terms->assumed, bit).term);
    CvBlast blast = {.cone = &cone, .ordering = ordering, .gates_left = UINT32_MAX};
    CV_PUSH(ctx, blast.wanted, bit);
    CV_PUSH(ctx, blast.wanted, terms->assumed);
    cr_assert(cv_blast(&blast, ctx));
    for (int value = 0; value < 2; value++) {
        CvGateProblem problem = {blast.graph, cv_wire_of_bit(&blast, terms->assumed, 0),
                                 .model = CV_NEW(ctx, bool, blast.graph.inputs + 1)};
        CV_PUSH(ctx, problem.goals, cv_negated_if(cv_wire_of_bit(&blast, bit, 0), !value));
        CvDiagrams diagrams = cv_new_diagrams(ctx, terms->cancel, UINT64_MAX);
        gives[value] = cv_solve_by_diagrams(&diagrams, &problem) == CV_SATISFIABLE;
    }
    cv_close_cone(&cone);
}

// The residue of a word has no gates, so it may seem to have other values too.
Test(prove_diagrams, every_order_gives_the_value_of_what_reads_a_chain) {
    for (uint64_t seed = 0; seed < seeds(200); seed++) {
        Dice dice = {seed};
        Reading reading = (Reading)(seed % READINGS);
        Value bits[BITS];
        CvTerms terms;
        make_bits(&terms, &dice, bits);
        CvSym right = has_its_number(&terms, read_a_chain(&terms, &dice, bits, reading));
        for (unsigned order = 0; order < 4; order++) {
            bool gives[2];
            ask_in_order(&terms, right, (CvOrdering){order & 1, order & 2}, gives);
            cr_assert(gives[1] && (!gives[0] || reading == RESIDUE), "seed %lu, order %u", seed,
                      order);
        }
        fresh_context();
    }
}

enum { WIRES = 10, ZEROED = 2, GATES = 60 };

static const char *wire_name(uint64_t wire) {
    return wire < WIRES ? cv_format(ctx, "w[%lu]", wire) : cv_format(ctx, "z[%lu]", wire - WIRES);
}

// A gate, and other code that undoes it.
static void make_gate(Dice *dice, unsigned number, const char *texts[2]) {
    uint64_t at = roll(dice, WIRES + ZEROED), angle = 1 + roll(dice, 7);
    const char *t = wire_name(at);
    const char *a = wire_name((at + 1 + roll(dice, 5)) % (WIRES + ZEROED));
    const char *b = wire_name((at + 6 + roll(dice, 5)) % (WIRES + ZEROED));
    switch (roll(dice, 4)) {
    case 0:
        texts[0] = cv_format(ctx, "mac %s, %s, %s\n", t, a, b);
        texts[1] = cv_format(ctx, "xor %s, 1\nmac %s, %s, %s\nxor %s, %s\nxor %s, 1\n", a, t, a, b,
                             t, b, a);
        break;
    case 1: texts[0] = texts[1] = cv_format(ctx, "xor %s, %s\n", t, a); break;
    case 2:
        texts[0] = cv_format(ctx, "mac phase, %s, %lu\n", a, angle);
        texts[1] = cv_format(ctx, "xor %s, 1\nmac phase, %s, %lu\nsub phase, %lu\nxor %s, 1\n", a,
                             a, angle, angle, a);
        break;
    default:
        for (int i = 0; i < 2; i++)
            texts[i] = cv_format(ctx, "jz %s, s%d_%u\n%s phase, %s, %lu\ns%d_%u:\n", i ? a : b, i,
                                 number, i ? "msub" : "mac", i ? b : a, angle, i, number);
    }
}

// The slip acts on about one tape in 2^9, so that the trial tapes seldom show it.
static const char *slip(Dice *dice) {
    static const char *const effects[] = {"xor w[0], 1", "xor z[0], 1", "xor z[1], 1",
                                          "add phase, 4"};
    CvText text = {.ctx = ctx};
    for (unsigned i = 1; i < WIRES; i++)
        cv_printf(&text, "%s w[%u], spared\n", roll(dice, 2) ? "jz" : "jnz", i);
    cv_printf(&text, "%s\nspared:\n", effects[roll(dice, CV_COUNT(effects))]);
    return text.data;
}

static const char *random_circuit(uint64_t seed) {
    Dice dice = {seed};
    CvText text = {.ctx = ctx};
    const char *gates[GATES][2];
    cv_printf(&text, ".cat w[%d] : 1\n.proc main\nalloc z[%d] : 1\nalloc phase : 3\n", WIRES,
              ZEROED);
    uint64_t slip_at = seed % 2 ? roll(&dice, 2UL * GATES) : UINT64_MAX;
    for (unsigned i = 0; i < 2 * GATES; i++) {
        if (i < GATES)
            make_gate(&dice, i, gates[i]);
        if (i == slip_at)
            cv_puts(&text, slip(&dice));
        cv_puts(&text, i < GATES ? gates[i][0] : gates[2 * GATES - 1 - i][1]);
    }
    if (seed % 8 == 2) // no gate spreads this one, so just one of the tests below sees it
        cv_puts(&text, slip(&dice));
    cv_puts(&text, "jz z[0], first\nfail \"z\"\nfirst: jnz z[1], bad\njnz phase, bad\naccept\n"
                   "bad: fail \"z or the phase\"\n.end\n");
    return text.data;
}

Test(prove_diagrams, circuits_get_the_verdict_of_every_tape) {
    unsigned proofs = 0, refutations = 0;
    for (uint64_t seed = 0; seed < seeds(200); seed++) {
        const char *text = random_circuit(seed);
        CvCheck check = check_of(load(assemble(text), "", NULL));
        CvFindings truth = run_check(check);
        check.coverage = CV_COVER_PROVED;
        check.sat_use = CV_DIAGRAMS_FIRST;
        CvFindings proof = run_check(check);
        cr_assert_eq(!proof.counterexample.violation, !truth.counterexample.violation, "%s", text);
        cr_assert(proof.counterexample.violation || !proof.tally.doubts, "%s", text);
        proofs += proof.proof.used_diagrams;
        refutations += proof.counterexample.violation != 0;
        fresh_context();
    }
    cr_assert(proofs >= seeds(200) / 3 && refutations > seeds(200) / 4, "%u, %u", proofs,
              refutations);
}

// The budget may run out in the run, in making the gates, in any turn, or in finding the tape.
Test(prove_diagrams, no_budget_lets_a_wrong_circuit_pass) {
    unsigned refutations = 0, left_open = 0;
    for (uint64_t seed = 1; seed < seeds(16); seed += 2) {
        const char *text = random_circuit(seed);
        CvCheck check = check_of(load(assemble(text), "", NULL));
        if (!run_check(check).counterexample.violation)
            continue;
        check.coverage = CV_COVER_PROVED;
        check.sat_use = CV_DIAGRAMS_FIRST;
        for (check.proof_work = 1000; check.proof_work < 3000000; check.proof_work *= 2) {
            CvFindings proof = run_check(check);
            cr_assert(proof.counterexample.violation || proof.tally.doubts, "%lu\n%s",
                      check.proof_work, text);
            refutations += proof.counterexample.violation != 0;
            left_open += !proof.counterexample.violation;
        }
        fresh_context();
    }
    cr_assert(refutations && left_open, "%u, %u", refutations, left_open);
}
