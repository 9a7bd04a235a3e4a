#include "compiler/circuit/angle.h"

#include <assert.h>
#include <complex.h>
#include <math.h>

typedef unsigned __int128 Wide;

#define ROUNDING_RADIANS 1e-9
// Above this, a double's own error is no longer small beside ROUNDING_RADIANS.
#define MAX_ROUNDED_RADIANS 1e5

static CvAngle reduced(Wide numerator, uint64_t denominator) {
    assert(denominator);
    uint64_t rest = (uint64_t)(numerator % denominator), common = cv_gcd(denominator, rest);
    return (CvAngle){(double)rest / (double)denominator, rest / common, denominator / common};
}

static uint64_t magnitude(int64_t number) {
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

CvAngle cv_exact_angle(int64_t numerator, uint64_t denominator) {
    CvAngle angle = reduced(magnitude(numerator), denominator);
    return numerator < 0 ? cv_negate_angle(angle) : angle;
}

CvAngle cv_inexact_angle(double turns) {
    return (CvAngle){.turns = turns - floor(turns)};
}

bool cv_round_radians(double radians, int64_t *steps) {
    if (!(fabs(radians) <= MAX_ROUNDED_RADIANS))
        return false;
    double step = ldexp(CV_RADIANS_PER_TURN, -CV_ANGLE_BITS), nearest = round(radians / step);
    *steps = (int64_t)nearest;
    return fabs(radians - nearest * step) <= ROUNDING_RADIANS;
}

CvAngle cv_decimal_angle(double radians, bool *rounded) {
    int64_t steps;
    if (!cv_round_radians(radians, &steps))
        return cv_inexact_angle(radians / CV_RADIANS_PER_TURN);
    *rounded |= radians != 0;
    return cv_exact_angle(steps, UINT64_C(1) << CV_ANGLE_BITS);
}

static bool find_common_denominator(CvAngle a, CvAngle b, uint64_t *denominator) {
    return a.denominator && b.denominator &&
           !__builtin_mul_overflow(a.denominator / cv_gcd(a.denominator, b.denominator),
                                   b.denominator, denominator);
}

CvAngle cv_add_angles(CvAngle a, CvAngle b) {
    uint64_t denominator;
    if (!find_common_denominator(a, b, &denominator))
        return cv_inexact_angle(a.turns + b.turns);
    return reduced((Wide)a.numerator * (denominator / a.denominator) +
                       (Wide)b.numerator * (denominator / b.denominator),
                   denominator);
}

CvAngle cv_negate_angle(CvAngle angle) {
    if (!angle.denominator)
        return cv_inexact_angle(-angle.turns);
    return reduced(angle.denominator - angle.numerator, angle.denominator);
}

CvAngle cv_scale_angle(CvAngle angle, int64_t factor) {
    if (!angle.denominator)
        return cv_inexact_angle(angle.turns * (double)factor);
    CvAngle scaled = reduced((Wide)angle.numerator * magnitude(factor), angle.denominator);
    return factor < 0 ? cv_negate_angle(scaled) : scaled;
}

bool cv_angle_is_zero(CvAngle angle) {
    return angle.denominator == 1;
}

CvAngle cv_common_step(CvAngle a, CvAngle b) {
    uint64_t denominator;
    return find_common_denominator(a, b, &denominator) ? reduced(1, denominator)
                                                       : cv_inexact_angle(0);
}

double _Complex cv_phase_factor(CvAngle angle) {
    static const double _Complex quarter_turns[] = {1, I, -1, -I};
    if (angle.denominator && 4 % angle.denominator == 0)
        return quarter_turns[angle.numerator * (4 / angle.denominator)];
    // An angle and its negation then have opposite errors, which cancel as the gates do.
    double turns = angle.turns > 0.5 ? angle.turns - 1 : angle.turns;
    return cexp(I * (turns * CV_RADIANS_PER_TURN));
}
