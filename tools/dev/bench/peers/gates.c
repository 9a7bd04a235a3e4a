#include "tools/dev/bench/peers/peer.h"

enum { STEPS = 2 + 2 * (4 + 8 * (W - 1) + 2 * W), LANE_ORDER = 8 };

typedef uint64_t Slice __attribute__((vector_size(VECTOR_BYTES)));

#define EACH(i, count) _Pragma("GCC unroll 26") for (int i = 0; i < (count); i++)

// Each wire is a variable of its own, which is faster than shifting it out of a word.
#define ADD_AND_COMPLEMENT(a, b, one)                      \
    EACH(i, W - 1) {                                       \
        (b)[i + 1] ^= (a)[i + 1];                          \
        (a)[i] ^= (a)[i + 1];                              \
        (a)[i + 1] ^= (a)[i] & (b)[i + 1];                 \
    }                                                      \
    (b)[0] ^= (a)[W - 1];                                  \
    EACH(i, W - 1) {                                       \
        (a)[W - 1 - i] ^= (a)[W - 2 - i] & (b)[W - 1 - i]; \
        (a)[W - 2 - i] ^= (a)[W - 1 - i];                  \
        (b)[W - 1 - i] ^= (a)[W - 2 - i];                  \
    }                                                      \
    EACH(i, W)                                             \
    (b)[i] ^= (one);

static Findings plain(void) {
    uint32_t differ = 0;
    for (uint32_t tape = 0; tape >> TAPE_BITS == 0; tape++) {
        uint32_t wires[TAPE_BITS]; // only the lowest bit of each counts
        EACH(i, TAPE_BITS)
        wires[i] = tape >> i;
        ADD_AND_COMPLEMENT(wires, wires + W, 1)
        ADD_AND_COMPLEMENT(wires, wires + W, 1)
        EACH(i, TAPE_BITS)
        differ |= wires[i] ^ tape >> i;
    }
    return lossless(differ & 1, STEPS);
}

static Findings vectors(void) {
    Slice differ = {0}, first[TAPE_BITS] = {0}, wires[TAPE_BITS];
    for (unsigned lane = 0; lane >> LANE_ORDER == 0; lane++)
        for (unsigned i = 0; i < LANE_ORDER; i++)
            first[i][lane / 64] |= (uint64_t)(lane >> i & 1) << lane % 64;
    for (uint64_t tape = 0; tape >> TAPE_BITS == 0; tape += 1 << LANE_ORDER) {
        EACH(i, TAPE_BITS)
        wires[i] = first[i] = i < LANE_ORDER ? first[i] : (Slice){0} - (tape >> i & 1);
        ADD_AND_COMPLEMENT(wires, wires + W, UINT64_MAX)
        ADD_AND_COMPLEMENT(wires, wires + W, UINT64_MAX)
        EACH(i, TAPE_BITS)
        differ |= wires[i] ^ first[i];
    }
    return lossless(differ[0] | differ[1] | differ[2] | differ[3], STEPS);
}

int main(int argc, char **argv) {
    return run_peer(argc, argv, plain, vectors);
}
