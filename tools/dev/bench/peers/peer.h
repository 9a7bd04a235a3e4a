// What the peers of catcheck share. Each runs its program on every tape, compares the tape with its
// start, and prints the steps and how many tapes had each number of wrong bits. `plain` takes one
// tape at a time, and `vectors` is the same by hand, one vector of 32 bytes at a time.
#ifndef BENCH_PEER_H
#define BENCH_PEER_H

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

enum { W = 13, MASK = (1 << W) - 1, TAPE_BITS = 2 * W, VECTOR_BYTES = 32 };

typedef uint16_t Words __attribute__((vector_size(VECTOR_BYTES)));
enum { WORDS = sizeof(Words) / sizeof(uint16_t) };
#define FIRST_WORDS ((Words){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15})

typedef struct {
    uint64_t steps, tapes[TAPE_BITS + 1]; // by wrong bits
} Findings;

static inline int run_peer(int argc, char **argv, Findings (*plain)(void),
                           Findings (*vectors)(void)) {
    Findings findings = argc > 1 && strcmp(argv[1], "vectors") == 0 ? vectors() : plain();
    printf("%" PRIu64, findings.steps);
    for (int errors = 0; errors <= TAPE_BITS; errors++)
        printf(" %" PRIu64, findings.tapes[errors]);
    return puts("") < 0;
}

// For a program that may lose no bit, and whose steps do not depend on the tape.
static inline Findings lossless(bool some_differ, uint64_t steps) {
    Findings findings = {.steps = steps << TAPE_BITS};
    findings.tapes[some_differ] = 1 << TAPE_BITS;
    return findings;
}

#endif
