// Runs a catalytic program on three random tapes, through the C interface.
//     cc audit.c $(pkg-config --cflags --libs catvm) -o audit
//     ./audit reach.cas
#include <catvm.h>
#include <inttypes.h>
#include <stdio.h>

int main(int argc, char **argv) {
    if (argc != 2) {
        fputs("usage: audit PROGRAM\n", stderr);
        return CATVM_ERROR;
    }
    Catvm *vm = catvm_new();
    bool ready = catvm_open(vm, argv[1]) && catvm_set(vm, CATVM_SET_CLEAN, 64) &&
                 catvm_set(vm, CATVM_SET_CAT, 4096);
    CatvmStatus status = ready ? CATVM_OK : CATVM_ERROR;
    for (uint64_t seed = 0; seed < 3 && status == CATVM_OK; seed++) {
        status = catvm_set(vm, CATVM_SET_SEED, seed) ? catvm_run(vm) : CATVM_ERROR;
        if (status != CATVM_ERROR)
            printf("result %" PRIu64 ", clean bits %" PRIu64 ", control bits %" PRIu64
                   ", wrong tape bits %" PRIu64 "\n",
                   catvm_figure(vm, CATVM_RESULT), catvm_figure(vm, CATVM_PEAK_CLEAN),
                   catvm_figure(vm, CATVM_CONTROL_BITS), catvm_figure(vm, CATVM_TAPE_ERRORS));
    }
    fputs(catvm_message(vm), stderr);
    catvm_free(vm);
    return (int)status;
}
