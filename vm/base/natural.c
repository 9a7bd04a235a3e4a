#include "vm/base/natural.h"

#include <assert.h>
#include <ctype.h>
#include <inttypes.h>

#define DECIMAL_GROUP UINT64_C(1000000000000000000) // 18 digits are handled at a time

void cv_natural_trim(CvNatural *x) {
    while (x->count && CV_LAST(*x) == 0)
        x->count--;
}

CvNatural cv_natural_copy(CvContext *ctx, CvNatural x) {
    CvNatural copy = {0};
    CV_EACH (next, x)
        CV_PUSH(ctx, copy, *next);
    return copy;
}

uint64_t cv_natural_bits(CvNatural x) {
    return x.count ? (x.count - 1) * (uint64_t)64 + cv_bit_length(CV_LAST(x)) : 0;
}

void cv_multiply_and_add(CvContext *ctx, CvNatural *x, uint64_t factor, uint64_t addend) {
    uint64_t carry = addend;
    CV_EACH (next, *x) {
        CvUWide sum = (CvUWide)*next * factor + carry;
        *next = (uint64_t)sum;
        carry = (uint64_t)(sum >> 64);
    }
    if (carry)
        CV_PUSH(ctx, *x, carry);
}

CvNatural cv_natural_at(CvContext *ctx, const uint64_t *words, uint64_t first, uint64_t width) {
    CvNatural x = {0};
    for (uint64_t done = 0; done < width; done += 64)
        CV_PUSH(ctx, x, cv_field_get(words, first + done, (unsigned)cv_min(64, width - done)));
    cv_natural_trim(&x);
    return x;
}

static bool is_hexadecimal(const char *text, size_t length) {
    return length > 2 && text[0] == '0' && (text[1] == 'x' || text[1] == 'X');
}

CvNumberStatus cv_check_digits(const char *text, size_t length) {
    bool hexadecimal = is_hexadecimal(text, length);
    for (size_t i = hexadecimal ? 2 : 0; i < length; i++)
        if (!(hexadecimal ? isxdigit((unsigned char)text[i]) : isdigit((unsigned char)text[i])))
            return CV_NUMBER_MALFORMED;
    if (!length)
        return CV_NUMBER_MALFORMED;
    return hexadecimal || length <= CV_MAX_DECIMAL_DIGITS ? CV_NUMBER_OK : CV_NUMBER_TOO_LARGE;
}

static CvNatural parse_hexadecimal(CvContext *ctx, const char *digits, size_t count) {
    CvNatural x = {0};
    for (size_t place = 0; place < count; place++) {
        int digit = tolower((unsigned char)digits[count - 1 - place]);
        if (place % 16 == 0)
            CV_PUSH(ctx, x, 0);
        CV_LAST(x) |= (uint64_t)(isdigit(digit) ? digit - '0' : digit - 'a' + 10) << place % 16 * 4;
    }
    cv_natural_trim(&x);
    return x;
}

CvNatural cv_parse_digits(CvContext *ctx, const char *text, size_t length) {
    assert(cv_check_digits(text, length) == CV_NUMBER_OK);
    if (is_hexadecimal(text, length))
        return parse_hexadecimal(ctx, text + 2, length - 2);
    CvNatural x = {0};
    for (size_t i = 0; i < length;) {
        uint64_t group = 0, scale = 1;
        for (; i < length && scale < DECIMAL_GROUP; i++, scale *= 10)
            group = group * 10 + (uint64_t)(text[i] - '0');
        cv_multiply_and_add(ctx, &x, scale, group);
    }
    return x;
}

// Gives the remainder.
static uint64_t divide_by_word(CvNatural *x, uint64_t divisor) {
    CvUWide rest = 0;
    for (uint32_t place = x->count; place-- > 0; rest %= divisor) {
        rest = rest << 64 | x->items[place];
        x->items[place] = (uint64_t)(rest / divisor);
    }
    cv_natural_trim(x);
    return (uint64_t)rest;
}

void cv_print_decimal(CvText *text, CvNatural x) {
    CV_VEC(uint64_t) groups = {0};
    CvNatural rest = cv_natural_copy(text->ctx, x);
    do {
        uint64_t group = divide_by_word(&rest, DECIMAL_GROUP);
        CV_PUSH(text->ctx, groups, group);
    } while (rest.count);
    for (uint32_t i = groups.count; i-- > 0;)
        cv_printf(text, "%0*" PRIu64, i + 1 == groups.count ? 1 : 18, groups.items[i]);
}

const char *cv_natural_text(CvContext *ctx, CvNatural x, uint64_t width) {
    CvText text = {.ctx = ctx};
    if (width <= CV_WIDEST_DECIMAL) {
        cv_print_decimal(&text, x);
        return cv_string(&text);
    }
    cv_puts(&text, x.count ? "0x" : "0x0");
    for (uint32_t i = x.count; i-- > 0;)
        cv_printf(&text, "%0*" PRIx64, i + 1 == x.count ? 1 : 16, x.items[i]);
    return cv_string(&text);
}
