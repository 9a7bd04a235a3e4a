// Random circuits. Gates that are drawn blindly nearly always end in superposition, so these are
// built to be right, in the ways that real circuits are, and may then be spoiled.
#ifndef TESTS_ORACLE_GENERATE_H
#define TESTS_ORACLE_GENERATE_H

#include "tests/compiler/circuit/oracle/promise.h"

// Gates with H and T on a few qubits, most of which are later undone. Many such circuits are
// classical on some starts and not on others.
Circuit random_tangle(Dice *dice);

typedef enum { ASK_PROMISE, ASK_ENSURE, ASK_AGAINST } Asking;

// An adder, a NOT with many controls or the like, that uses its dirty and zeroed qubits properly.
// It keeps the promise, but for phases on the data that it has now and then.
Question random_question(Dice *dice, Asking asking, bool is_kickmix);

void remove_a_gate(Dice *dice, Circuit *circuit);
void insert_a_gate(Dice *dice, Circuit *circuit);

#endif
