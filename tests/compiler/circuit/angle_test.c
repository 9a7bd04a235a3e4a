#include "compiler/circuit/angle.h"

#include <complex.h>
#include <math.h>

#include "tests/support/machine.h"

static void expect_angle(CvAngle angle, uint64_t numerator, uint64_t denominator) {
    cr_assert(angle.numerator == numerator && angle.denominator == denominator,
              "expected %llu/%llu, not %llu/%llu", (unsigned long long)numerator,
              (unsigned long long)denominator, (unsigned long long)angle.numerator,
              (unsigned long long)angle.denominator);
    cr_assert_float_eq(angle.turns, (double)numerator / denominator, 1e-15);
}

Test(angle, is_in_lowest_terms_and_below_a_turn) {
    expect_angle(cv_exact_angle(-2, 16), 7, 8);
    expect_angle(cv_exact_angle(6, 3), 0, 1);
    expect_angle(cv_exact_angle(INT64_MIN, 3), 1, 3);
    expect_angle(cv_add_angles(cv_exact_angle(5, 6), cv_exact_angle(1, 2)), 1, 3);
    expect_angle(cv_scale_angle(cv_exact_angle(3, 8), -2), 1, 4);
    expect_angle(cv_negate_angle(cv_exact_angle(0, 5)), 0, 1);
    expect_angle(cv_common_step(cv_exact_angle(5, 6), cv_exact_angle(3, 4)), 1, 12);
    cr_assert(cv_angle_is_zero(cv_exact_angle(4, 4)) && !cv_angle_is_zero(cv_inexact_angle(0)));
}

Test(angle, does_not_overflow) {
    CvAngle nearly_a_turn = cv_exact_angle(-1, UINT64_MAX);
    expect_angle(cv_add_angles(nearly_a_turn, nearly_a_turn), UINT64_MAX - 2, UINT64_MAX);
    expect_angle(cv_scale_angle(nearly_a_turn, INT64_MIN), 1ull << 63, UINT64_MAX);
    CvAngle too_fine = cv_add_angles(cv_exact_angle(1, 1ull << 63), cv_exact_angle(1, 3));
    cr_assert_eq(too_fine.denominator, 0);
    cr_assert_float_eq(too_fine.turns, 1.0 / 3, 1e-15);
}

Test(angle, a_decimal_is_rounded_only_within_a_billionth) {
    bool rounded = false;
    expect_angle(cv_decimal_angle(0, &rounded), 0, 1);
    const double far[] = {M_PI / 4 + 1.1e-9, M_PI / 4 - 1.1e-9, M_PI / (1 << 20), 1e18, NAN};
    for (size_t i = 0; i < CV_COUNT(far); i++)
        cr_assert_eq(cv_decimal_angle(far[i], &rounded).denominator, 0, "%g", far[i]);
    cr_assert(!rounded);
    expect_angle(cv_decimal_angle(-M_PI / 4 + 0.9e-9, &rounded), 7, 8);
    expect_angle(cv_decimal_angle(M_PI / (1 << 19), &rounded), 1, 1 << 20);
    cr_assert(rounded);
}

Test(angle, a_quarter_turn_has_no_rounding) {
    cr_assert(cv_phase_factor(cv_exact_angle(1, 2)) == -1);
    cr_assert(cv_phase_factor(cv_exact_angle(3, 4)) == -I);
    cr_assert_lt(cabs(cv_phase_factor(cv_exact_angle(1, 8)) - (1 + I) * M_SQRT1_2), 1e-15);
}
