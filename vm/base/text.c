#include "vm/base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

static char *reserve(CvText *text, size_t count) {
    if (text->length + count >= text->capacity) {
        size_t capacity = (size_t)cv_max(text->length + count + 1, text->capacity * 2);
        text->data = cv_resize(text->ctx, text->data, text->capacity, capacity);
        text->capacity = capacity;
    }
    text->length += count;
    text->data[text->length] = '\0';
    return text->data + text->length - count;
}

void cv_append(CvText *text, const void *bytes, size_t count) {
    if (count)
        memcpy(reserve(text, count), bytes, count);
}

void cv_puts(CvText *text, const char *string) {
    cv_append(text, string, strlen(string));
}

void cv_vprintf(CvText *text, const char *format, va_list arguments) {
    va_list again;
    va_copy(again, arguments);
    int length = vsnprintf(NULL, 0, format, again);
    va_end(again);
    if (length > 0)
        vsnprintf(reserve(text, (size_t)length), (size_t)length + 1, format, arguments);
}

void cv_printf(CvText *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    cv_vprintf(text, format, arguments);
    va_end(arguments);
}

const char *cv_string(const CvText *text) {
    return text->length ? text->data : "";
}

const char *cv_format(CvContext *ctx, const char *format, ...) {
    CvText text = {.ctx = ctx};
    va_list arguments;
    va_start(arguments, format);
    cv_vprintf(&text, format, arguments);
    va_end(arguments);
    return cv_string(&text);
}

const char *cv_decimal(CvContext *ctx, CvWide value) {
    enum { ROOM = 41 };
    char *digit = CV_NEW(ctx, char, ROOM) + ROOM - 1;
    CvUWide rest = value < 0 ? -(CvUWide)value : (CvUWide)value;
    do
        *--digit = (char)('0' + rest % 10);
    while (rest /= 10);
    if (value < 0)
        *--digit = '-';
    return digit;
}

const char *cv_excerpt(CvContext *ctx, const char *text, size_t length) {
    enum { LONGEST = 40 };
    return cv_format(ctx, "%.*s%s", (int)cv_min(length, LONGEST), text,
                     length > LONGEST ? "..." : "");
}

const char *cv_plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

bool cv_ends_with(const char *text, const char *ending) {
    size_t length = strlen(text), tail = strlen(ending);
    return length >= tail && strcmp(text + length - tail, ending) == 0;
}

bool cv_is_name(const char *text) {
    static const char allowed[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    return *text && !isdigit((uint8_t)*text) && !text[strspn(text, allowed)];
}

size_t cv_utf8_length(const char *text, size_t available) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = (uint8_t)text[0];
    if (lead < 0x80)
        return 1;
    size_t length = 8 - cv_bit_length((uint8_t)~lead);
    if (length < 2 || length > 4 || length > available)
        return 0;
    uint32_t code = lead & 0x7FU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((text[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (text[i] & 0x3F);
    }
    bool surrogate = code >= 0xD800 && code < 0xE000;
    return code >= least[length] && code <= 0x10FFFF && !surrogate ? length : 0;
}

size_t cv_utf8_prefix(const char *text, size_t length) {
    size_t at = 0;
    for (size_t size = 1; at < length && size; at += size)
        size = (uint8_t)text[at] < 0x80 ? 1 : cv_utf8_length(text + at, length - at);
    return at;
}

const char *cv_printable(CvContext *ctx, const char *text, size_t length) {
    char *copy = cv_alloc(ctx, length + 1, 1), *next = copy;
    for (size_t at = 0; at < length;) {
        size_t size = cv_utf8_length(text + at, length - at);
        uint8_t lead = (uint8_t)text[at];
        bool control = (lead < ' ' && lead != '\t') || lead == 0x7F ||
                       (size == 2 && lead == 0xC2 && (uint8_t)text[at + 1] < 0xA0);
        if (size && !control)
            next = (char *)memcpy(next, text + at, size) + size;
        else
            *next++ = '?';
        at += size ? size : 1;
    }
    return copy;
}

CvNumberStatus cv_parse_number(const char *text, size_t length, uint64_t *value) {
    int prefix = length > 2 && text[0] == '0' ? tolower((uint8_t)text[1]) : 0;
    unsigned base = prefix == 'x' ? 16 : prefix == 'b' ? 2 : 10;
    bool any_digit = false, too_large = false;
    *value = 0;
    for (size_t i = base == 10 ? 0 : 2; i < length; i++) {
        int letter = tolower((uint8_t)text[i]);
        if (letter == '_' && i > 0)
            continue;
        unsigned digit = (unsigned)(isdigit(letter) ? letter - '0' : letter - 'a' + 10);
        if (!isxdigit(letter) || digit >= base)
            return CV_NUMBER_MALFORMED;
        too_large |= *value > (UINT64_MAX - digit) / base;
        *value = *value * base + digit;
        any_digit = true;
    }
    return !any_digit ? CV_NUMBER_MALFORMED : too_large ? CV_NUMBER_TOO_LARGE : CV_NUMBER_OK;
}

enum { LONGEST_SUGGESTION = 40 };

// Edits that turn a into b, ignoring case. Exchanging two neighbours is one edit.
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length) {
    uint64_t cost[LONGEST_SUGGESTION + 1][LONGEST_SUGGESTION + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            bool differ = tolower((uint8_t)a[i - 1]) != tolower((uint8_t)b[j - 1]);
            cost[i][j] =
                cv_min(cost[i - 1][j - 1] + differ, cv_min(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = cv_min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return (size_t)cost[a_length][b_length];
}

void cv_suggest(CvSuggestion *suggestion, const char *candidate) {
    size_t typed = strlen(suggestion->typed), length = strlen(candidate);
    if (typed > LONGEST_SUGGESTION || length > LONGEST_SUGGESTION ||
        !strcmp(suggestion->typed, candidate))
        return;
    size_t distance = edit_distance(suggestion->typed, typed, candidate, length);
    size_t tolerated = (size_t)(cv_max(typed, length) + 1) / 3;
    if (distance <= tolerated && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}

const char *cv_did_you_mean(CvContext *ctx, const CvSuggestion *suggestion) {
    return suggestion->best ? cv_format(ctx, "; did you mean '%s'?", suggestion->best) : "";
}
