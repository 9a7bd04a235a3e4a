#include "check/fraction.h"

#include <assert.h>
#include <math.h>
#include <string.h>

#define DECIMAL_DIGITS "0123456789"

enum { MOST_PARSED_WORDS = 52 }; // which hold any number of 1,000 decimal digits

static uint64_t digit(CvNatural x, uint64_t place) {
    return place < x.count ? x.items[place] : 0;
}

static bool is_less(CvNatural a, CvNatural b) {
    for (uint64_t place = cv_max(a.count, b.count); place-- > 0;)
        if (digit(a, place) != digit(b, place))
            return digit(a, place) < digit(b, place);
    return false;
}

static void subtract(CvNatural *x, CvNatural y) {
    bool borrow = false;
    for (uint32_t place = 0; place < x->count; place++) {
        CvUWide taken = (CvUWide)digit(y, place) + borrow;
        borrow = x->items[place] < taken;
        x->items[place] -= (uint64_t)taken;
    }
    assert(!borrow);
    cv_natural_trim(x);
}

static uint64_t factors_of_two(CvNatural x) {
    assert(x.count);
    uint64_t place = 0;
    while (!x.items[place])
        place++;
    return place * 64 + (unsigned)__builtin_ctzll(x.items[place]);
}

static void shift_down(CvNatural *x, uint64_t bits) {
    for (uint32_t place = 0; place < x->count; place++)
        x->items[place] = digit(*x, place + bits / 64) >> bits % 64 |
                          cv_shl(digit(*x, place + bits / 64 + 1), 64 - bits % 64);
    cv_natural_trim(x);
}

// Long division, a bit at a time.
static void divide(CvContext *ctx, CvNatural *x, CvNatural divisor) {
    CvNatural rest = {0};
    for (uint64_t bit = x->count * (uint64_t)64; bit-- > 0;) {
        uint64_t *word = &x->items[bit / 64], mask = (uint64_t)1 << bit % 64;
        cv_multiply_and_add(ctx, &rest, 2, (*word & mask) != 0);
        *word &= ~mask;
        if (!is_less(rest, divisor)) {
            subtract(&rest, divisor);
            *word |= mask;
        }
    }
    cv_natural_trim(x);
}

static bool is_one(CvNatural x) {
    return x.count == 1 && x.items[0] == 1;
}

// The greatest odd one, by Stein's algorithm. It uses up its arguments.
static CvNatural common_divisor(CvNatural a, CvNatural b) {
    shift_down(&b, factors_of_two(b));
    while (a.count && !is_one(b)) {
        shift_down(&a, factors_of_two(a));
        if (is_less(a, b)) {
            CvNatural smaller = a;
            a = b;
            b = smaller;
        }
        subtract(&a, b);
    }
    return b;
}

static CvFraction in_lowest_terms(CvContext *ctx, CvFraction x) {
    if (!cv_is_fraction(x))
        return (CvFraction){0};
    if (!x.numerator.count)
        return cv_whole_fraction(ctx, 0);
    uint64_t twos = cv_min(factors_of_two(x.numerator), factors_of_two(x.denominator));
    shift_down(&x.numerator, twos);
    shift_down(&x.denominator, twos);
    CvNatural divisor =
        common_divisor(cv_natural_copy(ctx, x.numerator), cv_natural_copy(ctx, x.denominator));
    divide(ctx, &x.numerator, divisor);
    divide(ctx, &x.denominator, divisor);
    return x;
}

// x * 2^(64 (places - 1)), which is whole.
static CvNatural scaled_up(CvContext *ctx, CvDyadic x, uint64_t places) {
    CvNatural scaled = {0};
    for (uint64_t place = places; place-- > 0;)
        CV_PUSH(ctx, scaled, place < x.count ? x.items[place] : 0);
    cv_natural_trim(&scaled);
    return scaled;
}

CvFraction cv_fraction(CvContext *ctx, CvDyadic numerator, CvDyadic denominator) {
    uint64_t places = cv_max(numerator.count, denominator.count);
    return in_lowest_terms(
        ctx, (CvFraction){scaled_up(ctx, numerator, places), scaled_up(ctx, denominator, places)});
}

CvFraction cv_dyadic_fraction(CvContext *ctx, CvDyadic x) {
    uint64_t one = 1;
    return cv_fraction(ctx, x, (CvDyadic){.items = &one, .count = 1});
}

CvFraction cv_whole_fraction(CvContext *ctx, uint64_t x) {
    CvFraction whole = {0};
    cv_multiply_and_add(ctx, &whole.numerator, 1, x);
    cv_multiply_and_add(ctx, &whole.denominator, 1, 1);
    return whole;
}

// False if the number grows too long.
static bool append_digit(CvContext *ctx, CvNatural *x, char character) {
    cv_multiply_and_add(ctx, x, 10, (uint64_t)(character - '0'));
    return x->count <= MOST_PARSED_WORDS;
}

CvFraction cv_parse_fraction(CvContext *ctx, const char *text) {
    size_t before = strspn(text, DECIMAL_DIGITS);
    char mark = text[before];
    const char *rest = text + before + (mark != 0);
    size_t after = strspn(rest, DECIMAL_DIGITS);
    bool fine = !rest[after] && (mark == '.' ? before || after : before && (!mark || mark == '/'));
    CvFraction x = mark == '/' ? (CvFraction){0} : cv_whole_fraction(ctx, 0);
    for (size_t i = 0; fine && i < before; i++)
        fine = append_digit(ctx, &x.numerator, text[i]);
    for (size_t i = 0; fine && i < after; i++)
        fine = mark == '/' ? append_digit(ctx, &x.denominator, rest[i])
                           : append_digit(ctx, &x.numerator, rest[i]) &&
                                 append_digit(ctx, &x.denominator, '0');
    return fine ? in_lowest_terms(ctx, x) : (CvFraction){0};
}

bool cv_dyadic_exceeds(CvDyadic x, CvFraction bound) {
    // x * denominator is found a digit at a time, from the lowest. The last to differ decides.
    CvNatural denominator = bound.denominator;
    uint64_t below_point = x.count ? x.count - 1 : 0;
    uint64_t places = x.count + cv_max(denominator.count, bound.numerator.count);
    CvUWide carry = 0;
    bool exceeds = false;
    for (uint64_t place = 0; place < places; place++) {
        CvUWide low = (uint64_t)carry;
        carry >>= 64;
        for (uint64_t i = 0; i < denominator.count && i <= place; i++) {
            uint64_t of_x = place - i < x.count ? x.items[below_point - (place - i)] : 0;
            CvUWide product = (CvUWide)of_x * denominator.items[i];
            low += (uint64_t)product;
            carry += product >> 64;
        }
        carry += low >> 64;
        uint64_t allowed = place < below_point ? 0 : digit(bound.numerator, place - below_point);
        if ((uint64_t)low != allowed)
            exceeds = (uint64_t)low > allowed;
    }
    return exceeds;
}

static CvNatural product_of(CvContext *ctx, CvNatural a, CvNatural b) {
    uint32_t count = a.count + b.count;
    CvNatural product = {.items = CV_NEW(ctx, uint64_t, count), .count = count};
    for (uint32_t i = 0; i < a.count; i++) {
        CvUWide sum = 0;
        for (uint32_t j = 0; j <= b.count; j++, sum >>= 64) {
            sum += (CvUWide)a.items[i] * digit(b, j) + product.items[i + j];
            product.items[i + j] = (uint64_t)sum;
        }
    }
    cv_natural_trim(&product);
    return product;
}

bool cv_fraction_exceeds(CvContext *ctx, CvFraction x, CvFraction bound) {
    return is_less(product_of(ctx, bound.numerator, x.denominator),
                   product_of(ctx, x.numerator, bound.denominator));
}

// x / 2^(64 count), from its two leading digits.
static long double leading(CvNatural x) {
    return x.count ? ldexpl(CV_LAST(x) + ldexpl(digit(x, x.count - 2), -64), -64) : 0;
}

double cv_fraction_value(CvFraction x) {
    return (double)ldexpl(leading(x.numerator) / leading(x.denominator),
                          64 * ((int)x.numerator.count - (int)x.denominator.count));
}

const char *cv_fraction_text(CvContext *ctx, CvFraction x) {
    CvText text = {.ctx = ctx};
    cv_print_decimal(&text, x.numerator);
    if (!is_one(x.denominator)) {
        cv_puts(&text, "/");
        cv_print_decimal(&text, x.denominator);
    }
    return text.data;
}

const char *cv_fraction_phrase(CvContext *ctx, CvFraction x) {
    enum { LONGEST_SPELLED = 24 };
    const char *exact = cv_fraction_text(ctx, x);
    if (strlen(exact) <= LONGEST_SPELLED)
        return exact;
    double value = cv_fraction_value(x);
    return value > 0 ? cv_format(ctx, "about %.6g", value) : "just over 0";
}
