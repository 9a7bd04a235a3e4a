// usage: fuzzer --target=NAME [libFuzzer's options] [FOLDER... | FILE...]
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "api/system/system.h"
#include "tools/dev/fuzz/targets.h"
#include "vm/base/bits.h"

int LLVMFuzzerInitialize(const int *count, char **const *arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count);
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t count, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *bytes, size_t count, size_t room);

static FuzzTarget *target;

// libFuzzer leaves alone any option with two dashes.
int LLVMFuzzerInitialize(const int *count, char **const *arguments) {
    const char *option = "--target=";
    for (int i = 1; i < *count; i++)
        if (strncmp((*arguments)[i], option, strlen(option)) == 0)
            target = fuzz_target_named((*arguments)[i] + strlen(option));
    if (!target) {
        fputs("fuzzer: give --target= one of cas, cat, cbc, graph, json, qasm and kmx\n", stderr);
        exit(2);
    }
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t count) {
    CvContext ctx = {.host = &cv_system_host};
    FuzzTrial trial = {.ctx = &ctx};
    target(&trial, (const char *)bytes, count);
    if (trial.fault) {
        fprintf(stderr, "fault: %s\n", trial.fault);
        abort();
    }
    cv_context_free(&ctx);
    return 0;
}

typedef struct {
    size_t first, end;
} Stretch;

static bool is_in_word(uint8_t byte) {
    return isalnum(byte) || byte == '_';
}

static bool is_in_line(uint8_t byte) {
    return byte != '\n';
}

// The first word or line that ends after `at`. It is empty if there is none.
static Stretch stretch_at(const uint8_t *bytes, size_t count, size_t at, bool (*is_in)(uint8_t)) {
    while (at < count && !is_in(bytes[at]))
        at++;
    Stretch stretch = {at, at};
    while (stretch.first > 0 && is_in(bytes[stretch.first - 1]))
        stretch.first--;
    while (stretch.end < count && is_in(bytes[stretch.end]))
        stretch.end++;
    return stretch;
}

// Few changes of bytes leave a program valid, so half the time a word or a line replaces another.
size_t LLVMFuzzerCustomMutator(uint8_t *bytes, size_t count, size_t room, unsigned seed) {
    uint64_t choice = cv_splitmix(seed, 0) % 6;
    if (choice < 3 || !count || target == fuzz_target_named("cbc"))
        return LLVMFuzzerMutate(bytes, count, room);
    bool (*is_in)(uint8_t) = choice == 3 ? is_in_line : is_in_word;
    Stretch from = stretch_at(bytes, count, cv_splitmix(seed, 1) % count, is_in);
    Stretch to = stretch_at(bytes, count, cv_splitmix(seed, 2) % count, is_in);
    uint8_t copy[256];
    size_t length = from.end - from.first, changed = count - (to.end - to.first) + length;
    if (length > sizeof copy || changed > room)
        return LLVMFuzzerMutate(bytes, count, room);
    memcpy(copy, bytes + from.first, length);
    memmove(bytes + to.first + length, bytes + to.end, count - to.end);
    memcpy(bytes + to.first, copy, length);
    return changed;
}
