#include "vm/base/binomial.h"

#include "tests/support/machine.h"

TestSuite(binomial, .timeout = 120);

// Pascal's triangle, in whole numbers of `size` words. It takes nothing but addition.
static void add_into(uint64_t *sum, const uint64_t *other, size_t size) {
    CvUWide carry = 0;
    for (size_t i = 0; i < size; i++, carry >>= 64)
        sum[i] = (uint64_t)(carry += (CvUWide)sum[i] + other[i]);
}

static void expect_row(const uint64_t *row, uint64_t length, size_t size) {
    uint64_t *others = CV_NEW(ctx, uint64_t, size); // all the patterns but that of no errors
    for (uint64_t errors = 0; errors <= length; errors++) {
        if (errors)
            add_into(others, row + errors * size, size);
        size_t top = size - 1;
        while (top && !others[top])
            top--;
        if (cv_error_pattern_bits(ctx, length, errors) != top * 64 + cv_bit_length(others[top]))
            cr_assert_fail("%lu errors in %lu bits", errors, length);
    }
}

Test(binomial, agrees_with_pascals_triangle) {
    enum { LONGEST = 700, SIZE = LONGEST / 64 + 1 };
    static uint64_t row[(LONGEST + 1) * SIZE] = {1};
    for (uint64_t length = 0; length <= LONGEST; length++) {
        for (uint64_t k = length; k > 0; k--)
            add_into(row + k * SIZE, row + (k - 1) * SIZE, SIZE);
        if (length < 130 || length % 19 == 0)
            expect_row(row, length, SIZE);
    }
}

// Each figure is (sum(math.comb(c, i) for i in range(e + 1)) - 1).bit_length(), in Python.
Test(binomial, agrees_with_whole_numbers_on_long_tapes) {
    static const uint64_t rows[][3] = {
        {10001, 5000, 10000},        {10001, 4999, 10000}, {10001, 5001, 10001},
        {10000, 4999, 9999},         {10000, 5000, 10000}, {10001, 4966, 9999},
        {10001, 4967, 10000},        {10001, 4900, 9996},  {10001, 4095, 9758},
        {10001, 4096, 9759},         {20000, 9900, 19997}, {20000, 6000, 17620},
        {30011, 14000, 29909},       {65536, 4097, 22102}, {1000000, 5000, 45408},
        {17179869184, 1, 35},        {17179869183, 1, 34}, {17179869184, 4095, 95992},
        {17179869184, 4500, 104875}, {23, 3, 11},          {90, 2, 12}};
    for (size_t i = 0; i < CV_COUNT(rows); i++)
        cr_expect_eq(cv_error_pattern_bits(ctx, rows[i][0], rows[i][1]), rows[i][2],
                     "%lu errors in %lu bits", rows[i][1], rows[i][0]);
}

Test(binomial, the_longest_tape_is_counted_by_its_halves) {
    const uint64_t length = (uint64_t)1 << 34;
    cr_expect_eq(cv_error_pattern_bits(ctx, length, UINT64_MAX), length);
    cr_expect_eq(cv_error_pattern_bits(ctx, length, length / 2), length);
    cr_expect_eq(cv_error_pattern_bits(ctx, length, length / 2 - 1), length - 1);
    cr_expect_eq(cv_error_pattern_bits(ctx, length - 1, length / 2 - 1), length - 2);
}
