/* The C interface of catvm: open a catalytic program, run it once, and read the audit.
 *
 * No function prints or exits, and lack of memory is an error like any other. After a failure,
 * catvm_message says why. Handles share nothing; one thread at a time may use each.
 * Bit i of a string of bits is bit i % 8 of its byte i / 8.
 *
 * Later versions of libcatvm.so.0 only add functions and enumerators. */
#ifndef CATVM_H
#define CATVM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct Catvm Catvm;

/* The exit codes of the catvm command. */
typedef enum {
    CATVM_OK = 0,
    CATVM_NOT_RESTORED = 1,
    CATVM_ERROR = 2, /* there is no audit */
    CATVM_CLEAN_OVERFLOW = 3,
    CATVM_CAT_BOUNDS = 4,
    CATVM_FAULT = 5,
    CATVM_STEP_LIMIT = 6
} CatvmStatus;

typedef enum {
    CATVM_SET_CLEAN = 0,     /* --clean */
    CATVM_SET_CAT = 1,       /* --cat */
    CATVM_SET_ERRORS = 2,    /* --errors */
    CATVM_SET_MAX_STEPS = 3, /* --max-steps */
    CATVM_SET_SEED = 4,      /* --seed */
    CATVM_SET_NATIVE = 5     /* not 0 for --engine auto, which may start a C compiler */
} CatvmSetting;

typedef enum {
    CATVM_BITS_INPUT = 0,
    CATVM_BITS_TAPE = 1,  /* by default random, from the seed */
    CATVM_BITS_COINS = 2, /* likewise */
    CATVM_BITS_WITNESS = 3
} CatvmBits;

typedef enum {
    CATVM_RESULT = 0, /* 0 unless the program halted */
    CATVM_STEPS = 1,
    CATVM_PEAK_CLEAN = 2,
    CATVM_CONTROL_BITS = 3, /* not charged, so quote it beside the peak */
    CATVM_INPUT_LENGTH = 4,
    CATVM_TAPE_LENGTH = 5,
    CATVM_TAPE_ERRORS = 6,
    CATVM_ALLOWED_ERRORS = 7,
    CATVM_COINS_USED = 8,
    CATVM_WITNESS_USED = 9
} CatvmFigure;

/* NULL if memory is lacking. Every function takes that NULL, and fails. */
Catvm *catvm_new(void);
void catvm_free(Catvm *vm);

/* Reads a .cbc, .cas or .cat file. The handle first forgets its program, settings and audit. */
bool catvm_open(Catvm *vm, const char *path);

/* These need an open program, and hold for all its later runs. Bytes and text are copied, and NULL
 * takes them back. `json` is the text of a --data file. catvm_run checks that all fit together. */
bool catvm_set(Catvm *vm, CatvmSetting setting, uint64_t value);
bool catvm_set_param(Catvm *vm, const char *name, int64_t value);
bool catvm_set_bits(Catvm *vm, CatvmBits which, const void *bytes, uint64_t bit_count);
bool catvm_set_data(Catvm *vm, const char *json);

/* Runs the program from its start. */
CatvmStatus catvm_run(Catvm *vm);

/* The last run's audit, or 0 and NULL if there is none. The pointers last until the next
 * catvm_run, catvm_open or catvm_free. The tape has CATVM_TAPE_LENGTH bits, or is NULL after
 * a fault for want of memory to hold it. */
uint64_t catvm_figure(const Catvm *vm, CatvmFigure figure);
const uint64_t *catvm_output(const Catvm *vm, size_t *count);
const uint8_t *catvm_final_tape(const Catvm *vm);

/* The errors, warnings or fault of the last call that opened, set or ran, as lines of text, or "".
 * It lasts until the next such call. */
const char *catvm_message(const Catvm *vm);

#ifdef __cplusplus
}
#endif

#endif
