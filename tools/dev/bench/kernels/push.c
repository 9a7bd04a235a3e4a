// Each field is a word, and the edges are two arrays of indices.
#include "tools/dev/bench/kernels/twin.h"

enum { VERTEX_BITS = 10, V = 1 << VERTEX_BITS, MOST_EDGES = DATA_BITS / VERTEX_BITS / 2, W = 46 };

int main(int argc, char **argv) {
    static Twin twin;
    static uint64_t fields[V];
    static uint16_t from[MOST_EDGES], to[MOST_EDGES];
    const uint64_t mask = ((uint64_t)1 << W) - 1;
    twin_open(&twin, argc, argv);
    for (uint64_t v = 0; v < V; v++)
        fields[v] = twin_field(&twin, v, W);
    for (uint64_t e = 0; e < twin.size; e++) {
        from[e] = (uint16_t)twin_field(&twin, e, VERTEX_BITS);
        to[e] = (uint16_t)twin_field(&twin, twin.size + e, VERTEX_BITS);
    }

    clock_t start = clock();
    uint64_t total = 0;
    for (uint64_t round = 0; round < twin.rounds; round++) {
        for (uint64_t e = 0; e < twin.size; e++)
            fields[to[e]] = (fields[to[e]] + fields[from[e]]) & mask;
        total = (total + fields[round % V]) & mask;
        for (uint64_t e = twin.size; e-- > 0;)
            fields[to[e]] = (fields[to[e]] - fields[from[e]]) & mask;
    }
    return twin_report(total, start);
}
