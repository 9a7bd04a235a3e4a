#include "compiler/circuit/qasm/number.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "vm/base/text.h"

enum {
    MOST_EXACT_DIGITS = 18,
    LARGEST_EXACT_POWER = 62,
    LARGEST_EXPONENT = 1 << 30,
    // 0.125 is meant as a fraction. 0.2499999999 is not, and must be left to rounding.
    LARGEST_LITERAL_DENOMINATOR = 1 << 24,
};

static CvWide magnitude(CvWide number) {
    return number < 0 ? -number : number;
}

static CvWide gcd(CvWide a, CvWide b) {
    while (b) {
        CvWide rest = a % b;
        a = b;
        b = rest;
    }
    return magnitude(a);
}

static CvQasmNumber exact(CvWide numerator, CvWide denominator, bool times_pi) {
    CvWide common = gcd(numerator, denominator) * (denominator < 0 ? -1 : 1);
    numerator /= common;
    denominator /= common;
    double value = (double)numerator / (double)denominator * (times_pi ? M_PI : 1);
    if (magnitude(numerator) > INT64_MAX || denominator > INT64_MAX)
        return (CvQasmNumber){.precision = CV_QASM_TOO_LONG, .value = value};
    return (CvQasmNumber){CV_QASM_EXACT, value, (int64_t)numerator, (int64_t)denominator,
                          times_pi && numerator};
}

CvQasmNumber cv_qasm_fraction(int64_t numerator, int64_t denominator) {
    return exact(numerator, denominator, false);
}

CvQasmNumber cv_qasm_pi_times(int64_t numerator, int64_t denominator) {
    return exact(numerator, denominator, true);
}

CvQasmNumber cv_qasm_decimal(double value) {
    return (CvQasmNumber){.precision = CV_QASM_DECIMAL, .value = value};
}

static CvQasmNumber integer_literal(CvContext *ctx, const char *text) {
    uint64_t whole;
    if (cv_parse_number(text, strlen(text), &whole) == CV_NUMBER_OK && whole <= INT64_MAX)
        return (CvQasmNumber){CV_QASM_INTEGER, (double)whole, (int64_t)whole, 1, false};
    CvText digits = {.ctx = ctx};
    for (; *text; text++)
        cv_append(&digits, text, *text != '_');
    return (CvQasmNumber){.precision = CV_QASM_TOO_LONG, .value = strtod(cv_string(&digits), NULL)};
}

CvQasmNumber cv_qasm_literal(CvContext *ctx, const char *text) {
    if (!strpbrk(text, ".eE"))
        return integer_literal(ctx, text);

    // It becomes digits and a power of ten, since what strtod takes as a point depends on the
    // locale.
    CvText digits = {.ctx = ctx};
    long long exponent = 0;
    for (bool after_point = false; *text && tolower(*text) != 'e'; text++) {
        after_point |= *text == '.';
        if (isdigit(*text)) {
            cv_append(&digits, text, 1);
            exponent -= after_point;
        }
    }
    size_t digit_count = digits.length;
    if (*text)
        exponent +=
            (long long)fmax(fmin(strtod(text + 1, NULL), LARGEST_EXPONENT), -LARGEST_EXPONENT);
    cv_printf(&digits, "e%lld", exponent);
    CvQasmNumber decimal = cv_qasm_decimal(strtod(cv_string(&digits), NULL));
    if (digit_count > MOST_EXACT_DIGITS || llabs(exponent) > MOST_EXACT_DIGITS)
        return decimal;

    CvWide whole = strtoll(cv_string(&digits), NULL, 10), scale = 1;
    for (long long i = 0; i < llabs(exponent); i++)
        scale *= 10;
    CvQasmNumber number =
        exponent < 0 ? exact(whole, scale, false) : exact(whole * scale, 1, false);
    bool is_short = cv_qasm_is_exact(number) && number.denominator <= LARGEST_LITERAL_DENOMINATOR;
    return is_short ? number : decimal;
}

bool cv_qasm_is_whole(CvQasmNumber number) {
    return cv_qasm_is_exact(number) && !number.times_pi && number.denominator == 1;
}

static bool both_exact(CvQasmNumber a, CvQasmNumber b) {
    return cv_qasm_is_exact(a) && cv_qasm_is_exact(b);
}

// `result` came from `a` and `b`.
static CvQasmNumber derived(CvQasmNumber result, CvQasmNumber a, CvQasmNumber b) {
    if (a.precision == CV_QASM_INTEGER && b.precision == CV_QASM_INTEGER &&
        cv_qasm_is_whole(result))
        result.precision = CV_QASM_INTEGER;
    return result;
}

static CvQasmNumber inexact(double value, CvQasmNumber a, CvQasmNumber b) {
    bool is_too_long = cv_max(a.precision, b.precision) == CV_QASM_TOO_LONG;
    return (CvQasmNumber){.precision = is_too_long ? CV_QASM_TOO_LONG : CV_QASM_DECIMAL,
                          .value = value};
}

CvQasmNumber cv_qasm_negate(CvQasmNumber a) {
    a.value = -a.value;
    a.numerator = -a.numerator;
    return a;
}

CvQasmNumber cv_qasm_add(CvQasmNumber a, CvQasmNumber b) {
    if (!both_exact(a, b) || (a.times_pi != b.times_pi && a.numerator && b.numerator))
        return inexact(a.value + b.value, a, b);
    CvWide numerator = (CvWide)a.numerator * b.denominator + (CvWide)b.numerator * a.denominator;
    CvWide denominator = (CvWide)a.denominator * b.denominator;
    return derived(exact(numerator, denominator, a.times_pi || b.times_pi), a, b);
}

CvQasmNumber cv_qasm_subtract(CvQasmNumber a, CvQasmNumber b) {
    return cv_qasm_add(a, cv_qasm_negate(b));
}

CvQasmNumber cv_qasm_multiply(CvQasmNumber a, CvQasmNumber b) {
    if (!both_exact(a, b) || (a.times_pi && b.times_pi))
        return inexact(a.value * b.value, a, b);
    CvWide numerator = (CvWide)a.numerator * b.numerator;
    CvWide denominator = (CvWide)a.denominator * b.denominator;
    return derived(exact(numerator, denominator, a.times_pi || b.times_pi), a, b);
}

CvQasmNumber cv_qasm_divide(CvQasmNumber a, CvQasmNumber b) {
    if (!both_exact(a, b) || !b.numerator || (b.times_pi && !a.times_pi))
        return inexact(b.value != 0 ? a.value / b.value : NAN, a, b);
    CvWide numerator = (CvWide)a.numerator * b.denominator;
    CvWide denominator = (CvWide)a.denominator * b.numerator;
    return derived(exact(numerator, denominator, a.times_pi && !b.times_pi), a, b);
}

CvQasmNumber cv_qasm_power(CvQasmNumber base, CvQasmNumber exponent) {
    if (!cv_qasm_is_whole(exponent))
        return inexact(pow(base.value, exponent.value), base, exponent);
    if (llabs(exponent.numerator) > LARGEST_EXACT_POWER) {
        exponent.precision = CV_QASM_TOO_LONG;
        return inexact(pow(base.value, exponent.value), base, exponent);
    }
    CvQasmNumber one = cv_qasm_fraction(1, 1), result = one, square = base;
    for (int64_t left = llabs(exponent.numerator); left; left /= 2) {
        if (left % 2)
            result = cv_qasm_multiply(result, square);
        square = cv_qasm_multiply(square, square);
    }
    return derived(exponent.numerator < 0 ? cv_qasm_divide(one, result) : result, base, exponent);
}
