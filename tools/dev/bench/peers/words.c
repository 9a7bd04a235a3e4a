#include "tools/dev/bench/peers/peer.h"

enum { ROUNDS = 8, STEPS = 3 + 10 * ROUNDS };

// A compiler can see that the second loop undoes the first, and would then run no tape at all.
static volatile uint16_t hidden_zero;

// Only the shift needs its operand cut to W bits.
#define MIX_AND_UNMIX(x, y)                                    \
    _Pragma("GCC unroll 8") for (int i = 0; i < ROUNDS; i++) { \
        (x) += (y) * (y);                                      \
        (y) = ((y) ^ ((x)&MASK) >> 3) + (x);                   \
    }                                                          \
    (x) ^= zero;                                               \
    (y) ^= zero;                                               \
    _Pragma("GCC unroll 8") for (int i = 0; i < ROUNDS; i++) { \
        (y) = ((y) - (x)) ^ ((x)&MASK) >> 3;                   \
        (x) -= (y) * (y);                                      \
    }

static Findings plain(void) {
    uint32_t differ = 0, zero = hidden_zero;
    for (uint32_t tape = 0; tape >> TAPE_BITS == 0; tape++) {
        uint32_t x = tape & MASK, y = tape >> W;
        MIX_AND_UNMIX(x, y)
        differ |= (x ^ tape) | (y ^ tape >> W);
    }
    return lossless(differ & MASK, STEPS);
}

static Findings vectors(void) {
    Words differ = {0}, zero = differ + hidden_zero;
    for (uint32_t tape = 0; tape >> TAPE_BITS == 0; tape += WORDS) {
        Words first_x = FIRST_WORDS + (uint16_t)(tape & MASK);
        Words first_y = (Words){0} + (uint16_t)(tape >> W), x = first_x, y = first_y;
        MIX_AND_UNMIX(x, y)
        differ |= (x ^ first_x) | (y ^ first_y);
    }
    unsigned any = 0;
    for (int lane = 0; lane < WORDS; lane++)
        any |= differ[lane];
    return lossless(any & MASK, STEPS);
}

int main(int argc, char **argv) {
    return run_peer(argc, argv, plain, vectors);
}
