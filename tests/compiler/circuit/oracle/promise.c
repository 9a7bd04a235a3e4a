#include "tests/compiler/circuit/oracle/promise.h"

#include <complex.h>

const char *const flaw_names[FLAW_COUNT] = {"not-restored", "depends-on-borrowed", "phase",
                                            "claim-failed", "differs-from-plain",  "superposed"};

static End *end_of(const Runs *runs, unsigned state, unsigned key, unsigned outcomes) {
    return &runs->ends[(key * runs->outcome_count + outcomes) * runs->state_count + state];
}

Runs *simulate_every_start(const Question *question) {
    const Circuit *circuit = &question->circuit;
    Runs *runs = CV_NEW(ctx, Runs, 1);
    runs->question = question;
    runs->state_count = 1u << first_qubit(circuit, REG_ZEROED);
    runs->key_count = circuit->has_key ? 2 : 1;
    runs->outcome_count = 1u << measurement_count(circuit);
    runs->ends = CV_NEW(ctx, End, runs->state_count * runs->key_count * runs->outcome_count);
    for (unsigned key = 0; key < runs->key_count; key++) {
        for (unsigned outcomes = 0; outcomes < runs->outcome_count; outcomes++)
            simulate(circuit, runs->state_count, key, outcomes, end_of(runs, 0, key, outcomes));
        if (question->against)
            simulate(question->against, 1u << first_qubit(circuit, REG_DIRTY), key, 0,
                     runs->plain_ends[key]);
    }
    return runs;
}

static unsigned value_of(const Circuit *circuit, unsigned state, Register reg) {
    return (state & qubits_of(circuit, reg)) >> first_qubit(circuit, reg);
}

static unsigned state_of(const Circuit *circuit, unsigned value, Register reg) {
    return value << first_qubit(circuit, reg) & qubits_of(circuit, reg);
}

static unsigned claimed_state(const Question *question, Start start) {
    const Circuit *circuit = &question->circuit;
    Data data = question->claim->apply((Data){value_of(circuit, start.state, REG_A),
                                              value_of(circuit, start.state, REG_SUM),
                                              value_of(circuit, start.state, REG_FLAG), start.key});
    return state_of(circuit, data.a, REG_A) | state_of(circuit, data.sum, REG_SUM) |
           state_of(circuit, data.flag, REG_FLAG);
}

// Whether two runs have different phases, once each is divided by its own common factor: the phase
// of the run with all qubits 0. A run that ends in superposition shows nothing.
static bool phases_differ(const End *one, const End *one_at_zero, const End *other,
                          const End *other_at_zero) {
    return one->is_classical && one_at_zero->is_classical && other->is_classical &&
           other_at_zero->is_classical &&
           !same_phase(one->phase * other_at_zero->phase, other->phase * one_at_zero->phase);
}

unsigned flaws_at(const Runs *runs, Start start) {
    const Question *question = runs->question;
    unsigned data = (1u << first_qubit(&question->circuit, REG_DIRTY)) - 1;
    const End *end = end_of(runs, start.state, start.key, start.outcomes);
    const End *at_zero = end_of(runs, 0, start.key, start.outcomes);
    const End *undisturbed = end_of(runs, start.state & data, start.key, 0);
    const End *plain = &runs->plain_ends[start.key][start.state & data];
    if (!end->is_classical)
        return 1u << SUPERPOSED;

    unsigned flaws = 0;
    if ((end->state ^ start.state) & ~data)
        flaws |= 1u << NOT_RESTORED;
    if (undisturbed->is_classical && ((end->state ^ undisturbed->state) & data))
        flaws |= 1u << DEPENDS_ON_BORROWED;
    if (phases_differ(end, at_zero, undisturbed, end_of(runs, 0, start.key, 0)))
        flaws |= 1u << WRONG_PHASE;
    if (question->claim && (end->state & data) != claimed_state(question, start))
        flaws |= 1u << CLAIM_FAILED;
    if (question->against && ((end->state ^ plain->state) & data))
        flaws |= 1u << DIFFERS_FROM_PLAIN;
    if (question->any_phase)
        return flaws;
    if (question->claim && phases_differ(end, at_zero, at_zero, at_zero))
        flaws |= 1u << WRONG_PHASE;
    if (question->against && phases_differ(end, at_zero, plain, runs->plain_ends[start.key]))
        flaws |= 1u << WRONG_PHASE;
    return flaws;
}

unsigned all_flaws(const Runs *runs) {
    unsigned flaws = 0;
    for (unsigned key = 0; key < runs->key_count; key++)
        for (unsigned outcomes = 0; outcomes < runs->outcome_count; outcomes++)
            for (unsigned state = 0; state < runs->state_count; state++)
                flaws |= flaws_at(runs, (Start){state, key, outcomes});
    return flaws;
}
