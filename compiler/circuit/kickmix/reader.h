// What the parts of the kickmix reader share. The parser hands over one line at a time.
#ifndef CV_CIRCUIT_KICKMIX_READER_H
#define CV_CIRCUIT_KICKMIX_READER_H

#include "asm/scan.h"
#include "compiler/circuit/circuit.h"

enum { CV_KMX_MOST_TARGETS = 3, CV_KMX_MOST_IDS = 1 << 20 };

typedef enum {
    CV_KMX_ABSENT,
    CV_KMX_QUBIT = 'q',
    CV_KMX_BIT = 'b',
    CV_KMX_REGISTER = 'r',
    CV_KMX_EXPONENT = 'e',
    CV_KMX_TEXT = 't',
} CvKmxKind;

typedef struct {
    CvKmxKind kind;
    CvSpan span;
    uint32_t id; // of a qubit, a bit or a register
} CvKmxOperand;

typedef struct {
    CvKmxOperand items[CV_KMX_MOST_TARGETS];
    uint32_t count; // which may be more than are kept
} CvKmxTargets;

typedef struct {
    CvSpan whole, name;
    CvKmxTargets targets;
    CvKmxOperand condition, text;
} CvKmxLine;

typedef struct {
    CvWireRegister declared; // with no origin if no line mentions it
    CvOrigin given_name;     // within its quotes
} CvKmxRegister;

typedef struct {
    CvContext *ctx;
    CvScan scan;
    CvCircuit *circuit;
    CvWireRegister qubits, bits;
    CV_VEC(CvKmxRegister) registers; // by id
    CvMap holders;                   // by wire: the id of its register

    // The wire for each depth of the condition stack. It is 1 if all the values up to there are.
    CV_VEC(uint32_t) conditions;
    uint32_t depth;
} CvKmxReader;

static inline CvOrigin cv_kmx_origin(const CvKmxReader *reader, CvSpan span) {
    return cv_span_origin(reader->scan.source, span);
}

// lexer.l
void cv_kmx_parse(CvKmxReader *reader);

// instruction.c
void cv_kmx_instruction(CvKmxReader *reader, const CvKmxLine *line);

// exponent.c. The angle of Z to that power. False once it has reported an error.
bool cv_kmx_angle(CvContext *ctx, CvOrigin exponent, CvAngle *angle);

// read.c. Each makes what it is asked for, if that is new.
uint32_t cv_kmx_wire(CvKmxReader *reader, CvKmxOperand qubit_or_bit);
CvKmxRegister *cv_kmx_register(CvKmxReader *reader, CvKmxOperand operand);

#endif
