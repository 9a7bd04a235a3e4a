#include "tools/dev/bench/peers/peer.h"

enum { ROUNDS = 12, LEAST_STEPS = 3 + 8 * ROUNDS, STEPS_OF_A_SWAP = 3 };

static Findings plain(void) {
    Findings findings = {.steps = (uint64_t)LEAST_STEPS << TAPE_BITS};
    uint64_t swaps = 0;
    for (uint32_t tape = 0; tape >> TAPE_BITS == 0; tape++) {
        uint32_t x = tape & MASK, y = tape >> W;
        bool swapped[ROUNDS];
#pragma GCC unroll 12
        for (int i = 0; i < ROUNDS; i++) {
            swapped[i] = x < y;
            swaps += swapped[i];
            uint32_t greater = swapped[i] ? y : x;
            y = swapped[i] ? x : y;
            x = (greater - y) >> 1;
        }
#pragma GCC unroll 12
        for (int i = ROUNDS - 1; i >= 0; i--) {
            uint32_t greater = (2 * x + y) & MASK;
            x = swapped[i] ? y : greater;
            y = swapped[i] ? greater : y;
        }
        findings.tapes[__builtin_popcount((x | y << W) ^ tape)]++;
    }
    findings.steps += STEPS_OF_A_SWAP * swaps;
    return findings;
}

static uint64_t sum_of(const Words *words) {
    uint64_t sum = 0;
    for (int lane = 0; lane < WORDS; lane++)
        sum += (*words)[lane];
    return sum;
}

// Leaves in each byte the number of its bits that were 1.
static void count_bits(Words *words) {
    Words pairs = *words - (*words >> 1 & 0x5555);
    Words fours = (pairs & 0x3333) + (pairs >> 2 & 0x3333);
    *words = (fours + (fours >> 4)) & 0x0F0F;
}

static void swap_where(const Words *where, Words *x, Words *y) {
    Words change = (*x ^ *y) & *where;
    *x ^= change;
    *y ^= change;
}

static Findings vectors(void) {
    Findings findings = {.steps = (uint64_t)LEAST_STEPS << TAPE_BITS};
    for (unsigned high = 0; high <= MASK; high++) {
        Words swaps = {0}, tapes[TAPE_BITS + 1] = {0}, first_y = (Words){0} + (uint16_t)high;
        for (unsigned low = 0; low <= MASK; low += WORDS) {
            Words first_x = FIRST_WORDS + (uint16_t)low, x = first_x, y = first_y, swapped[ROUNDS];
#pragma GCC unroll 12
            for (int i = 0; i < ROUNDS; i++) {
                swapped[i] = (Words)(x < y);
                swaps -= swapped[i];
                swap_where(&swapped[i], &x, &y);
                x = (x - y) >> 1;
            }
#pragma GCC unroll 12
            for (int i = ROUNDS - 1; i >= 0; i--) {
                x = (x + x + y) & MASK;
                swap_where(&swapped[i], &x, &y);
            }
            x ^= first_x;
            y ^= first_y;
            count_bits(&x);
            count_bits(&y);
            Words errors = (x + y) * 0x0101 >> 8;
#pragma GCC unroll 27
            for (int count = 0; count <= TAPE_BITS; count++)
                tapes[count] -= (Words)(errors == (uint16_t)count);
        }
        findings.steps += STEPS_OF_A_SWAP * sum_of(&swaps);
        for (int count = 0; count <= TAPE_BITS; count++)
            findings.tapes[count] += sum_of(&tapes[count]);
    }
    return findings;
}

int main(int argc, char **argv) {
    return run_peer(argc, argv, plain, vectors);
}
