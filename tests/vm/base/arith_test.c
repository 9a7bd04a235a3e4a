#include <criterion/criterion.h>

#include "vm/base/bits.h"
#include "vm/base/gf2.h"

TestSuite(arith, .timeout = 60);

static uint64_t schoolbook_gfmul(uint64_t a, uint64_t b, uint64_t p) {
    CvUWide product = 0;
    for (int i = 0; i < 64; i++)
        if (b >> i & 1)
            product ^= (CvUWide)a << i;
    int degree = 63 - __builtin_clzll(p);
    for (int i = 127; i >= degree; i--)
        if (product >> i & 1)
            product ^= (CvUWide)p << (i - degree);
    return (uint64_t)product;
}

static uint64_t of_any_length(uint64_t seed, uint64_t which) {
    return cv_splitmix(seed, which) >> cv_splitmix(~seed, which) % 64;
}

Test(arith, gfmul_is_long_multiplication_and_division) {
    for (uint64_t seed = 0; seed < 20000; seed++) {
        uint64_t a = of_any_length(seed, 0), b = of_any_length(seed, 1);
        uint64_t p = cv_max(1, of_any_length(seed, 2)), expected = schoolbook_gfmul(a, b, p);
        cr_assert_eq(cv_gfmul(a, b, p), expected);
        if (cv_has_clmul() && p > 1 && cv_bit_length(a) + cv_bit_length(b) <= 65)
            cr_assert_eq(cv_gfmul_short(a, b, p, cv_gf_reciprocal(p)), expected);
    }
}

Test(arith, modmac_follows_its_definition_and_modmsub_undoes_it) {
    for (uint64_t seed = 0; seed < 20000; seed++) {
        uint64_t mask = cv_mask(seed % 65), d = cv_splitmix(seed, 9) & mask;
        uint64_t a = of_any_length(seed, 0), b = of_any_length(seed, 1);
        uint64_t p = cv_max(1, of_any_length(seed, 2));
        CvUWide base = d - d % p;
        CvUWide expected = base + p > (CvUWide)mask + 1 ? d : base + (d + (CvUWide)a * b) % p;
        cr_assert(cv_modmac(d, a, b, p, mask) == expected);
        cr_assert_eq(cv_modmsub((uint64_t)expected, a, b, p, mask), d);
    }
}

static uint64_t order_of_x(uint64_t p) {
    uint64_t order = 1;
    for (uint64_t power = schoolbook_gfmul(2, 1, p); power != 1; order++)
        power = schoolbook_gfmul(power, 2, p);
    return order;
}

Test(arith, gfpoly_is_the_first_polynomial_that_x_generates) {
    for (unsigned degree = 1; degree <= 14; degree++) {
        uint64_t p = (1U << degree) + 1;
        while (order_of_x(p) != cv_mask(degree))
            p += 2;
        cr_assert_eq(cv_gfpoly(degree), p, "degree %u", degree);
    }
}

Test(arith, a_field_is_written_without_touching_its_neighbours) {
    for (unsigned first = 0; first < 128; first++) {
        for (unsigned width = 0; width <= 64; width++) {
            uint64_t words[4] = {0};
            cv_field_set(words, first, width, UINT64_MAX);
            for (unsigned i = 0; i < 256; i++)
                cr_assert_eq(words[i / 64] >> i % 64 & 1, i >= first && i < first + width);
            cr_assert_eq(cv_field_get(words, first, width), cv_mask(width));
        }
    }
}
