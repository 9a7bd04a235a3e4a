// Random programs with wide integers and registers mod P, and what the manual says that they do.
// The evaluator works on one bit at a time, as at school, and shares no code with the compiler.
#ifndef TESTS_LANG_NUMBERS_H
#define TESTS_LANG_NUMBERS_H

#include "tests/support/machine.h"

enum { NUMBER_BITS = 448, NUMBER_ELEMENTS = 3, NUMBER_VARIABLES = 20 };

typedef struct {
    bool bits[NUMBER_BITS];
} Number;

typedef struct {
    const char *name;
    enum { KEPT_ON_TAPE, KEPT_IN_INPUT, KEPT_IN_GLOBAL, KEPT_IN_LOCAL } home;
    // A stretch adds to the first two kinds of width, and must leave a program's length alone.
    enum { WIDTH_LITERAL, WIDTH_PARAMETER, WIDTH_NARROW, WIDTH_MODULAR } kind;
    const char *parameter;
    unsigned width;
    bool is_array; // of NUMBER_ELEMENTS
} NumberVariable;

// What has a value. A `name` is a variable or an element, and a `bit` is one bit of that.
typedef struct NumberTerm {
    enum { TERM_LITERAL, TERM_NAME, TERM_BIT, TERM_COUNTER, TERM_OPERATOR } kind;
    const char *text, *op;
    Number literal;
    unsigned variable;
    const struct NumberTerm *index, *bit, *left, *right; // `right` is NULL for ~ and a unary -
} NumberTerm;

typedef struct NumberStep {
    enum { STEP_ASSIGN, STEP_SWAP, STEP_OUT, STEP_IF, STEP_FOR, STEP_WITHIN, STEP_UNDO } kind;
    const char *op;
    const NumberTerm *target, *value; // a condition is a `value`
    const struct NumberStep *first, *second, *next;
} NumberStep;

// The registers mod P come last on the tape, and the program starts by giving each to `out`.
typedef struct {
    NumberVariable variables[NUMBER_VARIABLES];
    unsigned variable_count;
    uint64_t modulus;
    bool modulus_is_parameter;
    bool reads_its_target; // some assignment reads the variable or array that it changes
    const NumberStep *steps;
    const char *body;
} NumberProgram;

// With `only_undoing`, its steps are `A; undo A`.
NumberProgram random_number_program(uint64_t seed, bool only_undoing);

NumberProgram stretched(NumberProgram program, bool literal_widths, unsigned bits);
const char *number_program_text(const NumberProgram *program);
const char *number_program_sizes(const NumberProgram *program); // like "L=65 K=128"

// How many bits its views take there, without the registers mod P.
uint64_t number_view_bits(const NumberProgram *program, bool on_tape);

// Changes the tape, but for the registers mod P. Those start as `residues`. Gives the output.
const char *evaluate_number_program(const NumberProgram *program, CvBits tape, CvBits input,
                                    const uint64_t residues[NUMBER_ELEMENTS]);

#endif
