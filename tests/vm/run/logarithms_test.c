#include "vm/run/logarithms.h"

#include "tests/support/machine.h"

Test(logarithms, only_primitive_moduli_have_them_and_all_their_products_are_right) {
    // The numbers of primitive polynomials over GF(2), by degree.
    static const unsigned primitive[] = {0, 1, 1, 2, 2, 6, 6, 18, 16};
    CvContext own = {0};
    for (unsigned degree = 1; degree < CV_COUNT(primitive); degree++) {
        unsigned size = 1U << degree, found = 0, wrong = 0;
        for (unsigned modulus = size; modulus < 2 * size; modulus++) {
            const CvLogarithms *logarithms = cv_logarithms(&own, modulus);
            found += logarithms != NULL;
            for (unsigned pair = 0; logarithms && pair < size * size; pair++)
                wrong += cv_tabled_product(logarithms, pair / size, pair % size) !=
                         cv_gfmul(pair / size, pair % size, modulus);
        }
        cr_assert_eq(found, primitive[degree]);
        cr_assert_eq(wrong, 0);
    }
    cv_context_free(&own);
}
