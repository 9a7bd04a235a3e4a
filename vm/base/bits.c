#include "vm/base/bits.h"

#include <string.h>

static unsigned at_most_a_word(uint64_t bits) {
    return bits < 64 ? (unsigned)bits : 64;
}

CvBits cv_bits_new(CvContext *ctx, uint64_t length) {
    return (CvBits){CV_NEW(ctx, uint64_t, cv_words_for(length)), length};
}

CvBits cv_bits_clone(CvContext *ctx, CvBits bits) {
    CvBits clone = cv_bits_new(ctx, bits.length);
    cv_bits_copy(clone.words, 0, bits.words, 0, bits.length);
    return clone;
}

// Like memmove, it allows the two ranges to overlap.
void cv_bits_copy(uint64_t *to, uint64_t to_bit, const uint64_t *from, uint64_t from_bit,
                  uint64_t count) {
    bool backwards = to == from && to_bit > from_bit;
    for (uint64_t done = 0; done < count; done += 64) {
        unsigned width = at_most_a_word(count - done);
        uint64_t at = backwards ? count - done - width : done;
        cv_field_set(to, to_bit + at, width, cv_field_get(from, from_bit + at, width));
    }
}

void cv_bits_clear(uint64_t *words, uint64_t first, uint64_t count) {
    for (uint64_t done = 0; done < count; done += 64)
        cv_field_set(words, first + done, at_most_a_word(count - done), 0);
}

uint64_t cv_bits_next_difference(const uint64_t *a, const uint64_t *b, uint64_t from,
                                 uint64_t end) {
    for (; from < end; from += 64 - from % 64) {
        uint64_t different = (a[from / 64] ^ b[from / 64]) >> from % 64;
        if (different)
            return cv_min(end, from + (unsigned)__builtin_ctzll(different));
    }
    return end;
}

bool cv_bits_parse(CvContext *ctx, const char *text, CvBits *bits) {
    size_t length = strspn(text, "01");
    if (text[length])
        return false;
    *bits = cv_bits_new(ctx, length);
    for (size_t i = 0; i < length; i++)
        cv_field_set(bits->words, i, 1, text[i] == '1');
    return true;
}

const char *cv_bits_text(CvContext *ctx, CvBits bits) {
    char *text = cv_alloc(ctx, (size_t)cv_min(bits.length + 1, SIZE_MAX), 1);
    for (uint64_t i = 0; i < bits.length; i++)
        text[i] = cv_field_get(bits.words, i, 1) ? '1' : '0';
    return text;
}

static uint64_t fill_word(const CvFill *fill, uint64_t index) {
    switch (fill->kind) {
    case CV_FILL_GIVEN: return index * 64 < fill->given.length ? fill->given.words[index] : 0;
    case CV_FILL_ZEROS: return 0;
    case CV_FILL_ONES: return UINT64_MAX;
    default: return cv_splitmix(fill->seed, index);
    }
}

uint64_t cv_fill_read(const CvFill *fill, uint64_t first, unsigned width) {
    uint64_t pair[] = {fill_word(fill, first / 64), fill_word(fill, first / 64 + 1)};
    return cv_field_get(pair, first % 64, width);
}

static uint64_t word_within(const CvFill *fill, uint64_t index, uint64_t length) {
    return fill_word(fill, index) & cv_mask(at_most_a_word(length - index * 64));
}

void cv_fill_into(const CvFill *fill, CvBits bits) {
    for (uint64_t i = 0; i * 64 < bits.length; i++)
        bits.words[i] = word_within(fill, i, bits.length);
}

uint64_t cv_fill_distance(const CvFill *fill, CvBits bits) {
    uint64_t distance = 0;
    for (uint64_t i = 0; i * 64 < bits.length; i++) {
        uint64_t wrong = bits.words[i] ^ word_within(fill, i, bits.length);
        if (wrong)
            distance += cv_popcount(wrong);
    }
    return distance;
}
