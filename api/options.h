// All that a user can say about an operation. A command fills it from its flags, and the C
// interface by their names, so an option that is added here reaches every face.
#ifndef CV_API_OPTIONS_H
#define CV_API_OPTIONS_H

#include "asm/assemble.h"
#include "vm/run/engine.h"

typedef CvFolders CvStrings;

// The type of each kind of option.
#define CV_FLAG_TYPE bool
#define CV_TEXT_TYPE const char *
#define CV_NUMBER_TYPE CvGiven
#define CV_LIST_TYPE CvStrings // one text for each time that it is given

typedef enum { CV_OPTION_FLAG, CV_OPTION_TEXT, CV_OPTION_NUMBER, CV_OPTION_LIST } CvOptionKind;

// Kind and name. The flag is the name with dashes, and docs/commands.md says what each means.
// clang-format off
#define CV_LOAD_OPTIONS(X) /* those that decide the program, its sizes and its input */ \
    X(NUMBER, clean) X(NUMBER, cat)      X(NUMBER, errors)     X(LIST, define) \
    X(TEXT, input)   X(TEXT, input_file) X(TEXT, data)         X(TEXT, graph) \
    X(TEXT, graph_format) X(FLAG, directed) X(FLAG, undirected) X(FLAG, renumber) \
    X(TEXT, engine)  X(FLAG, no_claims)  X(TEXT, against) \
    X(TEXT, dirty)   X(TEXT, zeroed)     X(LIST, ensure)       X(FLAG, any_phase)
#define CV_RUN_OPTIONS(X) \
    X(TEXT, tape)    X(TEXT, tape_ones)  X(TEXT, coins)        X(TEXT, witness) \
    X(NUMBER, seed)  X(NUMBER, max_steps) X(TEXT, tape_data) \
    X(LIST, set)     X(TEXT, outcomes)
#define CV_CHECK_OPTIONS(X) \
    X(FLAG, exhaustive) X(FLAG, prove)   X(NUMBER, samples)    X(FLAG, all_inputs) \
    X(TEXT, solver)     X(NUMBER, proof_work) X(NUMBER, max_branches) \
    X(FLAG, force)      X(NUMBER, jobs)  X(TEXT, shard)        X(NUMBER, proof_memory) \
    X(TEXT, max_mean_errors) X(TEXT, max_expected_errors) X(TEXT, max_loss_probability) \
    X(TEXT, checkpoint) X(NUMBER, checkpoint_every)
#define CV_WRAP_OPTIONS(X) \
    X(TEXT, code)    X(FLAG, lean)       X(NUMBER, blocks)     X(NUMBER, block_bits) \
    X(TEXT, epsilon) X(FLAG, fill)       X(FLAG, reverse)
#define CV_OPTIONS(X) CV_LOAD_OPTIONS(X) CV_RUN_OPTIONS(X) CV_CHECK_OPTIONS(X) CV_WRAP_OPTIONS(X)
// clang-format on

// All zeros says nothing.
typedef struct {
#define X(kind, name) CV_##kind##_TYPE name;
    CV_OPTIONS(X)
#undef X
    CvStrings folders; // for includes

    // What a face may hold in memory already, in place of the options of the same names.
    CvBits input_bits, tape_bits, coin_bits, witness_bits; // without words unless given
    CvBits bits_over_tape;                                 // laid over its start, whatever it is
    const char *data_text;
} CvOptions;

typedef struct {
    const char *name; // with underscores
    CvOptionKind kind;
    size_t offset; // in CvOptions
    bool decides_loading;
} CvOptionInfo;

// Ends with a NULL name.
extern const CvOptionInfo cv_option_table[];

// By its flag's name, as in "max-steps". NULL after a report.
const CvOptionInfo *cv_find_option(CvContext *ctx, const char *name);

// Readers of an option's text. Each fails after a report that names `option`.

// The position of `value` among `choices`, which end with NULL; or -1.
int cv_parse_choice(CvContext *ctx, const char *option, const char *value,
                    const char *const choices[]);

// A number, 2^k, or with `may_be_negative` either after a minus sign.
bool cv_parse_size(CvContext *ctx, const char *option, const char *text, bool may_be_negative,
                   CvWide *value);
bool cv_looks_like_size(const char *text);

bool cv_parse_bit_string(CvContext *ctx, const char *option, const char *text, CvBits *bits);
bool cv_parse_engine(CvContext *ctx, const char *name, CvEngineKind *kind); // NULL is `auto`

static inline uint64_t cv_given_or(CvGiven given, uint64_t otherwise) {
    return given.known ? (uint64_t)given.value : otherwise;
}

#endif
