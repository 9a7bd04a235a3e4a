// A program with its sizes bound. It never changes, holds no input and belongs to no engine.
#ifndef CV_LOAD_IMAGE_H
#define CV_LOAD_IMAGE_H

#include "vm/base/bits.h"
#include "vm/load/dataset.h"
#include "vm/load/sizes.h"

// A register or a view. One field has the length 1.
typedef struct {
    uint64_t length;
    uint64_t place; // a view's first bit; places far past any tape are cut down to 2^62
    unsigned width;
} CvExtent;

typedef struct {
    uint64_t first, end;
} CvTapeSpan;

typedef struct {
    const CvProgram *program;
    const CvWide *sizes;    // by expression; good for all that the program needs
    const CvGiven *symbols; // the values of parameters and constants
    const CvExtent *views;  // by symbol
    const CvExtent *registers;
    const uint64_t *live_bits; // by instruction: the total of its live set
    CvSetWeights set_bits;     // for cv_bits_below
    uint64_t tape_length, input_length, allowed_errors, clean_limit;
    CV_VEC(CvTapeSpan) inout; // the bits of inout views, rising and apart; see inout.h
    uint64_t inout_bits;      // their total
} CvImage;

// What the user says about one run or check. All zeros says nothing.
typedef struct {
    CvDataset defines;
    const CvDataset *data;
    const CvBits *raw_input;
    bool any_input; // unless it is raw, the input is zeros, as long as the input views
    CvGiven tape_length, allowed_errors, clean_limit;
} CvLoadRequest;

// NULL after errors. Otherwise `input` gets the input's bits.
const CvImage *cv_load(CvContext *ctx, const CvProgram *program, const CvLoadRequest *request,
                       CvBits *input);

// For work that runs nothing: sizes may be left open, and the tape and the input have no limit.
// False after errors. `image` is NULL if a size is open, or if a length is too great to hold.
bool cv_load_sizes(CvContext *ctx, const CvProgram *program, const CvLoadRequest *request,
                   CvSizes *sizes, const CvImage **image);

static inline const CvExtent *cv_extent(const CvImage *image, CvOperand operand) {
    return operand.kind == CV_REGISTER ? &image->registers[operand.id] : &image->views[operand.id];
}

static inline uint64_t cv_register_bits(const CvImage *image, uint32_t reg) {
    return image->registers[reg].length * image->registers[reg].width;
}

// The bits of the registers before `reg` in the live set of an instruction that a run has reached.
static inline uint64_t cv_bits_below(const CvImage *image, CvRegSet live, uint32_t reg) {
    return cv_set_weight_below(&image->program->sets, live, image->set_bits, reg);
}

// A size as a source, mod 2^64.
static inline uint64_t cv_size_value(const CvImage *image, CvExprId expr) {
    return (uint64_t)image->sizes[expr];
}

// For a size, the bits needed to write it.
static inline unsigned cv_operand_width(const CvImage *image, CvOperand operand) {
    return operand.kind == CV_SIZE ? cv_bit_length(cv_size_value(image, operand.id))
                                   : cv_extent(image, operand)->width;
}

// The clean bits that a call adds: its return site and its parameters.
static inline uint64_t cv_call_bits(const CvImage *image, const CvInstr *call) {
    const CvProc *callee = &image->program->procs.items[call->target];
    return cv_site_bits(callee) + image->live_bits[callee->first];
}

// How many elements, from 0, can be touched without a fault.
uint64_t cv_usable_length(const CvImage *image, CvOperand operand);

// "R[2]" or "R[1][0]". A word of a wide value has the name of that value.
const char *cv_element_name(CvContext *ctx, const CvImage *image, CvOperand array, CvWide element);

typedef struct {
    const char *name;
    uint64_t first, width;
} CvTapeField;

// The field or wide value that holds a tape bit, in the first view that has one. Failing that, the
// bit alone.
CvTapeField cv_tape_field_at(CvContext *ctx, const CvImage *image, uint64_t bit);

#endif
