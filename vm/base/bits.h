// Strings of bits. Bit i is bit i % 8 of byte i / 8, and a field's lowest bit comes first.
#ifndef CV_BASE_BITS_H
#define CV_BASE_BITS_H

#include "vm/base/arith.h"
#include "vm/base/context.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words are read and written as bytes");

// Bits past `length` are 0, and a spare word follows, so that any field is two loads.
typedef struct {
    uint64_t *words;
    uint64_t length;
} CvBits;

static inline size_t cv_words_for(uint64_t bits) {
    return (size_t)(bits / 64 + 2);
}

// The output number `index` of SplitMix64 from the state `seed`.
static inline uint64_t cv_splitmix(uint64_t seed, uint64_t index) {
    uint64_t z = seed + (index + 1) * 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

CvBits cv_bits_new(CvContext *ctx, uint64_t length);
CvBits cv_bits_clone(CvContext *ctx, CvBits bits);
void cv_bits_copy(uint64_t *to, uint64_t to_bit, const uint64_t *from, uint64_t from_bit,
                  uint64_t count);
void cv_bits_clear(uint64_t *words, uint64_t first, uint64_t count);

// The first position from `from` on where they differ, or else `end`.
uint64_t cv_bits_next_difference(const uint64_t *a, const uint64_t *b, uint64_t from, uint64_t end);

// From and to text of 0s and 1s, bit 0 first. Parsing fails on any other character.
bool cv_bits_parse(CvContext *ctx, const char *text, CvBits *bits);
const char *cv_bits_text(CvContext *ctx, CvBits bits);

// Bits that can be read at any position without being stored: an initial tape, or a stream.
typedef struct {
    enum { CV_FILL_GIVEN, CV_FILL_ZEROS, CV_FILL_ONES, CV_FILL_RANDOM } kind;
    uint64_t seed;
    CvBits given;
} CvFill;

uint64_t cv_fill_read(const CvFill *fill, uint64_t first, unsigned width);
void cv_fill_into(const CvFill *fill, CvBits bits);
uint64_t cv_fill_distance(const CvFill *fill, CvBits bits);

#endif
