// Arithmetic on angles, modulo one turn. A result is exact if its operands are and its denominator
// fits in 64 bits.
//
// Whole turns are dropped, so there is no halving: rz(2 pi) is not rz(0). Halve before making the
// angle.
#ifndef CV_CIRCUIT_ANGLE_H
#define CV_CIRCUIT_ANGLE_H

#include "compiler/circuit/circuit.h"

// Decimal angles are rounded to multiples of 2^-20 turns, and an open wire takes none finer.
enum { CV_ANGLE_BITS = 20 };

#define CV_RADIANS_PER_TURN 6.283185307179586476925

CvAngle cv_exact_angle(int64_t numerator, uint64_t denominator); // in turns
CvAngle cv_inexact_angle(double turns);

// If `radians` is within 10^-9 of a multiple of 2^-20 turns, gives that multiple in `steps`, with
// its sign and its whole turns.
bool cv_round_radians(double radians, int64_t *steps);

// Exact if it can be rounded, and then sets `*rounded`, unless `radians` is 0.
CvAngle cv_decimal_angle(double radians, bool *rounded);

CvAngle cv_add_angles(CvAngle a, CvAngle b);
CvAngle cv_negate_angle(CvAngle angle);
CvAngle cv_scale_angle(CvAngle angle, int64_t factor);

bool cv_angle_is_zero(CvAngle angle); // exactly

// The largest angle of which both, and a whole turn, are multiples. Inexact if there is none.
CvAngle cv_common_step(CvAngle a, CvAngle b);

// e^(2 pi i turns), with no rounding at multiples of a quarter turn.
double _Complex cv_phase_factor(CvAngle angle);

#endif
