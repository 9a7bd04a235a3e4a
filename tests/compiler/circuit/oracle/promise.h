// The promise of docs/circuits.md, stated again on the results of the simulator.
#ifndef TESTS_ORACLE_PROMISE_H
#define TESTS_ORACLE_PROMISE_H

#include "tests/compiler/circuit/oracle/simulator.h"

typedef struct {
    unsigned a, sum, flag, key;
} Data;

typedef struct {
    const char *ensures[2];
    // What they say that the data becomes, before it is cut to the registers' sizes.
    Data (*apply)(Data data);
} Claim;

typedef struct {
    Circuit circuit;
    const Claim *claim;     // or NULL
    const Circuit *against; // or NULL; it is correct and has the same data
    bool any_phase;
} Question;

typedef enum {
    NOT_RESTORED,
    DEPENDS_ON_BORROWED,
    WRONG_PHASE,
    CLAIM_FAILED,
    DIFFERS_FROM_PLAIN,
    SUPERPOSED, // no reason, but the promise cannot be said to hold
    FLAW_COUNT
} Flaw;
extern const char *const flaw_names[FLAW_COUNT];

typedef struct {
    unsigned state, key, outcomes;
} Start;

typedef struct {
    const Question *question;
    unsigned state_count, key_count, outcome_count; // of starts
    End *ends;                                      // [key][outcomes][state]
    End plain_ends[2][MAX_STATES];                  // [key][data]
} Runs;

Runs *simulate_every_start(const Question *question);

// Sets of flaws. One that takes a comparison is blamed on the run that differs from the one whose
// dirty qubits and outcomes are 0.
unsigned flaws_at(const Runs *runs, Start start);
unsigned all_flaws(const Runs *runs);

#endif
