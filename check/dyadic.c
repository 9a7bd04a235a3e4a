#include "check/dyadic.h"

#include <inttypes.h>
#include <math.h>

static uint64_t digit(CvDyadic x, uint64_t place) {
    return place < x.count ? x.items[place] : 0;
}

static void add_at(CvContext *ctx, CvDyadic *sum, uint64_t place, uint64_t amount) {
    while (amount && sum->count <= place)
        CV_PUSH(ctx, *sum, 0);
    for (place++; amount && place > 0; place--)
        amount = __builtin_add_overflow(sum->items[place - 1], amount, &sum->items[place - 1]);
}

void cv_dyadic_add(CvContext *ctx, CvDyadic *sum, uint64_t amount, uint64_t shift) {
    add_at(ctx, sum, shift / 64, amount >> shift % 64);
    add_at(ctx, sum, shift / 64 + 1, cv_shl(amount, 64 - shift % 64));
    while (sum->count && CV_LAST(*sum) == 0)
        sum->count--;
}

void cv_dyadic_add_scaled(CvContext *ctx, CvDyadic *sum, CvDyadic x, uint64_t factor,
                          uint64_t shift) {
    for (uint64_t place = 0; place < x.count; place++) {
        CvUWide product = (CvUWide)x.items[place] * factor;
        if ((uint64_t)product)
            cv_dyadic_add(ctx, sum, (uint64_t)product, place * 64 + shift);
        if (product >> 64)
            cv_dyadic_add(ctx, sum, (uint64_t)(product >> 64), place * 64 + shift - 64);
    }
}

void cv_dyadic_set(CvContext *ctx, CvDyadic *to, CvDyadic from) {
    to->count = 0;
    CV_EACH (next, from)
        CV_PUSH(ctx, *to, *next);
}

int cv_dyadic_compare(CvDyadic a, CvDyadic b) {
    for (uint64_t place = 0; place < cv_max(a.count, b.count); place++)
        if (digit(a, place) != digit(b, place))
            return digit(a, place) < digit(b, place) ? -1 : 1;
    return 0;
}

bool cv_dyadic_reaches_two_thirds(CvDyadic x) {
    const uint64_t repeating = 0xAAAAAAAAAAAAAAAAU; // 2/3 is 0.101010... in binary
    uint64_t place = 1;
    while (digit(x, place) == repeating)
        place++;
    return digit(x, 0) > 0 || digit(x, place) > repeating;
}

static long double approximation(CvDyadic x) {
    long double value = 0;
    for (uint64_t place = x.count; place > 0; place--)
        value = ldexpl(value, -64) + x.items[place - 1];
    return value;
}

double cv_dyadic_ratio(CvDyadic a, CvDyadic b) {
    return approximation(b) > 0 ? (double)(approximation(a) / approximation(b)) : 0;
}

double cv_dyadic_value(CvDyadic x) {
    return (double)approximation(x);
}

const char *cv_dyadic_text(CvContext *ctx, CvDyadic x) {
    if (x.count <= 1)
        return cv_decimal(ctx, digit(x, 0));
    unsigned spare = (unsigned)__builtin_ctzll(CV_LAST(x));
    uint64_t exponent = (x.count - 1) * (uint64_t)64 - spare;
    if (x.count == 2 && x.items[0] <= INT64_MAX) {
        CvWide numerator = ((CvWide)x.items[0] << 64 | x.items[1]) >> spare;
        return cv_format(ctx, "%s/%s", cv_decimal(ctx, numerator),
                         cv_decimal(ctx, (CvWide)1 << exponent));
    }
    CvText text = {.ctx = ctx};
    for (uint32_t place = 0; place < x.count; place++) {
        uint64_t shifted =
            x.items[place] >> spare | (place ? cv_shl(x.items[place - 1], 64 - spare) : 0);
        if (text.length || shifted)
            cv_printf(&text, text.length ? "%016" PRIX64 : "0x%" PRIX64, shifted);
    }
    cv_printf(&text, "/2^%" PRIu64, exponent);
    return text.data;
}
