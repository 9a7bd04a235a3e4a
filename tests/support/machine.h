// Assembling, loading and running within a test. Each fails the test if a step goes wrong.
#ifndef TESTS_MACHINE_H
#define TESTS_MACHINE_H

#include <criterion/criterion.h>
#include <string.h>

#include "asm/assemble.h"
#include "vm/run/audit.h"
#include "vm/run/engine.h"

// Every test is its own process, with this one context.
extern CvContext *const ctx;
void fresh_context(void); // frees all that is in it

const char *diagnostics(void); // rendered, and then forgotten

CvProgram *try_assemble(const char *text); // NULL, with diagnostics, if it is refused
CvProgram *assemble(const char *text);
CvProgram *open_file(const char *path);
const char *case_text(const char *name); // of a file under tests/cases/

typedef struct {
    const CvImage *image;
    CvBits input;
} Loaded;

// `defines` is like "W=8 E=2", where C is the tape's length. `json` may be NULL.
CvLoadRequest request_of(const char *defines, const char *json);
Loaded load_with(const CvProgram *program, CvLoadRequest request);
Loaded load(const CvProgram *program, const char *defines, const char *json);

typedef struct {
    CvEngineKind engine;
    CvFill tape;                 // zeros unless it is set
    const char *coins, *witness; // by default, endless streams from `seed`
    uint64_t seed, max_steps;    // 0 steps means no limit
    uint64_t slice; // if not 0, the run is resumed after so many steps, again and again
} RunSetup;

typedef struct {
    CvStatus status;
    uint64_t result, steps, peak, errors, coins_used, witness_used;
    const char *output; // like "1 2 3"
    CvBits tape;
    const char *summary; // everything that an audit shows
    uint64_t native_steps;
} Outcome;

Outcome run_loaded(Loaded loaded, RunSetup setup);

Outcome run_with(CvEngine *engine, Loaded loaded, RunSetup setup);

CvFill random_tape(uint64_t seed);
CvFill tape_of(uint64_t first_bits);

// A seeded generator for property tests.
typedef struct {
    uint64_t seed, drawn;
} Dice;

// Roll once in an expression: C leaves the order of arguments and initializers to the compiler.
uint64_t roll(Dice *dice, uint64_t sides); // from 0; with 0 sides, any 64 bits

// How many seeds a property test tries: `plain`, or an eighth of that under AddressSanitizer, where
// each costs many times as much, and in a build that only repeats the tests with another compiler.
uint64_t seeds(uint64_t plain);

// False in those builds, where a test may leave out its largest cases.
static inline bool is_thorough(void) {
    return seeds(2) == 2;
}

#define ASSERT_CONTAINS(text, part)                                                  \
    do {                                                                             \
        const char *whole_ = (text);                                                 \
        cr_assert(strstr(whole_, part), "expected '%s' in:\n%.3000s", part, whole_); \
    } while (0)

#endif
