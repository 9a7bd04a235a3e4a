// Random .cat programs, each as text and as a tree that is evaluated with no code of the
// compiler's.
#ifndef TESTS_LANG_MODEL_H
#define TESTS_LANG_MODEL_H

#include "tests/support/machine.h"

// Memory is one run of bits: the tape, the input, and then the variables.
enum { MODEL_TAPE_BITS = 4096, MODEL_INPUT_BITS = 512, MODEL_NAMES = 64, MODEL_RANK = 4 };

// An array of rank r has the last r of these dimensions, so any row fits any ref of its rank.
static const unsigned model_dimensions[MODEL_RANK] = {2, 2, 3, 4};

// clang-format off
typedef enum {
    M_MUL, M_DIV, M_MOD, M_ADD, M_SUB, M_SHL, M_SHR, M_LT, M_LE, M_GT, M_GE, M_EQ, M_NE,
    M_AND, M_XOR, M_OR, M_BOTH, M_EITHER, M_CHOOSE, M_NEG, M_INVERT, M_NOT,
    M_MIN, M_MAX, M_POW, M_BITS, M_CLOG2, M_ISQRT, M_GFMUL,
    M_NUMBER, M_PLACE, M_CALL,
    M_VAR, M_SET, M_UPDATE, M_MODULAR, M_SWAP, M_OUT, M_BLOCK, M_IF, M_WHILE, M_FOR, M_WITHIN,
    M_THERE_AND_BACK, M_BREAK, M_CONTINUE, M_RETURN, M_HALT,
} ModelKind;
// clang-format on

typedef struct {
    const char *name;
    unsigned slot, width, rank;
    unsigned start; // of a view, in memory
    bool is_view, is_global, is_ref;
    uint64_t group; // one bit, which names that may overlap share
} ModelName;

typedef struct ModelNode {
    ModelKind kind, op;
    const char *text;
    bool is_size, reversed;
    __int128 size;
    const ModelName *name;
    const struct ModelProc *callee;
    CV_VEC(const struct ModelNode *) parts;
} ModelNode;

typedef struct ModelProc {
    const char *name;
    enum { MODEL_WILD, MODEL_PURE, MODEL_UNDOABLE } manner;
    CV_VEC(const ModelName *) params;
    bool recursive, gives_value;
    unsigned width;
    uint64_t uses, writes; // groups of globals, unless it is wild
    const ModelNode *body;
} ModelProc;

typedef struct {
    const char *text;
    const ModelNode *main; // with the globals' declarations at its start
} Model;

// With `only_undoing`, main is `A; undo A` for some random A, and then it prints its variables.
Model random_model(uint64_t seed, bool only_undoing);

typedef struct {
    enum { MODEL_HALTED, MODEL_FAULT, MODEL_TOO_LONG } end;
    uint64_t result;
    const char *output;
    const uint8_t *tape; // a byte for each bit
} ModelOutcome;

ModelOutcome evaluate_model(Model model, CvBits tape, CvBits input);

// The exact value of an operator on sizes. False if it has none, or if that is hard to tell.
bool model_size(ModelKind op, const __int128 parts[3], __int128 *value);

#endif
