// The values of angle expressions. Pi times a fraction stays exact.
#ifndef CV_QASM_NUMBER_H
#define CV_QASM_NUMBER_H

#include "vm/base/context.h"

// Arithmetic gives the later of its operands' kinds, or one later still.
typedef enum {
    CV_QASM_INTEGER,  // written with no point, so that OpenQASM 3 would divide it with a remainder
    CV_QASM_EXACT,    // a fraction, or pi times one
    CV_QASM_TOO_LONG, // the same, but it outgrew 63 bits. Rounding it would hide a real angle
    CV_QASM_DECIMAL,
} CvQasmPrecision;

typedef struct {
    CvQasmPrecision precision;
    double value;
    // Only if it is exact. In lowest terms, with a positive denominator; 0 is never `times_pi`.
    int64_t numerator, denominator;
    bool times_pi;
} CvQasmNumber;

static inline bool cv_qasm_is_exact(CvQasmNumber number) {
    return number.precision <= CV_QASM_EXACT;
}

CvQasmNumber cv_qasm_fraction(int64_t numerator, int64_t denominator);
CvQasmNumber cv_qasm_pi_times(int64_t numerator, int64_t denominator);
CvQasmNumber cv_qasm_decimal(double value);

// Digits, with any underscores, point and exponent. The lexer has checked their form.
CvQasmNumber cv_qasm_literal(CvContext *ctx, const char *text);

bool cv_qasm_is_whole(CvQasmNumber number); // and then it is its numerator

// Division by zero gives a value that is not finite.
CvQasmNumber cv_qasm_negate(CvQasmNumber a);
CvQasmNumber cv_qasm_add(CvQasmNumber a, CvQasmNumber b);
CvQasmNumber cv_qasm_subtract(CvQasmNumber a, CvQasmNumber b);
CvQasmNumber cv_qasm_multiply(CvQasmNumber a, CvQasmNumber b);
CvQasmNumber cv_qasm_divide(CvQasmNumber a, CvQasmNumber b);
CvQasmNumber cv_qasm_power(CvQasmNumber base, CvQasmNumber exponent);

#endif
