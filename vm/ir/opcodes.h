// The instruction set. This one table drives the parser, the printer, the codec and the verifier.
#ifndef CV_IR_OPCODES_H
#define CV_IR_OPCODES_H

#include <stdbool.h>

// The columns are those of CvOpcodeInfo. The order of the rows is part of the .cbc format.
// clang-format off
#define CV_OPCODES(X) \
    X(ALLOC,   "alloc",   "r",    PLAIN,    ALLOC,   ONE_WAY, 0, "make a zeroed register") \
    X(FREE,    "free",    "r",    VARIADIC, FREE,    ONE_WAY, 0, "end registers") \
    X(MOV,     "mov",     "ds",   PLAIN,    COMPUTE, ONE_WAY, 0, "d = a") \
    X(SWAP,    "swap",    "uu",   PLAIN,    SWAP,    SWAP,    0, "exchange d and e") \
    X(ADD,     "add",     "dss",  BINARY,   COMPUTE, SUB,     0, "d = a + b") \
    X(SUB,     "sub",     "dss",  BINARY,   COMPUTE, ADD,     0, "d = a - b") \
    X(MUL,     "mul",     "dss",  BINARY,   COMPUTE, ONE_WAY, 0, "d = a * b") \
    X(DIV,     "div",     "dss",  BINARY,   COMPUTE, ONE_WAY, 2, "d = a / b") \
    X(MOD,     "mod",     "dss",  BINARY,   COMPUTE, ONE_WAY, 2, "d = a mod b") \
    X(AND,     "and",     "dss",  BINARY,   COMPUTE, ONE_WAY, 0, "d = a and b") \
    X(OR,      "or",      "dss",  BINARY,   COMPUTE, ONE_WAY, 0, "d = a or b") \
    X(XOR,     "xor",     "dss",  BINARY,   COMPUTE, XOR,     0, "d = a xor b") \
    X(SHL,     "shl",     "dss",  BINARY,   COMPUTE, ONE_WAY, 0, "d = a * 2^b") \
    X(SHR,     "shr",     "dss",  BINARY,   COMPUTE, ONE_WAY, 0, "d = a / 2^b") \
    X(MAC,     "mac",     "uss",  PLAIN,    COMPUTE, MSUB,    0, "d = d + a * b") \
    X(MSUB,    "msub",    "uss",  PLAIN,    COMPUTE, MAC,     0, "d = d - a * b") \
    X(MODMAC,  "modmac",  "usss", PLAIN,    COMPUTE, MODMSUB, 3, "add a * b to d, mod p") \
    X(MODMSUB, "modmsub", "usss", PLAIN,    COMPUTE, MODMAC,  3, "subtract a * b from d, mod p") \
    X(FLIP,    "flip",    "us",   PLAIN,    COMPUTE, FLIP,    0, "d = d xor 2^a") \
    X(GFMUL,   "gfmul",   "dsss", PLAIN,    COMPUTE, ONE_WAY, 3, "d = a * b mod p, over GF(2)") \
    X(GFMAC,   "gfmac",   "usss", PLAIN,    COMPUTE, GFMAC,   3, "d = d xor (a * b mod p), over GF(2)") \
    X(JMP,     "jmp",     "",     JUMP,     JUMP,    ONE_WAY, 0, "jump") \
    X(JEQ,     "jeq",     "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if a = b") \
    X(JNE,     "jne",     "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if a != b") \
    X(JLT,     "jlt",     "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if a < b") \
    X(JLE,     "jle",     "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if a <= b") \
    X(JGT,     "jgt",     "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if a > b") \
    X(JGE,     "jge",     "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if a >= b") \
    X(JBIT,    "jbit",    "ss",   JUMP,     BRANCH,  ONE_WAY, 0, "jump if bit b of a is 1") \
    X(LOOP,    "loop",    "is",   JUMP,     LOOP,    ONE_WAY, 0, "count i up to n, jumping each time but the last") \
    X(CALL,    "call",    "s",    VARIADIC, CALL,    ONE_WAY, 0, "call a procedure") \
    X(RET,     "ret",     "s",    VARIADIC, RETURN,  ONE_WAY, 0, "return, with or without a value") \
    X(HALT,    "halt",    "s",    PLAIN,    HALT,    ONE_WAY, 0, "stop with the result a") \
    X(OUT,     "out",     "s",    PLAIN,    OUTPUT,  ONE_WAY, 0, "append a to the output") \
    X(RAND,    "rand",    "d",    PLAIN,    DRAW,    ONE_WAY, 0, "d = the next bits of the random stream") \
    X(GUESS,   "guess",   "d",    PLAIN,    DRAW,    ONE_WAY, 0, "d = the next bits of the witness") \
    X(FAIL,    "fail",    "",     PLAIN,    FAIL,    ONE_WAY, 0, "stop with a fault")

// A switch on opcodes has no `default`, so that the compiler points out each one that lacks a new
// opcode. It passes over those that are not its business with `case CV_ANY_BRANCH:` and the like.
#define CV_ANY_COMPUTATION CV_MOV: case CV_ADD: case CV_SUB: case CV_MUL: case CV_DIV: \
    case CV_MOD: case CV_AND: case CV_OR: case CV_XOR: case CV_SHL: case CV_SHR: case CV_MAC: \
    case CV_MSUB: case CV_MODMAC: case CV_MODMSUB: case CV_FLIP: case CV_GFMUL: case CV_GFMAC
#define CV_ANY_BRANCH CV_JEQ: case CV_JNE: case CV_JLT: case CV_JLE: case CV_JGT: case CV_JGE: \
    case CV_JBIT
#define CV_ANY_OTHER CV_ALLOC: case CV_FREE: case CV_SWAP: case CV_JMP: case CV_LOOP: \
    case CV_CALL: case CV_RET: case CV_HALT: case CV_OUT: case CV_RAND: case CV_GUESS: \
    case CV_FAIL: case CV_OPCODE_COUNT
// clang-format on

typedef enum {
#define X(id, ...) CV_##id,
    CV_OPCODES(X)
#undef X
        CV_OPCODE_COUNT,
    CV_ONE_WAY = CV_OPCODE_COUNT // in place of an inverse
} CvOpcode;

// Opcodes of one class differ only in the function that they compute or the stream that they read.
typedef enum {
    CV_CLASS_ALLOC,
    CV_CLASS_FREE,
    CV_CLASS_COMPUTE, // writes cv_compute to its first operand
    CV_CLASS_SWAP,
    CV_CLASS_JUMP,
    CV_CLASS_BRANCH, // jumps if cv_is_taken
    CV_CLASS_LOOP,
    CV_CLASS_CALL,
    CV_CLASS_RETURN,
    CV_CLASS_HALT,
    CV_CLASS_OUTPUT,
    CV_CLASS_DRAW,
    CV_CLASS_FAIL,
} CvOpcodeClass;

typedef enum {
    CV_SOURCE = 's',
    CV_DESTINATION = 'd',
    CV_UPDATED = 'u',  // a destination that is read too
    CV_COUNTER = 'i',  // an updated scalar register
    CV_DECLARED = 'r', // a whole register or array
} CvRole;

typedef struct {
    const char *mnemonic;
    const char *roles; // a letter for each operand, which is its CvRole
    enum {
        CV_FORM_PLAIN,
        CV_FORM_BINARY,   // `op d, b` is short for `op d, d, b`
        CV_FORM_JUMP,     // a label follows the operands
        CV_FORM_VARIADIC, // every operand has the one role
    } form;
    CvOpcodeClass kind;
    CvOpcode inverse; // undoes `op d, ...` or `op d, d, b`, if no other operand depends on d
    unsigned divisor; // which operand must not be 0, or 0 if none
    const char *meaning;
} CvOpcodeInfo;

extern const CvOpcodeInfo cv_opcodes[CV_OPCODE_COUNT];

// Spellings of an instruction whose last operand is a fixed number.
typedef struct {
    const char *mnemonic;
    CvOpcode op;
    unsigned last_operand;
} CvAlias;

enum { CV_ALIAS_COUNT = 4 };
extern const CvAlias cv_aliases[CV_ALIAS_COUNT];

static inline CvOpcodeClass cv_class_of(CvOpcode op) {
    return cv_opcodes[op].kind;
}

static inline bool cv_is_jump(CvOpcode op) {
    return cv_opcodes[op].form == CV_FORM_JUMP;
}

static inline bool cv_falls_through(CvOpcode op) {
    return op != CV_JMP && op != CV_RET && op != CV_HALT && op != CV_FAIL;
}

static inline bool cv_is_written(CvRole role) {
    return role != CV_SOURCE && role != CV_DECLARED;
}

#endif
