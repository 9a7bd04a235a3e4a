// Random .cat programs with claims and ghosts, each as lines of text and as a tree that is
// evaluated with no code of the compiler's. They have fewer operators and shapes than a Model, but
// they draw coins, and their evaluator really runs backwards, since `depth` counts those calls too.
#ifndef TESTS_LANG_CLAIMING_H
#define TESTS_LANG_CLAIMING_H

#include "tests/support/machine.h"

// Every dimension of an array is SIDE long.
enum { SIDE = 2, MOST_NAMES = 64, ROUTINES = 4 };

typedef struct {
    const char *name;
    unsigned slot, width, rank;
    enum { ON_TAPE, IN_INPUT, GLOBAL, LOCAL } home;
    unsigned start; // of a view, in bits
} Variable;

static inline unsigned fields_in(unsigned rank) {
    return rank ? SIDE * fields_in(rank - 1) : 1;
}

// clang-format off
typedef enum {
    T_ADD, T_SUB, T_XOR, T_SET, T_MUL, T_AND, T_LESS, T_EQUAL, T_DIFFERENT, T_BOTH, T_EITHER, T_DIV,
    T_NUMBER, T_PLACE, T_OLD, T_OLD_COPIED, T_RESULT, T_ALL, T_SUM, T_CALL,
    T_VAR, T_UPDATE, T_OUT, T_RAND, T_BLOCK, T_IF, T_FOR, T_UNDO, T_WITHIN,
    T_BREAK, T_CONTINUE, T_RETURN, T_HALT,
    T_ASSERT, T_ENSURE, T_ENSURE_UPDATE, T_RESTORES, T_ASSUME, T_DEPTH, T_GHOST,
    TERM_KINDS,
} TermKind;
// clang-format on

// An expression or a statement.
typedef struct Term {
    TermKind kind, op;
    const char *text; // of an expression
    unsigned line;    // of a claim or a ghost
    uint64_t number;
    const Variable *variable;
    const struct Routine *callee;
    CV_VEC(const struct Term *) parts;
} Term;

typedef struct Routine {
    const char *name;
    unsigned id, width;              // of its value, if it gives one
    const Variable *count, *ref;     // its parameters; `ref` may be NULL
    const Term *body, *inverse_body; // the second only if it is written by hand
    bool is_undoable, is_ghost;
    uint64_t writes; // a bit for the slot of each global and view
} Routine;

typedef struct {
    const char *text;
    bool is_free; // it has only a claim or a ghost
} TextLine;

typedef struct {
    CV_VEC(TextLine) lines;
    CV_VEC(const Variable *) globals; // views too
    unsigned tape_bits, input_bits;
    const Term *main;
} Claiming;

Claiming random_claiming(uint64_t seed);

enum { START_BYTES = 128 };
typedef struct {
    uint8_t tape[START_BYTES], input[START_BYTES], coins[START_BYTES];
} ClaimingStart;

// Where a claim can be judged. A set of them has a bit for each.
typedef enum { IN_RECURSION, IN_WITHIN, UNDER_UNDO, AT_EARLY_EXIT, SETTINGS } Setting;

typedef struct {
    uint64_t by_kind[TERM_KINDS], by_setting[SETTINGS];
} ClaimCounts;

typedef struct {
    bool too_long;
    const Term *broken; // the first claim to fail, or ghost to fault; or NULL
    uint64_t result;    // if there is none
    ClaimCounts held, failed;
    uint64_t left_out; // claims that an inverse passed over
} Judgement;

// The claims and ghost blocks on the lines that are `deleted` are passed over.
Judgement judge_claiming(const Claiming *program, const ClaimingStart *start, const bool *deleted);

#endif
