#include "tools/dev/bench/kernels/twin.h"

static uint64_t fib(uint64_t n) {
    return n < 2 ? n : fib(n - 1) + fib(n - 2);
}

int main(int argc, char **argv) {
    static Twin twin;
    twin_open(&twin, argc, argv);
    volatile uint64_t size = twin.size; // or the compiler does one round and multiplies

    clock_t start = clock();
    uint64_t total = 0;
    for (uint64_t round = 0; round < twin.rounds; round++)
        total += fib(size);
    return twin_report(total, start);
}
