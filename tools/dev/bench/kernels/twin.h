// What the C twins share. Each is run as `twin DATA SIZE ROUNDS`, and prints its result and the
// CPU seconds of its kernel alone.
#ifndef CV_BENCH_TWIN_H
#define CV_BENCH_TWIN_H

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { DATA_BYTES = 1 << 15, DATA_BITS = DATA_BYTES * 8 };

typedef struct {
    uint8_t data[DATA_BYTES];
    uint64_t size, rounds;
} Twin;

static inline void twin_open(Twin *twin, int argc, char **argv) {
    FILE *file = argc == 4 ? fopen(argv[1], "rb") : NULL;
    if (!file || fread(twin->data, 1, DATA_BYTES, file) != DATA_BYTES) {
        fprintf(stderr, "usage: %s DATA SIZE ROUNDS, with %d bytes in DATA\n", argv[0], DATA_BYTES);
        exit(2);
    }
    fclose(file);
    twin->size = strtoull(argv[2], NULL, 10);
    twin->rounds = strtoull(argv[3], NULL, 10);
}

static inline uint64_t twin_field(const Twin *twin, uint64_t index, unsigned width) {
    uint64_t value = 0;
    for (uint64_t i = 0, bit = index * width; i < width; i++, bit++)
        value |= (uint64_t)(twin->data[bit / 8] >> bit % 8 & 1) << i;
    return value;
}

static inline int twin_report(uint64_t result, clock_t start) {
    printf("%" PRIu64 " %f\n", result, (double)(clock() - start) / CLOCKS_PER_SEC);
    return 0;
}

#endif
