// Where the fast engines keep things. Every register, element and constant has a fixed word, so
// no operand needs a frame pointer. A call that may re-enter its own procedure first copies that
// procedure's words to a stack, and the `ret` copies them back.
#ifndef CV_RUN_LAYOUT_H
#define CV_RUN_LAYOUT_H

#include "vm/run/state.h"

enum {
    CV_ZERO_WORD,
    CV_DISCARD_WORD,
    CV_EMPTY_WORD,      // for every register of no bits, so that no call has to save one
    CV_GF_MODULUS_WORD, // the last modulus that was not a constant, then its reciprocal
    CV_GF_RECIPROCAL_WORD,
    CV_FIRST_CONSTANT_WORD,
    CV_LONGEST_SUPERBLOCK = 256,
};

typedef struct {
    uint32_t first, count;
} CvWordRange;

typedef struct {
    const CvImage *image;
    uint32_t *of_size, *of_register; // by id
    CvWordRange *saved;              // by instruction: what a call must save
    uint32_t first_temporary, word_count;

    CvRegSets sets; // the program's, and `empty`
    CvRegSet empty; // the registers of no bits

    // Steps are charged ahead, a superblock at a time: straight code, which runs on through
    // branches that are not taken. By instruction: how many are left in it, itself included.
    uint32_t *superblock_left;

    const bool *counted; // by instruction: whether it is entered in a state's `visits`; or NULL
    bool records;        // the code is for states with a recorder
} CvLayout;

static inline bool cv_is_counted(const CvLayout *layout, uint32_t pc) {
    return layout->counted && layout->counted[pc];
}

// NULL if the words would be too many, so that only the reference engine can run the image.
const CvLayout *cv_layout_new(CvContext *ctx, const CvImage *image);

// A register of no bits has no words of its own, and one that passes the clean limit is never live.
uint64_t cv_words_of(const CvImage *image, uint32_t reg);

// The quickest way to do a `gfmul` or `gfmac`: bit by bit; with the processor's multiplier, by a
// modulus that varies or is fixed; or by one shift.
typedef enum { CV_GF_PLAIN, CV_GF_VARYING, CV_GF_FIXED, CV_GF_TIMES_X, CV_GF_OVER_X } CvGfMethod;
CvGfMethod cv_gf_method(const CvImage *image, const CvInstr *instr);

// Change the form of the clean bits. Unpacking fails if the host lacks the memory.
bool cv_unpack(const CvLayout *layout, CvState *state);
void cv_pack(const CvLayout *layout, CvState *state);

bool cv_reserve_saved(CvState *state, uint64_t more);

// An exact index in an unpacked state; UINT64_MAX if it faults or is outside [0, 2^64).
uint64_t cv_unpacked_index(const CvLayout *layout, const CvState *state, const CvIndex *index);

// The part of `ret` that writes the `-> d` of the call at `pc`, before the saved words are copied
// back. False, with no effect, if it faults.
bool cv_unpacked_result(const CvLayout *layout, CvState *state, uint32_t pc, uint64_t value);

#endif
