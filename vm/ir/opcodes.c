#include "vm/ir/opcodes.h"

const CvOpcodeInfo cv_opcodes[CV_OPCODE_COUNT] = {
#define X(id, mnemonic, roles, form, kind, inverse, divisor, meaning) \
    {mnemonic, roles, CV_FORM_##form, CV_CLASS_##kind, CV_##inverse, divisor, meaning},
    CV_OPCODES(X)
#undef X
};

const CvAlias cv_aliases[CV_ALIAS_COUNT] = {
    {"jz", CV_JEQ, 0},
    {"jnz", CV_JNE, 0},
    {"accept", CV_HALT, 1},
    {"reject", CV_HALT, 0},
};
