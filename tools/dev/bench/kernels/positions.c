// The tape is a byte for each bit.
#include "tools/dev/bench/kernels/twin.h"

int main(int argc, char **argv) {
    static Twin twin;
    static uint8_t tape[DATA_BITS];
    twin_open(&twin, argc, argv);
    for (uint64_t i = 0; i < twin.size; i++)
        tape[i] = (uint8_t)twin_field(&twin, i, 1);

    clock_t start = clock();
    uint64_t total = 0;
    for (uint64_t round = 0; round < twin.rounds; round++) {
        uint64_t sum = round;
        for (uint64_t i = 1; i <= twin.size; i++)
            sum ^= i * tape[i - 1];
        total += sum;
    }
    return twin_report(total, start);
}
