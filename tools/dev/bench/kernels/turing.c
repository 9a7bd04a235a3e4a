// A byte for each cell. A state is the index of its first rule.
#include "tools/dev/bench/kernels/twin.h"

int main(int argc, char **argv) {
    static const uint8_t writes[] = {1, 1, 1, 1, 1, 0, 1, 1, 1, 0};
    static const int moves[] = {1, -1, 1, 1, 1, -1, -1, -1, 1, -1};
    static const uint8_t nexts[] = {2, 4, 4, 2, 6, 8, 0, 6, 0, 0};
    static Twin twin;
    static uint8_t cells[DATA_BITS];
    twin_open(&twin, argc, argv);

    clock_t start = clock();
    uint64_t head = twin.size / 2, state = 0, total = 0;
    for (uint64_t step = 0; step < twin.rounds; step++) {
        uint64_t rule = state + cells[head];
        cells[head] = writes[rule];
        head += (uint64_t)moves[rule];
        state = nexts[rule];
    }
    for (uint64_t i = 0; i < twin.size; i++)
        total += i * cells[i];
    return twin_report(total, start);
}
