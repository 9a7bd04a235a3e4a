/* The C interface of catvm: open a catalytic program, then run, step, bound, check or wrap it.
 *
 * No function prints or exits, and lack of memory is an error like any other. After a failure,
 * catvm_message says why. Handles share nothing; one thread at a time may use each, except that any
 * thread may call catvm_interrupt. Bit i of a string of bits is bit i % 8 of its byte i / 8.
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

/* ---- Versions ---- */

#define CATVM_VERSION "0.2.0"

/* It rises whenever this file gains something. The first release, which lacks the function, is 1.
 */
#define CATVM_INTERFACE 3

/* Those of the library that is running, which may be older or newer than this file. */
const char *catvm_version(void);
int catvm_interface(void);

/* ---- Handles ---- */

typedef struct Catvm Catvm;

/* NULL if memory is lacking. Every function takes that NULL, and fails. */
Catvm *catvm_new(void);

/* A handle that asks nothing of the system but memory. It sees only the files that it is given,
 * starts no thread and no process, and so has no native code and no SMT solver. */
Catvm *catvm_new_isolated(void);

void catvm_free(Catvm *vm);

/* ---- Programs ---- */

/* Gives the handle a file in memory, which hides any on disk. It serves wherever a path is taken:
 * as a program, an include, or the value of an option. The bytes are copied, and NULL takes them
 * back. Files and folders last until the handle is freed. */
bool catvm_add_file(Catvm *vm, const char *path, const void *bytes, size_t size);

/* As -I. NULL takes back all the folders. */
bool catvm_add_folder(Catvm *vm, const char *path);

/* Reads a .cbc, .cas, .cat, .qasm or .kmx file. The handle first forgets its program, settings and
 * report. */
bool catvm_open(Catvm *vm, const char *path);

/* The same, for bytes in memory. The ending of `name` tells the language. */
bool catvm_open_text(Catvm *vm, const char *name, const void *bytes, size_t size);

typedef enum {
    CATVM_BYTECODE = 0,            /* a .cbc */
    CATVM_ASSEMBLY = 1,            /* as catasm -d */
    CATVM_ASSEMBLY_WITH_SOURCE = 2 /* as catc -S */
} CatvmForm;

/* The open program, or NULL. The bytes last until the next call that takes this handle. */
const void *catvm_save(Catvm *vm, CatvmForm form, size_t *size);

/* ---- Settings ----
 *
 * These need an open program, and hold for all its later operations. Bytes and text are copied, and
 * NULL takes them back. An operation checks that all fit together, and passes over those that its
 * command does not have. */

/* Sets an option of the commands by its long name, as in ("max-steps", "2^20") or ("graph",
 * "g.txt"). A flag takes any text. "define" is -D: each value is added, and NULL takes back all. */
bool catvm_set_option(Catvm *vm, const char *name, const char *value);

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
    CATVM_BITS_WITNESS = 3,
    CATVM_BITS_OVER_TAPE = 4 /* laid over the tape's first bits, as far as they fit */
} CatvmBits;

bool catvm_set(Catvm *vm, CatvmSetting setting, uint64_t value);
bool catvm_set_param(Catvm *vm, const char *name, int64_t value);
bool catvm_set_bits(Catvm *vm, CatvmBits which, const void *bytes, uint64_t bit_count);
bool catvm_set_data(Catvm *vm, const char *json); /* the text of a --data file */

/* ---- Operations ---- */

/* The exit codes of the catvm command. */
typedef enum {
    CATVM_OK = 0,
    CATVM_NOT_RESTORED = 1,
    CATVM_ERROR = 2, /* there is no audit */
    CATVM_CLEAN_OVERFLOW = 3,
    CATVM_CAT_BOUNDS = 4,
    CATVM_FAULT = 5,
    CATVM_STEP_LIMIT = 6,
    CATVM_CLAIM_FAILED = 8,
    CATVM_INTERRUPTED = 130 /* the audit is of the run so far */
} CatvmStatus;

/* Runs the program from its start. It is loaded again only if its sizes or files have changed. */
CatvmStatus catvm_run(Catvm *vm);

/* As catvm --bound. Sizes may be left open, and the report then has the formula. */
bool catvm_bound(Catvm *vm);

/* The exit codes of the catcheck command. */
typedef enum {
    CATVM_HOLDS = 0,
    CATVM_VIOLATED = 1,
    CATVM_NO_VERDICT = 2, /* an error */
    CATVM_UNKNOWN = 7
} CatvmVerdict;

CatvmVerdict catvm_check(Catvm *vm);

/* Applies "bch", "chessboard" or "tour". The report stays with `vm`. The new program is open in a
 * new handle, which the caller frees; it has no settings, and the files of neither. NULL fails. */
Catvm *catvm_wrap(Catvm *vm, const char *construction);

/* ---- Stepping ----
 *
 * catvm_start begins the run that catvm_run would make, and pauses before its first step. The other
 * calls here move within it, forwards or backwards, and stop at its ends. After each, the figures,
 * output, tape and report are those of the run so far. Claims are not checked. Any other operation
 * ends the stepping. */

typedef enum {
    CATVM_NEXT_INSTRUCTION = 0,
    CATVM_PREVIOUS_INSTRUCTION = 1,
    CATVM_NEXT_STATEMENT = 2, /* in assembly, each instruction is a statement */
    CATVM_PREVIOUS_STATEMENT = 3
} CatvmMove;

/* Each gives CATVM_STEP_LIMIT while the run is paused short of its end. */
CatvmStatus catvm_start(Catvm *vm);
CatvmStatus catvm_step(Catvm *vm, CatvmMove move);
CatvmStatus catvm_seek(Catvm *vm, uint64_t steps);

/* Each of these looks for a moment, and says in `found`, which may be NULL, if there was one. */

/* The nearest other moment at which a statement on one of the lines is about to start. Failing
 * that, it goes to that end of the run. `file` is as CATVM_ABOUT_SOURCES names it. */
CatvmStatus catvm_seek_line(Catvm *vm, bool backwards, const char *file, const uint32_t *lines,
                            size_t count, bool *found);

/* Back to just before the last step that changed one of these tape bits. Failing that, it stays. */
CatvmStatus catvm_seek_change(Catvm *vm, uint64_t first_bit, uint64_t bit_count, bool *found);

/* Where the run goes wrong: just after the last write before a broken claim, at a fault, at the
 * last statement of an undo that fails, or just before the last change of the first wrong bit. In a
 * circuit it may be the gate that spoils a data wire. Failing those, it goes to the end. */
CatvmStatus catvm_seek_cause(Catvm *vm, bool *found);

/* ---- Progress ---- */

typedef enum {
    CATVM_RUNNING = 0,
    CATVM_REPLAYING = 1, /* for the details of an audit, or to step */
    CATVM_CHECKING = 2,
    CATVM_RUNNING_CLAIMS = 3
} CatvmStage;

/* Later versions may add members at its end. */
typedef struct {
    CatvmStage stage;
    double done;    /* from 0 to 1, or negative if that is not known */
    uint64_t steps; /* of a run, so far */
} CatvmProgress;

/* A long operation calls this many times a second, on the caller's thread. False interrupts it.
 * It must not use the handle. */
typedef bool CatvmProgressHook(void *data, const CatvmProgress *progress);
void catvm_on_progress(Catvm *vm, CatvmProgressHook *hook, void *data);

/* Ends the operation that is under way, if any, with the report so far. It is safe to call from a
 * signal handler. */
void catvm_interrupt(Catvm *vm);

/* ---- Reports ---- */

typedef enum {
    CATVM_TEXT = 0,  /* what the command prints */
    CATVM_JSON = 1,  /* what it prints with --json */
    CATVM_HTML = 2,  /* of a run only: the page of --report, for which the run is replayed */
    CATVM_LATEX = 3, /* of a bound only: what it prints with --latex */
    CATVM_SVG = 4    /* as CATVM_HTML, but the figure of --report F.svg */
} CatvmFormat;

/* The last operation's report, or NULL. The text lasts until the next call that takes this handle.
 */
const char *catvm_report(Catvm *vm, CatvmFormat format);

typedef enum {
    CATVM_RESULT = 0, /* only if the program halted, or a check found one answer */
    CATVM_STEPS = 1,
    CATVM_PEAK_CLEAN = 2,
    CATVM_CONTROL_BITS = 3, /* not charged, so quote it beside the peak */
    CATVM_INPUT_LENGTH = 4,
    CATVM_TAPE_LENGTH = 5,
    CATVM_TAPE_ERRORS = 6, /* of a check, the most */
    CATVM_ALLOWED_ERRORS = 7,
    CATVM_COINS_USED = 8,
    CATVM_WITNESS_USED = 9,
    CATVM_LIVE_CLEAN = 10, /* where the run stopped */
    CATVM_BOUND = 11,
    CATVM_INOUT_BITS = 12 /* tape bits that may change; not charged either */
} CatvmFigure;

/* False if the last report has no such figure, or this version of the library does not know it. */
bool catvm_get_figure(const Catvm *vm, CatvmFigure figure, uint64_t *value);

/* The same, with 0 for false. */
uint64_t catvm_figure(const Catvm *vm, CatvmFigure figure);

/* Of the last run, or NULL if there is none. The pointers last until the next operation, catvm_open
 * or catvm_free. The tape has CATVM_TAPE_LENGTH bits, or is NULL after a fault for want of memory
 * to hold it. */
const uint64_t *catvm_output(const Catvm *vm, size_t *count);
const uint8_t *catvm_final_tape(const Catvm *vm);

typedef enum {
    CATVM_TAPE_NOW = 0,
    CATVM_TAPE_AT_START = 1,
    CATVM_TAPE_WRONG = 2 /* a 1 for each borrowed bit in which those two differ */
} CatvmTape;

/* Copies the first bits of the last run's tape, and pads them with 0s to whole bytes. False if
 * there is no such run, or its tape is shorter. */
bool catvm_read_tape(const Catvm *vm, CatvmTape which, void *bytes, uint64_t bit_count);

/* What an editor or a debugger shows. Each is a JSON object, with the members that are named here.
 * Later versions may add members. */
typedef enum {
    /* Of the open program: `parameters`, each with a `name` and the text of its `default`. */
    CATVM_ABOUT_PARAMETERS = 0,
    /* Likewise: `sources`, each with the `file` and `text` that its instructions came from. */
    CATVM_ABOUT_SOURCES = 1,
    /* Of a run: its tape's `views`. Each has a `name`, `dimensions`, `inout`, and `count` values.
     * Value k has `width` bits, from bit `first` + k * `stride`. */
    CATVM_ABOUT_VIEWS = 2,
    /* Where a run is: its `frames`, innermost first, with a frame for each inlined call too. Each
     * has a `procedure`, a `place` as in a diagnostic, whether that statement runs `backwards`, and
     * `variables` as in a paused run's report. Their `bits` add up to the live clean bits, unless
     * calls are left out of a deep recursion. A ref has none, and says what it `refers_to`. */
    CATVM_ABOUT_CALLS = 3,
    /* Of a run, which is replayed: `moments`, with the `least_clean`, `most_clean`, `least_wrong`
     * and `most_wrong` in each `steps_per_moment`; `regions`, with the `changes` and `wrong` bits
     * in each `bits_per_region` of the tape; and `lines`, with `file`, `line` and `steps`. */
    CATVM_ABOUT_COURSE = 4,
    /* Of a check: the `options` to change, with null to take one back, and the `tape` to set, as 0s
     * and 1s, for a run of its counterexample. Both are null if it names no tape. */
    CATVM_ABOUT_COUNTEREXAMPLE = 5
} CatvmTopic;

/* NULL if the handle has nothing to say on the topic. The text lasts as a report's does. */
const char *catvm_describe(Catvm *vm, CatvmTopic topic);

/* ---- Diagnostics ----
 *
 * Those of the last call that opened, set or operated. They last until the next such call. */

/* Its errors, warnings or fault as lines of text, or "". */
const char *catvm_message(const Catvm *vm);

/* Messages name options by the commands' flags. From now on, this handle's diagnostics and text
 * reports say `replacement` for `phrase`, as in ("--max-steps", "max_steps="). A phrase matches
 * whole words of the library's own text, never the user's, and the longest wins. "%s" stands for a
 * name or value, as in ("--cat %s", "cat=%s"), and both must have it as often. JSON keeps the
 * flags, and so does a check's replay command. */
bool catvm_add_term(Catvm *vm, const char *phrase, const char *replacement);

typedef enum {
    CATVM_SEVERITY_ERROR = 0,
    CATVM_SEVERITY_WARNING = 1,
    CATVM_SEVERITY_NOTE = 2 /* about the one before it */
} CatvmSeverity;

/* Later versions may add members at its end. */
typedef struct {
    CatvmSeverity severity;
    const char *message;
    const char *file;      /* NULL if it has no place */
    uint32_t line, column; /* from 1; columns count characters */
    uint32_t length;       /* in characters, as far as the end of that line */
} CatvmDiagnostic;

/* NULL past the last. */
const CatvmDiagnostic *catvm_diagnostic(const Catvm *vm, size_t index);

#ifdef __cplusplus
}
#endif

#endif
