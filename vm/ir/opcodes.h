// The instruction set. This one table drives the parser, the printer, the codec and the verifier.
#ifndef CV_IR_OPCODES_H
#define CV_IR_OPCODES_H

#include <stdbool.h>

// A letter for each operand, which is its CvRole. The order is part of the .cbc format.
// clang-format off
#define CV_OPCODES(X) \
    X(ALLOC,   "alloc",   "r",    PLAIN,    "make a zeroed register") \
    X(FREE,    "free",    "r",    VARIADIC, "end registers") \
    X(MOV,     "mov",     "ds",   PLAIN,    "d = a") \
    X(SWAP,    "swap",    "uu",   PLAIN,    "exchange d and e") \
    X(ADD,     "add",     "dss",  BINARY,   "d = a + b") \
    X(SUB,     "sub",     "dss",  BINARY,   "d = a - b") \
    X(MUL,     "mul",     "dss",  BINARY,   "d = a * b") \
    X(DIV,     "div",     "dss",  BINARY,   "d = a / b") \
    X(MOD,     "mod",     "dss",  BINARY,   "d = a mod b") \
    X(AND,     "and",     "dss",  BINARY,   "d = a and b") \
    X(OR,      "or",      "dss",  BINARY,   "d = a or b") \
    X(XOR,     "xor",     "dss",  BINARY,   "d = a xor b") \
    X(SHL,     "shl",     "dss",  BINARY,   "d = a * 2^b") \
    X(SHR,     "shr",     "dss",  BINARY,   "d = a / 2^b") \
    X(MAC,     "mac",     "uss",  PLAIN,    "d = d + a * b") \
    X(MSUB,    "msub",    "uss",  PLAIN,    "d = d - a * b") \
    X(MODMAC,  "modmac",  "usss", PLAIN,    "add a * b to d, mod p") \
    X(MODMSUB, "modmsub", "usss", PLAIN,    "subtract a * b from d, mod p") \
    X(FLIP,    "flip",    "us",   PLAIN,    "d = d xor 2^a") \
    X(GFMUL,   "gfmul",   "dsss", PLAIN,    "d = a * b mod p, over GF(2)") \
    X(GFMAC,   "gfmac",   "usss", PLAIN,    "d = d xor (a * b mod p), over GF(2)") \
    X(JMP,     "jmp",     "",     JUMP,     "jump") \
    X(JEQ,     "jeq",     "ss",   JUMP,     "jump if a = b") \
    X(JNE,     "jne",     "ss",   JUMP,     "jump if a != b") \
    X(JLT,     "jlt",     "ss",   JUMP,     "jump if a < b") \
    X(JLE,     "jle",     "ss",   JUMP,     "jump if a <= b") \
    X(JGT,     "jgt",     "ss",   JUMP,     "jump if a > b") \
    X(JGE,     "jge",     "ss",   JUMP,     "jump if a >= b") \
    X(JBIT,    "jbit",    "ss",   JUMP,     "jump if bit b of a is 1") \
    X(LOOP,    "loop",    "is",   JUMP,     "count i up to n, jumping each time but the last") \
    X(CALL,    "call",    "s",    VARIADIC, "call a procedure") \
    X(RET,     "ret",     "s",    VARIADIC, "return, with or without a value") \
    X(HALT,    "halt",    "s",    PLAIN,    "stop with the result a") \
    X(OUT,     "out",     "s",    PLAIN,    "append a to the output") \
    X(RAND,    "rand",    "d",    PLAIN,    "d = the next bits of the random stream") \
    X(GUESS,   "guess",   "d",    PLAIN,    "d = the next bits of the witness") \
    X(FAIL,    "fail",    "",     PLAIN,    "stop with a fault")
// clang-format on

typedef enum {
#define X(id, mnemonic, roles, form, meaning) CV_##id,
    CV_OPCODES(X)
#undef X
        CV_OPCODE_COUNT
} CvOpcode;

typedef enum {
    CV_SOURCE = 's',
    CV_DESTINATION = 'd',
    CV_UPDATED = 'u',  // a destination that is read too
    CV_COUNTER = 'i',  // an updated scalar register
    CV_DECLARED = 'r', // a whole register or array
} CvRole;

typedef struct {
    const char *mnemonic, *roles, *meaning;
    enum {
        CV_FORM_PLAIN,
        CV_FORM_BINARY,   // `op d, b` is short for `op d, d, b`
        CV_FORM_JUMP,     // a label follows the operands
        CV_FORM_VARIADIC, // every operand has the one role
    } form;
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
