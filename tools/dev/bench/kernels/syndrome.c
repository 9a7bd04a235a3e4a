// The tape is a byte for each bit, and a product is two look-ups in tables of logarithms and
// powers.
#include "tools/dev/bench/kernels/twin.h"

enum { ORDER = 0xffff, P = 0x1002d };

int main(int argc, char **argv) {
    static Twin twin;
    static uint8_t tape[DATA_BITS];
    static uint16_t powers[2 * ORDER], logs[ORDER + 1];
    twin_open(&twin, argc, argv);
    for (uint64_t i = 0; i < twin.size; i++)
        tape[i] = (uint8_t)twin_field(&twin, i, 1);
    for (unsigned k = 0, element = 1; k < ORDER; k++) {
        powers[k] = powers[k + ORDER] = (uint16_t)element;
        logs[element] = (uint16_t)k;
        element = element << 1 ^ (element >> 15) * P;
    }

    clock_t start = clock();
    uint64_t total = 0, root = 1;
    for (uint64_t round = 0; round < twin.rounds; round++) {
        root = powers[logs[root] + logs[2]];
        uint64_t power = 1, sum = 0;
        for (uint64_t i = 0; i < twin.size; i++) {
            sum ^= power * tape[i];
            power = powers[logs[power] + logs[root]];
        }
        total += sum;
    }
    return twin_report(total, start);
}
